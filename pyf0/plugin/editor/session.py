"""An open editor: what it works on, its history for undo, and how it is opened."""

from __future__ import annotations

import copy
import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from ...core.errors import Pyf0Error
from ...core.options import Settings, pick
from ...core.tiers import Annotation
from ...core.unchanging import Unchanging
from ...core.utterance import Utterance
from ...fitting.editing import items
from ...fitting.editing.work import Item, Work
from ...fitting.inputs import INPUT_OPTIONS, Recording
from ...fitting.voice import voice_of
from ...runtime.stopping import finish_regardless
from .audio import Audio, Waveform
from .controls import Button
from .dials import Dials, FitSubject, TreeSubject
from .store import Store
from .view import ACCENTS, MODEL, PITCH, View

if TYPE_CHECKING:
    from ...annotation.editing import ToneWork
    from ..exchange import Answer


class Extension:
    """Further buttons and keys, and a say in each change. An editor with one leaves the saving to it.

    It is pickled with the session.
    """

    keys: Mapping[str, str] = MappingProxyType({})

    def buttons(self, session: Session) -> list[Button]:
        return []

    def act(self, action: str, session: Session, answer: Answer) -> Session | None:
        """Do what one of its buttons or keys says. A session that is returned takes this one's place."""
        return None

    def changed(self, session: Session) -> None:
        """Called after each edit, undo and redo."""

    def when_idle(self) -> None:
        """Called in a thread of its own when the user pauses, and once more after the window has closed."""


@dataclass(frozen=True)
class OpenRecording(Unchanging):
    """The recording. `settings` are the input options that a fit made here records."""

    name: str
    utterance: Utterance | None = None
    audio: Audio | None = None
    waveform: Waveform | None = None
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Snapshot(Unchanging):
    """One state that undo can go back to. There are no `dials` without a fit."""

    work: Work
    dials: Dials | None
    tones: ToneWork | None = None

    @classmethod
    def of(cls, work: Work) -> Snapshot:
        return cls(work, Dials.of(FitSubject(work.fit)) if work.fit else None)

    @property
    def tree(self) -> TreeSubject | None:
        subject = self.dials and self.dials.subject
        return subject if isinstance(subject, TreeSubject) else None


@dataclass
class Session:
    """Steps other than the present one are held by their names in the store, and read only when needed."""

    store: Store
    source: OpenRecording
    step: Snapshot
    view: View
    extension: Extension | None = None
    fingerprint: str = ""  # of the input, by which a later editor finds work that was left unsent
    done: list[str] = field(default_factory=list)
    undone: list[str] = field(default_factory=list)
    sent: str = ""  # the step that the user has, in the Objects window or in a file
    kept: Snapshot | None = None
    strides: dict[str, float] = field(default_factory=dict)  # how many of a value's own steps a key makes
    earlier_view: tuple[float, float] | None = None
    lane: str = ""  # the kind of item whose lane was last clicked
    automatic: bool = True
    shows_distances: bool = False
    choosing_model: bool = False

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "store"}

    @classmethod
    def load(cls, store: Store) -> Session:
        session: Session = store.read("session")
        session.store = store
        return session

    def save(self) -> None:
        self.store.write("session", self)
        self.store.mark_unsent(self.fingerprint, self.step if self.has_unsent_work else None)

    @property
    def work(self) -> Work:
        return self.step.work

    @property
    def annotation(self) -> Annotation | None:
        utterance, fit = self.source.utterance, self.work.fit
        own = utterance and (utterance.whole_annotation or utterance.annotation)
        return (fit.annotation if fit else None) or own or None

    @property
    def has_unsent_work(self) -> bool:
        return self.extension is None and self.store.put(self.step) != self.sent

    def mark_sent(self) -> None:
        self.sent = self.store.put(self.step)

    def take(self, step: Snapshot) -> None:
        """Go on to the result of an edit. What was undone can no longer be redone. The tones' targets follow the F0."""
        tones = self.step.tones
        if tones and step.work.track is not self.work.track:
            tones = tones.with_track(step.work.track)
            self.view.tone = self.view.target = None
        self._go_on(step if step.tones is tones else replace(step, tones=tones))

    def take_tones(self, tones: ToneWork) -> None:
        self._go_on(replace(self.step, tones=tones))

    def _go_on(self, step: Snapshot) -> None:
        self.done.append(self.store.put(self.step))
        self.step, self.undone, self.view.pulse = step, [], None

    def undo(self) -> None:
        self._go(self.done, self.undone, "undo")

    def redo(self) -> None:
        self._go(self.undone, self.done, "redo")

    def _go(self, towards: list[str], behind: list[str], verb: str) -> None:
        if not towards:
            raise Pyf0Error(f"There is nothing to {verb}.")
        step = self.store.get(towards.pop())
        behind.append(self.store.put(self.step))
        self.arrive_at(step)

    def arrive_at(self, step: Snapshot) -> None:
        """Make a step the present one. The chosen item stays chosen only if its index still means it."""
        before, after, item = self.work.fit, step.work.fit, self.view.chosen
        if item and not (
            before
            and after
            and before.model == after.model
            and len(before.parameters[item.key]) == len(after.parameters[item.key])
        ):
            self.view.chosen = None
        self.view.tone = self.view.target = None
        self.step, self.view.edge = step, ""
        self.view.take_up(self.view.tool)


def put_work(session: Session, work: Work) -> None:
    if work is session.work:
        return
    tree, dials = session.step.tree, session.step.dials
    if tree and dials:
        subject = copy.copy(tree)
        subject.measured = work.track
        session.take(Snapshot(work, replace(dials, subject=subject)))
    else:
        session.take(Snapshot.of(work))


def require_own_items(session: Session) -> None:
    if session.step.tree:
        raise Pyf0Error(
            "A tree model's contour follows from its values and rules. Change those, on the right."
        )


def choose(session: Session, item: Item | None) -> None:
    view = session.view
    if item and (view.chosen is None or view.chosen.key != item.key or not view.field):
        view.field = items.shown(session.work, item).size_field
    view.chosen, view.edge, view.tone, view.target = item, "", None, None
    if item:
        view.tab = MODEL


def edit_item(session: Session, edit: Callable[..., tuple[Work, Item | None]], *details: object) -> None:
    require_own_items(session)
    if session.view.chosen is None:
        raise Pyf0Error("Click a command or target first.")
    work, item = edit(session.work, session.view.chosen, *details)
    put_work(session, work)
    choose(session, item)


def _source(name: str, recording: Recording | None, settings: Settings, store: Store) -> OpenRecording:
    if recording is None:
        return OpenRecording(name)
    source, sound = (
        OpenRecording(name, recording.utterance, settings=pick(INPUT_OPTIONS, settings)),
        recording.sound,
    )
    if sound is None:
        return source
    waveform = Waveform.of(sound.samples, sound.xmin, sound.sampling_frequency)
    return replace(source, audio=Audio.of(voice_of(recording), store.folder), waveform=waveform)


def _fingerprint(name: str, step: Snapshot) -> str:
    work, tones = step.work, step.tones and [step.tones.tones, step.tones.targets]
    values = json.dumps([name, work.fit and work.fit.parameters, tones], sort_keys=True, default=str)
    return hashlib.sha256(values.encode() + work.track.hz.tobytes()).hexdigest()[:32]


def session_on(
    work: Work | Snapshot,
    recording: Recording | None,
    name: str,
    settings: Settings | None = None,
    extension: Extension | None = None,
    replacing: Session | None = None,
) -> Session:
    """Return a new session. One that is `replacing` another takes over its window and its waiting Python."""
    step = work if isinstance(work, Snapshot) else Snapshot.of(work)
    if replacing:
        finish_regardless()  # its state is about to go
    store = replacing.store.emptied() if replacing else Store.new()
    try:
        source = _source(name, recording, settings or {}, store)
        finish_regardless()
    except KeyboardInterrupt:
        store.remove()
        raise
    parts = [part for part in (step.work.track, step.work.fit, source.audio) if part]
    view = View.of(min(part.start for part in parts), max(part.end for part in parts))
    view.row, view.tab = 0, MODEL if step.work.fit else ACCENTS if step.tones else PITCH
    session = Session(store, source, step, view, extension, _fingerprint(name, step))
    session.mark_sent()
    if extension is None and (left := store.left_unsent(session.fingerprint)):
        session.undone.append(store.put(left))
        view.message = "You edited this before, and closed the window. Redo (y) brings those edits back."
    return session
