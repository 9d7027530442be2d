"""The sections on one long recording, joined from a corpus, without labels. All processes' memory counts."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile
import soxr
from accuracy import Rows
from cores import measured, speech_of
from speed import MODELS

from pyf0.runtime.cores import machine_cores

_COMMANDS = ("pitch", *(f"fit {model}" for model in MODELS), "fit momel --resynthesize")
# Three hours take minutes for each command.
_FEW_COMMANDS = ("pitch", "fit fujisaki", "fit qta", "fit momel --resynthesize")


def _write(corpus: Path, path: Path, minutes: int, rate: int, channels: int) -> None:
    speech, own_rate = speech_of(corpus)
    with soundfile.SoundFile(path, "w", rate, channels, "PCM_16") as file:
        for minute in np.resize(speech, (minutes, 60 * own_rate)):
            samples = soxr.resample(minute, own_rate, rate)
            file.write(np.column_stack([samples // number for number in range(1, channels + 1)]))


def _rows(corpus: Path, minutes: int, rate: int, channels: int, commands: Sequence[str]) -> Rows:
    """Every run starts with an empty output folder, and so tracks the sound itself."""
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        lengths = (minutes // 10, minutes)
        paths = [Path(scratch) / f"{length}.wav" for length in lengths]
        for path, length in zip(paths, lengths, strict=True):
            _write(corpus, path, length, rate, channels)
        for command in commands:
            (short, _, _), (long, memory, _) = (
                measured([*command.split(), path], Path(scratch) / "out", machine_cores()) for path in paths
            )
            seconds = {f"{lengths[0]} min": short, f"{lengths[1]} min": long}
            rows.append({"command": command, **seconds, "ratio": long / short, "MB": memory})
    return rows


def hour(corpus: Path) -> Rows:
    """Seconds for 6 and 60 minutes at 16 kHz on all cores, and the most megabytes for the latter."""
    return _rows(corpus, 60, 16000, 1, _COMMANDS)


def three_hours(corpus: Path) -> Rows:
    """The same for 18 and 180 minutes of 48 kHz stereo."""
    return _rows(corpus, 180, 48000, 2, _FEW_COMMANDS)
