"""The section on transferring a melody."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
from accuracy import TUNED_ON, Rows
from spoiling import SPOILERS

from pyf0.core.options import pick
from pyf0.core.units import to_semitones
from pyf0.fitting.inputs import INPUT_OPTIONS, Recording, load
from pyf0.praat.mono import Mono
from pyf0.segments.pauses import PAUSES
from pyf0.stimuli.alignment import Alignment, align, edges_of, first_difference, units_of
from pyf0.stimuli.rendering import bridged
from pyf0.stimuli.transfer import TRANSFER_OPTIONS, transfer_melody

_PAIRS = 200
_NEAR = 0.05  # s
_BY_SOUND = {"by_sound": True}

Pair = tuple[Recording, Recording]


def _load(path: Path) -> Recording:
    return load(path, None, None, pick(INPUT_OPTIONS, {}))


def _phones(recording: Recording) -> list:
    return units_of(recording.utterance.tiers_for("--tier").find("phones"), PAUSES.default, None)


def _unseen_pairs(data: Path) -> tuple[list[Pair], list[Pair]]:
    """Pairs of two speakers with the same phones, and pairs with other words."""
    if not (data / "tunes.csv").exists():
        return [], []
    with (data / "tunes.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["speaker"] not in TUNED_ON]
    tokens = [(row, _load(data / f"tunes/{row['file']}.wav")) for row in rows]
    pairs = [(a, b) for a, b in permutations(tokens, 2) if a[0]["speaker"] != b[0]["speaker"]]
    shuffled = [pairs[index] for index in np.random.default_rng(1).permutation(len(pairs))]
    same = [(a, b) for (_, a), (_, b) in shuffled if first_difference(_phones(a), _phones(b)) is None]
    other = [(a, b) for (one, a), (two, b) in shuffled if one["item"] != two["item"]]
    return same[:_PAIRS], other[:_PAIRS]


def _noisy(recording: Recording, random: np.random.Generator) -> Recording:
    assert recording.sound
    rate = recording.sound.sampling_frequency
    samples = SPOILERS["noise-10dB"](recording.sound.samples[:], rate, random)
    return replace(recording, sound=Mono.starting(samples, rate))


def _voiced_times(recording: Recording) -> np.ndarray:
    return recording.utterance.contour.only_voiced().times


def _alignments(source: Recording, target: Recording, noisy: Recording) -> Iterator[tuple[str, Alignment]]:
    yield "by sound", align(source, target, None, _BY_SOUND)
    yield "by sound, source in noise", align(noisy, target, None, _BY_SOUND)
    lengths = [np.array([0, one.utterance.contour.end]) for one in (source, target)]
    yield "linear, whole file", Alignment(lengths[0], lengths[1])
    voicing = [np.r_[0, _voiced_times(one)[[0, -1]], one.utterance.contour.end] for one in (source, target)]
    yield "linear, voiced part", Alignment(voicing[0], voicing[1])


def alignment(data: Path) -> Rows:
    """Distance from the alignment by phones, on unseen speakers: of the boundaries in ms, and of the melody in st."""
    random = np.random.default_rng(1)
    found: dict[str, list[tuple[np.ndarray, float]]] = {}
    for source, target in _unseen_pairs(data)[0]:
        ours, theirs = edges_of(_phones(source)), edges_of(_phones(target))
        is_new = np.r_[True, (np.diff(ours) > 0) | (np.diff(theirs) > 0)]
        times, f0 = _voiced_times(target), source.utterance.contour
        wanted = to_semitones(bridged(f0, align(source, target, "phones").to_source(times)))
        for name, tried in _alignments(source, target, _noisy(source, random)):
            apart = to_semitones(bridged(f0, tried.to_source(times))) - wanted
            found.setdefault(name, []).append(
                (abs(tried.to_target(ours) - theirs)[is_new], abs(apart).mean())
            )
    rows = []
    for name, results in found.items():
        errors = np.concatenate([errors for errors, _ in results])
        melody = np.median([apart for _, apart in results])
        boundaries = {"median_ms": 1000 * np.median(errors), "within_50_ms": np.mean(errors <= _NEAR)}
        rows.append({"alignment": name, "pairs": len(results), **boundaries, "melody_st": melody})
    return rows


def other_words(data: Path) -> Rows:
    """The share of the pairs of two speakers that are said not to sound like the same words."""
    same, other = _unseen_pairs(data)
    # The first ten sentences were looked at in setting the limit.
    men, women = ([_load(p) for p in sorted(data.glob(f"laryngograph/{s}*.wav"))[10:]] for s in ("rl", "sb"))
    sentences = [(man, woman, m == w) for m, man in enumerate(men) for w, woman in enumerate(women)]
    kinds = {
        "tunes, same words": same,
        "tunes, other words": other,
        "sentences, same words": [(man, woman) for man, woman, is_same in sentences if is_same],
        "sentences, other words": [(man, woman) for man, woman, is_same in sentences if not is_same],
    }
    warned = {
        name: [bool(align(*pair, None, _BY_SOUND).notes) for pair in pairs] for name, pairs in kinds.items()
    }
    return [
        {"kind": name, "pairs": len(said), "warned": np.mean(said)} for name, said in warned.items() if said
    ]


def realised(data: Path) -> Rows:
    """Semitones between a transfer's PitchTier and its sound, tracked by Praat's own To Pitch."""
    pairs, rows = _unseen_pairs(data)[0][:100], []
    ways = {"tier": {}, "sound": _BY_SOUND, "tier, durations": {"durations": True}}
    for name, options in (
        (ways | {"sound, durations": _BY_SOUND | {"durations": True}}).items() if pairs else ()
    ):
        medians, warned = [], []
        for pair in pairs:
            stimulus = transfer_melody(*pair, pick(TRANSFER_OPTIONS, options)).stimulus
            pitch = stimulus.sound.to_pitch(0.01, 60, 900)
            hz = pitch.selected_array["frequency"]
            apart = to_semitones(hz[hz > 0]) - to_semitones(stimulus.intended.at(pitch.xs()[hz > 0]))
            medians.append(np.nanmedian(abs(apart)))
            warned.append(bool(stimulus.notes))
        missed = np.array(medians) > 0.2
        counts = {"over_0.2": int(missed.sum()), "of_those_warned": int((missed & warned).sum())}
        rows.append({"by": name, "pairs": len(pairs), "median_st": np.median(medians), **counts})
    return rows
