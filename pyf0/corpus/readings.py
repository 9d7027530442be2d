"""A recording's corrected frames, level, tiers and flags, as a worker stores them for a study or an annotation."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core.contour import Contour
from ..core.creak import Creak
from ..core.findings import Finding
from ..core.hand_work import HandWork
from ..core.labels import Row
from ..core.options import Settings
from ..core.tiers import Annotation, Interval
from ..core.unchanging import Unchanging
from ..core.units import Floats
from ..core.utterance import Utterance
from ..fitting.flags import jump_findings
from ..fitting.inputs import Recording, read_mono
from ..fitting.kept_tracks import keeping_tracks
from ..formats.fit_file import tier_content, tier_of
from ..segments.stretches import contour_within
from ..tracking.cleaning import gross_errors
from .apply_corrections import Corrected
from .earlier_work import settings_as_fitted
from .job import Job
from .runs import TRACKS_FOLDER, Tables
from .tasks import corrected_recording, load_job, sources

READINGS, SUMMARIZE = (
    "readings",
    "summarize",
)  # the labels of the runs that store them: annotate's and a study's
_FULL_SCALE_DB = 93.9794  # a mean square of 1 on Praat's scale, which takes samples for pascals


@dataclass(frozen=True, eq=False)
class Reading(Unchanging):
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

    def with_track(self, track: Contour, octave_repair: bool) -> Reading:
        """Return the Reading with a corrected F0, as a new run would read it."""
        frames = _frames(contour_within(track, self.stretches) if self.stretches else track, octave_repair)
        contour = _contour(frames | {"domain": (self.contour.start, self.contour.end)})
        return replace(self, contour=contour, step=frames["step"], set_aside=np.array(frames["set_aside"]))

    @classmethod
    def of(cls, tables: Tables) -> Reading:
        frames = tables["frames"][0]
        arrays = {name: np.array(frames[name], float) for name in ("set_aside", "db_times", "db", "vowel_db")}
        return cls(
            _contour(frames),
            frames["step"],
            annotation=Annotation(tuple(map(tier_of, tables["tiers"])), *frames["domain"]),
            stretches=tuple(Interval(*stretch) for stretch in frames["stretches"]),
            findings=tuple(Finding(row["flag"], "", tuple(row["spans"])) for row in tables["findings"]),
            parameters=tables["parameters"],
            summary=tables["summary"][0],
            **arrays,
        )


def _contour(frames: Row) -> Contour:
    times, hz, confidence = (np.array(frames.get(name, ()), float) for name in ("times", "hz", "confidence"))
    start, end = frames["domain"]
    return Contour(
        times, hz, start, end, confidence if confidence.size else None, by_hand=HandWork.of(frames)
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
    if kept.confidence is not None:
        frames["confidence"] = kept.confidence.astype(float).round(3).tolist()
    return frames | {"set_aside": voiced.times[is_error].tolist()} | contour.by_hand.content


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


class Loaded(NamedTuple):
    """A job's recording with its corrections. `heard` is its utterance with the power and creak of its sound."""

    recording: Recording
    heard: Utterance
    corrected: Corrected
    settings: Settings


def load_corrected(job: Job, model: str | None = None) -> Loaded:
    """Read a recording as it was fitted. The job's settings have the input options, `given` and `fits`."""
    settings = settings_as_fitted(job, job.settings["given"], model)
    with keeping_tracks(Path(settings["fits"]) / TRACKS_FOLDER) if settings["fits"] else nullcontext():
        recording = load_job(job, settings)
    recording.utterance.require_readable_labels()
    recording, corrected = corrected_recording(job, recording, settings, model)
    return Loaded(recording, _with_sound(job, recording, settings), corrected, settings)


def frames_of(heard: Utterance, octave_repair: bool) -> tuple[Row, list[Finding]]:
    """Return the row that holds an utterance's frames and level, and its flags."""
    contour, power = heard.contour, heard.power
    frames = _frames(contour, octave_repair)
    frames |= {"domain": (contour.start, contour.end), "stretches": heard.stretches}
    frames["db_times"] = power.times.round(5).tolist() if power else []
    frames["db"] = (power.db + _FULL_SCALE_DB).round(2).tolist() if power else []
    low_bands = power.band_db[:, :2].astype(float) if power else np.empty((0, 2))
    frames["vowel_db"] = low_bands.max(axis=1).round(1).tolist()
    findings = list(heard.findings)
    if not contour.is_sparse:
        findings += jump_findings(
            replace(Contour.of(frames["times"], frames["hz"]), by_hand=contour.by_hand).regular()
        )
    return frames, findings


def _finding_rows(findings: Sequence[Finding]) -> list[Row]:
    return [{"flag": finding.flag, "spans": finding.spans} for finding in findings]


def reading_of(heard: Utterance, annotation: Annotation, octave_repair: bool) -> Reading:
    """Return the Reading of a recording that is in memory."""
    frames, findings = frames_of(heard, octave_repair)
    tables = {"frames": [frames], "tiers": [], "findings": _finding_rows(findings), "parameters": []}
    summary: Row = heard.aligned.cells if heard.aligned else {}
    summary = summary | heard.contour.hand_shares()
    return replace(Reading.of(tables | {"summary": [summary]}), annotation=annotation)


def reading_tables(
    job: Job,
    loaded: Loaded,
    annotation: Annotation,
    cells: Row,
    notes: Sequence[str] = (),
    findings: Sequence[Finding] = (),
) -> Tables:
    """Return what `Reading.of` reads. `cells`, `notes` and `findings` add to those of the recording."""
    frames, own = frames_of(loaded.heard, loaded.settings["octave_repair"])
    findings, notes = [*own, *findings], [*loaded.heard.notes, *notes]
    summary: Row = {"flags": " ".join(dict.fromkeys(finding.flag for finding in findings))}
    summary |= cells | loaded.corrected.cells | loaded.heard.contour.hand_shares()
    summary |= {"notes": " ".join(dict.fromkeys(notes))}
    return {
        "frames": [frames],
        "tiers": list(map(tier_content, annotation.tiers)),
        "findings": _finding_rows(findings),
        "parameters": [],
        "corrections": loaded.corrected.used_rows,
        "summary": [summary | sources(job, loaded.recording)],
    }
