"""A continuum's folder. It holds the newest continuum, and each earlier one whole in a subfolder."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

import numpy as np

from ..core.labels import Row
from ..core.options import Settings, pick
from ..core.praat_spelling import encode_for_praat
from ..core.tiers import Annotation
from ..corpus.output_folder import NewFiles, OutputFolder
from ..formats.files import digest_of
from ..formats.praat_text import format_pitch_tier, format_textgrid
from ..formats.tables import plain_cell
from .continuum_figure import draw_continuum
from .experiment import EXPERIMENT_OPTIONS, Place, experiment_of, format_experiment, trial_rows
from .moved_tiers import moved_tiers
from .rendering import Stimulus
from .stimulus_names import ARCHIVE, free_stem, samples_digest, tag_notes

TABLE = "stimuli.tsv"
_OWNER = "continuum/"
# pyf0 0.2 did not record which command wrote a file.
_OLD_OUTPUT = re.compile(
    r".+_\d+of\d+\.(wav|PitchTier|TextGrid)"
    r"|(stimuli|trials|frames)\.(tsv|xlsx)|continuum(\.page\d+)?\.png|\w+\.ExperimentMFC"
)


def experiment_file(settings: Settings) -> str:
    return f"{settings['experiment']}.ExperimentMFC"


def _names(stem: str, places: Sequence[Place]) -> dict[Place, str]:
    """Such as rise_03of11."""
    counts = max(places)
    return {
        place: stem + "".join(f"_{step:0{len(str(n))}}of{n}" for step, n in zip(place, counts, strict=True))
        for place in places
    }


def _digest(stimuli: Mapping[Place, Stimulus], values: Mapping[Place, Row]) -> str:
    """Return a digest of all that a name stands for: the sound, and the values that answers are joined to."""
    return digest_of(
        [samples_digest(stimulus.sound.values[0]) for stimulus in stimuli.values()],
        [{name: plain_cell(value) for name, value in row.items()} for row in values.values()],
    )


def _present_continuum(folder: OutputFolder) -> list[str]:
    """Return the names of the files of the continuum that was written last."""
    owners = {name: folder.owner_of(name) for name in folder["files"]}
    return [
        name
        for name, owner in owners.items()
        if (owner or "").startswith(_OWNER) or (owner == "" and _OLD_OUTPUT.fullmatch(name))
    ]


def _move_earlier_aside(folder: OutputFolder, owner: str) -> list[str]:
    """Keep the present continuum, unless it is the same again. Listeners may have heard it. Returns notes."""
    earlier = _present_continuum(folder)
    if all(folder.owner_of(name) == owner and folder.is_unchanged(name) for name in earlier):
        return []
    archive = next(name for n in count(1) if not (folder.path / (name := f"{ARCHIVE}{n}")).exists())
    folder.move(earlier, archive)
    return [f"The earlier continuum was moved to {folder.path / archive}, with its tables and experiment."]


def _frame_rows(names: Mapping[Place, str], stimuli: Mapping[Place, Stimulus]) -> Iterator[Row]:
    for place, stimulus in stimuli.items():
        frames = np.column_stack([stimulus.expected.times, stimulus.expected.hz, stimulus.realised.hz])
        for time, intended, realised in frames[stimulus.expected.voiced].tolist():
            yield {"stimulus": names[place], "time": time, "intended_hz": intended, "realised_hz": realised}


def _write_step(files: NewFiles, name: str, stimulus: Stimulus, annotation: Annotation | None) -> None:
    from ..praat.sounds import write_wav

    write_wav(stimulus.sound, files.path(f"{name}.wav"))
    files.text(f"{name}.PitchTier", format_pitch_tier(stimulus.intended))
    if annotation is not None:
        tiers = moved_tiers(annotation, stimulus.moved, stimulus.sound.xmax)
        files.text(f"{name}.TextGrid", format_textgrid(tiers))


def write_continuum(
    folder: OutputFolder,
    recording_name: str,
    stimuli: Mapping[Place, Stimulus],
    cells: Mapping[Place, Row],
    annotation: Annotation | None,
    settings: Settings,
) -> tuple[list[Row], list[str]]:
    """Name the stimuli and write them. Returns the table, which has their `cells` after the names, and notes."""
    # To ExperimentMFC a comma parts two sounds.
    usual = re.sub(r"[^\w-]", "_", recording_name).lstrip("-") or "step"
    digest, places = _digest(stimuli, cells), list(stimuli)
    stem = free_stem(folder, usual, digest, lambda stem: _names(stem, places).values())
    names = _names(stem, places)
    rows = [{"stimulus": name, "file": f"{name}.wav", **cells[place]} for place, name in names.items()]
    owner = f"{_OWNER}{stem}/{digest}/{digest_of(pick(EXPERIMENT_OPTIONS, settings))}"
    with folder.new_files().being_written() as files:
        for place, stimulus in stimuli.items():
            _write_step(files, names[place], stimulus, annotation)
        files.table(TABLE, rows)
        files.table("trials.tsv", trial_rows(names, settings))
        files.table("frames.tsv", _frame_rows(names, stimuli))
        experiment = format_experiment(experiment_of(names, settings))
        files.path(experiment_file(settings)).write_bytes(encode_for_praat(experiment))
        draw_continuum(stimuli, annotation, lambda ending: files.path(f"continuum{ending}"))
    folder.check_places(files)
    notes = _move_earlier_aside(folder, owner)
    folder.publish(owner, files)
    return rows, [*notes, *tag_notes(usual, stem)]
