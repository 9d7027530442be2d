"""Labels in HTK's family of formats: its label files and MLFs, and TIMIT's .phn and .wrd."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import PurePosixPath

from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from ...core.spelling import spelt
from ...core.tiers import Interval, IntervalTier, Tier
from ..files import decode
from .common import (
    PAUSES,
    Context,
    Lines,
    TimedRow,
    entry_for,
    numbered,
    phones_unless_words,
    tier_of,
    timed_rows,
    without_overlaps,
)

# HTK's label files, with HTS's and Merlin's: START END NAME [SCORE] [NAME OF A HIGHER LEVEL [SCORE]]...

_CELL = re.compile(r'"[^"]*"(?!\S)|\S+')
_OCTAL_BYTE = rb"\\([23][0-7]{2}|040)"
_ESCAPED = re.compile(r"""\\(\\)|^\\(['"])(?=[^\W\d])""")  # others are X-SAMPA or Praat's trigraphs
_STATE = re.compile(r"(?P<model>.*)(?:\[(?P<bracketed>\d{1,2})\]|_s(?P<joined>\d))|s(?P<alone>\d)")
_TRIPHONE = re.compile(r"[^-]+-([^+]+)\+.+")  # also the start of a full-context label
_BIPHONE = re.compile(r"(?P<left>[^-+]+)-(?P<last>[^-+]+)|(?P<first>[^-+]+)\+(?P<right>[^-+]+)")

Labelled = tuple[Interval, list[str]]  # an interval, and the names of the higher levels that start with it


def has_more_columns(head: str) -> bool:
    """Whether lines with tabs hold scores or contexts, which Audacity's labels do not."""
    return bool(re.search(r"^([^\t\n]*\t){3}\S|\t\S{1,40}-\S{1,9}\+", head, re.MULTILINE))


def first_alternative(lines: Lines, context: Context) -> Lines:
    texts = [line for _, line in lines]
    if "///" not in texts:
        return lines
    context.note(f"It holds {texts.count('///') + 1} alternative transcriptions; the first was used.")
    return lines[: texts.index("///")]


def with_octal_bytes(text: str, encoding: str | None = None, notes: list[str] | None = None) -> str:
    """Decode HTK's escapes: each byte outside ASCII is a backslash and three octal digits."""
    if not re.search(_OCTAL_BYTE, text.encode()):
        return text
    data = re.sub(_OCTAL_BYTE, lambda byte: bytes([int(byte[1], 8)]), text.encode())
    return decode(data, encoding, notes)


def _unescaped(cell: str, context: Context) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        cell = cell[1:-1]
    notes: list[str] = []
    cell = with_octal_bytes(cell, context.encoding, notes)
    context.notes.extend(note for note in notes if note not in context.notes)
    return _ESCAPED.sub(lambda found: found[1] or found[2], cell)


def _names(text: str, context: Context) -> list[str]:
    """A line's names without their scores."""
    names = []
    may_be_score = False
    for cell in _CELL.findall(text):
        is_score = may_be_score and parse_number(cell) is not None
        names += [] if is_score else [_unescaped(cell, context)]
        may_be_score = not is_score
    return names or [""]


def _joined_states(parts: list[Labelled], context: Context) -> list[Labelled]:
    """One interval for the states of each phone. They are numbered upwards from 2."""
    states = [_STATE.fullmatch(part.label) for part, _ in parts]
    # Syllables may be labelled s1, s2 and so on, but states come with the name of their model.
    if not parts or not states[0] or not (states[0]["model"] or parts[0][1]) or not all(states):
        return parts
    phones: list[Labelled] = []
    last_number, last_model = 0, None
    for (part, higher), state in zip(parts, filter(None, states), strict=True):
        number, model = int(state["bracketed"] or state["joined"] or state["alone"]), state["model"]
        if phones and not higher and model == last_model and (number > last_number or not model):
            phones[-1] = phones[-1][0]._replace(end=part.end), phones[-1][1]
        elif higher and (not model or higher[0] == model):
            phones.append((part._replace(label=higher[0]), higher[1:]))
        else:
            phones.append((part._replace(label=model or part.label), higher))
        last_number, last_model = number, model
    context.note(f"Its {len(parts)} states were joined into {len(phones)} phones.")
    return phones


def _without_contexts(labels: Sequence[str]) -> list[str]:
    """The b of a-b+c, a-b and b+c. The last two must name a neighbour: ax-h and well-known do not."""
    bare = [found[1] if (found := _TRIPHONE.fullmatch(label)) else label for label in labels]
    pairs = [_BIPHONE.fullmatch(label) for label in bare]
    centres = [
        pair["last"] or pair["first"] if pair else label for pair, label in zip(pairs, bare, strict=True)
    ]
    agreements = [
        # A context may reach across a short pause, or be the silence around the file.
        pair["left"] in (*centres[max(index - 2, 0) : index], *PAUSES)
        or pair["right"] in (*centres[index + 1 : index + 3], *PAUSES)
        for index, pair in enumerate(pairs)
        if pair
    ]
    return centres if 2 * sum(agreements) > len(agreements) else bare


def _words(phones: Sequence[Interval], higher: Sequence[list[str]]) -> list[Interval]:
    """Return the words. Each stands beside its first phone, and lasts until the next word or pause."""
    words: list[Interval] = []
    for phone, names in zip(phones, higher, strict=True):
        if names:
            words.append(phone._replace(label=names[-1]))
        elif words and phone.label not in ("", *PAUSES):
            words[-1] = words[-1]._replace(end=phone.end)
    return words


def tiers_of(rows: Sequence[TimedRow], rate: float, context: Context) -> list[Tier]:
    name = context.stated_tier or "phones"
    parts: list[Labelled] = []
    for row in rows:
        label, *higher = _names(row.text, context)
        if name != "phones":  # a syllable is often its phones with spaces between them
            label, higher = " ".join([label, *higher]), []
        parts.append((Interval(row.start / rate, row.end / rate, label), higher))
    if name != "phones":
        return [tier_of(name, [part for part, _ in parts])]
    parts = _joined_states(parts, context)
    labels = _without_contexts([part.label for part, _ in parts])
    phones = [part._replace(label=label) for (part, _), label in zip(parts, labels, strict=True)]
    words = _words(phones, [higher for _, higher in parts])
    # HVite gives a short pause that was skipped no length.
    phones = [phone for phone in phones if phone.duration or phone.label != "sp"]
    if words:
        return [IntervalTier(name, tuple(phones)), IntervalTier("words", tuple(words))]
    return [phones_unless_words(phones, context)]


def parse_lines(lines: Lines, context: Context) -> list[Tier]:
    rows = timed_rows([line for line in first_alternative(lines, context) if line[1] != "."])
    return tiers_of(rows, ticks_a_second(rows, context), context)


def parse(text: str, context: Context) -> list[Tier]:
    return parse_lines(numbered(text), context)


# HTK's master label file: for each recording its name in quotes, its labels, and a full stop.

MLF_MARK = "#!MLF!#"
_MLF_NAME = re.compile(r'"(?P<quoted>[^"]+\.\w+|[^"/]*/[^"]*)"(?P<elsewhere>\s*[-=]>.*)?')


@lru_cache(maxsize=2)  # a corpus asks once for each recording
def _entries(text: str) -> list[tuple[str, Lines]]:
    entries: list[tuple[str, Lines]] = []
    is_open = False
    for number, line in numbered(text):
        named = _MLF_NAME.fullmatch(line)
        if line in (".", MLF_MARK):
            is_open = False
        elif named and named["elsewhere"]:
            raise Pyf0Error(
                f"Line {number} points to a folder of label files. Give that folder as {spelt('textgrid')}."
            )
        elif named or not is_open:
            name = re.sub(r"\\(?![0-3][0-7]{2})", "/", line.strip("\"'"))
            entries.append((PurePosixPath(with_octal_bytes(name)).stem, []))
            is_open = True
        else:
            entries[-1][1].append((number, line))
    return entries


def timed_recordings(text: str) -> list[str]:
    """Return the recordings for which an MLF has times. An aligner's input is an MLF without any."""
    return [name for name, lines in _entries(text) if lines and re.match(r"[\d.]+\s+\d", lines[0][1])]


def parse_mlf(text: str, context: Context) -> list[Tier]:
    return parse_lines(entry_for(_entries(text), context), context)


# TIMIT's .phn and .wrd files: a start and an end in samples, and a label.

TIMIT_SUFFIXES = (".phn", ".wrd", ".syl")


def parse_timit(text: str, context: Context) -> list[Tier]:
    lines = first_alternative(numbered(text), context)
    rows = timed_rows(lines)
    rate = ticks_a_second(rows, context, counts_samples=True)
    if rate in (1.0, HTK_RATE):  # aligners built on HTK use these endings too
        return tiers_of(rows, rate, context)
    intervals = [Interval(row.start / rate, row.end / rate, row.text) for row in rows]
    return [without_overlaps(context.stated_tier or "phones", intervals, context)]


# The unit of times in files that do not state it: seconds, HTK's 100 ns, samples or milliseconds.

HTK_RATE = 1e7
TIMIT_RATE = 16000.0
_LEAST_HTK_TICKS = 5e4  # 5 ms, a frame; labels that are shorter on average are in another unit
_LEAST_HTK_TICKS_OF_TIMIT = 2e5  # a word of so many samples would last seconds
_LEAST_COVERED = 0.6  # share of the recording that labels reach in the right unit
_OVERRUN = 1.05  # labels may end a little after the last frame of F0


def _fits(end: float, context: Context, least: float = _LEAST_COVERED) -> bool:
    return context.duration is not None and least <= end / context.duration <= _OVERRUN


def _sample_rate(last: float, context: Context) -> float:
    """The sound's own rate, unless the sound was evidently resampled after it was labelled at 16 kHz."""
    own = context.rate()
    rate = own or TIMIT_RATE
    if not _fits(last / rate, context) and _fits(last / TIMIT_RATE, context):
        rate = TIMIT_RATE
    if own is None and context.duration and last / rate > 1.3 * context.duration:
        raise Pyf0Error(
            f"As samples at {rate:g} Hz the labels last {last / rate:.2f} s, and the F0 only "
            f"{context.duration:.2f} s. Put the sound beside them to give the rate, or write the times in seconds."
        )
    whose = "the sound's rate" if rate == own else "TIMIT's rate"
    context.note(f"The times were read as samples at {rate:g} Hz, {whose}.")
    return rate


def ticks_a_second(rows: Sequence[TimedRow], context: Context, counts_samples: bool = False) -> float:
    if not rows:
        return 1.0
    last = max(row.end for row in rows)
    mean = (last - rows[0].start) / len(rows)
    least = _LEAST_HTK_TICKS_OF_TIMIT if counts_samples else _LEAST_HTK_TICKS
    if mean >= least and not (counts_samples and _fits(last / (context.rate() or TIMIT_RATE), context)):
        return HTK_RATE
    is_whole = all(row.start.is_integer() and row.end.is_integer() for row in rows)
    if not is_whole or _fits(last, context):
        return 1.0
    if _fits(last / 1000, context):
        context.note("The times were read as milliseconds, since only that suits the recording's length.")
        return 1000.0
    if counts_samples or any(_fits(last / rate, context) for rate in (context.rate(), TIMIT_RATE) if rate):
        return _sample_rate(last, context)
    raise Pyf0Error("The times are too small for HTK's units of 100 ns. Write them in those, or in seconds.")
