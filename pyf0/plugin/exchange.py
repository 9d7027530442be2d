"""The request that Praat writes, and the answer that it reads."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..commands.fit_objects import add_fit, hum_of
from ..commands.parsing import Parser, split
from ..commands.questions import Asker
from ..commands.reports import METHODS_HEADING, action_first, without_routine, wrapped
from ..commands.result import Drawing, ForPraat, Result
from ..commands.selection import Group, Selected, Selection
from ..core.errors import Pyf0Error, blaming
from ..core.fit import Fit
from ..core.labels import Row
from ..core.options import Option, Settings, resolve
from ..core.praat_spelling import encode_for_praat
from ..fitting.inputs import INPUT_OPTIONS, Recording
from ..fitting.methods import paragraph
from ..formats import praat_text
from ..formats.files import read_text, replacing
from ..formats.tables import read_rows
from ..pictures.charts import Chart
from ..pictures.demo_window import Image, ScreenMark, matrix_file, screen_table
from ..pictures.praat_sheet import Area
from .caller import find_caller, has_windows
from .picture_window import ChartWish, Wish, write_drawing

_MOST_LINES = 200  # of the report on a folder, in the Info window


@dataclass
class Request:
    """`words` are single values, by their place; `flags` are words as in a shell; `fields` are a form's, by name."""

    prefix: Path
    command: str = ""
    words: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)
    fields: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] | None = None  # of the fields, if a form made the request
    objects: list[Selected] = field(default_factory=list)
    spares: list[Selected] = field(default_factory=list)
    selection: Area | None = None  # of the Picture window, if Praat has sent what that holds
    form: str = ""  # the script of the form, if that has questions to ask
    memo: str = ""
    replies: list[str] = field(default_factory=list)  # to the last window
    asker: Asker = field(default_factory=Asker)
    is_from_menu: bool = False  # and not from a user's script

    @classmethod
    def read(cls, prefix: Path) -> Request:
        request = cls(prefix)
        for line in read_text(Path(f"{prefix}.job")).split("\n"):
            key, _, value = line.partition(" ")
            if key == "command":
                request.command, *request.words = split(value) or [""]
            elif key == "folder" and Path(value).is_dir():
                os.chdir(value)  # Praat has moved to the plugin's folder, where no relative path should lead
            elif key == "word":
                request.words.append(value.strip())
            elif key in ("form", "memo"):
                setattr(request, key, value.strip())
            elif key == "reply":
                request.replies.append(value)
            elif key == "menu":
                request.is_from_menu = True
            elif key == "options":
                request.flags += split(value)
            elif key == "field":
                name, _, value = value.partition(" ")
                request.fields[name] = ",".join(filter(None, [request.fields.get(name), value.strip()]))
            elif key == "label":
                name, _, label = value.partition(" ")
                request.labels = {name: label} | (request.labels or {})
            elif key in ("object", "spare"):
                number, kind, name = [*value.split(" ", 2), ""][:3]
                path = Path(f"{prefix}.in{len(request.objects) + len(request.spares) + 1}")
                (request.objects if key == "object" else request.spares).append(
                    Selected(kind, int(number), name, path)
                )
            elif key == "picture":
                request.selection = Area(*map(float, value.split()))
            elif key == "channels":
                request.objects[-1] = request.objects[-1]._replace(channels=int(value))
            elif key == "file":
                request.objects[-1] = request.objects[-1]._replace(path=Path(value), file=Path(value))
            elif key == "origin" and value and Path(value).is_file():
                request.objects[-1] = request.objects[-1]._replace(file=Path(value))
        return request

    @property
    def selected(self) -> Selection:
        return Selection(tuple(self.objects), tuple(self.spares))

    def _given(self, command: str, options: Sequence[Option]) -> dict[str, Any]:
        parser = Parser(command, add_help=False)
        parser.declare("options", options)
        return parser.read_fields(self.fields) | parser.read(self.flags)

    def settings(self, command: str, options: Sequence[Option]) -> dict[str, Any]:
        """Return the checked options of a request that opens the editor."""
        return resolve(options, self._given(command, options))

    def only_group(self, needed: bool = True) -> Group:
        """Return the one recording of a request that opens the editor."""
        asked = frozenset(self._given(self.command, INPUT_OPTIONS))
        return self.selected._replace(asked=asked).only_group(needed)


def _write_for_praat(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_bytes(encode_for_praat(text))


@dataclass
class Answer:
    prefix: Path
    rows: list[Row] = field(default_factory=list)
    files: int = 0

    def next_file(self) -> Path:
        """Where to write the file that will have the number `files`."""
        self.files += 1
        return Path(f"{self.prefix}.out{self.files}")

    def _file(self, text: str) -> int:
        _write_for_praat(self.next_file(), text)
        return self.files

    def do(self, action: str, text: str = "", **details: float) -> None:
        blank = dict.fromkeys(("file", "sound", "channel", "keep", "manipulation", "play"), 0)
        self.rows.append({"action": action, "text": text} | blank | details)

    def tell(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.do("info", line)

    def notes(self, notes: Iterable[str]) -> None:
        self.tell(without_routine(f"  {note}" for note in notes))

    def fail(self, message: str) -> None:
        self.do("error", message)

    def object(self, text: str, name: str, action: str = "object") -> None:
        self.do(action, name, file=self._file(text))

    def sound_file(self, path: Path, seconds: float | None = None) -> None:
        """Open a recording. One that Praat might not read, or not as `seconds` long, goes there as a decoded copy."""
        from ..praat.sounds import opens_in_praat, read_sound, write_for_praat

        if opens_in_praat(path, seconds):
            self.do("open", str(path))
            return
        self.files += 1
        with blaming(path):
            write_for_praat(read_sound(path, None, seconds), Path(f"{self.prefix}.out{self.files}"))
        self.do("object", path.stem, file=self.files)

    def screen(self, marks: Sequence[ScreenMark]) -> None:
        """Draw the editor's marks in the Demo window. One of them may be an Image."""
        for mark in marks:
            if isinstance(mark, Image):
                self.next_file().write_bytes(matrix_file(mark))
                self.do("image", file=self.files)
        self.do("screen", file=self._file(screen_table(marks)))

    def hum(self, fit: Fit) -> None:
        self.add(Result(objects=[hum_of(fit)]))

    def fit(self, fit: Fit, group: Group, recording: Recording | None, settings: Settings) -> None:
        self.add(add_fit(Result(), fit, group, recording, settings))

    def add(self, result: Result, selection: Area | None = None, is_on_files: bool = False) -> None:
        """Add all that Praat can show of a result. `selection` is that of the Picture window.

        A failed object stops the user's script, whereas a failed file is one line of the report on its folder.
        """
        for item in result.objects:
            self._add_object(item)
        for table in result.tables:
            rows = [
                {name: "--undefined--" if cell == "NA" else cell for name, cell in row.items()}
                for row in read_rows(table)
            ]
            self.object(praat_text.format_table(rows), table.stem)
        report = without_routine(result.report)
        self.tell(report[-_MOST_LINES:] if result.tables else report)
        self.notes(result.unreported_notes())
        for failure in list(dict.fromkeys(result.failures))[:_MOST_LINES]:
            if is_on_files:
                self.tell([f"Failed: {failure}"])
            else:
                self.fail(failure)
        if result.drawing and selection:
            self._draw(result.drawing, selection)
        if result.analyses:  # one paragraph for all the selected recordings
            self.tell(
                ["", METHODS_HEADING, *paragraph(result.analyses, result.method_sentences).split("\n"), ""]
            )

    def _add_object(self, item: ForPraat) -> None:
        if isinstance(item.content, str):
            self._file(item.content)
        elif item.content is not None:
            from ..praat.sounds import write_for_praat

            write_for_praat(item.content, self.next_file())
        self.do(item.action, item.name, file=0 if item.content is None else self.files, **item.details)

    def _draw(self, drawing: Drawing, selection: Area) -> None:
        """Draw a figure. One that cannot be drawn does not cost the user the fit."""
        subject, style, signal, fills, page = drawing
        wish = (
            ChartWish(subject, style, fills)
            if isinstance(subject, Chart)
            else Wish(subject, style, signal, fills, page)
        )
        try:
            area, must_erase, notes = write_drawing(wish, selection, self.prefix)
        except Pyf0Error as error:
            self.notes([f"Nothing was drawn. {error}"])
            return
        self.do("picture", "erase" if must_erase else "add")
        if not fills:
            self.do("viewport", " ".join(f"{name}={value:.4f}" for name, value in area._asdict().items()))
        self.notes(notes)

    def _finish_for_menu(self) -> None:
        """Put what needs action at the top of the report, and offer to start a listening test that was made."""
        places = [place for place, row in enumerate(self.rows) if row["action"] == "info"]
        if not places:
            return
        lines = action_first([self.rows[place]["text"] for place in places])
        if (praat := find_caller()) and has_windows(praat):
            lines = wrapped(lines)
            if any(row["action"] == "open" and row["text"].endswith(".ExperimentMFC") for row in self.rows):
                self.do("listen")
        later = [row for row in self.rows[places[0] :] if row["action"] != "info"]
        self.rows[places[0] :] = [*(self.rows[places[0]] | {"text": line} for line in lines), *later]

    def send(self, request: Request | None) -> None:
        """The user knows the objects by their names, not by the files that carried them."""
        self.do("end")
        for item in reversed([*request.objects, *request.spares] if request else []):
            for row in self.rows:
                row["text"] = (
                    row["text"]
                    .replace(str(item.path), f"{item.kind} {item.name}")
                    .replace(f"{self.prefix.name}: ", "")
                )
        if request and request.is_from_menu:
            self._finish_for_menu()
        _write_for_praat(Path(f"{self.prefix}.result"), praat_text.format_table(self.rows))
