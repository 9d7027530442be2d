"""One file of a corpus while it is checked: opening it with its corrections, and saving each change."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from ..core.errors import Pyf0Error
from ..core.support import without_stale_support
from ..fitting.editing.work import Item, Work, measured_part
from ..fitting.files import open_fit
from ..fitting.fits import measured_against
from ..models import get_model
from .corrected import is_same_speech, is_same_track
from .corrections import Check, Corrections, Track, drop, review_cells, set_aside, widened
from .records import recording_as_fitted


@dataclass
class CheckedFile:
    """`work` and `verdict` are as they were last saved. `outdated` lists corrections of an earlier recording."""

    stored: Corrections
    model: str
    recording: str
    work: Work
    verdict: str
    earlier_track: Track | None
    outdated: list[Path]

    @classmethod
    def open(cls, output: Path, name: str, model: str, source: Path) -> CheckedFile:
        stored, fit = Corrections(output, name), open_fit(output / f"{name}.{model}.json", None, {}, None, [])
        measured, recording = fit.measured, recording_as_fitted(output, name, model, source)
        if measured is None:
            raise Pyf0Error(f"{name}.{model}.json holds no measured F0. Fit the folder again.")
        track, check, outdated = stored.track(), stored.check(model), []
        if track and track.recording != recording and not is_same_speech(track.contour, measured):
            track = None
            outdated.append(stored.track_path)
        if check and check.recording != recording and not is_same_speech(check.fit.measured, measured):
            check = None
            outdated.append(stored.check_path(model))
        # The outputs may be a moment behind the corrections.
        contour = track.over(measured) if track else measured
        if check and check.holds_fit:
            fit = replace(check.fit, annotation=fit.annotation, findings=fit.findings, notes=fit.notes)
        if not is_same_track(fit.measured, measured_part(fit, contour) or contour):
            fit = measured_against(fit, contour)
        fit = without_stale_support(get_model(model), replace(fit, name=name))
        is_same_fit = check is not None and (check.holds_fit or _same_lists(check, fit.parameters))
        work = replace(
            Work.of(fit, contour),
            locked=frozenset(Item(*item) for item in check.locked) if check and is_same_fit else frozenset(),
            fit_edited=bool(check and check.is_edited),
            track_edited=track is not None,
        )
        return cls(stored, model, recording, work, check.verdict if check else "", track, outdated)

    @property
    def review(self) -> str:
        """As the tables will say."""
        edited = ["fit"] * self.work.fit_edited + ["track"] * self.work.track_edited
        return review_cells(self.verdict, edited)["review"]

    def save(self, work: Work, verdict: str) -> None:
        fit = work.require_fit()
        if fit.model != self.model:
            raise Pyf0Error(
                f"Not saved: these tables hold {self.model} fits. Undo, to go back to that model."
            )
        while self.outdated:
            set_aside(self.outdated.pop())
        if work.track is not self.work.track:
            if work.track_edited:
                track = Track(self.recording, work.track, tuple(part[:2] for part in fit.stretches))
                self.stored.save_track(widened(track, self.earlier_track))
            else:  # all undone
                drop(self.stored.track_path)
        if work.fit_edited or work.locked or verdict:
            locked = tuple(sorted(work.locked))
            self.stored.save_check(Check(self.recording, fit, work.fit_edited, verdict, locked))
        else:
            drop(self.stored.check_path(self.model))
        self.work, self.verdict = work, verdict


def _same_lists(check: Check, parameters: dict[str, object]) -> bool:
    """Locks are places in a fit's lists, and mean nothing in a new fit."""
    layouts = get_model(check.fit.model).layouts
    return all(check.fit.parameters[layout.key] == parameters[layout.key] for layout in layouts)
