"""Choose a study: its recordings, texts, conditions and folder of results."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from ...core.errors import Pyf0Error, describe
from ...core.tiers import fold
from ...corpus import name_parts as parts
from ...corpus.chosen_study import ChosenStudy, save_study, stored_study
from ...corpus.recent_folders import last_checked_folder, last_output
from ...fitting.methods import counted
from ...formats.conditions import read_conditions
from ...formats.texts import read_sentences
from ...segments.languages import languages
from ..questions import Asker, Question, box, menu

_ROLES = {
    "the speaker": parts.SPEAKER,
    "the sentence or word": parts.ITEM,
    "the repetition": parts.REPETITION,
    "question or statement": parts.TYPE,
    "the tone": parts.TONE,
    "the focus": parts.FOCUS,
    "another condition": parts.CONDITION,
    "nothing": parts.NOTHING,
}
_BROWSE, _BROWSE_TEXTGRIDS = "browse", "browse TextGrids"
_TABLE_SUFFIXES = (".txt", ".csv", ".tsv", ".xlsx", ".ods")
_MOST_TRIED = 12  # files that are read to see whether they are a list or a table
_MOST_PARTS = 12  # menus that fit in a window
_NEXT, _BACK, _DONE = "Next", "Back", "Done"
_HAN = re.compile("[\u4e00-\u9fff]")
_KANA = re.compile("[\u3040-\u30ff]")
_ENGLISH = re.compile(r"\b(the|and|you|with|this|that)\b", re.I)


def some_of(levels: Sequence[str], width: int = 24) -> str:
    """Return as many of the levels as fit, with dots if there are more."""
    shown = list(levels)
    while len(shown) > 1 and len(", ".join(shown)) > width:
        shown.pop()
    return ", ".join(shown)[:width] + "..." * (len(shown) < len(levels))


def _files_that(study: ChosenStudy, reads: Callable[[Path], object]) -> list[Path]:
    """Return the study's loose files that `reads` finds something in."""
    stems = {job.source.stem for job in study.jobs} | {"README", "readme"}
    files = [path for path in sorted(study.recordings.iterdir()) if path.suffix.lower() in _TABLE_SUFFIXES]
    found = []
    for path in [path for path in files if path.stem not in stems and path.name[0] not in ".~"][:_MOST_TRIED]:
        try:
            with warnings.catch_warnings(record=True):
                found += [path] * bool(reads(path))
        except (Pyf0Error, OSError):
            continue
    return found


def _sentences_of(study: ChosenStudy) -> dict[str, str]:
    return read_sentences(study.sentences, None, []) if study.sentences else {}


def _guessed_language(study: ChosenStudy) -> str:
    labels = (each.label for tier in study.tiers.values() for each in getattr(tier, "intervals", ()))
    text = " ".join([*_sentences_of(study).values(), *labels])
    if _KANA.search(text):
        return "Japanese"
    return "Mandarin" if _HAN.search(text) else "English" if _ENGLISH.search(text) else ""


def _proposed(recordings: Path) -> ChosenStudy:
    """Return the study that these recordings have, in the folder that holds the user's work, or else a new one."""
    beside = recordings.parent / f"{recordings.name}_results"
    results = last_checked_folder(recordings) or last_output(recordings) or beside
    known = stored_study(results)
    if known and (known.recordings == recordings or not known.recordings.is_dir()):
        return replace(known, recordings=recordings)
    return ChosenStudy(recordings, beside if known else results)  # that folder is another study's


def _choices(first: str, found: Sequence[Path | None], browse: str) -> dict[str, str]:
    return {first: ""} | {path.name: str(path) for path in found if path} | {browse: _BROWSE}


def _ask_for_files(ask: Asker, study: ChosenStudy, fault: str) -> ChosenStudy:
    names = [job.name for job in study.jobs]
    tables = _files_that(study, lambda path: read_conditions(path, names)[names[0]])
    lists = _files_that(study, lambda path: path not in tables and read_sentences(path, None, []))
    n_labelled = sum(any(path.exists() for path in job.labels) for job in study.jobs)
    if not study.roles and not fault:
        sentences = next(iter(lists), None) if n_labelled < len(names) else None
        study = replace(study, sentences=sentences, table=next(iter(tables), None))
        study = replace(study, language=_guessed_language(study))
    spoken = {"not listed, or not needed": "", "another, with my dictionary...": _BROWSE}
    spoken |= {name: name for name in sorted(language.names[0] for language in languages())}
    texts = _choices("none, or beside the sounds", [*lists, study.sentences], "in a list elsewhere...")
    texts |= {f"TextGrids in {study.textgrids.name}": str(study.textgrids)} if study.textgrids else {}
    texts |= {"TextGrids in another folder...": _BROWSE_TEXTGRIDS}
    found = f"{counted(len(names), 'recording')}, {n_labelled or 'none'} with a TextGrid"
    rows: list[Question | str] = [
        fault or f"The folder {study.recordings.name} has {found}.",
        menu("language", "Language", spoken, study.language or _BROWSE * bool(study.dictionary)),
        "Words, syllables and accents need TextGrids, or a text to make them from. Whole recordings need neither.",
        menu("texts", "What was said", texts, str(study.textgrids or study.sentences)),
        "Conditions come from the file names, or from a table with a row for each recording.",
        menu(
            "table",
            "Table of conditions",
            _choices("none", [*tables, study.table], "elsewhere..."),
            str(study.table),
        ),
    ]
    said = ask.window("Choose a study", rows, [_NEXT])

    def path(answer: str, title: str) -> Path | None:
        return ask.path("read", title) if answer == _BROWSE else Path(answer) if answer else None

    has_dictionary = said["language"] == _BROWSE
    dictionary = path(_BROWSE * has_dictionary, "Choose the dictionary")
    textgrids: Path | None
    if said["texts"] == _BROWSE_TEXTGRIDS:
        sentences, textgrids = None, ask.path("folder", "Choose the folder of TextGrids")
    elif said["texts"] == str(study.textgrids):
        sentences, textgrids = None, study.textgrids
    else:
        sentences, textgrids = path(said["texts"], "Choose the list of sentences"), None
    return replace(
        study,
        language="" if has_dictionary else said["language"],
        dictionary=dictionary,
        sentences=sentences,
        textgrids=textgrids,
        table=path(said["table"], "Choose the table of conditions"),
    )


def _fault_in(study: ChosenStudy) -> str:
    if study.sentences and not (study.language or study.dictionary):
        return "To align the list of sentences, pyf0 needs their language."
    try:
        _sentences_of(study), study.table_columns
    except (Pyf0Error, OSError) as error:
        return describe(error)
    return ""


def _ask_for_roles(ask: Asker, study: ChosenStudy) -> ChosenStudy:
    given = list(map(fold, study.table_columns))
    roles = (
        dict(study.roles)
        if study.roles_hold
        else parts.guessed_roles(study.parts, _sentences_of(study), given)
    )
    varying = [part for part in study.parts if len(part.levels) > 1][:_MOST_PARTS]
    if varying:
        rows: list[Question | str] = [f"A name such as {study.jobs[0].name} has parts. Say what each is."]
        rows += [f"The table already gives {some_of(list(study.table_columns), 36)}."] * bool(given)
        rows += [
            menu(part.title, f"{part.title} ({some_of(part.levels)})", _ROLES, roles[part.title])
            for part in varying
        ]
        said = ask.window("What do the names say?", rows, [_NEXT])
        roles |= {part.title: said[part.title] for part in varying}
    return replace(study, roles=roles)


def description(study: ChosenStudy) -> list[str]:
    """Return lines that show how the first, the last and the most unusual name are read, and what that gives."""
    if not study.conditions:
        return ["The recordings have no conditions."]
    columns = list(study.conditions.items())[: _MOST_PARTS // 2]
    rarest = min(range(len(study.jobs)), key=lambda row: _commonness(study, row))
    lines = []
    for row in dict.fromkeys([0, rarest, len(study.jobs) - 1]):
        levels = ",  ".join(f"{name} = {cells[row]}" for name, cells in columns)
        lines.append(f"{study.jobs[row].name}:   {levels}")
    lines.append("In all:")
    for name, cells in columns:
        distinct = sorted(set(cells))
        lines.append(f"      {name} ({len(distinct)}):  {some_of(distinct, 36)}")
    return lines + ["All recordings count as one speaker's."] * (not study.condition(parts.SPEAKER))


def _commonness(study: ChosenStudy, row: int) -> tuple[bool, int]:
    """Order the recordings so that one with a part too few, or else the longest name, comes first."""
    return all(part.cells[row] != parts.LACKING for part in study.parts), -len(study.jobs[row].name)


def _results_fault(study: ChosenStudy) -> str:
    other = stored_study(study.results)
    if other and other.recordings != study.recordings and other.recordings.is_dir():
        return f"That folder holds the study {other.recordings.name}. Choose another folder."
    if study.results == study.recordings:
        return "That is the folder of the recordings. Choose another folder."
    return ""


def _confirmed(ask: Asker, study: ChosenStudy) -> tuple[ChosenStudy, bool]:
    while True:
        fault = _results_fault(study)
        where = [f"Results go to {study.results}.", *[fault] * bool(fault)]
        elsewhere = box("elsewhere", "Put the results elsewhere", bool(fault))
        said = ask.window("Is this right?", [*description(study), *where, elsewhere], [_DONE, _BACK])
        if said["button"] == _BACK or not (fault or said["elsewhere"]):
            return study, said["button"] == _DONE
        study = replace(study, results=ask.path("folder", "Choose a folder for the results").resolve())


def choose_study(ask: Asker, asks_again: bool = True) -> ChosenStudy:
    """Ask for a folder and all about it, and store the answers. Unless it `asks_again`, a known study just opens."""
    folder = ask.path("folder", "Choose the folder of recordings").resolve()
    study = stored_study(folder) or _proposed(folder)
    if asks_again or not study.roles_hold:
        return settle(ask, study)
    return _kept(ask, study)


def _kept(ask: Asker, study: ChosenStudy) -> ChosenStudy:
    save_study(study)
    ask.forget()
    return study


def settle(ask: Asker, study: ChosenStudy) -> ChosenStudy:
    """Ask all about a study, with what it has as the defaults, and store it."""
    is_right, fault = False, ""
    while not is_right:
        study = _ask_for_files(ask, study, fault)
        if not (fault := _fault_in(study)):
            study, is_right = _confirmed(ask, _ask_for_roles(ask, study))
    return _kept(ask, study)
