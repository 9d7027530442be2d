"""Fitting a model, or several, to files or to the selected objects."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..core.errors import Pyf0Error, suggest, warn
from ..core.model import Model
from ..core.options import Option, pick, resolve
from ..core.results import Rows
from ..corpus.speakers import SPEAKER_OPTIONS
from ..fitting.auto_alignment import aligning_beyond, with_aligning
from ..fitting.files import microprosody_rows
from ..fitting.fits import fit_utterance
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.kept_tracks import keeping_tracks
from ..fitting.model_options import models_named, options_by_model, options_of, set_entries
from ..fitting.resynthesis_options import MICROPROSODY
from ..fitting.support import SUPPORT, with_support
from ..models import fitting_models, get_model, model_names
from ..segments.languages import LANGUAGE
from . import forms
from .arguments import OUTPUT, PROGRESS, RECORDINGS, TEXTGRID, WORKERS, Argument, positional
from .declaration import Call, Command, Groups, Models, OnObjects
from .fit_objects import METHODS_FIELD, PRAAT_OPTIONS, RESULT_FIELDS, TARGET_TIER, add_fit
from .forms import Form, OptionField, field, fits_in_a_field, menu
from .model_titles import model_titles
from .parsing import gathered
from .result import Result
from .selected_speakers import find_speakers
from .selection import Group, Selection
from .study_menu import questions

_EDIT = Option("edit", bool, False, "correct the track and the fit straight away", label="Open in the editor")
_ON_OBJECTS = (SUPPORT, _EDIT, *SPEAKER_OPTIONS, *PRAAT_OPTIONS, *INPUT_OPTIONS)
_MOST_FIELDS = 8  # in a form that the model leaves to us; with their help, more outgrow a laptop's screen


def _model_options(names: str | Sequence[str] | None) -> list[Option]:
    return [] if names is None else options_of(models_named(names))


def _file_options(names: str | Sequence[str] | None) -> Groups:
    from ..corpus.fits import DESIGN_OPTIONS
    from ..corpus.tasks import OUTPUT_OPTIONS
    from ..segments.alignment.options import SENTENCES

    return {
        "model": _model_options(names),
        "output": OUTPUT_OPTIONS,
        "input": INPUT_OPTIONS,
        "speakers and conditions": DESIGN_OPTIONS,
        "aligning": [*aligning_beyond(_model_options(names)), SENTENCES],
    }


def _with_further_models(words: list[str]) -> list[str]:
    """Add the models of the flag `also` to the first word. That is how the form of one model fits several."""
    further, others = gathered(words, "also")
    return [",".join([*others[:1], *further]), *others[1:]] if further else words


def run(call: Call) -> Result:
    models = models_named(call["model"])
    return _on_objects(call, call.selection, models) if call.selection else _on_files(call, models)


def _on_files(call: Call, models: list[Model]) -> Result:
    from ..corpus.fits import run_fits
    from ..corpus.plans import plan_notes

    given = options_by_model(models, call.given, set_entries(call["model_options"]))
    result, shard, rows, paragraphs = Result(), call["shard"], [], []
    for done, tables in run_fits(given, call["inputs"], call.output, call["textgrid"], shard, call.workers):
        summary, speakers = (call.output / f"{done.label}.{name}.tsv" for name in ("summary", "speakers"))
        result.add_run(done, call.output if shard else summary)
        result.notes += plan_notes(done.jobs)
        result.tables += [] if shard else filter(Path.is_file, (summary, speakers))
        asked = {job.name for job in done.own_part().jobs}
        own = [row for row in tables.rows("summary") if row["file"] in asked]
        rows += [row | {"model": done.label} if len(models) > 1 else row for row in own]
        paragraphs.append(tables.paragraph(done.label))
    result.value = Rows(rows, "\n\n".join(filter(None, paragraphs)))
    return result


def _on_objects(call: Call, selection: Selection, models: list[Model]) -> Result:
    first, options = models[0], dict(call.given)
    # A form's fields are for its own model alone, but for the tier and language of syllables.
    shared = {*call.typed, *["tier", "language"] * ("syllables" in first.needs)}
    fields = {o.name: options.pop(o.name) for o in first.options if o.name in options.keys() - shared}
    given = options_by_model(models, options)
    given[first.name] = fields | given[first.name]
    settings = [
        resolve((*model.options, *_ON_OBJECTS, *aligning_beyond(model.options)), given[model.name])
        for model in models
    ]
    if options.get("edit") and len(models) > 1:
        raise Pyf0Error("The editor takes one model. Name one, or untick the editor's box.")
    if options.get("edit") and len(selection.groups()) > 1:
        raise Pyf0Error("The editor takes one recording. Select one, or untick the editor's box.")
    if len(models) == 1:
        return _fit_selected(call, selection, first, settings[0])
    result = Result()
    with TemporaryDirectory() as folder, keeping_tracks(Path(folder)):
        for model, own in zip(models, settings, strict=True):
            result.extend(_fit_selected(call, selection, model, own))
    return result


def _fit_selected(call: Call, selection: Selection, model: Model, settings: dict[str, Any]) -> Result:
    of_all = Result()
    speakers = find_speakers(call, of_all, model, settings)

    def work(group: Group, result: Result) -> None:
        recording, own = speakers.load(group)
        fit = fit_utterance(model, recording.utterance, pick((*model.options, *INPUT_OPTIONS), own))
        if settings["support"]:
            fit = with_support(fit, recording.utterance)
        add_fit(result, fit, group, recording, settings)
        if settings["target_tier"] and "microprosody" in fit.parameters:
            result.add_table(f"{group.name}_microprosody", microprosody_rows(fit))
        if settings["edit"]:
            result.to_edit = fit, recording, own

    return selection.for_each(work, of_all)


_CLOSING_FIELDS = (*forms.PITCH_RANGE, *RESULT_FIELDS, METHODS_FIELD, field(_EDIT))
_SUPPORT_FIELD = field(
    SUPPORT,
    "Support (how sure each value is; slow)",
    "gives how surely each command or target is there, from 0 to 1; 0.8 or more is firm. The Table and the "
    "picture then give a 90% interval for each value too. It takes about nine times as long",
)
_WHAT_MODELS_GIVE = {
    "fujisaki": "Phrase commands (ap) and accent commands (aa) on a baseline (fb). With a word "
    "or phrase tier, phrase commands lie just before its intervals. Give --no-octave-repair under More options if "
    "halving is real in your language.",
    "fujisaki-tone": "One or two positive or negative commands for each syllable, for tone languages.",
    "qta": "A height, slope and rate for each syllable. The height is in semitones re 1 Hz, at the syllable's "
    "end. Do not interpret a target that has a flag: its syllable is short or unvoiced.",
    "td": "A level target and a rate for each syllable or, when split, for each half of it.",
    "am": "Targets from a point tier, else at the syllable boundaries, else at turning points, with a curve "
    "between them.",
    "momel": "A few targets joined by a smooth curve.",
    "intsint": "MOMEL's targets, coded as the tones T M B H S L U D. It codes the targets of a tier called Momel "
    "if there is one, so you can correct those first.",
}
_ON_SYLLABLES = """Syllables come from a tier with a name like syllable, else from a phone tier, else from the
sound. The Info window says so if they come from elsewhere.
A tier that pyf0 made is in the new TextGrid: correct it and fit again."""
_ON_SPEAKERS = """Values can be compared across recordings only if these share the model's constants, such as Fb,
alpha and beta, or INTSINT's key and range. Set `speakers` to one if all are by one speaker, to prefix if the
names begin with the speaker, or to folder if each has a sub-folder. They then share the pitch range too, and a
second Table gives the constants. They are estimated; to hold one, give it
under More options. To fit further models at once, give `also` with each one's name."""


def _model_fields(model: Model) -> list[OptionField]:
    """Return fields for the options that the model asks for, or else for its first ones, each under its help."""
    if model.form is None:
        showable = [option for option in model.options if fits_in_a_field(option)]
        return [field(option, has_comment=True) for option in showable[:_MOST_FIELDS]]
    options = {option.name: option for option in (TARGET_TIER, MICROPROSODY, *model.options)}
    for name in model.form:
        if name not in options:
            raise Pyf0Error(f'Its form names "{name}", which is no option. {suggest(name, options)}')
        if not fits_in_a_field(options[name]):
            raise Pyf0Error(f'No field can show the default or choices of "{name}". Take it out of `form`.')
    return [_model_field(options[name], label) for name, label in model.form.items()]


def _model_field(option: Option, label: str | tuple[str, Mapping[str, str]]) -> OptionField:
    if not isinstance(label, str):
        return menu(option.name, label[0], option.help, label[1])
    if option.name == LANGUAGE.name:
        return forms.LANGUAGE_OF_TEXTS
    if option.name == "tier" and option.default is None:
        return forms.choice_of(option.name, label or "Tier", option.help)
    return field(option, label, default=True if option is TARGET_TIER else None)


def _model_form(name: str, model: Model) -> Form:
    if getattr(model, "name", None) != name or not hasattr(model, "title"):
        raise Pyf0Error(f'Its class needs a title, and name = "{name}" as in its entry point.')
    paragraphs = [
        "Fits this model to each selected recording, and gives a PitchTier, a TextGrid and a Table. "
        f"Besides F0 it needs {model.needs}.",
        _WHAT_MODELS_GIVE.get(name, ""),
        _ON_SYLLABLES if "syllables" in model.needs else "",
        _ON_SPEAKERS,
    ]
    return Form(
        title=f"Fit {model.menu_name or model.title}",
        script="fit_" + re.sub("[^a-z0-9]", "_", name.lower()),
        command=f'fit "{name}"',
        task=forms.FITTING,
        menus=forms.WITH_RECORDING,
        about="\n\n".join(filter(None, paragraphs)),
        fields=(*_model_fields(model), _SUPPORT_FIELD, *_CLOSING_FIELDS),
        added_model="" if type(model).__module__.startswith("pyf0.") else name,
    )


def _forms() -> list[Form]:
    of_models = []
    for name in model_names():
        try:
            model = get_model(name)
            if type(model).fit is not Model.fit:
                of_models.append(_model_form(name, model))
        except Exception as error:  # one faulty package must not cost the other models their forms
            warn([f'The model "{name}" gets no form: {error}'])
    commands = {title: f'fit "{name}"' for name, title in model_titles().items()}
    selection = Form(
        title="Fit selection",
        script="editor_fit",
        command="fit",
        task=forms.FITTING,
        menus=(forms.SOUND_EDITOR, forms.TEXTGRID_EDITOR),
        copies="selection",
        about="""Drag over a stretch in a Sound, LongSound or TextGrid editor, and choose this from its Edit menu.
        It fits the model to that stretch alone, with your tiers if the editor has any. The new objects keep the
        times of the selection.""",
        fields=(
            menu("command", "Model", "each has a page of its own", commands),
            forms.LANGUAGE_OF_TEXTS,
            *_CLOSING_FIELDS,
        ),
    )
    folder = Form(
        title="Fit a model",
        script="folder",
        command="fit",
        task=forms.FITTING,
        menus=(forms.STUDY,),
        about="""Fits every recording of the study, and writes tables for R, with your conditions as columns, and a
        methods paragraph. A speaker's recordings share the constants that the model has for a voice. A bad file gets
        a row with its cause. Praat waits until the run ends or you click Stop; run again, it goes on where it
        stopped. Every sound is tracked only once.""",
        questions=questions("modelling", "fit"),
    )
    return [*of_models, selection, folder]


COMMAND = Command(
    name="fit",
    help="fit a model, or several, to recordings",
    python="fit_corpus",
    run=run,
    takes=(
        positional(
            "model",
            "MODEL",
            "a model's name, or several, as in fujisaki,qta",
            kind="text",
            python_type="str | Sequence[str]",
        ),
        RECORDINGS,
        OUTPUT,
        *WORKERS,
        TEXTGRID,
        Argument("shard", "K/N", "do only the Kth of N parts, for merging later", "text"),
        Argument(
            "model_options",
            "",
            'options of single models, as in {"td": {"split": True}}',
            only_in="python",
            python_type="Mapping[str, Mapping[str, OptionValue]]",
        ),
        PROGRESS,
    ),
    models=Models(
        lambda: [model.name for model in fitting_models()],
        lambda names: " ".join(f"{model.title}. Needs: {model.needs}." for model in models_named(names)),
    ),
    options=_file_options,
    on_objects=OnObjects(
        lambda names: (*with_aligning(_model_options(names)), *_ON_OBJECTS), takes=("model",)
    ),
    respell=_with_further_models,
    forms=_forms,
    returns="""Rows[SummaryRow]
The summary's rows, model after model. A bad file does not raise: its row has the `status` "error" and the
cause in `error`. Each sound is tracked once for all the models, and a run that was stopped resumes.""",
    example=""">>> rows = pyf0.fit_corpus("momel", "examples/speech", "out/corpus", jobs=1)
>>> [(row["file"], row["status"]) for row in rows]
[('cold_hearted', 'ok'), ('young_man', 'ok')]""",
)
