"""The section on tracking one long recording with one core and with all."""

import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import soundfile
from accuracy import Rows

from pyf0.runtime.cores import machine_cores

_MINUTES = 60
_GLANCE = 0.1  # s between looks at the memory


def _megabytes(command: psutil.Process) -> float:
    """Of all its processes. Linux counts the pages that they share once, and other systems for each."""
    total = 0
    with suppress(psutil.Error):
        for process in [command, *command.children(recursive=True)]:
            with suppress(psutil.Error):
                memory = process.memory_full_info() if sys.platform == "linux" else process.memory_info()
                total += getattr(memory, "pss", memory.rss)
    return total / 1e6


def measured(arguments: list[object], output: Path, cores: int) -> tuple[float, float, list[bytes]]:
    """The seconds, the most megabytes, and the contours that were written."""
    shutil.rmtree(output, ignore_errors=True)
    words = map(str, [*arguments, "-o", output, "--jobs", cores, "--quiet"])
    began, peak = time.perf_counter(), 0.0
    with subprocess.Popen([sys.executable, "-m", "pyf0", *words]) as command:
        watched = psutil.Process(command.pid)
        while command.poll() is None:
            peak = max(peak, _megabytes(watched))
            time.sleep(_GLANCE)
    seconds = time.perf_counter() - began
    if command.returncode:
        raise subprocess.CalledProcessError(command.returncode, command.args)
    results = sorted([*output.glob("*.PitchTier"), *output.glob("*.parameters.tsv")])
    return seconds, peak, [path.read_bytes() for path in results]


def _row(name: str, arguments: list[object], output: Path) -> dict[str, object]:
    (one, _, alone), (shared, memory, together) = (
        measured(arguments, output, n) for n in (1, machine_cores())
    )
    return {
        "command": name,
        "one core": one,
        f"{machine_cores()} cores": shared,
        "speed-up": one / shared,
        "MB in all": memory,
        "same result": "yes" if alone == together else "NO",
    }


def speech_of(corpus: Path) -> tuple[np.ndarray, int]:
    """All its sounds end to end, and their rate."""
    paths = sorted(corpus.glob("wav/*.wav"))
    samples = np.concatenate([soundfile.read(path, dtype="int16")[0] for path in paths])
    return samples, soundfile.info(paths[0]).samplerate


def _joined(corpus: Path, minutes: int, folder: Path) -> Path:
    samples, rate = speech_of(corpus)
    folder.mkdir()
    soundfile.write(folder / "long.wav", np.resize(samples, minutes * 60 * rate), rate)
    return folder


def one_recording(corpus: Path) -> Rows:
    """Seconds for tracking an hour."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = _joined(corpus, _MINUTES, Path(scratch) / "in")
        return [_row(f"pitch, {_MINUTES} min", ["pitch", folder], Path(scratch) / "out")]
