"""What a model is fitted to."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from .aligned import AlignedLabels, way_out
from .arguments import OptionValue
from .contour import Contour
from .errors import Pyf0Error, already_blamed
from .findings import Finding
from .hand_work import HandWork
from .power import Power
from .tiers import Annotation, Interval


@dataclass(frozen=True)
class Utterance:
    """Measured F0, with the tiers and the sound's power where the user has them.

    `tracked` is false when the F0 is the user's own. `notes` are the repairs made in reading.
    `source` is where the F0 came from, and `where` is what an error message calls the recording.
    `tracking` names the tracker and its settings, `pitch_range` is its floor and top, and `findings` are its flags.
    Where `stretches` were chosen, the rest holds only what lies in them, and `whole_annotation` is the user's.
    """

    contour: Contour
    annotation: Annotation | None = None
    power: Power | None = None
    name: str = ""
    source: str = ""
    tracked: bool = False
    notes: tuple[str, ...] = ()
    where: str = ""
    pitch_range: tuple[float, float] | None = None
    stretches: tuple[Interval, ...] = ()
    whole_annotation: Annotation | None = None
    tracking: dict[str, OptionValue] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    unread_labels: str = ""  # what is wrong with the label files beside the recording
    aligned: AlignedLabels | None = None  # if pyf0 made the labels from a text

    def require_readable_labels(self) -> None:
        """Raise if the labels beside the recording are unreadable, so that nothing is guessed in their place."""
        if self.unread_labels:
            raise already_blamed(self.unread_labels)

    def tiers_for(self, option: str) -> Annotation:
        """Return the annotation, when an option has named one of its tiers."""
        self.require_readable_labels()
        if self.annotation is None:
            raise Pyf0Error(
                f"{option} names a tier, but there is no TextGrid. Give one, or leave {option} out. {way_out()}"
            )
        return self.annotation


def with_hand_work(utterance: Utterance, annotation: Annotation | None) -> Utterance:
    """Return given F0 with the stretches that its TextGrid says were made by hand. A fresh track has none."""
    by_hand = HandWork.in_tiers(annotation)
    if utterance.tracked or any(utterance.contour.by_hand) or not any(by_hand):
        return utterance
    return replace(utterance, contour=replace(utterance.contour, by_hand=by_hand))
