"""The model's responses, and the arrays in which the fitters hold its commands."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.model import Parameters
from ...core.units import Array

# Each command carries the limits of its times. `owner` is the syllable of a tone command.
PHRASE = np.dtype([(name, float) for name in ("t0", "ap", "early", "late", "usual")])
ACCENT = np.dtype(
    [(name, float) for name in ("t1", "t2", "aa", "early1", "late1", "early2", "late2", "owner")]
)

# After this many time constants a response is within 1e-9 of its end.
_SETTLED = 26.0


def phrase_response(lag: Array, alpha: float) -> Array:
    lag = np.maximum(lag, 0)
    return alpha**2 * lag * np.exp(-alpha * lag)


def step_response(lag: Array, beta: float, gamma: float) -> Array:
    lag = beta * np.maximum(lag, 0)
    return np.minimum(1 - (1 + lag) * np.exp(-lag), gamma)


def phrase_component(parameters: Parameters, times: Array) -> Array:
    total = np.zeros(times.size)
    for command in parameters["phrase_commands"]:
        alpha, t0 = command.get("alpha", parameters["alpha"]), command["t0"]
        reach = slice(*np.searchsorted(times, [t0, t0 + _SETTLED / alpha]))
        total[reach] += command["ap"] * phrase_response(times[reach] - t0, alpha)
    return total


def accent_component(parameters: Parameters, times: Array) -> Array:
    total = np.zeros(times.size)
    for command in parameters["accent_commands"]:
        beta, gamma = command.get("beta", parameters["beta"]), parameters["gamma"]
        reach = slice(*np.searchsorted(times, [command["t1"], command["t2"] + _SETTLED / beta]))
        onset, offset = (step_response(times[reach] - command[edge], beta, gamma) for edge in ("t1", "t2"))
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
        return replace(self, phrases=phrases, accents=accents)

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
