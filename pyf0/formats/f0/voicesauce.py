"""VoiceSauce's text output and its .mat files, with a column for each of its trackers."""

from __future__ import annotations

import io
from dataclasses import replace

import numpy as np

from ...core.errors import Pyf0Error, loading
from .frames import Frames
from .matlab import only_real_matrices
from .source import Source

_TRACKERS = ("strF0", "sF0", "pF0", "shrF0", "oF0", "snackF0", "praatF0", "reaperF0")  # its default first
_MANY_UNVOICED = 0.1  # of the frames; trackers differ by fewer at the edges of a vowel


def _with_best_tracker(table: Frames) -> Frames:
    """Trackers that were not run leave a column without values. STRAIGHT may give F0 in silence too."""
    present = [index for name in _TRACKERS if (index := table.find(name)) is not None]
    voiced_shares = {index: float(np.mean(table.numbers(index) > 0)) for index in present}
    filled = [index for index in present if voiced_shares[index] > 0]
    best = next(iter(filled or present), None)
    stricter = [index for index in filled if voiced_shares[index] < voiced_shares[filled[0]] - _MANY_UNVOICED]
    if not stricter or voiced_shares[filled[0]] < 1 - _MANY_UNVOICED / 2:
        return replace(table, f0=best)
    caution = (
        f"Column {table.name(filled[0])} has F0 nearly everywhere, but {table.name(stricter[0])} finds "
        f"{1 - voiced_shares[stricter[0]]:.0%} of the frames unvoiced. --f0-column chooses another tracker."
    )
    return replace(table, f0=best, caution=caution)


def read(source: Source) -> Frames | None:
    table = source.table
    if table.has("seg_Start") and any(
        heading.endswith(("F0_mean", "F0_means001")) for heading in table.headings
    ):
        raise Pyf0Error(
            "These are VoiceSauce's means over segments. Export its complete output, without sub-segments."
        )
    if not table.has("t_ms") or table.find(*_TRACKERS) is None:
        return None
    frames = _with_best_tracker(table)
    frames = replace(frames, program="VoiceSauce's table", time=table.find("t_ms"), f0_unit="hz")
    return replace(frames, repeats_borders=True)


def read_mat(source: Source) -> Frames | None:
    if not source.head.startswith(b"MATLAB "):
        return None
    with loading():
        from scipy.io import loadmat

    data = source.data
    try:
        saved = loadmat(io.BytesIO(only_real_matrices(data)), variable_names=[*_TRACKERS, "frameshift"])
        tracks = {name: np.ravel(saved[name]).astype(float) for name in _TRACKERS if name in saved}
        step_ms = float(np.ravel(saved.get("frameshift", 1))[0])
    except Exception:  # SciPy raises many kinds for a damaged or newer file
        tracks = {}
    if len({track.size for track in tracks.values()}) != 1 or not step_ms > 0:
        raise Pyf0Error(
            "No F0 tracks of VoiceSauce can be read from this MATLAB file. Save time and F0 as CSV."
        )
    table = Frames(list(tracks), list(tracks.values()), "VoiceSauce's MATLAB file", f0_unit="hz")
    return replace(_with_best_tracker(table), step=step_ms / 1000, step_is_assumed="frameshift" not in saved)
