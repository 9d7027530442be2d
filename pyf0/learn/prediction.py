"""Predicting F0 from labels, and the files of trained models."""

from __future__ import annotations

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from ..core.arguments import (
    FilePath,
    OptionValue,
    Source,
    TextGridSource,
)
from ..core.errors import Pyf0Error, UsageError, blaming, suggest, warn
from ..core.fit import Fit
from ..core.keywords import takes_options
from ..core.options import Option, Settings, pick, resolve
from ..core.shapes import EvaluationRow
from ..core.spelling import spelt
from ..core.tiers import Annotation
from ..core.unused import Watched, about_options
from ..core.used_drafts import draft_sentences, trained_on_drafts
from ..core.utterance import Utterance
from ..corpus.output_folder import OutputFolder
from ..fitting.fits import make_fit, measured_against, with_tiers
from ..fitting.inputs import ENCODING, INPUT_OPTIONS, as_path, load, name_of, read_annotation
from ..fitting.label_checks import require_seconds
from ..formats.files import digest_of, read_text
from ..formats.fit_file import format_json, parse_json
from ..formats.siblings import labelled_stem
from ..runtime.progress_bar import shows_progress
from ..tracking.frames import usable_frames
from .apl import default_rules
from .evaluation import REGISTER_GIVEN, register_caveat
from .examples import LABELS, Range
from .learners import get_learner
from .trained import Trained, fingerprints, trained_of
from .transcription import TRANSCRIPTION_OPTIONS, drafts_behind

TRAINED_VERSION = 2
RULES = "apl"
_KIND = "pyf0 trained model"
OWN_RANGE_NOTE = (
    "The prediction was given the answer's register: the mean and deviation of the recording it is scored on."
)
_ANY_VOICE = Range(150.0, 27.0)
_TIER_OPTIONS = tuple(option.without_default() for option in TRANSCRIPTION_OPTIONS if option is not LABELS)
PREDICT_OPTIONS = (
    Option("mean", float, None, "mean F0 of the speaker to predict for", "Hz", low=30, high=1000),
    Option(
        "sd",
        float,
        None,
        "its standard deviation; in proportion to the mean by default",
        "Hz",
        low=0.1,
        high=500,
    ),
    Option("speaker", str, None, "predict in the range of this speaker of the training corpus"),
    *_TIER_OPTIONS,
    ENCODING,
)


def save_trained(trained: Trained, path: FilePath) -> None:
    """Write a trained model as versioned JSON.

    Parameters
    ----------
    trained
        The result of `train` or `load_trained`.
    path
        The file to write. Another model of that name is kept as NAME.kept-1.json.

    Examples
    --------
    >>> trained = pyf0.train("qta", "examples/speech", labels="syllable", folds=0, jobs=1)
    >>> pyf0.save_trained(trained, "out/trained.json")
    """
    path, text = Path(path), format_trained(trained)
    owner = f"save_trained/{path.name}/{digest_of(text)}"
    with OutputFolder.locked(path.parent) as folder, folder.writing(owner) as files:
        files.text(path.name, text)


def format_trained(trained: Trained) -> str:
    content = {name: value for name, value in asdict(trained).items() if not name.startswith("_")}
    return format_json(_KIND, TRAINED_VERSION, content)


def load_trained(path: str | Path) -> Trained:
    """Open a trained model.

    Parameters
    ----------
    path
        A file that `save_trained` or `pyf0 train` wrote, or "apl" for the rules with their default values.

    Returns
    -------
    Trained
        The model, for `predict`.

    Examples
    --------
    >>> pyf0.load_trained("apl").mean  # Hz
    150.0
    """
    if path == RULES:
        return Trained(
            RULES, *_ANY_VOICE, {"rules": default_rules(_ANY_VOICE)}, resolve(get_learner(RULES).options, {})
        )
    with blaming(path):
        trained = trained_of(parse_json(read_text(Path(path)), _KIND, TRAINED_VERSION))
    evaluation = [
        {key: np.nan if value is None else value for key, value in row.items()} for row in trained.evaluation
    ]
    if trained.settings.get("speakers") == "file" and any("register" not in row for row in evaluation):
        # Format 1 did not say so.
        evaluation = [row | {"register": f"{REGISTER_GIVEN} in all files"} for row in evaluation]
        trained = replace(trained, notes=[*trained.notes, register_caveat("all")])
    return replace(trained, evaluation=cast(list[EvaluationRow], evaluation))


def range_of(utterance: Utterance) -> Range:
    with blaming(utterance.where):
        return Range.of(np.exp(usable_frames(utterance, {"octave_repair": True}).log_hz))


def target_range(trained: Trained, settings: Settings, like: Source | None) -> Range:
    if sum(choice is not None for choice in (settings["mean"], settings["speaker"], like)) > 1:
        raise UsageError(
            f"{spelt('mean')}, {spelt('speaker')} and {spelt('like')} each give the speaker's range. "
            "Use one of them."
        )
    base = Range(trained.mean, trained.sd)
    if like is not None:
        base = range_of(load(like, False, None, resolve(INPUT_OPTIONS, {})).utterance)
    if settings["speaker"] is not None:
        if settings["speaker"] not in trained.speakers:
            raise UsageError(
                f'The model knows no speaker "{settings["speaker"]}". {suggest(settings["speaker"], trained.speakers)}'
            )
        base = Range(*trained.speakers[settings["speaker"]])
    mean = settings["mean"] or base.mean
    return Range(mean, settings["sd"] or base.sd * mean / base.mean)


def predict_annotation(trained: Trained, annotation: Annotation, target: Range, settings: Settings) -> Fit:
    learner = get_learner(trained.model)
    given = {
        option.name: settings[option.name]
        for option in _TIER_OPTIONS
        if settings.get(option.name) is not None
    }
    own = Watched(trained.settings | given)
    script = learner.read(annotation, own if "classes" in own else learner.settle([annotation], own))
    notes = [
        *trained_on_drafts(trained.notes),
        *draft_sentences(drafts_behind(script, annotation, own)),
        *script.notes,
        f"Predicted for a mean of {target.mean:.1f} Hz and a deviation of {target.sd:.1f} Hz.",
    ]
    parameters = learner.predict(trained.parameters, script, Range(trained.mean, trained.sd), target, notes)
    notes += own.notes(_TIER_OPTIONS, "the prediction", trained.settings)
    fit = make_fit(trained.model, parameters, start=annotation.start, end=annotation.end)
    return replace(
        fit,
        # Nothing was fitted to this utterance.
        metrics=replace(fit.metrics, n_parameters=0),
        notes=tuple(notes),
        annotation=with_tiers(annotation, script.made, annotation.start, annotation.end),
    )


def predict_unseen(trained: Trained, utterance: Utterance) -> Fit:
    """Predict in the recording's own range, for ranking against its F0."""
    utterance.require_readable_labels()
    if utterance.annotation is None:
        raise Pyf0Error("There is no TextGrid to predict from.")
    if set(fingerprints(utterance)) & set(trained.recordings):
        raise Pyf0Error("It was trained on this recording. Rank it on others.")
    # One sentence gives a level, but its spread is the sentence's own, which the model has to predict.
    mean = range_of(utterance).mean
    fit = predict_annotation(trained, utterance.annotation, Range(mean, trained.sd * mean / trained.mean), {})
    fit = replace(fit, name=utterance.name, metrics=replace(fit.metrics, n_parameters=1))
    return measured_against(fit, utterance.contour)


def predict_source(
    trained: Trained, textgrid: Any, target: Range, settings: Settings, notes: list[str]
) -> Fit:
    first = textgrid[0] if isinstance(textgrid, (list, tuple)) else textgrid
    path = as_path(first)
    name = labelled_stem(path) if path else name_of(first)
    annotation = read_annotation(textgrid, notes, settings["encoding"], name)
    with blaming(as_path(first) or ""):
        require_seconds(annotation)
        fit = predict_annotation(trained, annotation, target, settings)
    return replace(fit, name=name, source=str(as_path(first) or "TextGrid"), notes=(*notes, *fit.notes))


@takes_options(PREDICT_OPTIONS)
@shows_progress
def predict(
    trained: Trained | str | Path,
    textgrid: TextGridSource,
    *,
    like: Source | None = None,
    **options: OptionValue,
) -> Fit:
    """Predict F0 from labels, by default in the training speakers' range.

    Parameters
    ----------
    trained
        A trained model, its file, or "apl" for the rules that need no training.
    textgrid
        The labels: a path, or a Parselmouth, tgt or textgrid object.
    like
        A recording whose range to predict in.
    **options
        `mean` and `sd` (Hz), or a `speaker` of the corpus, give another range. The others name tiers, as in
        `pyf0 predict`.

    Returns
    -------
    Fit
        The predicted parameters. Nothing was measured, so the errors are NaN.

    Examples
    --------
    >>> trained = pyf0.train("qta", "examples/speech", labels="syllable", folds=0, jobs=1)
    >>> fit = pyf0.predict(trained, "examples/speech/cold_hearted.TextGrid", mean=120)
    >>> hz = pyf0.synthesize(fit, [0.5, 1.0])
    """
    model = trained if isinstance(trained, Trained) else load_trained(trained)
    settings, notes = resolve(PREDICT_OPTIONS, options), list[str]()
    fit = predict_source(
        model, textgrid, target_range(model, pick(PREDICT_OPTIONS, settings), like), settings, notes
    )
    warn(dict.fromkeys([*notes, *about_options(fit.notes)]), fit.name)
    return fit
