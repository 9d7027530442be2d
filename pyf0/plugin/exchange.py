"""The request that Praat writes, and the answer that it reads."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..cli.arguments import Parser
from ..core.errors import Pyf0Error, UsageError, blaming
from ..core.fit import Fit
from ..core.labels import Row
from ..core.model import Model
from ..core.options import Option, Settings, resolve
from ..core.praat_spelling import encode_for_praat
from ..core.unused import unmet_notes, unused_notes
from ..fitting.contours import dense_contour
from ..fitting.inputs import INPUT_OPTIONS, Recording
from ..fitting.methods import Analysis, analysis_of, paragraph
from ..fitting.model_options import models_named
from ..fitting.objects import full_annotation, parameter_rows, report_lines, target_contour
from ..fitting.resynthesis import Resynthesis, plan_resynthesis
from ..fitting.resynthesis_options import DURATIONS, MICROPROSODY
from ..fitting.voice import voice_of
from ..formats import praat_text
from ..formats.files import read_text, replacing
from ..pictures.praat_sheet import Area
from ..pictures.sound import Signal
from ..pictures.style import PLOT_STYLE_OPTIONS, plot_style_of
from .groups import Group as Group
from .groups import Selected as Selected
from .picture_window import ChartWish, Wish, write_drawing

# Without a width, a figure fills the Picture window's selection.
_FIGURE_OPTIONS = tuple(
    option.without_default() if option.name == "plot_width" else option
    for option in PLOT_STYLE_OPTIONS
    if option.name not in ("plot_format", "plot_dpi")
)
METHODS = Option("methods", bool, False, "write a paragraph for a methods section in the Info window")
PRAAT_OPTIONS = (
    Option("resynthesize", bool, False, "make the Sound with the model's melody"),
    Option("keep_manipulation", bool, False, "keep the Manipulation of the resynthesis"),
    Option("play", bool, False, "play the resynthesis, or hum the contour if there is no Sound"),
    Option("plot", bool, False, "draw in the Picture window"),
    METHODS,
    MICROPROSODY,
    Option("target_tier", bool, False, "make a PitchTier of the point targets too"),
    *_FIGURE_OPTIONS,
)
WITHOUT_RECORDING = "without a selected Sound, Pitch or PitchTier"


@dataclass
class Request:
    """`words` are single values from form fields; `flags` are options as on the command line."""

    prefix: Path
    command: str = ""
    words: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)
    objects: list[Selected] = field(default_factory=list)
    spares: list[Selected] = field(default_factory=list)
    typed: list[str] = field(default_factory=list)  # those of the flags that no form field made
    selection: Area | None = None  # of the Picture window, if Praat has sent what that holds

    @classmethod
    def read(cls, prefix: Path) -> Request:
        request = cls(prefix)
        for line in read_text(Path(f"{prefix}.job")).split("\n"):
            key, _, value = line.partition(" ")
            if key == "command":
                request.command = value
            elif key == "folder" and Path(value).is_dir():
                os.chdir(value)  # Praat has moved to the plugin's folder, where no relative path should lead
            elif key == "word":
                request.words.append(value.strip())
            elif key == "flag":
                request.flags.append(value)
            elif key == "options":
                request.flags += _split(value)
                request.typed += _split(value)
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
                request.objects[-1] = request.objects[-1]._replace(path=Path(value))
        return request

    def settings(self, command: str, options: Sequence[Option]) -> dict[str, Any]:
        return resolve(options, self.given(command, options))

    def given(self, command: str, options: Sequence[Option]) -> dict[str, Any]:
        parser = Parser(command, add_help=False)
        parser.declare("options", options)
        return parser.read(self.flags)[1]

    def take_models(self) -> list[Model]:
        """Those of the first word and of --also, which is how a form for one model fits several."""
        parser = Parser("fit", add_help=False)
        parser.add_argument("--also", action="append", default=[])
        parsed, self.flags = parser.parse_known_args(self.flags)
        return models_named(",".join([self.words[0], *parsed.also]))

    def groups(self, needed: bool = True) -> list[Group]:
        """One object of each kind makes one recording, whatever their names. More are paired by name."""
        kinds = [
            [item for item in self.objects if item.kind in own]
            for own in (("Sound", "LongSound"), ("Pitch", "PitchTier"), ("TextGrid",))
        ]
        if not any(kinds) and needed:
            raise Pyf0Error("Select a Sound, Pitch or PitchTier first, with its TextGrid if you have one.")
        if max(map(len, kinds)) <= 1:
            return [self._group(kinds)]
        groups = []
        for name in dict.fromkeys(item.name for items in kinds for item in items):
            named = [[item for item in items if item.name == name] for items in kinds]
            if max(map(len, named)) > 1:
                raise Pyf0Error(
                    f'Several selected objects of one kind are called "{name}". Rename them, or select one.'
                )
            groups.append(self._group(named))
        return groups

    def _group(self, kinds: list[list[Selected]]) -> Group:
        sound, pitch, grid = (next(iter(items), None) for items in kinds)
        flags = [flag.partition("=")[0] for flag in self.flags if flag.startswith("--")]
        asked = frozenset(flag[2:].replace("-", "_") for flag in flags)
        return Group(sound, pitch, grid, tuple(self.spares), asked)

    def only_group(self, needed: bool = True) -> Group:
        groups = self.groups(needed)
        if len(groups) > 1:
            raise Pyf0Error(
                "This command takes one recording. Select at most one Sound, one F0 object and one TextGrid."
            )
        return groups[0]


def _split(options: str) -> list[str]:
    """As a shell would, except that a backslash is part of a Windows path."""
    lexer = shlex.shlex(options, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""
    try:
        return list(lexer)
    except ValueError:
        raise UsageError(f"A quote is not closed in the options: {options}") from None


def _write_for_praat(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_bytes(encode_for_praat(text))


@dataclass
class Answer:
    prefix: Path
    rows: list[Row] = field(default_factory=list)
    files: int = 0
    wish: Wish | ChartWish | None = None  # of several recordings, only the last is drawn
    analyses: list[Analysis] = field(default_factory=list)  # those for the methods paragraph
    method_sentences: list[str] = field(default_factory=list)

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
        self.tell(f"  {note}" for note in notes)

    def fail(self, message: str) -> None:
        self.do("error", message)

    def object(self, text: str, name: str, action: str = "object") -> None:
        self.do(action, name, file=self._file(text))

    def sound_file(self, path: Path) -> None:
        """Open a recording. One that the user's Praat might not read goes there as a decoded copy."""
        from ..praat.sounds import opens_in_praat, read_sound, write_for_praat

        if opens_in_praat(path):
            self.do("open", str(path))
            return
        self.files += 1
        with blaming(path):
            write_for_praat(read_sound(path), Path(f"{self.prefix}.out{self.files}"))
        self.do("object", path.stem, file=self.files)

    def figure(self, fits: Fit | Mapping[str, Fit], recording: Recording | None, settings: Settings) -> None:
        signal = Signal.of(recording.sound) if recording and recording.sound is not None else None
        self.wish = Wish(fits, plot_style_of(settings), signal, fills=not settings.get("plot_width"))

    def draw(self, selection: Area | None) -> None:
        """A figure that cannot be drawn does not cost the user the fit."""
        if self.wish is None or selection is None:
            return
        try:
            area, must_erase, notes = write_drawing(self.wish, selection, self.prefix)
        except Pyf0Error as error:
            self.tell([f"  Nothing was drawn. {error}"])
            return
        self.do("picture", "erase" if must_erase else "add")
        if not self.wish.fills:
            self.do("viewport", " ".join(f"{name}={value:.4f}" for name, value in area._asdict().items()))
        self.notes(notes)

    def resynthesis(self, plan: Resynthesis, sound: int, channel: int, name: str, settings: Settings) -> None:
        wishes = {"keep": "resynthesize", "manipulation": "keep_manipulation", "play": "play"}
        flags = {key: int(bool(settings.get(option))) for key, option in wishes.items()}
        self.do(
            "resynthesis", name, file=self._file(plan.manipulation), sound=sound, channel=channel, **flags
        )
        self.tell(f"  Warning: {note}" for note in plan.notes)

    def screen(self, table: str) -> None:
        """The editor's strokes, for the Demo window."""
        self.do("screen", file=self._file(table))

    def methods(self) -> None:
        """One paragraph for all the selected recordings."""
        if self.analyses:
            self.tell(["", "Methods", *paragraph(self.analyses, self.method_sentences).split("\n"), ""])

    def hum(self, fit: Fit) -> None:
        self.do("hum", file=self._file(praat_text.format_pitch_tier(dense_contour(fit))))

    def sounds_of(
        self, fits: Mapping[str, Fit], group: Group, recording: Recording | None, settings: Settings
    ) -> None:
        """The resyntheses that the settings ask for. `fits` are keyed by the names that their Sounds get."""
        self.notes(unmet_notes((MICROPROSODY, DURATIONS), settings))
        if not (settings.get("resynthesize") or settings.get("keep_manipulation") or settings.get("play")):
            return
        if group.sound and recording:
            voice, channel = voice_of(recording), channel_of(group.sound, settings)
            extras = settings.get("microprosody", False), settings.get("durations", False)
            for name, fit in fits.items():
                self.resynthesis(
                    plan_resynthesis(fit, voice, *extras), group.sound.id, channel, name, settings
                )
        elif settings.get("play"):
            self.notes(unused_notes((MICROPROSODY, DURATIONS), settings, "on a hum"))
            for fit in fits.values():
                self.hum(fit)
        else:
            self.tell(["  No Sound is selected, so nothing was resynthesised."])

    def fit(
        self, fit: Fit, group: Group, recording: Recording | None, settings: Settings, with_tiers: bool = True
    ) -> None:
        """A fit's objects, named after the input, and its report."""
        name = object_name(fit.name, fit.model)
        self.object(praat_text.format_pitch_tier(dense_contour(fit)), name)
        if with_tiers:
            self.object(praat_text.format_textgrid(full_annotation(fit)), name)
            self.object(praat_text.format_table(parameter_rows(fit)), name)
        if settings.get("target_tier"):
            self.object(praat_text.format_pitch_tier(target_contour(fit)), f"{name}_targets")
        self.tell(report_lines(fit))
        if recording:  # an edited or predicted fit knows nothing of the track that it is measured on
            self.notes(note for note in recording.utterance.notes if note not in fit.notes)
        else:
            self.notes(unused_notes(INPUT_OPTIONS, settings, WITHOUT_RECORDING))
        if settings.get("methods") and fit.settings and fit.metrics.n_frames:
            self.analyses.append(analysis_of(fit, fit.name))
        elif settings.get("methods"):
            self.notes(["--methods had no effect, since nothing here records how it was fitted."])
        self.sounds_of({name: fit}, group, recording, settings)
        if settings.get("plot"):
            self.figure(fit, recording, settings)
        else:
            self.notes(unused_notes(_FIGURE_OPTIONS, settings, "without --plot"))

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
        _write_for_praat(Path(f"{self.prefix}.result"), praat_text.format_table(self.rows))


def object_name(recording: str, model: str) -> str:
    return f"{recording}_{model}".replace("-", "_")


def grid_path(group: Group) -> Path:
    if group.grid is None:
        raise Pyf0Error("Select the TextGrid too.")
    return group.grid.path


def edited_name(group: Group, model: str) -> str:
    assert group.grid is not None
    return group.grid.name.removesuffix(object_name("", model)).removesuffix("_edited") + "_edited"


def channel_of(sound: Selected, settings: Settings) -> int:
    """The channel that loading chose; 0 is their mean."""
    from ..praat.sounds import choose_channel, sound_in

    if sound.channels == 1:
        return 0
    return settings.get("channel") or choose_channel(sound_in(sound.path), None)
