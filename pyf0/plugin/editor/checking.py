"""Checking a corpus: the editor with Previous, Next, Accept and Reject, which saves every change."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from types import MappingProxyType

from ...annotation.checking import AnnotatedFile
from ...core.errors import Pyf0Error, describe
from ...core.findings import OFF_REGISTER
from ...core.options import pick
from ...core.unchanging import Unchanging
from ...corpus.checked_tracks import WITHOUT_MODEL, open_track
from ...corpus.checking import CheckedFile, CheckingOrder, Entry
from ...corpus.corrected_tones import ANNOTATE
from ...corpus.corrections import ACCEPTED, EDITED, FOLDER, REJECTED, UNCHECKED
from ...corpus.recent_folders import remember_output
from ...fitting.inputs import INPUT_OPTIONS, Recording, load
from ...fitting.time_axis import cut_offset, stated_span
from ..exchange import Answer, Request
from .actions import catch_up
from .commands import show
from .controls import Button
from .folder_choice import chosen_run, files_of, remaining_steps
from .session import Extension, Session, Snapshot, session_on
from .table_updates import TableUpdates

_VERDICTS = {"accept": ACCEPTED, "reject": REJECTED, "clear_verdict": ""}
_OFF_REGISTER = "Some of this F0 lay nearly an octave from the speaker's usual one."
_FIT_FOLLOWS = "The tables get a new fit to this F0, unless you edit the one shown."


class _StoredOrder(CheckingOrder, Unchanging):
    """It is written anew with each file, and only then does its place change."""


@dataclass
class Checking(Extension):
    """`reviews` holds what the tables will say of each file that was opened."""

    order: CheckingOrder
    file: CheckedFile
    tables: TableUpdates
    reviews: dict[str, str]
    tones: AnnotatedFile | None = None

    keys = MappingProxyType(
        {"<": "previous", ">": "next", "g": "accept", "j": "reject", "#": "clear_verdict", "q": "quit"}
    )

    @property
    def verdict(self) -> str:
        """The file's. Where tones are checked, a recording that was accepted for its F0 alone has none."""
        return self.tones.verdict if self.tones and self.file.verdict != REJECTED else self.file.verdict

    @property
    def review(self) -> str:
        if self.tones is None:
            return self.file.review
        return self.verdict or (EDITED if self.tones.is_edited or self.file.work.track_edited else UNCHECKED)

    def buttons(self, session: Session) -> list[Button]:
        place, last = self.order.place, len(self.order.entries) - 1
        return [
            Button("previous", "Previous", "<", place > 0),
            Button("next", "Next", ">", place < last),
            Button("accept", "Accept", "g", is_on=self.verdict == ACCEPTED),
            Button("reject", "Reject", "j", is_on=self.verdict == REJECTED),
            Button("clear_verdict", "No verdict", "#", bool(self.verdict)),
        ]

    def changed(self, session: Session) -> None:
        work, before = session.work, self.file.work
        self._save(session, self.file.verdict)
        if work.fit and work.track is not before.track and work.track_edited and not work.fit_edited:
            session.view.message = f"{session.view.message} {_FIT_FOLLOWS}".strip()

    def when_idle(self) -> None:
        self.tables.update_in_worker()

    def act(self, action: str, session: Session, answer: Answer) -> Session | None:
        catch_up(session)
        verdict = _VERDICTS.get(action, self.file.verdict)
        if (tones := session.step.tones) and action in _VERDICTS and tones.verdict != verdict:
            self.file.save(session.work, verdict)  # first, since it may refuse
            session.take_tones(tones := tones.with_verdict(verdict))
        lacks_tones = self.tones and tones and tones.checked != self.tones.stored.checked
        if session.work is not self.file.work or verdict != self.file.verdict or lacks_tones:
            self._save(session, verdict)
        if action == "quit":
            output = self.order.output
            told = self.tables.update_now() or remaining_steps(output)
            answer.tell([self._counts(), *told, f"Your work is kept in {output / FOLDER}."])
        elif action != "clear_verdict":
            return self._go(-1 if action == "previous" else 1, session)
        return None

    def _save(self, session: Session, verdict: str) -> None:
        self.file.save(session.work, verdict)
        self.tables.are_behind = True
        if self.tones and session.step.tones:
            self.tones.save(session.step.tones)
        self.show_state(session)

    def show_state(self, session: Session) -> None:
        entries, place = self.order.entries, self.order.place
        self.reviews[entries[place].name] = self.review
        session.view.title = f"{place + 1} of {len(entries)}, {self.review}: {entries[place].name}"

    def _counts(self) -> str:
        counts = Counter(
            self.reviews.get(entry.name, entry.review or UNCHECKED) for entry in self.order.entries
        )
        told = ", ".join(f"{counts[review]} {review}" for review in (ACCEPTED, REJECTED, EDITED, UNCHECKED))
        return f"Files: {told}."

    def _go(self, step: int, session: Session) -> Session | None:
        if self.order.place + step in range(len(self.order.entries)):
            return _opened(self.order, self.order.place + step, step, self.tables, self.reviews, session)
        at_end = f"This is the last file. {self._counts()} Click Close."
        session.view.message = at_end if step > 0 else "This is the first file."
        return None


def _recording(entry: Entry, file: CheckedFile, notes: list[str]) -> Recording | None:
    """Return the sound, with the track that the fit has already."""
    if not entry.has_sound:
        return None
    fit = file.work.require_fit()
    settings = pick(INPUT_OPTIONS, {"channel": fit.settings.get("channel")})
    try:
        recording = load(entry.recording, False, file.work.track, settings)
    except Pyf0Error as error:
        notes.append(f"No sound. {error}")
        return None
    utterance = replace(recording.utterance, annotation=fit.annotation)
    # The fit may be of a Pitch that was cut with its times preserved.
    offset = cut_offset(stated_span(recording.sound), (fit.start, fit.end))
    if offset and recording.sound is not None:
        utterance = replace(utterance, contour=utterance.contour.shifted(offset), power=None)
        return Recording(utterance, recording.sound.shifted(offset))
    return replace(recording, utterance=utterance)


def _file_and_recording(
    files: CheckingOrder, entry: Entry, notes: list[str]
) -> tuple[CheckedFile, Recording | None]:
    if files.model in WITHOUT_MODEL:
        return open_track(files.output, entry.name, files.model)
    file = CheckedFile.open(files.output, entry.name, files.model)
    return file, _recording(entry, file, notes)


def _tones_and_step(files: CheckingOrder, file: CheckedFile) -> tuple[AnnotatedFile | None, Snapshot]:
    if files.model != ANNOTATE:
        return None, Snapshot.of(file.work)
    annotated, tones = AnnotatedFile.open(files.output, file.whose.name)
    if annotated.stored.of.recording != file.whose.recording:
        raise Pyf0Error(f"{file.whose.name}: It has changed since its tones were found.")
    # The tables may be a moment behind a corrected track.
    return annotated, Snapshot(file.work, None, tones.with_track(file.work.track))


def _opened(
    files: CheckingOrder,
    start: int,
    step: int,
    tables: TableUpdates,
    reviews: dict[str, str],
    replacing: Session | None,
) -> Session:
    """Open a session on the first file from `start` on that can be opened."""
    notes: list[str] = []
    for place in range(start, len(files.entries) if step > 0 else -1, step):
        entry = files.entries[place]
        try:
            file, recording = _file_and_recording(files, entry, notes)
            tones, first = _tones_and_step(files, file)
        except Pyf0Error as error:
            notes.append(f"Skipped {describe(error)}")
            continue
        fit = file.work.fit
        order = _StoredOrder(files.output, files.model, files.entries, place)
        checking = Checking(order, file, tables, reviews, tones)
        checking.order.remember()
        session = session_on(first, recording, entry.name, fit.settings if fit else None, checking, replacing)
        checking.show_state(session)
        if replacing:
            session.view.tab = replacing.view.tab
        flagged = fit or (recording and recording.utterance)
        flags = [finding.note for finding in flagged.findings] if flagged else []
        flags += [_OFF_REGISTER] * (OFF_REGISTER in entry.flags)
        session.view.message = " ".join([*notes, *tables.problems, *flags])
        return session
    raise Pyf0Error(" ".join(notes[:1]) + " Run its command on the folder again.")


def _place_of(name: str, entries: list[Entry]) -> int:
    """Return a file's place in the order, given its name in the tables or its number."""
    names = [entry.name for entry in entries]
    for spellings in (names, [each.rpartition("/")[2] for each in names]):
        for wanted in (name, name.rpartition(".")[0]):
            if wanted in spellings:
                return spellings.index(wanted)
    if name.isdecimal() and 1 <= int(name) <= len(names):
        return int(name) - 1
    raise Pyf0Error(
        f'There is no file "{name}" here. Give a name from the summary, or a number up to {len(names)}.'
    )


def check_folder(request: Request, answer: Answer) -> None:
    from ..folders import folder_to_check

    folder, start = request.words or folder_to_check(request.asker, "Check recordings")
    output = Path(folder).expanduser().absolute()
    label, tables = chosen_run(output, request.asker), TableUpdates(output)
    # TextGrids may have been edited since, or the computer may have stopped before the last update.
    answer.tell(tables.update_now())
    entries, n_failed = files_of(output, label)
    if n_failed:
        answer.tell([f'{n_failed} file(s) have no result to check. See the column "error" of their table.'])
    files = CheckingOrder(output, label, entries)
    files.resume()
    remember_output(output, [entry.recording for entry in files.entries])
    place = _place_of(start, files.entries) if start else files.place
    show(_opened(files, place, 1, tables, {}, None), answer, "pyf0 checking")
