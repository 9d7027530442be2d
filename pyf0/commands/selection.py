"""Praat's selected objects: which belong to one recording, and loading them with the F0 that a fit was made with."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..core.aligned import NOT_ALIGNED
from ..core.contour import Contour
from ..core.errors import Pyf0Error, blaming
from ..core.fit import Fit, stretches_tier
from ..core.options import Settings
from ..fitting.auto_alignment import asks_to_align, load_aligned, noted
from ..fitting.earlier_f0 import f0_in, was_made_with
from ..fitting.given_f0 import is_own_contour
from ..fitting.inputs import INPUT_OPTIONS, Recording, load
from ..fitting.origin import Origin, asks_for_tracking, origin_of, plain_name
from ..fitting.text_labels import are_only_text
from ..formats.siblings import annotation_beside
from .result import Result


class Selected(NamedTuple):
    kind: str
    id: int
    name: str
    path: Path  # the copy that Praat saved or, for a LongSound, the user's own file
    channels: int = 1
    file: Path | None = None  # that a sound was read from, if Praat knows it

    @property
    def title(self) -> str:
        return f"{self.kind} {self.name}"


class Group(NamedTuple):
    """The selected objects that belong to one recording."""

    sound: Selected | None
    pitch: Selected | None
    grid: Selected | None
    spares: tuple[Selected, ...] = ()  # F0 objects that are not selected, for a fit that was made with one
    asked: frozenset[str] = frozenset()  # the names of the options that the user gave

    @property
    def first(self) -> Selected:
        return next(item for item in (self.sound, self.pitch, self.grid) if item)

    @property
    def name(self) -> str:
        return self.first.name

    @property
    def grid_path(self) -> Path:
        if self.grid is None:
            raise Pyf0Error("Select the TextGrid too.")
        return self.grid.path

    def edited_name(self, model: str) -> str:
        """Return the name for what is made from this model's tiers in the TextGrid."""
        assert self.grid is not None
        return self.grid.name.removesuffix(object_name("", model)).removesuffix("_edited") + "_edited"

    def check_measured(self, remedy: str) -> None:
        """Refuse selected F0 that a fit made, since a model follows its own contour all too well."""
        if self.pitch and (contour := f0_in(self.pitch.path)) and is_own_contour(contour):
            raise Pyf0Error(f"{self.pitch.title} is the output of a fit, not measured speech. {remedy}")

    def load(self, settings: Settings, with_grid: bool = True) -> Recording:
        needs_grid = with_grid or settings.get("within")
        if needs_grid and self.sound and not self.grid and asks_to_align(settings):
            return self._load_aligned(self.sound, settings)
        return self._load(settings, self.grid.path if self.grid and needs_grid else False)

    def _load_aligned(self, sound: Selected, settings: Settings) -> Recording:
        """Load a sound with the text beside its file aligned, or else with a note on how to get labels."""
        labels = annotation_beside(sound.file) if sound.file else []
        if labels and not are_only_text(labels, settings):
            note = f"{NOT_ALIGNED}it has {labels[0].name}. Open that, and select it too."
        elif sound.file and (
            made := load_aligned(sound.path, sound.file, settings, partial(self._load, settings))
        ):
            return made
        else:
            lacking = f"there is no {sound.file.stem}.txt beside its file" if sound.file else "it has no file"
            note = f"{NOT_ALIGNED}{lacking}. Choose Align text first, and select the new TextGrid too."
        return noted(self._load(settings, False), [note])

    def load_for(self, fit: Fit, settings: Settings) -> Recording:
        """The recording to set beside an existing fit, with the F0 and the stretches that it was made with."""
        earlier = earlier_f0(fit, self, settings)
        if earlier.is_lost:
            earlier = earlier._replace(
                note=f"{earlier.note} The Sound was tracked anew, so the error may differ."
            )
        return self.load_earlier(fit, earlier)

    def load_earlier(self, fit: Fit, earlier: EarlierF0, with_grid: bool = False) -> Recording:
        settings, origin = earlier.settings, origin_of(fit)
        textgrid: Any = self.grid.path if self.grid and (with_grid or settings.get("within")) else False
        if fit.stretches and not with_grid:
            settings, textgrid = {**settings, "within": stretches_tier(fit.model)}, fit.annotation
        recording = earlier.group._load(settings, textgrid, earlier.stored, origin.settings)
        utterance = recording.utterance
        notes = (*utterance.notes, earlier.note) if earlier.note else utterance.notes
        source = origin.given if earlier.stored else utterance.source
        return replace(recording, utterance=replace(utterance, notes=notes, source=source))

    def _load(
        self, settings: Settings, textgrid: Any, f0: Contour | None = None, inherited: Settings | None = None
    ) -> Recording:
        source = self.sound or self.pitch
        if source is None:
            raise Pyf0Error(
                f"TextGrid {self.name} has no Sound, Pitch or PitchTier of the same name. Select one too."
            )
        # In Praat only what is selected counts, also for a LongSound with a Pitch file beside it.
        pitch = self.pitch.path if self.sound and self.pitch else f0 or False
        own = {option.name: settings.get(option.name, option.default) for option in INPUT_OPTIONS}
        recording = load(source.path, textgrid, pitch, own, inherited)
        origin = source if recording.utterance.tracked else self.pitch or source
        return replace(
            recording,
            utterance=replace(recording.utterance, name=self.name, source=f"{origin.kind} {origin.name}"),
        )


class Selection(NamedTuple):
    """All that is selected. The other two are handed on to each Group."""

    objects: tuple[Selected, ...] = ()
    spares: tuple[Selected, ...] = ()
    asked: frozenset[str] = frozenset()

    def groups(self, needed: bool = True) -> list[Group]:
        """Return the recordings. One object of each kind makes one, whatever their names. More are paired by name."""
        kinds = [
            [item for item in self.objects if item.kind in own]
            for own in (("Sound", "LongSound"), ("Pitch", "PitchTier"), ("TextGrid",))
        ]
        if not any(kinds) and needed:
            raise Pyf0Error("Select a Sound, Pitch or PitchTier first, with its TextGrid if you have one.")
        if max(map(len, kinds)) <= 1:
            return [self._group(kinds)]
        groups = []
        for name in dict.fromkeys(item.name for items in kinds for item in items):
            named = [[item for item in items if item.name == name] for items in kinds]
            if max(map(len, named)) > 1:
                raise Pyf0Error(
                    f'Several selected objects of one kind are called "{name}". Rename them, or select one.'
                )
            groups.append(self._group(named))
        return groups

    def _group(self, kinds: list[list[Selected]]) -> Group:
        sound, pitch, grid = (next(iter(items), None) for items in kinds)
        return Group(sound, pitch, grid, self.spares, self.asked)

    def only_group(self, needed: bool = True) -> Group:
        groups = self.groups(needed)
        if len(groups) > 1:
            raise Pyf0Error(
                "This command takes one recording. Select at most one Sound, one F0 object and one TextGrid."
            )
        return groups[0]

    def for_each(self, work: Callable[[Group, Result], None], result: Result) -> Result:
        """Let `work` add to the result for each recording. A bad one adds only its failure."""
        for group in self.groups():
            own = Result()
            try:
                with blaming(group.first.path):
                    work(group, own)
            except Pyf0Error as error:
                own = Result(failures=[str(error)])
            result.extend(own)
        return result


def object_name(recording: str, model: str) -> str:
    return f"{recording}_{model}".replace("-", "_")


class EarlierF0(NamedTuple):
    group: Group  # with the F0 object that was found
    settings: dict[str, Any]
    note: str = ""
    stored: Contour | None = None  # from a fit file
    is_lost: bool = False


def inherited_settings(fit: Fit, group: Group, settings: Settings) -> dict[str, Any]:
    """The settings, with the fit's channel and tracking options where the user gave none."""
    inherited = {name: value for name, value in origin_of(fit).settings.items() if name not in group.asked}
    if group.sound is None or group.sound.channels == 1:
        inherited.pop("channel", None)
    return {**settings, **inherited}


def earlier_f0(fit: Fit, group: Group, settings: Settings) -> EarlierF0:
    """An F0 object that the user selected, or a tracking option that they gave, comes first."""
    origin = origin_of(fit)
    own = inherited_settings(fit, group, settings)
    if group.pitch or asks_for_tracking(group.asked):
        return EarlierF0(group, own)
    if not origin.given:
        is_tracked = group.sound and origin.flags
        return EarlierF0(
            group, own, f"F0 was tracked with {origin.flags}, as in the fit." if is_tracked else ""
        )
    if fit.measured is not None:
        return EarlierF0(group, own, f"F0 is that of {origin.given}, as in the fit.", fit.measured)
    if found := _among_spares(fit, origin, group):
        return EarlierF0(group._replace(pitch=found[0]), own, found[1])
    lost = f"This fit was made with the F0 of {origin.given}, which is not in the Objects window."
    return EarlierF0(group, own, lost, is_lost=True)


def _among_spares(fit: Fit, origin: Origin, group: Group) -> tuple[Selected, str] | None:
    """The same F0 under any name, or else the one object of the same name, which has been corrected further."""
    namesakes = [item for item in group.spares if plain_name(item.title) == origin.given]
    for item in dict.fromkeys([*namesakes, *group.spares]):
        contour = f0_in(item.path)
        if contour is not None and was_made_with(fit, contour, group.sound and group.sound.path):
            return item, f"F0 is that of {item.title}, as in the fit."
    if len(namesakes) == 1:
        return namesakes[0], f"F0 is that of {namesakes[0].title}, which has changed since the fit."
    return None
