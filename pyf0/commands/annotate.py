"""Drafting, learning and measuring tones, in files or in the selected objects."""

from __future__ import annotations

from ..annotation.corpus import run_annotation
from ..annotation.objects import ObjectMarker
from ..annotation.options import ANNOTATE_OPTIONS, INVENTORY, LABELS, LEARN_FROM, OPTION_GROUPS
from ..annotation.tables import LEARNING_TABLES, SUMMARY, TO_CHECK, TONES_TABLE, counts_line
from ..core.results import Rows
from ..corpus.earlier_work import given_names
from ..formats.praat_text import format_textgrid
from ..segments.alignment.options import SENTENCES
from ..segments.languages import LANGUAGE
from . import forms
from .arguments import OUTPUT, PROGRESS, RECORDINGS, TEXTGRID, WORKERS
from .declaration import Call, Command, OnObjects
from .forms import Form, field, named
from .result import Result
from .selection import Group, Selection
from .study_menu import questions

_ONLY_FOR_FILES = (*OPTION_GROUPS["speakers and conditions"][1:], SENTENCES, named(ANNOTATE_OPTIONS, "fits"))


def run(call: Call) -> Result:
    if call.selection:
        return _on_objects(call, call.selection)
    done = run_annotation(call["inputs"], call.output, call["textgrid"], call.workers, call.given)
    tables, evaluation = done.tables, done.teacher.evaluation
    own = {job.name for job in done.run.own_part().jobs}
    result = Result(Rows((row for row in tables.tones if row["file"] in own), tables.paragraph))
    has_drafts = any(row.get("n_automatic") for row in tables.summary)
    names = [TONES_TABLE, SUMMARY, *[TO_CHECK] * has_drafts]
    names += [name for table, name in LEARNING_TABLES.items() if evaluation and getattr(evaluation, table)]
    result.tables = [call.output / name for name in names]
    result.tell([*(evaluation.report if evaluation else ()), *done.warnings, counts_line(tables.summary)])
    if has_drafts:
        order = f"{TO_CHECK} lists the automatic ones, with the least sure first."
        result.tell([f"{order} In Praat, go through them with Check recordings."])
    result.add_run(done.run, call.output / TONES_TABLE)
    result.notes += [*done.run.own_part().failures, *done.warnings, *done.run.notes]
    return result


def _on_objects(call: Call, selection: Selection) -> Result:
    marker = ObjectMarker(call.given, given_names(call.given), call.workers)
    whole = Result(report=list(marker.report))

    def work(group: Group, result: Result) -> None:
        group.check_measured("Select the Sound, or its measured Pitch.")
        marked, notes = marker.mark(group.load(marker.settings).utterance)
        name = group.name.removesuffix("_tones") + "_tones"
        result.add_object(name, format_textgrid(marked.grid))
        if rows := marked.rows:
            result.add_table(name, [{"file": group.name} | row for row in rows])
        result.tell([f"{group.name}: {counts_line([marked.summary])}"])
        result.remark(notes)

    selection.for_each(work, whole)
    for table in LEARNING_TABLES:
        if rows := getattr(marker.teacher.evaluation, table, None):
            whole.add_table(table, rows)
    whole.analyses, whole.method_sentences = marker.analyses, marker.method_sentences()
    return whole


_FIELDS = (
    field(
        LANGUAGE,
        "Language (such as en or nl)",
        "chooses the labels of drafts. With it, a sound that has no TextGrid is aligned to the text NAME.txt",
    ),
    field(named(ANNOTATE_OPTIONS, "tones_tier"), "Tones tier (optional)", "if yours is not called tones"),
    field(INVENTORY, "Inventory (optional)"),
    field(LEARN_FROM, "Learn from (optional folder)"),
    field(LABELS, "Labels (tier of lexical tones)"),
)

_OBJECT_FORM = Form(
    title="Find accents and tones",
    script="annotate",
    command="annotate",
    task=forms.ANNOTATING,
    menus=(*forms.WITH_SOUND, *forms.selections(forms.F0, ("TextGrid",))),
    about="""Gives a TextGrid with the tiers tones and targets, and a Table that says where each accent's L and H lie.
    If your TextGrid has tones, they are measured. If not, they are drafted, and the tier automatic repeats each draft
    with the chance that it is right.

    Correct the tones or move the targets, select the new TextGrid with the Sound, and annotate again.""",
    fields=(
        forms.language_menu(
            "it chooses the labels of drafts. With it, a Sound that has no TextGrid is aligned to the text NAME.txt"
        ),
        forms.choice_of(
            "tones_tier",
            "Your own accents (tier)",
            "they are measured. Without any, they are drafted",
            "a tier called tones, if any",
        ),
        forms.choice_of(LABELS.name, "Lexical tones (tier)", LABELS.help, "none: find accents"),
        forms.choice_of(
            LEARN_FROM.name, "Learn from your labelled files", LEARN_FROM.help, "no", forms.CHOOSE_FOLDER
        ),
        *forms.PITCH_RANGE,
    ),
)

_FOLDER_FORM = Form(
    title="Find accents and tones",
    script="annotate_folder",
    command="annotate",
    task=forms.ANNOTATING,
    menus=(forms.STUDY,),
    about="""Writes NAME.tones.TextGrid for each recording, and opens the Table tones with the time and height of
    every L and H. Your own tones are measured, and the others are automatic drafts. If the drafts
    follow recordings that you have labelled, further Tables tell how well.

    What you correct in NAME.tones.TextGrid is kept in later runs. Your own TextGrids are never changed.""",
    questions=questions("modelling", "annotate"),
)

COMMAND = Command(
    name="annotate",
    help="draft or learn accents and tones, and measure their alignment",
    python="annotate",
    run=run,
    description="Measure your tones, or draft them by rules or as you label. Writes STEM.tones.TextGrid and tones.tsv.",
    takes=(RECORDINGS, OUTPUT, *WORKERS, TEXTGRID, PROGRESS),
    options=OPTION_GROUPS,
    on_objects=OnObjects([option for option in ANNOTATE_OPTIONS if option not in _ONLY_FOR_FILES]),
    forms=[_OBJECT_FORM, _FOLDER_FORM],
    returns="""Rows[Row]
The rows of tones.tsv, one for each tone. `source` says whether it is automatic. A file that could not be used
gives a warning.""",
    example=""">>> tones = pyf0.annotate("examples/speech", "out/tones", language="en", jobs=1)
>>> {row["source"] for row in tones}
{'automatic'}""",
)
