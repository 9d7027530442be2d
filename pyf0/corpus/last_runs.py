"""What the last run into a folder was given, so that its tables can be made again after corrections."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ..core.version import VERSION
from ..formats.files import write_text
from ..runtime.workers import Failure
from .discovery import Job
from .keeping import STATE_FOLDER
from .speakers import Speaker


@dataclass(frozen=True)
class LastRun:
    """`suffix` names a shard. `failures` holds the message of each job that failed, by its name."""

    model: str
    suffix: str
    settings: dict[str, Any]
    jobs: list[Job]
    failures: dict[str, str]


def _folder(output: Path) -> Path:
    return output / STATE_FOLDER / "runs"


def remember_run(
    output: Path,
    model: str,
    suffix: str,
    settings: dict[str, Any],
    jobs: Sequence[Job],
    results: Sequence[Any],
) -> None:
    failures = {
        job.name: result.message
        for job, result in zip(jobs, results, strict=True)
        if isinstance(result, Failure)
    }
    content = {"version": VERSION, "output": output, "model": model, "suffix": suffix, "settings": settings}
    text = json.dumps(
        content | {"jobs": list(map(asdict, jobs)), "failures": failures}, default=os.path.abspath
    )
    write_text(_folder(output) / f"{model}{suffix}.run", text)


def _read(path: Path, output: Path) -> LastRun | None:
    def found(name: str | None) -> Any:
        """Recordings may have been moved together with the output folder."""
        if name is None or Path(name).exists():
            return name and Path(name)
        try:
            moved = Path(os.path.normpath(output / os.path.relpath(name, content["output"])))
        except ValueError:  # on another drive
            return Path(name)
        return moved if moved.exists() else Path(name)

    def job_of(values: dict[str, Any]) -> Job:
        paths = {name: found(values[name]) for name in ("source", "pitch", "sound")}
        speaker = values["speaker"] and Speaker(
            **values["speaker"] | {"notes": tuple(values["speaker"]["notes"])}
        )
        values = values | paths | {"labels": tuple(map(found, values["labels"])), "speaker": speaker}
        return Job(**values)

    try:
        content = json.loads(path.read_bytes())
        jobs = list(map(job_of, content["jobs"]))
        run = LastRun(content["model"], content["suffix"], content["settings"], jobs, content["failures"])
        return run if content["version"] == VERSION else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def forget_runs(output: Path, model: str, suffix: str, settings: dict[str, Any]) -> None:
    """A new run outdates all but its fellow shards. Should it be stopped, its records must not join theirs."""
    for last in last_runs(output).get(model, []):
        is_fellow = last.suffix != suffix and last.suffix.partition("-of-")[2] == suffix.partition("-of-")[2]
        if not is_fellow or last.settings != json.loads(json.dumps(settings)):
            (_folder(output) / f"{model}{last.suffix}.run").unlink(missing_ok=True)


def last_runs(output: Path) -> dict[str, list[LastRun]]:
    """For each model, the last finished run or its shards."""
    runs: dict[str, list[LastRun]] = {}
    for path in sorted(_folder(output).glob("*.run")):
        if run := _read(path, output):
            runs.setdefault(run.model, []).append(run)
    return runs


def present_recordings(output: Path, model: str) -> dict[str, Path]:
    """Each recording by its name, where it is now."""
    return {job.name: job.recording for run in last_runs(output).get(model, []) for job in run.jobs}
