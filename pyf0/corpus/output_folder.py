"""The output folder, through which every command writes.

    with OutputFolder.locked(path, inputs) as folder, folder.writing("plot/figure.pdf") as files:
        draw(files.path("figure.pdf"))

Files are written out of sight, and take the place of their owner's earlier ones only when all are complete. A file
in their way that is not the owner's, or that was edited, is kept under another name. Inputs and the user's sounds
are never touched.
"""

from __future__ import annotations

import shutil
import uuid
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import count
from pathlib import Path
from typing import Any

from ..core.errors import Pyf0Error, UsageError, warn
from ..formats.files import change_file, check_not_in_use, checksum, file_state, write_each, write_text
from ..formats.siblings import SOUND_SUFFIXES
from ..formats.tables import write_table
from ..formats.workbooks import MOST_ROWS, rows_for_workbook, write_workbook
from ..runtime.progress import stage
from .old_records import STATE_FOLDER
from .record import Record

_LOCK_STEP = 0.2  # s; between two looks at whether the user has stopped the wait


@dataclass
class NewFiles:
    """Outputs in the making. They lie in `staging`, and are meant for `folder`. A worker can fill them."""

    folder: Path
    staging: Path
    checksums: dict[str, str] = field(default_factory=dict)  # by name, once they are complete
    outdated: set[str] = field(default_factory=set)

    def path(self, name: str) -> Path:
        """Return where to write the output of this name."""
        self.checksums[name] = ""
        path = self.staging / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def outdates(self, names: Iterable[str]) -> None:
        """Name outputs that would pass for a part of this result, and so must go if they are not written again."""
        for name in names:
            self.outdated.add(name)
            if name.endswith(".tsv"):
                self.outdated.add(name.removesuffix(".tsv") + ".xlsx")

    def text(self, name: str, text: str) -> None:
        write_text(self.path(name), text)

    def table(
        self, name: str, rows: Iterable[Mapping[str, Any]], columns: Sequence[str] | None = None
    ) -> None:
        """Write a table and, if Excel would garble it, a workbook of the same name."""
        table = self.path(name)
        write_table(table, rows, columns)
        n_rows = rows_for_workbook(table)
        if n_rows > MOST_ROWS:
            advice = "It is too long for an .xlsx copy. In Excel, open it by Data > From Text/CSV, as UTF-8."
            warn([advice], self.folder / name)
        elif n_rows:
            write_workbook(table, self.path(name.removesuffix(".tsv") + ".xlsx"))

    @contextmanager
    def being_written(self) -> Iterator[NewFiles]:
        """Take the checksums at the end. A failure names the file as the user knows it."""
        try:
            yield self
        except OSError as error:
            if isinstance(error, Pyf0Error) or not error.errno:
                raise
            name = str(error.filename or self.staging).replace(str(self.staging), str(self.folder))
            raise OSError(error.errno, error.strerror, name) from None
        written = [name for name in self.checksums if (self.staging / name).is_file()]
        self.checksums = {name: checksum(self.staging / name) for name in written}


def kept_name(path: Path) -> Path:
    """Return the first free name of the form NAME.kept-N.ENDING."""
    names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in count(1))
    return next(name for name in names if not name.exists())


def _identity(path: Path) -> object:
    """Return what is the same for all the names and links of one file."""
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


@contextmanager
def _holding(lock_file: Path, folder: Path) -> Iterator[None]:
    """Hold a lock, after waiting for it as long as it takes. It ends with a process that is killed."""
    from filelock import FileLock, Timeout

    lock = FileLock(lock_file)
    with stage("Waiting"):
        for tries in count():
            with suppress(Timeout):
                lock.acquire(timeout=_LOCK_STEP)
                break
            if not tries:
                warn(["Another run of pyf0 is at work in this folder. This one waits for it."], folder)
    try:
        yield
    finally:
        lock.release()


def _remove_unused(folder: OutputFolder) -> None:
    """Remove a new folder that a wrong call has left empty."""
    folder.let_others_in()
    shutil.rmtree(folder.folder / STATE_FOLDER, ignore_errors=True)
    with suppress(OSError):
        folder.folder.rmdir()


class OutputFolder(Record):
    """A folder that this process may write to. Get one from `locked`."""

    def __init__(self, path: Path, inputs: Iterable[Path | None]) -> None:
        super().__init__(path)
        self.path = path
        self._inputs = [Path(each) for each in inputs if each]
        self._staging = self.folder / STATE_FOLDER / f"new-{uuid.uuid4().hex[:6]}"
        self._lock = ExitStack()

    @classmethod
    @contextmanager
    def locked(
        cls, path: Path, inputs: Iterable[Path | None] = (), shard: tuple[str, int] | None = None
    ) -> Iterator[OutputFolder]:
        """Wait until no other run is at work in the folder, and keep the others out.

        `shard` is a digest of a run and a part's number. The other parts get in after `let_others_in`.
        """
        if path.exists() and not path.is_dir():
            raise UsageError(f"{path}: This is a file. Give a folder for the results.")
        folder, is_new = cls(path, inputs), not path.exists()
        state = folder.folder / STATE_FOLDER
        state.mkdir(parents=True, exist_ok=True)
        with folder._lock, ExitStack() as own:
            folder._lock.enter_context(_holding(state / "folder.lock", path))
            for other in state.glob("shard-*.lock"):
                if shard is None or not other.name.startswith(f"shard-{shard[0]}-"):
                    with _holding(other, path):
                        pass
            if shard:
                own.enter_context(_holding(state / f"shard-{shard[0]}-{shard[1]}.lock", path))
            else:
                for abandoned in state.glob("new-*"):
                    shutil.rmtree(abandoned, ignore_errors=True)
            if not (state / "record.json").is_file():
                folder.tidy()
            try:
                yield folder
            except UsageError:
                if is_new and not folder["files"] and not shard:
                    own.callback(_remove_unused, folder)
                raise
            finally:
                shutil.rmtree(folder._staging, ignore_errors=True)
                with suppress(OSError):  # on a full disk the changes stay as they are, and still count
                    folder.change() if shard else folder.tidy()

    def let_others_in(self) -> None:
        self._lock.close()

    @cached_property
    def _owned(self) -> dict[str, set[str]]:
        owned = defaultdict(set)
        for name, entry in self["files"].items():
            owned[entry["owner"]].add(name)
        return owned

    @cached_property
    def _input_files(self) -> set[object]:
        return {_identity(path) for path in self._inputs if path.exists()}

    def add_inputs(self, paths: Iterable[Path]) -> None:
        """Name further files that the run reads, and so must leave as they are."""
        self._input_files.update(_identity(path) for path in paths if path.exists())

    def is_input(self, name: str) -> bool:
        return (self.folder / name).exists() and _identity(self.folder / name) in self._input_files

    def files_of(self, owner: str) -> list[str]:
        return sorted(name for name in self._owned[owner] if self.owner_of(name) == owner)

    def new_files(self) -> NewFiles:
        return NewFiles(self.path, self._staging)

    @contextmanager
    def writing(self, owner: str) -> Iterator[NewFiles]:
        """Give the files of one result, and publish them if all goes well."""
        with self.new_files().being_written() as files:
            yield files
        self.publish(owner, files)

    def publish(self, owner: str, files: NewFiles, replaces: Collection[str] = ()) -> None:
        """Put the files in place, and remove the owner's others. It may take those of the owners it `replaces`."""
        self.check_places(files)
        owners = {owner, "", *replaces}
        free = {name for name in files.checksums if self.owner_of(name) in owners and self.is_unchanged(name)}
        stale = [name for name in self.files_of(owner) if name not in files.checksums]
        stale += self._old_workbooks(files)
        stale += [
            name for name in files.outdated - {*files.checksums, *stale} if self.owner_of(name) is not None
        ]
        # Should this run be killed now, the old files and the new are both known as ours.
        both = {
            name: {
                "owner": owner,
                "checksums": [new, *(self["files"][name]["checksums"] if name in free else [])],
            }
            for name, new in files.checksums.items()
        }
        self.change(files=both, results={owner: None})
        self._owned[owner].update(both)
        placed: dict[str, str] = {}
        try:
            write_each(
                [
                    *(partial(self._place, files, name, name in free, placed) for name in files.checksums),
                    *(partial(self._remove, name, owners) for name in stale),
                ]
            )
        finally:
            self.change(
                files={name: {"owner": owner, "checksums": [new]} for name, new in placed.items()},
                checksums={
                    str(self.folder / name): [new, *file_state(self.folder / name)]
                    for name, new in placed.items()
                },
            )

    def withdraw(self, owner: str) -> None:
        """Remove the files of a result that no longer holds."""
        self.publish(owner, self.new_files())

    def move(self, names: Sequence[str], subfolder: str) -> None:
        """Move outputs that belong together to a subfolder, where no later result replaces or removes them."""
        for name in names:
            if self.is_input(name):
                raise Pyf0Error(
                    f"{self.path / name}: This input would be moved to {subfolder}. Give another output."
                )
            check_not_in_use(self.path / name)
        entries = {f"{subfolder}/{name}": self["files"][name] for name in names}
        self.change(files={name: old | {"owner": f"moved/{old['owner']}"} for name, old in entries.items()})
        (self.folder / subfolder).mkdir(exist_ok=True)
        for name in names:
            path = self.folder / name
            change_file(path, partial(path.rename, self.folder / subfolder / name))
        self.change(files=dict.fromkeys(names))

    def check_places(self, files: NewFiles) -> None:
        """Refuse files that would take the place of a folder, an input or a user's sound."""
        for name in files.checksums:
            self._check_place(name)

    def _old_workbooks(self, files: NewFiles) -> list[str]:
        """Return an older pyf0's workbooks of these tables. They have no owner, and would keep stale numbers."""
        twins = [name.removesuffix(".tsv") + ".xlsx" for name in files.checksums if name.endswith(".tsv")]
        return [name for name in twins if name not in files.checksums and self.owner_of(name) == ""]

    def _check_place(self, name: str) -> None:
        path = self.path / name
        if path.is_dir():
            raise Pyf0Error(f"{path}: This is a folder, and a result needs its name. Rename it.")
        if self.is_input(name):
            raise Pyf0Error(f"{path}: This is an input, and would be overwritten. Give another output.")
        if path.suffix.lower() in SOUND_SUFFIXES and path.exists() and self.owner_of(name) is None:
            raise Pyf0Error(
                f"{path}: This is one of your sounds, and would be overwritten. Give another output."
            )

    def _place(self, files: NewFiles, name: str, is_free: bool, placed: dict[str, str]) -> None:
        path, new = self.folder / name, files.checksums[name]
        if self.checksum(path) != new:
            if not is_free:
                self._keep(name)
            path.parent.mkdir(parents=True, exist_ok=True)
            change_file(path, partial((files.staging / name).replace, path))
        placed[name] = new

    def _remove(self, name: str, owners: Collection[str]) -> None:
        path = self.folder / name
        if self.is_input(name):
            return
        if self.owner_of(name) not in owners or not self.is_unchanged(name):
            self._keep(name)
        change_file(path, partial(path.unlink, missing_ok=True))
        self.change(files={name: None})

    def _keep(self, name: str) -> None:
        path = self.folder / name
        if path.is_file() and path.stat().st_size and not name.startswith(STATE_FOLDER):
            kept = kept_name(path)
            change_file(path, partial(path.rename, kept))
            if name in self["files"]:  # so that it is not taken for a recording later
                entry = {"owner": "kept", "checksums": []}
                self.change(files={kept.relative_to(self.folder).as_posix(): entry})
            warn([f"The {path.name} that was there was kept as {kept.name}."], self.path)
