"""What every command returns. Each front end shows the parts that it can."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ..core.fit import Fit
    from ..core.options import Settings
    from ..corpus.runs import Run
    from ..fitting.inputs import Recording
    from ..fitting.methods import Analysis
    from ..pictures.charts import Chart
    from ..pictures.sound import Signal
    from ..pictures.style import Style

_MOST_REPORTS = 20  # files; a larger run gets one line for each flagged file instead


class ForPraat(NamedTuple):
    """An object for Praat. `action` is one of those in praat_plugin/procedures/answer.proc."""

    action: str
    name: str = ""
    content: Any = None  # the text of a Praat file, or a Parselmouth Sound
    details: Mapping[str, float] = {}


class Drawing(NamedTuple):
    """A figure for Praat's Picture window. It `fills` the selection, or else has the style's width."""

    subject: Fit | Mapping[str, Fit] | Chart
    style: Style
    signal: Signal | None = None
    fills: bool = True
    page: int = 1


@dataclass
class Result:
    value: Any = None  # what the Python function returns
    report: list[str] = field(default_factory=list)  # for the terminal or the Info window
    notes: list[str] = field(
        default_factory=list
    )  # Python's warnings; elsewhere shown if the report lacks them
    failures: list[str] = field(default_factory=list)  # of single recordings, which cost the others nothing
    has_failed: bool = False  # though no recording did
    objects: list[ForPraat] = field(default_factory=list)
    tables: list[Path] = field(default_factory=list)  # the main ones that were written, which Praat opens
    drawing: Drawing | None = None
    analyses: list[Analysis] = field(default_factory=list)  # for a methods paragraph in the Info window
    method_sentences: list[str] = field(default_factory=list)
    to_edit: tuple[Fit, Recording, Settings] | None = None  # for the editor

    def tell(self, lines: Iterable[str]) -> None:
        self.report += lines

    def remark(self, notes: Iterable[str]) -> None:
        """Add notes to the report, under the line that they are about."""
        self.tell(f"  {note}" for note in notes)

    def add_object(self, name: str, content: Any) -> None:
        self.objects.append(ForPraat("object", name, content))

    def add_table(self, name: str, rows: Sequence[Mapping[str, Any]]) -> None:
        from ..formats.praat_text import format_table

        self.add_object(name, format_table(rows))

    def add_file(self, path: Path) -> None:
        """Have Praat open a file that was written."""
        self.objects.append(ForPraat("open", str(path.absolute())))

    def add_run(self, run: Run, see: Path) -> None:
        """Report how a run over files went."""
        run = run.own_part()
        self.failures += run.failures
        if len(run.jobs) <= _MOST_REPORTS:
            self.tell(row["text"] for row in run.rows("report"))
        else:
            self.tell(f"{row['file']}: {row['flags']}" for row in run.rows("summary") if row.get("flags"))
        done = len(run.jobs) - len(run.failures)
        resumed = f" ({run.n_resumed} by an earlier run)" if run.n_resumed else ""
        self.tell([*run.notes, f"{done} of {len(run.jobs)} done{resumed}. See {see}"])

    def extend(self, other: Result) -> None:
        """Add another result's lists to these. Of a single thing, such as the drawing, the later one stays."""
        for name in (each.name for each in fields(self)):
            own, added = getattr(self, name), getattr(other, name)
            setattr(self, name, own + added if isinstance(own, list) else added or own)

    def unreported_notes(self) -> list[str]:
        said = "\n".join([*self.report, *self.failures])
        return [note for note in dict.fromkeys(self.notes) if note not in said]
