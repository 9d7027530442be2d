"""Fujisaki's equation: the responses to commands, the arrays that hold commands, and the derivatives.

ln F0(t) = ln Fb + the sum of Ap * Gp(t - t0) + the sum of Aa * (Ga(t - t1) - Ga(t - t2))
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...core.model import Parameters
from ...core.units import Array

# A row for each command. `early` and `late` are the limits of t0, `early1` and `late1` those of t1, and so on.
# `usual` is the Ap expected at that place, and `owner` is the number of a tone command's syllable.
PHRASE = np.dtype([(name, float) for name in ("t0", "ap", "early", "late", "usual")])
ACCENT = np.dtype(
    [(name, float) for name in ("t1", "t2", "aa", "early1", "late1", "early2", "late2", "owner")]
)

SETTLED = 26.0  # time constants after which a response is within 1e-9 of its end


def phrase_response(lag: Array, alpha: float) -> Array:
    """Return Gp, at `lag` seconds after the command."""
    lag = np.maximum(lag, 0)
    return alpha**2 * lag * np.exp(-alpha * lag)


def step_response(lag: Array, beta: float, gamma: float) -> Array:
    """Return Ga, at `lag` seconds after an onset or offset."""
    time_constants = beta * np.maximum(lag, 0)
    return np.minimum(1 - (1 + time_constants) * np.exp(-time_constants), gamma)


def phrase_component(parameters: Parameters, times: Array) -> Array:
    total = np.zeros(times.size)
    for command in parameters["phrase_commands"]:
        alpha, t0 = command.get("alpha", parameters["alpha"]), command["t0"]
        reach = slice(*np.searchsorted(times, [t0, t0 + SETTLED / alpha]))
        total[reach] += command["ap"] * phrase_response(times[reach] - t0, alpha)
    return total


def accent_component(parameters: Parameters, times: Array) -> Array:
    total = np.zeros(times.size)
    for command in parameters["accent_commands"]:
        beta, gamma = command.get("beta", parameters["beta"]), parameters["gamma"]
        reach = slice(*np.searchsorted(times, [command["t1"], command["t2"] + SETTLED / beta]))
        onset = step_response(times[reach] - command["t1"], beta, gamma)
        offset = step_response(times[reach] - command["t2"], beta, gamma)
        total[reach] += command["aa"] * (onset - offset)
    return total


def log_f0(parameters: Parameters, times: Array) -> Array:
    return (
        np.log(parameters["fb"]) + phrase_component(parameters, times) + accent_component(parameters, times)
    )


@dataclass(frozen=True, eq=False)
class Commands:
    log_fb: float
    alpha: float
    beta: float
    gamma: float
    phrases: Array
    accents: Array

    def __len__(self) -> int:
        return len(self.phrases) + len(self.accents)

    def having(self, phrases: Array | None = None, accents: Array | None = None) -> Commands:
        """Return a copy with other commands, put in order."""
        phrases = self.phrases if phrases is None else phrases[np.argsort(phrases["t0"], kind="stable")]
        accents = self.accents if accents is None else accents[np.argsort(accents["t1"], kind="stable")]
        return Commands(self.log_fb, self.alpha, self.beta, self.gamma, phrases, accents)

    def parameters(self, origin: float = 0.0) -> Parameters:
        return {
            "fb": float(np.exp(self.log_fb)),
            "alpha": self.alpha,
            "beta": self.beta,
            "gamma": self.gamma,
            "phrase_commands": [{"t0": t0 + origin, "ap": ap} for t0, ap, *_ in self.phrases.tolist()],
            "accent_commands": [
                {"t1": t1 + origin, "t2": t2 + origin, "aa": aa} for t1, t2, aa, *_ in self.accents.tolist()
            ],
        }


# ------------------------------------------------------------------------------------------------------------
# Fujisaki's equation on one vector of parameters, with its derivatives.
# An accent command moves only the frames near it. So the frames are cut into tiles, and each tile deals with its
# own few accent commands. Arrays have an axis for commands, one for tiles and one for a tile's frames.

GLOBAL_COUNT = 3
LOG_FB, ALPHA, BETA = range(GLOBAL_COUNT)

_TILE = 48  # frames at most; shorter tiles have fewer commands each, but more products to add up


class Columns:
    """Where each kind of parameter lies in the solver's vector, after log Fb, alpha and beta.

    `edges` holds t1 and t2 of the first accent command, then those of the second, and so on.
    """

    def __init__(self, phrases: int, accents: int) -> None:
        self.t0 = slice(GLOBAL_COUNT, GLOBAL_COUNT + phrases)
        self.edges = slice(self.t0.stop, self.t0.stop + 2 * accents)
        self.ap = slice(self.edges.stop, self.edges.stop + phrases)
        self.aa = slice(self.ap.stop, self.ap.stop + accents)


@cache
def _settling(gamma: float) -> float:
    """Return the time, in units of 1 / beta, after which a step response stays at its ceiling."""
    lags = np.arange(0, 40, 0.25)  # by 40 it is 1 to the last digit
    at_ceiling = step_response(lags, 1.0, gamma) >= gamma - 1e-14
    return float(lags[np.argmax(at_ceiling)])


class Equation:
    """Gives log F0 at the `times` for a vector, and its `Slopes`: by alpha and beta only if `rates`."""

    def __init__(self, times: Array, columns: Columns, gamma: float, rates: bool) -> None:
        self.columns, self.gamma, self.rates = columns, gamma, rates
        self.frame_count = times.size
        tile_count = max(-(-times.size // _TILE), 1)
        width = -(-times.size // tile_count)
        self.times = times.take(np.arange(tile_count * width), mode="clip").reshape(tile_count, width)
        self._tile_starts, self._tile_ends = self.times[:, 0].copy(), self.times[:, -1].copy()

        # The entries of the vector that bear on every tile, and a row each for the t1, t2 and aa.
        entries = np.arange(columns.aa.stop)
        overall = entries[: GLOBAL_COUNT if rates else 1]
        self.everywhere = np.concatenate([overall, entries[columns.t0], entries[columns.ap]])
        self._of_accents = np.array(
            [entries[columns.edges][::2], entries[columns.edges][1::2], entries[columns.aa]]
        )

    def __call__(self, values: Array) -> tuple[Array, Slopes]:
        slopes = Slopes(self, values)
        return slopes.log_f0.ravel()[: self.frame_count], slopes

    def accents_by_tile(self, values: Array) -> Array:
        """Return the entries for t1, t2 and aa of equally many accent commands for each tile, with all that move it."""
        edges = values[self.columns.edges]
        # Training may try edges that are out of order.
        onsets, offsets = np.minimum.accumulate(edges[::-1])[::-2], np.maximum.accumulate(edges)[1::2]
        first = offsets.searchsorted(self._tile_starts - _settling(self.gamma) / values[BETA])
        count = max((onsets.searchsorted(self._tile_ends) - first).tolist())
        first = np.minimum(first, edges.size // 2 - count)
        return self._of_accents.take(first + np.arange(count)[:, None], axis=1)


class Slopes:
    """The responses for one vector, from which the derivatives follow. Lags are in time constants."""

    def __init__(self, equation: Equation, values: Array) -> None:
        self._equation, self._values = equation, values
        columns, times = equation.columns, equation.times
        alpha, beta = values[ALPHA], values[BETA]

        # Gp(t) = alpha**2 * t * exp(-alpha * t)
        self._phrase_lag = np.maximum(times - values[columns.t0, None, None], 0.0) * alpha
        self._phrase_decay = alpha * np.exp(-self._phrase_lag)
        self._phrase_responses = self._phrase_lag * self._phrase_decay

        # Ga(t) = min(1 - (1 + beta * t) * exp(-beta * t), gamma), for the onsets and then for the offsets
        self._accent_entries = equation.accents_by_tile(values)
        accents = values[self._accent_entries]
        self._aa = accents[2]
        self._edge_lag = np.maximum(times * beta - accents[:2, :, :, None] * beta, 0.0)
        decay = np.exp(-self._edge_lag)
        self._steepness = self._edge_lag * decay
        self._still_to_rise = np.maximum(decay + self._steepness, 1 - equation.gamma)
        self._accent_responses = self._still_to_rise[1] - self._still_to_rise[0]

        phrase_component = np.einsum("c,ctf->tf", values[columns.ap], self._phrase_responses)
        accent_component = np.einsum("ct,ctf->tf", self._aa, self._accent_responses)
        self.log_f0: Array = values[LOG_FB] + phrase_component + accent_component

    def _by_tile(self) -> tuple[Array, Array]:
        """Return the derivatives, and the entry of the vector that each of their rows stands for in each tile."""
        equation = self._equation
        alpha, beta, ap = self._values[ALPHA], self._values[BETA], self._values[equation.columns.ap]
        lag = self._phrase_lag
        by_t0 = (lag - (lag > 0)) * self._phrase_decay * (alpha * ap)[:, None, None]
        by_edge = self._steepness * (self._still_to_rise > 1 - equation.gamma)
        by_edge *= (beta * self._aa)[:, :, None]
        by_edge[0] *= -1  # a later onset lowers F0, and a later offset raises it

        overall = [np.ones((1, *equation.times.shape))]
        if equation.rates:
            by_alpha = np.einsum("c,ctf->tf", ap / alpha, self._phrase_responses * (2 - lag))
            by_beta = (by_edge * self._edge_lag).sum(axis=(0, 1)) / -(beta**2)
            overall += [by_alpha[None], by_beta[None]]
        slopes = np.concatenate(
            [*overall, by_t0, self._phrase_responses, by_edge[0], by_edge[1], self._accent_responses]
        )

        entries: Array = np.empty(slopes.shape[:2], int)
        entries[: equation.everywhere.size] = equation.everywhere[:, None]
        entries[equation.everywhere.size :] = self._accent_entries.reshape(-1, entries.shape[1])
        return slopes, entries

    def __call__(self) -> Array:
        """Return the Jacobian, with a row for each frame."""
        slopes, entries = self._by_tile()
        whole = np.zeros((self._values.size, *slopes.shape[1:]))
        whole[entries, np.arange(entries.shape[1])] = slopes
        return whole.reshape(self._values.size, -1)[:, : self._equation.frame_count].T

    def products(self, weights: Array, residual: Array) -> tuple[Array, Array]:
        """Return the weighted Jacobian's products with the Jacobian and with the residual."""
        slopes, entries = self._by_tile()
        size = self._values.size
        _, tile_count, width = slopes.shape
        padded = np.zeros((2, tile_count * width))
        padded[0, : weights.size], padded[1, : weights.size] = weights, residual
        weighted = (slopes * padded[0].reshape(tile_count, width)).transpose(1, 0, 2)
        with_slopes = weighted @ slopes.transpose(1, 2, 0)
        with_residual = weighted @ padded[1].reshape(tile_count, width, 1)

        entries = entries.T.copy()
        pairs = (entries * size)[:, :, None] + entries[:, None, :]
        curvature = np.bincount(pairs.ravel(), with_slopes.ravel(), size * size).reshape(size, size)
        return curvature, np.bincount(entries.ravel(), with_residual.ravel(), size)
