"""The model's responses, and the arrays in which the fitters hold its commands.

ln F0(t) = ln Fb + the sum of Ap * Gp(t - t0) + the sum of Aa * (Ga(t - t1) - Ga(t - t2))
"""

from __future__ import annotations

from dataclasses import dataclass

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
    """Gp, at `lag` seconds after the command."""
    lag = np.maximum(lag, 0)
    return alpha**2 * lag * np.exp(-alpha * lag)


def step_response(lag: Array, beta: float, gamma: float) -> Array:
    """Ga, at `lag` seconds after an onset or offset."""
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
        """A copy with other commands, put in order."""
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
