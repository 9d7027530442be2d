"""An open editor's state on disk, from which a new Python goes on where an ended one stopped.

Large things never change, so each is written once, to a file of its own, and a key writes little. The files
are pickles in a folder of the user's own. They serve one version of pyf0, and are no stored format.
"""

from __future__ import annotations

import io
import pickle
import shutil
import tempfile
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from platformdirs import user_cache_path

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.tiers import Annotation, IntervalTier
from ...core.unchanging import Unchanging
from ...core.version import VERSION
from ...formats.files import replacing
from .server_control import dismiss, is_server_file

_KEPT_SECONDS = 7 * 24 * 3600  # a window may stay open over a weekend
_MOST_KEPT = 10  # folders of editors that did not end with Close
_MANY_INTERVALS = 500  # fewer are written again sooner than a file is made
_UNSENT = "unsent-"


def _is_large(part: Any) -> bool:
    if isinstance(part, IntervalTier):  # an edit makes a new Annotation, with most of the old one's tiers
        return len(part.intervals) > _MANY_INTERVALS
    return isinstance(part, (Contour, Annotation, Unchanging))


class _Link(str):
    """Stands, in one file, for what another holds."""


def _root() -> Path:
    return user_cache_path("pyf0", appauthor=False, opinion=False) / "editor"


def _sweep() -> None:
    with suppress(OSError):
        folders = sorted(_root().iterdir(), key=lambda folder: folder.stat().st_mtime, reverse=True)
        for place, folder in enumerate(folders):
            if place >= _MOST_KEPT or time.time() - folder.stat().st_mtime > _KEPT_SECONDS:
                shutil.rmtree(folder, ignore_errors=True)


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._things: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self._names: dict[int, str] = {}

    @classmethod
    def new(cls) -> Store:
        _root().mkdir(parents=True, exist_ok=True)
        _sweep()
        return cls(Path(tempfile.mkdtemp(prefix=f"{VERSION}-", dir=_root())))

    @classmethod
    def at(cls, name: str) -> Store:
        folder = _root() / Path(name).name
        if not (name.startswith(f"{VERSION}-") and (folder / "session").exists()):
            raise Pyf0Error("The editor has ended, or its files were cleared away. Open it again.")
        return cls(folder)

    def write(self, name: str, thing: Any) -> None:
        store, written = self, io.BytesIO()

        class Pickler(pickle.Pickler):
            # Unlike persistent_id, this is not asked about each of a long fit's numbers.
            def reducer_override(self, part: Any) -> Any:
                return (
                    (_Link, (store.put(part),)) if _is_large(part) and part is not thing else NotImplemented
                )

        Pickler(written, pickle.HIGHEST_PROTOCOL).dump(thing)
        with replacing(self.folder / name) as partial:
            partial.write_bytes(written.getbuffer())

    def read(self, name: str) -> Any:
        store = self

        class Unpickler(pickle.Unpickler):
            def find_class(self, module: str, name: str) -> Any:
                found = super().find_class(module, name)
                return store.get if found is _Link else found

        return Unpickler(io.BytesIO((self.folder / name).read_bytes())).load()

    def put(self, thing: Any) -> str:
        """Write a thing once, and return the name under which `get` finds it."""
        name = self._names.get(id(thing), "")
        if self._things.get(name) is not thing:
            name = uuid.uuid4().hex
            self.write(name, thing)
            self._remember(name, thing)
        return name

    def get(self, name: str) -> Any:
        thing = self._things.get(name)
        if thing is None:
            thing = self.read(name)
            self._remember(name, thing)
        return thing

    def _remember(self, name: str, thing: Any) -> None:
        self._things[name], self._names[id(thing)] = thing, name

    def mark_unsent(self, fingerprint: str, thing: Any | None) -> None:
        """Note the work that would be lost if Praat stopped now; None if there is none."""
        mark = self.folder / f"{_UNSENT}{fingerprint}"
        if thing is None:
            mark.unlink(missing_ok=True)
        else:
            mark.write_text(self.put(thing))

    def left_unsent(self, fingerprint: str) -> Any | None:
        """Return the work that the latest other editor of the same input left. This one takes it over."""
        marks = _root().glob(f"{VERSION}-*/{_UNSENT}{fingerprint}")
        with suppress(OSError, ValueError, EOFError, pickle.UnpicklingError):
            mark = max(marks, key=lambda path: path.stat().st_mtime)
            work = Store(mark.parent).get(mark.read_text())
            mark.unlink()
            return work
        return None

    def emptied(self) -> Store:
        """Delete the state and return an empty store. A request's files stay, since Praat has yet to read them."""
        for path in self.folder.iterdir():
            if not is_server_file(path):
                with suppress(OSError):
                    path.unlink()
        return Store(self.folder)

    def remove(self) -> None:
        """Delete the store and end its server. One that is still answering removes the folder itself."""
        self.emptied()
        dismiss(self.folder)
        with suppress(OSError):
            self.folder.rmdir()
