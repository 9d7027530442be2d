"""A paragraph for a methods section, written from what really ran.

Each fit or track becomes an `Analysis`, and `paragraph` describes any number of them. A command that does
more passes its own sentences and references.
"""

from __future__ import annotations

import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..core import references
from ..core.aligned import HOW_ALIGNED, AlignedLabels
from ..core.contour import Contour
from ..core.errors import UsageError
from ..core.fit import Fit
from ..core.hand_work import DRAWN_SHARE, PULSES_SHARE
from ..core.options import Option, Settings
from ..core.results import BaseResult
from ..core.support import supported_rows, without_stale_support
from ..core.unused import effective
from ..core.used_drafts import AUTOMATIC_TARGETS, THROUGH_TARGETS
from ..core.version import VERSION
from ..models import get_model
from ..tracking.options import AUTOCORRELATION_OPTIONS, PITCH_FLOOR, TRACKING_OPTIONS
from .inputs import INPUT_OPTIONS

_TRACKERS = {
    "swiftf0": (
        "SwiftF0 {} (Nieradzik, 2025), refined on the harmonics by pyf0",
        (references.NIERADZIK_2025,),
    ),
    "praat": (
        "the filtered autocorrelation method, run in Praat {} (Boersma and Weenink) through Parselmouth "
        "(Jadoul et al., 2018)",
        (references.BOERSMA_WEENINK, references.JADOUL_2018),
    ),
}
# Options of the input that change a result. How a text file was decoded does not, and tracking has its own sentence.
_INPUT_CHOICES = [
    o for o in INPUT_OPTIONS if o not in TRACKING_OPTIONS and o.name not in ("encoding", "track_afresh")
]
_BY_HAND = {DRAWN_SHARE: "drawn or bridged by hand", PULSES_SHARE: "taken from glottal pulses marked by hand"}
_PRAAT_OF_FIRST_RELEASE = "6.1.38"  # inside the Parselmouth that it required
_MOST_LISTED = 4  # values of one setting; more numbers than this are given as a range


@dataclass(frozen=True)
class Analysis:
    """What was done to one recording. It has no `model` if F0 was only tracked.

    `tracking` is empty where the user gave the F0. `history` holds clauses that go on from "the fit", such as
    "was accepted". `made_by` is pyf0's version. `by_hand` has the shares of `Contour.hand_shares`.
    """

    recording: str
    tracking: Settings
    model: str = ""
    settings: Settings = field(default_factory=dict)
    rmse_st: float | None = None
    history: tuple[str, ...] = ()
    made_by: str = VERSION
    aligned: AlignedLabels | None = None
    by_hand: Settings = field(default_factory=dict)


SUPPORTED = "had the support for each value estimated"


def _tracking_of(fit: Fit) -> Settings:
    """Return the tracker and the settings that the fit was made with.

    Version 0.1.0 had one tracker and did not name it. Its fits hold the tracking options only if it ran.
    """
    if fit.tracking or fit.made_by != "0.1.0" or PITCH_FLOOR.name not in fit.settings:
        return fit.tracking
    return {**fit.settings, "tracker": "praat", "version": _PRAAT_OF_FIRST_RELEASE}


def analysis_of(fit: Fit, recording: str = "") -> Analysis:
    if not fit.settings or not fit.metrics.n_frames:
        raise UsageError(
            f"{fit.name or 'This fit'} does not record how it was fitted: it was read from tiers, predicted or "
            "made from parameters. Give the result of a fit or a refit, or its .json file."
        )
    model = get_model(fit.model)
    is_supported = bool(supported_rows(model, without_stale_support(model, fit).parameters))
    is_automatic = any(AUTOMATIC_TARGETS in note for note in fit.notes)
    history = (*fit.history, *[SUPPORTED] * is_supported, *[THROUGH_TARGETS] * is_automatic)
    recording = recording or fit.source or fit.name
    return Analysis(
        recording,
        _tracking_of(fit),
        fit.model,
        fit.settings,
        fit.metrics.rmse_st,
        history,
        fit.made_by,
        AlignedLabels.in_notes(fit.notes),
        fit.measured.hand_shares() if fit.measured else {},
    )


def listed(words: Iterable[str]) -> str:
    *first, last = dict.fromkeys(words)
    return f"{', '.join(first)} and {last}" if first else last


def counted(number: int, noun: str) -> str:
    return f"one {noun}" if number == 1 else f"{number} {noun}s"


def _word(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, (list, tuple)):
        return '"' + ",".join(map(str, value)) + '"'
    return f"{value:g}" if isinstance(value, float) else "automatic" if value is None else str(value)


def _values(values: Sequence[Any], unit: str = "") -> str:
    """Return one value, or those that the recordings had between them."""
    are_numbers = all(type(value) in (int, float) for value in values)
    words = list(dict.fromkeys(map(_word, sorted(values) if are_numbers else values)))
    text = f"{words[0]}–{words[-1]}" if are_numbers and len(words) > _MOST_LISTED else " or ".join(words)
    return f"{text} {unit}".strip()


def settings_text(options: Iterable[Option], all_settings: Sequence[Settings], defaults: bool = True) -> str:
    """Return the options that were in force. Switches and lists are named only where they were changed."""
    options = list(options)
    in_force = [{option.name for option in effective(options, own)} for own in all_settings]
    parts = []
    for option in options:
        values = [
            own.get(option.name) for own, on in zip(all_settings, in_force, strict=True) if option.name in on
        ]
        is_changed = any(value not in (None, option.default) for value in values)
        is_telling = defaults and option.kind not in (bool, list) and option.default is not None
        if is_changed or (is_telling and values):
            values = [option.default if value is None else value for value in values]
            parts.append(f"{option.name.replace('_', ' ')} = {_values(values, option.unit)}")
    return ", ".join(parts)


def _tracking_sentences(analyses: Sequence[Analysis], cited: set[str]) -> list[str]:
    by_recording = {analysis.recording: analysis.tracking for analysis in analyses}
    by_tracker: dict[str, list[Settings]] = {}
    for tracking in by_recording.values():
        by_tracker.setdefault(str(tracking.get("tracker") or ""), []).append(tracking)
    sentences = []
    for tracker, own in by_tracker.items():
        subject = "F0" if len(by_tracker) == 1 else f"In {counted(len(own), 'recording')}, F0"
        if not tracker:
            sentences.append(f"{subject} was taken from existing tracks [say how they were made].")
            continue
        name, works = _TRACKERS.get(tracker, (tracker + " {}", ()))
        cited.update(works)
        version, step, floor, top = (
            [tracking.get(key) for tracking in own]
            for key in ("version", "time_step", "pitch_floor", "pitch_top")
        )
        step_ms = [1000 * seconds for seconds in step if seconds]
        floor, top = ([round(hz) for hz in values if hz] for values in (floor, top))
        floor_text, top_text = (
            f"of {_values(hz, 'Hz')}" if hz else "set from the voice" for hz in (floor, top)
        )
        limits = f"with a floor {floor_text} and a top {top_text}"
        details = f" ({settings_text(AUTOCORRELATION_OPTIONS, own)})" if tracker == "praat" else ""
        sentences.append(
            f"{subject} was measured every {_values(step_ms, 'ms')} by {name.format(_values(version))}, "
            f"{limits}{details}."
        )
    return sentences + _hand_sentences(analyses)


def _hand_sentences(analyses: Sequence[Analysis]) -> list[str]:
    """Say in how many recordings the user made some of the F0, and how much of it."""
    sentences = []
    for name, how in _BY_HAND.items():
        if shares := {each.recording: each.by_hand[name] for each in analyses if each.by_hand.get(name)}:
            percent = 100 * sum(shares.values()) / len(shares)
            sentences.append(
                f"In {counted(len(shares), 'recording')}, part of the F0 was {how} "
                f"({'on average ' * (len(shares) > 1)}{percent:.3g}% of the voiced frames)."
            )
    return sentences


def _alignment_sentences(analyses: Sequence[Analysis]) -> list[str]:
    aligned = list({each.recording: each.aligned for each in analyses if each.aligned}.values())
    if not aligned:
        return []
    states = [each.state for each in aligned]
    return [
        f"In {counted(len(aligned), 'recording')}, words, syllables and phones were aligned to the text by pyf0's "
        f"forced aligner. {HOW_ALIGNED} "
        f"Pronunciations were taken from {listed(each.source for each in aligned)}.",
        f"Of these alignments, {states.count('edited')} were corrected by hand and {states.count('accepted')} "
        "accepted on inspection.",
    ]


def _model_sentences(analyses: Sequence[Analysis], n_recordings: int, cited: set[str]) -> list[str]:
    """Return the sentences on fits of one model by one method."""
    model, settings = get_model(analyses[0].model), [analysis.settings for analysis in analyses]
    what, works = model.credit(settings[0])
    cited.update(works)
    n_own = len({analysis.recording for analysis in analyses})
    to_some = f"In {counted(n_own, 'recording')}, F0" if n_own < n_recordings else "F0"
    sentences = [f"{to_some} was fitted with {what}."]
    if chosen := settings_text(model.options, settings):
        sentences.append(f"The settings were {chosen}, and otherwise the defaults.")
    for clause in dict.fromkeys(clause for analysis in analyses for clause in analysis.history):
        count = sum(clause in analysis.history for analysis in analyses)
        if len(analyses) == 1:
            sentences.append(f"The fit {clause}.")
        else:
            plural = clause.replace("was ", "were ", 1) if count > 1 and clause.startswith("was ") else clause
            sentences.append(f"Of the {len(analyses)} fits, {count} {plural}.")
    errors = [analysis.rmse_st for analysis in analyses if analysis.rmse_st is not None]
    error = "root-mean-square error on the measured voiced frames"
    if len(errors) == 1:
        sentences.append(f"The {error} was {errors[0]:.2f} semitones.")
    elif errors:
        sentences.append(
            f"The median {error} was {statistics.median(errors):.2f} semitones "
            f"(range {min(errors):.2f}–{max(errors):.2f})."
        )
    return sentences


def with_references(
    sentences: Iterable[str], cited: Iterable[str], versions: Iterable[str] = (VERSION,)
) -> str:
    own = [
        f"The pyf0 developers. pyf0: models of fundamental frequency in Praat and Python, version {version}."
        for version in dict.fromkeys(versions)
    ]
    return "\n".join([" ".join(sentences), "", "References", *sorted({*cited, *own})])


def paragraph(analyses: Sequence[Analysis], more: Iterable[str] = (), works: Iterable[str] = ()) -> str:
    """Return the paragraph and its references. `more` are sentences to end it with, and `works` what they cite."""
    cited, versions = set(works), [analysis.made_by for analysis in analyses]
    n_recordings = len({analysis.recording for analysis in analyses})
    sentences = [
        f"The fundamental frequency (F0) of {counted(n_recordings, 'recording')} was analysed with "
        f"pyf0 {listed(versions)}.",
        *_tracking_sentences(analyses, cited),
        *_alignment_sentences(analyses),
    ]
    if chosen := settings_text(_INPUT_CHOICES, [analysis.settings for analysis in analyses], defaults=False):
        sentences.append(f"The input was read with {chosen}.")
    by_method: dict[tuple[str, str], list[Analysis]] = {}
    for analysis in analyses:
        if analysis.model:
            what = get_model(analysis.model).credit(analysis.settings)[0]
            by_method.setdefault((analysis.model, what), []).append(analysis)
    for own in by_method.values():
        sentences += _model_sentences(own, n_recordings, cited)
    return with_references([*sentences, *more], cited, versions)


def methods(result: BaseResult | Iterable[Fit]) -> str:
    """Return a paragraph for a methods section: the version, the tracker, the model, the settings and what to cite.

    Parameters
    ----------
    result
        Any result of pyf0, such as a Fit, a track, a Comparison or a Study; or several fits.

    Returns
    -------
    str
        The paragraph, an empty line, and the references, one on each line.

    Examples
    --------
    >>> fit = pyf0.fit("momel", "examples/speech/cold_hearted.wav")
    >>> "Hirst and Espesser, 1993" in pyf0.methods(fit)
    True
    """
    return result.methods() if isinstance(result, BaseResult) else fits_paragraph(list(result))


def track_paragraph(track: Contour) -> str:
    """Return the paragraph for F0 that was only tracked or read."""
    record = track._record
    return paragraph([Analysis(record.name, record.tracking, settings=record.settings)])


def fits_paragraph(fits: Sequence[Fit]) -> str:
    """Return the paragraph for one or more fits."""
    if not fits or not all(isinstance(fit, Fit) for fit in fits):
        raise UsageError("There is no fit to describe. Give a result of pyf0, or a list of fits.")
    return paragraph([analysis_of(fit, _recording_of(fit)) for fit in fits])


def _recording_of(fit: Fit) -> str:
    """Return a key for the fit's recording. Objects and arrays have no path, so their F0 tells them apart."""
    return f"{fit.source} {fit.name} {hash(fit.measured.hz.tobytes()) if fit.measured else ''}"
