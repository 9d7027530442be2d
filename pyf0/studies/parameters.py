"""A model's parameters in a study: where a fit comes from, and which token each of its rows belongs to."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import numpy as np

from ..core.boundary_points import side_of, time_in_owner
from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.labels import Row
from ..core.model import Model
from ..core.options import Settings, pick
from ..core.tiers import IntervalTier
from ..core.tone_tiers import DRAFTS, own_name
from ..core.units import SAME_TIME, to_semitones
from ..core.utterance import Utterance
from ..corpus.apply_corrections import Corrected, chosen_fit, is_same_track
from ..corpus.job import Job
from ..fitting.editing.work import measured_part
from ..fitting.files import load_fit
from ..fitting.fits import fit_utterance
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.objects import user_tiers
from ..models import get_model
from ..segments.syllables import known_syllables
from .study import Token

_PHRASE_LEAD = 1.0  # s; a phrase command comes before its speech, by less than this
NO_FIT = "no_fit"  # a flag
_OF_RECORDING = ("fb_st", "key_st", "range")
_FREQUENCIES = ("hz", "fb", "key")  # averaged in semitones, like the contours


def _still_holds(fit: Fit, utterance: Utterance) -> bool:
    """Return whether a stored fit was made from this F0 and these labels."""
    present = utterance.whole_annotation or utterance.annotation
    now = {tier.name: tier for tier in (present.tiers if present else ())}
    then = {tier.name: tier for tier in user_tiers(fit)}
    has_same_labels = all(now[name] == then[name] for name in now.keys() & then.keys())
    contour = measured_part(fit, utterance.contour) or utterance.contour
    # The tiers that `annotate` adds are no change that the user made to the labels.
    has_more = then.keys() < now.keys() and not any(own_name(name).startswith(DRAFTS) for name in now)
    return has_same_labels and not has_more and is_same_track(fit.measured, contour)


def _stored_fit(path: Path, utterance: Utterance, settings: Settings) -> tuple[Fit, str]:
    """Return the fit in a file or, if its F0 or labels have changed since, a new one with its options."""
    fit = load_fit(path)
    if _still_holds(fit, utterance):
        return fit, f"The parameters are those of {path.name}."
    model = get_model(fit.model)
    own = pick(model.options, fit.settings) | pick(INPUT_OPTIONS, settings)
    why = f"The F0 or labels have changed since {path.name}, so it was fitted again with its options."
    return fit_utterance(model, utterance, own), why


def fit_of(
    model: str, job: Job, utterance: Utterance, corrected: Corrected, settings: Settings
) -> tuple[Fit, str]:
    """Return the fit that the user checked, else the study's stored one, else a new one; and which it is."""
    if checked := chosen_fit(corrected, utterance, {}):
        return checked, "The parameters are those that you checked."
    if model in job.fits and not settings["model_tier"]:
        return _stored_fit(job.fits[model], utterance, settings)
    if settings["fits"] or (model in job.read_like and not settings["model_tier"]):
        # A new fit would be averaged with the others as if it had their options.
        raise Pyf0Error(f"It has no {model} fit among the others. Fit it with the same options.")
    chosen, tier = get_model(model), settings["model_tier"]
    if (
        tier is None
        and chosen.needs == "syllables"
        and not known_syllables(utterance.annotation, {}).intervals
    ):
        tier = settings["token_tier"]
    own = pick((*chosen.options, *INPUT_OPTIONS), {**settings, "tier": tier})
    on_tier = f' on tier "{tier}"' if tier else ""
    return fit_utterance(chosen, utterance, own), f"The model was fitted{on_tier} with its default options."


def _time_names(model: Model) -> list[str]:
    return list(dict.fromkeys(name for layout in model.layouts for name in layout.times))


def placed_rows(fit: Fit) -> list[Row]:
    """Return each command or target, with the time `at` which it is looked for among the tokens."""
    model = get_model(fit.model)
    syllables = model.syllables_of(
        fit.parameters, known_syllables(fit.annotation, fit.settings, fit.measured)
    )
    placed = []
    for row, syllable in zip(model.rows(fit.parameters), syllables, strict=True):
        times = [row[name] for name in _time_names(model) if name in row]
        placed.append({"at": syllable.middle if syllable else fmean(times), "row": row})
    return placed


def rows_of_tokens(
    placed: Sequence[Row], spans: Sequence[tuple[float, float]], units: IntervalTier
) -> list[list[Row]]:
    """Return, for each of these ordered spans of `units`, the commands or targets in it."""
    ends = np.array([end for _, end in spans])
    found: list[list[Row]] = [[] for _ in spans]
    for given in placed:
        side = side_of(given["row"].get("label") or "")
        each: Row = given | {"at": time_in_owner(given["at"], side, units)}
        index = int(np.searchsorted(ends, each["at"] - SAME_TIME))
        lead = _PHRASE_LEAD if each["row"]["kind"] == "phrase_command" else SAME_TIME
        if index < len(spans) and each["at"] >= spans[index][0] - lead:
            found[index].append(each)
    return found


def parameter_rows(token: Token, model_name: str) -> list[Row]:
    """Return the token's rows of parameters.tsv. Times are also given from the start of their interval."""
    model, rows = get_model(model_name), []
    for each in token.parameters:
        row = dict(each["row"])
        index = int(np.searchsorted(token.landmarks[1:-1], each["at"]))
        start = token.parts[index].start
        row |= {f"{name}_in_interval": row[name] - start for name in _time_names(model) if name in row}
        row |= {f"{name}_st": float(to_semitones(row[name])) for name in _FREQUENCIES if name in row}
        if "hz_st" in row:
            row["st"] = row.pop("hz_st")
        rows.append({"interval": index + 1, "model": model_name} | row)
    return rows


def _kind(row: Row, has_intervals: bool) -> str:
    """Return the row's kind for averaging, which keeps apart tones, signs of commands, and intervals."""
    words = [row["kind"]]
    if "time" in row:
        words.append(row.get("tone") or row.get("label"))
    if "aa" in row and (row["kind"] == "tone_command" or row["aa"] < 0):
        words.append("negative" if row["aa"] < 0 else "positive")
    if has_intervals:
        words.append(f"in interval {row['interval']}")
    return " ".join(filter(None, words))


def parameter_values(token: Token, model_name: str) -> dict[tuple[str, str], float]:
    """Return the token's mean of each parameter, by kind and name."""
    if NO_FIT in token.flags:
        return {}
    model, rows = get_model(model_name), parameter_rows(token, model_name)
    fields = [field.name for layout in model.layouts for field in layout.fields if field.required]
    names = [*(name for name in fields if name not in _FREQUENCIES), "st"]
    names += [f"{name}_in_interval" for name in _time_names(model) if name not in model.given]
    values = defaultdict(list)
    for row in rows:
        keys = [(_kind(row, len(token.labels) > 1), name) for name in dict.fromkeys(names)]
        for kind, name in (*keys, *(("recording", name) for name in _OF_RECORDING)):
            if isinstance(row.get(name), (int, float)):
                values[kind, name].append(row[name])
    # A token without a command has no amplitude to average, so how many it has is a result too.
    counts = Counter(row["kind"] for row in rows)
    means = {key: fmean(own) for key, own in values.items()}
    return means | {(layout.kind, "count"): counts[layout.kind] for layout in model.layouts}
