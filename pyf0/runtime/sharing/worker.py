"""Another Python that does parts of the work: both ends of the pipes to it.

It is not started by `multiprocessing`, which on Windows and macOS runs the user's script again, and which
allows the workers of a corpus no children.
"""

from __future__ import annotations

import io
import os
import pickle
import queue
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from ...core.unused import Watched
from ...core.version import VERSION
from .one_thread import ONE_THREAD_VARIABLES

# The path is set before anything is imported, since `python -c` would look in the user's working folder.
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class Outcome(NamedTuple):
    value: Any
    warned: Sequence[tuple[str, type[Warning], str, int]] = ()  # text, category, file and line


def can_start() -> bool:
    """In a frozen or embedding program, the executable is that program."""
    return not getattr(sys, "frozen", False) and Path(sys.executable or "").name.lower().startswith("python")


class Worker:
    def __init__(self) -> None:
        folders = [str(entry) for entry in sys.path if entry]  # the empty one is the working folder
        folders.append(str(Path(__file__).parents[3]))  # has this very pyf0, however it was found
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *folders],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | ONE_THREAD_VARIABLES,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert self._process.stdin and self._process.stdout
        self._requests, self._answers = self._process.stdin, self._process.stdout

    def wait_until_ready(self) -> None:
        """Skips what a site's start-up code prints. A worker with another pyf0 never gets ready."""
        while not (line := self._answers.readline()).endswith(_greeting()):
            if not line:
                raise EOFError

    def do(self, work: Callable[..., Any], parts: Sequence[tuple[Any, ...]]) -> list[Outcome]:
        """The outcomes of the parts, up to the first that fails."""
        request = _Request()
        request.dump((work, parts))
        _send(self._requests, request.file.getvalue())
        outcomes, reads = pickle.loads(_receive(self._answers))
        for settings, read in zip(request.watched, reads, strict=True):
            settings.read.update(read)
        return outcomes

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for pipe in (self._requests, self._answers):
            with suppress(OSError):
                pipe.close()


class _Request(pickle.Pickler):
    """Keeps the settings that it sends, so that they can be told which options the worker read."""

    def __init__(self) -> None:
        self.file = io.BytesIO()
        self.watched: list[Watched] = []
        super().__init__(self.file, pickle.HIGHEST_PROTOCOL)

    def reducer_override(self, value: Any) -> Any:
        if type(value) is not Watched:
            return NotImplemented
        self.watched.append(value)
        return _received_settings, (value.unwatched,)


_watched_here: list[Watched] = []


def _received_settings(settings: Any) -> Watched:
    _watched_here.append(Watched(settings))
    return _watched_here[-1]


def _greeting() -> bytes:
    return ascii((VERSION, os.path.normcase(Path(__file__).resolve()))).encode() + b"\n"


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8, "big") + message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    size = int.from_bytes(pipe.read(8), "big")
    message = pipe.read(size)
    if not size or len(message) < size:
        raise EOFError
    return message


def _answer(request: bytes) -> bytes:
    _watched_here.clear()
    work, parts = pickle.loads(request)
    outcomes = []
    with suppress(Exception):  # the parent does that part again, and so meets the error itself
        for part in parts:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                value = work(*part)
            warned = [(str(each.message), each.category, each.filename, each.lineno) for each in caught]
            outcomes.append(Outcome(value, warned))
    return pickle.dumps((outcomes, [settings.read for settings in _watched_here]), pickle.HIGHEST_PROTOCOL)


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Then a model may print, and Windows can load a library while a thread waits for input."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for standard in (0, 1):
        os.dup2(nowhere, standard)
    return requests, answers


def serve() -> None:
    requests, answers = _private_pipes()
    waiting: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        """The pipe closes however the parent ends, and this process then ends in the midst of its work."""
        try:
            while True:
                waiting.put(_receive(requests))
        finally:
            os._exit(0)

    import numpy  # noqa: F401  (most of the time to start, in which the parent should keep the parts)

    threading.Thread(target=listen, daemon=True).start()
    answers.write(_greeting())
    answers.flush()
    while True:
        _send(answers, _answer(waiting.get()))
