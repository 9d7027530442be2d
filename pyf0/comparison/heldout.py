"""Cross-validation within one recording: what a model gives for frames that it has not seen.

Each fold is fitted from the recording as if its hidden frames had been unvoiced. Whatever pyf0 derives from F0 or
voicing (cleaning, the 10 ms grid, pauses, syllables from the sound, a key) is derived again from what is left.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.options import Settings
from ..core.tiers import Annotation, IntervalTier
from ..core.units import Array
from ..core.utterance import Utterance
from ..models import all_models
from ..runtime.progress import steps

Predictor = Callable[[Utterance, Array], Array]  # from what may be seen, the Hz at the hidden times

_ON_EDGE = 1e-3  # of a stretch; a frame on the edge between two belongs to the later, however it was rounded
_SUPERSEDED = re.compile(r"-old(er)*$")  # ends the name of a tier whose place a later fit took


def hidden_frames(contour: Contour, folds: int, stretch: float) -> list[Array]:
    """Return, for each fold, which frames it hides. Stretches of so many seconds are dealt to the folds in turn."""
    elapsed = contour.times - contour.times[contour.voiced][0]
    fold = np.floor(elapsed / stretch + _ON_EDGE) % folds
    masks = [(fold == number) & contour.voiced for number in range(folds)]
    return [mask for mask in masks if mask.any()]


def fitted_tiers(annotation: Annotation | None) -> list[str]:
    """Return the names of the tiers that hold an earlier fit, such as Momel. They have seen every frame."""
    models = all_models()
    names = [tier.name for tier in annotation.tiers] if annotation else []
    return [name for name in names if any(model.owns(_SUPERSEDED.sub("", name)) for model in models)]


def _without_fits(annotation: Annotation | None) -> Annotation | None:
    """Put a nameless, empty tier in the place of each fitted one, so that the others keep their numbers."""
    if annotation is None:
        return None
    fitted = fitted_tiers(annotation)
    tiers = (IntervalTier("", ()) if tier.name in fitted else tier for tier in annotation.tiers)
    return replace(annotation, tiers=tuple(tiers))


def blinded(utterance: Utterance, hidden: Array) -> Utterance:
    """Return the utterance without these frames, and without anything that was computed from them."""
    return replace(
        utterance,
        contour=utterance.contour.without(hidden),
        annotation=_without_fits(utterance.annotation),
        whole_annotation=_without_fits(utterance.whole_annotation),
        pitch_range=None,
        findings=(),
    )


def require_unfitted_tiers(annotation: Annotation | None, settings: Settings) -> None:
    """Refuse an option that names the tier of an earlier fit, which has seen the hidden frames."""
    if annotation is None:
        return
    for option, chosen in settings.items():
        if option.endswith("tier") and isinstance(chosen, str):
            name = annotation.find(chosen).name
            if name in fitted_tiers(annotation):
                raise Pyf0Error(
                    f'Tier "{name}" comes from a fit that saw every frame. Name a tier of labels.'
                )


def _unseen_hz(predict: Predictor, utterance: Utterance, hidden: Array) -> Array:
    return predict(blinded(utterance, hidden), utterance.contour.times[hidden])


def held_out_hz(predict: Predictor, utterance: Utterance, folds: int, stretch: float) -> Array:
    """Return, for each voiced frame, what is predicted without the stretch around it."""
    contour = utterance.contour
    hz = np.full(contour.times.size, np.nan)
    masks = hidden_frames(contour, folds, stretch)
    try:
        predicted = [_unseen_hz(predict, utterance, mask) for mask in steps(masks, "Holding out")]
    except Pyf0Error as error:
        raise Pyf0Error(f"Too little is left to fit. {error}") from None
    for hidden, values in zip(masks, predicted, strict=True):
        hz[hidden] = values
    return hz[contour.voiced]
