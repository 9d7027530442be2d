"""A continuum of stimuli on one recording, with an experiment that plays them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, cast

import numpy as np

from ..core.arguments import FilePath, OptionValue, PitchSource, SoundSource, Source, TextGridSource
from ..core.errors import Pyf0Error, UsageError, blaming, warn
from ..core.fit import Fit
from ..core.keywords import takes_options
from ..core.labels import Row
from ..core.options import Option, Settings, pick, resolve
from ..core.results import Rows
from ..core.spelling import spelt
from ..core.units import to_semitones
from ..core.unused import unmet_notes, unused_notes
from ..core.utterance import Utterance
from ..corpus.aligned_jobs import load_in_study
from ..corpus.output_folder import OutputFolder
from ..fitting.contours import dense_contour, described_times
from ..fitting.files import open_fit
from ..fitting.given_f0 import OWN_CONTOUR
from ..fitting.inputs import INPUT_OPTIONS, Recording, as_path
from ..fitting.voice import voice_of
from ..formats.f0.options import TABLE_OPTIONS
from ..runtime.progress_bar import shows_progress
from ..segments.alignment.options import PRONUNCIATION_OPTIONS
from ..tracking.frames import OCTAVE_REPAIR, require_voicing
from .alignment import ALIGNMENT_OPTIONS
from .continuum_files import TABLE, continuum_picture, experiment_file, write_continuum
from .experiment import EXPERIMENT_OPTIONS, Place, responses_of, step_columns, trials_of
from .paragraph import stimuli_paragraph
from .rendering import Melody, Stimulus, bridged, render, users_tiers
from .steps import Steps, along, between, notes_on
from .transfer import READING_OPTIONS

_STEPS = Option("steps", int, 7, "", low=2, high=99)
_BETWEEN_OPTIONS = (
    Option(
        "tier", str, None, "the tier that aligns B with A; by default one that both have, or else the sound"
    ),
    Option("register", bool, False, "move B's melody to A's median, as for another speaker"),
    Option("durations", bool, False, "let the durations go from A's to B's too, in equal steps of time"),
    OCTAVE_REPAIR,
    *ALIGNMENT_OPTIONS,
)
_MODEL = Option(
    "model", str, None, "whose tiers to read, if B's TextGrid holds several fits; the last by default"
)
CONTINUUM_OPTIONS = (
    Option(
        "steps", list, ["7"], "the number of stimuli, ends included; one number for each varied parameter"
    ),
    _MODEL,
    Option(
        "vary", list, None, "one or two parameters of the fit B, such as hz@3=90:140 or time@3+=-0.05:0.05"
    ),
    *_BETWEEN_OPTIONS,
)
ALL_OPTIONS = (*CONTINUUM_OPTIONS, *EXPERIMENT_OPTIONS, *READING_OPTIONS)

_FIT_ENDINGS = (".json", ".textgrid", ".pac", ".momel", ".intsint")
_MOST_SAMPLES = 400e6  # of all stimuli together, which are held at once to make them equally loud


@dataclass(frozen=True)
class Continuum:
    """What was written. `lines` report on it, and `notes` are warnings."""

    rows: Rows[Row]
    experiment: Path
    lines: list[str]
    notes: list[str]


def step_counts(settings: Settings) -> list[int]:
    """Return the number of steps in each dimension."""
    dimensions = len(settings["vary"] or [None])
    if dimensions > 2:
        raise UsageError(
            f"{spelt('vary')} has {dimensions} parts. Give one or two, and write numbers with a decimal point."
        )
    counts = [cast(int, _STEPS.check(count)) for count in settings["steps"]]
    if len(counts) not in (1, dimensions):
        raise UsageError(
            f"{spelt('steps')} has {len(counts)} numbers. "
            f"Give one, or one for each parameter of {spelt('vary')}."
        )
    return counts * (dimensions // len(counts))


def read_recording(source: Any, textgrid: Any, pitch: Any, settings: Settings, folder: Path) -> Recording:
    return load_in_study(
        source, textgrid, pitch, pick((*INPUT_OPTIONS, *PRONUNCIATION_OPTIONS), settings), folder
    )


def _read_a(source: Any, textgrid: Any, pitch: Any, settings: Settings, folder: Path) -> Recording:
    # The options for tables of F0 are meant for B.
    of_tables = {} if pitch is not None else {option.name: None for option in TABLE_OPTIONS}
    return read_recording(source, textgrid, pitch, {**settings, **of_tables}, folder)


def _read_b(source: Any, textgrid: Any, pitch: Any, settings: Settings, folder: Path) -> Recording | Fit:
    path = as_path(source)
    if path is None or path.suffix.lower() not in _FIT_ENDINGS:
        return (
            source if isinstance(source, Fit) else read_recording(source, textgrid, pitch, settings, folder)
        )
    notes: list[str] = []
    return replace(open_fit(path, settings["model"], {}, settings["encoding"], notes), notes=tuple(notes))


def _as_recording(fit: Fit) -> Recording:
    contour = dense_contour(fit)
    contour = contour.without(~described_times(fit, contour.times))
    return Recording(Utterance(contour, annotation=fit.annotation, name=fit.name, where=fit.name))


def _input_notes(recording: Recording) -> list[str]:
    """Return the notes on a recording, but for that on a model's contour, which is a fine melody."""
    return notes_on(recording, (note for note in recording.utterance.notes if note != OWN_CONTOUR.note))


def _realised_share(stimulus: Stimulus, first: Melody, last: Melody) -> float:
    """Return how far the tracked F0 has come from A to B, in the half of the frames where those differ most."""
    realised = stimulus.realised.only(stimulus.realised.voiced & stimulus.expected.voiced)
    old, new = stimulus.timing
    times = np.interp(realised.times, new, old)
    a, b = (to_semitones(bridged(end.contour, times)) for end in (first, last))
    apart = np.abs(b - a)
    telling = apart >= max(np.median(apart) if apart.size else 0, 0.1)
    if not telling.any():
        return math.nan
    return float(np.median((to_semitones(realised.hz) - a)[telling] / (b - a)[telling]))


def _cells(steps: Steps, stimuli: dict[Place, Stimulus]) -> dict[Place, Row]:
    """Return each stimulus's row of the table, but for its name."""
    first, *_, last = steps.melodies.values()
    rows = {}
    for place, stimulus in stimuli.items():
        row: Row = {**step_columns(place), **steps.values[place]}
        if "share_of_b" in row:
            row["realised_share_of_b"] = _realised_share(stimulus, first, last)
        rows[place] = row | stimulus.measures() | {"notes": " ".join(stimulus.notes)}
    return rows


def make_continuum(
    a: Recording, b: Recording | Fit, folder: Path, settings: Settings, inputs: Sequence[Path | None] = ()
) -> Continuum:
    """Make the stimuli and write them to `folder`, where the files `inputs` are never touched."""
    counts = step_counts(settings)
    responses_of(settings)
    with blaming(a.utterance.where):
        if a.sound is None:
            raise Pyf0Error("This is F0, and the stimuli are made of A's sound. Give the recording first.")
        if math.prod(counts) * a.sound.n_samples > _MOST_SAMPLES:
            raise Pyf0Error(
                f"{math.prod(counts)} stimuli of {a.sound.duration:.0f} s are too much at once. "
                f"Cut out the utterance, or give fewer {spelt('steps')}."
            )
        voice = voice_of(a)
        notes = [*_input_notes(a), *voice.notes, *unmet_notes(EXPERIMENT_OPTIONS, settings)]
        require_voicing(voice.contour)
    if not settings["vary"]:
        other = _as_recording(b) if isinstance(b, Fit) else b
        notes += _input_notes(other)
        notes += [] if isinstance(b, Fit) else unused_notes([_MODEL], settings, "since B is no fit")
        steps = between(voice, a, other, counts[0], settings)
    elif isinstance(b, Fit):
        notes += unused_notes(_BETWEEN_OPTIONS, settings, f"with {spelt('vary')}")
        steps = along(voice, b, counts, settings)
    else:
        raise UsageError(
            f"{spelt('vary')} moves the parameters of a fit. Give the fit's .json file or TextGrid as B."
        )

    places = list(steps.melodies)
    trials_of(places, settings)  # a distance that is too great must not cost a resynthesis
    stimuli = dict(zip(places, render(voice, list(steps.melodies.values()), settings), strict=True))
    cells = _cells(steps, stimuli)
    with OutputFolder.locked(folder, inputs) as output:
        rows, of_files = write_continuum(output, a.utterance.name, stimuli, cells, users_tiers(a), settings)
    notes += [*steps.notes, *(f"{row['file']}: {row['notes']}" for row in rows if row["notes"]), *of_files]
    worst = float(np.fmax.reduce([row["median_difference_st"] for row in rows]))
    lines = [
        *steps.lines,
        f"{len(rows)} stimuli at {rows[0]['level_db']:.1f} dB. Tracked again, the worst differs from its intended "
        f"F0 by a median of {worst:.2f} st. See {folder / TABLE}",
    ]
    methods = stimuli_paragraph(
        (a, b), f"{len(rows)} stimuli were made in equal steps", CONTINUUM_OPTIONS, settings
    )
    table = Rows(rows, methods, continuum_picture(stimuli, users_tiers(a)))
    return Continuum(table, folder / experiment_file(settings), lines, list(dict.fromkeys(notes)))


def continuum_of(
    a: Any, b: Any, folder: Path, textgrids: Sequence[Any], pitches: Sequence[Any], settings: Settings
) -> Continuum:
    """Read A and B, and make their continuum. `textgrids` and `pitches` have an entry for each."""
    step_counts(settings)
    inputs = list(map(as_path, (a, b, *textgrids, *pitches)))
    first = _read_a(a, textgrids[0], pitches[0], settings, folder)
    return make_continuum(
        first, _read_b(b, textgrids[1], pitches[1], settings, folder), folder, settings, inputs
    )


@takes_options(ALL_OPTIONS)
@shows_progress
def continuum(
    a: SoundSource,
    b: Source | Fit,
    output: FilePath,
    *,
    steps: int | Sequence[int] = 7,
    vary: str | Sequence[str] | None = None,
    tier: str | int | None = None,
    a_textgrid: TextGridSource | Literal[False] | None = None,
    b_textgrid: TextGridSource | Literal[False] | None = None,
    a_pitch: PitchSource | None = None,
    b_pitch: PitchSource | None = None,
    **options: OptionValue,
) -> Rows[dict[str, str | float]]:
    """Write stimuli that go in equal steps from A's melody to B's, or along parameters of a fit.

    Parameters
    ----------
    a
        The sound of which all stimuli are made.
    b
        Another rendition, as a sound, F0 or a fit. With `vary`, a fit of `a`.
    output
        The folder for the sounds, their PitchTiers, the tables and the experiment.
    steps
        The number of stimuli, ends included, or one number for each varied parameter.
    vary
        One or two parameters with their ranges, such as "hz@3=90:140" or "time@3+=-0.05:0.05".
    tier
        The tier that aligns B with A. By default it is one that both have, or else the sound.
    a_textgrid, b_textgrid
        Their labels. By default those beside the files; False means none.
    a_pitch, b_pitch
        Their corrected F0.
    **options
        Those of `pyf0 continuum`, such as `register`, `durations`, `experiment` and `responses`.

    Returns
    -------
    list of dict
        The rows of stimuli.tsv, with each stimulus's intended and realised values.

    Examples
    --------
    >>> fit = pyf0.fit("momel", "examples/speech/young_man.wav")
    >>> rows = pyf0.continuum("examples/speech/young_man.wav", fit, "out", steps=3, vary="hz@2=80:125")
    >>> [round(row["hz_2"]) for row in rows]
    [80, 100, 125]
    """
    settings = resolve(ALL_OPTIONS, {**options, "steps": steps, "vary": vary, "tier": tier})
    made = continuum_of(a, b, Path(output), (a_textgrid, b_textgrid), (a_pitch, b_pitch), settings)
    warn(made.notes)
    return made.rows
