"""What a worker reads from one recording of a study: its frames, tiers, flags and a model's parameters.

None of it depends on how the study cuts or groups its tokens, so another `tier` or `by` tracks nothing again.
Only syllables are built here, since they may need the sound.
"""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ..core.aligned import way_out
from ..core.contour import Contour
from ..core.creak import Creak
from ..core.errors import Pyf0Error, blaming
from ..core.findings import Finding
from ..core.labels import Row
from ..core.options import Settings, pick
from ..core.spelling import spelt
from ..core.tier_names import SYLLABLE_TIERS
from ..core.tiers import Annotation, Interval, IntervalTier, fold
from ..core.units import Floats
from ..core.utterance import Utterance
from ..corpus.earlier_work import settings_as_fitted
from ..corpus.job import Job
from ..corpus.output_folder import NewFiles
from ..corpus.runs import TRACKS_FOLDER, Tables
from ..corpus.tasks import corrected_recording, load_job, sources
from ..fitting.flags import jump_findings
from ..fitting.inputs import Recording, read_mono
from ..fitting.kept_tracks import keeping_tracks
from ..formats.fit_file import tier_content, tier_of
from ..segments.syllables import MADE_TIER, SYLLABLE_OPTIONS, find_syllables
from ..tracking.cleaning import gross_errors
from .parameters import NO_FIT, fit_of, placed_rows

_FULL_SCALE_DB = 93.9794  # a mean square of 1 on Praat's scale, which takes samples for pascals


@dataclass(frozen=True, eq=False)
class Reading:
    """`contour` is without the frames that were `set_aside`. `db` is empty where there is no sound.

    `vowel_db` is the level below 1 kHz, where vowels are strong and voiceless consonants weak.
    """

    contour: Contour
    step: float
    set_aside: Floats
    db_times: Floats
    db: Floats
    vowel_db: Floats
    annotation: Annotation
    stretches: tuple[Interval, ...]
    findings: tuple[Finding, ...]
    parameters: list[Row]
    summary: Row

    @cached_property
    def creak(self) -> Creak:
        return Creak(self.findings)

    @classmethod
    def of(cls, tables: Tables) -> Reading:
        frames = tables["frames"][0]
        arrays = {name: np.array(frames[name], float) for name in ("set_aside", "db_times", "db", "vowel_db")}
        contour = Contour(np.array(frames["times"], float), np.array(frames["hz"], float), *frames["domain"])
        return cls(
            contour,
            frames["step"],
            annotation=Annotation(tuple(map(tier_of, tables["tiers"])), *frames["domain"]),
            stretches=tuple(Interval(*stretch) for stretch in frames["stretches"]),
            findings=tuple(Finding(row["flag"], "", tuple(row["spans"])) for row in tables["findings"]),
            parameters=tables["parameters"],
            summary=tables["summary"][0],
            **arrays,
        )


def _frames(contour: Contour, octave_repair: bool) -> Row:
    """Return the voiced frames, without those that a fit would set aside."""
    track = contour.regular()
    if contour.is_sparse or not track.times.size:
        # Between the points of a stylisation the melody runs on, and its leaps are meant.
        times = np.unique(np.round(np.concatenate([track.times, contour.only_voiced().times]), 6))
        filled = Contour(times, contour.at(times), contour.start, contour.end).only_voiced()
        return {"times": filled.times.tolist(), "hz": filled.hz.tolist(), "step": track.step, "set_aside": []}
    voiced = contour.only_voiced()
    errors = gross_errors(track, None, octave_repair)
    is_error = np.interp(voiced.times, track.times, errors.astype(float)) > 0.25
    kept = voiced.only(~is_error)
    frames = {"times": kept.times.tolist(), "hz": kept.hz.tolist(), "step": contour.step}
    return frames | {"set_aside": voiced.times[is_error].tolist()}


def _with_sound(job: Job, recording: Recording, settings: Settings) -> Utterance:
    """Return the utterance with the power and creak of its sound, also where only its F0 was read."""
    utterance = recording.utterance
    if utterance.power is not None or job.sound is None:
        return utterance
    from ..praat.measures import short_term_power
    from ..tracking.stretches import creak_in

    sound = read_mono(job.sound, settings["channel"], [], like=utterance.contour)
    findings = (*utterance.findings, *creak_in(sound, utterance.stretches))
    return replace(utterance, power=short_term_power(sound, sound.xmin), findings=findings)


def asks_for_syllables(tier: str | None) -> bool:
    """Return whether a tier of this name is built where a recording has none."""
    return tier is not None and fold(tier) in SYLLABLE_TIERS[:2]


def _tiers(utterance: Utterance, settings: Settings) -> tuple[Annotation, str]:
    """Return the recording's tiers with the syllables that the study asks for, and a note on how they were found."""
    own = utterance.whole_annotation or utterance.annotation
    annotation = own or Annotation((), utterance.contour.start, utterance.contour.end)
    name = settings["syllable_tier"]
    if name is None or annotation.has(name):
        return annotation, ""
    syllables = find_syllables(utterance, pick(SYLLABLE_OPTIONS, {**settings, "tier": None}))
    note = syllables.note.replace(f'; check tier "{MADE_TIER}"', "")  # a study writes no TextGrid
    return annotation.adding([IntervalTier(name, tuple(syllables.intervals))]), note


def read_task(job: Job, _: NewFiles) -> Tables:
    if job.has_wrong_text:
        return {}
    model = job.settings["model"]
    settings = settings_as_fitted(job, job.settings["given"], model)
    with keeping_tracks(Path(settings["fits"]) / TRACKS_FOLDER) if settings["fits"] else nullcontext():
        recording = load_job(job, settings)
    recording.utterance.require_readable_labels()
    if settings["needs_tiers"] and not (
        recording.utterance.whole_annotation or recording.utterance.annotation
    ):
        raise Pyf0Error(
            f"{job.source}: It has no TextGrid. Put one beside it, or give {spelt('textgrid')}. {way_out()}"
        )
    recording, corrected = corrected_recording(job, recording, settings, model)
    utterance, heard = recording.utterance, _with_sound(job, recording, settings)
    contour, power = utterance.contour, heard.power
    frames = _frames(contour, settings["octave_repair"])
    frames |= {"domain": (contour.start, contour.end), "stretches": utterance.stretches}
    frames["db_times"] = power.times.round(5).tolist() if power else []
    frames["db"] = (power.db + _FULL_SCALE_DB).round(2).tolist() if power else []
    low_bands = power.band_db[:, :2].astype(float) if power else np.empty((0, 2))
    frames["vowel_db"] = low_bands.max(axis=1).round(1).tolist()
    with blaming(job.source):
        annotation, on_syllables = _tiers(heard, settings)

    findings, notes, parameters = list(heard.findings), list(utterance.notes), []
    if not contour.is_sparse:
        findings += jump_findings(Contour.of(frames["times"], frames["hz"]).regular())
    fit_error = ""
    if model:
        try:
            with blaming(job.source):
                fit, origin = fit_of(model, job, utterance, corrected, settings)
            parameters = placed_rows(fit)
            findings += [finding for finding in fit.findings if finding.flag == "high_error"]
            notes += [origin, *fit.notes]
        except Pyf0Error as error:
            # Its contours still count, or asking for a model would change the means.
            findings.append(Finding(NO_FIT, ""))
            fit_error = str(error)
    summary = {"flags": " ".join(dict.fromkeys(finding.flag for finding in findings))}
    summary |= {"syllables": on_syllables} if on_syllables else {}
    summary |= corrected.cells
    summary |= {"fit_error": fit_error} if model else {}
    return {
        "frames": [frames],
        "tiers": list(map(tier_content, annotation.tiers)),
        "findings": [{"flag": finding.flag, "spans": finding.spans} for finding in findings],
        "parameters": parameters,
        "corrections": corrected.used_rows,
        "summary": [summary | {"notes": " ".join(dict.fromkeys(notes))} | sources(job, recording)],
    }
