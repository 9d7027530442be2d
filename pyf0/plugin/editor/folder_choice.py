"""What an output folder has to check: a model's fits, drafted tones, or the F0 alone."""

from __future__ import annotations

from pathlib import Path

from ...annotation.checking import annotated_files
from ...annotation.tables import SUMMARY
from ...commands.questions import Asker, Question, menu
from ...core.errors import Pyf0Error
from ...corpus.checked_tracks import WITHOUT_MODEL, tracked_files
from ...corpus.checking import Entry, read_summary, summary_of
from ...corpus.corrected_tones import ANNOTATE
from ...corpus.fits import PITCH
from ...corpus.readings import SUMMARIZE
from ...corpus.record import Record
from ...models import get_model, model_names

_NOT_UPDATED = {
    SUMMARIZE: "Compare conditions",
    "comparison": "Compare models",
}


def _offers(output: Path) -> dict[str, str]:
    """Return the labels of the folder's runs by what a user would call them, the latest first."""
    runs = list(Record(output)["plans"])
    # A folder that was copied without its record has fits and no runs.
    labels = dict.fromkeys([*reversed(runs), *model_names()])
    offers: dict[str, str] = {}
    for label in labels:
        if label in model_names() and summary_of(output, label).is_file():
            offers[f"The {get_model(label).title} fits"] = label
        elif label in WITHOUT_MODEL:
            offers.setdefault("The accents and tones" if label == ANNOTATE else "The pitch alone", label)
    return offers


def chosen_run(output: Path, asker: Asker) -> str:
    """Return the label of the run to check: a model, or a command. The user is asked if there are several."""
    if not output.is_dir():
        raise Pyf0Error(f"{output}: No such folder. Give the folder that has your results.")
    offers = _offers(output)
    if not offers:
        raise Pyf0Error(
            f"{output}: There is nothing to check here yet. First find accents and tones, fit a model or "
            "compare conditions. Merge any shards."
        )
    if len(offers) == 1:
        return next(iter(offers.values()))
    rows: list[Question | str] = [
        menu("run", "What to check", offers),
        "You can correct the pitch whichever you choose.",
    ]
    return str(asker.window("Check recordings", rows)["run"])


def files_of(output: Path, label: str) -> tuple[list[Entry], int]:
    """Return a run's files from worst to best, and how many failed."""
    if label == ANNOTATE:
        tracked, n_failed = tracked_files(output, label)
        by_name = {entry.name: entry for entry in tracked}
        annotated = [each for each in annotated_files(output) if each.name in by_name]
        entries = [by_name[each.name]._replace(review=each.review) for each in annotated]
        if not entries:
            raise Pyf0Error(f'{output}: No tones were found here. See the column "error" of {SUMMARY}.')
        return entries, n_failed + len(tracked) - len(entries)
    if label in WITHOUT_MODEL:
        return tracked_files(output, label)
    return read_summary(summary_of(output, label))[1:]


def remaining_steps(output: Path) -> list[str]:
    """Say which of the folder's tables follow the corrections by themselves, and which need a new run."""
    runs = Record(output)["plans"]
    current = [
        "tones" if label == ANNOTATE else label
        for label in runs
        if label in (PITCH, ANNOTATE, *model_names())
    ]
    told = [f"The {' and '.join(current)} tables in {output} are up to date."] if current else []
    return told + [
        f"Choose {title} again, so that its results have your corrections."
        for label, title in _NOT_UPDATED.items()
        if label in runs
    ]
