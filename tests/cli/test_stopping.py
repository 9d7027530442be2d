"""Long work in a shell: what it shows, and what Ctrl-C leaves."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import psutil
import pytest
from praat_gui import wait_for
from support import save_track, take

import pyf0.cli
from pyf0.commands import load_command
from pyf0.commands.result import Result
from pyf0.corpus.job import Job
from pyf0.runtime.progress import Listener, listening
from pyf0.runtime.workers import Workers, run_all

pytestmark = pytest.mark.slow

with_signals = pytest.mark.skipif(sys.platform == "win32", reason="a test cannot press Ctrl-C there")


def start(tmp_path, names, *options):
    for name in names:
        save_track(tmp_path / f"in/{name}.PitchTier", *take(name))
    command = [sys.executable, "-m", "pyf0", "fit", "slow", "in", "-o", "out", "-j1", *options]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return psutil.Popen(command, cwd=tmp_path, text=True, start_new_session=True, **pipes)


def line_with(text, process):
    """A log's first line can come before the work has got that far."""
    return next(line for line in process.stderr if text in line)


@with_signals
def test_ctrl_c_keeps_what_is_finished_and_leaves_nothing_else(hold, tmp_path):
    process = start(tmp_path, ["a", "long", "z"])
    line = line_with("Pondering", process)
    assert line.startswith("Fitting: 33% 1/3 files [") and line.endswith("long, Pondering 25%\n")
    workers = process.children(recursive=True)
    assert workers and list(tmp_path.glob(".*partial"))

    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate() == ("", "pyf0: Interrupted. Run the same command again to go on.\n")
    assert process.returncode == 130 and not psutil.wait_procs(workers, 10)[1]
    assert not list(tmp_path.rglob(".*partial")) and not (tmp_path / "written").exists()

    hold.unlink()
    assert "3 of 3 done (1 by an earlier run)" in start(tmp_path, []).communicate()[0]


@with_signals
def test_one_recording_shows_its_own_stage_and_sigterm_ends_even_a_deaf_worker(hold, tmp_path):
    process = start(tmp_path, ["long"])
    assert line_with("Pondering", process).startswith("Pondering: 25% [")
    workers = process.children(recursive=True)
    (tmp_path / "deaf").touch()
    time.sleep(0.2)
    process.terminate()
    assert "Traceback" not in process.communicate(timeout=30)[1]
    assert process.returncode == 143 and not psutil.wait_procs(workers, 10)[1]


@with_signals
def test_quiet_shows_nothing(hold, tmp_path):
    process = start(tmp_path, ["long"], "--quiet")
    wait_for((tmp_path / "pid").exists, "the fit")
    time.sleep(2.5)
    hold.unlink()
    assert process.communicate() == ("", "")


def test_a_stop_takes_the_waiting_jobs_back_from_an_executor(tmp_path):
    def stop():
        raise KeyboardInterrupt

    def work(job):
        begun.append(job)
        time.sleep(0.05)

    begun, jobs = [], [Job(str(number), tmp_path / "x") for number in range(200)]
    with ThreadPoolExecutor(1) as pool, listening(Listener(stop)), pytest.raises(KeyboardInterrupt):
        run_all(work, jobs, Workers(executor=pool))
    assert len(begun) < len(jobs)


@pytest.mark.parametrize("flags", [[], ["-q"], ["--quiet"]])
def test_a_quiet_command_is_quiet_while_it_still_loads(monkeypatch, flags):
    listener, states = Listener(), []

    def loading(*_):
        states.append(listener.is_quiet)
        return replace(load_command("pitch"), run=lambda call: Result())

    monkeypatch.setattr(pyf0.cli, "load_command", loading)
    with listening(listener):
        pyf0.cli.run(["pitch", "a.wav", "-o", "out", *flags])
    assert states == [bool(flags)]
