"""The steps with which every study from Praat's menus begins, as a newcomer clicks them."""

from contextlib import suppress
from pathlib import Path

from praat_gui import INFO, LONG_RUN, comes_true

from pyf0.pictures.page import Text
from pyf0.plugin.editor.commands import marks_of
from pyf0.plugin.editor.session import Session
from pyf0.plugin.editor.store import Store

LOST_CLICK = 45  # s; a click that was only slow must not be repeated, or two recordings would be accepted


class StudyWalk:
    """With a folder for `pictures`, the walk leaves those of the guide there."""

    def __init__(self, screen, pictures=None):
        self.screen, self.pictures = screen, pictures

    def look(self, title, name):
        if self.pictures and name:
            self.screen.picture(title, self.pictures / f"{name}.png")

    def start(self, command, menu="Open"):
        """Chooses a command. The Info window is closed first, so that its return tells of the command's end."""
        self.screen.close(INFO)
        self.screen.window("Praat Objects")
        self.screen.choose(menu, "pyf", command)

    def go_on(self, title, picture=None):
        """Takes what a window of questions proposes."""
        self.look(title, picture)
        self.screen.press_first(title)

    def report(self, picture=None):
        """Waits for the command's end."""
        self.screen.window(INFO, LONG_RUN)
        self.look(INFO, picture)

    def write_examples(self, folder):
        folder.mkdir()
        self.start("Example rec", menu="New")
        self.screen.press_ok("pyf0: Example recordings")
        self.screen.choose_path("Choose a folder for the example", folder)
        self.report()

    def choose_study(self, recordings):
        """Returns the folder of results."""
        self.start("Choose a study")
        self.screen.choose_path("Choose the folder of recordings", recordings)
        self.go_on("pyf0: Choose a study", f"{recordings.name}-study")
        self.go_on("What do the names say", f"{recordings.name}-names")
        self.go_on("Is this right")
        self.report()
        return recordings.with_name(f"{recordings.name}_results")


class Checking:
    """The editor of Check recordings. Its state on disk says where things are, and when a click has worked."""

    TITLE = "pyf0 checking"

    def __init__(self, screen):
        self.screen, self.window = screen, screen.window(self.TITLE)
        self.states = Path(screen.environment["XDG_CACHE_HOME"], "pyf0/editor")

    def session(self):
        def saved():
            for path in self.states.glob("*/session"):
                with suppress(OSError):  # the next recording is taking its place
                    return Session.load(Store(path.parent))
            return None

        return self.screen.wait_for(saved, "the editor's state")

    def texts(self):
        return [mark for mark in marks_of(self.session()) if isinstance(mark, Text)]

    def shows(self, words):
        return any(words in mark.text for mark in self.texts())

    def places(self, text):
        """Where a text stands, from left to right, in hundredths of the window from its lower left."""
        return sorted((mark.x, mark.y) for mark in self.texts() if mark.text == text)

    def click(self, x, y, until):
        """Clicks, and waits for these words or this condition. Praat drops a click that comes while it draws."""
        is_done = until if callable(until) else lambda: self.shows(until)
        for _ in range(4):
            self.screen.click_in(self.window, x / 100, 1 - y / 100)
            if comes_true(is_done, LOST_CLICK):
                return
        raise AssertionError(f"gave up waiting for {until}")

    def press(self, text, until):
        x, y = self.places(text)[-1]
        self.click(x + 0.5, y, until)

    def close(self):
        self.press("Close", lambda: self.screen.windows(INFO))
        self.screen.close(self.TITLE)
