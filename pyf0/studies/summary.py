"""A production study, from its recordings to its tables, figures and page."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ..core.errors import Pyf0Error, UsageError
from ..core.labels import Row
from ..core.options import Option, Settings, resolve
from ..core.spelling import spelt
from ..corpus.conditions import CONDITION_OPTIONS
from ..corpus.earlier_work import FITS, given_names
from ..corpus.fits import Inputs, as_list, find_recordings
from ..corpus.output_folder import NewFiles, OutputFolder
from ..corpus.recent_folders import remember_output
from ..corpus.run_paragraph import ENDING, run_paragraph
from ..corpus.speakers import HOW
from ..fitting.auto_alignment import aligning_beyond
from ..fitting.inputs import INPUT_OPTIONS, as_path
from ..fitting.methods import counted, listed
from ..models import fitting_models, get_model
from ..runtime.workers import Workers
from ..segments.alignment.options import SENTENCES
from ..tracking.frames import OCTAVE_REPAIR
from .accent_tables import tone_notes, tone_rows, tone_sentences, with_tone_means
from .accents import TONE_OPTIONS, TONES
from .chao import CHAO, numeral_rows
from .cutting import WHOLE_FILE
from .design import Design
from .lining_up import lined_up, usual_labels
from .losses import losses
from .means import Grouping, contour_means, value_means
from .measures import AVERAGED
from .model_notes import interval_sentence, model_notes, model_sentences
from .normalising import POINTS, TIME_OVER, normalised, speaker_rows, time_notes
from .notes import study_notes
from .page import PAGE_OPTIONS, offers_chao, remove_old_clips, study_figures, study_style, write_page
from .parameters import parameter_rows, parameter_values
from .shapes import SHAPE_OPTIONS, Shapes, write_shapes
from .stretches import METHOD, STRETCH_COLUMNS, stretch_notes, with_stretches
from .study import Study, Token
from .table_tokens import tokens_of_tables
from .tables import beside, check_cells, contour_rows, measure_rows, write_tables
from .tokens import (
    BUILT_SYLLABLES,
    TOKEN_OPTIONS,
    UNVOICED,
    TokenSet,
    check_flags,
    keeps_measures,
    read_tokens,
    unused_option_notes,
    why_left_out,
)
from .vowel_time import FROM_VOWEL, NO_VOWEL, vowel_notes

OPTION_GROUPS: dict[str, tuple[Option, ...]] = {
    "tokens": (*TOKEN_OPTIONS, POINTS, TIME_OVER, FROM_VOWEL, OCTAVE_REPAIR),
    "accents": TONE_OPTIONS,
    "syllables": BUILT_SYLLABLES,
    "aligning": (*aligning_beyond(BUILT_SYLLABLES), SENTENCES),
    "conditions": (
        Option("by", list, None, "the conditions to compare: declared ones, tiers, label, folder or speaker"),
        Option("speakers", str, None, f"who speaks in each file: a condition's name, {HOW}"),
        *CONDITION_OPTIONS,
    ),
    "fits": (
        Option("model", str, None, "also give this model's parameters by condition"),
        Option("model_tier", str, None, "the model's own `tier`, such as the syllables for qta"),
        FITS,
    ),
    "shapes": SHAPE_OPTIONS,
    "figures": PAGE_OPTIONS,
    "input": INPUT_OPTIONS,
}
SUMMARY_OPTIONS = tuple(option for group in OPTION_GROUPS.values() for option in group)


def _check_real_time(settings: Settings) -> None:
    normalising = {
        spelt(TIME_OVER.name): settings[TIME_OVER.name],
        spelt(POINTS.name): settings[POINTS.name] != POINTS.default,
        spelt("plot_scale", CHAO): settings["plot_scale"] == CHAO,
    }
    for name in filter(normalising.get, normalising):
        raise UsageError(
            f"{name} is for normalised time, and {spelt(FROM_VOWEL.name)} for real time. Leave one out."
        )


def _checked(options: Settings) -> Settings:
    settings = resolve(SUMMARY_OPTIONS, options)
    study_style(settings)
    if settings["model"]:
        model = get_model(settings["model"])
        if model not in fitting_models():
            raise UsageError(f'"{model.name}" is not fitted to recordings. See pyf0 models.')
        settings["model"] = model.name
    if settings["model_tier"] and (settings["fits"] or not settings["model"]):
        raise UsageError(
            f"{spelt('model_tier')} is for a model that is fitted here. "
            f"Give it with {spelt('model')} and no {spelt('fits')}."
        )
    if settings[FROM_VOWEL.name]:
        _check_real_time(settings)
    check_flags(settings["leave_out"] or ())
    return settings


def _nothing_left(token_set: TokenSet, reasons: Iterable[str], settings: Settings) -> Pyf0Error:
    if token_set.failures and not token_set.tokens:
        return Pyf0Error(token_set.failures[0])
    if not token_set.tokens and all(row["status"] != "ok" for row in token_set.files):
        return Pyf0Error(" ".join(token_set.notes))
    if not token_set.tokens and settings[TONES.name]:
        return Pyf0Error(
            f"No token has a tone of the kind {spelt(TONES.name, settings[TONES.name])}. Label the tones, draft "
            f"them with annotate into this output folder, or name their tier with {spelt('tones_tier')}."
        )
    if not token_set.tokens:
        return Pyf0Error(
            f'Tier "{settings["tier"]}" holds no token. Label some, or name another {spelt("tier")}.'
        )
    counts = "; ".join(f"{count} ({reason})" for reason, count in Counter(reasons).items())
    return Pyf0Error(f"Every token was left out: {counts}. Check the tracks, and {spelt('leave_out')}.")


def _measure_tables(study: Study, tokens: Sequence[Token]) -> dict[str, Iterable[Row]]:
    values = [
        {(number, name): own[name] for number, own in enumerate(token.measures, 1) for name in AVERAGED}
        for token in tokens
    ]
    means, differences, effects = value_means(Grouping(study, tokens), values, ("interval", "measure"))
    return {
        "measure_means.tsv": means,
        "measure_differences.tsv": differences,
        "effects.tsv": effects,
    }


def _parameter_tables(study: Study, model: str) -> dict[str, Iterable[Row]]:
    values = [
        {(model, *key): value for key, value in parameter_values(token, model).items()}
        for token in study.tokens
    ]
    means, differences, _ = value_means(Grouping(study, study.tokens), values, ("model", "kind", "parameter"))
    rows = [
        beside(token.cells, row | check_cells(token), "model_")
        for token in study.tokens
        for row in parameter_rows(token, model)
    ]
    return {"parameters.tsv": rows, "parameter_means.tsv": means, "parameter_differences.tsv": differences}


def _summed_up(token_set: TokenSet, files: NewFiles, settings: Settings) -> Study:
    """Return the study of these tokens, with its tables written."""
    usual = usual_labels(token_set.tokens)
    found = {lined_up(token, usual): token for token in token_set.tokens}
    reasons = {token: why_left_out(token, len(usual), settings) for token in found}
    left_out = {token: reason for token, reason in reasons.items() if reason}
    if len(left_out) == len(reasons):
        raise _nothing_left(token_set, left_out.values(), settings)
    study = normalised([token for token in reasons if token not in left_out], token_set.by, settings)
    means, differences = contour_means(study, list(left_out))
    tables: dict[str, Iterable[Row]] = {
        "means.tsv": means,
        "differences.tsv": differences,
        "contours.tsv": contour_rows(study),
        "speakers.tsv": speaker_rows(study.tokens),
        "left_out.tsv": [
            token.cells | {"start": token.start, "end": token.end, "reason": reason}
            for token, reason in left_out.items()
        ],
        "files.tsv": token_set.files,
    }
    tables["voicing.tsv"], on_losses = losses(study, token_set.tokens, left_out)
    with_measures = [found[token] for token in reasons if keeps_measures(reasons[token])]
    tables |= {"measures.tsv": measure_rows(with_measures), "tone_measures.tsv": tone_rows(with_measures)}
    # A voiceless interval still has a duration and an intensity, and its targets count as missing.
    averaged = [token for token in reasons if reasons[token] in ("", UNVOICED, NO_VOWEL)]
    study, of_tones = with_tone_means(study, averaged, settings[TONES.name])
    tables |= {**_measure_tables(study, averaged), **of_tones}
    if settings["model"]:
        tables |= _parameter_tables(study, settings["model"])
    study = replace(
        study,
        means=tuple(means),
        differences=tuple(differences),
        parameter_means=tuple(tables.get("parameter_means.tsv", ())),
        left_out=dict(Counter(left_out.values())),
        failures=tuple(token_set.failures),
    )
    if offers_chao(study, settings):
        tables["tone_numerals.tsv"] = numeral_rows(study)
    study = with_stretches(study)
    tables["stretches.tsv"] = study.stretches
    headers = {"stretches.tsv": [*study.by, *STRETCH_COLUMNS]}
    study = replace(study, tables=write_tables(files, tables, headers))
    design = Design.of(study.tokens, study.by)
    notes = (
        *model_notes(study, design),
        *study_notes(study, list(left_out), token_set.are_speakers_named),
        *time_notes(study),
        *vowel_notes(study),
        *tone_notes(study, averaged, settings[TONES.name]),
        *stretch_notes(study),
        *on_losses,
        *unused_option_notes(token_set, settings),
        *token_set.notes,
    )
    study = replace(study, interval=interval_sentence(design), notes=notes)
    on_tones = tone_sentences(study, averaged, settings[TONES.name])
    return replace(study, _methods=_paragraph(study, design, token_set, on_tones, settings))


def _timing(study: Study) -> str:
    if study.is_from_vowel:
        first, second, last = study.positions[[0, 1, -1]]
        return f"lined up on the vowel's onset, sampled every {second - first:g} ms from {first:g} to {last:g} ms "
    over = "over their voiced part " * study.is_over_voiced_part
    return f"normalised in time to {study.positions.size} positions {over}"


def _paragraph(
    study: Study, design: Design, token_set: TokenSet, on_tones: Sequence[str], settings: Settings
) -> str:
    """Return the study's paragraph for a methods section."""
    by = f" by {listed(study.by)}" if study.by else ""
    source = (
        f'the tier "{settings["tier"]}"'
        if settings["tier"] not in (None, "", WHOLE_FILE)
        else token_set.source
    )
    sentences = [
        token_set.on_corrections,
        *token_set.on_drafts,
        f"From {source}, {counted(len(study.tokens), 'token')} of "
        f"{counted(len(study.speakers), 'speaker')} were {_timing(study)}"
        f"and averaged{by}; {sum(study.left_out.values())} more were left out.",
        "" if settings["creak_f0"] else "F0 within creak was set aside, except in tracks corrected by hand.",
        *on_tones,
        *model_sentences(design),
        METHOD if study.stretches or (study.differences and not study.untested) else "",
    ]
    return run_paragraph(token_set.files, lambda row: settings, filter(None, sentences))


def run_summary(
    inputs: Inputs, folder: Path, textgrid: str | Path | None, workers: Workers, options: Settings
) -> tuple[Study, Shapes]:
    settings = _checked(options)
    jobs = find_recordings(inputs, folder, textgrid, settings)
    inputs_read = [*(path for job in jobs for path in job.inputs), as_path(settings["conditions"])]
    with OutputFolder.locked(folder, inputs_read) as output:
        remember_output(folder, as_list(inputs))
        token_set = tokens_of_tables(jobs, settings)
        if token_set and (asked := [o.name for o in (FROM_VOWEL, *TONE_OPTIONS) if settings[o.name]]):
            raise UsageError(
                f"{spelt(asked[0])} needs recordings, and this is a table of contours. Leave it out."
            )
        token_set = token_set or read_tokens(jobs, output, settings, given_names(options), workers)
        with output.writing("summarize") as files:
            study = _summed_up(token_set, files, settings)
            files.text(f"summarize{ENDING}", study.methods() + "\n")
            shapes = write_shapes(study, files, settings)
            of_page = write_page(study, shapes, files, settings)
        remove_old_clips(output)
    notes = dict.fromkeys([*study.notes, *shapes.notes, *of_page])
    means = study_figures(study, shapes, settings)[0].chart
    return replace(study, notes=tuple(notes), tables=study.tables | shapes.tables, _chart=means), shapes
