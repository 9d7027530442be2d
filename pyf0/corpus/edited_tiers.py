"""Taking in the values that the user has changed in a fit's TextGrid, in the output folder."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from ..core.errors import Pyf0Error, blaming, warn
from ..core.fit import Fit
from ..core.shapes import FitParameters
from ..core.support import checksum as checksum_of_values
from ..core.support import without_support
from ..fitting.files import open_fit
from ..fitting.inputs import read_annotation
from ..fitting.objects import full_annotation
from ..formats.files import is_one_of, read_text, write_text
from ..formats.praat_text import format_textgrid, parse_textgrid
from ..models import get_model, model_names
from .corrections import REJECTED, Check, Correction, Identity, free_path, save_check, stored_corrections
from .job import Job
from .output_folder import OutputFolder
from .record import Record

_TAKEN_IN = "The values that you changed here were taken in. In the {} tables, the fit is marked as edited."


def _changed_grids(record: Record, jobs: Sequence[Job]) -> Iterator[tuple[str, str, str]]:
    """Yield each fit's TextGrid that is not as it was written or last seen, with its recording's name and checksum."""
    models = model_names()
    for grid, entry in list(record["files"].items()):
        label, _, name = entry["owner"].partition("/")
        if grid.endswith(".TextGrid") and label in (*models, "comparison"):
            now = record.checksum(record.folder / grid)
            if now not in ("", entry.get("seen"), *entry["checksums"]):
                result = record["results"].get(entry["owner"])
                yield grid, name, result["made_from"]["recording"] if result else ""
    if not record["files"]:  # the folder was copied without its hidden record
        for job in jobs:
            for grid in (f"{job.name}.{model}.TextGrid" for model in models):
                if (record.folder / grid).is_file() and not is_one_of(record.folder / grid, job.inputs):
                    yield grid, job.name, ""


def _edited_fit(grid: Path, fit: Fit) -> Fit | None:
    """Return the fit with the values in `grid`, or None if they are those that were written there."""
    model, tiers = get_model(fit.model), read_annotation(grid, [])
    written = read_annotation(parse_textgrid(format_textgrid(full_annotation(fit)), []), [])
    with blaming(grid):
        values = model.from_tiers(tiers, {})
    if checksum_of_values(model, values) != checksum_of_values(model, model.from_tiers(written, {})):
        return replace(fit, parameters=FitParameters(without_support(model, values)), support_checksum="")
    now, then = ([tier for tier in each.tiers if not model.owns(tier.name)] for each in (tiers, written))
    if now != then:
        warn(
            ["Only the model's tiers are taken from here. Change your own in the recording's TextGrid."], grid
        )
    return None


def _as_correction(
    record: Record, grid: Path, name: str, recording: str, stored: Sequence[Correction]
) -> Correction | None:
    """Return the edit in a TextGrid, with the path of the stored check that it replaces, if there is one."""
    fit = open_fit(grid.with_suffix(".json"), None, {}, None, [])
    edited = _edited_fit(grid, fit) if fit.measured and fit.settings else None
    if edited is None:
        return None
    whose = Identity(recording, fit.settings.get("channel"), name, fit.source)
    result = record["results"].get(f"{fit.model}/{name}", {})
    used = [record.folder / path for path in result.get("used", ())]
    rivals = [
        each
        for each in stored
        if each.model == fit.model
        and (each.path in used or (each.of.recording, each.of.channel, each.of.name) == whose[:3])
    ]
    path, verdict = free_path(record.folder, name, fit.model), ""
    if rivals:
        path, earlier = rivals[0].path, rivals[0].check()
        verdict = REJECTED if earlier.verdict == REJECTED else ""
        if _is_other_edit(earlier, fit) and path.stat().st_mtime > grid.stat().st_mtime:
            return None  # of two edits that do not build on each other, the later counts
    return Correction(path, record.checksum(grid), fit.model, whose, Check(edited, True, verdict))


def _is_other_edit(check: Check, written: Fit) -> bool:
    model = get_model(written.model)
    values = (checksum_of_values(model, fit.parameters) for fit in (check.fit, written))
    return check.is_edited and len(set(values)) > 1


def pending_edits(record: Record, jobs: Sequence[Job]) -> Iterator[tuple[str, Correction]]:
    """Yield each output TextGrid whose values were changed and not yet taken in, with its edit."""
    changed = list(_changed_grids(record, jobs))
    stored = stored_corrections(record) if changed else []
    for name, recording_name, recording in changed:
        grid = record.folder / name
        try:
            if grid.stat().st_size and (
                edit := _as_correction(record, grid, recording_name, recording, stored)
            ):
                yield name, edit
        except Pyf0Error as error:
            warn([f"Your changes to {name} are not in the tables. {error}"])


def take_in_edits(folder: OutputFolder, jobs: Sequence[Job]) -> None:
    """Save the pending edits as corrections, before anything can replace their files."""
    for name, edit in pending_edits(folder, jobs):
        grid = folder.folder / name
        if edit.path.is_file():
            written = open_fit(grid.with_suffix(".json"), None, {}, None, [])
            if _is_other_edit(replace(edit, unsaved=None).check(), written):
                names = (edit.path.with_suffix(f".replaced-{number}.json") for number in count(1))
                write_text(next(path for path in names if not path.exists()), read_text(edit.path))
        save_check(edit.path, edit.of, edit.check())
        entry = folder["files"].get(name, {"owner": "kept", "checksums": []})
        folder.change(files={name: entry | {"seen": edit.checksum}})
        warn([_TAKEN_IN.format(edit.model)], folder.path / name)
