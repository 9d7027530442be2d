"""Annotating recordings that are in memory, as Praat's objects are. Their TextGrids carry all the corrections."""

from __future__ import annotations

from collections.abc import Sequence

from ..core.labels import Row
from ..core.options import Settings, resolve
from ..core.utterance import Utterance
from ..corpus.aligned_jobs import scratch_folder
from ..corpus.corrected_tones import CheckedTones
from ..corpus.readings import reading_of
from ..fitting.methods import Analysis
from ..runtime.workers import Workers
from .corpus import marks_note, strange_marks
from .marking import Marked, mark_recording
from .options import ANNOTATE_OPTIONS
from .reading import Heard, reading_settings, with_syllables
from .tables import method_sentences
from .teaching import check_choices, gather_lessons, teacher_for


class ObjectMarker:
    """Learns once, marks each recording, and remembers what a methods paragraph needs."""

    def __init__(self, options: Settings, given: Sequence[str], workers: Workers) -> None:
        self.settings = settings = resolve(ANNOTATE_OPTIONS, options)
        check_choices(settings)
        lessons = []
        if settings["learn_from"]:
            with scratch_folder() as folder:
                lessons = gather_lessons(folder, settings, reading_settings(settings, given), workers)
        self.teacher = teacher_for(settings, lessons)
        self.report = [
            *(self.teacher.evaluation.report if self.teacher.evaluation else ()),
            *self.teacher.notes,
        ]
        self.analyses: list[Analysis] = []
        self._summaries: list[Row] = []

    def mark(self, utterance: Utterance) -> tuple[Marked, list[str]]:
        """Return the annotation, and the notes on it."""
        settings = self.settings
        annotation, notes = with_syllables(utterance, settings)
        if settings["tones_tier"] and not settings["learn_from"]:
            annotation.find(settings["tones_tier"])
        heard = Heard(reading_of(utterance, annotation, settings["octave_repair"]), within=settings["within"])
        marked = mark_recording(heard, CheckedTones(), self.teacher.drafter, settings)
        self._summaries.append(marked.summary)
        self.analyses.append(
            Analysis(
                utterance.name,
                utterance.tracking,
                "",
                settings,
                aligned=utterance.aligned,
                by_hand=utterance.contour.hand_shares(),
            )
        )
        strange = marks_note({mark: [utterance.name] for mark in strange_marks(marked, self.teacher)})
        return marked, list(filter(None, [*utterance.notes, *notes, marked.summary["notes"], *strange]))

    def method_sentences(self) -> list[str]:
        if not self._summaries:
            return []
        return method_sentences(self._summaries, bool(self.settings["labels"]))
