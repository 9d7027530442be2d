"""Constants that several selected recordings share, as the option `speakers` gives them to the files of a folder."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..core.errors import Pyf0Error, UsageError
from ..core.model import Model
from ..core.options import Settings
from ..core.spelling import spelt
from ..corpus.speakers import EVERYONE, Speaker, assign, check_choice, estimate, excerpts, sample
from ..fitting.inputs import Recording
from ..formats.tables import format_columns
from .declaration import Call
from .result import Result
from .selection import Group


def _is_tracked(group: Group) -> bool:
    return group.sound is not None and group.pitch is None


@dataclass(frozen=True)
class SelectedSpeakers:
    """The selected recordings' speakers, by the recordings' names. There are none without `speakers`."""

    settings: Settings
    with_grid: bool
    speakers: dict[str, Speaker]

    def load(self, group: Group) -> tuple[Recording, Settings]:
        """The recording, and the settings with its speaker's constants."""
        speaker = self.speakers.get(group.name)
        if speaker is None:
            return group.load(self.settings, self.with_grid), self.settings
        settings = speaker.applied(self.settings, _is_tracked(group))
        return speaker.noted(group.load(settings, self.with_grid)), settings


def _given(call: Call, model: Model | None, settings: Settings) -> list[str]:
    """A form sends all its fields, so one that was left at its default does not count as the user's choice."""
    options = model.options if model else ()
    return [
        option.name
        for option in options
        if option.name in call.typed or settings[option.name] != option.default
    ]


def _speaker(
    name: str, groups: Sequence[Group], model: Model | None, settings: Settings, given: list[str]
) -> Speaker:
    places, files = sample([group.name for group in groups]), []
    for place in places:
        try:
            recording = groups[place].load(settings, with_grid=model is not None)
            files.append(excerpts(recording.utterance, len(places), settings["within"]))
        except Pyf0Error:
            continue  # its own fit will say why
    return estimate(name, files, model, settings, given)


def find_speakers(call: Call, result: Result, model: Model | None, settings: Settings) -> SelectedSpeakers:
    """Estimate the constants, if they are asked for, and add their Table to the result."""
    selection = SelectedSpeakers(settings, model is not None, {})
    check_choice(settings)
    if settings["speakers"] is None:
        return selection
    if settings["speakers"] == "folder":
        raise UsageError(
            f"Selected objects lie in no folder. Give {spelt('speakers', 'one')}, prefix or a pattern."
        )
    assert call.selection is not None
    groups = call.selection.groups()
    names = assign(
        [group.name for group in groups],
        settings["speakers"],
        encoding=settings["encoding"],
        conditions=settings["conditions"],
    )
    rows = []
    for name in sorted(set(names)):
        own = [group for group, its_name in zip(groups, names, strict=True) if its_name == name]
        speaker = _speaker(name or EVERYONE, own, model, settings, _given(call, model, settings))
        selection.speakers.update({group.name: speaker for group in own})
        rows.append(speaker.row(len(own), any(map(_is_tracked, own))))
    result.add_table(f"{model.name if model else 'pitch'}_speakers", rows)
    values = [{key: value for key, value in row.items() if key not in ("notes", "error")} for row in rows]
    result.tell(format_columns(values).splitlines())
    return selection
