"""What the user has corrected or judged, kept in the output folder's `corrections`.

A track belongs to a recording, and serves every model. A fit and a verdict belong to a recording and a model, and
a verdict that was given without a fit to the recording alone. A recording is its content and channel: the names
of these files are only labels.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error, blaming
from ..core.findings import Span, joined_spans
from ..core.fit import Fit
from ..core.hand_work import HandWork
from ..core.labels import Row
from ..core.shapes import FitParameters
from ..core.support import without_stale_support
from ..core.tiers import index_within
from ..core.version import VERSION
from ..fitting.files import fit_from_content
from ..formats.files import read_text, write_text
from ..formats.fit_file import fit_content, format_json, parse_json
from ..models import get_model
from .record import Record

FOLDER = "corrections"
CORRECTIONS_VERSION = 2
VERDICT_VERSION = 1
RECORDING = "recording"  # in the place of a model, for a verdict that was given without a fit
ACCEPTED, REJECTED, EDITED, UNCHECKED = "accepted", "rejected", "edited", "unchecked"
REVIEW_COLUMNS = ("review", "edited")
UNKNOWN_CHANNEL = -1  # version 1 gave a track none
_MOST_FRAMES = 2000  # of an edited fit's F0, which then only serves to know the recording again
_MELODY_FRAMES = 200  # of a judged recording's F0, enough to tell it from another take
_TRACK, _CHECK, _VERDICT = "pyf0 corrected track", "pyf0 checked fit", "pyf0 checked recording"
_FILE_NAME = re.compile(r"(?P<name>.+)\.(track|(?P<model>[^.]+)\.check)(?P<kept>\.kept-\d+)?\.json")


class Identity(NamedTuple):
    """A recording's checksum and channel, with the `name` and the path (`source`) that it had when corrected."""

    recording: str
    channel: int | None
    name: str
    source: str = ""

    @classmethod
    def stored_in(cls, content: Row) -> Identity:
        """Return whose corrected labels or tones these are."""
        channel = None if content["channel"] is None else int(content["channel"])
        return cls(str(content["recording"]), channel, str(content["name"]))

    def content(self) -> Row:
        return {"recording": self.recording, "channel": self.channel, "name": self.name}


@dataclass(frozen=True)
class CorrectedTrack:
    """Corrected F0. With `spans`, it holds only those stretches."""

    contour: Contour
    spans: tuple[Span, ...] = ()

    def over(self, other: Contour) -> Contour:
        """Return this F0, with the other's where this one says nothing."""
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

        weights = joined("confidence"), joined("faintness")
        by_hand = rest.by_hand.without(self.spans).adding(own.by_hand)
        return Contour(times[order], joined("hz"), other.start, other.end, *weights, own.is_foreign, by_hand)

    def adding(self, earlier: CorrectedTrack | None) -> CorrectedTrack:
        """Return this track with what an earlier one corrected in other stretches."""
        if earlier is None or not self.spans:
            return self
        spans = joined_spans((*self.spans, *earlier.spans)) if earlier.spans else ()
        return CorrectedTrack(self.over(earlier.contour), spans)


@dataclass(frozen=True)
class Check:
    """The fit that the user saw last, and what they made of it. `locked` is the editor's.

    It `is_behind` if it was fitted before its track was last corrected. None means that this is not known.
    """

    fit: Fit
    is_edited: bool = False
    verdict: str = ""
    locked: tuple[tuple[str, int], ...] = ()
    is_behind: bool | None = False

    @property
    def is_chosen(self) -> bool:
        """Whether later runs keep to this fit and its settings, whatever their own."""
        return self.is_edited or self.verdict == ACCEPTED


@dataclass(frozen=True)
class Correction:
    """A stored track (with no `model`), check or verdict on the RECORDING, not yet read.

    An edit that is still in an output TextGrid is `unsaved`. It `is_exact` for a job whose file has its checksum.
    """

    path: Path
    checksum: str
    model: str
    of: Identity
    unsaved: Check | None = None
    is_exact: bool = False

    def track(self) -> CorrectedTrack:
        with reading_correction(self.path, _TRACK) as content:
            contour = Contour.of(content["times"], content["hz"], content["start"], content["end"])
            extras: dict[str, Any] = {
                name: np.array(content[name], float).reshape(contour.times.shape)
                for name in ("confidence", "faintness")
                if name in content
            }
            extras["by_hand"] = HandWork.of(content)
            spans = tuple((float(start), float(end)) for start, end in content["spans"])
            return CorrectedTrack(replace(contour, **extras, is_foreign=bool(content.get("foreign"))), spans)

    def check(self) -> Check:
        if self.unsaved:
            return self.unsaved
        with reading_correction(self.path, _CHECK) as content:
            verdict = _verdict_in(content)
            locked = tuple((str(key), int(index)) for key, index in content["locked"])
            fit = fit_from_content(content["fit"], {})
            return Check(fit, bool(content["edited"]), verdict, locked, content.get("behind_track"))

    def verdict(self) -> str:
        if self.unsaved:
            return self.unsaved.verdict
        with _reading(self.path, self.model) as content:
            return _verdict_in(content)

    def melody(self) -> Contour:
        """Return the frames by which a judged recording is known again."""
        with _reading(self.path, RECORDING) as content:
            return Contour.of(content["times"], content["hz"], content["start"], content["end"])


def _verdict_in(content: dict[str, Any]) -> str:
    verdict = content["verdict"]
    if verdict not in ("", ACCEPTED, REJECTED):
        raise Pyf0Error(f'The verdict is "{verdict}". Write "{ACCEPTED}", "{REJECTED}" or "".')
    return str(verdict)


def _reading(path: Path, model: str) -> AbstractContextManager[dict[str, Any]]:
    if model == RECORDING:
        return reading_correction(path, _VERDICT, VERDICT_VERSION)
    return reading_correction(path, _CHECK if model else _TRACK)


@contextmanager
def reading_correction(path: Path, kind: str, version: int = CORRECTIONS_VERSION) -> Iterator[dict[str, Any]]:
    with blaming(path):
        try:
            yield parse_json(read_text(path), kind, version)
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
            raise Pyf0Error(
                f"An entry is missing or of the wrong kind ({error}). Mend it, or delete it to drop the correction."
            ) from None


def _fitted_channel(record: Record, name: str, recording: str) -> int | None:
    """Return the channel of the folder's fits of a recording, which a track of version 1 was corrected on."""
    results = (record["results"].get(f"{label}/{name}") for label in record["plans"])
    made_from = [result["made_from"] for result in results if result]
    channels = {each["channel"] for each in made_from if each["recording"] == recording}
    return channels.pop() if len(channels) == 1 else UNKNOWN_CHANNEL


def _identity_in(path: Path, name: str, model: str, record: Record) -> Identity:
    """Return whose a correction is. An unreadable one goes by its name, so that its row gives the cause."""
    with suppress(Pyf0Error), _reading(path, model) as content:
        recording = str(content["recording"])
        if "channel" in content:
            channel = content["channel"]
        elif model:
            channel = content["fit"].get("settings", {}).get("channel")
        else:
            channel = _fitted_channel(record, name, recording)
        channel = None if channel is None else int(channel)
        return Identity(recording, channel, str(content.get("name", "")), str(content.get("source", "")))
    return Identity("", UNKNOWN_CHANNEL, "")


def stored_corrections(record: Record) -> list[Correction]:
    """Return all the corrections of a folder. The record learns whose they are, so each is read only once."""
    root, known = record.folder / FOLDER, record["corrections"]
    found: dict[Path, Correction] = {}
    for path in sorted(root.rglob("*.json"), key=lambda path: (".kept-" in path.name, path)):
        parts = _FILE_NAME.fullmatch(path.relative_to(root).as_posix())
        if parts is None or path.name.startswith("."):
            continue
        checksum, model = record.checksum(path), parts["model"] or ""
        if checksum not in known:
            record.learn("corrections", checksum, _identity_in(path, parts["name"], model, record))
        whose = Identity(*known[checksum])
        # 0.2 set a correction aside when it was replaced, by a newer edit or by that of a new take.
        newer = found.get(path.with_name(path.name.replace(parts["kept"] or "", "")))
        if not parts["kept"] or (newer and newer.of.recording != whose.recording):
            found[path] = Correction(path, checksum, model, whose._replace(name=whose.name or parts["name"]))
    return list(found.values())


def paths_ending(output: Path, ending: str) -> list[Path]:
    """Return a folder's corrections of one kind, without hidden files."""
    return sorted((output / FOLDER).rglob(f"[!.]*{ending}"))


def numbered_paths(output: Path, name: str, ending: str) -> Iterator[Path]:
    """Yield, without end, the paths that the corrections of recordings of one name may have."""
    for number in count(1):
        yield output / FOLDER / f"{name if number == 1 else f'{name}~{number}'}{ending}"


def free_path(output: Path, name: str, model: str = "", ending: str = ".track.json") -> Path:
    """Return where a new correction goes. Another recording of the same name may have one already."""
    ending = f".{model}.check.json" if model else ending
    return next(path for path in numbered_paths(output, name, ending) if not path.exists())


def save_track(path: Path, whose: Identity, track: CorrectedTrack) -> None:
    contour = track.contour
    content = {"format": _TRACK, "format_version": CORRECTIONS_VERSION, "pyf0_version": VERSION}
    content |= whose._asdict() | {"start": contour.start, "end": contour.end, "spans": track.spans}
    content |= {"times": contour.times.tolist(), "hz": np.nan_to_num(contour.hz).tolist()}
    for name in ("confidence", "faintness"):
        if (values := getattr(contour, name)) is not None:
            content[name] = np.where(np.isnan(values), np.array(None), values).tolist()
    if contour.is_foreign:
        content["foreign"] = True
    # Not by format_json, which takes longer over a long recording's frames than a key may.
    write_text(path, json.dumps(content | contour.by_hand.content) + "\n")


def save_check(path: Path, whose: Identity, check: Check) -> None:
    fit = without_stale_support(get_model(check.fit.model), check.fit)
    fit = fit if check.verdict == ACCEPTED and not check.is_edited else _lightened(fit)
    content = whose._asdict() | {"verdict": check.verdict, "edited": check.is_edited}
    content |= {"behind_track": check.is_behind, "locked": check.locked, "fit": fit_content(fit)}
    write_text(path, format_json(_CHECK, CORRECTIONS_VERSION, content))


def save_verdict(path: Path, whose: Identity, verdict: str, track: Contour) -> None:
    voiced = track.only_voiced()
    some = slice(None, None, voiced.times.size // _MELODY_FRAMES + 1)
    content = whose._asdict() | {"verdict": verdict, "start": track.start, "end": track.end}
    content |= {"times": voiced.times[some].round(4).tolist(), "hz": voiced.hz[some].round(2).tolist()}
    write_text(path, format_json(_VERDICT, VERDICT_VERSION, content))


def _lightened(fit: Fit) -> Fit:
    """Drop the frames that every run computes again, so that a long recording is saved at once."""
    if fit.measured is None or fit.measured.times.size <= _MOST_FRAMES:
        return fit
    some = slice(None, None, fit.measured.times.size // _MOST_FRAMES + 1)
    measured = Contour(fit.measured.times[some], fit.measured.hz[some], fit.start, fit.end)
    parameters = {name: value for name, value in fit.parameters.items() if name != "microprosody"}
    return replace(fit, measured=measured, parameters=FitParameters(parameters))


def review_cells(verdict: str, edited: Sequence[str]) -> dict[str, str]:
    """Return what the tables say. `edited` holds "fit", "track", both or neither."""
    return {"review": verdict or (EDITED if edited else UNCHECKED), "edited": " ".join(edited) or "no"}


def corrections_sentence(rows: Iterable[Row], n_checked_tones: int = 0) -> str:
    """Count the corrections and verdicts in the rows of a summary, in which a file may have several."""
    reviews = {
        row["file"]: [row.get("review"), *str(row.get("edited")).split(), f"labels {row.get('alignment')}"]
        for row in rows
    }
    kinds = {"track": "corrected track(s)", "fit": "edited fit(s)", ACCEPTED: ACCEPTED, REJECTED: REJECTED}
    kinds |= {f"labels {EDITED}": "corrected alignment(s)", f"labels {ACCEPTED}": "accepted alignment(s)"}
    counts = {words: sum(kind in own for own in reviews.values()) for kind, words in kinds.items()}
    if n_checked_tones:
        counts["recording(s) with corrected or accepted tones"] = n_checked_tones
    if not any(counts.values()):
        return "No corrections or verdicts were used."
    return f"Corrections and verdicts used: {', '.join(f'{n} {words}' for words, n in counts.items())}."
