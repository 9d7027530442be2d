"""The commands that open the editor: on a recording, on a fit, or on a tree model."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ...annotation.editing import ToneWork
from ...commands.edited_fits import EDIT_OPTIONS, open_edited
from ...commands.fit_objects import WITHOUT_RECORDING
from ...commands.questions import Asker, Question, menu
from ...commands.selection import Group, inherited_settings
from ...core.errors import Pyf0Error
from ...core.fit import Fit
from ...core.options import Settings, pick
from ...core.unused import unused_notes
from ...core.utterance import with_hand_work
from ...fitting.annotations import read_annotation_file
from ...fitting.editing.work import Work
from ...fitting.files import model_in
from ...fitting.fits import measured_against
from ...fitting.inputs import INPUT_OPTIONS, Recording
from ...fitting.resynthesis import length_notes
from ...models import all_models
from ...tree.workbench import read_definition, read_tree
from ..exchange import Answer, Request
from .commands import show
from .dials import Dials, TreeSubject, tree_model
from .session import Session, Snapshot, session_on


def _recording(settings: Settings, answer: Answer, group: Group, fit: Fit | None = None) -> Recording | None:
    if not (group.sound or group.pitch):
        answer.tell(unused_notes(INPUT_OPTIONS, settings, WITHOUT_RECORDING))
        return None
    recording = group.load_for(fit, settings) if fit else group.load(settings, with_grid=False)
    answer.tell(recording.utterance.notes)
    return recording


def _on_fit(request: Request, answer: Answer, group: Group, path: str, model: str) -> Session:
    settings = request.settings("explore", INPUT_OPTIONS)
    fit = open_edited(path or group.grid_path, pick(EDIT_OPTIONS, {"model": model or None}))
    fit = replace(fit, name=fit.name if path else group.edited_name(fit.model))
    recording = _recording(settings, answer, group, fit)
    if recording:
        recording = replace(recording, utterance=with_hand_work(recording.utterance, fit.annotation))
        track = recording.utterance.contour
        if recording.sound is not None:
            answer.tell(length_notes(fit, recording.sound.xmin, recording.sound.xmax))
        fit = replace(fit, start=min(fit.start, track.start), end=max(fit.end, track.end))
        fit = measured_against(replace(fit, findings=fit.findings or recording.utterance.findings), track)
        recording = replace(recording, utterance=replace(recording.utterance, annotation=fit.annotation))
    return session_on(Work.of(fit), recording, fit.name, inherited_settings(fit, group, settings))


def _chosen_model(group: Group, asker: Asker) -> str:
    """Return the model whose fit the TextGrid holds, or "". The user is asked if there are several."""
    annotation = read_annotation_file(group.grid.path, group.name, None, [], None) if group.grid else None
    models = [model for model in all_models() if annotation is not None and model.is_in(annotation)]
    if annotation is None or not models:
        return ""
    # An INTSINT fit has a tier of MOMEL targets too, which is no fit of its own.
    fits = {model.title: model.name for model in models if annotation.has(model.globals_tier)}
    last = model_in(annotation).name
    if len(fits) < 2:
        return last
    rows: list[Question | str] = ["This TextGrid holds several fits.", menu("model", "Model", fits, last)]
    return str(asker.window("Open in the editor", rows)["model"])


def _tones(recording: Recording, answer: Answer) -> ToneWork | None:
    """Return the tones of the recording's TextGrid. The F0 can be corrected even if these cannot be read."""
    try:
        return ToneWork.in_tiers(recording.utterance)
    except Pyf0Error as error:
        answer.tell([f"The tones cannot be checked in the editor. {error}"])
        return None


def edit(request: Request, answer: Answer) -> None:
    """Open the editor on whatever is selected: with the fit that its TextGrid holds, or with none yet."""
    group = request.only_group()
    if model := _chosen_model(group, request.asker):
        show(_on_fit(request, answer, group, "", model), answer)
        return
    settings = request.settings("edit", INPUT_OPTIONS)
    recording = group.load(settings)
    answer.tell(recording.utterance.notes)
    step = Snapshot(Work.of(None, recording.utterance.contour), None, _tones(recording, answer))
    show(session_on(step, recording, group.name, settings), answer)


def edit_file(request: Request, answer: Answer) -> None:
    show(_on_fit(request, answer, request.only_group(needed=False), request.words[0], ""), answer)


def explore_tree(request: Request, answer: Answer) -> None:
    (tree_file, definition_file, python, tiers), group = request.words, request.only_group(needed=False)
    if not tree_file and group.grid is None:
        raise Pyf0Error("There is no tree. Select a TextGrid with nested tiers, or give a tree file.")
    notes: list[str] = []
    tree_model.cache_clear()
    model = tree_model(python or None)
    definition = read_definition(definition_file or None, model, None, notes)
    recording = _recording(request.settings("explore", INPUT_OPTIONS), answer, group)
    measured = recording.utterance.contour if recording else None
    voiced = measured.times[measured.voiced].tolist() if measured else []
    span = (float(voiced[0]), float(voiced[-1])) if len(voiced) > 1 else None
    tree, annotation = read_tree(
        tree_file or (group.grid and group.grid.path), tiers.split(",") if tiers else None, None, notes, span
    )
    name = Path(tree_file).stem if tree_file else group.name
    subject = TreeSubject(python or None, definition, tree, annotation, measured, name)
    dials = Dials.of(subject, definition.rules)
    session = session_on(Snapshot(Work.of(subject.fit(*dials.shown)), dials), recording, name)
    session.view.message = " ".join(filter(None, [session.view.message, *notes, *model.misspellings(tree)]))
    session.view.title, session.shows_distances = subject.title, True
    show(session, answer)
