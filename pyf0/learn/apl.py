"""The rule method (APL) as a learner.

Training: choose the inventory of tones, then fit the lines, declination, downstep and tone levels of
`rules` to the corpus. Prediction: place each tone's targets, move them into the speaker's range, and join
them by a smoothed line.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..core.errors import Pyf0Error
from ..core.labels import Row
from ..core.model import Parameters
from ..core.options import Option, Settings
from ..core.tiers import Annotation
from ..core.units import HIGHEST_HZ, Array
from ..core.unused import overridden
from ..models.target_line import smoothed_line
from .examples import Example, Learner, Range
from .inventory import choose_inventory, read_inventory
from .rule_targets import rule_targets
from .rules import SMOOTHING, default_rules, fit_rules, rule_contour
from .tones import split_tones, tone_tier
from .transcription import TRANSCRIPTION_OPTIONS, Transcription, read_transcription

_INVENTORY = Option(
    "inventory",
    str,
    None,
    "english, japanese, learn, or a file of classes; chosen from the labels by default",
)
LOWEST_HZ = 20.0  # Hz; below any voice, but a target must stay positive to have a value in semitones


def line_through(times: Array, hz: Array, labels: Sequence[str] | None = None) -> Parameters:
    """The parameters of a smoothed line through these targets."""
    possible_hz = np.clip(hz, LOWEST_HZ, HIGHEST_HZ)
    rows = zip(times.tolist(), possible_hz.tolist(), labels or [""] * times.size, strict=True)
    targets = [{"time": time, "label": label, "hz": value} for time, value, label in rows]
    return {"smoothing": SMOOTHING, "targets": targets}


def observed_and_ruled(
    rules: Parameters, example: Example, home: Range, target: Range
) -> tuple[Array, Array]:
    """The measured Hz of each frame, and those that the rules give."""
    times, hz = rule_contour(rules, example.script)
    in_range = np.maximum(home.hertz_to(target, hz), LOWEST_HZ)
    return example.hz, smoothed_line(example.times, times, in_range, SMOOTHING)


class Rules(Learner):
    name = "apl"
    title = "The rule method (APL), fitted to the corpus"
    options: tuple[Option, ...] = (_INVENTORY, *TRANSCRIPTION_OPTIONS)

    def settle(self, annotations: Sequence[Annotation], settings: Settings) -> Settings:
        labels = []
        for annotation in annotations:
            with suppress(Pyf0Error):  # reported when that file is read
                tones = split_tones(tone_tier(annotation, settings), settings["pauses"])
                labels += [(kind, point.label) for kind, point in tones if kind != "initial"]
        name = settings["inventory"] or choose_inventory(labels)
        return overridden(settings, inventory=name, classes=read_inventory(name, settings.get("encoding")))

    def read(self, annotation: Annotation, settings: Settings) -> Transcription:
        return read_transcription(annotation, settings, list(settings["classes"]["accent"]))

    def train(
        self, examples: Sequence[Example], ranges: dict[str, Range], home: Range, settings: Settings
    ) -> Parameters:
        return {"rules": fit_rules(examples, ranges, home)}

    def predict(
        self, parameters: Parameters, script: Transcription, home: Range, target: Range, notes: list[str]
    ) -> Parameters:
        times, hz = rule_contour(parameters["rules"], script)
        targets = rule_targets(script)
        realised = {(*point.tone, point.label) for point in targets}
        silent = {label for index, kind, label in script.tones() if (index, kind, label) not in realised}
        if silent:
            listing = " ".join(sorted(silent))
            notes.append(f"These labels hold no H or L, so the rules gave them no targets: {listing}")
        return line_through(times, home.hertz_to(target, hz), [point.label for point in targets])

    def rivals(
        self, parameters: Parameters, example: Example, home: Range, target: Range
    ) -> dict[str, tuple[Array, Array]]:
        return {"rules": observed_and_ruled(default_rules(home), example, home, target)}

    def table(self, parameters: Parameters, settings: Settings) -> list[Row]:
        values = dict(parameters["rules"])
        fractions = values.pop("fractions")
        return [{"parameter": name, "value": value} for name, value in (values | fractions).items()]
