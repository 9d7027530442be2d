"""Before a run: taking in output TextGrids that the user has edited, and following renamed recordings."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..core.errors import Pyf0Error, blaming, warn
from ..core.fit import Fit
from ..core.shapes import FitParameters
from ..core.support import checksum as checksum_of_values
from ..core.support import without_support
from ..fitting.files import open_fit
from ..fitting.inputs import read_annotation
from ..fitting.objects import full_annotation
from ..formats.files import checksum, is_one_of, read_text, write_text
from ..formats.praat_text import format_textgrid, parse_textgrid
from ..models import get_model
from .corrections import CHECK_ENDING, FOLDER, REJECTED, TRACK_ENDING, Check, Corrections, set_aside
from .discovery import Job
from .records import recording_as_fitted, was_written


def _edited_fit(grid: Path, fit: Fit) -> Fit | None:
    """The fit with the values in `grid`, unless they are the ones that were written there."""
    model, tiers = get_model(fit.model), read_annotation(grid, [])
    written = read_annotation(parse_textgrid(format_textgrid(full_annotation(fit)), []), [])
    with blaming(grid):
        values = model.from_tiers(tiers, {})
    if checksum_of_values(model, values) != checksum_of_values(model, model.from_tiers(written, {})):
        return replace(fit, parameters=FitParameters(without_support(model, values)), support_checksum="")
    if [tier for tier in tiers.tiers if not model.owns(tier.name)] != [
        tier for tier in written.tiers if not model.owns(tier.name)
    ]:
        warn(
            ["Only the model's tiers are taken from here. Change your own in the recording's TextGrid."], grid
        )
    return None


def _take_in(output: Path, model: str, job: Job, grid: Path) -> None:
    stored, written = Corrections(output, job.name), grid.with_suffix(".json")
    fit = open_fit(written, None, {}, None, [])
    edited = _edited_fit(grid, fit) if fit.measured and fit.settings else None
    if edited is None:
        return
    earlier, path = stored.check(model), stored.check_path(model)
    if earlier and earlier.is_edited and path.stat().st_mtime > written.stat().st_mtime:
        # The TextGrid does not build on the stored edit, so the later of the two counts.
        if path.stat().st_mtime > grid.stat().st_mtime:
            return
        set_aside(path)
    recording = recording_as_fitted(output, job.name, model, job.recording)
    verdict = REJECTED if earlier and earlier.verdict == REJECTED else ""
    stored.save_check(Check(recording, edited, True, verdict))
    warn(
        [
            f"The values that you changed here were taken in. In the {model} tables, the fit is marked as edited."
        ],
        grid,
    )


def take_in_textgrids(output: Path, model: str, jobs: Sequence[Job]) -> None:
    for job in jobs:
        name = f"{job.name}.{model}.TextGrid"
        grid = output / name
        if not (grid.is_file() and grid.with_suffix(".json").is_file() and job.recording.is_file()):
            continue
        if was_written(output, job, name) or is_one_of(grid, job.inputs):
            continue
        try:
            _take_in(output, model, job, grid)
        except Pyf0Error as error:
            warn([f"Your changes to {name} are not in the tables. {error}"])


def follow_renamed(output: Path, model: str, corpus: Sequence[Job]) -> None:
    """A recording is "x" when fitted alone and "anna/x" in its corpus, and keeps its corrections as either."""
    names, by_stem = {job.name for job in corpus}, defaultdict(list)
    for job in corpus:
        by_stem[job.name.rpartition("/")[2]].append(job)
    root = output / FOLDER
    for ending in (TRACK_ENDING, f".{model}{CHECK_ENDING}"):
        for path in sorted(root.rglob(f"*{ending}")):
            name = path.relative_to(root).as_posix().removesuffix(ending)
            for job in [] if name in names else by_stem[name.rpartition("/")[2]]:
                if _is_made_for(path, job):
                    _move(path, root / f"{job.name}{ending}")
                    break


def _is_made_for(path: Path, job: Job) -> bool:
    try:
        return bool(json.loads(path.read_bytes())["recording"] == checksum(job.recording))
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _move(path: Path, new: Path) -> None:
    """Moved and not copied, so that no outdated twin stays behind."""
    if not new.exists():
        write_text(new, read_text(path))
        path.unlink(missing_ok=True)
