"""Telling a library that this computer cannot load from a fault in pyf0."""

from __future__ import annotations

import re

_WINDOWS_FAILURE = re.compile(r"DLL load failed|\.dll\b|WinError (126|1114)\b", re.IGNORECASE)
_ANY_FAILURE = re.compile(
    r"cannot load library|Could not find module|Error loading|sndfile library not found|dlopen\(|"
    r"cannot open shared object|WinError (126|193|1114)\b"
)


def _causes(error: BaseException) -> list[BaseException]:
    """numpy and scipy wrap the system's own words in pages of advice."""
    chain = [error]
    while isinstance(cause := chain[-1].__cause__ or chain[-1].__context__, (ImportError, OSError)):
        if cause in chain:
            break
        chain.append(cause)
    return chain


def loading_problem(error: BaseException) -> str | None:
    """The cause and the remedy, if `error` says that another package is missing or cannot be loaded."""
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
