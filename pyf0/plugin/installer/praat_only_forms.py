"""The forms of what exists only in Praat: the editor, checking a folder, and the plugin's own upkeep."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...commands import forms, tree
from ...commands.forms import Browse, Form, OptionField
from ...core.options import Option
from .help_pages import FIRST_PAGE, page_file

_ON_THE_EDITOR = """The editor works by pointing, in the Demo window. Its tabs are Pitch, Accents and Model, and
the line above them says what to do next. The buttons show their keys, and Help lists them all.

In Pitch, click on wrong dots to select their run, or use Select a stretch. Then correct the selection with the
buttons that appear.

In Model, click a command or target to choose it, and change its values on the right. To move it or its edge, click
that again, and then where it belongs. Lock what is right, and fit the rest again. With nothing chosen, the values
on the right are those of the whole model.

Close sends your work to the Objects window, and so does closing the window. In Praat 7, leave a recording of over
30 seconds with Close; if you did not, open it again and click Redo."""

_WITH_EXPERIMENT = forms.Menu("Objects", ("ExperimentMFC",))
_LISTENING = "include procedures/request.proc\ninclude procedures/listening.proc"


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
        title="Choose a study",
        script="choose_study",
        command="choose_study",
        task=forms.CHOOSING,
        menus=(forms.STUDY,),
        about="""Asks for a folder of recordings, their language and texts, and what the parts of their names stand
        for: the speaker, the sentence or word, a condition. It shows how the names are read before anything runs.

        All results go to one folder beside the recordings, with your answers. The other commands of this menu
        start from the study that you used last. To change an answer, choose the same folder again.""",
        asks=True,
    ),
    Form(
        title="Open in the editor",
        script="edit",
        command="edit",
        task=forms.EDITING,
        menus=tuple(dict.fromkeys((*forms.WITH_RECORDING, *forms.WITH_TEXTGRID))),
        about=f"""Opens the editor on the selected recording, with a fit's TextGrid or your own if you have one.
        If the TextGrid holds several models, you are asked which.\n\n{_ON_THE_EDITOR}""",
    ),
    Form(
        title="Edit a fit file",
        script="edit_file",
        command="edit_file",
        task=forms.TIERS,
        menus=(forms.STUDY,),
        about=f"""Opens the editor on a fit that was saved as a file. Select its Sound first, to hear it.

        {_ON_THE_EDITOR}""",
        fields=(
            _word("Fit file (empty = browse)", "a .json file", browse=Browse("read", "Choose a fit file")),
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
        title="Check recordings",
        script="check_folder",
        command="check_folder",
        task=forms.EDITING,
        menus=(forms.STUDY,),
        about=f"""Opens each recording of the study in the editor, worst first. Correct its F0, its accents
        or its fit, then click Accept or Reject. Every change is saved at once, and every later command uses it. A
        rejected recording leaves the means. The next check goes on where you stopped.

        {_ON_THE_EDITOR}""",
        asks=True,
    ),
    Form(
        title="Check alignments",
        script="check_alignments",
        command="ask_for_alignments",
        task=forms.ALIGNING,
        menus=(forms.STUDY,),
        about="""Opens each aligned TextGrid of the study with its sound in Praat's own editor, the most
        doubtful first. Every button saves what you have changed, which then survives later runs and enters the
        tables. Accept says that the labels are right as they are. A recording with the flag wrong_text counts again
        once you have corrected or accepted it.""",
        praat_code="@pyf0_run\n@pyf0_checkAlignments: pyf0_carryOut.request$, pyf0_carryOut.state$\n"
        "include procedures/check_alignments.proc",
        asks=True,
    ),
    Form(
        title="Run the listening test",
        script="listen",
        command="",
        task=forms.STIMULI,
        menus=(_WITH_EXPERIMENT,),
        about="""Plays the selected ExperimentMFC to one listener. At the end, click Save the answers. They go to
        the folder of the stimuli: answers.tsv has a row for each trial of every listener, with the stimulus's step
        and F0, and answer_shares.tsv the share of each response. Run it again for the next listener.""",
        praat_code=f"@pyf0_listen\n{_LISTENING}",
        asks=True,
    ),
    Form(
        title="Save the answers",
        script="save_answers",
        command="",
        task=forms.STIMULI,
        menus=(_WITH_EXPERIMENT,),
        about="""Adds the answers of the selected ExperimentMFC to answers.tsv, if you started it with Praat's own Run
        or clicked Cancel at its end. Each click saves them as another sitting.""",
        praat_code=f'@pyf0_findExperiment\n@pyf0_saveAnswers: ""\n{_LISTENING}',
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
