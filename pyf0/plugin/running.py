"""Running a declared command for Praat."""

from __future__ import annotations

from ..commands import load_command
from ..commands.forms import TO_CHOOSE
from ..commands.parsing import praat_call
from .exchange import Answer, Request


def run_command(request: Request, answer: Answer) -> None:
    command = load_command(request.command)
    if request.form:
        form = next(form for form in command.all_forms() if form.script == request.form)
        assert form.questions
        request.flags += form.questions(request.asker, request.selected)
    if set(request.fields.values()) & set(TO_CHOOSE):
        from ..commands.choices import with_choices_made

        request.fields = with_choices_made(
            request.fields, request.labels or {}, request.asker, request.selected
        )
    call = praat_call(command, [*request.words, *request.flags], request.fields, request.selected)
    logged: list[object] = []
    call.log = logged.append
    result = command.run(call)
    if call.selection is None:
        answer.tell(map(str, logged))
    answer.add(result, request.selection, is_on_files=call.selection is None)
    if result.to_edit:
        from ..fitting.editing.work import Work
        from .editor.commands import show
        from .editor.session import session_on

        fit, recording, settings = result.to_edit
        show(session_on(Work.of(fit), recording, fit.name, dict(settings)), answer)
