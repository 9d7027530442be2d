"""The one place where text is decoded and where files are written."""

from __future__ import annotations

import codecs
import hashlib
import json
import os
import re
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, MutableMapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import FileInUse, Pyf0Error, UsageError, warn
from ..core.spelling import spelt

if TYPE_CHECKING:
    from charset_normalizer import CharsetMatch

LARGEST_TEXT_BYTES = 200_000_000
PARTIAL_SUFFIX = ".pyf0-partial"
_RETRY_PAUSES = (0.05, 0.15, 0.4)  # s; a virus scanner or a syncing folder holds a new file for a moment
_FINE_TICK, _COARSE_TICK = 20 * 10**6, 2 * 10**9  # ns; memory sticks count whole seconds, in twos
Checksums = MutableMapping[str, list[Any]]  # by absolute path: the checksum, and then the file's state
_REST_SAVED = " The other results are saved."

_UNICODE = ("utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32")
_HEAD_BYTES = 4096


def check_readable(path: Path) -> int:
    """The file's size in bytes, once it is known to be a file with something in it."""
    if not os.path.lexists(path) and {"*", "?"} & set(str(path)):
        raise Pyf0Error("No file matches this pattern. Check the folder and the ending.")
    if not path.is_file():
        raise Pyf0Error(
            "This is a folder. Name a file." if path.is_dir() else "No such file. Check the path."
        )
    if not os.access(path, os.R_OK):
        raise Pyf0Error("The file may not be read. Check its permissions.")
    size = path.stat().st_size
    if not size:
        raise Pyf0Error("The file is empty. Copy or save it again.")
    return size


def file_state(path: Path) -> list[int]:
    """Return what the system changes whenever a file is written or replaced."""
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]


def checksum(path: Path, known: Checksums | None = None) -> str:
    """Return the file's SHA-256. One that is `known` and unchanged is not read again, and a new one is added."""
    name, state = str(path.absolute()), file_state(path)
    if known is not None and name in known and known[name][1:] == state:
        return str(known[name][0])
    # A file that is written twice within one tick of the disk's clock keeps its state.
    tick = _FINE_TICK if state[1] % 10**9 else _COARSE_TICK
    is_settled = abs(time.time_ns() - state[1]) > tick
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    if known is not None and is_settled:
        known[name] = [digest.hexdigest(), *state]
    return digest.hexdigest()


def digest_of(*values: object) -> str:
    """Return a short name for plain data, which is the same in every run."""
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:24]


def is_one_of(path: Path, others: Iterable[Path | None]) -> bool:
    """Whether writing `path` would replace one of these files, under whatever name or link."""
    return path.exists() and any(other and other.exists() and path.samefile(other) for other in others)


def code_page(encoding: str) -> str:
    """Return the library's name for an encoding that the user named."""
    try:
        "".encode(encoding)
    except LookupError:
        raise UsageError(
            f'There is no encoding "{encoding}". Try cp1252, cp1251, gbk or shift_jis.'
        ) from None
    from charset_normalizer.utils import iana_name

    return iana_name(codecs.lookup(encoding).name, strict=False)


def _reading(data: bytes, page: str) -> CharsetMatch | None:
    """Return the bytes read as Unicode or in the code page, or None if they are valid in neither."""
    from charset_normalizer import from_bytes

    # The library judges by what looks like prose, which IPA and ToBI do not. So nothing valid is rejected,
    # and it chooses only among the wide encodings, whose text is full of zero bytes.
    readings = from_bytes(data, cp_isolation=[*_UNICODE, page], threshold=100, preemptive_behaviour=False)
    narrow = (each for name in ("utf_8", page) for each in readings if name in each.could_be_from_charset)
    return next((each for each in narrow if "\0" not in str(each).rstrip("\0")), readings.best())


def decode(data: bytes, encoding: str | None = None, notes: list[str] | None = None) -> str:
    """Return the bytes as text with plain line ends.

    `encoding` is the code page of bytes that are not Unicode, so that one option serves a mixed corpus.
    """
    reading = _reading(data, code_page(encoding or "cp1252"))
    text = str(reading).strip("\ufeff").rstrip("\0\x1a")
    if reading is None or "\0" in text:
        raise Pyf0Error(
            f"This is not a text file in Unicode or {encoding or 'cp1252'}, or it is damaged or cut short. "
            f"Check that it is the file you meant, or name its code page with {spelt('encoding')}."
        )
    is_unicode = reading.encoding in _UNICODE
    if notes is not None and is_unicode and encoding:
        notes.append(f"{spelt('encoding')} had no effect on a text that is in Unicode already.")
    elif notes is not None and not is_unicode and not encoding:
        notes.append(
            f"The text is not Unicode and was read as Western European; if labels look wrong, give {spelt('encoding')}."
        )
    if "\r\r" in text:
        return re.sub(r"(?<!\r)\r+\n|\r", "\n", text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text_and_warn(path: Path, encoding: str | None) -> str:
    """Read a text that belongs to no one recording, and give any note on its encoding as a warning."""
    notes: list[str] = []
    text = read_text(path, encoding, notes)
    warn(notes, path)
    return text


def read_bytes(path: Path) -> bytes:
    """Return all of a file that is small enough to be parsed in memory."""
    if check_readable(path) > LARGEST_TEXT_BYTES:
        raise Pyf0Error(
            f"The file is over the limit of {LARGEST_TEXT_BYTES // 10**6} MB for text and F0. Cut it into parts."
        )
    return path.read_bytes()


def read_text(path: Path, encoding: str | None = None, notes: list[str] | None = None) -> str:
    return decode(read_bytes(path), encoding, notes)


def head_of(path: Path) -> str:
    """Return the start of any file, binary or not, as text by which to tell its kind."""
    with path.open("rb") as file:
        data = file.read(_HEAD_BYTES)
    start = data[:200]
    is_wide = start.count(0) > len(start) // 4 or start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    encoding = "utf_8"
    if is_wide and not start.startswith(b"ooBinaryFile"):
        # Its last character may be cut in half.
        reading = _reading(data, "utf_8") or _reading(data[:-2], "utf_8")
        encoding = reading.encoding if reading else encoding
    return data.decode(encoding, errors="replace").lstrip("\ufeff").replace("\r", "\n")


def in_use(path: Path) -> FileInUse:
    return FileInUse(
        f"{path}: It is open in another program, such as Excel, or is read-only, and was left as it was. "
        "Close it, and run the same command again."
    )


def check_not_in_use(path: Path) -> None:
    """Raise an error now if another program holds a file that long work is to replace."""
    if path.is_file() and os.access(path, os.W_OK):
        try:
            path.open("r+b").close()
        except PermissionError:
            raise in_use(path) from None


def change_file(path: Path, change: Callable[[], object]) -> None:
    """Replace, rename or delete `path` by calling `change`, with a plain message if another program holds it."""
    for pause in (0.0, *_RETRY_PAUSES):
        if pause:
            time.sleep(pause)
        try:
            change()
        except PermissionError:
            if not (path.is_file() and os.access(path.parent, os.W_OK)) and pause == _RETRY_PAUSES[-1]:
                raise
        else:
            return
    raise in_use(path)


def write_each(writers: Iterable[Callable[[], object]]) -> None:
    """Call every writer, even if a file is open elsewhere, and then report all such files together."""
    refusals = []
    for write in writers:
        try:
            write()
        except FileInUse as error:
            refusals.append(str(error).removesuffix(_REST_SAVED))
    if refusals:
        raise FileInUse(" ".join(refusals) + _REST_SAVED)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a path to write to, which takes the place of `path` only once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex[:12]}{PARTIAL_SUFFIX}")
    try:
        yield partial
        change_file(path, lambda: partial.replace(path))
    except OSError as error:
        if (
            not isinstance(error, Pyf0Error)
            and str(error.filename or partial) == str(partial)
            and error.errno
        ):
            raise OSError(
                error.errno, error.strerror, str(path)
            ) from None  # the user never saw the other name
        raise
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        # A file name from a legacy code page may hold bytes that are no characters.
        partial.write_bytes(text.encode("utf-8", errors="replace"))
