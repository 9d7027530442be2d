"""What ten times the files, or ten times the length, costs in each command: scaling.py [WORD...].

With words, only the cases whose names hold one of them are run, such as `files`, `length` or `summarize`.
Most cases take given F0 and a cheap model, so that tracking and fitting hide nothing. It needs Linux or macOS.
"""

import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import material
from accuracy import Rows

from pyf0.corpus.checking import CheckedFile, update_tables
from pyf0.corpus.corrections import ACCEPTED
from pyf0.formats.tables import format_columns
from pyf0.runtime.cores import usable_cores

HERE = Path(__file__).resolve().parent
# A process inherits its parent's peak, so a small one stands between.
_USAGE = """import resource, subprocess, sys
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
sys.exit(status)"""
_LEAST_SIZE = {"files": 4, "length": 8}  # so small that the command costs little but its start


class Case(NamedTuple):
    """`size` is in files or seconds. The `commands` run in turn in one folder; those with a name are measured."""

    axis: str
    size: int
    kinds: str
    commands: Sequence[tuple[str, str]]


_FIT = "fit am in -o out -j 1"
_DESIGN = "--conditions conditions.csv"
_SMALL = "--plot-dpi 50"
_STUDY = f"summarize in -o study -j 1 {_SMALL}"
_TREE = f"tree --python {shlex.quote(str(HERE.parent / 'examples/tree/hat_model.py'))} --tiers words"
_CORRECT = "correct"  # no command of pyf0's, but what the editor does once a fit is accepted

CASES = [
    Case("files", 30, "sound", [("pitch", "pitch in -o out -j 1"), ("fit, from kept tracks", _FIT)]),
    Case(
        "files",
        200,
        "f0",
        [
            ("fit", _FIT),
            ("fit, resumed", _FIT),
            ("fit with conditions, resumed", f"{_FIT} {_DESIGN} --condition-tiers stress"),
            ("tables after a correction", _CORRECT),
            ("", f"{_FIT} --shard 1/2"),
            ("", f"{_FIT} --shard 2/2"),
            ("merge", "merge out"),
        ],
    ),
    Case("files", 60, "f0", [("fit --speakers --within", f"{_FIT} --speakers prefix --within phrase")]),
    Case("files", 20, "f0", [("fit --support", f"{_FIT} --support")]),
    Case("files", 8, "f0 sound", [("fit --plot --resynthesize", f"{_FIT} --plot {_SMALL} --resynthesize")]),
    Case(
        "files",
        100,
        "f0",
        [
            ("compare", "compare in -o out -j 1 --models am,td --folds 0 --no-figures --report-files 2"),
            (
                "compare with conditions, resumed",
                f"compare in -o out -j 1 --models am,td --folds 0 --no-figures --report-files 2 {_DESIGN}",
            ),
        ],
    ),
    Case(
        "files",
        100,
        "f0",
        [
            ("train tobi", "train tobi in -o tobi.json -j 1 --speakers prefix"),
            ("predict", "predict tobi.json in -o out -j 1"),
            ("tree -a", f"{_TREE} -a hat.abs --solver least-squares"),
        ],
    ),
    Case("files", 30, "f0", [("train qta", "train qta in -o qta.json -j 1 --labels stress")]),
    Case(
        "files",
        200,
        "f0",
        [
            ("summarize", f"{_STUDY} --tier words {_DESIGN} --by focus --speakers speaker"),
            (
                "summarize by item, resumed",
                f"{_STUDY} --tier words {_DESIGN} --by focus,item --speakers speaker",
            ),
        ],
    ),
    Case(
        "length",
        40,
        "sound",
        [
            ("pitch", "pitch in -o out -j 1"),
            ("pitch --within", "pitch in -o out -j 1 --within phrase"),
            ("fit --resynthesize", f"{_FIT} --resynthesize"),
            ("synth --sound", "synth out/a.am.json -o out --sound in/a.wav"),
        ],
    ),
    Case(
        "length",
        360,
        "f0",
        [
            ("fit", _FIT),
            ("fit, resumed", _FIT),
            ("synth", "synth out/a.am.TextGrid -o out"),
            ("refit", "refit out/a.am.TextGrid in/a.PitchTier -o again"),
            ("tables after a correction", _CORRECT),
            ("fit --speakers --within", "fit am in -o within -j 1 --speakers one --within phrase"),
            ("tree -u", f"{_TREE} -u in/a.TextGrid --contour tree"),
            ("tree -a", f"{_TREE} -a hat.abs --solver least-squares"),
            ("train tobi", "train tobi in b.PitchTier -o tobi.json -j 1"),
            ("predict", "predict tobi.json in -o predicted -j 1"),
            ("predict by rules", "predict apl in -o predicted -j 1"),
        ],
    ),
    Case(
        "length",
        100,
        "f0",
        [
            ("fit --support", f"{_FIT} --support"),
            ("compare", f"compare in -o out -j 1 --models am,momel --folds 2 {_SMALL}"),
            ("train qta", "train qta in b.PitchTier -o qta.json -j 1 --labels stress"),
        ],
    ),
    Case(
        "length",
        30,
        "f0 sound",
        [("fit --plot", f"{_FIT} --plot {_SMALL}"), ("plot", "plot out/a.am.json -o figure.pdf")],
    ),
    Case(
        "length",
        20,
        "sound",
        [
            ("transfer by tier", "transfer b.wav in/a.wav -o tier --tier syllable --durations"),
            ("transfer by sound", "transfer b.wav in/a.wav -o sound --by-sound"),
            ("continuum", "continuum in/a.wav b.wav -o steps --steps 3"),
        ],
    ),
    Case(
        "length",
        360,
        "f0",
        [
            ("summarize", f"{_STUDY} --tier syllable --by stress --model am"),
            ("summarize by word, resumed", f"{_STUDY} --tier words --by label --model am"),
        ],
    ),
]


def correct() -> None:
    """Accept one fit in ./out, and bring the tables up to date."""
    path = min(Path("out").glob("*.am.json"))
    name = path.name.removesuffix(".am.json")
    file = CheckedFile.open(Path("out"), name, "am")
    file.save(file.work, ACCEPTED)
    sys.exit(" ".join(update_tables(Path("out"))) or 0)


def usage(command: str, folder: Path) -> tuple[float, float]:
    """The CPU seconds of all of a command's processes, and the megabytes of the largest."""
    arguments = ["-m", "pyf0", *shlex.split(command)]
    if command == _CORRECT:
        arguments = ["-c", f"import sys; sys.path.append({str(HERE)!r}); import scaling; scaling.correct()"]
    done = subprocess.run(
        [sys.executable, "-c", _USAGE, sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"PYF0_JOBS": "1"},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(f"pyf0 {command} failed: {done.stderr}")
    seconds, peak = map(float, done.stdout.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def prepare(case: Case, size: int, folder: Path) -> None:
    (material.write_corpus if case.axis == "files" else material.write_long)(folder, size, case.kinds)
    (folder / "hat.abs").write_text("estimate Floor\nestimate Peak\nfolder in\n")


def _usages(case: Case, size: int) -> list[tuple[float, float]]:
    with tempfile.TemporaryDirectory() as scratch:
        prepare(case, size, Path(scratch))
        return [usage(command, Path(scratch)) for _, command in case.commands]


def _rows(case: Case) -> Rows:
    sizes = least, small, large = _LEAST_SIZE[case.axis], case.size, 10 * case.size
    rows = []
    for (name, _), *used in zip(case.commands, *(_usages(case, size) for size in sizes), strict=True):
        (start, _), (short, _), (long, memory) = used
        cost_of_first, cost_of_rest = (short - start) / (small - least), (long - short) / (large - small)
        # What costs hardly more than its start shows only noise here.
        growth = cost_of_rest / cost_of_first if short > 1.5 * start else None
        rows.append(
            {"of": case.axis, "command": name, "N": small, "start": start, "s at N": short, "s at 10 N": long}
            | {"ratio": long / short, "growth": growth, "MB": round(memory)}
        )
    return [row for row in rows if row["command"]]


def _chosen(case: Case, words: Sequence[str]) -> Case:
    """With its commands up to the last that is wanted, since each may need those before it."""
    wanted = [any(word in f"{case.axis} {name}" for word in words) for name, _ in case.commands]
    count = max((place for place, is_wanted in enumerate(wanted, 1) if is_wanted), default=0)
    return case._replace(commands=case.commands[:count])


def tenfold(_: Path | None = None, words: Sequence[str] = ("",)) -> Rows:
    """CPU seconds for N and 10 N files, or seconds of one recording. `growth` is how much dearer a unit gets."""
    cases = [own for case in CASES if (own := _chosen(case, words)).commands]
    with ThreadPoolExecutor(usable_cores()) as pool:
        return [row for rows in pool.map(_rows, cases) for row in rows]


if __name__ == "__main__":
    print(format_columns(tenfold(words=sys.argv[1:] or [""])))
