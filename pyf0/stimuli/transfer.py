"""One recording's melody, and its durations if wanted, on another recording."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from ..core.arguments import (
    FilePath,
    OptionValue,
    PitchSource,
    PraatResult,
    PraatSound,
    SoundSource,
    Source,
    TextGridSource,
)
from ..core.contour import Contour
from ..core.errors import Pyf0Error, UsageError, blaming, warn
from ..core.keywords import takes_options
from ..core.options import Option, Settings, pick, resolve
from ..core.results import BaseResult, Table
from ..core.spelling import spelt
from ..core.tiers import Annotation, Interval, IntervalTier
from ..core.units import FRAME_STEP, Array, to_semitones
from ..corpus.aligned_jobs import load_in_study
from ..corpus.output_folder import OutputFolder
from ..fitting.given_f0 import OWN_CONTOUR
from ..fitting.inputs import INPUT_OPTIONS, Recording, as_path
from ..fitting.resynthesis import LOWEST_TARGET_HZ
from ..fitting.voice import voice_of
from ..formats.files import digest_of
from ..formats.manipulation import Points
from ..formats.praat_text import format_pitch_tier, format_textgrid
from ..runtime.progress_bar import shows_progress
from ..segments.alignment.options import PRONUNCIATION_OPTIONS
from ..segments.stretches import WITHIN_OPTIONS
from ..tracking.cleaning import gross_errors
from ..tracking.frames import OCTAVE_REPAIR, require_voicing
from .alignment import ALIGNMENT_OPTIONS, Alignment, align
from .paragraph import stimuli_paragraph
from .rendering import Melody, Stimulus, bridged, moved_tiers, render, users_tiers
from .stimulus_names import free_stem, recording_digest, tag_notes

MELODY_OPTIONS = (
    Option(
        "tier", str, None, "tier that aligns the two; by default the finest that matches, or else the sound"
    ),
    Option("register", bool, True, "move the melody so that the target keeps its median F0"),
    Option(
        "shift",
        float,
        None,
        "move the melody by this much instead; one shift for several melodies keeps their differences in height",
        unit="st",
        low=-48,
        high=48,
    ),
    Option(
        "durations",
        bool,
        False,
        "take the source's durations too; a pause that only the source has is not inserted",
    ),
    OCTAVE_REPAIR,
)
READING_OPTIONS = (
    *(option for option in INPUT_OPTIONS if option not in WITHIN_OPTIONS),
    *PRONUNCIATION_OPTIONS,
)
TRANSFER_OPTIONS = (*MELODY_OPTIONS, *ALIGNMENT_OPTIONS, *READING_OPTIONS)

_MOST_STRETCH = 20.0  # beyond this factor, the other recording has nothing that answers to the stretch
_NOTICED_LOSS = 0.05  # s of the source's durations
_LEAST_COVERED = 0.7  # share of the target's voicing that the source must have F0 for, or a note is given


@dataclass(frozen=True, repr=False)
class Transfer(BaseResult):
    """A recording with another's melody.

    `sound`, `pitch_tier` and `textgrid` are Parselmouth objects that start at 0 s. `row` is the line of the table:
    what was done, and the intended and realised F0. `notes` are the warnings.
    """

    name: str
    sound: PraatSound
    pitch_tier: PraatResult
    textgrid: PraatResult
    row: dict[str, str | float]
    notes: tuple[str, ...]
    _intended: Contour
    _methods: str

    def _rows(self) -> Table:
        return [self.row]

    def _melody(self) -> Contour:
        return self._intended

    def methods(self) -> str:
        return self._methods

    def __repr__(self) -> str:
        return f"<Transfer: {self.name}, {self.row['median_difference_st']:.2f} st from its melody>"


@dataclass(frozen=True)
class Transferred:
    """The result as pyf0's own data, from which come the files and the objects."""

    name: str
    stimulus: Stimulus
    tiers: Annotation
    row: dict[str, str | float]
    report: tuple[str, ...]
    notes: tuple[str, ...]
    recordings: str  # a digest of the two, since other speakers' files may have the same names

    def write(self, path: Path, inputs: Iterable[object]) -> Transferred:
        """Write it to a folder, and return it under the name that it got there. Files among `inputs` are safe."""
        from ..praat.sounds import write_wav

        with OutputFolder.locked(path, map(as_path, inputs)) as folder:
            name = free_stem(folder, self.name, self.recordings, lambda stem: [stem])
            row = self.row | {"stimulus": name}
            with folder.writing(f"transfer/{name}/{self.recordings}") as files:
                write_wav(self.stimulus.sound, files.path(f"{name}.wav"))
                files.text(f"{name}.PitchTier", format_pitch_tier(self.stimulus.intended))
                files.text(f"{name}.TextGrid", format_textgrid(self.tiers))
                files.table(f"{name}.tsv", [row])
        return replace(self, name=name, row=row, notes=(*self.notes, *tag_notes(self.name, name)))


def source_melody(source: Recording, settings: Settings) -> tuple[Contour, list[str]]:
    """Return the source's frames without the tracker's errors. F0 that the user gave is meant as it is."""
    track = source.utterance.contour.regular()
    require_voicing(track if track.times.size else source.utterance.contour)
    errors = gross_errors(track, None, settings["octave_repair"] and source.utterance.tracked)
    if not errors.any():
        return track, []
    note = (
        f"{errors.sum()} frame(s) of the melody, the first at {track.times[errors][0]:.2f} s, were bridged as "
        f"octave jumps. {spelt('octave_repair', False)} keeps them."
    )
    return track.without(errors), [note]


def on_target(melody: Contour, alignment: Alignment) -> Contour:
    """Move a melody to the target's times, without what the target lacks, which would be a spike."""
    voiced = melody.only_voiced()
    room = alignment.to_target(voiced.times + FRAME_STEP / 2) - alignment.to_target(
        voiced.times - FRAME_STEP / 2
    )
    has_room = room > FRAME_STEP / _MOST_STRETCH
    times, first = np.unique(alignment.to_target(voiced.times[has_room]), return_index=True)
    if not times.size:
        raise Pyf0Error("None of its voicing answers to a part of the other recording. Check the labels.")
    return Contour(times, voiced.hz[has_room][first], *alignment.target_times[[0, -1]].tolist())


def source_timing(alignment: Alignment) -> tuple[Points, list[str]]:
    """Return the source's durations for the target, and notes. A pause that it lacks would buzz, and is cut."""
    own, wanted = np.diff(alignment.target_times), np.diff(alignment.source_times)
    steps = np.minimum(wanted, _MOST_STRETCH * own)
    timing = alignment.target_times, np.r_[0, np.cumsum(steps)]
    lost = wanted - steps
    if lost.sum() < _NOTICED_LOSS:
        return timing, []
    note = (
        f"The result is {lost.sum():.2f} s shorter than the source, which has a pause or stretch that the target "
        f"lacks, the longest at {alignment.source_times[lost.argmax()]:.2f} s."
    )
    return timing, [note]


def _voiced_times(own: Contour, timing: Points | None) -> Array:
    """Return the target's time for each voiced frame that the result will have."""
    if timing is None:
        return own.times[own.voiced]
    old, new = timing
    times = np.interp(np.arange(0, new[-1], FRAME_STEP), new, old)
    voiced = times[~np.isnan(own.at(times))]
    return voiced if voiced.size else own.times[own.voiced]


def _shift(melody: Contour, own: Contour, heard: Array, settings: Settings) -> float:
    if settings["shift"] is not None:
        return float(settings["shift"])
    if not settings["register"]:
        return 0.0
    # Creak is no part of a speaker's register.
    is_modal = own.voiced & ~gross_errors(own, None, settings["octave_repair"])
    return float(np.median(to_semitones(own.hz[is_modal])) - np.median(to_semitones(bridged(melody, heard))))


def _too_low(stimulus: Stimulus, shift: float) -> list[str]:
    """Suggest a shift if the melody lies under what overlap-add can make, as in a low man's register."""
    lacking = float(
        to_semitones(LOWEST_TARGET_HZ) - np.nanmin(to_semitones(stimulus.expected.hz), initial=np.inf)
    )
    if lacking <= 0:
        return []
    return [f"{spelt('shift', math.ceil(shift + lacking))} would keep it above {LOWEST_TARGET_HZ:g} Hz."]


def _coverage(measured: Contour, source_times: Array) -> tuple[float, list[str]]:
    share = float(np.mean(~np.isnan(measured.at(source_times))))
    note = (
        f"The source has F0 for only {share:.0%} of the target's voicing. The rest of the melody is bridged."
    )
    return share, [note] if share < _LEAST_COVERED else []


def _tiers(source: Recording, target: Recording, alignment: Alignment, stimulus: Stimulus) -> Annotation:
    """Return the target's tiers or, if it has none, the source's; and one that says what this sound is."""
    end = stimulus.sound.xmax
    label = f"melody of {source.utterance.name or 'the source'}"
    if own := users_tiers(target):
        tiers = moved_tiers(own, stimulus.moved, end)
    elif lent := users_tiers(source):
        tiers = moved_tiers(lent, lambda t: stimulus.moved(alignment.to_target(t)), end)
        label += ", whose tiers these are"
    else:
        tiers = Annotation((), 0.0, end)
    return tiers.adding([IntervalTier("transfer", (Interval(0.0, end, label),))])


def transfer_melody(source: Recording, target: Recording, settings: Settings) -> Transferred:
    """Put the source's melody on the target. `settings` holds TRANSFER_OPTIONS."""
    if settings["shift"] is not None and not settings["register"]:
        raise UsageError(
            f"{spelt('shift')} moves the melody, and {spelt('register', False)} keeps it in place. Give one of them."
        )
    source_name, target_name = source.utterance.name or "source", target.utterance.name or "target"
    with blaming(target.utterance.where or target_name):
        if target.sound is None:
            raise Pyf0Error("This is F0, and the melody needs a sound to go on. Give the recording.")
        voice = voice_of(target)
        require_voicing(voice.contour)
    with blaming(source.utterance.where or source_name):
        measured, of_repair = source_melody(source, settings)
    alignment = align(source, target, settings["tier"], settings)
    with blaming(source.utterance.where or source_name):
        melody = on_target(measured, alignment)

    timing, of_timing = source_timing(alignment) if settings["durations"] else (None, [])
    heard = _voiced_times(voice.contour, timing)
    shift = _shift(melody, voice.contour, heard, settings)
    melody = replace(melody, hz=melody.hz * 2 ** (shift / 12))
    with blaming(target.utterance.where or target_name):
        (stimulus,) = render(voice, [Melody(melody, timing)], settings)

    covered, of_gaps = _coverage(measured, alignment.to_source(heard))
    # A model's contour is a fine melody to transfer.
    of_source = [note for note in source.utterance.notes if note != OWN_CONTOUR.note]
    notes = (
        *(f"{source_name}: {note}" for note in (*of_source, *of_repair)),
        *(f"{target_name}: {note}" for note in (*target.utterance.notes, *voice.notes)),
        *alignment.notes,
        *of_timing,
        *of_gaps,
        *(f"The result: {note}" for note in stimulus.notes),
        *_too_low(stimulus, shift),
    )
    name = f"{target_name}_from_{source_name}"
    measures = stimulus.measures()
    row: dict[str, str | float] = {
        "stimulus": name,
        "source": source_name,
        "target": target_name,
        "aligned_by": f"tier {alignment.tier}" if alignment.tier else "sound",
        "shift_st": shift,
        "durations": "source" if timing else "target",
        "share_from_source": covered,
        **measures,
        "notes": " ".join(notes),
    }
    taken = "melody and durations" if timing else "melody"
    report = (
        f"{target_name} has the {taken} of {source_name}, moved by {shift:+.2f} st. {alignment.method}",
        f"Tracked again, it is a median of {measures['median_difference_st']:.2f} st from that melody.",
    )
    tiers = _tiers(source, target, alignment, stimulus)
    recordings = digest_of(recording_digest(source), recording_digest(target))
    return Transferred(name, stimulus, tiers, row, report, notes, recordings)


@takes_options(TRANSFER_OPTIONS)
@shows_progress
def transfer(
    source: Source,
    target: SoundSource,
    output: FilePath | None = None,
    *,
    source_textgrid: TextGridSource | Literal[False] | None = None,
    target_textgrid: TextGridSource | Literal[False] | None = None,
    source_pitch: PitchSource | None = None,
    target_pitch: PitchSource | None = None,
    **options: OptionValue,
) -> Transfer:
    """Put the melody of one recording on another, by overlap-add.

    Parameters
    ----------
    source
        What has the melody: a sound or, if a tier aligns the two, F0 alone. As for `fit`.
    target
        The sound that gets it.
    output
        A folder for TARGET_from_SOURCE.wav, with its PitchTier, TextGrid and table. By default nothing is written.
    source_textgrid, target_textgrid
        By default they are looked for beside the files; False means none.
    source_pitch, target_pitch
        Corrected F0 to use with a sound, instead of tracking it.
    **options
        Those of `pyf0 transfer`, such as `tier="words"`, `durations=True`, `register=False` or `shift=2` (st).

    Returns
    -------
    Transfer
        The `sound`, its `pitch_tier` and `textgrid`, and a `row` with the intended and the realised F0.

    Examples
    --------
    >>> speech = "examples/speech/cold_hearted.wav"
    >>> higher = pyf0.transfer(speech, speech, tier="words", shift=3)
    >>> higher.row["median_difference_st"] < 0.2
    True
    """
    from ..praat.objects import from_text

    settings = resolve(TRANSFER_OPTIONS, options)
    reading = pick((*INPUT_OPTIONS, *PRONUNCIATION_OPTIONS), settings)
    folder = None if output is None else Path(output)
    recordings = (
        load_in_study(source, source_textgrid, source_pitch, reading, folder),
        load_in_study(target, target_textgrid, target_pitch, reading, folder),
    )
    result = transfer_melody(*recordings, settings)
    if output is not None:
        inputs = (source, target, source_textgrid, target_textgrid, source_pitch, target_pitch)
        result = result.write(Path(output), inputs)
    warn(result.notes)
    pitch_tier = from_text(format_pitch_tier(result.stimulus.intended))
    textgrid = from_text(format_textgrid(result.tiers))
    methods = stimuli_paragraph(
        recordings, "One recording was given the other's melody", MELODY_OPTIONS, settings
    )
    stimulus = result.stimulus
    return Transfer(
        result.name,
        stimulus.sound,
        pitch_tier,
        textgrid,
        result.row,
        result.notes,
        stimulus.intended,
        methods,
    )
