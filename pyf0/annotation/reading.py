"""From a recording to the Speech that is annotated. A worker stores its Reading, so that it is read only once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..core.errors import blaming
from ..core.options import Settings, pick
from ..core.tier_names import PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS
from ..core.tiers import Annotation
from ..core.utterance import Utterance
from ..corpus.corrections import REJECTED
from ..corpus.job import Job
from ..corpus.output_folder import NewFiles
from ..corpus.readings import Reading, load_corrected, reading_tables
from ..corpus.runs import Run, Tables
from ..fitting.inputs import INPUT_OPTIONS
from ..segments.stretches import annotation_within
from ..segments.syllables import SYLLABLE_OPTIONS, find_syllables
from .speech import PitchRange, Speech

_UNIT_TIERS = (SYLLABLE_TIERS, PHONE_TIERS, WORD_TIERS)


def reading_settings(settings: Settings, given: Sequence[str]) -> Settings:
    """Return the settings that a Reading depends on. `given` names the input options that the user has set."""
    own = {"given": given, "fits": settings["fits"], "octave_repair": settings["octave_repair"]}
    return pick((*INPUT_OPTIONS, *SYLLABLE_OPTIONS), settings) | own


def with_syllables(utterance: Utterance, settings: Settings) -> tuple[Annotation, list[str]]:
    """Return the recording's tiers, with syllables from the sound if none tells of any, and a note on that."""
    own = utterance.whole_annotation or utterance.annotation
    is_chosen = any(settings[name] for name in ("tier", "phone_tier", "word_tier"))
    if own and (is_chosen or any(own.all_usual(names) or own.rivals(names) for names in _UNIT_TIERS)):
        return own, []
    syllables = find_syllables(utterance, pick(SYLLABLE_OPTIONS, {**settings, "language": None}))
    annotation = own or Annotation((), utterance.contour.start, utterance.contour.end)
    return annotation.adding(syllables.made), [syllables.note]


def read_task(job: Job, _: NewFiles) -> Tables:
    loaded = load_corrected(job)
    with blaming(job.source):
        annotation, notes = with_syllables(loaded.heard, loaded.settings)
    read_with = {name: loaded.settings[name] for name in ("channel", "within")}
    read_with["domain"] = annotation.start, annotation.end
    return reading_tables(job, loaded, annotation, {}, notes) | {"read_with": [read_with]}


class Heard(NamedTuple):
    """A Reading with all the input's tiers, the channel and the `within` tier that it was read by, and its speaker."""

    reading: Reading
    channel: int | None = None
    within: str | None = None
    voice: PitchRange | None = None

    @classmethod
    def of(cls, tables: Tables, voice: PitchRange | None = None) -> Heard:
        reading, how = Reading.of(tables), tables["read_with"][0]
        annotation = Annotation(reading.annotation.tiers, *how["domain"])  # which may differ from the F0's
        return cls(replace(reading, annotation=annotation), how["channel"], how["within"], voice)

    @property
    def is_rejected(self) -> bool:
        """Whether the user rejected a fit of it."""
        return bool(self.reading.summary.get("review") == REJECTED)

    def reading_with(self, annotation: Annotation) -> Reading:
        """Return the Reading with these tiers, as far as they lie in its stretches."""
        stretches = self.reading.stretches
        within = annotation_within(annotation, stretches, self.within or "") if stretches else annotation
        return replace(self.reading, annotation=within)

    def speech(self, annotation: Annotation, settings: Settings) -> Speech:
        return Speech.of(self.reading_with(annotation), {**settings, "breaks_tier": None}, self.voice)


def speaker_ranges(run: Run, jobs: Sequence[Job]) -> dict[str, PitchRange]:
    """Return by each job's name the range of its speaker, if it has one. Rejected recordings do not count."""
    members = defaultdict(list)
    for job in jobs:
        if job.speaker:
            members[job.speaker.name].append(job)
    ranges: dict[str, PitchRange] = {}
    for own in members.values():
        readings = (Heard.of(run.stored_tables(job)) for job in own)
        if tracks := [each.reading.contour.hz for each in readings if not each.is_rejected]:
            ranges |= dict.fromkeys((job.name for job in own), PitchRange.of(tracks))
    return ranges
