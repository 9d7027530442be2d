"""The sections on time and memory. Each takes a folder and gives the rows of a table."""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth
from accuracy import VARIANTS, Rows, sets_in

import pyf0
from pyf0.plugin.installer import installation

MODELS = [name for name, options in VARIANTS if not options]
EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
# A process inherits its parent's peak, so a small one stands between.
_PEAK_MEMORY = """import resource, subprocess, sys
subprocess.run(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


@contextmanager
def one_core() -> Iterator[None]:
    """Praat's pitch analysis starts threads, which cost more CPU time when they run side by side."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    if cores:
        os.sched_setaffinity(0, {min(cores)})
    yield
    if cores:
        os.sched_setaffinity(0, cores)


def cpu_seconds(work: Callable[[Any], object], inputs: list[Any]) -> float:
    times = []
    for _ in range(3):
        began = time.process_time()
        for item in inputs:
            work(item)
        times.append(time.process_time() - began)
    return min(times)


def _multiples(paths: list[Path]) -> dict[str, float]:
    """The cost of each kind of work on these PitchTiers and their sounds, over that of To Pitch."""
    sounds = [parselmouth.Sound(str(path.with_suffix(".wav"))) for path in paths]
    works: dict[str, tuple[Callable[[Any], object], list[Any]]] = {"tracking": (pyf0.track_pitch, sounds)}
    works |= {model: (partial(pyf0.fit, model), paths) for model in MODELS}
    multiples = {}
    with one_core():
        for name, (work, inputs) in works.items():
            # To Pitch is timed beside each, since a shared machine's speed drifts.
            to_pitch = cpu_seconds(parselmouth.Sound.to_pitch, sounds)
            with suppress(pyf0.Pyf0Error):  # a model may need tiers that this language lacks
                multiples[name] = cpu_seconds(work, inputs) / to_pitch
    return multiples


def fitting(data: Path) -> Rows:
    """CPU time on one core for tracking, and for reading and fitting given F0, as a multiple of To Pitch."""
    sets = sets_in(data, ("mandarin", "english"), "*.PitchTier")
    columns = {
        language: _multiples(paths)
        for language, paths in sets.items()
        if all(path.with_suffix(".wav").exists() for path in paths)
    }
    return [
        {"work": name} | {language: column.get(name) for language, column in columns.items()}
        for name in ("tracking", *MODELS)
        if columns
    ]


def clicks(_: Path) -> Rows:
    """Seconds in Praat from the command to the objects, picture and resynthesis of a 5.3 s recording: medians."""
    if not shutil.which("praat"):
        return []
    with tempfile.TemporaryDirectory() as scratch:
        installation.install([Path(scratch)])
        plugin, stem = f"{scratch}/plugin_pyf0", EXAMPLES / "speech/cold_hearted"
        lines = [f'sound = Read from file: "{stem}.wav"', f'grid = Read from file: "{stem}.TextGrid"']
        for model in MODELS * 5:
            lines += [
                "selectObject: sound, grid",
                "stopwatch",
                f'runScript: "{plugin}/fit.praat", "{model}", "--resynthesize --plot"',
            ]
            lines.append(f'appendInfoLine: "took {model} ", stopwatch')
        script = Path(plugin) / "timing.praat"
        script.write_text("\n".join([*lines, ""]))
        trust = ["--FULL-TRUST"] * (
            "--FULL-TRUST" in subprocess.run(["praat", "--help"], capture_output=True, text=True).stdout
        )
        printed = subprocess.run(
            ["praat", "--run", *trust, str(script)], capture_output=True, text=True, check=True
        ).stdout
    took = [line.split()[1:] for line in printed.splitlines() if line.startswith("took ")]
    return [
        {"command": name, "seconds": np.median([float(t) for own, t in took if own == name])}
        for name in MODELS
    ]


def _command(*arguments: object) -> tuple[float, float]:
    """The seconds that a command takes, and the megabytes of its largest process."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "pyf0", *map(str, arguments), "--quiet"]
    peak = int(subprocess.check_output([sys.executable, "-c", _PEAK_MEMORY, *command]))
    return time.perf_counter() - began, peak / (1e6 if sys.platform == "darwin" else 1e3)


def jobs(data: Path) -> Rows:
    """Seconds for pyf0 fit fujisaki on all the sounds with one job and two (median of 5), and to train tobi."""
    sounds = [
        path
        for paths in sets_in(data, ("english", "mandarin", "laryngograph"), "*.wav").values()
        for path in paths
    ]
    with tempfile.TemporaryDirectory() as scratch:
        # In turn, since a shared machine's speed drifts.
        runs = [
            [
                _command("fit", "fujisaki", *sounds, "-o", f"{scratch}/{n}-{run}", "--jobs", n)[0]
                for n in (1, 2)
            ]
            for run in range(5)
        ]
        one, two = np.median(runs, axis=0)
        subprocess.run(
            [sys.executable, EXAMPLES / "make_corpus.py", f"{scratch}/corpus", "1900"],
            check=True,
            capture_output=True,
        )
        training = _command("train", "tobi", f"{scratch}/corpus", "-o", f"{scratch}/model.json")[0]
    return [
        {"one job": one, "two jobs": two, "speed-up": one / two, "training on 15,000 syllables": training}
    ]


def failures(summary: Path) -> int:
    with summary.open(encoding="utf-8") as file:
        return sum(row["status"] != "ok" for row in csv.DictReader(file, delimiter="\t"))


def corpus(folder: Path) -> Rows:
    """Seconds and megabytes for the whole corpus with its phone labels, on all cores."""
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for model in MODELS:
            seconds, memory = _command(
                "fit", model, folder / "wav", "--textgrid", folder / "lab", "-o", scratch
            )
            rows.append(
                {
                    "model": model,
                    "seconds": seconds,
                    "MB": memory,
                    "failed": failures(Path(scratch) / f"{model}.summary.tsv"),
                }
            )
    return rows
