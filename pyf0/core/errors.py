"""What pyf0 raises and warns with."""

from __future__ import annotations

import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from .libraries import loading_problem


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
    """The first line outside pyf0, which is the one that a warning should show."""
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
    """An error whose message starts with its file."""
    error = Pyf0Error(message)
    error.__dict__["blamed"] = True
    return error


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Put the name of a file in front of the errors raised inside, unless it is there already."""
    try:
        yield
    except Pyf0Error as error:
        if not str(source) or getattr(error, "blamed", False):
            raise
        named = type(error)(f"{source}: {error}")
        named.__dict__["blamed"] = True
        raise named from None


@contextmanager
def loading() -> Iterator[None]:
    """Around the import of a package with compiled code."""
    try:
        yield
    except (ImportError, OSError) as error:
        problem = None if isinstance(error, Pyf0Error) else loading_problem(error)
        if problem:
            raise LibraryError(problem) from error
        raise


def describe(error: BaseException) -> str:
    """One plain line for any failure, including those that pyf0 did not foresee."""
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
        return "Out of memory. Use fewer --jobs, or cut the recording into parts."
    return f"A fault in pyf0 ({type(error).__name__}: {error}). Please report it with this input."
