"""What part of a recording the editor shows, and what is selected in it."""

from __future__ import annotations

from dataclasses import dataclass

from ...fitting.editing.work import Item

PITCH, ACCENTS, MODEL = "Pitch", "Accents", "Model"  # the tabs
FIRST_EDGE, SECOND_EDGE = "first edge", "second edge"  # of a stretch that two clicks select
DRAWING, MARKING = "drawing", "marking pulses"  # the tools of the Pitch tab

_FIRST_SHOWN = 10.0  # s; in a longer view, commands are too narrow to click
_SHORTEST_SHOWN = 0.05  # s; five frames
_MARGIN = 0.1  # of a stretch that is zoomed to, shown on either side so that its edges can be clicked


@dataclass
class View:
    """`start` to `end` is shown, of the `domain`. A `selection` without length is the cursor.

    `field` is the chosen item's active value and `row` the active side row (-1 for none); either shows what is
    being `typed`. `edge` is "start", "end" or "whole" of that item, or an edge of the selection, while it waits
    for the click that places it. While a `tool` is in hand, `pen` is the time and Hz from which a line goes on,
    and `pulse` the time of the chosen pulse.
    """

    domain: tuple[float, float]
    start: float
    end: float
    selection: tuple[float, float]
    tab: str = PITCH
    chosen: Item | None = None
    tone: int | None = None  # the index of the one that is chosen in the Accents tab
    target: int | None = None  # or that of the chosen L or H
    field: str = ""
    edge: str = ""
    tool: str = ""
    pen: tuple[float, float] | None = None
    pulse: float | None = None
    typed: str = ""
    message: str = ""
    hint: str = ""
    title: str = ""
    help_shown: bool = False
    help_lines: tuple[str, ...] = ()
    row: int = -1
    name: str = ""  # of the recording
    refused: bool = False  # whether the message says why something was not done
    error_before: float | None = None  # st, before the last edit

    @classmethod
    def of(cls, first: float, last: float) -> View:
        last = max(last, first + _SHORTEST_SHOWN)
        return cls((first, last), first, min(last, first + _FIRST_SHOWN), (first, first))

    @property
    def has_selection(self) -> bool:
        return self.selection[1] > self.selection[0]

    @property
    def span(self) -> tuple[float, float]:
        """The selection, or else what is shown."""
        return self.selection if self.has_selection else (self.start, self.end)

    @property
    def duration(self) -> float:
        return self.end - self.start

    def take_up(self, tool: str) -> None:
        """Begin afresh with a tool, or with none."""
        self.tool, self.pen, self.pulse = tool, None, None

    def _show(self, middle: float, duration: float) -> None:
        first, last = self.domain
        duration = min(max(duration, _SHORTEST_SHOWN), last - first)
        self.start = max(first, min(middle - duration / 2, last - duration))
        self.end = min(last, self.start + duration)

    def zoom(self, factor: float) -> None:
        """Show `factor` times as much: around the selection if that is in sight, else around the middle."""
        middle = sum(self.selection) / 2
        if not self.start < middle < self.end:
            middle = (self.start + self.end) / 2
        self._show(middle, self.duration * factor)

    def show_all(self) -> None:
        self.start, self.end = self.domain

    def show_selection(self) -> None:
        if self.has_selection:
            first, last = self.selection
            self._show((first + last) / 2, (last - first) * (1 + 2 * _MARGIN))

    def scroll(self, share: float) -> None:
        """Move on by this share of what is shown; back if it is negative."""
        self.centre_on((self.start + self.end) / 2 + share * self.duration)

    def centre_on(self, time: float) -> None:
        self._show(time, self.duration)

    def look_at(self, time: float) -> None:
        """Put the cursor there, in a view short enough to click in."""
        self.select(time)
        self._show(time, min(self.duration, _FIRST_SHOWN))

    def bring_into_view(self, first: float, last: float) -> None:
        if first < self.start or last > self.end:
            self._show((first + last) / 2, max(self.duration, (last - first) * (1 + 2 * _MARGIN)))

    def select(self, first: float, last: float | None = None) -> None:
        """Select between two times or, given one, put the cursor there."""
        times = (first, first if last is None else last)
        start, end = sorted(min(max(time, self.domain[0]), self.domain[1]) for time in times)
        self.selection = (start, end)

    def extend_selection(self, time: float) -> None:
        """Move the nearer edge, as a shift-click does in Praat's editors."""
        first, last = self.selection
        self.select(time, last if time < (first + last) / 2 else first)
