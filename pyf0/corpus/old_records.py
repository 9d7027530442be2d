"""Reading what pyf0 0.1 and 0.2 kept in an output folder, as the sections of today's record."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.lists import group_by
from ..formats.files import checksum, digest_of

STATE_FOLDER = ".pyf0"
_OLD_FOLDERS = ("checksums", "runs", "shards", "speakers", "comparison")  # the last held the speakers' voices
_OLD_FILES = ("*.round", "update.*", "updating.lock", "tracks/*.track")


def rows_file(label: str, name: str) -> str:
    """Return where one recording's rows of the tables are kept. Every version has kept them there."""
    return f"{STATE_FOLDER}/{label}/{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:24]}.record"


def moved_along(path: str, old_folder: str, folder: Path) -> Path:
    """Return where a recording is now. It may have been moved or copied together with its output folder."""
    if old_folder != str(folder):
        with suppress(ValueError):  # on another drive
            moved = Path(os.path.normpath(folder / os.path.relpath(path, old_folder)))
            if moved.exists():
                return moved
    return Path(path)


def _read(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _inputs(job: dict[str, Any]) -> list[str]:
    return list(filter(None, dict.fromkeys([job["source"], job["pitch"], job["sound"], *job["labels"]])))


def _made_from(run: dict[str, Any], job: dict[str, Any], old: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Return what an old result was made from. Its one signature tells whether the inputs are the same."""
    paths = [moved_along(name, run["output"], folder) for name in _inputs(job)]
    now = [checksum(path) if path.is_file() else "" for path in paths]
    speaker = job["speaker"] and job["speaker"] | {"n_used": 0}
    basis = [
        run["version"],
        run["settings"],
        list(zip(_inputs(job), now, strict=True)),
        old.get("corrections"),
    ]
    signature = hashlib.sha256(json.dumps(basis + [speaker] * bool(speaker), sort_keys=True).encode())
    return {
        "version": run["version"],
        "settings": digest_of(run["settings"], speaker),
        "inputs": now if signature.hexdigest() == old.get("signature") else [],
        "corrections": sorted(old.get("corrections", [])),
        "recording": old.get("recording", ""),
        "channel": run["settings"].get("channel"),
    }


def _add_results(sections: dict[str, Any], path: Path, folder: Path) -> None:
    label, old, own = path.parent.name, _read(path), path.relative_to(folder).as_posix()
    outputs = old.get("outputs", {})
    first = next(iter(outputs), "")
    stems = [first[:end] for end, sign in enumerate(first) if sign == "."]
    name = next((stem for stem in stems if rows_file(label, stem) == own), None)
    if name is None:
        return
    owner = f"{label}/{name}"
    for output, written in (outputs | {own: checksum(path)}).items():
        # compare wrote over the files of fit, which must not pass for the fit's.
        is_there = (folder / output).is_file() and checksum(folder / output) == written
        if is_there or output not in sections["files"] or _is_edited_fit(sections, output, label, folder):
            sections["files"][output] = {"owner": owner, "checksums": [written]}
    made_from = {"recording": old.get("recording", ""), "channel": None}
    sections["results"][owner] = {"made_from": made_from, "files": [*outputs, own], "used": []}


def _is_edited_fit(sections: dict[str, Any], output: str, label: str, folder: Path) -> bool:
    path = folder / output
    is_known = path.is_file() and checksum(path) in sections["files"][output]["checksums"]
    return label != "comparison" and not is_known


def _add_plan(sections: dict[str, Any], model: str, runs: list[dict[str, Any]], folder: Path) -> None:
    if len(runs) != int(runs[0]["suffix"].partition("-of-")[2] or 1):
        return  # the recordings of the missing shards are not known
    jobs = {job["name"]: job | {"settings": 0} for run in runs for job in run["jobs"]}
    sections["plans"][model] = {
        "folder": runs[0]["output"],
        "settings": [runs[0]["settings"]],
        "jobs": [jobs[name] for name in (sorted(jobs) if len(runs) > 1 else jobs)],
    }
    for run in runs:
        for job in run["jobs"]:
            owner = f"{model}/{job['name']}"
            made_from = _made_from(run, job, _read(folder / rows_file(model, job["name"])), folder)
            if job["name"] in run["failures"]:
                sections["failures"][owner] = {
                    "made_from": made_from,
                    "message": run["failures"][job["name"]],
                }
            elif owner in sections["results"]:
                sections["results"][owner]["made_from"] = made_from


def read_old_records(folder: Path) -> dict[str, dict[str, Any]]:
    state = folder / STATE_FOLDER
    sections: dict[str, dict[str, Any]] = defaultdict(dict)
    for stamp in state.glob("checksums/*.sha256"):
        sections["files"][stamp.stem] = {"owner": "", "checksums": [stamp.read_text("ascii", "replace")]}
    for path in sorted(state.glob("*/*.record"), key=lambda path: path.parent.name != "comparison"):
        _add_results(sections, path, folder)
    runs = filter(None, map(_read, sorted(state.glob("runs/*.run"))))
    for model, own in group_by(runs, lambda run: run["model"]).items():
        _add_plan(sections, model, own, folder)
    for path in state.glob("*.round"):
        sections["progress"] |= {f"{path.stem} {key}": value for key, value in _read(path).items()}
    return sections


def remove_old_records(folder: Path) -> None:
    """Remove what `read_old_records` has read, once it is saved in today's form."""
    state = folder / STATE_FOLDER
    for name in _OLD_FOLDERS:
        shutil.rmtree(state / name, ignore_errors=True)
    for pattern in _OLD_FILES:
        for path in state.glob(pattern):
            path.unlink(missing_ok=True)
