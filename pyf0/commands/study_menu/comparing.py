"""The questions of Compare conditions."""

from __future__ import annotations

from ...core.tiers import IntervalTier, PointTier, fold
from ...corpus import name_parts as parts
from ...corpus.chosen_study import ChosenStudy
from ...corpus.corrected_labels import ALIGN
from ...corpus.corrected_tones import ANNOTATE
from ...corpus.record import Record
from ..model_titles import model_titles
from ..questions import Asker, Question, box, menu
from .choosing import some_of
from .modelling import tiers_of
from .starting import MORE_OPTIONS, Rows, ask_on_study, flags, study_words, work_elsewhere

_WHOLE = {"tier": "file"}
_NUCLEAR = {"tier": "tones", "tones": "nuclear"}
_CREAK = {
    "skip its F0, unless corrected": {"no_creak_f0": True},
    "count its F0 as tracked": {},
    "leave out all that is creaky": {"leave_out": "creak"},
}
_FIGURES = {
    "PDF, one column wide": {"plot_format": "pdf", "plot_width": "column"},
    "PDF, one column wide, grey": {"plot_format": "pdf", "plot_width": "column", "plot_grey": True},
    "PDF, a page wide": {"plot_format": "pdf", "plot_width": "page"},
    "PDF, a page wide, in grey": {"plot_format": "pdf", "plot_width": "page", "plot_grey": True},
    "PNG, one column wide": {"plot_format": "png", "plot_width": "column", "plot_dpi": 600},
    "PNG, a page wide": {"plot_format": "png", "plot_width": "page", "plot_dpi": 600},
}
_SCALES = {"semitones": None, "Chao's five levels": "chao", "Hz": "hz"}
_TIMING = {
    "as suits what is measured": None,
    "ms from the vowel's start": True,
    "stretched to one length": False,
}


def _has_accents(study: ChosenStudy) -> bool:
    own = any(fold(name) == "tones" and isinstance(tier, PointTier) for name, tier in study.tiers.items())
    return own or ANNOTATE in Record(study.results)["plans"]


def _can_be_aligned(study: ChosenStudy) -> bool:
    has_texts = study.sentences or any(job.source.with_suffix(".txt").exists() for job in study.jobs)
    return bool(has_texts and (study.language or study.dictionary)) or ALIGN in Record(study.results)["plans"]


def _measured(study: ChosenStudy) -> dict[str, dict[str, str]]:
    """Return what can be measured in this study, with the options for each."""
    choices = {"whole recordings": _WHOLE}
    if _has_accents(study):
        choices["the last accent of each phrase"] = _NUCLEAR
        choices["all accents"] = {"tier": "tones", "tones": "accents"}
    choices["each syllable"] = {"tier": "syllable"}
    words = {
        "each word": {"tier": "words"},
        "whole, lined up on the words": {"tier": "words", "across": "file"},
    }
    choices |= words if _can_be_aligned(study) and not study.tiers else {}
    choices |= {f"each label of tier {name}": {"tier": name} for name in tiers_of(study).values()}
    for name in tiers_of(study, IntervalTier).values():
        choices[f"whole, lined up on {name}"] = {"tier": name, "across": "file"}
    return choices


def _conditions(study: ChosenStudy) -> dict[str, str]:
    """Return what can be compared, the likeliest first."""
    levels = {name: sorted(set(cells)) for name, cells in study.conditions.items()}
    names = [name for name in levels if len(levels[name]) > 1 and fold(name) not in (parts.SPEAKER, "text")]
    names.sort(key=lambda name: (fold(name) == parts.REPETITION, fold(name) == parts.ITEM))
    choices = {f"{name} ({some_of(levels[name], 20)})": name for name in names}
    choices["the label of what is measured"] = "label"
    choices |= {"the kind of accent": "tones"} if _has_accents(study) else {}
    return choices | {f"the labels of {title}": name for title, name in tiers_of(study).items()}


def _rows(study: ChosenStudy) -> Rows:
    conditions, is_on_tones = _conditions(study), bool(study.condition(parts.TONE))
    first = study.condition(parts.TONE) or next(iter(conditions.values()))
    has_labels = bool(study.tiers) or _can_be_aligned(study)
    fitted = {
        title: name
        for name, title in model_titles().items()
        if (study.results / f"{name}.summary.tsv").exists()
    }
    rows: list[Question | str] = [
        *["To measure accents, first use Find accents and tones."]
        * (has_labels and not _has_accents(study) and not is_on_tones),
        menu("measured", "Measure", _measured(study), _WHOLE if is_on_tones else _NUCLEAR),
        menu(
            "colours",
            "A line for each",
            conditions | {"nothing: one line for all": ""},
            first * (first != "label"),
        ),
        menu("panels", "A panel for each", {"nothing: one panel": ""} | conditions),
        *[box("apart", "Draw each speaker apart", is_on_tones)] * bool(study.condition(parts.SPEAKER)),
        *[menu("from_vowel", "Time", _TIMING)] * has_labels,
        menu("creak", "Creaky voice", _CREAK, None if is_on_tones else {}),
        *[menu("scale", "Draw F0 in", _SCALES)] * is_on_tones,
        *[menu("model", "Parameters of a model", {"none": ""} | fitted)] * bool(fitted),
        menu("figures", "Save figures as", _FIGURES),
        box("page", "Open the page of results", True),
        MORE_OPTIONS,
    ]
    return rows


def summarize(ask: Asker) -> list[str]:
    study, said = ask_on_study(ask, "Compare conditions", _rows)
    measured = said["measured"]
    from_vowel = said.get("from_vowel")
    from_vowel = "tones" in measured if from_vowel is None else from_vowel
    by = [said["colours"], said["panels"], said.get("apart") and study.condition(parts.SPEAKER)]
    own = flags(
        **measured,
        **said["figures"],
        by=",".join(dict.fromkeys(filter(None, by))),
        from_vowel=from_vowel,
        **said["creak"],
        model=said.get("model"),
        plot_scale=said.get("scale"),
        plot=True,
        open_page=said["page"],
        fits=work_elsewhere(ask, study),
    )
    needs_labels = measured != _WHOLE or from_vowel or bool(said.get("model"))
    return [*own, *study_words(study, said, aligns=needs_labels)]
