"""A study of the example tone wordlist, as a newcomer clicks it."""

import numpy as np
import soundfile
from praat_gui import INFO, LONG_RUN, comes_true
from scipy.signal import find_peaks
from study_walk import LOST_CLICK, Checking, StudyWalk

from pyf0.pictures.page import Patch
from pyf0.plugin.editor.commands import marks_of
from pyf0.plugin.editor.curves import CREAK
from pyf0.plugin.editor.doubts import doubts_of
from pyf0.plugin.editor.geometry import TimeAxis
from pyf0.plugin.editor.pulses import pulses_near

EDITOR, EXPERIMENT = Checking.TITLE, "^identification$"
RESPONSES = {"tone1": 0.25, "tone2": 0.75}  # where their buttons lie, across the window


class WordlistWalk(StudyWalk):
    def _looks(self, window):
        return self.screen.run("import", "-silent", "-window", window, "-format", "%#", "info:")

    def _click(self, title, across, down):
        """Clicks, and waits for the window to change. A click that came before it was listening is repeated."""
        window = self.screen.window(title)
        before = self._looks(window)
        for _ in range(4):
            self.screen.click_in(window, across, down)
            if comes_true(lambda: self._looks(window) != before, LOST_CLICK):
                return
        raise AssertionError(f"{title} does not answer a click")

    def compare(self, form=None, report=None):
        self.start("Compare conditions")
        self.go_on("pyf0: Compare conditions", form)
        self.report(report)

    @property
    def session(self):
        return self.editor.session()

    @property
    def shown(self):
        return self.session.view.title.split()[-1]

    def open_editor(self):
        self.start("Check recordings")
        self.go_on("pyf0: Check recordings")
        self.editor = Checking(self.screen)
        self.screen.find("The dots should")

    def click_on(self, x, y):
        self._click(EDITOR, x / 100, 1 - y / 100)

    def press(self, label):
        x, y = self.editor.places(label)[-1]
        self.click_on(x + 0.5, y)

    def select_creak(self):
        band = next(m for m in marks_of(self.session) if isinstance(m, Patch) and m.colour == CREAK)
        self.click_on(np.mean(band.x[:4]), np.mean(band.y[:4]))

    def mark_pulses(self, recordings, most=None):
        """Clicks on the waveform's peaks in the selected creak that have no pulse, and returns their number."""
        (start, end), name = doubts_of(self.session).creak[0], self.shown
        self.press("Mark pulses")
        samples, rate = soundfile.read(recordings / f"{name}.wav")
        peaks = find_peaks(samples, distance=0.008 * rate, height=0.15 * samples.max())[0] / rate
        session = self.session
        marked = pulses_near(session.source.audio, session.work.track, start - 0.02, end + 0.02).times
        missing = [t for t in peaks if start < t < end and np.abs(marked - t).min() > 0.005][:most]
        for peak in missing:
            self.click_on(TimeAxis(session.view.start, session.view.end).place(peak), 85)
        return len(missing)

    def make_listening_test(self):
        self.start("Make a listening")
        self.go_on("pyf0: Make a listening test")
        self.look("What the listeners do", "tones-listeners")
        window = self.screen.window("What the listeners do")
        # The wheel turns "Times each is played" up to its first choice.
        wheel = ("sleep", 0.3, "click", "--repeat", 5, "--delay", 150, 4)
        self.screen.run(
            "xdotool", "mousemove", "--window", window, 380, self.screen.size(window)[1] - 125, *wheel
        )
        self.go_on("What the listeners do")
        self.screen.window("pyf0: Listening test", LONG_RUN)

    def _asks(self, window):
        colour = self.screen.run(
            "import", "-silent", "-window", window, "-crop", "1x1+200+450", "-format", "%[fx:r-b]", "info:"
        )
        return float(colour) > 0.5  # a yellow button

    def listen(self):
        """Answers every trial, saves the answers, and returns them."""
        self.screen.close(INFO)
        self.go_on("pyf0: Listening test")
        self.screen.window("pyf0: Answers")
        window = self.screen.window(EXPERIMENT)
        self._click(EXPERIMENT, 0.2, 0.25)
        self.screen.wait_for(lambda: self._asks(window), "the first trial")
        answers = []
        while comes_true(lambda: self._asks(window), 2):
            answers.append("tone2" if len(answers) % 3 else "tone1")
            self._click(EXPERIMENT, RESPONSES[answers[-1]], 0.55)
        self.screen.close(EXPERIMENT)
        self.screen.until_closed("pyf0: Answers", lambda window: self.screen.click_in(window, 0.42, -35))
        self.report()
        return answers
