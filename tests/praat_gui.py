"""Driving a real Praat with mouse and keys on a virtual screen."""

import os
import shutil
import subprocess
import time
from contextlib import contextmanager

TOOLS = ("praat", "Xvfb", "openbox", "xdotool", "import", "tesseract")
AVAILABLE = all(map(shutil.which, TOOLS))
TRUST = "Praat Trust window"
INFO = "Praat Info"
LONG_RUN = 600  # s for a command on a whole folder, on a loaded machine


def comes_true(condition, seconds):
    """What the condition gives as soon as that is true, or when the time is up."""
    deadline = time.monotonic() + seconds
    while not (result := condition()) and time.monotonic() < deadline:
        time.sleep(0.1)
    return result


def wait_for(condition, what, seconds=120):
    result = comes_true(condition, seconds)
    assert result, f"gave up waiting for {what}"
    return result


def as_written(word):
    """Praat 7's slashed zero is read as @, and the small plus before a plugin's command as one of many signs."""
    return word.replace("@", "0").lstrip("+*'\"‘’“”~")


class Screen:
    def __init__(self, environment, folder):
        self.environment, self.folder = environment, folder
        self.trusted = set()  # the questions about trust that were answered
        self.front = None  # the window that was raised, until a click or a key may have opened another

    def run(self, *command):
        return subprocess.run(
            list(map(str, command)), env=self.environment, capture_output=True, text=True
        ).stdout

    def windows(self, title):
        return self.run("xdotool", "search", "--onlyvisible", "--name", title).split()

    def wait_for(self, condition, what, seconds=120):
        """Waits, and meanwhile says yes whenever Praat 7 asks for trust."""

        def trusted_and_met():
            for question in self.windows(TRUST):
                raised, self.front = self.front, question
                self.click_in(question, 0.5, -105)  # the lowest button gives full trust
                self.front = raised
                self.trusted.add(question)
                # A second click would land on whatever lies under the closing question.
                patience = time.monotonic() + 3
                while question in self.windows(TRUST) and time.monotonic() < patience:
                    time.sleep(0.1)
            return condition()

        return wait_for(trusted_and_met, what, seconds)

    def window(self, title, seconds=120):
        """Waits for a window, and brings it to the front."""
        self.front = self.wait_for(lambda: self.windows(title), title, seconds)[-1]
        self.raise_front()
        return self.front

    def raise_front(self):
        self.run("xdotool", "windowactivate", "--sync", self.front)
        time.sleep(0.3)

    def keep_in_front(self):
        """A window that Praat opens late would cover the raised one, and take its keys."""
        if self.front and self.run("xdotool", "getactivewindow").strip() != self.front:
            self.raise_front()

    def written(self, path):
        """Waits for a file's text, which comes a moment after the file."""
        self.wait_for(lambda: path.exists() and path.stat().st_size, path.name)

    def click_at(self, title, across, down):
        self.click_in(self.window(title), across, down)

    def click_in(self, window, across, down):
        """Clicks at these fractions of a window's width and height; a negative `down` is pixels from the foot."""
        width, height = self.size(window)
        self.click(int(across * width), int(down * height) if down >= 0 else height + down, window)

    def send(self, script):
        """Runs a script in the open Praat. One that paused instead would block Praat 7's question about trust."""
        (self.folder / "sent.praat").write_text(script, encoding="utf-8")
        self.run("praat", "--send", self.folder / "sent.praat")

    def press_ok(self, title):
        self.click_at(title, 0.89, -35)

    def press_first(self, title):
        """Presses the default button of a window of questions."""
        self.until_closed(title, lambda window: self.click_in(window, 0.34, -35))

    def choose_path(self, title, path):
        """Answers a file chooser."""

        def answer(chooser):
            self.click(70, 85, chooser)  # Home; among the recent files nothing can be chosen
            self.keys("ctrl+l", "ctrl+a")
            self.run("xdotool", "type", path)
            time.sleep(0.8)
            self.keys("Delete", "Return")  # Delete takes away what the chooser has completed

        self.until_closed(title, answer)

    def until_closed(self, title, answer):
        """Answers a window, and again if it stays: on a loaded machine it may have been shown before it was ready."""
        window = self.window(title)
        for _ in range(6):
            answer(window)
            if comes_true(lambda: window not in self.windows(title), 20):
                return
        raise AssertionError(f"{title} does not close")

    def close(self, title):
        """Closes a window with the cross in its title bar, if it is open."""
        if self.windows(title):
            self.until_closed(title, lambda window: self.click(self.size(window)[0] - 10, -10, window))

    def picture(self, title, path):
        """Saves a picture of one window, with the mouse out of the way."""
        window = self.window(title)
        self.run("xdotool", "mousemove", 0, 899, "sleep", 1)
        self.run("import", "-window", window, path)

    def size(self, window):
        lines = self.run("xdotool", "getwindowgeometry", "--shell", window).split()
        geometry = dict(line.split("=") for line in lines)
        return int(geometry["WIDTH"]), int(geometry["HEIGHT"])

    def keys(self, *keys):
        self.keep_in_front()
        self.front = None
        self.run("xdotool", "key", "--delay", 60, *keys)

    def shot(self, name="screen"):
        self.run("import", "-window", "root", self.folder / f"{name}.png")
        return self.folder / f"{name}.png"

    def words(self):
        """Every word on the screen with its centre, by character recognition."""
        self.keep_in_front()
        large = self.folder / "large.png"
        self.run("convert", self.shot(), "-colorspace", "Gray", "-resize", "200%", large)
        rows = [
            line.split("\t")
            for line in self.run("tesseract", large, "-", "--psm", "11", "tsv").splitlines()[1:]
        ]
        return [
            (as_written(r[11]), (int(r[6]) + int(r[8]) // 2) // 2, (int(r[7]) + int(r[9]) // 2) // 2)
            for r in rows
            if r[11:] and r[11]
        ]

    def find(self, text):
        def place():
            words, first = self.words(), text.split()
            for index, (_, x, y) in enumerate(words):
                if " ".join(word for word, _, _ in words[index : index + len(first)]).startswith(text):
                    return x, y
            return None

        return self.wait_for(place, f'"{text}" on the screen')

    def choose(self, menu, *path):
        """Clicks a menu, and then its entry. A submenu on the way opens under the mouse, and a click would shut it."""
        self.click(*self.find(menu))
        for submenu in path[:-1]:
            self.run("xdotool", "mousemove", *self.find(submenu), "sleep", 0.6)
        self.click(*self.find(path[-1]))

    def click(self, x, y, window=None):
        self.keep_in_front()
        self.front = None
        self.run(
            "xdotool",
            "mousemove",
            *(["--window", window] if window else []),
            "--",
            x,
            y,
            "sleep",
            0.2,
            "click",
            1,
        )
        time.sleep(0.4)


@contextmanager
def praat_on_screen(home, folder, script):
    """Praat with its windows, having run `script`."""
    (folder / "start.praat").write_text(script, encoding="utf-8")
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    telling = quiet | {"stdout": subprocess.PIPE}  # these print a line when they are ready
    server = subprocess.Popen(["Xvfb", "-displayfd", "1", "-screen", "0", "1400x900x24"], **telling)
    processes = [server]
    try:
        display = ":" + server.stdout.readline().decode().strip()
        environment = os.environ | {
            "DISPLAY": display,
            "HOME": str(home),
            "XDG_CONFIG_HOME": str(home / ".config"),
            "XDG_CACHE_HOME": str(home / ".cache"),
        }
        environment |= {"OMP_THREAD_LIMIT": "1", "NO_AT_BRIDGE": "1"}
        manager = subprocess.Popen(["openbox", "--startup", "/bin/echo ready"], env=environment, **telling)
        processes.append(manager)
        manager.stdout.readline()
        processes.append(
            subprocess.Popen(["praat", "--new-send", str(folder / "start.praat")], env=environment, **quiet)
        )
        yield Screen(environment, folder)
    finally:
        for process in reversed(processes):
            process.kill() if process is not server else process.terminate()
            process.wait()
            if process.stdout:
                process.stdout.close()
