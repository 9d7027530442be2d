"""Putting one recording's melody on another."""

from __future__ import annotations

from ..core.errors import Pyf0Error
from ..core.options import Option, pick
from ..core.spelling import flag_of
from ..corpus.aligned_jobs import load_in_study
from ..fitting.inputs import INPUT_OPTIONS
from ..formats.praat_text import format_pitch_tier, format_textgrid
from ..segments.alignment.options import PRONUNCIATION_OPTIONS
from ..stimuli.alignment import ALIGNMENT_OPTIONS
from ..stimuli.transfer import MELODY_OPTIONS, READING_OPTIONS, TRANSFER_OPTIONS, transfer_melody
from . import forms
from .arguments import OUTPUT, QUIET, Argument, positional
from .declaration import Call, Command, OnObjects
from .forms import Form
from .parsing import split
from .questions import Asker, Question, box, menu, text
from .result import ForPraat, Result
from .selection import Group, Selection
from .stimulus_questions import lining_up_rows

_MELODY_OF = Option(
    "melody_of",
    str,
    "upper",
    "which of the two in the list of objects has the melody",
    choices=("upper", "lower"),
)
_PLAY = Option("play", bool, False, "play the result")
_PAIRING = "A TextGrid, Pitch or PitchTier belongs to the Sound of its name."


def run(call: Call) -> Result:
    if call.selection:
        return _on_objects(call, call.selection)
    source, target = (
        [call.path(role + part) for part in ("", "_textgrid", "_pitch")] for role in ("source", "target")
    )
    reading = pick((*INPUT_OPTIONS, *PRONUNCIATION_OPTIONS), call.settings)
    melody, voice = (
        load_in_study(sound, textgrid, pitch, reading, call.output)
        for sound, textgrid, pitch in (source, target)
    )
    made = transfer_melody(melody, voice, call.settings).write(call.output, [*source, *target])
    sound = call.output / f"{made.name}.wav"
    result = Result(made, [*made.report, f"See {sound}"], list(made.notes))
    result.add_file(sound)
    return result


def _upper_and_lower(selection: Selection) -> list[Group]:
    groups = sorted(selection.groups(), key=lambda group: group.first.id) if selection.objects else []
    if len(groups) != 2:
        raise Pyf0Error(
            f"A transfer takes two recordings, and the selection has {len(groups)}. "
            f"Select two Sounds with different names. {_PAIRING}"
        )
    return groups


def _ask(ask: Asker, selection: Selection) -> list[str]:
    upper, lower = _upper_and_lower(selection)
    melodies = {
        group.name: place
        for group, place, voice in ((upper, "upper", lower), (lower, "lower", upper))
        if voice.sound
    }
    rows: list[Question | str] = [
        "One gives the melody, and the other the voice.",
        menu("melody_of", "Melody of", melodies),
        *lining_up_rows(selection),
        box("register", "Keep the pitch level of the voice", True),
        box("durations", "Take the durations too"),
        box("play", "Play the result", True),
        text("more", "More options"),
    ]
    answers = ask.window("Transfer melody", rows)
    words = [
        f"{flag_of(name)}={answers[name]}" for name in ("melody_of", "tier", "language") if answers.get(name)
    ]
    words += [flag_of(name) for name in ("durations", "play") if answers[name]]
    return [*words, *["--no-register"] * (not answers["register"]), *split(answers["more"])]


def _on_objects(call: Call, selection: Selection) -> Result:
    groups = _upper_and_lower(selection)
    source, target = groups if call.settings["melody_of"] == "upper" else reversed(groups)
    settings = pick(TRANSFER_OPTIONS, call.settings)
    made = transfer_melody(source.load(settings), target.load(settings), settings)

    result = Result(report=list(made.report))
    result.remark(made.notes)
    result.add_object(made.name, made.stimulus.sound)
    result.add_object(made.name, format_pitch_tier(made.stimulus.intended))
    result.add_object(made.name, format_textgrid(made.tiers))
    result.add_table(made.name, [made.row])
    if call.settings["play"]:
        result.objects.append(ForPraat("play", content=made.stimulus.sound))
    return result


_FORM = Form(
    title="Transfer melody",
    script="transfer",
    command="transfer",
    task=forms.STIMULI,
    menus=forms.WITH_SOUND,
    about=f"""Puts the melody of one recording on another of the same words. Select two Sounds, and their TextGrids
    if you have them. {_PAIRING} You get a Sound, its PitchTier and TextGrid, and a Table with the intended and the
    realised F0.""",
    questions=_ask,
)

COMMAND = Command(
    name="transfer",
    help="put one recording's melody on another",
    python="",
    run=run,
    description="Put the melody of SOURCE on the sound of TARGET.",
    takes=(
        positional("source", "SOURCE", "the sound or F0 that has the melody"),
        positional("target", "TARGET", "the sound that gets it"),
        OUTPUT,
        QUIET,
        Argument("source_textgrid", "FILE", "the source's labels (default: beside)"),
        Argument("source_pitch", "FILE", "corrected F0 of the source's sound"),
        Argument("target_textgrid", "FILE", "the target's labels (default: beside)"),
        Argument("target_pitch", "FILE", "corrected F0 of the target's sound"),
    ),
    options={
        "melody": MELODY_OPTIONS,
        "alignment": ALIGNMENT_OPTIONS,
        "reading both recordings": READING_OPTIONS,
    },
    on_objects=OnObjects((_MELODY_OF, _PLAY, *TRANSFER_OPTIONS)),
    forms=[_FORM],
)
