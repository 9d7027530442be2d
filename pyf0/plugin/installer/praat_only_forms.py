"""The forms of what exists only in Praat: the editor, stepping through fits, and the plugin's own upkeep."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...commands import forms, tree
from ...commands.forms import Browse, Form, OptionField, field
from ...core.options import Option
from .help_pages import FIRST_PAGE, page_file

_ON_THE_EDITOR = """The editor corrects a track and a fit by pointing, in the Demo window. Its buttons show their
keys, and Help lists them all.

To correct the F0, click on the wrong dots to select their run, or click and then shift-click. Then move the
selection an octave, unvoice it, or take another candidate. Tab plays the original, and Space the model.

To correct the fit, click a command or target to choose it. The arrow keys move it and change its size, or type a
number and press Enter. Or click it or its edge again, and then where that belongs. Lock what is right, and Refit
the rest or the selection. With nothing chosen, the arrow keys choose and change the values and rules of the whole
model.

To Objects sends the fit, its resynthesis and the corrected F0 to the Objects window, and Save writes a file. Quit
or closing the window sends what is not sent yet. In Praat 7, leave a recording of over 30 seconds with Quit; if
you did not, open it again and press Redo."""


def _word(label: str, help: str, **details: Any) -> OptionField:
    return OptionField(Option("word", str, None, help, label=label), is_word=True, **details)


def _upkeep(title: str, action: str, about: str, asks: bool = True) -> Form:
    code = f'runScript: "installer/run.praat", "ask {action}", "", ""'
    return Form(
        title=title,
        script=action,
        command="",
        task=forms.UPKEEP,
        menus=(forms.NEW,),
        about=about,
        praat_code=code,
        asks=asks,
    )


FORMS = (
    Form(
        title="Edit F0 and fit",
        script="edit",
        command="edit",
        task=forms.EDITING,
        menus=forms.WITH_RECORDING,
        about=f"""Opens the editor on the selected recording, with a fit's TextGrid or your own if you have one.
        Or tick Open in the editor in a model's form.\n\n{_ON_THE_EDITOR}""",
    ),
    Form(
        title="Explore a fit",
        script="explore_fit",
        command="explore_fit",
        task=forms.TIERS,
        menus=(*forms.WITH_TEXTGRID, forms.STUDY),
        about=f"""Opens the editor on a saved fit or on a fit's TextGrid. Select the Sound too, to hear it.

        {_ON_THE_EDITOR}""",
        fields=(
            _word("Fit file (empty = the selected TextGrid)", "a .json file"),
            _word("Model (empty = the last in the TextGrid)", "one of several in the selected TextGrid"),
            *forms.FITTED_PITCH_RANGE,
        ),
    ),
    Form(
        title="Explore tree model",
        script="explore_tree",
        command="explore_tree",
        task=forms.TREES,
        menus=(*forms.WITH_RECORDING, *forms.WITH_TEXTGRID, forms.NEW),
        about="""Opens a tree model in the editor, where you change its values and rules, and see and hear the effect.
        It is measured against the F0 of the selected Sound, if there is one.""",
        fields=(
            *(
                replace(each, is_word=True)
                for each in (tree.TREE_FIELD, tree.DEFINITION_FIELD, tree.PYTHON_FIELD, tree.TIERS_FIELD)
            ),
            *forms.PITCH_RANGE,
        ),
    ),
    Form(
        title="Check a fitted folder",
        script="check_folder",
        command="check_folder",
        task=forms.EDITING,
        menus=(forms.STUDY,),
        about=f"""Opens each fit of an output folder in the editor, worst first. Correct the F0 or the model, then
        click Accept or Reject. Every change is saved at once, survives later runs and enters the tables, whose
        column review says edited, accepted or rejected. The next check goes on where you stopped.

        {_ON_THE_EDITOR}""",
        fields=(
            _word(
                "Output folder (empty = the last, or browse)",
                "that of Fit a model",
                browse=Browse("folder", "", recall="fitted"),
            ),
            _word("Model (if several were fitted)", "its name, such as qta"),
            _word("Start at (empty = where you stopped)", "a file's name or number"),
        ),
        has_more_options=False,
    ),
    Form(
        title="Check alignments",
        script="check_alignments",
        command="check_alignments",
        task=forms.ALIGNING,
        menus=(forms.STUDY,),
        about="""Opens each aligned TextGrid of an output folder with its sound in Praat's own editor, the most
        doubtful first. Every button saves what you have changed, which then survives later runs and enters the
        tables. Accept says that the labels are right as they are. A recording with the flag wrong_text counts again
        once you have corrected or accepted it.""",
        fields=(
            _word(
                "Output folder (empty = browse)",
                "the one in which the recordings were aligned",
                browse=Browse("folder", "Choose the output folder"),
            ),
            _word("Start at (empty = the worst unchecked)", "a file's name or number"),
        ),
        has_more_options=False,
        praat_code="@pyf0_checkAlignments: output_folder$, start_at$\ninclude procedures/check_alignments.proc",
    ),
    Form(
        title="Review flagged fits",
        script="review",
        command="review",
        task=forms.EDITING,
        menus=(forms.STUDY,),
        about="""Draws each fit that has a flag, such as for octave jumps or a high error, and opens its objects.
        It saves nothing.""",
        comment="The summary is MODEL.summary.tsv in the output folder.",
        fields=(
            _word(
                "Summary (empty = browse)",
                "the file MODEL.summary.tsv in the output folder",
                browse=Browse("read", "Choose MODEL.summary.tsv"),
            ),
            field(Option("start_at", int, 1, "the number among the flagged fits", low=1)),
            field(Option("step_through", bool, True, "without it, you get only the fit that you start at")),
        ),
        has_more_options=False,
        praat_code="@pyf0_review: summary$, start_at, step_through\ninclude procedures/review.proc",
    ),
    _upkeep(
        "Check pyf0",
        "check",
        """Makes a trial fit, and lists the versions and any fault with its remedy. Choose it when a command does
        not work, and paste what it says into a bug report.""",
        asks=False,
    ),
    _upkeep(
        "Update pyf0",
        "update",
        """Installs the newer archive (.zip) that you choose, or its unpacked install.praat. It asks first, and
        downloads only what has changed. If that fails, the present version stays as it was. Restart Praat
        afterwards.""",
    ),
    _upkeep(
        "Uninstall pyf0",
        "uninstall",
        "Asks, and then removes the plugin and its private Python. Your recordings, results and own scripts stay.",
    ),
)
HELP = Form(
    title="Help on pyf0",
    script="help",
    command="",
    task=forms.UPKEEP,
    menus=(*forms.WITH_RECORDING, *forms.WITH_TEXTGRID, forms.NEW),
    about="",
    praat_code=f'Read from file: "{page_file(FIRST_PAGE)}"',
)
