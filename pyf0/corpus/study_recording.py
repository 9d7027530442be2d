"""One recording as it was aligned and corrected in a study's folder."""

from __future__ import annotations

from pathlib import Path

from ..core.options import Settings, resolve
from ..fitting.inputs import INPUT_OPTIONS, Recording
from .aligned_jobs import with_earlier_alignments
from .discovery import find_jobs
from .earlier_work import with_study_work
from .plans import identified, with_settings
from .readings import load_corrected
from .record import Record


def load_from_study(sound: Path, textgrid: Path | None, folder: Path, options: Settings) -> Recording:
    """Read a sound with the work that `folder` holds on it. Input options that are set come before those of its fit."""
    given = {o.name: options[o.name] for o in INPUT_OPTIONS if options.get(o.name) not in (None, o.default)}
    settings = {**resolve(INPUT_OPTIONS, given), "given": list(given), "fits": None}
    record = Record(folder)
    jobs = identified(with_settings(find_jobs([sound], textgrid=textgrid), settings), None)
    job = with_study_work(with_earlier_alignments(jobs, [record]), record, None)[0]
    return load_corrected(job).recording
