"""Tracking F0 in files or in the selected Sounds."""

from __future__ import annotations

from ..core.errors import Pyf0Error
from ..core.options import Option
from ..core.results import Rows
from ..corpus.speakers import SPEAKER_OPTIONS
from ..fitting.inputs import INPUT_OPTIONS, Recording
from ..fitting.methods import Analysis
from ..fitting.objects import creak_grid
from ..formats.praat_text import format_pitch, format_pitch_tier, format_textgrid
from ..tracking.frames import require_voicing
from . import forms
from .arguments import OUTPUT, PROGRESS, TEXTGRID, WORKERS, inputs
from .declaration import Call, Command, OnObjects
from .fit_objects import METHODS, METHODS_FIELD
from .forms import Form, field, menu
from .result import Result
from .selected_speakers import find_speakers
from .selection import Group, Selection

_PITCH_OBJECT = Option("pitch_object", bool, False, "make a Pitch with other candidates, not a PitchTier")
_CREAK_TIER = Option("creak_tier", bool, False, "make a TextGrid of the creaky stretches too")


def run(call: Call) -> Result:
    if call.selection:
        return _on_objects(call, call.selection)
    from ..corpus.fits import run_tracking

    done = run_tracking(call["inputs"], call.output, call["textgrid"], call.workers, call.settings)
    result = Result(Rows(done.own_part().rows("summary")), tables=[call.output / "pitch.summary.tsv"])
    result.add_run(done, result.tables[0])
    result.notes += done.notes
    return result


def _pitch_text(recording: Recording) -> str:
    from ..tracking.candidates import rival_candidates

    if recording.sound is None:
        raise Pyf0Error("The candidates of a Pitch come from the sound. Select the Sound.")
    utterance = recording.utterance
    # A Pitch has evenly spaced frames, which separate stretches and given F0 need not have.
    is_even = utterance.tracked and not utterance.stretches
    contour = utterance.contour if is_even else utterance.contour.regular()
    return format_pitch(contour, *rival_candidates(recording.sound, contour))


def _on_objects(call: Call, selection: Selection) -> Result:
    settings, of_all = call.settings, Result()
    speakers = find_speakers(call, of_all, None, settings)

    def work(group: Group, result: Result) -> None:
        recording, _ = speakers.load(group)
        contour = recording.utterance.contour
        require_voicing(contour, 1)
        text = _pitch_text(recording) if settings["pitch_object"] else format_pitch_tier(contour)
        result.add_object(group.name, text)
        if settings["creak_tier"]:
            result.add_object(f"{group.name}_creak", format_textgrid(creak_grid(recording.utterance)))
        result.tell([f"{group.name}: {contour.voiced.sum()} voiced frames"])
        result.remark(recording.utterance.notes)
        if settings["methods"]:
            result.analyses.append(Analysis(group.name, recording.utterance.tracking, settings=settings))

    return selection.for_each(work, of_all)


_FORM = Form(
    title="Track pitch",
    script="track",
    command="pitch",
    task=forms.TRACKING,
    menus=forms.selections(forms.SOUND, ("", "TextGrid")),
    about="""Gives the track that a fit of the selected Sound would use, for you to look at and correct. Any doubt
    is flagged in the Info window, with its times. Correct the track, select it with the Sound, and fit. Keep it
    open while you edit that fit. You can also correct a track with Open in the editor.""",
    comment="A Pitch holds other candidates too, to choose from in Praat's Pitch editor.",
    fields=(
        menu(
            "pitch_object",
            "Result",
            "a Pitch has other candidates to choose from",
            {"PitchTier": "", "Pitch": "1"},
        ),
        menu(
            "tracker",
            "Tracker",
            "the usual one is SwiftF0, refined on the harmonics. Praat's is filtered autocorrelation",
            {"the usual one": "", "that of Praat": "praat"},
        ),
        *forms.PITCH_RANGE,
        field(_CREAK_TIER, "Creak tier (marks creaky voice)"),
        METHODS_FIELD,
    ),
)

COMMAND = Command(
    name="pitch",
    help="track F0",
    python="track_corpus",
    run=run,
    description="Track F0, and write STEM.PitchTier, and STEM.creak.TextGrid if the voice creaks.",
    takes=(inputs("sounds"), OUTPUT, *WORKERS, TEXTGRID, PROGRESS),
    options={
        "output": [Option("hz", bool, False, "write STEM.hz too, the input of the original MOMEL")],
        "speakers": SPEAKER_OPTIONS,
        "input": INPUT_OPTIONS,
    },
    on_objects=OnObjects((_PITCH_OBJECT, _CREAK_TIER, METHODS, *SPEAKER_OPTIONS, *INPUT_OPTIONS)),
    forms=[_FORM],
    returns='Rows[Row]\nThe summary\'s rows. That of a bad file has the `status` "error".',
    example=""">>> [row["file"] for row in pyf0.track_corpus("examples/speech", "out/tracks", jobs=1)]
['cold_hearted', 'young_man']""",
)
