"""Models of another package, which declare their rows and equations and nothing for the editor."""

from types import SimpleNamespace

import numpy as np
import pytest

import pyf0
import pyf0.models


class Level(pyf0.Model):
    name, title = "level", "A level line"
    globals = (pyf0.Field("hz", low=10, high=5000),)

    def fit(self, utterance, settings):
        return pyf0.Estimate({"hz": float(np.exp(np.nanmean(np.log(utterance.contour.hz))))})

    def synthesize(self, parameters, times):
        return np.full(times.size, parameters["hz"])

    def count_parameters(self, parameters, settings):
        return 1


class Bumps(Level):
    name, title = "bumps", "Steps and bumps on a level line"
    layouts = (
        pyf0.Layout("steps", "bumps-steps", ("on", "off"), (pyf0.Field("lift", low=-12, high=12),)),
        pyf0.Layout("bumps", "bumps-bumps", ("at",), (pyf0.Field("size", low=-12, high=12),)),
    )

    def fit(self, utterance, settings):
        times = np.arange(0.3, utterance.contour.end - 0.3, 0.5).tolist()
        steps = [{"on": time, "off": time + 0.3, "lift": 1.0} for time in times[::2]]
        rows = {"steps": steps, "bumps": [{"at": time, "size": 1.0} for time in times]}
        return pyf0.Estimate(super().fit(utterance, settings).parameters | rows)

    def synthesize(self, parameters, times):
        st = np.zeros(times.size)
        for row in parameters["steps"]:
            st += (
                row["lift"] / 2 * (np.tanh((times - row["on"]) / 0.05) - np.tanh((times - row["off"]) / 0.05))
            )
        for row in parameters["bumps"]:
            st += row["size"] * np.exp(-(((times - row["at"]) / 0.1) ** 2))
        return parameters["hz"] * 2 ** (st / 12)

    def count_parameters(self, parameters, settings):
        return 1 + 3 * len(parameters["steps"]) + 2 * len(parameters["bumps"])


@pytest.fixture(autouse=True)
def added_models(monkeypatch):
    entries = {kind.name: SimpleNamespace(load=lambda kind=kind: kind) for kind in (Level, Bumps)}
    monkeypatch.setattr(pyf0.models, "_external", lambda: entries)
    yield
    pyf0.models.get_model.cache_clear()
