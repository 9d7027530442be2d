"""A file whose format is being sought, read and split no more than once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...core.errors import Pyf0Error
from ..files import LARGEST_TEXT_BYTES, check_readable, decode, head_of
from ..sheets import WORKBOOK_SUFFIXES, is_workbook
from . import workbook
from .frames import Frames
from .text_table import parse_table

_HEAD_BYTES = 16384


@dataclass
class Source:
    path: Path
    encoding: str | None = None

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @cached_property
    def head(self) -> bytes:
        with self.path.open("rb") as file:
            return file.read(_HEAD_BYTES)

    @cached_property
    def head_text(self) -> str:
        return head_of(self.path).lstrip("\ufeff \n")

    @property
    def is_text(self) -> bool:
        """Runs of binary zeros can pass for UTF-16, so digits are asked for too."""
        start = self.head_text.rstrip("\0\x1a")
        has_controls = any(letter < "\t" for letter in start)
        return not has_controls and any(digit in start for digit in "0123456789")

    @cached_property
    def data(self) -> bytes:
        if check_readable(self.path) > LARGEST_TEXT_BYTES:
            raise Pyf0Error(
                f"The file is over the limit of {LARGEST_TEXT_BYTES // 10**6} MB for F0. Cut it into parts."
            )
        return self.path.read_bytes()

    @cached_property
    def text(self) -> str:
        if self.suffix in WORKBOOK_SUFFIXES and is_workbook(self.path):
            return workbook.as_text(self.path)
        return decode(self.data, self.encoding)

    @cached_property
    def table(self) -> Frames:
        return parse_table(self.text)
