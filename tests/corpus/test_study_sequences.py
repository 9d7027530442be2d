"""Whatever happens to a study, its tables are those of a fresh run, and the user's work is all there.

Set PYF0_SEQUENCES to the number of sequences for a longer search.
"""

import errno
import os
import shutil
import tempfile
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test
from study_folders import SECONDS, StudyFolders, checksum, visible_files, watching_files
from support import tier_points

import pyf0
from pyf0.corpus.checking import update_tables

NAMES = st.sampled_from(["a", "b", "c", "anna/a", "ben/a"])
ANY = st.integers(0, 4)  # picks one of the recordings that there are
MOMENTS = st.integers(0, 40)  # how many changes to the output folder still succeed
OPTIONS = st.sampled_from([{}, {"split": True}, {"contour_points": 3}])


@dataclass
class Made:
    """What the user has made of one take, under the `name` that it still has, if it does.

    A take that has counted twice, with different labels, `has_twins`. Each may have a fit of its own.
    """

    height: float | None = None
    verdict: str = ""
    hz: object = None
    name: str = ""
    has_twins: bool = False

    @property
    def cells(self):
        edited = ["fit"] * (self.height is not None) + ["track"] * (self.hz is not None)
        return self.verdict or ("edited" if edited else "unchecked"), " ".join(edited) or "no"


class Study(RuleBasedStateMachine):
    """A step is followed by a run and the checks if `run` is drawn. Otherwise its changes pile up."""

    def __init__(self):
        super().__init__()
        self.root, self.numbers = Path(tempfile.mkdtemp()), count()
        self.study = StudyFolders(self.root / "first/in", self.root / "first/out")
        self.made, self.options, self.is_behind, self.edited_textgrids = {}, {}, True, False
        self.takes_called = defaultdict(set)
        for name in ("a", "anna/a"):
            self.retake(name, run=False)

    def teardown(self):
        shutil.rmtree(self.root)

    def names(self):
        folder = self.study.recordings
        return sorted(
            path.relative_to(folder).with_suffix("").as_posix() for path in folder.rglob("*.PitchTier")
        )

    def pick(self, number, names=None):
        names = names or self.names()
        return names[number % len(names)]

    def changed(self, run):
        self.is_behind = True
        for name in self.names():
            self.takes_called[name].add(checksum(self.study.path(name)))
        if run:
            self.fit()

    def checked(self, run):
        """The user may go on checking with no run between, unless the tables must tell twins apart."""
        if run or any(made.has_twins for made in self.made.values()):
            self.fit()

    def open_for_checking(self, number):
        """The name of a recording whose fit is up to date, and what was made of it so far."""
        if self.is_behind:
            self.fit()
        name = self.pick(
            number, [name for name, status in self.study.column("status").items() if status == "ok"]
        )
        made, row = self.made[checksum(self.study.path(name))], self.study.summary()[name]
        if made.has_twins and made.name != name:
            made.height = self.study.height(name) if "fit" in row["edited"] else None
            made.verdict = row["review"] if row["review"] in ("accepted", "rejected") else ""
        made.name = name
        return name, made

    def forget_names(self):
        for made in self.made.values():
            made.name = ""

    # What the user does to the fits

    @rule(number=ANY, steps=st.sampled_from([-2, 3]), run=st.booleans())
    def edit(self, number, steps, run):
        name, made = self.open_for_checking(number)
        made.height = self.study.edit(name, steps)
        self.checked(run)

    @rule(number=ANY, run=st.booleans())
    def edit_textgrid(self, number, run):
        name, made = self.open_for_checking(number)
        made.height, self.edited_textgrids = 80.123 + next(self.numbers) / 10, True
        made.verdict = made.verdict.replace("accepted", "")  # it is no longer the fit that was accepted
        self.study.edit_textgrid(name, made.height)
        self.checked(run)

    @rule(number=ANY, run=st.booleans())
    def correct_track(self, number, run):
        name, made = self.open_for_checking(number)
        hz = tier_points(self.study.path(name))[1] if made.hz is None else made.hz
        octaves = 1 if hz.mean() < 250 else -1
        self.study.move_track(name, octaves, end=10)
        made.hz = hz * 2.0**octaves
        self.checked(run)

    @rule(number=ANY, verdict=st.sampled_from(["rejected", "accepted", ""]), run=st.booleans())
    def judge(self, number, verdict, run):
        name, made = self.open_for_checking(number)
        made.verdict = verdict
        self.study.judge(name, verdict)
        self.checked(run)

    # What the user does to the recordings

    @rule(name=NAMES, run=st.booleans())
    def retake(self, name, run):
        """Each take has a length of its own, so that none can pass for another made louder."""
        number = next(self.numbers)
        self.study.record(name, number, SECONDS + 0.03 * number)
        self.changed(run)

    @rule(name=NAMES, number=st.integers(0, 1), run=st.booleans())
    def bring_back_an_early_take(self, name, number, run):
        self.study.record(name, number, SECONDS + 0.03 * number)
        self.forget_names()
        self.changed(run)

    @rule(number=ANY, new=NAMES, run=st.booleans())
    def rename_or_swap(self, number, new, run):
        old = self.pick(number)
        self.study.rename(old, "spare")
        if new in self.names():
            self.study.rename(new, old)
        self.study.rename("spare", new)
        self.forget_names()
        self.changed(run)

    @rule(number=ANY, new=NAMES, run=st.booleans())
    def copy(self, number, new, run):
        self.study.copy(self.pick(number), new)
        self.forget_names()
        self.changed(run)

    @rule(number=ANY, labels=st.sampled_from([("aba", 0.4), ("xyz", 0.4), ("aba", 0.35)]), run=st.booleans())
    def change_labels(self, number, labels, run):
        self.study.label(self.pick(number), *labels)
        self.changed(run)

    @rule(folders=st.sampled_from([("recordings",), ("out",), ("recordings", "out")]), run=st.booleans())
    def move(self, folders, run):
        place = Path(tempfile.mkdtemp(dir=self.root))
        for folder in folders:
            old = getattr(self.study, folder)
            if old.exists():
                setattr(self.study, folder, old.rename(place / old.name))
        self.changed(run)

    # Runs

    @rule()
    def fit(self):
        self.study.fit(**self.options)
        self.check()

    @rule(options=OPTIONS, run=st.booleans())
    def change_options(self, options, run):
        self.options = options
        self.changed(run)

    @rule()
    def close_the_editor(self):
        if not self.is_behind:
            assert update_tables(self.study.out) == []
            self.check()

    @rule(number=ANY)
    def fit_one_again(self, number):
        if self.is_behind:
            self.fit()
        self.study.fit(self.study.path(self.pick(number)), **self.options)
        self.check()

    @rule(shards=st.permutations(["1/2", "2/2"]) | st.permutations(["1/3", "2/3", "3/3"]))
    def fit_in_shards(self, shards):
        for shard in shards:
            self.study.fit(shard=shard, **self.options)
        pyf0.merge_shards(self.study.out)
        self.check()

    @rule(moment=MOMENTS, options=OPTIONS, run=st.booleans())
    def kill(self, moment, options, run):
        """A kill leaves the folder as it is at that moment, with nothing cleared up."""
        out, left, changes = self.study.out, self.root / "left by the kill", count()

        def save_the_moment(action, path):
            if action != "open" and out in path.parents and next(changes) == moment:
                shutil.copytree(out, left)

        with watching_files(save_the_moment):
            self.study.fit(**options)
        if left.exists():
            shutil.rmtree(out)
            left.rename(out)
        self.changed(run)

    @rule(moment=MOMENTS, options=OPTIONS, run=st.booleans())
    def fill_the_disk(self, moment, options, run):
        writes = count()

        def refuse(action, path):
            if action == "write" and self.study.out in path.parents and next(writes) >= moment // 2:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(path))

        with watching_files(refuse), suppress(OSError, pyf0.Pyf0Error):
            self.study.fit(**options)
        self.changed(run)

    # What must hold after each run

    def check(self):
        self.check_against_a_fresh_run()
        self.check_that_the_work_is_used()
        self.check_that_the_work_is_stored()
        self.is_behind = False

    def check_against_a_fresh_run(self):
        fresh = StudyFolders(self.study.recordings, self.root / "fresh")
        if (self.study.out / "corrections").exists():
            shutil.copytree(self.study.out / "corrections", fresh.out / "corrections")
        fresh.fit(**self.options)
        assert self.study.tables() == fresh.tables()
        ours, theirs = visible_files(self.study.out), visible_files(fresh.out)
        assert [name for name in theirs if ours.get(name) != theirs[name]] == []
        assert [name for name in ours if name not in theirs and not self.may_stay(name)] == []
        shutil.rmtree(fresh.out)

    def may_stay(self, file):
        """An edited TextGrid is kept, and so are the outputs of a take that is gone."""
        if ".kept-" in file:
            return self.edited_textgrids and file.endswith(".TextGrid")
        present = {checksum(self.study.path(name)) for name in self.names()}
        return bool(self.takes_called[file.partition(".")[0]] - present)

    def check_that_the_work_is_used(self):
        summary = self.study.summary()
        assert sorted(summary) == self.names()
        contents = {name: tuple(map(checksum, self.study.files(name))) for name in summary}
        counted = [name for name, row in summary.items() if row["status"] != "copy"]
        assert sorted(contents[name] for name in counted) == sorted(set(contents.values()))
        for name in counted:
            made = self.made.setdefault(contents[name][0], Made())
            made.has_twins |= [contents[other][0] for other in counted].count(contents[name][0]) > 1
            if name == made.name or not made.has_twins:
                assert (summary[name]["review"], summary[name]["edited"]) == made.cells
                assert made.height is None or self.study.height(name) == pytest.approx(made.height)
            hz = tier_points(self.study.path(name))[1] if made.hz is None else made.hz
            assert pyf0.load_fit(self.study.out / f"{name}.td.json").measured.hz == pytest.approx(hz)

    def check_that_the_work_is_stored(self):
        """Also that on takes which are no longer in the corpus."""
        checks, tracks = self.study.corrections("checked fit"), self.study.corrections("corrected track")
        for recording, made in self.made.items():
            own = [check for check in checks if check["recording"] == recording]
            if made.verdict:
                assert made.verdict in [check["verdict"] for check in own]
            if made.height is not None:
                heights = [check["fit"]["parameters"]["targets"][1]["height"] for check in own]
                assert pytest.approx(made.height) in heights
            if made.hz is not None:
                assert pytest.approx(list(made.hz)) in [
                    t["hz"] for t in tracks if t["recording"] == recording
                ]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
def test_no_sequence_loses_work_or_leaves_stale_results():
    how_long = settings(
        max_examples=int(os.environ.get("PYF0_SEQUENCES", 12)),
        stateful_step_count=15,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],  # shrinking takes many minutes
        report_multiple_bugs=False,
    )
    run_state_machine_as_test(Study, settings=how_long)
