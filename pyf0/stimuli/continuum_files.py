"""A continuum's files and picture. Its folder holds the newest continuum, and each earlier one in a subfolder."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path

import numpy as np

from ..core.labels import Row
from ..core.model import Trace
from ..core.options import Settings, pick
from ..core.praat_spelling import encode_for_praat
from ..core.tier_names import SYLLABLE_TIERS, WORD_TIERS
from ..core.tiers import Annotation
from ..corpus.output_folder import NewFiles, OutputFolder
from ..formats.files import digest_of
from ..formats.praat_text import format_pitch_tier, format_textgrid
from ..formats.tables import plain_cell
from ..pictures.content import as_shown, styled
from ..pictures.layout import COLOURS, Panel, Picture
from ..pictures.style import style_of
from .experiment import EXPERIMENT_OPTIONS, Place, experiment_of, format_experiment, trial_rows
from .rendering import Stimulus, moved_tiers
from .stimulus_names import ARCHIVE, free_stem, playable_name, samples_digest, tag_notes

_FIRST, _LAST = COLOURS[1], COLOURS[0]

TABLE, TRIALS = "stimuli.tsv", "trials.tsv"
_OWNER = "continuum/"
# pyf0 0.2 did not record which command wrote a file.
_OLD_OUTPUT = re.compile(
    r".+_\d+of\d+\.(wav|PitchTier|TextGrid)"
    r"|(stimuli|trials|frames)\.(tsv|xlsx)|continuum(\.page\d+)?\.png|\w+\.ExperimentMFC"
)


def _colour(share: float) -> str:
    first, last = (np.array(list(bytes.fromhex(colour[1:]))) for colour in (_FIRST, _LAST))
    return "#" + bytes(np.rint(first + share * (last - first)).astype(int).tolist()).hex()


def _panel(stimuli: Mapping[Place, Stimulus], title: str) -> Panel:
    """Draw the steps on the original's time axis, where those with other durations can be compared."""
    traces = []
    for index, stimulus in enumerate(stimuli.values()):
        old, new = stimulus.timing
        times, colour = np.interp(stimulus.expected.times, new, old), _colour(index / (len(stimuli) - 1))
        name = {0: "first step", len(stimuli) - 1: "last step"}.get(index, "")
        traces.append(
            (Trace("" if index else "tracked again", times, stimulus.realised.hz, "dots"), "#999999")
        )
        traces.append((Trace(name, times, stimulus.expected.hz, "thin"), colour))
    return Panel("F0 (Hz)", sorted(traces, key=lambda trace: trace[0].style != "dots"), 3, title=title)


def continuum_picture(stimuli: Mapping[Place, Stimulus], annotation: Annotation | None) -> Picture:
    """Return the steps' melodies. With two parameters, the first and the last step of the second have a panel each."""
    panels = []
    for rest in dict.fromkeys([min(stimuli)[1:], max(stimuli)[1:]]):
        own = {place: stimulus for place, stimulus in stimuli.items() if place[1:] == rest}
        panels.append(_panel(own, f"step_2 = {rest[0]}" if rest else ""))
    original = next(iter(stimuli.values())).timing[0]
    tiers = annotation.all_usual(WORD_TIERS, SYLLABLE_TIERS)[:1] if annotation else []
    return Picture("", float(original[0]), float(original[-1]), panels, tiers=tuple(map(as_shown, tiers)))


def draw_continuum(
    stimuli: Mapping[Place, Stimulus], annotation: Annotation | None, path_for: Callable[[str], Path]
) -> None:
    from ..pictures.figure import draw

    style = style_of({})
    draw(styled(continuum_picture(stimuli, annotation), style), style, ".png", path_for)


def experiment_file(settings: Settings) -> str:
    return f"{settings['experiment']}.ExperimentMFC"


def _names(stem: str, places: Sequence[Place]) -> dict[Place, str]:
    """Return the name of each stimulus, such as rise_03of11."""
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
    usual = playable_name(recording_name).lstrip("-") or "step"
    digest, places = _digest(stimuli, cells), list(stimuli)
    stem = free_stem(folder, usual, digest, lambda stem: _names(stem, places).values())
    names = _names(stem, places)
    rows = [{"stimulus": name, "file": f"{name}.wav", **cells[place]} for place, name in names.items()]
    owner = f"{_OWNER}{stem}/{digest}/{digest_of(pick(EXPERIMENT_OPTIONS, settings))}"
    with folder.new_files().being_written() as files:
        for place, stimulus in stimuli.items():
            _write_step(files, names[place], stimulus, annotation)
        files.table(TABLE, rows)
        files.table(TRIALS, trial_rows(names, settings))
        files.table("frames.tsv", _frame_rows(names, stimuli))
        experiment = format_experiment(experiment_of(names, settings))
        files.path(experiment_file(settings)).write_bytes(encode_for_praat(experiment))
        draw_continuum(stimuli, annotation, lambda ending: files.path(f"continuum{ending}"))
    folder.check_places(files)
    notes = _move_earlier_aside(folder, owner)
    folder.publish(owner, files)
    return rows, [*notes, *tag_notes(usual, stem)]
