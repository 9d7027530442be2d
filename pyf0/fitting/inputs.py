"""From whatever the user has (paths, objects, arrays) to an Utterance."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error, UsageError, blaming
from ..core.findings import Finding
from ..core.fit import Fit
from ..core.options import Option, Settings
from ..core.spelling import spelt
from ..core.tiers import Annotation, Interval
from ..core.unused import Watched
from ..core.utterance import Utterance, with_hand_work
from ..formats import grid_objects, praat_text
from ..formats.f0.contours import contour_of_arrays, with_options
from ..formats.f0.options import TABLE_OPTIONS
from ..formats.f0.reading import is_f0_file, read_f0, read_pitch_tier
from ..formats.f0.timing import retimed
from ..formats.files import check_readable, decode, head_of, read_text
from ..formats.repair import repair
from ..formats.siblings import annotation_beside, pitches_beside
from ..formats.track_digits import unpacked
from ..praat.mark import is_marked
from ..segments.stretches import WITHIN_OPTIONS, choose_stretches, contour_within, utterance_within
from ..tracking.cleaning import halving_findings
from ..tracking.options import TRACKING_OPTIONS
from .annotations import notes_on_names, read_annotation_file, read_together
from .given_f0 import (
    OWN_CONTOUR,
    OWN_CONTOUR_IGNORED,
    OWN_SOUND,
    TRACK_AFRESH,
    PitchBeside,
    is_of_another_take,
    is_own_contour,
    is_unbroken,
    other_take,
    shift_findings,
)
from .kept_tracks import SoundOrigin, track_once
from .label_checks import labels_in_seconds, mismatch_findings
from .time_axis import (
    f0_on,
    f0_on_reading,
    labels_on,
    read_to_match,
    reading_offset,
    sound_on,
    stated_length,
    stated_span,
)
from .weighing import weighed, with_level, with_old_errors_marked, without_old_weights

if TYPE_CHECKING:
    from ..praat.mono import Mono

ENCODING = Option("encoding", str, None, "code page of non-Unicode text files, such as cp1251 or gbk")
CHANNEL = Option("channel", int, None, "channel of the sound to use, from 1; their mean by default", low=1)
INPUT_OPTIONS = (CHANNEL, ENCODING, TRACK_AFRESH, *WITHIN_OPTIONS, *TRACKING_OPTIONS, *TABLE_OPTIONS)

_DOMAIN_TOLERANCE = 0.05


@dataclass(frozen=True)
class Recording:
    """An utterance with the sound that it came from, if any."""

    utterance: Utterance
    sound: Mono | None = None
    file: SoundOrigin | None = None


class FoundBeside(list[Path]):
    """Label files that the user did not name. If they are broken, only a model that needs labels stops."""


def as_path(thing: Any) -> Path | None:
    return Path(thing) if isinstance(thing, (str, os.PathLike)) else None


def _package(thing: Any) -> str:
    return type(thing).__module__.split(".")[0]


def _praat_class(thing: Any) -> str | None:
    return thing.class_name if _package(thing) == "parselmouth" else None


def _text_of(thing: Any) -> str:
    from ..praat.objects import as_text

    return decode(as_text(thing))


def _from_object(thing: Any, settings: Settings, notes: list[str]) -> Any:
    kind = _praat_class(thing)
    if isinstance(thing, Contour) or kind == "Sound":
        return thing
    if kind == "Pitch":
        from ..praat.objects import contour_of_pitch

        return with_options(unpacked(contour_of_pitch(thing)), settings, notes)
    if kind == "PitchTier":
        return read_pitch_tier(_text_of(thing), settings, notes)
    if isinstance(thing, (tuple, list)) and len(thing) == 2 and np.ndim(thing[0]):
        if np.ndim(thing[1]):
            return contour_of_arrays(thing[0], thing[1], settings, notes)
        from ..praat.sounds import sound_of_array

        return sound_of_array(*thing)
    if _package(thing) == "pyf0" and hasattr(thing, "samples"):  # a Mono, whose module loads Praat
        return thing
    raise UsageError(
        f"A {kind or type(thing).__name__} is neither a sound nor F0. Give a path, a Sound, Pitch or PitchTier, "
        "(times, hz) or (samples, rate)."
    )


def read_signal(source: Any, settings: Settings, notes: list[str], seconds: float | None = None) -> Any:
    """Return a Contour, or a sound with all its channels (see `sound_in`), whichever `source` holds.

    `seconds` is the length that a compressed sound should have.
    """
    path = as_path(source)
    if path is None:
        return _from_object(source, settings, notes)
    with blaming(path):
        check_readable(path)
        head = head_of(path)
        kind = praat_text.object_class(head)
        if kind == "PitchTier" and not head.startswith("ooBinary"):
            return read_pitch_tier(read_text(path), settings, notes)
        if kind in ("Pitch", "PitchTier"):
            from ..praat.objects import read_object

            return _from_object(read_object(path), settings, notes)
        if kind not in (None, "Sound"):
            raise Pyf0Error(f"It holds a {kind}. Give a sound, Pitch or PitchTier.")
        if kind is None and is_f0_file(path):
            return read_f0(path, settings, notes)
        from ..praat.sounds import sound_in

        return sound_in(path, notes, seconds)


def read_mono(
    source: Any,
    channel: int | None,
    notes: list[str],
    may_mix_speakers: bool = True,
    like: Contour | Fit | Interval | None = None,
) -> Mono:
    """Return a channel of a sound, or their mean. What is only shown or played may mix speakers.

    It is put on the time axis of `like`, which is the F0, a fit or the whole span of this recording.
    """
    from ..praat.sounds import to_mono
    from ..praat.two_speakers import require_one_speaker

    span = None if like is None else (like.start, like.end)
    defaults = {option.name: option.default for option in INPUT_OPTIONS}
    sound = read_signal(source, defaults, notes, span[1] - span[0] if span else None)
    with blaming(as_path(source) or ""):
        if isinstance(sound, Contour):
            raise Pyf0Error("This is F0, and a sound is needed. Give the recording.")
        mono = to_mono(sound, channel, notes)
        if not (channel or may_mix_speakers):
            require_one_speaker(sound)
        return sound_on(mono, span)


def read_annotation(
    source: Any, notes: list[str], encoding: str | None = None, stem: str = "", signal: Any = None
) -> Annotation:
    """Return repaired tiers from a file, a list of label files, or a Parselmouth, tgt or textgrid TextGrid."""
    if isinstance(source, Annotation):
        return source
    if isinstance(source, (list, tuple)) and source:
        return read_together(source, lambda part: read_annotation(part, notes, encoding, stem, signal), notes)
    path = as_path(source)
    with blaming(path or ""):
        if path is not None:
            raw = read_annotation_file(path, stem, encoding, notes, signal)
        elif _praat_class(source) == "TextGrid":
            raw = praat_text.parse_textgrid(_text_of(source), notes)
        elif _package(source) == "tgt":
            raw = grid_objects.from_tgt(source)
        elif _package(source) == "textgrid":
            raw = grid_objects.from_textgrid(source)
        else:
            raise UsageError(f"A {type(source).__name__} is no TextGrid. Give a path or a TextGrid object.")
        return repair(raw, notes, path.name if path else "")


def _check_domains(
    what: str, other: Annotation | Contour, start: float, end: float, notes: list[str]
) -> None:
    spans = f"{what} runs from {other.start:.3f} to {other.end:.3f} s and the recording from {start:.3f} to {end:.3f} s"
    if other.end <= start or other.start >= end:
        raise Pyf0Error(f"{spans}. Give ones that belong together, both with their times preserved.")
    if max(abs(other.start - start), abs(other.end - end)) > _DOMAIN_TOLERANCE:
        notes.append(f"{spans}; their times were taken as they are.")


def name_of(source: Any) -> str:
    path = as_path(source)
    return path.stem if path else str(getattr(source, "name", None) or "")


def _annotation_for(
    source: Any, signal: Any, textgrid: Any, settings: Settings, notes: list[str]
) -> tuple[Annotation | None, str]:
    """Return the labels, or why those found beside the recording could not be read. Named ones must be readable."""
    if textgrid is None or textgrid is False:
        return None, ""
    repairs = notes_on_names(textgrid, name_of(source)) if isinstance(textgrid, FoundBeside) else []
    try:
        annotation = read_annotation(textgrid, repairs, settings["encoding"], name_of(source), signal)
    except Pyf0Error as error:
        if not isinstance(textgrid, FoundBeside) or isinstance(error, UsageError) or settings.get("within"):
            raise
        notes.append(f"No labels were used, since they could not be read. {error}")
        return None, str(error)
    notes += repairs
    return annotation, ""


def _is_our_track(contour: Contour) -> bool:
    return contour.is_own_track and bool(contour.voiced.any())


def _of_f0(contour: Contour, stretches: Sequence[Interval]) -> Utterance:
    """Return F0 with the halving that can be told from it. Other people's F0 is taken as they gave it."""
    if not _is_our_track(contour):
        return Utterance(contour, findings=(OWN_CONTOUR,) if is_own_contour(contour) else ())
    chosen = contour_within(contour, stretches) if stretches else contour
    return Utterance(contour, findings=tuple(halving_findings(chosen)))


def _of_sound(
    sound: Mono,
    file: SoundOrigin | None,
    given: Contour | None,
    stretches: Sequence[Interval],
    settings: Settings,
    notes: list[str],
) -> Utterance:
    """Return the sound's power, with its tracked F0 or the one that was given."""
    from ..praat.measures import short_term_power
    from ..tracking.stretches import creak_in, power_of_stretches

    if given is None:
        found = track_once(sound, file, stretches, settings, notes)
        utterance = _of_f0(found.contour, stretches)
        findings = (*found.findings, *utterance.findings)
        searched = (found.method["pitch_floor"], found.method["pitch_top"])
        utterance = replace(
            utterance, tracked=True, tracking=found.method, pitch_range=searched, findings=findings
        )
    else:
        utterance = _of_f0(weighed(given, sound, file, stretches), stretches)
        utterance = replace(utterance, findings=(*creak_in(sound, stretches), *utterance.findings))
    contour = utterance.contour
    # The frames of power stand on those of our own track, wherever that was made.
    frame = contour.times[contour.voiced][0] if _is_our_track(contour) else sound.xmin
    power = power_of_stretches(sound, stretches, frame) if stretches else short_term_power(sound, frame)
    return replace(utterance, contour=with_level(contour, power), power=power)


def _pitch_for(source: Any, signal: Any, pitch: Any, settings: Settings) -> Any:
    """Return the F0 that the user named, a PitchBeside, or None if there is neither."""
    if pitch is not None and pitch is not False and not isinstance(pitch, PitchBeside):
        return pitch
    path = as_path(source)
    if isinstance(signal, Contour) or path is None or settings.get(TRACK_AFRESH.name):
        return None
    if pitch is None:
        return next(map(PitchBeside, pitches_beside(path)), None)
    return pitch or None


def _judged(
    given: Contour, pitch: Any, sound: Mono, is_one_channel: bool, notes: list[str]
) -> tuple[Contour | None, list[Finding]]:
    """Return the given F0, or None if the sound is to be tracked after all, and what is wrong with it."""
    is_named = not isinstance(pitch, PitchBeside)
    # Beside a stimulus lies the melody that it was meant to have, which is no measurement of it.
    is_intended = not is_named and is_marked(sound.samples) and is_unbroken(given)
    if is_intended or is_own_contour(given):
        notes.append(OWN_CONTOUR_IGNORED)
        return None, []
    shifted = shift_findings(given, sound)
    if (is_named and shifted) or not is_of_another_take(given, sound, is_one_channel):
        return given, shifted
    if is_named:
        return given, [other_take("The given F0", is_used=True)]
    return None, [other_take(pitch.path.name, is_used=False), *shifted]


def _stretches_note(stretches: Sequence[Interval], tier: str) -> str:
    seconds = sum(stretch.duration for stretch in stretches)
    return f'Only {seconds:.2f} s were used, in {len(stretches)} stretch(es) of tier "{tier}".'


def _check_annotation(annotation: Annotation, contour: Contour, has_sound: bool, notes: list[str]) -> None:
    start, end = contour.start, contour.end
    # A table of frames states no domain, so there is none that a longer TextGrid could contradict.
    is_table = not has_sound and end in contour.times[-1:] and end > annotation.start
    if is_table:
        start, end = min(start, annotation.start), max(end, annotation.end)
    _check_domains("The TextGrid", annotation, start, end, notes)


def _at_true_times(
    f0: Contour,
    source: Any,
    labels: Annotation | None,
    seconds: float | None,
    settings: Watched,
    notes: list[str],
) -> Contour:
    path = as_path(source)
    if path is None or not is_f0_file(path):
        return f0
    return retimed(f0, path, settings.unwatched.get("encoding"), labels, seconds, notes)


def load(
    source: Any,
    textgrid: Any,
    pitch: Any,
    settings: Settings,
    inherited: Settings | None = None,
    file: SoundOrigin | None = None,
    may_mix_speakers: bool = False,
) -> Recording:
    """Read the inputs, and track F0 unless the user has given it.

    With `textgrid` or `pitch` None, it is looked for beside a file, and so is the sound of an F0 file; False means
    none. `inherited` are the settings of an earlier fit. `file` is where a source that is already a mono sound came
    from. `may_mix_speakers` is for a recording that the user has corrected with its channels mixed.
    """
    settings = Watched(settings)
    notes: list[str] = []
    where = str(as_path(source) or name_of(source))
    if path := as_path(source):
        file = SoundOrigin.before_reading(path, settings.unwatched.get("channel"))
    of_reading: list[str] = []
    signal = read_signal(source, settings, of_reading)
    is_searched, pitch = pitch is None, _pitch_for(source, signal, pitch, settings)
    f0_source = pitch.path if isinstance(pitch, PitchBeside) else pitch
    given = None if pitch is None else read_signal(f0_source, settings, notes)
    if pitch is not None and (isinstance(signal, Contour) or not isinstance(given, Contour)):
        raise UsageError("pitch= takes the corrected F0 of a sound. Give the sound first, and F0 as pitch=.")
    if textgrid is None and path is not None:
        textgrid = FoundBeside(annotation_beside(path)) or False
    annotation, unread = _annotation_for(source, signal, textgrid, settings, notes)
    if path and not isinstance(signal, Contour):
        labels = annotation and textgrid
        matched = read_to_match(path, signal, labels, stated_length(annotation or given), of_reading)
        if matched is not signal:  # labels that state no end take the sound's
            signal, annotation = matched, _annotation_for(source, matched, textgrid, settings, [])[0]
    notes[:0] = of_reading

    with blaming(where):
        annotation, of_times = labels_in_seconds(annotation, signal)
        of_labels = stated_span(annotation)
        if annotation is not None:
            annotation = labels_on(annotation, stated_span(signal), notes)
        if isinstance(signal, Contour):
            signal = _at_true_times(signal, source, annotation, stated_length(annotation), settings, notes)
            sound, file, stretches = None, None, choose_stretches(annotation, settings, None)
            utterance = _of_f0(with_old_errors_marked(signal, source), stretches)
        else:
            from ..praat.sounds import to_mono
            from ..praat.two_speakers import require_one_speaker

            sound = to_mono(signal, settings["channel"], notes)
            of_sound = [OWN_SOUND] if is_marked(sound.samples) else []
            if given is not None:
                given = _at_true_times(given, f0_source, annotation, sound.duration, settings, notes)
                offset = reading_offset(given, path, sound.duration)
                given = f0_on_reading(given, offset, sound.duration, notes)
                given = f0_on(given, (sound.xmin, sound.xmax), of_labels, notes)
                is_one_channel = bool(settings["channel"]) and getattr(signal, "n_channels", 1) > 1
                given, of_given = _judged(given, pitch, sound, is_one_channel, notes)
                of_sound += of_given
            if given is None and not (settings["channel"] or may_mix_speakers):
                require_one_speaker(signal)
            if given is not None:
                given = without_old_weights(given, f0_source)
                _check_domains("The F0", given, sound.xmin, sound.xmax, notes)
                if is_searched:
                    notes.append(
                        f"F0 is that of {f0_source.name}. {spelt('track_afresh', True)} tracks the sound instead."
                    )
            stretches = choose_stretches(annotation, settings, (sound.xmin, sound.xmax))
            utterance = _of_sound(sound, file, given, stretches, settings, notes)
            utterance = replace(utterance, findings=(*of_sound, *utterance.findings))
        utterance = with_hand_work(utterance, annotation)
        of_match = mismatch_findings(utterance, annotation, stretches)
        utterance = replace(utterance, findings=(*utterance.findings, *of_times, *of_match))
        notes += [finding.note for finding in utterance.findings]
        if stretches:
            notes.append(_stretches_note(stretches, settings["within"]))
        if annotation is not None:
            _check_annotation(annotation, utterance.contour, sound is not None, notes)

    kind = "a sound that is tracked" if utterance.tracked else "this F0, which was given and not tracked"
    notes += settings.notes(INPUT_OPTIONS, kind, inherited)
    f0_source = source if given is None else f0_source
    utterance = replace(
        utterance,
        annotation=annotation,
        unread_labels=unread,
        name=name_of(source),
        source=str(as_path(f0_source) or _praat_class(f0_source) or "arrays"),
        notes=tuple(notes),
        where=where,
    )
    if stretches:
        utterance = utterance_within(utterance, stretches, settings["within"])
    return Recording(utterance, sound, file)
