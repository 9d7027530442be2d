"""What a worker reads from one recording of a study: its frames, tiers, flags and a model's parameters.

None of it depends on how the study cuts or groups its tokens, so another `tier` or `by` tracks nothing again.
Only syllables are built here, since they may need the sound.
"""

from __future__ import annotations

from ..annotation.reading import with_syllables
from ..core.aligned import way_out
from ..core.errors import Pyf0Error, blaming
from ..core.findings import Finding
from ..core.options import Settings, pick
from ..core.spelling import spelt
from ..core.tier_names import SYLLABLE_TIERS
from ..core.tiers import Annotation, IntervalTier, fold
from ..core.utterance import Utterance
from ..corpus.job import Job
from ..corpus.output_folder import NewFiles
from ..corpus.readings import load_corrected, reading_tables
from ..corpus.runs import Tables
from ..segments.syllables import MADE_TIER, SYLLABLE_OPTIONS, find_syllables
from .parameters import NO_FIT, fit_of, placed_rows

_CHECK_TIER = (
    f'; check tier "{MADE_TIER}"'  # advice that does not hold here, since a study writes no TextGrid
)


def asks_for_syllables(tier: str | None) -> bool:
    """Return whether a tier of this name is built where a recording has none."""
    return tier is not None and fold(tier) in SYLLABLE_TIERS[:2]


def _tiers(utterance: Utterance, settings: Settings) -> tuple[Annotation, str]:
    """Return the recording's tiers with the syllables that the study asks for, and a note on how they were found."""
    own = utterance.whole_annotation or utterance.annotation
    annotation = own or Annotation((), utterance.contour.start, utterance.contour.end)
    name = settings["syllable_tier"]
    if name is None and settings.get("needs_vowels"):
        annotation, notes = with_syllables(utterance, {**settings, "tier": None})
        return annotation, " ".join(notes).replace(_CHECK_TIER, "")
    if name is None or annotation.has(name):
        return annotation, ""
    syllables = find_syllables(utterance, pick(SYLLABLE_OPTIONS, {**settings, "tier": None}))
    note = syllables.note.replace(_CHECK_TIER, "")
    return annotation.adding([IntervalTier(name, tuple(syllables.intervals))]), note


def read_task(job: Job, _: NewFiles) -> Tables:
    if job.has_wrong_text:
        return {}
    model = job.settings["model"]
    loaded = load_corrected(job, model)
    utterance, settings = loaded.recording.utterance, loaded.settings
    if settings["needs_tiers"] and not (utterance.whole_annotation or utterance.annotation):
        raise Pyf0Error(
            f"{job.source}: It has no TextGrid. Put one beside it, or give {spelt('textgrid')}. {way_out()}"
        )
    with blaming(job.source):
        annotation, on_syllables = _tiers(loaded.heard, settings)
    cells = {"syllables": on_syllables} if on_syllables else {}
    if not model:
        return reading_tables(job, loaded, annotation, cells)
    try:
        with blaming(job.source):
            fit, origin = fit_of(model, job, utterance, loaded.corrected, settings)
    except Pyf0Error as error:
        # Its contours still count, or asking for a model would change the means.
        cells["fit_error"] = str(error)
        return reading_tables(job, loaded, annotation, cells, findings=[Finding(NO_FIT, "")])
    findings = [finding for finding in fit.findings if finding.flag == "high_error"]
    tables = reading_tables(
        job, loaded, annotation, cells | {"fit_error": ""}, [origin, *fit.notes], findings
    )
    return tables | {"parameters": placed_rows(fit)}
