"""How workers start, what they get from their caller, and how they end."""

import ctypes
import os
import subprocess
import sys
import time
import warnings
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import psutil
import pytest
from praat_gui import wait_for
from support import ROOT, melody, save_track

from pyf0 import Pyf0Error, Pyf0Warning
from pyf0.core.spelling import PYTHON, SHELL, spelling_as
from pyf0.runtime import worker_pool
from pyf0.runtime.workers import Workers, run_all, run_each

on_posix = pytest.mark.skipif(os.name != "posix", reason="needs fork or the C library's sleep")
FIT = "import pyf0; print(*[row['status'] for row in pyf0.fit_corpus('am', 'in', 'out', jobs=2)])"


@dataclass(frozen=True)
class Job:
    name: str
    source: Path = Path("x.wav")
    inputs = ()


def behave(job):
    """Does what the job's name says."""
    print("a model may print")
    if job.name == "crash":
        os._exit(3)
    if job.name == "deaf":
        ctypes.PyDLL(None).sleep(600)  # as in one of Praat's analyses, no other thread runs
    if job.name == "hang":
        try:
            job.source.write_text(str(os.getpid()))
            time.sleep(600)
        finally:
            job.source.unlink()
    if job.name == "warn":
        warnings.warn("careful", Pyf0Warning, stacklevel=1)
    if job.name == "look around":
        return Path.cwd(), os.environ["SPEAKER"]
    return (lambda: 0) if job.name == "unsendable" else job.name


def python(folder, *arguments):
    for name, scale in (("a", 1), ("b", 1.1)):
        times, hz = melody()
        save_track(folder / f"in/{name}.PitchTier", times, scale * hz)
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    return (done.stdout + done.stderr).strip()


@pytest.mark.slow
def test_a_script_without_a_main_guard_runs_once(tmp_path):
    (tmp_path / "mine.py").write_text(f"print('begun')\n{FIT}")
    assert python(tmp_path, "mine.py") == "begun\nok ok"


@pytest.mark.slow
@on_posix
def test_nothing_is_forked_not_even_to_replace_a_worker(monkeypatch):
    monkeypatch.delattr(os, "fork")
    crash, after = run_all(behave, [Job("crash"), Job("after")], Workers(1))
    assert crash.message.startswith("x.wav: The worker crashed (status 3)") and after == "after"


@pytest.mark.slow
@on_posix
def test_a_run_in_the_users_own_thread_is_never_forked(tmp_path):
    script = (
        "import os, threading; os.register_at_fork(before=lambda: os._exit(9)); "
        f"thread = threading.Thread(target=exec, args=({FIT!r}, {{}})); thread.start(); thread.join()"
    )
    assert python(tmp_path, "-c", script) == "ok ok"


@pytest.mark.slow
def test_the_users_own_modules_are_not_run(tmp_path):
    for name in ("select", "signal", "pickle", "difflib", "random"):
        (tmp_path / f"{name}.py").write_text("open('was run', 'w')")
    (tmp_path / "scripts").mkdir()
    (tmp_path / "scripts/mine.py").write_text(FIT)
    assert python(tmp_path, "scripts/mine.py") == "ok ok"
    assert "2 of 2 done" in python(tmp_path, "-m", "pyf0", "fit", "am", "in", "-o", "shell")
    # A notebook has Python's own modules loaded before it puts the working folder on its path.
    notebook = f"import sys; del sys.path[0]; import pyf0, subprocess; pyf0.fit_corpus; sys.path.insert(0, ''); {FIT}"
    assert python(tmp_path, "-c", notebook.replace("'out'", "'notebook'")) == "ok ok"
    assert not (tmp_path / "was run").exists()


def test_a_worker_has_the_callers_folder_and_environment_and_its_warnings_come_back(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome to the cluster', end='', flush=True)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("SPEAKER", "anna")
    monkeypatch.chdir(tmp_path)
    with pytest.warns(Pyf0Warning, match="careful"):
        unsent, seen, _ = run_all(behave, [Job("unsendable"), Job("look around"), Job("warn")], Workers(1))
    assert unsent.message.startswith("x.wav: ") and seen == (tmp_path, "anna")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hang", pytest.param("deaf", marks=on_posix)])
def test_a_job_that_runs_out_of_time_is_ended_and_the_next_is_done(tmp_path, name):
    late, after = run_all(behave, [Job(name, tmp_path / "half"), Job("after")], Workers(1, timeout=1))
    assert "No result after 1 s" in late.message and after == "after"
    assert not (tmp_path / "half").exists()


@pytest.mark.parametrize(("spelling", "remedy"), [(PYTHON, "fewer jobs="), (SHELL, "fewer --jobs")])
def test_a_crash_names_the_option_as_its_reader_gives_it(spelling, remedy):
    with spelling_as(spelling):
        (crash,) = run_all(behave, [Job("crash")], Workers(1))
    assert remedy in crash.message


def test_results_come_as_they_finish_and_closing_ends_the_workers(tmp_path):
    before, half = set(psutil.Process().children()), tmp_path / "half"
    results = run_each(behave, [Job("hang", half), Job("quick")], Workers(2))
    assert next(results) == (Job("quick"), "quick")
    wait_for(half.exists, "the slow job")
    results.close()
    assert set(psutil.Process().children()) <= before and not half.exists()


@pytest.mark.slow
def test_the_workers_of_a_killed_run_tidy_up_and_end(tmp_path):
    half = tmp_path / "half"
    script = f"from {__name__} import *; run_all(behave, [Job('hang', Path({str(half)!r}))], Workers())"
    path = os.pathsep.join([str(ROOT), *sys.path])
    with subprocess.Popen([sys.executable, "-c", script], env=os.environ | {"PYTHONPATH": path}) as run:
        wait_for(lambda: half.exists() and half.read_text(), "the job")
        worker = psutil.Process(int(half.read_text()))
        run.kill()
    assert not psutil.wait_procs([worker], 10)[1] and not half.exists()


def test_a_python_that_cannot_start_gets_one_message_and_is_not_needed_for_no_jobs(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import os; os._exit(5)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert run_all(behave, [], Workers()) == []
    with pytest.raises(Pyf0Error, match="cannot start another Python.*status 5"):
        run_all(behave, [Job("a"), Job("b")], Workers())
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    with pytest.raises(Pyf0Error, match="has Python built in"):
        run_all(behave, [Job("a")], Workers())


def nap(job):
    time.sleep(1)
    return "rested"


@pytest.mark.slow
def test_the_computers_sleep_uses_up_no_time_limit(monkeypatch):
    """An hour passes at every look at the clock, and there are five looks a second."""
    hours = count(step=3600)
    monkeypatch.setattr(worker_pool, "monotonic", lambda: next(hours))
    assert run_all(nap, [Job("a")], Workers(timeout=600)) == ["rested"]
