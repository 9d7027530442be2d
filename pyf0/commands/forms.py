"""What a command declares for Praat: its forms, their fields, and the menus that they stand in."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ..core.options import Option
from ..segments.languages import LANGUAGE, languages
from .arguments import Argument

if TYPE_CHECKING:
    from .questions import Asker
    from .selection import Selection

# What the user wants. The menus and the first help page have this order.
CHOOSING = "Choose the recordings"
ALIGNING = "Make TextGrids from a text"
TRACKING = "Get a right pitch track"
ANNOTATING = "Find accents and tones, and measure them"
FITTING = "Fit a model"
COMPARING = "Choose among the models"
EDITING = "Check and correct by pointing"
TIERS = "Go on from a fit or its edited tiers"
STUDIES = "Compare conditions in a production study"
DRAWING = "Draw a figure"
STIMULI = "Make sounds for listeners"
TREES = "Run a model over a prosodic tree"
MORE = "Do more with a folder"
UPKEEP = "Check, update or remove pyf0"
TASKS = (
    CHOOSING,
    ALIGNING,
    TRACKING,
    ANNOTATING,
    FITTING,
    COMPARING,
    EDITING,
    TIERS,
    STUDIES,
    DRAWING,
    STIMULI,
    TREES,
    MORE,
    UPKEEP,
)


class Menu(NamedTuple):
    """Where a form stands: with the `classes` that are selected, under New or Study a folder, or in an editor."""

    window: str
    classes: tuple[str, ...] = ()


def selections(*choices: Sequence[str]) -> tuple[Menu, ...]:
    """Return a menu for every combination of one class from each of the `choices`. "" stands for none."""
    combinations: list[tuple[str, ...]] = [()]
    for classes in choices:
        combinations = [(*earlier, name) if name else earlier for earlier in combinations for name in classes]
    return tuple(Menu("Objects", classes) for classes in combinations if classes)


SOUND, F0 = ("Sound", "LongSound"), ("Pitch", "PitchTier")
WITH_SOUND = selections(SOUND, ("", *F0), ("", "TextGrid"))
WITH_RECORDING = (*WITH_SOUND, *selections(F0, ("", "TextGrid")))
WITH_TEXTGRID = selections(("", *SOUND), ("", *F0), ("TextGrid",))
NEW, STUDY = Menu("New"), Menu("Study")  # Study a folder stands under Open, under New and with any selection
SOUND_EDITOR, TEXTGRID_EDITOR = Menu("SoundEditor"), Menu("TextGridEditor")


class Browse(NamedTuple):
    """How a path is asked for when its field is left empty."""

    kind: Literal["folder", "read", "write"]
    title: str
    suggestion: str = ""
    ending_from: str = ""  # the name of a field; only if that has a value is the path asked for


@dataclass(frozen=True)
class OptionField:
    """An option or argument in a form. The values of several fields of one name are joined with commas."""

    option: Option  # its `label` is a name, perhaps with a hint in brackets
    values: Mapping[str, str] | None = None  # for a menu: what each choice gives; "" gives nothing
    ticks: tuple[str, str] | None = None  # for a box: what it gives when unticked and when ticked
    browse: Browse | None = None
    side: Literal["", "left", "right"] = ""  # two numbers share a row
    is_word: bool = False  # it is passed by its place, not by its name
    is_box_for_a_value: bool = False  # so that messages do not call the option by its label
    has_comment: bool = False  # its help stands above it


def field(
    of: Option | Argument, label: str = "", help: str = "", default: Any = None, **details: Any
) -> OptionField:
    """Return a field, with another `help` or `default` than the option's if the form calls for it."""
    option: Option = of if isinstance(of, Option) else Option(of.name, str, None, of.help, choices=of.choices)
    if option.kind is bool:
        details.setdefault("ticks", ("0", "") if option.default else ("", "1"))
    default = option.default if default is None else default
    return OptionField(
        replace(option, label=label or option.label, help=help or option.help, default=default), **details
    )


def menu(name: str, label: str, help: str, values: Mapping[str, str], default: str = "") -> OptionField:
    """Return a menu whose choices are worded for people. One with the name "command" chooses the command."""
    return OptionField(
        Option(name, str, default or next(iter(values)), help, choices=tuple(values), label=label), values
    )


def box(name: str, label: str, help: str, unticked: str = "", ticked: str = "") -> OptionField:
    """Return a ticked box that gives a value to an option which is no switch."""
    return OptionField(
        Option(name, bool, True, help, label=label), ticks=(unticked, ticked), is_box_for_a_value=True
    )


_COMMON_LANGUAGES = (
    "English",
    "Mandarin",
    "Dutch",
    "French",
    "German",
    "Japanese",
    "Spanish",
)  # head the list
# A form cannot know the user's files. A field with one of these values is asked about after OK (choices.py).
TO_CHOOSE = tuple(f"(choose {what})" for what in ("a tier", "tiers", "a fit", "a file", "a folder"))
CHOOSE_TIER, CHOOSE_TIERS, CHOOSE_FIT, CHOOSE_FILE, CHOOSE_FOLDER = TO_CHOOSE


def choice_of(
    name: str, label: str, help: str, usual: str = "found automatically", kind: str = CHOOSE_TIER
) -> OptionField:
    """Return a menu of the `usual` value, and of choosing among what the user has."""
    return menu(name, label, help, {usual: "", kind.strip("()") + " after OK": kind})


def language_choices(unset: str) -> dict[str, str]:
    names = [*_COMMON_LANGUAGES, *sorted(language.names[0] for language in languages())]
    return {unset: ""} | {name: name for name in names}


def language_menu(help: str, unset: str = "not given", label: str = "Language") -> OptionField:
    return menu(LANGUAGE.name, label, help, language_choices(unset))


def named(options: Sequence[Option], name: str) -> Option:
    return next(option for option in options if option.name == name)


def fits_in_a_field(option: Option) -> bool:
    """Return whether a field can show the default and the choices as they are."""
    if option.kind is bool:
        return option.default is not None
    texts = [default_text(option), *option.choices]
    return all(text.isprintable() and text == " ".join(text.split()) for text in texts) and all(
        option.choices
    )


def default_text(option: Option) -> str:
    if isinstance(option.default, list | tuple):
        return ",".join(map(str, option.default))
    return "" if option.default is None else str(option.default)


def pitch_range(unset: str = "automatic") -> tuple[OptionField, OptionField]:
    label = f"Pitch range (Hz, 0 = {unset})"
    explanation = (
        "give a floor (left) if the track drops an octave, and a top (right) if it jumps one. Keep the top well "
        "above the highest F0. The editors' own pitch settings are not used"
    )
    return (
        OptionField(Option("pitch_floor", float, None, explanation, low=1, label=label), side="left"),
        OptionField(Option("pitch_top", float, None, "", low=1, label=label), side="right"),
    )


PITCH_RANGE, FITTED_PITCH_RANGE = pitch_range(), pitch_range("as fitted")
STIMULUS_FOLDER = OptionField(
    Option("output", str, None, "where the stimuli go", label="Folder (empty = browse)"),
    browse=Browse("folder", "Choose a folder for the stimuli"),
)
LANGUAGE_OF_TEXTS = language_menu(
    "it says how sounds form syllables. With it, a Sound that has no selected TextGrid is aligned to the text "
    "NAME.txt beside its file"
)


@dataclass(frozen=True, kw_only=True)
class Form:
    """A command in Praat's menus, with its form, its script and its help page. With no `fields` it runs at once."""

    title: str
    script: str  # the stem of its file
    command: str  # as in the shell, with any model and flags; "" if Python is not called
    task: str
    menus: Sequence[Menu]
    about: str  # for its help page; blank lines part the paragraphs
    fields: Sequence[OptionField] = ()
    comment: str = ""  # a line at the top of the form
    has_more_options: bool = True
    copies: Literal["", "selection", "whole"] = ""  # in an editor: the part that the command is given
    added_model: str = ""  # the model of another package that it is for
    praat_code: str = ""  # runs in place of the command
    asks: bool = False  # that code opens a window of its own
    # Asks what depends on the selected objects or on files, and returns more words for the command, as in a shell.
    questions: Callable[[Asker, Selection], list[str]] | None = None

    @property
    def file(self) -> str:
        return f"{self.script}.praat"
