"""The commands on selected objects."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..cli.edits import EDIT_OPTIONS, open_edited
from ..core.errors import Pyf0Error, blaming
from ..core.model import Model
from ..core.options import Option, pick, resolve
from ..core.unused import unused_notes
from ..corpus.speakers import SPEAKER_OPTIONS
from ..fitting.earlier_f0 import f0_in
from ..fitting.files import microprosody_rows
from ..fitting.fits import earlier_settings, fit_utterance, measured_against
from ..fitting.given_f0 import OWN_CONTOUR, OWN_SOUND, is_untouched
from ..fitting.inputs import INPUT_OPTIONS, Recording
from ..fitting.kept_tracks import keeping_tracks
from ..fitting.methods import Analysis
from ..fitting.model_options import options_by_model, options_of
from ..fitting.resynthesis_options import DURATIONS
from ..fitting.support import SUPPORT, with_support
from ..formats.praat_text import format_pitch, format_pitch_tier, format_table
from ..models import get_model
from ..tracking.frames import require_voicing
from .exchange import METHODS, PRAAT_OPTIONS, Answer, Group, Request, edited_name, grid_path, object_name
from .groups import earlier_f0
from .speakers import select

_EDIT = Option("edit", bool, False, "open the fit in the editor")
_PITCH_OBJECT = Option("pitch_object", bool, False, "make a Pitch with other candidates, not a PitchTier")
_FIND_THE_F0 = "Open that F0, or select other F0 with the TextGrid in the Objects window."


def for_each(request: Request, answer: Answer, work: Callable[[Group], None]) -> None:
    """One bad recording does not cost the others their results."""
    for group in request.groups():
        before = len(answer.rows)
        try:
            with blaming(group.first.path):
                work(group)
        except Pyf0Error as error:
            del answer.rows[before:]
            answer.fail(str(error))


def _own_fields(request: Request, model: Model) -> list[str]:
    """A form's fields are for its own model alone, but for the tier of syllables."""
    typed = {word.partition("=")[0].replace("--no-", "--") for word in request.typed}
    shared = ["tier"] if "syllables" in model.needs else []
    return [o.name for o in model.options if o.flag not in typed and o.name not in shared]


def fit(request: Request, answer: Answer) -> None:
    models = request.take_models()
    common = (SUPPORT, _EDIT, *SPEAKER_OPTIONS, *PRAAT_OPTIONS, *INPUT_OPTIONS)
    options = request.given(f"fit {models[0].name}", (*options_of(models), *common))
    fields = {name: options.pop(name) for name in _own_fields(request, models[0]) if name in options}
    given = options_by_model(models, options)
    given[models[0].name] = fields | given[models[0].name]
    settings = [resolve((*model.options, *common), given[model.name]) for model in models]
    if len(models) == 1:
        _fit_model(request, answer, models[0], settings[0])
        return
    if options.get("edit"):
        raise Pyf0Error("The editor takes one model. Name one, or untick the editor's box.")
    with TemporaryDirectory() as folder, keeping_tracks(Path(folder)):
        for model, own in zip(models, settings, strict=True):
            _fit_model(request, answer, model, own)


def _fit_model(request: Request, answer: Answer, model: Model, settings: dict[str, Any]) -> None:
    if settings["edit"] and len(request.groups()) > 1:
        raise Pyf0Error("The editor takes one recording. Select one, or untick the editor's box.")
    selection = select(request, answer, model, settings)

    def work(group: Group) -> None:
        recording, own = selection.load(group)
        result = fit_utterance(model, recording.utterance, pick((*model.options, *INPUT_OPTIONS), own))
        if settings["support"]:
            result = with_support(result, recording.utterance)
        answer.fit(result, group, recording, settings)
        if settings["target_tier"] and "microprosody" in result.parameters:
            answer.object(format_table(microprosody_rows(result)), f"{group.name}_microprosody")
        if settings["edit"]:
            from ..fitting.editing.work import Work
            from .editor.commands import show
            from .editor.session import session_on

            show(session_on(Work.of(result), recording, result.name, own), answer)

    for_each(request, answer, work)


def _pitch_text(recording: Recording) -> str:
    from ..tracking.candidates import rival_candidates

    if recording.sound is None:
        raise Pyf0Error("The candidates of a Pitch come from the sound. Select the Sound.")
    utterance = recording.utterance
    # A Pitch has evenly spaced frames, which separate stretches and given F0 need not have.
    is_even = utterance.tracked and not utterance.stretches
    contour = utterance.contour if is_even else utterance.contour.regular()
    return format_pitch(contour, *rival_candidates(recording.sound, contour))


def pitch(request: Request, answer: Answer) -> None:
    settings = request.settings("pitch", (_PITCH_OBJECT, METHODS, *SPEAKER_OPTIONS, *INPUT_OPTIONS))
    selection = select(request, answer, None, settings)

    def work(group: Group) -> None:
        recording, _ = selection.load(group)
        contour = recording.utterance.contour
        require_voicing(contour, 1)
        text = _pitch_text(recording) if settings["pitch_object"] else format_pitch_tier(contour)
        answer.object(text, group.name)
        answer.tell([f"{group.name}: {contour.voiced.sum()} voiced frames"])
        answer.notes(recording.utterance.notes)
        if settings["methods"]:
            answer.analyses.append(Analysis(group.name, recording.utterance.tracking, settings=settings))

    for_each(request, answer, work)


def compare(request: Request, answer: Answer) -> None:
    from ..comparison.settings import COMPARE_OPTIONS, model_settings
    from ..comparison.single import HOW_TO_RANK, compare_utterance
    from ..fitting.contours import dense_contour

    settings = request.settings("compare", (*COMPARE_OPTIONS, *PRAAT_OPTIONS, *INPUT_OPTIONS))
    if request.words:
        from ..models import fitting_models

        unticked = request.words[0].split()
        settings["models"] = settings["models"] or [
            m.name for m in fitting_models() if m.name not in unticked
        ]
        if not settings["models"] and not settings["trained"]:
            raise Pyf0Error("No model is ticked. Tick at least one.")
    model_settings(settings)

    def work(group: Group) -> None:
        recording = group.load(settings)
        comparison = compare_utterance(recording.utterance, settings)
        answer.object(format_table(comparison.table), f"{group.name}_comparison")
        answer.tell([group.name, str(comparison), HOW_TO_RANK])
        fits = {object_name(group.name, label): result for label, result in comparison.fits.items()}
        for name, result in fits.items():
            answer.object(format_pitch_tier(dense_contour(result)), name)
        # The form resynthesises by default, so only the other wishes call for a word where there is no Sound.
        idle = (
            ["target_tier"] if group.sound else ["target_tier", "keep_manipulation", "play", "microprosody"]
        )
        answer.notes(
            unused_notes([o for o in PRAAT_OPTIONS if o.name in idle], settings, "on this comparison")
        )
        if group.sound:
            answer.sounds_of(fits, group, recording, settings)
        if settings["methods"]:
            answer.method_sentences = list(comparison.how)
            answer.analyses += comparison.analyses(group.name)
        if settings["plot"]:
            answer.figure(comparison.fits, recording, settings)

    for_each(request, answer, work)


def synth(request: Request, answer: Answer) -> None:
    """From edited tiers or, given a path, from a file."""
    settings = request.settings("synth", (*EDIT_OPTIONS, *PRAAT_OPTIONS, DURATIONS, *INPUT_OPTIONS))
    group, from_file = request.only_group(needed=not request.words), bool(request.words)
    result = open_edited(request.words[0] if from_file else grid_path(group), settings)
    if group.grid and not from_file:
        result = replace(result, name=edited_name(group, result.model))
    if request.command == "play":
        result = replace(result, name=result.name.removesuffix("_edited") + "_played")
        _remove_last_played(request, answer, object_name(result.name, result.model))
    earlier, recording = earlier_f0(result, group, settings), None
    group = earlier.group
    if group.sound or group.pitch:
        recording = group.load_earlier(result, earlier._replace(note="") if earlier.is_lost else earlier)
        settings = earlier.settings
    if recording and earlier.is_lost:
        # An error on another track would read as the effect of the edit.
        result = replace(
            result, notes=(*result.notes, f"{earlier.note} So no error is given. {_FIND_THE_F0}")
        )
    elif recording:
        result = measured_against(result, recording.utterance.contour)
        own = [found.note for found in recording.utterance.findings if found in (OWN_CONTOUR, OWN_SOUND)]
        result = replace(result, notes=(*result.notes, *own))
    answer.fit(result, group, recording, settings, with_tiers=from_file)


def play(request: Request, answer: Answer) -> None:
    """As `synth`, but its PitchTier takes the place of that of the last time."""
    synth(request, answer)


def _remove_last_played(request: Request, answer: Answer, name: str) -> None:
    """One that the user has renamed or changed is theirs, and stays."""
    for item in request.spares:
        if item.title == f"PitchTier {name}" and (contour := f0_in(item.path)) and is_untouched(contour):
            answer.do("remove", str(item.id))


def refit(request: Request, answer: Answer) -> None:
    from ..cli.arguments import Parser

    group, chooser = request.only_group(), Parser("refit", add_help=False)
    chooser.declare("values", EDIT_OPTIONS)
    known, request.flags = chooser.parse_known_args(request.flags)
    start = open_edited(grid_path(group), pick(EDIT_OPTIONS, vars(known)))
    model = get_model(start.model)
    if "method" in start.parameters:
        # First, so that a method which the user names overrides it.
        request.flags = ["--method", start.parameters["method"], *request.flags]
    settings = request.settings(f"fit {model.name}", (*model.options, *PRAAT_OPTIONS, *INPUT_OPTIONS))
    earlier = earlier_f0(start, group, settings)
    group, settings = earlier.group, earlier.settings
    if earlier.is_lost:
        raise Pyf0Error(f"{earlier.note} {_FIND_THE_F0}")
    if not (group.sound or group.pitch):
        raise Pyf0Error(
            "A refit needs the recording. Select its Sound with the TextGrid, or open the two together."
        )
    group.check_measured("Select the original Sound or F0 instead.")
    settings["within"] = settings["within"] or earlier_settings(start).get("within")
    recording = group.load_earlier(start, earlier, with_grid=True)
    result = fit_utterance(
        model,
        recording.utterance,
        pick((*model.options, *INPUT_OPTIONS), settings),
        start.parameters,
        earlier_settings(start),
    )
    if group.pitch is None and not earlier.note:
        note = "F0 was tracked from the Sound. To use a corrected Pitch, select it too and refit in the Objects window."
        result = replace(result, notes=(*result.notes, note))
    answer.fit(replace(result, name=edited_name(group, model.name)), group, recording, settings)


def stimuli(request: Request, answer: Answer) -> None:
    from ..stimuli.intsint_set import write_stimuli

    group, model = request.only_group(), get_model("intsint")
    settings = request.settings("fit intsint", (*model.options, *INPUT_OPTIONS))
    if not request.words[0]:
        raise Pyf0Error("No folder is given. Name one for the stimuli.")
    paths, lines = write_stimuli(group.load(settings), Path(request.words[0]), settings)
    for path in paths:
        answer.do("open", str(path))
    answer.tell(lines)
