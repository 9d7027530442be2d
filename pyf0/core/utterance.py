"""What a model is fitted to."""

from __future__ import annotations

from dataclasses import dataclass

from .contour import Contour
from .errors import Pyf0Error
from .power import Power
from .tiers import Annotation, Interval


@dataclass(frozen=True)
class Utterance:
    """Measured F0, with the tiers and the sound's power where the user has them.

    `tracked` is false when the F0 is the user's own. `notes` are the repairs made in reading.
    `source` is where the F0 came from, and `where` is what an error message calls the recording.
    `pitch_range` is the floor and top with which pyf0 tracked it.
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

    def tiers_for(self, option: str) -> Annotation:
        """The annotation, when an option has named one of its tiers."""
        if self.annotation is None:
            raise Pyf0Error(
                f"{option} names a tier, but there is no TextGrid. Give one, or leave {option} out."
            )
        return self.annotation
