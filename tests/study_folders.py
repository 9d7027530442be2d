"""A small study on disk, and what a user does to it over the weeks."""

import json
import os
import re
import sys
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import cache
from hashlib import sha256
from pathlib import Path

from support import grid, intervals, read_table, save_grid, save_track, take

import pyf0
from pyf0.corpus.checking import CheckedFile
from pyf0.fitting.editing import items, track_edits
from pyf0.fitting.editing.work import Item

SECONDS = 0.6
TABLES = ("summary", "parameters", "contours")
QUICK_SUMMARY = ("--tier=syllable", "--components=0", "--clusters=0", "--plot-dpi=50", "-j1")
QUICK_COMPARISON = ("--folds=0", "--no-figures", "--report-files=0", "-j1")
_watchers = []


class InThisProcess(Executor):
    def submit(self, work, *arguments):
        future = Future()
        future.set_result(work(*arguments))
        return future


@cache
def _listen_to_python():
    """Python cannot take such a hook off again, so one serves all the tests."""

    def hook(event, arguments):
        if _watchers and event in ("open", "os.rename", "os.remove") and not isinstance(arguments[0], int):
            writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
            watcher = _watchers.pop()  # so that it does not see its own doings
            try:
                watcher("write" if writes else event, Path(os.fsdecode(arguments[0])))
            finally:
                _watchers.append(watcher)

    sys.addaudithook(hook)


@contextmanager
def watching_files(watcher):
    """Calls `watcher(action, path)` before each "open", "write", "os.rename" and "os.remove" of this process."""
    _listen_to_python()
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


def checksum(path):
    return sha256(path.read_bytes()).hexdigest()


def by_file(table):
    return {row["file"]: row for row in read_table(table)}


def visible_files(folder):
    """The bytes of each file, but for the hidden ones."""
    paths = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in paths.items() if "/." not in f"/{name}"}


class StudyFolders:
    """F0 files of three syllables in `recordings`, and their task-dynamics fits in `out`.

    An edit is always made to the height of the second target.
    """

    def __init__(self, recordings, out):
        self.recordings, self.out = recordings, out

    def path(self, name):
        return self.recordings / f"{name}.PitchTier"

    def files(self, name):
        return self.path(name), self.recordings / f"{name}.TextGrid"

    def record(self, name, which=None, seconds=SECONDS):
        save_track(self.path(name), *take(name if which is None else which, seconds))
        if not self.files(name)[1].exists():
            self.label(name, "aba")

    def label(self, name, labels, second_edge=0.4):
        tier = intervals("syllable", [0, 0.2, second_edge, SECONDS], list(labels))
        save_grid(self.files(name)[1], grid(tier))

    def copy(self, name, new):
        self.path(new).parent.mkdir(parents=True, exist_ok=True)
        for source, target in zip(self.files(name), self.files(new), strict=True):
            target.write_bytes(source.read_bytes())

    def rename(self, name, new):
        self.path(new).parent.mkdir(parents=True, exist_ok=True)
        for source, target in zip(self.files(name), self.files(new), strict=True):
            source.rename(target)

    def fit(self, inputs=None, model="td", **options):
        options = {"contour_points": 2, "executor": InThisProcess(), **options}
        pyf0.fit_corpus(model, inputs or self.recordings, self.out, **options)

    def fresh(self):
        """The same recordings, fitted into a new folder."""
        other = StudyFolders(self.recordings, self.out.with_name("fresh"))
        other.fit()
        return other

    def open(self, name, model="td"):
        return CheckedFile.open(self.out, name, model)

    def edit(self, name, steps=4):
        """Move the target in the editor, and return its new height."""
        file = self.open(name)
        work, _ = items.nudged(file.work, Item("targets", 1), "height", steps)
        file.save(work, file.verdict)
        return work.parameters["targets"][1]["height"]

    def edit_textgrid(self, name, height):
        path = self.out / f"{name}.td.TextGrid"
        text = path.read_text("utf-8")
        _, second, *_ = re.finditer(r"(?<=height=)[\d.]+", text)
        path.write_text(f"{text[: second.start()]}{height}{text[second.end() :]}", "utf-8")

    def judge(self, name, verdict):
        file = self.open(name)
        file.save(file.work, verdict)

    def move_track(self, name, octaves=1, start=0.0, end=SECONDS):
        file = self.open(name)
        file.save(track_edits.octave_moved(file.work, start, end, octaves), file.verdict)

    def summary(self, model="td"):
        return by_file(self.out / f"{model}.summary.tsv")

    def column(self, name, model="td"):
        return {file: row[name] for file, row in self.summary(model).items()}

    def tables(self, model="td"):
        return {table: read_table(self.out / f"{model}.{table}.tsv") for table in TABLES}

    def height(self, name):
        rows = [row for row in read_table(self.out / "td.parameters.tsv") if row["file"] == name]
        return float(rows[1]["height"])

    def corrections(self, kind):
        """The stored files of one kind, "checked fit" or "corrected track"."""
        stored = (json.loads(path.read_bytes()) for path in (self.out / "corrections").rglob("*.json"))
        return [content for content in stored if content["format"] == f"pyf0 {kind}"]

    def kept(self):
        return sorted(name for name in visible_files(self.out) if ".kept-" in name)
