"""Where each form stands in Praat's menus, and setup.praat, which puts it there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...commands import forms as declared
from ...commands.forms import NEW, STUDY, Form, Menu
from .script_text import HEADER, quoted

STUDY_SUBMENU, STUDY_IN_OPEN = "Study a folder", "pyf0: study a folder"
_SUBMENUS_OF_OBJECTS = {
    declared.FITTING: "Fit a model",
    declared.COMPARING: "Fit a model",
    declared.TIERS: "Use edited tiers",
    declared.STIMULI: "Make stimuli",
    declared.TREES: "Your own model",
}
_SUBMENUS_OF_A_STUDY = dict.fromkeys((declared.TIERS, declared.DRAWING, declared.MORE), "More")
_DEEPEST = 2  # Praat nests the menu of a button no further


class Submenu(NamedTuple):
    title: str
    entries: list[Form | Submenu]


def _grouped(forms: Sequence[Form], menu: Menu, titles: dict[str, str]) -> list[Form | Submenu]:
    """Return the forms of a menu, with those of the tasks in `titles` gathered in submenus."""
    entries: list[Form | Submenu] = []
    submenus: dict[str, Submenu] = {}
    for form in (form for form in forms if menu in form.menus):
        title = titles.get(form.task)
        if title is None:
            entries.append(form)
            continue
        if title not in submenus:
            submenus[title] = Submenu(title, [])
            entries.append(submenus[title])
        submenus[title].entries.append(form)
    return entries


def outline(forms: Sequence[Form], menu: Menu) -> list[Form | Submenu]:
    """Return what a menu shows, in its order."""
    if menu == STUDY:
        return sorted(_grouped(forms, menu, _SUBMENUS_OF_A_STUDY), key=lambda each: isinstance(each, Submenu))
    if menu != NEW and not set(menu.classes) & {*declared.SOUND, *declared.F0, "TextGrid"}:
        return _grouped(forms, menu, {})
    entries = _grouped(forms, menu, _SUBMENUS_OF_OBJECTS)
    upkeep = [each for each in entries if isinstance(each, Form) and each.task == declared.UPKEEP]
    work = [each for each in entries if each not in upkeep]
    return [*work, Submenu(STUDY_SUBMENU, outline(forms, STUDY)), *upkeep]


def entry_title(form: Form) -> str:
    return form.title + "..." * (bool(form.fields) or form.asks or bool(form.questions))


def _rows(entries: Sequence[Form | Submenu], depth: int) -> Iterator[tuple[str, int, str]]:
    """Give the title, depth and script of each entry. A submenu that would lie too deep follows a line instead."""
    for entry in entries:
        if isinstance(entry, Form):
            yield entry_title(entry), depth, entry.file
        elif depth < _DEEPEST:
            yield entry.title, depth, ""
            yield from _rows(entry.entries, depth + 1)
        else:
            yield f"-- pyf0 {entry.title} --", depth, ""
            yield from _rows(entry.entries, depth)


def _menu_lines(menu: Menu, entries: list[Form | Submenu]) -> Iterator[str]:
    if menu.classes:
        start = "Add action command: " + ", ".join(f'"{name}", 0' for name in (*menu.classes, "", "")[:3])
        earlier = ['""']
        for title, depth, file in _rows([Submenu("pyf0 -", entries)], 0):
            text = quoted(title)
            while text in earlier:
                text = (
                    text[:-1] + ' "'
                )  # an equal title would replace the other command, even in another submenu
            yield f"{start}, {text}, {earlier[-1]}, {depth}, {quoted(file)}"
            earlier.append(text)
    elif menu in (NEW, STUDY):
        name, heading = ("New", "pyf0") if menu == NEW else ("Open", STUDY_IN_OPEN)
        for title, depth, file in _rows([Submenu(heading, entries)], 0):
            yield f'Add menu command: "Objects", "{name}", {quoted(title)}, "", {depth}, {quoted(file)}'
    else:
        for title, _, file in _rows(entries, 0):
            yield f'Add menu command: "{menu.window}", "Edit", {quoted("pyf0: " + title)}, "", 0, {quoted(file)}'


def setup_script(forms: Sequence[Form]) -> str:
    """Return the script that registers the forms, in their order, and does nothing else."""
    menus = dict.fromkeys(menu for form in forms for menu in form.menus)
    parts = ("\n".join(_menu_lines(menu, outline(forms, menu))) for menu in menus)
    return HEADER + "\n" + "\n\n".join(parts) + "\n"
