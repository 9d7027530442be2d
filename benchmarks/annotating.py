"""What `annotate` costs beyond tracking."""

import tempfile
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from pathlib import Path
from typing import Any

import parselmouth
from accuracy import Rows, sets_in
from speed import cpu_seconds, one_core

import pyf0

_LANGUAGES = {"english": "en", "mandarin": "cmn", "tunes": "en"}
_REPEATS = 3
_MOST_FILES = 20


class _InThisProcess(Executor):
    def submit(self, work: Any, /, *arguments: Any, **keywords: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(work(*arguments, **keywords))
        return future


def _run_seconds(command: Callable[..., object], paths: list[Path], **options: Any) -> float:
    """Return the CPU time of the quickest of some runs, each into a new folder."""
    seconds = []
    for _ in range(_REPEATS):
        with tempfile.TemporaryDirectory() as out:
            began = time.process_time()
            command(paths, out, executor=_InThisProcess(), **options)
            seconds.append(time.process_time() - began)
    return min(seconds)


def cost(data: Path) -> Rows:
    """CPU time of drafting, measuring and writing a folder, less that of `pitch` on it, in multiples of To Pitch."""
    rows = []
    for name, paths in sets_in(data, tuple(_LANGUAGES), "*.wav").items():
        paths = paths[:_MOST_FILES]
        sounds = [parselmouth.Sound(str(path)) for path in paths]
        with one_core():
            to_pitch = cpu_seconds(parselmouth.Sound.to_pitch, sounds)
        tracking = _run_seconds(pyf0.track_corpus, paths)
        whole = _run_seconds(pyf0.annotate, paths, language=_LANGUAGES.get(name, "en"), track_afresh=True)
        seconds = sum(sound.duration for sound in sounds) / len(sounds)
        rows.append(
            {"set": name, "mean length (s)": seconds, "tracking": tracking / to_pitch}
            | {"beyond tracking": (whole - tracking) / to_pitch}
        )
    return rows
