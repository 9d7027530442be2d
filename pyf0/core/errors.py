"""The errors and warnings of pyf0, and a plain message for any other failure."""

from __future__ import annotations

import difflib
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import PurePath

from .spelling import spelt


class Pyf0Error(Exception):
    """Something that the user can mend. The message gives the cause and the remedy."""


class UsageError(Pyf0Error):
    """A wrong call: an unknown model or option, or a value outside its range."""


class LibraryError(Pyf0Error, ImportError):
    """A package that pyf0 needs cannot be loaded on this computer."""

    blamed = True  # no input file is at fault


class FileInUse(Pyf0Error, PermissionError):
    """Windows lets nobody replace, rename or delete a file that Excel or a player has open."""

    blamed = True


class Pyf0Warning(UserWarning):
    """An input was repaired or a value was clamped."""


def warn(notes: Iterable[str], source: object = "") -> None:
    for note in notes:
        warnings.warn(f"{source}: {note}" if source else note, Pyf0Warning, stacklevel=_callers_level())


def _callers_level() -> int:
    """Return the first line outside pyf0, which is the one that a warning should show."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "pyf0":
        level, frame = level + 1, frame.f_back
    return level


def suggest(word: str, known: Iterable[str]) -> str:
    """End a message about an unknown name with the nearest known one and the full list."""
    names = list(known)
    by_lower = {name.lower(): name for name in names}
    nearest = difflib.get_close_matches(word.lower(), by_lower, n=1)
    hint = f'Did you mean "{by_lower[nearest[0]]}"? ' if nearest else ""
    return hint + (f"Choose from: {', '.join(names)}." if names else "There are none.")


def already_blamed(message: str) -> Pyf0Error:
    """Return an error whose message starts with its file."""
    error = Pyf0Error(message)
    error.__dict__["blamed"] = True
    return error


def with_source(source: object, error: Exception) -> str:
    """Return an error's message after the name of its file, which is given once."""
    return f"{source}: " + str(error).removeprefix(f"{PurePath(str(source)).name}: ")


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Put the name of a file in front of the errors raised inside, unless it is there already."""
    try:
        yield
    except Pyf0Error as error:
        if not str(source) or getattr(error, "blamed", False):
            raise
        named = type(error)(with_source(source, error))
        named.__dict__["blamed"] = True
        raise named from None


@contextmanager
def loading() -> Iterator[None]:
    """Turn a failed import of another package into a LibraryError that gives the remedy."""
    try:
        yield
    except (ImportError, OSError) as error:
        problem = None if isinstance(error, Pyf0Error) else loading_problem(error)
        if problem:
            raise LibraryError(problem) from error
        raise


def describe(error: BaseException) -> str:
    """Return one plain line for any failure, including those that pyf0 did not foresee."""
    if isinstance(error, Pyf0Error):
        return str(error)
    if problem := loading_problem(error):
        return problem
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        if isinstance(error, PermissionError):
            return f"{where}{error.strerror or error}. Close it if it is open elsewhere, and check its permissions."
        return f"{where}{error.strerror or error}. Check the path, its permissions and the free space."
    if isinstance(error, MemoryError):
        return f"Out of memory. Give a lower {spelt('jobs')}, or cut the recording into parts."
    return f"A fault in pyf0 ({type(error).__name__}: {error}). Please report it with this input."


_WINDOWS_FAILURE = re.compile(r"DLL load failed|\.dll\b|WinError (126|1114)\b", re.IGNORECASE)
_ANY_FAILURE = re.compile(
    r"cannot load library|Could not find module|Error loading|sndfile library not found|dlopen\(|"
    r"cannot open shared object|WinError (126|193|1114)\b"
)


def _causes(error: BaseException) -> list[BaseException]:
    """Return the error and those that caused it. numpy and scipy wrap the system's own words in pages of advice."""
    chain = [error]
    while isinstance(cause := chain[-1].__cause__ or chain[-1].__context__, (ImportError, OSError)):
        if cause in chain:
            break
        chain.append(cause)
    return chain


def loading_problem(error: BaseException) -> str | None:
    """Return the cause and the remedy, if `error` says that another package is missing or cannot be loaded."""
    if isinstance(error, ImportError):
        is_ours = (error.name or "").partition(".")[0] == "pyf0"
        if is_ours or str(error).startswith("cannot import name"):
            return None
    elif not (isinstance(error, OSError) and not error.filename and _ANY_FAILURE.search(str(error))):
        return None
    from_windows = [cause for cause in _causes(error) if _WINDOWS_FAILURE.search(str(cause))]
    lines = str(from_windows[-1] if from_windows else error).strip().splitlines() or [type(error).__name__]
    problem = f"A library that pyf0 needs cannot be loaded ({lines[0].rstrip('.')})."
    if from_windows:
        return (
            f"{problem} Most likely this computer lacks the Microsoft Visual C++ Redistributable. "
            "Install it from https://aka.ms/vs/17/release/vc_redist.x64.exe and try again."
        )
    return f"{problem} Install pyf0 again."
