"""What a worker does with one recording: read it, fit or track it, and give its files and rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.aligned import WRONG_TEXT
from ..core.creak import Creak
from ..core.errors import UsageError, already_blamed, blaming, suggest
from ..core.fit import Fit
from ..core.labels import Row
from ..core.options import Option, Settings, pick
from ..core.spelling import spelt
from ..core.support import FIRM, supported_rows
from ..core.tier_names import PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS
from ..core.tiers import Interval, IntervalTier
from ..core.units import FRAME_STEP
from ..core.unused import unmet_notes
from ..core.utterance import Utterance
from ..fitting.auto_alignment import as_aligned
from ..fitting.contours import described_times, synthesize
from ..fitting.files import check_format, save_fit
from ..fitting.fits import fit_utterance
from ..fitting.given_f0 import PitchBeside
from ..fitting.inputs import INPUT_OPTIONS, FoundBeside, Recording, load, read_mono
from ..fitting.kept_tracks import SoundOrigin
from ..fitting.objects import creak_grid, labels_at, parameter_rows, report_lines, user_tiers
from ..fitting.resynthesis import plan_resynthesis, run_resynthesis
from ..fitting.resynthesis_options import DURATIONS, MICROPROSODY
from ..fitting.support import SUPPORT, with_support
from ..fitting.voice import Voice, voice_of
from ..formats.f0.fixed_layouts import format_hz
from ..formats.files import replacing
from ..formats.praat_text import format_pitch_tier, format_textgrid
from ..formats.tables import plain_cell
from ..models import get_model
from ..pictures.style import PLOT_STYLE_OPTIONS, plot_style_of
from ..segments.pauses import PAUSES, spoken
from ..segments.stretches import clipped
from ..tracking.frames import require_voicing
from .apply_corrections import Corrected, chosen_fit, correction_of, corrections_for, verdict_on
from .corrections import UNKNOWN_CHANNEL
from .job import Job, absolute
from .output_folder import NewFiles
from .runs import Tables

EXPORTS = {
    "eaf": ".eaf",
    "hz": ".hz",
    "pac": ".PAC",
    "momel": ".momel",
    "intsint": ".intsint",
    "targets": ".targets.PitchTier",
    "microprosody": ".microprosody.tsv",
}
_OWN_EXPORTS = {"momel": ["targets", "momel", "microprosody"], "intsint": ["intsint"]}

RESYNTHESIZE = Option("resynthesize", bool, False, "write the sound with the model's melody")
PLOT = Option("plot", bool, False, "write a picture")
EXPORT = Option("export", list, None, f"further formats, of {', '.join(EXPORTS)}")
OUTPUT_OPTIONS = (
    SUPPORT,
    RESYNTHESIZE,
    MICROPROSODY,
    PLOT,
    *PLOT_STYLE_OPTIONS,
    EXPORT,
    Option(
        "contour_tier",
        str,
        None,
        "tier for the time-normalised contours; syllables or words by default",
        needs=("contour_points",),
    ),
    Option("contour_points", int, 10, "points in each interval of those contours", low=0, high=1000),
)


def _creak_cell(utterance: Utterance) -> Row:
    """Return the creaky share of a recording's voice, which only its sound can tell."""
    track = utterance.contour.regular()
    parts = utterance.stretches or [Interval(track.start, track.end)]
    share = Creak(utterance.findings).share_of_voice(parts, track, FRAME_STEP)
    return {"creak_share": None if utterance.power is None else share}


def summary_row(fit: Fit) -> Row:
    model = get_model(fit.model)
    counts = {f"n_{layout.key}": len(fit.parameters[layout.key]) for layout in model.layouts}
    if supported := supported_rows(model, fit.parameters):
        counts["n_firm"] = sum(row["support"] >= FIRM for row in supported)
    values = {item.name: fit.parameters[item.name] for item in model.globals if item.name in fit.parameters}
    return (
        {"model": fit.model, "duration": fit.end - fit.start}
        | asdict(fit.metrics)
        | counts
        | values
        | (fit.measured.hand_shares() if fit.measured else {})
        | {"flags": " ".join(fit.flags), "notes": " ".join(fit.notes)}
    )


def contour_tier(fit: Fit, chosen: str | None) -> IntervalTier | None:
    if fit.annotation is None:
        return None
    if chosen is not None:
        return fit.annotation.find_as(chosen, IntervalTier)
    fitted = [fit.annotation.find(fit.settings["tier"])] if fit.settings.get("tier") else []
    tiers = [tier for tier in user_tiers(fit) if not tier.fault]
    usual = replace(fit.annotation, tiers=tuple(tiers)).all_usual(SYLLABLE_TIERS, WORD_TIERS, PHONE_TIERS)
    within = [fit.annotation.find(fit.settings["within"])] if fit.settings.get("within") else []
    return next((tier for tier in [*fitted, *usual, *within, *tiers] if isinstance(tier, IntervalTier)), None)


def contour_rows(fit: Fit, tier: IntervalTier | None, count: int, has_sound: bool) -> Iterator[Row]:
    """Measured and model F0 at the centres of `count` equal parts of each labelled interval."""
    if tier is None or fit.measured is None or not count:
        return
    intervals = spoken(tier, fit.settings.get("pauses", PAUSES.default), fit.measured)
    units = IntervalTier(tier.name, tuple(intervals))
    if fit.stretches:
        intervals = clipped(intervals, fit.stretches)
    positions = (np.arange(count) + 0.5) / count
    times = np.array([part.start + part.duration * positions for part in intervals]).ravel()
    shown = described_times(fit, times)
    values = np.column_stack([times, fit.measured.at(times), np.where(shown, synthesize(fit, times), np.nan)])
    others = [other for other in user_tiers(fit) if other is not tier]
    creak = Creak(fit.findings)
    for number, (part, block) in enumerate(zip(intervals, values.reshape(-1, count, 3), strict=True), 1):
        of_interval: Row = {"creak_share": creak.share_of(part) if has_sound else None}
        of_interval |= fit.measured.hand_shares(part.start, part.end)
        of_interval |= labels_at(others, part.start, part.end, units)
        for point, (time, measured, model) in enumerate(block.tolist()):
            row = {"tier": tier.name, "interval": number, "label": part.label, "point": point + 1}
            row |= {"position": float(positions[point]), "time": time}
            yield row | {"measured_hz": measured, "model_hz": model} | of_interval


def load_job(job: Job, settings: Settings) -> Recording:
    if job.aligned and job.aligned.error:
        raise already_blamed(job.aligned.error)
    labels = job.label_sources if job.are_labels_named or job.aligned else FoundBeside(job.labels)
    # With None, an F0 file is read with the sound beside it.
    pitch = PitchBeside(job.pitch) if job.pitch else False if job.sound in (None, job.source) else None
    is_corrected_mixed = any(each.of.channel in (None, UNKNOWN_CHANNEL) for each in job.corrections)
    settings = {**settings, **pick(INPUT_OPTIONS, settings)}
    recording = load(job.source, labels or False, pitch, settings, may_mix_speakers=is_corrected_mixed)
    return as_aligned(recording, job.aligned) if job.aligned else recording


def wrong_text_row(job: Job) -> Row:
    """Return all that a summary says of a recording that is left out for its text."""
    return {"status": WRONG_TEXT, "flags": WRONG_TEXT, "f0_source": absolute(job.source)}


def load_as_speaker(job: Job, settings: Settings) -> tuple[Recording, Settings]:
    """Return the recording, and the settings with its speaker's constants if it has a speaker."""
    if job.speaker is None:
        return load_job(job, settings), settings
    settings = job.speaker.applied(settings, job.is_tracked)
    recording = load_job(job, settings)
    if recording.utterance.tracked and not job.is_tracked:  # the Pitch beside it was passed over
        settings = job.speaker.applied(settings, is_tracked=True)
        recording = load_job(job, settings)
    with blaming(job.source):
        return job.speaker.noted(recording), settings


def voice_of_job(job: Job, recording: Recording, settings: Settings) -> Voice | None:
    """Return what a resynthesis of the job works on, if it has a sound."""
    if recording.sound is None and job.sound is not None:
        file = SoundOrigin.before_reading(job.sound, settings.get("channel"))
        like = recording.utterance.contour
        sound = read_mono(file.path, file.channel, [], may_mix_speakers=False, like=like)
        recording = replace(recording, sound=sound, file=file)
    return None if recording.sound is None else voice_of(recording)


def write_fit(
    fit: Fit,
    path_for: Callable[[str], Path],
    sound: Any,
    settings: Settings,
    endings: Sequence[str],
    recording: Path | None = None,
) -> Fit:
    """Write a fit's files. Returns the fit with the notes that doing so added. A figure shows `recording`."""
    resynthesis = None
    fit = replace(fit, notes=(*fit.notes, *unmet_notes((*OUTPUT_OPTIONS, DURATIONS), settings)))
    if sound is not None:
        plan = plan_resynthesis(
            fit, sound, settings.get("microprosody", False), settings.get("durations", False)
        )
        fit, resynthesis = replace(fit, notes=(*fit.notes, *plan.notes)), run_resynthesis(sound, plan)
    exports = [EXPORTS[name.lower()] for name in settings.get("export") or []]
    for ending in dict.fromkeys([*endings, *exports]):
        save_fit(fit, path_for(ending))
    if resynthesis is not None:
        from ..praat.sounds import write_wav

        with replacing(path_for(".wav")) as partial:
            write_wav(resynthesis, partial)
    if settings.get("plot"):
        from .figures import picture_for, write_figure

        notes = write_figure(picture_for(fit, recording, settings), path_for, settings)
        fit = replace(fit, notes=(*fit.notes, *notes))
    return fit


def write_job_fit(
    fit: Fit, job: Job, files: NewFiles, sound: Any, settings: Settings, apart: str = ""
) -> Fit:
    """Write NAME.MODEL.* or, where another command has those, NAME.`apart`.MODEL.*."""
    if settings.get("resynthesize") and sound is None:
        fit = replace(
            fit, notes=(*fit.notes, "No sound of the same name lies beside it, so nothing was resynthesised.")
        )
    own = [
        name for name in _OWN_EXPORTS.get(fit.model, []) if name != "microprosody" or name in fit.parameters
    ]
    own = own if fit.parameters.get("coding", "standard") == "standard" else []
    endings = [".json", ".PitchTier", ".TextGrid", *(EXPORTS[name] for name in own)]
    stem = job_stem(job, fit.model, apart)
    with blaming(job.source):
        return write_fit(fit, lambda ending: files.path(stem + ending), sound, settings, endings, job.sound)


def job_stem(job: Job, model: str, apart: str) -> str:
    return f"{job.name}.{apart}.{model}" if model in job.taken_models else f"{job.name}.{model}"


def sources(job: Job, recording: Recording) -> dict[str, Any]:
    tracking = dict(recording.utterance.tracking)
    return {
        "pitch_floor": tracking.get("pitch_floor"),
        "pitch_top": tracking.get("pitch_top"),
        "f0_source": absolute(job.source if recording.utterance.tracked else job.pitch or job.source),
        "f0": "tracked" if recording.utterance.tracked else "given",
        "sound": absolute(job.sound),
        "textgrid": absolute(job.labels[0] if job.labels else None),
        "tracker": tracking.pop("tracker", None),
        "tracker_settings": " ".join(f"{name}={plain_cell(value)}" for name, value in tracking.items()),
    } | (job.aligned.cells if job.aligned else {})


def corrected_recording(
    job: Job, recording: Recording, settings: Settings, model: str | None = None
) -> tuple[Recording, Corrected]:
    """Return the recording with its corrected track, and the `model`'s check or else the verdict of any."""
    channel, measured = settings.get("channel"), recording.utterance.contour
    corrected = (
        corrections_for(job, channel, measured, model) if model else verdict_on(job, channel, measured)
    )
    return replace(recording, utterance=corrected.applied(recording.utterance)), corrected


def _fit_of_job(model: str, job: Job) -> tuple[Fit, Recording, Corrected]:
    """Return the fit that the user edited or accepted, or else a new one."""
    settings = job.settings
    stored = correction_of(job, settings["channel"], model)
    if stored and (check := stored.check()).is_chosen:
        # It is read as it was then, so that the fit meets the same track and stretches.
        then: dict[str, Any] = dict(check.fit.settings)
        then["encoding"] = settings["encoding"] or then.get("encoding")
        recording, corrected = corrected_recording(job, load_job(job, then), settings, model)
        now = job.speaker.applied(settings, recording.utterance.tracked) if job.speaker else settings
        if fit := chosen_fit(corrected, recording.utterance, now):
            return fit, recording, corrected
    chosen = get_model(model)
    recording, applied = load_as_speaker(job, settings)
    recording, corrected = corrected_recording(job, recording, settings, model)
    fit = fit_utterance(chosen, recording.utterance, pick((*chosen.options, *INPUT_OPTIONS), applied))
    return fit, recording, corrected


def fit_task(model: str, job: Job, files: NewFiles) -> Tables:
    if job.has_wrong_text:
        return {"summary": [wrong_text_row(job)]}
    settings = job.settings
    fit, recording, corrected = _fit_of_job(model, job)
    if settings["support"] and not fit.support_checksum:
        fit = with_support(fit, recording.utterance)
    with blaming(job.source):
        tier = contour_tier(fit, settings["contour_tier"])
    voice = voice_of_job(job, recording, settings) if settings["resynthesize"] else None
    fit = write_job_fit(fit, job, files, voice, settings)
    has_sound = recording.utterance.power is not None
    contours = contour_rows(fit, tier, settings["contour_points"], has_sound)
    return {
        "summary": [
            summary_row(fit) | _creak_cell(recording.utterance) | sources(job, recording) | corrected.cells
        ],
        "parameters": [row | corrected.cells for row in parameter_rows(fit)],
        "contours": [row | corrected.cells for row in contours],
        "report": [{"text": "\n".join(report_lines(replace(fit, name=job.name)))}],
        "corrections": corrected.used_rows,
    }


def pitch_task(job: Job, files: NewFiles) -> Tables:
    settings = job.settings
    recording, _ = load_as_speaker(job if settings["within"] else replace(job, labels=()), settings)
    recording, corrected = corrected_recording(job, recording, settings)
    contour, notes = recording.utterance.contour, " ".join(recording.utterance.notes)
    with blaming(job.source):
        require_voicing(contour, 1)
        files.text(f"{job.name}.PitchTier", format_pitch_tier(contour))
        if Creak(recording.utterance.findings).spans:
            files.text(f"{job.name}.creak.TextGrid", format_textgrid(creak_grid(recording.utterance)))
        if settings["hz"]:
            files.text(f"{job.name}.hz", format_hz(contour))
    hz = contour.hz[contour.voiced]
    row = {"n_voiced": hz.size, "lowest_hz": float(hz.min()), "highest_hz": float(hz.max()), "notes": notes}
    row |= _creak_cell(recording.utterance) | corrected.cells
    row |= sources(job, recording) | {"flags": " ".join(found.flag for found in recording.utterance.findings)}
    heading = f"{job.name}: {hz.size} voiced frames from {hz.min():.0f} to {hz.max():.0f} Hz."
    report = "\n  ".join([heading, *recording.utterance.notes])
    return {"summary": [row], "report": [{"text": report}], "corrections": corrected.used_rows}


def check_exports(settings: Settings, model: str) -> None:
    plot_style_of(settings)
    for name in settings.get("export") or []:
        if name.lower() not in EXPORTS:
            raise UsageError(f'{spelt("export")} cannot be "{name}". {suggest(name, EXPORTS)}')
        check_format(EXPORTS[name.lower()], model)
