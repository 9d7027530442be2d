"""What the Praat plugin calls.

Praat writes PREFIX.job and the selected objects as PREFIX.in1, .in2 and so on. Python answers with a Table,
PREFIX.result, of things for Praat to do, and the files PREFIX.out1 and so on that it names. Users' text
travels only inside these files, never on a command line. Praat deletes them all. Where there is no
answer, as after a stop, PREFIX.failed says why.
"""

from __future__ import annotations

import os
import warnings
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from ..commands import prepare_process
from ..core.errors import Pyf0Error, Pyf0Warning, describe, loading
from ..core.spelling import SHELL, Spelling, spelling_as
from ..runtime.stopping import finish_regardless, raise_any_stop
from .progress import attended

if TYPE_CHECKING:
    from .exchange import Answer

# The requests that only Praat can make, by the modules that answer them. Any other is a declared command.
_MODULES = {
    **dict.fromkeys(("edit", "edit_file", "explore_tree"), "editor.entry_points"),
    "explore": "editor.commands",
    "check_folder": "editor.checking",
    "save_answers": "listening",
    "check_alignments": "alignments",
    **dict.fromkeys(("choose_study", "ask_for_alignments"), "folders"),
}


def serve(prefix: str) -> Answer | None:
    """None if the work was stopped."""
    prepare_process()
    with attended(Path(prefix)), spelling_as(SHELL):
        return _answered(prefix)
    return None


def _answered(prefix: str) -> Answer:
    try:
        with loading():
            from ..commands.questions import Unanswered
            from .asking import asker_from, send_question
            from .exchange import Answer, Request
            from .running import run_command
    finally:
        raise_any_stop()

    answer = Answer(Path(prefix))
    request = None
    try:
        request = Request.read(Path(prefix))
        with spelling_as(Spelling(True, request.labels)), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", Pyf0Warning)
            request.asker = asker_from(request.memo, request.replies)
            try:
                if request.command in _MODULES:
                    module = import_module(f".{_MODULES[request.command]}", __name__)
                    getattr(module, request.command)(request, answer)
                else:
                    run_command(request, answer)
            except Unanswered as open_question:
                answer.rows.clear()  # the repeated request says it all again
                caught.clear()
                send_question(open_question.asked, request.asker, answer)
        answer.tell(
            dict.fromkeys(str(warning.message) for warning in caught if warning.category is Pyf0Warning)
        )
    except Exception as error:
        raise_any_stop()
        if os.environ.get("PYF0_TRACEBACK") and not isinstance(error, Pyf0Error):
            import traceback

            error = Pyf0Error(traceback.format_exc())
        answer.rows.clear()
        answer.fail(describe(error))
    finish_regardless()
    answer.send(request)
    return answer
