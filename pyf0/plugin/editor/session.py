"""An open editor: what it works on, the steps taken so far, and what it shows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from ...core.errors import Pyf0Error
from ...core.tiers import Annotation
from ...core.utterance import Utterance
from ...fitting.editing.work import Work
from ..explorer.dials import Dials
from ..explorer.subjects import FitSubject, TreeSubject
from .controls import Button
from .hearing import Audio
from .store import Store, Unchanging
from .view import View
from .waveform import Waveform

if TYPE_CHECKING:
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
class Source(Unchanging):
    """The recording. `settings` are the input options that a fit made here records."""

    name: str
    utterance: Utterance | None = None
    audio: Audio | None = None
    waveform: Waveform | None = None
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Step(Unchanging):
    """One state that undo can go back to. There are no `dials` without a fit."""

    work: Work
    dials: Dials | None

    @classmethod
    def of(cls, work: Work) -> Step:
        return cls(work, Dials.of(FitSubject(work.fit)) if work.fit else None)

    @property
    def tree(self) -> TreeSubject | None:
        subject = self.dials and self.dials.subject
        return subject if isinstance(subject, TreeSubject) else None


@dataclass
class Session:
    """Steps other than the present one are held by their names in the store, and read only when needed."""

    store: Store
    source: Source
    step: Step
    view: View
    extension: Extension | None = None
    fingerprint: str = ""  # of the input, by which a later editor finds work that was left unsent
    done: list[str] = field(default_factory=list)
    undone: list[str] = field(default_factory=list)
    sent: str = ""  # the step that the user has, in the Objects window or in a file
    kept: Step | None = None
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

    def take(self, step: Step) -> None:
        """Go on to the result of an edit. What was undone can no longer be redone."""
        self.done.append(self.store.put(self.step))
        self.step, self.undone = step, []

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

    def arrive_at(self, step: Step) -> None:
        """The chosen item stays chosen only if its place in the list still means the same one."""
        before, after, item = self.work.fit, step.work.fit, self.view.chosen
        if item and not (
            before
            and after
            and before.model == after.model
            and len(before.parameters[item.key]) == len(after.parameters[item.key])
        ):
            self.view.chosen = None
        self.step, self.view.edge = step, ""
