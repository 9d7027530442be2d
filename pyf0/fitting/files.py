"""Saving a fit in any of its formats, and opening fit files, edited tiers and other programs' files."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.arguments import (
    FilePath,
    TextGridSource,
)
from ..core.errors import Pyf0Error, UsageError, blaming, suggest, warn
from ..core.fit import Fit
from ..core.model import Model
from ..core.options import Settings
from ..core.results import BaseResult
from ..core.shapes import FitParameters
from ..core.spelling import spelt
from ..core.support import without_stale_support
from ..core.tiers import Annotation, fold
from ..formats import fit_file, grid_objects, momel_files, pac, praat_text
from ..formats.f0.fixed_layouts import format_hz
from ..formats.files import read_text, write_text
from ..formats.tables import write_table
from ..models import all_models, get_model
from .changed_fits import rescored
from .fits import make_fit
from .inputs import as_path, name_of, read_annotation
from .objects import melody_of, points_of, tiers_of

_MODELS_OF_FORMAT = {
    ".pac": ("fujisaki", "fujisaki-tone"),
    ".momel": ("momel", "intsint"),
    ".intsint": ("intsint",),
    ".microprosody.tsv": ("momel", "intsint"),
}


def check_format(ending: str, model: str) -> None:
    models = _MODELS_OF_FORMAT.get(ending.lower(), (model,))
    if model not in models:
        raise UsageError(
            f"A {ending} file holds {' or '.join(models)} fits, not {model}. Use the .json file."
        )


def _momel(fit: Fit) -> str:
    targets = fit.parameters["targets"]
    return momel_files.format_momel({"targets": [t | {"hz": t.get("target_hz", t["hz"])} for t in targets]})


def _measured_hz(result: BaseResult) -> str:
    melody = melody_of(result)
    measured = melody.measured if isinstance(melody, Fit) else melody
    if measured is None:
        raise UsageError("A .hz file holds measured F0, and this fit has none. Save it as a PitchTier.")
    return format_hz(measured)


def _fit_file(fit: Fit) -> str:
    try:
        return fit_file.format_fit(without_stale_support(get_model(fit.model), fit))
    except TypeError as error:
        raise UsageError(
            f"A parameter cannot be saved ({error}). Give plain numbers, texts and lists."
        ) from None


# The formats of any result with one contour, and those that only a fit has. Longer endings come first.
_CONTOUR_FORMATS: dict[str, Callable[[BaseResult], str]] = {
    ".targets.pitchtier": lambda result: praat_text.format_pitch_tier(points_of(result, targets=True)),
    ".pitchtier": lambda result: praat_text.format_pitch_tier(points_of(result)),
    ".textgrid": lambda result: praat_text.format_textgrid(tiers_of(result)),
    ".eaf": lambda result: grid_objects.format_eaf(tiers_of(result)),
    ".hz": _measured_hz,
}
_FIT_FORMATS: dict[str, Callable[[Fit], str]] = {
    ".json": _fit_file,
    ".pac": pac.format_pac,
    ".momel": _momel,
    ".intsint": lambda fit: momel_files.format_intsint(fit.parameters),
}
_ENDINGS = [*_FIT_FORMATS, *_CONTOUR_FORMATS, ".microprosody.tsv", ".tsv"]


def microprosody_rows(fit: Fit) -> list[dict[str, float]]:
    if "microprosody" not in fit.parameters:
        raise UsageError("This fit holds no microprosodic profile. Fit momel to a sound or an F0 track.")
    profile = fit.parameters["microprosody"]
    return [
        {"time": time, "ratio": ratio} for time, ratio in zip(profile["times"], profile["ratio"], strict=True)
    ]


def save_fit(fit: BaseResult, path: FilePath) -> None:
    """Write a fit or another result in the format that the name's ending says.

    Parameters
    ----------
    fit
        A fit. Any other result can be saved as `.tsv`, and a track also as `.PitchTier`, `.TextGrid` or `.hz`.
    path
        `.json` holds all of it. The others are `.PitchTier`, `.targets.PitchTier`, `.TextGrid`, `.eaf`,
        `.tsv`, `.microprosody.tsv`, `.PAC`, `.momel`, `.intsint` and `.hz` (the measured F0).

    Examples
    --------
    >>> fit = pyf0.fit("momel", "examples/speech/cold_hearted.wav")
    >>> pyf0.save_fit(fit, "out/momel.json")
    >>> pyf0.save_fit(fit, "out/momel.PitchTier")
    """
    path, melody = Path(path), fit._melody()
    with blaming(path):
        ending = next((ending for ending in _ENDINGS if path.name.lower().endswith(ending)), None)
        if ending is None:
            raise UsageError(f"This ending names no format. {suggest(path.suffix, _ENDINGS)}")
        if isinstance(melody, Fit):
            # What `load_fit` would refuse is never written.
            make_fit(melody.model, melody.parameters, start=melody.start, end=melody.end)
        if ending == ".tsv":
            write_table(path, fit._rows())
        elif ending in _CONTOUR_FORMATS:
            write_text(path, _CONTOUR_FORMATS[ending](fit))
        elif not isinstance(melody, Fit):
            others = ".tsv" if melody is None else ".PitchTier, .TextGrid or .tsv"
            raise UsageError(
                f"A {ending} file holds one fit, and this is a {type(fit).__name__}. Save it as {others}."
            )
        elif ending == ".microprosody.tsv":
            write_table(path, microprosody_rows(melody))
        else:
            check_format(ending, melody.model)
            write_text(path, _FIT_FORMATS[ending](melody))


def model_in(annotation: Annotation) -> Model:
    """Return the model whose tiers come last in the annotation."""
    names = [fold(tier.name) for tier in annotation.tiers]

    def place(model: Model) -> int:
        own = model.globals_tier if model.globals_tier in names else fold(model.layouts[0].tier)
        return names.index(own) + len(names) * (own == model.globals_tier or model.name == "intsint")

    present = [model for model in all_models() if model.is_in(annotation)]
    if not present:
        raise Pyf0Error(
            f"No tier holds a pyf0 model; the tiers are: {annotation.listing()}. Give the TextGrid of a fit, or one "
            "with a Momel or Intsint tier."
        )
    return max(present, key=place)


def _checked_overrides(model: Model, overrides: Settings) -> dict[str, Any]:
    names = [field.name for field in model.globals]
    for name in overrides:
        if name not in names:
            raise UsageError(f'A {model.name} fit has no global value "{name}". {suggest(name, names)}')
    return dict(overrides)


def fit_from_tiers(annotation: Annotation, model: str | None, overrides: Settings) -> Fit:
    chosen = get_model(model) if model else model_in(annotation)
    parameters = chosen.from_tiers(annotation, _checked_overrides(chosen, overrides))
    return replace(
        make_fit(chosen.name, parameters, start=annotation.start, end=annotation.end), annotation=annotation
    )


def fit_from_content(content: dict[str, Any], overrides: Settings) -> Fit:
    try:
        model = get_model(content["model"])
        parameters = content["parameters"] | _checked_overrides(model, overrides)
        bare = make_fit(model.name, parameters, start=content.get("start"), end=content.get("end"))
        fit = fit_file.completed(bare, content)
        fit = without_stale_support(model, replace(fit, parameters=FitParameters(model.check(parameters))))
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise Pyf0Error(
            f"An entry is missing or of the wrong kind ({error}). Mend it, or fit again."
        ) from None
    return fit


def read_fit_file(path: Path, overrides: Settings) -> Fit:
    """Return the fit in a .json file. Its error is computed again, since the file may have been edited."""
    return rescored(fit_from_content(fit_file.parse_fit(read_text(path)), overrides))


def _foreign_fit(path: Path, overrides: Settings, notes: list[str]) -> Fit:
    text, suffix, end = read_text(path), path.suffix.lower(), None
    if suffix == ".pac":
        model, (parameters, end) = "fujisaki", pac.parse_pac(text)
    elif suffix == ".intsint":
        model, parameters = "intsint", momel_files.parse_intsint(text, notes)
    else:
        points = momel_files.parse_momel(text, notes)
        model = "momel"
        parameters = {
            "targets": [
                {"time": t, "hz": v} for t, v in zip(points.times.tolist(), points.hz.tolist(), strict=True)
            ]
        }
    return make_fit(model, parameters | _checked_overrides(get_model(model), overrides), end=end)


def open_fit(
    source: TextGridSource, model: str | None, overrides: Settings, encoding: str | None, notes: list[str]
) -> Fit:
    path = as_path(source)
    suffix = path.suffix.lower() if path else ""
    if suffix in (".json", ".pac", ".momel", ".intsint"):
        given = [spelt(name) for name, value in (("model", model), ("encoding", encoding)) if value]
        notes += [f"{option} had no effect on a {suffix} file; it is for TextGrids." for option in given]
    with blaming(path or name_of(source)):
        if path and suffix == ".json":
            return read_fit_file(path, overrides)
        if path and suffix in (".pac", ".momel", ".intsint"):
            fit = _foreign_fit(path, overrides, notes)
        else:
            fit = fit_from_tiers(read_annotation(source, notes, encoding), model, overrides)
    name = name_of(source).removesuffix(f".{fit.model}").removesuffix("_" + fit.model.replace("-", "_"))
    return replace(fit, name=name.removesuffix(f"_{fit.model}"), source=str(path or "TextGrid"))


def load_fit(
    source: TextGridSource, *, model: str | None = None, encoding: str | None = None, **values: float | str
) -> Fit:
    """Open a fit, from its file or from its (edited) tiers.

    Parameters
    ----------
    source
        A `.json` fit file, a fit's TextGrid as a path or object, or a `.PAC`, `.momel` or `.intsint` file.
    model
        Which of several models in one TextGrid; the last by default.
    encoding
        The code page of a TextGrid that is not Unicode, such as "cp1251".
    **values
        Global values to replace, such as INTSINT's `key` (Hz) and `range` (octaves).

    Returns
    -------
    Fit
        Only a `.json` file brings the measured F0 and the errors with it.

    Examples
    --------
    >>> fit = pyf0.fit("intsint", "examples/speech/cold_hearted.wav")
    >>> pyf0.save_fit(fit, "out/tones.TextGrid")
    >>> pyf0.load_fit("out/tones.TextGrid", key=120).parameters["key"]
    120.0
    """
    notes: list[str] = []
    fit = open_fit(source, model, values, encoding, notes)
    warn(notes, name_of(source))
    return fit
