"""A continuum's folder. A new run takes the place of an earlier one, unless something may rest on that."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np

from ...core.errors import Pyf0Error
from ...core.labels import Row
from ...core.options import Settings
from ...core.praat_spelling import encode_for_praat
from ...core.tiers import Annotation
from ...corpus.keeping import STATE_FOLDER, careful_writing, is_unchanged, withdraw, written_in
from ...formats.files import change_file, check_not_in_use, is_one_of, replacing, write_text
from ...formats.praat_text import format_pitch_tier, format_textgrid
from ...formats.tables import write_table
from .continuum_figure import draw_continuum
from .experiment import Place, experiment_of, format_experiment, trial_rows
from .moved_tiers import moved_tiers
from .rendering import Stimulus

TABLE = "stimuli.tsv"
_STIMULUS = re.compile(r"(.+?)(_\d+of\d+){1,2}\.(wav|PitchTier|TextGrid)")
_OTHER_OUTPUT = re.compile(
    r"(stimuli|trials|frames)\.(tsv|xlsx)|continuum(\.page\d+)?\.png|\w+\.ExperimentMFC"
)
_ARCHIVE = "earlier-"
_LITTER = re.compile(rf"\..*|~\$.*|Thumbs\.db|desktop\.ini|{_ARCHIVE}\d+")


def experiment_file(settings: Settings) -> str:
    return f"{settings['experiment']}.ExperimentMFC"


def _earlier_run(folder: Path) -> list[Path]:
    written = written_in(folder)
    if not any(_STIMULUS.fullmatch(path.name) for path in written):
        return []
    return [path for path in written if _STIMULUS.fullmatch(path.name) or _OTHER_OUTPUT.fullmatch(path.name)]


def check_inputs(folder: Path, inputs: Sequence[Path]) -> None:
    if folder.exists() and not folder.is_dir():
        raise Pyf0Error(f"{folder}: This is a file. Give a folder for the stimuli.")
    for path in _earlier_run(folder):
        if is_one_of(path, inputs):
            raise Pyf0Error(
                f"{path}: This input belongs to the continuum that would be replaced. Give another -o."
            )


def _stems(files: Sequence[str]) -> set[str]:
    return {found[1] for found in map(_STIMULUS.fullmatch, files) if found}


def _why_kept(folder: Path, earlier: Sequence[Path], names: Sequence[str]) -> str:
    """Listeners' answers mean nothing without the stimuli, and they can be in any file that pyf0 did not write."""
    if _stems([path.name for path in earlier]) != _stems([f"{name}.wav" for name in names]):
        return "it is of another recording"
    for path in earlier:
        if not is_unchanged(path):
            return f"{path.name} was edited"
    ours = {*written_in(folder), folder / STATE_FOLDER}
    for path in sorted(folder.iterdir()):
        if path not in ours and not _LITTER.fullmatch(path.name) and path.exists():
            is_newer = path.stat().st_mtime >= min(own.stat().st_mtime for own in earlier)
            if is_newer:
                return f"{path.name} may hold listeners' answers to it"
    return ""


def _clear(folder: Path, names: Sequence[str]) -> list[str]:
    """Take the earlier run out of the way, and say where it went."""
    earlier = _earlier_run(folder)
    for path in earlier:
        check_not_in_use(path)
    notes = []
    if earlier and (reason := _why_kept(folder, earlier, names)):
        archive = next(path for n in count(1) if not (path := folder / f"{_ARCHIVE}{n}").exists())
        archive.mkdir()
        for path in earlier:
            change_file(path, partial(path.rename, archive / path.name))
        notes.append(f"The earlier continuum was moved to {archive}, since {reason}.")
    for path in earlier:
        withdraw(path)
    return notes


def _frame_rows(names: Mapping[Place, str], stimuli: Mapping[Place, Stimulus]) -> Iterator[Row]:
    for place, stimulus in stimuli.items():
        frames = np.column_stack([stimulus.expected.times, stimulus.expected.hz, stimulus.realised.hz])
        for time, intended, realised in frames[stimulus.expected.voiced].tolist():
            yield {"stimulus": names[place], "time": time, "intended_hz": intended, "realised_hz": realised}


def write_continuum(
    folder: Path,
    names: Mapping[Place, str],
    stimuli: Mapping[Place, Stimulus],
    rows: Sequence[Row],
    annotation: Annotation | None,
    settings: Settings,
) -> list[str]:
    """Returns notes."""
    from ...praat.sounds import write_wav

    notes = _clear(folder, list(names.values()))
    with careful_writing() as claim:
        for place, stimulus in stimuli.items():
            with replacing(claim(folder / f"{names[place]}.wav")) as file:
                write_wav(stimulus.sound, file)
            write_text(claim(folder / f"{names[place]}.PitchTier"), format_pitch_tier(stimulus.intended))
            if annotation is not None:
                tiers = moved_tiers(annotation, stimulus.moved, stimulus.sound.xmax)
                write_text(claim(folder / f"{names[place]}.TextGrid"), format_textgrid(tiers))
        write_table(claim(folder / TABLE), rows)
        write_table(claim(folder / "trials.tsv"), trial_rows(names, settings))
        write_table(claim(folder / "frames.tsv"), _frame_rows(names, stimuli))
        with replacing(claim(folder / experiment_file(settings))) as file:
            file.write_bytes(encode_for_praat(format_experiment(experiment_of(names, settings))))
        draw_continuum(stimuli, annotation, lambda ending: claim(folder / f"continuum{ending}"))
    return notes
