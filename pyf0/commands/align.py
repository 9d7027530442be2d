"""Aligning texts to files or to the selected Sounds."""

from __future__ import annotations

from ..core.errors import Pyf0Error
from ..core.options import Option
from ..core.results import Rows
from ..core.spelling import spelt
from ..corpus.aligning import TEXT_OPTIONS, run_alignment
from ..corpus.conditions import CONDITION_OPTIONS
from ..corpus.corrected_labels import ALIGN
from ..corpus.fits import as_list
from ..corpus.speakers import SPEAKERS
from ..fitting.aligning import ALIGNING_OPTIONS, TEXT_TIERS, align_recording, passages_beside, read_passages
from ..fitting.inputs import CHANNEL, ENCODING
from ..formats.praat_text import format_textgrid
from . import forms
from .arguments import OUTPUT, PROGRESS, TEXTGRID, WORKERS, inputs
from .declaration import Call, Command, OnObjects
from .forms import Form, field, named
from .result import Result
from .selection import Group, Selection
from .study_menu import questions

_TEXT = Option("text", str, None, "what was said in the selected Sound")


def run(call: Call) -> Result:
    if call.selection:
        return _on_objects(call, call.selection)
    sounds = as_list(call["inputs"])
    done = run_alignment(sounds, call.output, call["textgrid"], call.workers, call.settings)
    result = Result(Rows(done.own_part().rows("summary")), tables=[call.output / f"{ALIGN}.summary.tsv"])
    result.tell(["In Praat, Check alignments shows the TextGrids, with the most doubtful first."])
    result.add_run(done, result.tables[0])
    result.notes += done.notes
    return result


def _on_objects(call: Call, selection: Selection) -> Result:
    settings = call.settings

    def work(group: Group, result: Result) -> None:
        if group.sound is None:
            raise Pyf0Error("Select the Sound too.")
        notes: list[str] = []
        text = settings["text"] or (group.grid and read_passages(group.grid.path, settings, notes))
        text = text or (group.sound.file and passages_beside(group.sound.file, settings, notes))
        if not text:
            raise Pyf0Error(
                f"The text is empty. Write what was said in {spelt('text')}, or select a TextGrid of utterances too."
            )
        aligned = align_recording(group.sound.path, text, settings, notes)
        result.add_object(group.name + "_aligned" * bool(group.grid), format_textgrid(aligned.labels()))
        result.tell([aligned.heading(group.name)])
        result.remark(notes)

    return selection.for_each(work, Result())


_PRONUNCIATION_FIELDS = (
    field(named(ALIGNING_OPTIONS, "language"), "Language (such as en, de or Mandarin)"),
    field(named(ALIGNING_OPTIONS, "dictionary"), "Dictionary (optional)"),
)

_SOUND_FORM = Form(
    title="Align text",
    script="align",
    command="align",
    task=forms.ALIGNING,
    menus=forms.selections(forms.SOUND, ("", "TextGrid")),
    about="""Makes a TextGrid with the words, syllables, stress and phones of the selected Sound. Type what was
    said. For a long recording, leave the text empty and select a TextGrid with an interval for each utterance, and
    a tier for each speaker. With neither, the text is NAME.txt or subtitles beside the Sound's file. Any doubt is
    flagged in the Info window.""",
    fields=(
        field(_TEXT, "Text (empty = from TextGrid or file)"),
        forms.language_menu("it gives the pronunciations. If yours is not there, choose a dictionary"),
        forms.choice_of(
            "dictionary",
            "Pronunciations",
            named(ALIGNING_OPTIONS, "dictionary").help,
            "built in",
            forms.CHOOSE_FILE,
        ),
        forms.choice_of(TEXT_TIERS.name, "Tiers with the text", TEXT_TIERS.help, kind=forms.CHOOSE_TIERS),
    ),
)

_FOLDER_FORM = Form(
    title="Align the texts",
    script="align_folder",
    command="align",
    task=forms.ALIGNING,
    menus=(forms.STUDY,),
    about="""Writes a TextGrid for each sound of the study, and opens a Table that flags the doubtful ones. The text
    of NAME.wav is in NAME.txt, in subtitles or a TextGrid of that name, or in one list of sentences. Your own
    TextGrids are never replaced.""",
    questions=questions("modelling", "align"),
)

COMMAND = Command(
    name="align",
    help="align texts to their recordings",
    python="align_corpus",
    run=run,
    description="Align each sound's text, and write STEM.TextGrid with words, syllables, stress and phones.",
    takes=(inputs("sounds"), OUTPUT, *WORKERS, TEXTGRID, PROGRESS),
    options={
        "text": TEXT_OPTIONS,
        "speakers and conditions": (SPEAKERS, *CONDITION_OPTIONS),
        "input": (CHANNEL, ENCODING),
    },
    on_objects=OnObjects((_TEXT, *ALIGNING_OPTIONS, CHANNEL, ENCODING)),
    forms=[_SOUND_FORM, _FOLDER_FORM],
    returns='Rows[Row]\nThe summary\'s rows. That of a bad file has the `status` "error".',
    example=""">>> sentences = "examples/sentences.txt"
>>> rows = pyf0.align_corpus("examples/speech", "out/aligned", language="en", sentences=sentences)
>>> [row["textgrid"] for row in rows]
['cold_hearted.TextGrid', 'young_man.TextGrid']""",
)
