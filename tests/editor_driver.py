"""The editor without a window: events go to the bridge as Praat's loop sends them."""

import itertools
from pathlib import Path

from pyf0.commands.selection import Selected
from pyf0.plugin.editor import buttons_and_hints, commands, entry_points, screen
from pyf0.plugin.editor.geometry import LEFT, RIGHT
from pyf0.plugin.editor.session import Session
from pyf0.plugin.editor.store import Store
from pyf0.plugin.exchange import Answer, Request
from pyf0.plugin.running import run_command

KINDS = {".wav": "Sound", ".TextGrid": "TextGrid", ".PitchTier": "PitchTier"}


def fit(request, answer):
    request.command = "fit"
    run_command(request, answer)


class Editor:
    """Every event is answered as by a new Python, from the state on disk. It needs the `no_editor_server` fixture."""

    _numbers = itertools.count()

    def __init__(self, folder, *files, command=entry_points.edit, words=(), flags=(), spares=(), **more):
        self.folder = folder
        objects = [Selected(KINDS[path.suffix], n, path.stem, path) for n, path in enumerate(files, 1)]
        self._ask(command, words=list(words), flags=list(flags), objects=objects, spares=list(spares), **more)
        (self.name,) = self.texts("state")

    def _ask(self, command, **request):
        prefix = self.folder / f"job{next(self._numbers)}"
        self.answer = Answer(prefix)
        command(Request(prefix, **request), self.answer)
        return self

    def event(self, kind, first="", second=""):
        return self._ask(commands.explore, words=[self.name, kind, str(first), str(second)])

    def keys(self, keys, held=""):
        for key in keys:
            self.event(f"key {held}", ord(key))
        return self

    def click(self, time, panel, held="", hz=None, lane=None):
        """At this time in a panel: at a height in Hz, or in the lane of one kind of item."""
        session = self.session
        x = LEFT + (RIGHT - LEFT) * (time - session.view.start) / session.view.duration
        shown = (
            session.work,
            session.view,
            buttons_and_hints.button_groups(session),
            buttons_and_hints.side_rows(session),
        )

        def hits(heights):
            found = {y: screen.hit(*shown, x, y, session.annotation, session.step.tones) for y in heights}
            return {y: hit for y, hit in found.items() if hit.panel == panel and lane in (None, hit.field)}

        found = hits(range(99, 10, -1 if hz else -3))
        y = min(found, key=lambda y: abs(found[y].value - hz)) if hz else next(iter(found))
        return self.event(f"click {held}", x, y)

    def press(self, label):
        """Clicks on the last text that reads so."""
        text = [mark for mark in commands.marks_of(self.session) if getattr(mark, "text", "") == label][-1]
        return self.event("click", text.x, text.y)

    def texts(self, action):
        return [row["text"] for row in self.answer.rows if row["action"] == action]

    def files(self, action):
        rows = [row for row in self.answer.rows if row["action"] == action]
        return [Path(f"{self.answer.prefix}.out{row['file']}") for row in rows]

    @property
    def session(self):
        return Session.load(Store.at(self.name))

    @property
    def parameters(self):
        return self.session.work.parameters

    @property
    def error(self):
        return self.session.work.fit.metrics.rmse_st

    @property
    def message(self):
        return self.session.view.message
