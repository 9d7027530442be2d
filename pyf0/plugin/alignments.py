"""What Praat asks while the user checks a folder's alignments, one recording at a time."""

from __future__ import annotations

from pathlib import Path

from ..core.aligned import WRONG_TEXT
from ..core.errors import Pyf0Error, suggest
from ..core.lists import first_few
from ..corpus.corrected_labels import ALIGN, AlignedGrid, StoredLabels, aligned_grids, take_in_labels
from ..corpus.corrections import ACCEPTED, EDITED, UNCHECKED
from ..corpus.fits import bring_up_to_date
from ..corpus.output_folder import OutputFolder
from ..corpus.plans import last_plan
from ..corpus.record import Record
from ..fitting.inputs import read_annotation
from ..formats.files import read_text
from ..formats.praat_text import format_textgrid
from ..models import model_names
from .exchange import Answer, Request

_STEPS = {"previous": -1, "next": 1, "accept": 1}


def _place_of(grids: list[AlignedGrid], name: str) -> int:
    names = [grid.of.name for grid in grids]
    if name in names:
        return names.index(name)
    if not name:
        return next((place for place, grid in enumerate(grids) if grid.review == UNCHECKED), 0)
    if name.isdecimal() and 1 <= int(name) <= len(names):
        return int(name) - 1
    raise Pyf0Error(f'"{name}" is none of the {len(names)} aligned recordings. {suggest(name, names)}')


def _save(stored: StoredLabels, grid: AlignedGrid, shown: Path, is_accepted: bool) -> None:
    """Save the TextGrid that Praat has shown, if the user changed or accepted it."""
    now, before = (format_textgrid(read_annotation(path, [])) for path in (shown, grid.path))
    if now != before:
        stored.save(grid, EDITED, now)
    elif is_accepted and grid.review == UNCHECKED:
        stored.save(grid, ACCEPTED, read_text(grid.path))


def _open(grids: list[AlignedGrid], place: int, sound: Path, answer: Answer) -> None:
    grid = grids[place]
    labels = read_annotation(grid.path, [])
    answer.sound_file(sound, labels.end - labels.start)
    answer.object(read_text(grid.path), grid.path.stem)
    answer.do("request", grid.of.name)
    answer.do("title", f"{place + 1} of {len(grids)}: {grid.of.name}")
    doubt = f" It does not seem to say this text ({WRONG_TEXT})." * grid.has_wrong_text
    answer.do("state", f"Confidence {grid.confidence:.2f}, {grid.review}.{doubt}")


def _finish(folder: OutputFolder, grids: list[AlignedGrid], answer: Answer) -> None:
    reviews = [grid.review for grid in grids]
    counts = ", ".join(f"{reviews.count(review)} {review}" for review in (EDITED, ACCEPTED, UNCHECKED))
    answer.tell([f"Of {len(grids)} alignments: {counts}. All is saved."])
    for model in (label for label in list(folder["plans"]) if label in model_names()):
        answer.tell(bring_up_to_date(folder, model) or [f"The {model} tables are up to date."])
    answer.tell(["Run a summary, comparison or training again, and it will use your changes."])


def check_alignments(request: Request, answer: Answer) -> None:
    """Save the recording that was open, and open the one that the button leads to."""
    path, (action, name) = Path(request.words[0]).expanduser(), request.words[1:]
    if not aligned_grids(Record(path)):
        raise Pyf0Error(f"{path}: Nothing was aligned here. Choose the output folder of an alignment.")
    with OutputFolder.locked(path) as folder:
        stored = take_in_labels(folder)
        sounds = {job.name: job.recording for job in last_plan(folder, ALIGN, with_checksums=False)}
        grids = [grid for grid in aligned_grids(folder) if grid.of.name in sounds]
        lost = [grid for grid in grids if folder.checksum(sounds[grid.of.name]) != grid.of.recording]
        message = (
            f"The sounds of {first_few([grid.of.name for grid in lost])} were moved or changed since they were "
            "aligned. Align again to check them."
        )
        if len(lost) == len(grids):
            raise Pyf0Error(message)
        answer.tell([message] if lost and action == "start" else [])
        grids = [grid for grid in grids if grid not in lost]
        # By what the aligner found, so that the order stays as the user goes through them.
        grids.sort(key=lambda grid: (not grid.is_flagged, grid.confidence, grid.of.name))
        place = _place_of(grids, name)
        if request.objects:
            _save(stored, grids[place], request.objects[0].path, action == "accept")
        place = max(place + _STEPS.get(action, 0), 0)
        if action == "stop" or place == len(grids):
            _finish(folder, grids, answer)
        else:
            _open(grids, place, sounds[grids[place].of.name], answer)
