"""Sending a question to procedures/questions.proc, and reading the reply.

Praat keeps a memo for Python between windows: the answers so far, and what the replies to this window mean.
"""

from __future__ import annotations

import json
import re
import textwrap
from collections.abc import Sequence
from typing import Any

from ..commands.questions import Asker, Chooser, Question, Window
from ..core.errors import Pyf0Error
from .caller import find_caller, has_windows
from .exchange import Answer

_WIDEST_COMMENT = 62  # characters; a pause window cuts a longer line off
_WIDEST_CHOICE = 48
_WIDEST_LABEL = 60


def asker_from(memo: str, replies: Sequence[str]) -> Asker:
    """Return the asker of a request, with the answers of all earlier windows."""
    if not memo:
        return Asker()
    kept = json.loads(memo)
    latest = {
        name: reply.strip() if meanings is None else meanings[int(reply)]
        for (name, meanings), reply in zip(kept["replies"], replies, strict=True)
    }
    return Asker([*kept["answers"], latest])


def send_question(asked: Window | Chooser, asker: Asker, answer: Answer) -> None:
    """Have Praat ask, and then repeat its request."""
    if (praat := find_caller()) and not has_windows(praat):
        raise Pyf0Error(
            f'"{asked.title}" asks questions, and this Praat has no windows. In a script, use command.praat.'
        )
    replies: list[tuple[str, Any]]
    if isinstance(asked, Chooser):
        answer.do("ask suggestion", asked.suggestion)
        answer.do(f"ask {asked.kind}", asked.title)
        replies = [("path", None)]
    else:
        replies = [("button", [None, *asked.buttons]), *_send_window(asked, answer)]
    answer.do("memo", json.dumps({"answers": asker.answers, "replies": replies}))


def _send_window(window: Window, answer: Answer) -> list[tuple[str, Any]]:
    answer.do("ask window", _shown(window.title, _WIDEST_LABEL))
    replies: list[tuple[str, Any]] = []
    variables: list[str] = []
    for row in window.rows:
        if isinstance(row, str):
            for line in comment_lines(row):
                answer.do("ask comment", line)
            continue
        if answer.rows[-1]["action"] == "ask comment" and not answer.rows[-1]["text"].endswith("."):
            answer.do(
                "ask comment", " "
            )  # Praat leaves no room under such a line, and the field would cover it
        label, variable = _label_and_variable(row.label, variables)
        variables.append(variable)
        answer.do("ask variable", variable)
        replies.append((row.name, _send_field(row, label, answer)))
    for button in window.buttons:
        answer.do("ask button", button)
    return replies


def _send_field(question: Question, label: str, answer: Answer) -> list[Any] | None:
    """Return the answers that Praat's numbers stand for, or None for a text."""
    if question.kind == "text":
        answer.do("ask default", question.default)
        answer.do("ask text", label)
        return None
    if question.kind == "box":
        answer.do("ask default", str(int(question.default)))
        answer.do("ask box", label)
        return [False, True]
    answers = list(question.choices.values())
    answer.do("ask default", str(answers.index(question.default) + 1))
    answer.do("ask menu", label)
    for choice in question.choices:
        answer.do("ask choice", _shown(choice, _WIDEST_CHOICE))
    return [None, *answers]


def comment_lines(comment: str) -> list[str]:
    """Return a comment in lines that fit a window, each with the comment's indent."""
    indent = " " * (len(comment) - len(comment.lstrip(" ")))
    return textwrap.wrap(comment, _WIDEST_COMMENT, subsequent_indent=indent, break_on_hyphens=False) or [" "]


def _shown(text: str, width: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= width else text[: width - 3] + "..."


def _label_and_variable(label: str, taken: Sequence[str]) -> tuple[str, str]:
    """Return a label, and the variable that Praat names after it. That is plain letters, so it is never code."""
    name, bracket, rest = label.partition(" (")
    words = re.findall("[A-Za-z0-9]+", name)
    # A single word could be one of Praat's own, such as "to".
    if not words or not words[0][0].isalpha() or (len(words) == 1 and len(words[0]) < 4):
        words.insert(0, "Item")
    words[0] = words[0][0].upper() + words[0][1:]
    while (variable := words[0][0].lower() + "_".join(words)[1:]) in taken:
        words.append(str(len(taken) + 1))
    return _shown(" ".join(words) + bracket + rest, _WIDEST_LABEL), variable
