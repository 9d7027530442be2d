"""Putting other people's words into a Praat script, so that they stay text."""

from __future__ import annotations

import textwrap

from ...core.praat_spelling import encode_for_praat

HEADER = '# "pyf0 plugin install" writes this file from the declarations in pyf0. Changes to it are lost.\n'
LONGEST_LINE = 70  # characters; what a form's width shows, and within Praat's limit of 100 for a title


def one_line(text: str) -> str:
    """Without line breaks and control characters, after which Praat would read a new command."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(printable.split())


def shortened(text: str, width: int = LONGEST_LINE) -> str:
    lines = textwrap.wrap(one_line(text), width, max_lines=1, placeholder="...")
    return "".join(lines)


def quoted(text: str) -> str:
    """A string expression. Apostrophes are spelt out, since Praat replaces 'name' even inside quotes."""
    literal = '"' + one_line(text).replace('"', '""') + '"'
    return literal.replace("'", '" + unicode$ (39) + "')


def encoded(script: str) -> bytes:
    return encode_for_praat(script)
