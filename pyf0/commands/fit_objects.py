"""A fit as Praat's objects, sounds and drawing, with the options and fields that ask for them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ..core.fit import Fit
from ..core.options import Option, Settings
from ..core.spelling import spelt
from ..core.unused import unmet_notes, unused_notes
from ..fitting.contours import dense_contour
from ..fitting.inputs import INPUT_OPTIONS, Recording
from ..fitting.methods import analysis_of
from ..fitting.objects import full_annotation, parameter_rows, report_lines, target_contour
from ..fitting.resynthesis import Resynthesis, plan_resynthesis
from ..fitting.resynthesis_options import DURATIONS, MICROPROSODY
from ..fitting.voice import voice_of
from ..formats.praat_text import format_pitch_tier, format_textgrid
from ..pictures.sound import Signal
from ..pictures.style import PLOT_STYLE_OPTIONS, plot_style_of
from .forms import field
from .result import Drawing, ForPraat, Result
from .selection import Group, Selected, object_name

# Without a width, a figure fills the Picture window's selection.
_FIGURE_OPTIONS = tuple(
    option.without_default() if option.name == "plot_width" else option
    for option in PLOT_STYLE_OPTIONS
    if option.name not in ("plot_format", "plot_dpi")
)
RESYNTHESIZE = Option("resynthesize", bool, False, "make the Sound with the model's melody")
KEEP_MANIPULATION = Option("keep_manipulation", bool, False, "keep the Manipulation of the resynthesis")
PLAY = Option("play", bool, False, "play the resynthesis, or hum the contour if there is no Sound")
DRAW = Option("plot", bool, False, "draw in the Picture window", label="Draw")
METHODS = Option(
    "methods",
    bool,
    False,
    "write the settings and what to cite in the Info window",
    label="Methods paragraph",
)
TARGET_TIER = Option("target_tier", bool, False, "make a PitchTier of the point targets too")
PRAAT_OPTIONS = (
    RESYNTHESIZE,
    KEEP_MANIPULATION,
    PLAY,
    DRAW,
    METHODS,
    MICROPROSODY,
    TARGET_TIER,
    *_FIGURE_OPTIONS,
)

DRAW_FIELD = field(DRAW, default=True)
RESYNTHESIZE_FIELD = field(RESYNTHESIZE, "Resynthesize (to hear the model)", default=True)
RESULT_FIELDS = (DRAW_FIELD, RESYNTHESIZE_FIELD)
PLAY_FIELD, METHODS_FIELD = field(PLAY, default=True), field(METHODS, "Methods paragraph (for a paper)")
WITHOUT_RECORDING = "without a selected Sound, Pitch or PitchTier"


def channel_of(sound: Selected, settings: Settings) -> int:
    """Return the channel that loading chose; 0 is their mean."""
    from ..praat.sounds import choose_channel, sound_in

    if sound.channels == 1:
        return 0
    return settings.get("channel") or choose_channel(sound_in(sound.path), None)


def drawing_of(fits: Fit | Mapping[str, Fit], recording: Recording | None, settings: Settings) -> Drawing:
    signal = Signal.of(recording.sound) if recording and recording.sound is not None else None
    return Drawing(fits, plot_style_of(settings), signal, fills=not settings.get("plot_width"))


def add_resynthesis(
    result: Result, plan: Resynthesis, sound: int, channel: int, name: str, settings: Settings
) -> None:
    """Have Praat resynthesise the Sound with this id."""
    wishes = {"keep": "resynthesize", "manipulation": "keep_manipulation", "play": "play"}
    details = {key: int(bool(settings.get(option))) for key, option in wishes.items()}
    details |= {"sound": sound, "channel": channel}
    result.objects.append(ForPraat("resynthesis", name, plan.manipulation, details))
    result.remark(f"Warning: {note}" for note in plan.notes)


def hum_of(fit: Fit) -> ForPraat:
    return ForPraat("hum", content=format_pitch_tier(dense_contour(fit)))


def add_sounds(
    result: Result, fits: Mapping[str, Fit], group: Group, recording: Recording | None, settings: Settings
) -> None:
    """Add the resyntheses that the settings ask for. `fits` are keyed by the names that their Sounds get."""
    result.remark(unmet_notes((MICROPROSODY, DURATIONS), settings))
    if not (settings.get("resynthesize") or settings.get("keep_manipulation") or settings.get("play")):
        return
    if group.sound and recording:
        voice, channel = voice_of(recording), channel_of(group.sound, settings)
        extras = settings.get("microprosody", False), settings.get("durations", False)
        for name, fit in fits.items():
            plan = plan_resynthesis(fit, voice, *extras)
            if len(fits) > 1:
                plan = replace(plan, notes=tuple(f"Sound {name}: {note}" for note in plan.notes))
            add_resynthesis(result, plan, group.sound.id, channel, name, settings)
    elif settings.get("play"):
        result.remark(unused_notes((MICROPROSODY, DURATIONS), settings, "on a hum"))
        result.objects += map(hum_of, fits.values())
    else:
        result.remark(["No Sound is selected, so nothing was resynthesised."])


def add_fit(
    result: Result,
    fit: Fit,
    group: Group,
    recording: Recording | None,
    settings: Settings,
    with_tiers: bool = True,
) -> Result:
    """Add a fit's objects, named after the input, and its report."""
    name = object_name(fit.name, fit.model)
    result.add_object(name, format_pitch_tier(dense_contour(fit)))
    if with_tiers:
        result.add_object(name, format_textgrid(full_annotation(fit)))
        result.add_table(name, parameter_rows(fit))
    if settings.get("target_tier"):
        result.add_object(f"{name}_targets", format_pitch_tier(target_contour(fit)))
    result.tell(report_lines(fit))
    if recording:  # an edited or predicted fit knows nothing of the track that it is measured on
        result.remark(note for note in recording.utterance.notes if note not in fit.notes)
    else:
        result.remark(unused_notes(INPUT_OPTIONS, settings, WITHOUT_RECORDING))
    if settings.get("methods") and fit.settings and fit.metrics.n_frames:
        result.analyses.append(analysis_of(fit, fit.name))
    elif settings.get("methods"):
        result.remark([f"{METHODS} had no effect, since nothing here records how it was fitted."])
    add_sounds(result, {name: fit}, group, recording, settings)
    if settings.get("plot"):
        result.drawing = drawing_of(fit, recording, settings)
    else:
        result.remark(unused_notes(_FIGURE_OPTIONS, settings, f"without {spelt('plot')}"))
    return result
