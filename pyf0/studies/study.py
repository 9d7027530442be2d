"""The data of a production study: its tokens, their time-normalised contours and the means by condition."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ..core.labels import Row
from ..core.results import BaseResult, Table
from ..core.tiers import Interval
from ..core.units import FRAME_STEP, Array, Floats, to_hertz

NO_LEVEL = "(none)"  # the level of a token for which a condition is empty
# The scales of a contour, as they end the names of columns, and what an axis calls them.
SCALES = {
    "st": "F0 (semitones re 1 Hz)",
    "hz": "F0 (Hz)",
    "norm": "F0 (semitones re speaker's mean)",
    "z": "F0 (speaker's standard deviations)",
}


class Vowel(NamedTuple):
    """What a token is lined up on in real time. From `start` to `end` is the part that its contour should show.

    `times` and `hz` are the voiced frames around it, beyond the token's ends too.
    """

    onset: float
    start: float
    end: float
    times: Floats
    hz: Floats
    is_estimated: bool


@dataclass(frozen=True, eq=False)
class Token:
    """One labelled interval of a recording, or several in a row. Times are the recording's, in s.

    `number` counts the tokens of `file` from 1. There is a label for each interval, and `landmarks` are the
    start, the boundaries between the intervals, and the end. `times` and `hz` are the token's voiced frames.
    `conditions` has every condition, the `by` names among them. `measures` has a row for each interval, and
    `parameters` a model's commands or targets. `intervals` are needed only where pauses part them. `step` is the
    time from frame to frame, and `rim` has the time and Hz of the frame on either side, if voicing runs on.
    `recording_span` is the start and end of the whole recording, and `creak` has the spans in which it creaks.
    A token that was lined up with others has its own label as `text`, and `lacks` has the indices of the
    intervals that only the others have. `tones` has the rows of each interval's accents and boundary tones, if
    the recording has any. A token whose label is a tone has the text that bears it as `word`.
    """

    file: str
    number: int
    sound: Path | None
    speaker: str
    conditions: dict[str, str]
    labels: tuple[str, ...]
    landmarks: tuple[float, ...]
    times: Floats
    hz: Floats
    flags: tuple[str, ...] = ()
    review: str = ""
    measures: tuple[Row, ...] = ()
    parameters: tuple[Row, ...] = ()
    intervals: tuple[Interval, ...] = ()
    step: float = FRAME_STEP
    rim: tuple[tuple[float, float], ...] = ()
    recording_span: Interval | None = None
    creak: tuple[tuple[float, float], ...] = ()
    text: str = ""
    lacks: tuple[int, ...] = ()
    is_around_point: bool = False
    tones: tuple[tuple[Row, ...], ...] = ()
    word: str = ""
    vowel: Vowel | None = None

    @property
    def parts(self) -> tuple[Interval, ...]:
        spans = zip(pairwise(self.landmarks), self.labels, strict=True)
        return self.intervals or tuple(Interval(*span, label) for span, label in spans)

    @property
    def start(self) -> float:
        return self.landmarks[0]

    @property
    def end(self) -> float:
        return self.landmarks[-1]

    @property
    def label(self) -> str:
        return self.text or " ".join(self.labels)

    @property
    def name(self) -> str:
        """Unique in a study, so that tables can be joined on it."""
        return f"{self.file}#{self.number}"

    @property
    def cells(self) -> Row:
        """The columns that open every table with a row for each token."""
        own = {"file": self.file, "token": self.name, "speaker": self.speaker, "label": self.label}
        return own | self.conditions


@dataclass(frozen=True, eq=False, repr=False)
class Study(BaseResult):
    """The tokens that count, and what follows from them.

    `positions` run from 0 to 1. `landmarks` are the positions of the tokens' landmarks, 0 and 1 included, and
    `landmark_labels` name the intervals between them ("" where tokens differ). If `is_over_voiced_part`, 0 and 1
    are where a token's voice starts and ends. If `is_from_vowel`, positions are in ms from the vowel's onset, and
    the only landmarks are the first and the last.

    The matrices have a row for each token and a column for each position, and no NaN. `times` is in s, `st` in
    semitones re 1 Hz, `norm` in semitones re the speaker's mean, and `z` in the speaker's standard deviations.
    Where `measured` is false the token is unvoiced, and its value is bridged, or held from the nearest frame.

    `means` has the rows of means.tsv: the `by` names, `position`, `n_speakers`, `n_tokens`, `n_measured`, and for
    each of SCALES `mean_`, `low_` and `high_`, which are NaN where there are too few data. `differences` has
    those of differences.tsv: the `by` names (of the first condition), `factor`, `versus` (the level of `factor`
    that is subtracted), `position`, `difference_st`, `low_st`, `high_st`, `paired` and the counts.
    `stretches` has the rows of stretches.tsv. `untested` says why a pair (its factor and conditions) can have none.
    `parameter_means` has the `by` names, `model`, `kind`, `parameter`, `mean`, `low`, `high` and the counts.
    `tone_means` and `tone_differences` have the rows of those tables: the measures of accents and boundary tones.
    `interval` says in a sentence what the bands are. `left_out` counts the tokens for each reason.
    `tables` maps the name of each table written to a line that says what it holds.
    """

    tokens: tuple[Token, ...] = field(repr=False)
    by: tuple[str, ...]
    positions: Floats = field(repr=False)
    landmarks: Floats = field(repr=False)
    landmark_labels: tuple[str, ...] = field(repr=False)
    times: Floats = field(repr=False)
    st: Floats = field(repr=False)
    norm: Floats = field(repr=False)
    z: Floats = field(repr=False)
    measured: Array = field(repr=False)
    is_over_voiced_part: bool = field(default=False, repr=False)
    is_from_vowel: bool = field(default=False, repr=False)
    means: tuple[Row, ...] = field(default=(), repr=False)
    differences: tuple[Row, ...] = field(default=(), repr=False)
    stretches: tuple[Row, ...] = field(default=(), repr=False)
    untested: dict[tuple[str, tuple[str, ...], tuple[str, ...]], str] = field(
        default_factory=dict, repr=False
    )
    parameter_means: tuple[Row, ...] = field(default=(), repr=False)
    tone_means: tuple[Row, ...] = field(default=(), repr=False)
    tone_differences: tuple[Row, ...] = field(default=(), repr=False)
    interval: str = field(default="", repr=False)
    left_out: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    failures: tuple[str, ...] = ()
    tables: dict[str, str] = field(default_factory=dict, repr=False)
    _chart: object = None  # of the mean contours
    _methods: str = ""

    @property
    def hz(self) -> Floats:
        return to_hertz(self.st)

    @property
    def speakers(self) -> list[str]:
        return list(dict.fromkeys(token.speaker for token in self.tokens))

    def condition_of(self, token: Token) -> tuple[str, ...]:
        """Its value for each of the `by` names."""
        cells = token.cells
        return tuple(cells[name] for name in self.by)

    def _rows(self) -> Table:
        return self.means

    def _figure(self) -> object:
        return self._chart

    def methods(self) -> str:
        return self._methods or super().methods()

    def __repr__(self) -> str:
        by = f", by {', '.join(self.by)}" if self.by else ""
        return f"<Study: {len(self.tokens)} tokens of {len(self.speakers)} speaker(s){by}>"
