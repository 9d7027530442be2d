"""One recording, with all that a worker needs to know of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..core.aligned import WRONG_TEXT, AlignedLabels
from ..fitting.annotations import WithAligned
from .corrections import Correction
from .speakers import Speaker


@dataclass(frozen=True)
class Job:
    """One recording. `name` is its path under the output folder, without an ending.

    `pitch` is the user's corrected F0 for a sound; `sound` is the recording beside an F0 file.
    """

    name: str
    source: Path
    pitch: Path | None = None
    sound: Path | None = None
    labels: tuple[Path, ...] = ()
    speaker: Speaker | None = field(default=None, compare=False)
    are_labels_named: bool = field(default=False, compare=False)  # by the user, not found beside it
    aligned: AlignedLabels | None = field(default=None, compare=False)  # if pyf0 made the labels, or tried to
    # For the tables alone, so a change in them calls for no new fit. The tiers among them vary within a file.
    conditions: dict[str, str] = field(default_factory=dict, compare=False)
    condition_tiers: Sequence[str] = field(default=(), compare=False)
    # From the run's plan. `design` is a digest of the options that give speakers and conditions.
    settings: dict[str, Any] = field(default_factory=dict, compare=False)
    design: str = field(default="", compare=False)
    own_name: str = field(default="", compare=False)  # the name that it has unless another takes it
    checksum: str = field(default="", compare=False)  # of the recording
    copy_of: str = field(default="", compare=False)
    is_earlier: bool = field(default=False, compare=False)  # in the tables from an earlier run
    # From the study's folders. `fits` are its own by model, and those it is `read_like` may be another's.
    corrections: tuple[Correction, ...] = field(default=(), compare=False)
    fits: dict[str, Path] = field(default_factory=dict, compare=False)
    read_like: dict[str, Path] = field(default_factory=dict, compare=False)
    taken_models: tuple[str, ...] = field(default=(), compare=False)  # another command has NAME.MODEL.json
    # Of the tones that `annotate` wrote. Once drafts are accepted, their tiers no longer show that they were such.
    has_checked_tones: bool = field(default=False, compare=False)
    has_accepted_drafts: bool = field(default=False, compare=False)
    known_checksums: dict[str, list[Any]] = field(default_factory=dict, compare=False)

    @property
    def is_tracked(self) -> bool:
        return self.pitch is None and self.sound == self.source

    @property
    def label_sources(self) -> list[Path]:
        """The labels as they are read. Aligned ones come last, so that the user's tiers keep their numbers."""
        return WithAligned([*self.labels[1:], *self.labels[:1]]) if self.aligned else list(self.labels)

    @property
    def has_wrong_text(self) -> bool:
        return self.aligned is not None and self.aligned.state == WRONG_TEXT

    @property
    def recording(self) -> Path:
        """What corrections belong to: the sound, if there is one."""
        return self.sound or self.source

    @property
    def inputs(self) -> list[Path]:
        return [path for path in dict.fromkeys([self.source, self.pitch, self.sound, *self.labels]) if path]


def absolute(path: Path | None) -> str:
    return str(path.absolute()) if path else ""
