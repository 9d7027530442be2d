"""What the user has corrected or judged, kept in the output folder's `corrections`.

A track belongs to a recording, and serves every model. A fit and a verdict belong to a recording and a model.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error, blaming
from ..core.findings import Span, joined_spans
from ..core.fit import Fit
from ..core.shapes import FitParameters
from ..core.support import without_stale_support
from ..core.tiers import index_within
from ..core.version import VERSION
from ..fitting.files import fit_from_content
from ..formats.files import change_file, checksum, read_text, write_text
from ..formats.fit_file import fit_content, format_json, parse_json
from ..models import get_model
from .keeping import Keeper

FOLDER = "corrections"
CORRECTIONS_VERSION = 1
ACCEPTED, REJECTED, EDITED, UNCHECKED = "accepted", "rejected", "edited", "unchecked"
REVIEW_COLUMNS = ("review", "edited")
TRACK_ENDING, CHECK_ENDING = ".track.json", ".check.json"
_MOST_FRAMES = 2000  # of an edited fit's F0, which then only serves to know the recording again
_TRACK, _CHECK = "pyf0 corrected track", "pyf0 checked fit"


@dataclass(frozen=True)
class Track:
    """Corrected F0. `recording` is its recording's checksum. With `spans`, it holds only those stretches."""

    recording: str
    contour: Contour
    spans: tuple[Span, ...] = ()

    def over(self, other: Contour) -> Contour:
        """This F0, with the other's where this one says nothing."""
        if not self.spans:
            return self.contour
        own, rest = self.contour, other
        is_own, is_rest = index_within(self.spans, own.times) >= 0, index_within(self.spans, rest.times) < 0
        times = np.concatenate([own.times[is_own], rest.times[is_rest]])
        order = np.argsort(times)

        def joined(name: str) -> Any:
            first, second = getattr(own, name), getattr(rest, name)
            if first is None or second is None:
                return None
            return np.concatenate([first[is_own], second[is_rest]])[order]

        return Contour(
            times[order], joined("hz"), other.start, other.end, joined("confidence"), joined("faintness")
        )


@dataclass(frozen=True)
class Check:
    """The fit that the user saw last, and what they made of it. `locked` is the editor's."""

    recording: str
    fit: Fit
    is_edited: bool = False
    verdict: str = ""
    locked: tuple[tuple[str, int], ...] = ()

    @property
    def holds_fit(self) -> bool:
        """Whether later runs must use this fit instead of making one."""
        return self.is_edited or self.verdict == ACCEPTED


def _lightened(fit: Fit) -> Fit:
    """Without the frames that every run computes again, so that a long recording is saved at once."""
    if fit.measured is None or fit.measured.times.size <= _MOST_FRAMES:
        return fit
    some = slice(None, None, fit.measured.times.size // _MOST_FRAMES + 1)
    measured = Contour(fit.measured.times[some], fit.measured.hz[some], fit.start, fit.end)
    parameters = {name: value for name, value in fit.parameters.items() if name != "microprosody"}
    return replace(fit, measured=measured, parameters=FitParameters(parameters))


@contextmanager
def _reading(path: Path, kind: str) -> Iterator[dict[str, Any]]:
    with blaming(path):
        try:
            yield parse_json(read_text(path), kind, CORRECTIONS_VERSION)
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            if isinstance(error, Pyf0Error):
                raise
            raise Pyf0Error(
                f"An entry is missing or of the wrong kind ({error}). Mend it, or delete it to drop the correction."
            ) from None


@dataclass(frozen=True)
class Corrections:
    """Those of one recording. `name` is as in the tables' column `file`."""

    output: Path
    name: str

    @property
    def track_path(self) -> Path:
        return self.output / FOLDER / f"{self.name}{TRACK_ENDING}"

    def check_path(self, model: str) -> Path:
        return self.output / FOLDER / f"{self.name}.{model}{CHECK_ENDING}"

    def stamp(self, model: str) -> list[str]:
        """Changes whenever something does that this model's results depend on."""
        return [checksum(path) for path in (self.track_path, self.check_path(model)) if path.is_file()]

    def track(self) -> Track | None:
        if not self.track_path.is_file():
            return None
        with _reading(self.track_path, _TRACK) as content:
            contour = Contour.of(content["times"], content["hz"], content["start"], content["end"])
            extras: dict[str, Any] = {
                name: np.array(content[name], float).reshape(contour.times.shape)
                for name in ("confidence", "faintness")
                if name in content
            }
            spans = tuple((float(start), float(end)) for start, end in content["spans"])
            return Track(str(content["recording"]), replace(contour, **extras), spans)

    def check(self, model: str) -> Check | None:
        if not self.check_path(model).is_file():
            return None
        with _reading(self.check_path(model), _CHECK) as content:
            if content["verdict"] not in ("", ACCEPTED, REJECTED):
                raise Pyf0Error(
                    f'The verdict is "{content["verdict"]}". Write "{ACCEPTED}", "{REJECTED}" or "".'
                )
            locked = tuple((str(key), int(index)) for key, index in content["locked"])
            fit = fit_from_content(content["fit"], {})
            return Check(str(content["recording"]), fit, bool(content["edited"]), content["verdict"], locked)

    def save_track(self, track: Track) -> None:
        contour = track.contour
        content = {"format": _TRACK, "format_version": CORRECTIONS_VERSION, "pyf0_version": VERSION}
        content |= {"recording": track.recording, "start": contour.start, "end": contour.end}
        content |= {"spans": track.spans, "times": contour.times.tolist()}
        content["hz"] = np.nan_to_num(contour.hz).tolist()
        for name in ("confidence", "faintness"):
            if (values := getattr(contour, name)) is not None:
                content[name] = np.where(np.isnan(values), np.array(None), values).tolist()
        # Not by format_json, which takes longer over a long recording's frames than a key may.
        write_text(self.track_path, json.dumps(content) + "\n")

    def save_check(self, check: Check) -> None:
        fit = without_stale_support(get_model(check.fit.model), check.fit)
        fit = fit if check.verdict == ACCEPTED and not check.is_edited else _lightened(fit)
        content = {"recording": check.recording, "verdict": check.verdict, "edited": check.is_edited}
        content |= {"locked": check.locked, "fit": fit_content(fit)}
        write_text(self.check_path(fit.model), format_json(_CHECK, CORRECTIONS_VERSION, content))


def widened(track: Track, earlier: Track | None) -> Track:
    """A track that was corrected in some stretches must not undo what was corrected in others."""
    if earlier is None or not track.spans:
        return track
    spans = joined_spans((*track.spans, *earlier.spans)) if earlier.spans else ()
    return Track(track.recording, track.over(earlier.contour), spans)


def set_aside(path: Path) -> None:
    """For a correction that is about to be replaced by one that does not build on it."""
    if path.is_file():
        Keeper().set_aside(path)


def drop(path: Path) -> None:
    change_file(path, lambda: path.unlink(missing_ok=True))


def review_cells(verdict: str, edited: Sequence[str]) -> dict[str, str]:
    """What the tables say. `edited` holds "fit", "track", both or neither."""
    return {"review": verdict or (EDITED if edited else UNCHECKED), "edited": " ".join(edited) or "no"}
