"""Stages, the line that shows them, and stops."""

import io
import signal
import sys
import threading

import pytest
from praat_gui import wait_for

from pyf0.runtime import progress_bar as progress_bar
from pyf0.runtime.progress import (
    Listener,
    Report,
    Stage,
    listening,
    present_listener,
    report_of,
    stage,
    steps,
)
from pyf0.runtime.progress_bar import Log, showing_progress, shows_progress, text_of
from pyf0.runtime.stopping import finish_regardless, stoppable


class Terminal(io.StringIO):
    encoding = "utf-8"

    def isatty(self):
        return True

    def screen(self):
        rows = []
        for line in self.getvalue().split("\n"):
            rows.append("")
            for text in line.split("\r"):
                rows[-1] = text + rows[-1][len(text) :]
        return [row.rstrip() for row in rows]


@pytest.fixture(autouse=True)
def wanted(monkeypatch):
    monkeypatch.delenv("PYF0_PROGRESS")


def test_stages_nest_and_end_with_their_loops():
    seen = []
    listener = Listener(lambda: seen.append([(each.title, each.done) for each in listener.stages]))
    with listening(listener):
        for _ in steps("a", "Outer"):
            for letter in steps("xyz", "Inner"):
                if letter == "y":
                    break
    assert seen == [[("Outer", 0), ("Inner", 1)], [("Outer", 1)]] and not listener.stages


def test_the_bar_is_for_the_outermost_stage_with_several_steps():
    one_file, files = Stage("Fitting", 1, "files", began=-9), Stage("Fitting", 8, "files", 2, began=-9)
    inner = [Stage("story", began=-9), Stage("Tracking", 10, done=4, began=-9), Stage("Brief", 5, began=1e12)]
    assert report_of([one_file, *inner], 0)._replace(seconds=0) == Report("Tracking", 4, 10, detail="story")
    line = text_of(report_of([files, *inner], 0)._replace(seconds=20))
    assert line == "Fitting: 25% 2/8 files [00:20, 01:00 left], story, Tracking 40%"


def test_the_line_makes_way_for_what_is_printed_and_goes_at_the_end(monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(sys, "stdout", terminal)
    with showing_progress(True), stage("Tracking", 2) as tracking:
        tracking.advance()
        wait_for(lambda: terminal.screen()[0].startswith("Tracking: 50%|█"), "the line")
        print("a result")
        wait_for(lambda: terminal.screen()[1], "the line again")
    assert terminal.screen() == ["a result", ""] and sys.stdout is sys.stderr is terminal


def test_a_log_gets_few_lines(monkeypatch):
    seconds, file = 0, io.StringIO()
    monkeypatch.setattr(progress_bar, "monotonic", lambda: seconds)
    log = Log(file)
    for seconds in range(3600):
        log.show(Report("Fitting", seconds, 3600))
    assert 60 < len(file.getvalue().splitlines()) < 80 and "\r" not in file.getvalue()


def test_a_call_in_python_is_silent_unless_it_is_long_and_watched(monkeypatch):
    is_shown = shows_progress(lambda: present_listener() is not None)
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    assert not is_shown()
    monkeypatch.setattr(sys, "stderr", Terminal())
    assert is_shown() and sys.stderr.getvalue() == ""
    in_thread = []
    thread = threading.Thread(target=lambda: in_thread.append(is_shown()))
    thread.start()
    thread.join()
    assert in_thread == [False]
    monkeypatch.setenv("PYF0_PROGRESS", "off")
    assert not is_shown()


def test_a_second_signal_does_not_disturb_the_tidying_and_a_library_s_error_is_still_a_stop():
    before = signal.getsignal(signal.SIGTERM)
    with pytest.raises(KeyboardInterrupt), stoppable():
        try:
            signal.raise_signal(signal.SIGTERM)
        except KeyboardInterrupt:
            signal.raise_signal(signal.SIGTERM)
            is_tidy = True
            raise ImportError("initialization failed") from None
    assert is_tidy and signal.getsignal(signal.SIGTERM) is before
    with stoppable():
        finish_regardless()
        signal.raise_signal(signal.SIGTERM)
