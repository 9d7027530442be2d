"""Writing recordings to try pyf0 on."""

from __future__ import annotations

from ..core.options import Option
from ..example_data.folder import STUDIES, write_examples
from . import forms
from .arguments import OUTPUT
from .declaration import Call, Command
from .forms import Browse, Form, OptionField
from .result import Result


def run(call: Call) -> Result:
    write_examples(call.output)
    folders = [call.output / name for name in STUDIES]
    report = [
        f"Synthetic English statements and questions: {folders[0]}",
        f"Synthetic Mandarin words in four tones: {folders[1]}",
        f"Two real sentences with TextGrids: {folders[2]}",
        f"{call.output / 'README.txt'} says what there is to find in them.",
        "In Praat, go on with Open > pyf0: study a folder > Choose a study.",
    ]
    return Result(folders, report)


_FOLDER = OptionField(
    Option("output", str, None, "where the recordings go", label="Folder (empty = browse)"),
    browse=Browse("folder", "Choose a folder for the example recordings"),
)

_FORM = Form(
    title="Example recordings",
    script="examples",
    command="examples",
    task=forms.UPKEEP,
    menus=(forms.NEW,),
    about="""Writes recordings to practise on: English statements and questions, a Mandarin wordlist in four tones,
    and two real sentences. The first two are synthetic, and README.txt says what was planted in them. Nothing is
    downloaded.""",
    comment="Click OK, and then choose or make an empty folder.",
    fields=(_FOLDER,),
    has_more_options=False,
)

COMMAND = Command(
    name="examples",
    help="write example recordings to practise on",
    python="write_examples",
    run=run,
    description="Write two synthetic studies with planted effects, and two real sentences with TextGrids.",
    takes=(OUTPUT,),
    forms=[_FORM],
    returns="list[Path]\nThe folders of recordings.",
    example=""">>> [folder.name for folder in pyf0.write_examples("out/examples")]
['questions', 'tones', 'speech']""",
)
