"""An annotated recording as its output folder has it, for checking it and for learning from it."""

from __future__ import annotations

from functools import cached_property

from ..core.labels import Row
from ..corpus.corrected_labels import WrittenGrid
from ..corpus.corrected_tones import CheckedTones, checked_tones_of
from ..corpus.job import Job
from ..corpus.readings import READINGS
from ..corpus.runs import Run, is_whole
from .reading import Heard
from .speech import PitchRange


class StoredGrid:
    def __init__(self, grid: WrittenGrid) -> None:
        self.grid = grid

    @cached_property
    def _speaker(self) -> Row:
        return self.grid.tables["speaker"][0]

    @property
    def speaker(self) -> str:
        return str(self._speaker["name"])

    @property
    def voice(self) -> PitchRange:
        return PitchRange(*self._speaker["range"])

    @property
    def has_reading(self) -> bool:
        """Whether its F0 is still stored. A namesake's may have taken its place."""
        record, owner = self.grid.record, f"{READINGS}/{self.grid.of.name}"
        result = record["results"].get(owner)
        return bool(
            result and result["made_from"]["recording"] == self.grid.of.recording and is_whole(record, owner)
        )

    @cached_property
    def heard(self) -> Heard:
        tables = Run(self.grid.record.folder, READINGS, []).stored_tables(
            Job(self.grid.of.name, self.grid.path)
        )
        return Heard.of(tables, self.voice)

    @cached_property
    def checked(self) -> CheckedTones:
        return checked_tones_of(self.grid)
