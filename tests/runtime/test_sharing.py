"""The parts of one long recording in several processes."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import psutil
import pytest
import shared_work
from shared_work import until
from support import ROOT, SOUND, grid, intervals

import pyf0
from pyf0.core.unused import Watched, overridden
from pyf0.models.fujisaki import pieces, windows
from pyf0.runtime.cores import using_cores
from pyf0.runtime.progress import Listener, listening
from pyf0.runtime.sharing import dealer, shared, sharing, worker

LONG = pyf0.Contour.of([0.0, 100.0], [100.0, 100.0])


@pytest.fixture
def done_away(monkeypatch):
    """Workers start at once and get every part. Gives the outcomes that they sent."""
    outcomes, do = [], worker.Worker.do

    def counted(self, work, parts):
        outcomes.extend(own := do(self, work, parts))
        return own

    def stand_by(self, current, progress):
        while current.unclaimed and any(thread.is_alive() for thread in self._threads):
            time.sleep(0.002)

    monkeypatch.setattr(worker.Worker, "do", counted)
    monkeypatch.setattr(dealer, "_WORTH_A_WORKER", 0)
    monkeypatch.setattr(dealer.Dealer, "_do_own_share", stand_by)
    return outcomes


@contextmanager
def on_cores(count):
    before = set(psutil.Process().children())
    with using_cores(count), sharing(LONG):
        yield
    assert set(psutil.Process().children()) <= before


def test_results_come_in_order_and_progress_is_told(done_away):
    told = []
    listener = Listener(lambda: told.append(listener.stages[-1].done))
    with listening(listener), on_cores(3):
        numbers, processes = zip(
            *shared(shared_work.where, [(n,) for n in range(40)], "Fitting"), strict=True
        )
    assert numbers == tuple(range(40)) and os.getpid() not in processes
    assert told == sorted(told) and told[-1] == 40


def test_errors_warnings_and_options_come_back_and_a_crash_costs_nothing(done_away):
    def run(*hows):
        return shared(shared_work.misbehave, [(how, os.getpid()) for how in hows], "Fitting")

    settings = Watched({"a": 1, "b": 2, "c": 3})
    with on_cores(2):
        assert shared(shared_work.look_up, [(settings, "a"), (overridden(settings), "c")], "") == [1, 3]
        assert settings.read == {"a", "c"} and len(done_away) == 2
        with pytest.warns(pyf0.Pyf0Warning, match="careful"):
            run("fine", "warn")
        with pytest.raises(pyf0.Pyf0Error, match="fail first"):
            run("fine", "fail first", "fail later")
        assert run("fine", "crash", "fine") == ["fine", "crash", "fine"]


def test_an_error_here_ends_the_work():
    with on_cores(2), pytest.raises(pyf0.Pyf0Error, match="fail first"):
        shared(shared_work.misbehave, [(how, 0) for how in ("fine", "fail first", "fail later")], "")


def test_a_program_that_embeds_python_is_not_started_again(done_away, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    with on_cores(2):
        assert shared(shared_work.where, [(1,), (2,)], "") == [(1, os.getpid()), (2, os.getpid())]


@pytest.fixture(scope="module")
def speech():
    """A real F0 for 25 s, a little higher at each repetition, with made-up syllables."""
    once = pyf0.fit("am", SOUND, tracker="praat").measured.regular()
    count = 2500
    hz = np.resize(np.append(once.hz, [np.nan] * 60), count) * np.linspace(1, 1.1, count)
    edges = np.arange(0, 25.1, 0.25)
    labels = ["a" if number % 10 else "" for number in range(edges.size - 1)]
    return (np.arange(count) / 100, hz), grid(intervals("syllable", edges, labels))


def test_every_model_gives_the_same_with_workers(done_away, speech, monkeypatch):
    monkeypatch.setattr(pieces, "_PIECE", 400)
    monkeypatch.setattr(windows, "_SECTION", 2)
    track, labels = speech
    cases = [
        ("fujisaki", {"fit_alpha": True}),
        ("fujisaki", {"method": "narusawa"}),
        ("fujisaki-tone", {}),
        ("qta", {"max_rate": 70}),
        ("td", {"method": "left-to-right"}),
        ("momel", {"window": 0.28}),
        ("intsint", {"method": "classic", "trade": False}),
        ("am", {"support": True}),
    ]

    def fits():
        for model, options in cases:
            done_away.clear()
            fit = pyf0.fit(model, track, textgrid=labels, **options)
            yield (fit.parameters, fit.notes), len(done_away)

    with pytest.warns(pyf0.Pyf0Warning, match="--no-trade"):
        with using_cores(1):
            alone, _ = zip(*fits(), strict=True)
        with on_cores(2):
            together, counts = zip(*fits(), strict=True)
    assert together == alone and all(counts)


def test_a_comparison_gives_the_same_with_workers(done_away, speech):
    def compared(count):
        with using_cores(count):
            result = pyf0.compare(speech[0], models=["am", "qta", "momel"], folds=2)
        return str(replace(result, fits={}))

    assert compared(1) == compared(2) and len(done_away) == 3
    assert "qta was left out" in compared(1)


def test_a_short_recording_loads_nothing_for_it():
    script = f"import sys, pyf0; pyf0.fit('qta', {str(SOUND)!r}, tracker='praat'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert (
        "pyf0.runtime.sharing" in loaded.split() and "dealer" not in loaded and "threadpoolctl" not in loaded
    )


UNGUARDED = """
import pathlib, sys
sys.path += {paths!r}
import pyf0, shared_work
from pyf0.core import cores, sharing
print("ran", file=open("runs.txt", "a"), flush=True)
with cores.using_cores(2), sharing.sharing(pyf0.Contour.of([0, 100], [100, 100])):
    sharing.shared(shared_work.hang, [(pathlib.Path("busy"),)] * 4, "")
"""


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("how", ["kill", *["interrupt"] * (os.name == "posix")])
def test_a_script_without_a_guard_runs_once_and_its_workers_end_with_it(tmp_path, how):
    for folder in ("busy", "scripts"):
        (tmp_path / folder).mkdir()
    (tmp_path / "pickle.py").write_text("raise SystemExit('the working folder was searched')")
    (tmp_path / "scripts/mine.py").write_text(UNGUARDED.format(paths=[str(ROOT), str(ROOT / "tests")]))
    script = subprocess.Popen([sys.executable, "scripts/mine.py"], cwd=tmp_path, stderr=subprocess.DEVNULL)
    try:
        until(lambda: len(list(tmp_path.glob("busy/*"))) == 2)
        processes = [psutil.Process(int(path.name)) for path in tmp_path.glob("busy/*")]
        script.kill() if how == "kill" else script.send_signal(signal.SIGINT)
        until(lambda: all(map(has_ended, processes)))
    finally:
        script.kill()
        script.wait()
    assert (tmp_path / "runs.txt").read_text() == "ran\n"
