"""For the fixture `hold`: a model that stops a quarter of the way through recordings called "long"."""

import ctypes
import os
import time
from pathlib import Path

import numpy as np

import pyf0
from pyf0.formats.files import replacing
from pyf0.runtime.progress import stage

HOLD = Path(__file__).parents[1] / "hold"


class Slow(pyf0.Model):
    name, title = "slow", "Slow"
    globals = (pyf0.Field("hz", low=10, high=5000),)

    def fit(self, utterance, settings):
        if "long" in utterance.name:
            with stage("Pondering", 4) as pondering, replacing(HOLD.with_name("written")) as half_written:
                half_written.touch()
                pondering.advance()
                HOLD.with_name("pid").write_text(str(os.getpid()))
                while HOLD.exists():
                    time.sleep(0.02)
                    if HOLD.with_name("deaf").exists():
                        ctypes.PyDLL(None).sleep(60)  # as in one of Praat's analyses, no other thread runs
        return pyf0.Estimate({"hz": 100.0})

    def synthesize(self, parameters, times):
        return np.full(times.size, parameters["hz"])

    def count_parameters(self, parameters, settings):
        return 1
