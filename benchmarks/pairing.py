"""The section on labels that do not belong to their sound."""

from pathlib import Path

import numpy as np
import parselmouth
from accuracy import Rows

from pyf0.core.options import resolve
from pyf0.core.utterance import Utterance
from pyf0.fitting.inputs import INPUT_OPTIONS, load, read_annotation
from pyf0.fitting.label_checks import mismatch_findings

_SETS = ("english", "mandarin", "tunes", "todi")
_NOISE_DB = 5  # under the speech
_OTHER_LENGTH = 0.05  # s; the baseline flags a TextGrid whose length differs from the sound's by more


def _heard(path: Path, is_noisy: bool) -> Utterance:
    sound = parselmouth.Sound(str(path))
    samples = sound.values[0]
    noise = np.random.default_rng(0).normal(size=samples.size) * samples.std() * 10 ** (-_NOISE_DB / 20)
    source = (samples + is_noisy * noise, sound.sampling_frequency)
    return load(source, False, None, resolve(INPUT_OPTIONS, {})).utterance


def swapped(data: Path) -> Rows:
    """Sounds flagged with their own TextGrid, and with that of the sound next in length; and by length alone."""
    rows = []
    for name in _SETS:
        grids = {
            path: read_annotation(path.with_suffix(".TextGrid"), []) for path in (data / name).glob("*.wav")
        }
        paths = sorted(grids, key=lambda path: (grids[path].end, path))
        if len(paths) < 2:
            continue
        for is_noisy in (False, True):
            utterances = [_heard(path, is_noisy) for path in paths]
            row = {"set": name, "noise": "white" if is_noisy else "none", "files": len(paths)}
            for pairing, owners in (("own", paths), ("swapped", [*paths[1:], paths[-2]])):
                pairs = [(heard, grids[owner]) for heard, owner in zip(utterances, owners, strict=True)]
                row[pairing] = sum(bool(mismatch_findings(u, grid)) for u, grid in pairs)
                row[f"{pairing}_by_length"] = sum(
                    abs(u.contour.end - grid.end) > _OTHER_LENGTH for u, grid in pairs
                )
            rows.append(row)
    return rows
