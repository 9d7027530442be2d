"""The windows that ask for a continuum, with the selected objects' own names, tiers and values."""

from __future__ import annotations

from typing import Any

from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.spelling import flag_of
from ..fitting.files import open_fit
from ..stimuli.experiment import DISCRIMINATION, IDENTIFICATION
from ..stimuli.offered_ranges import items_of, ranges_of
from . import forms
from .choices import shared_tiers
from .parsing import split
from .questions import Asker, Question, box, menu, text
from .selection import Group, Selection

_STEPS = [str(count) for count in (3, 5, 7, 9, 11, 13)]
_REPETITIONS = [str(count) for count in (1, 2, 3, 5, 10)]
_USUAL_RESPONSES = ("statement,question", "question,statement", "early,late", "weak,strong", "A,B")
_MAKE, _ADD = "Make them", "Vary more"  # Praat cuts longer ones off


def renditions_in(selection: Selection, start_from: str = "upper") -> list[Group]:
    """Return the two ends of a continuum. The first gives the voice."""
    groups = sorted(selection.groups(), key=lambda group: group.first.id, reverse=start_from == "lower")
    if len(groups) == 1 and groups[0].sound and groups[0].pitch:
        groups = [groups[0]._replace(pitch=None), groups[0]._replace(sound=None, grid=None)]
    if len(groups) != 2:
        raise Pyf0Error(
            f"A continuum takes two renditions, and the selection has {len(groups)}. Select two Sounds with "
            "different names, or a Sound and a PitchTier. A TextGrid belongs to the Sound of its name."
        )
    return groups


def fit_in(selection: Selection, model: str | None = None, encoding: str | None = None) -> Fit:
    group = selection.only_group()
    if group.grid is None or group.sound is None:
        raise Pyf0Error("Select the original Sound together with the TextGrid of its fit.")
    return open_fit(group.grid.path, model, {}, encoding, [])


def _differing_parts(first: str, second: str) -> list[str]:
    """Return what tells two names apart as responses: tone2,tone3 for s1_ma_tone2 and s1_ma_tone3."""
    parts = [name.split("_") for name in (first, second)]
    own = [" ".join(part for part in one if part not in other) for one, other in (parts, parts[::-1])]
    return [",".join(own)] if all(own) else []


def listener_rows(responses: list[str]) -> list[Question]:
    tasks = {words.replace(",", " / "): words for words in (*responses, *_USUAL_RESPONSES)}
    return [
        menu("steps", "Number of steps", _STEPS, "7"),
        menu("responses", "Listeners answer", tasks | {"same / different (pairs)": ""}),
        text("own", "Or your own answers (with commas)"),
        menu("repetitions", "Times each is played", _REPETITIONS, "5"),
        text("more", "More options"),
    ]


def continuum_words(ask: Asker, answers: dict[str, Any], **options: Any) -> list[str]:
    """Return the command's words, and ask for a folder if need be. What the user typed comes last, and so counts."""
    options = {
        "steps": answers["steps"],
        "experiment": IDENTIFICATION if answers["responses"] else DISCRIMINATION,
        "responses": answers["own"] or answers["responses"],
        "repetitions": answers["repetitions"],
        "output": options.get("output") or ask.path("folder", "Choose a folder for the stimuli"),
    } | options
    given = [flag_of(name) + f"={value}" * (value is not True) for name, value in options.items() if value]
    return [*given, *split(answers["more"])]


def lining_up_rows(selection: Selection) -> list[Question]:
    """Return the question of how two renditions are lined up, if they have tiers or texts."""
    groups = selection.groups()
    if len(groups) == 2 and all(group.grid for group in groups):
        return [
            menu("tier", "Line the two up by", {"the finest tier that matches": ""} | shared_tiers(selection))
        ]
    files = [group.sound.file for group in groups if group.sound and group.sound.file]
    if any(file.with_suffix(".txt").is_file() for file in files):
        return [menu("language", "Language of the texts", forms.language_choices("do not use the texts"))]
    return []


def ask_between(ask: Asker, selection: Selection) -> list[str]:
    upper, lower = renditions_in(selection)
    voices = {group.name: place for group, place in ((upper, "upper"), (lower, "lower")) if group.sound}
    rows: list[Question | str] = [
        f"The melody goes in equal steps between {upper.first.title} and {lower.first.title}.",
        menu("start_from", "Voice and first step", voices),
        *lining_up_rows(selection),
        box("register", "They are by different speakers"),
        box("durations", "Change the durations too"),
        *listener_rows(_differing_parts(upper.name, lower.name) if lower.sound else []),
    ]
    answers = ask.window("Continuum between two", rows, [_MAKE])
    names = ("start_from", "tier", "language", "register", "durations")
    return continuum_words(ask, answers, **{name: answers.get(name) for name in names})


def _ask_item(ask: Asker, fit: Fit, question: str) -> tuple[str, dict[str, str]]:
    """Return the title of the item that the user wants to vary, and its ranges."""
    items = items_of(fit)
    places = {item.title: place for place, item in enumerate(items)}
    item = items[ask.window("Continuum along a fit", [menu("item", question, places)], ["Next"])["item"]]
    ranges = ranges_of(fit, item)
    if not ranges:
        raise Pyf0Error(f"There is no room to change {item.title}. Choose another.")
    return f"For {item.title}. In a range of your own, a timing is in seconds.", ranges


def ask_along(ask: Asker, selection: Selection) -> list[str]:
    fit = fit_in(selection)
    title, ranges = _ask_item(ask, fit, "What changes")
    rows: list[Question | str] = [
        title,
        menu("vary", "Change its", ranges),
        text("typed", "Or your own range (FROM:TO)"),
        *listener_rows([]),
    ]
    answers = ask.window("Continuum along a fit", rows, [_MAKE, _ADD])
    vary = f"{answers['vary'].partition('=')[0]}={answers['typed']}" if answers["typed"] else answers["vary"]
    if answers["button"] == _MAKE:
        return continuum_words(ask, answers, vary=vary)
    title, ranges = _ask_item(ask, fit, "What changes as well")
    rows = [title, menu("vary", "Change its", ranges), menu("steps", "Number of steps", _STEPS)]
    second = ask.window("Continuum along a fit", [*rows, "You get every combination of the two."], [_MAKE])
    return continuum_words(
        ask, answers, vary=f"{vary},{second['vary']}", steps=f"{answers['steps']},{second['steps']}"
    )
