"""Whether a speaker's Fb, alpha and beta come back from planted tracks, and what that does for the commands."""

import json
import tempfile
from pathlib import Path

import numpy as np
from accuracy import Rows, _matched

import pyf0
from pyf0.formats.praat_text import format_pitch_tier

COUNT = 30
SPEAKERS = ({"fb": 95, "alpha": 2.0, "beta": 28}, {"fb": 160, "alpha": 4.2, "beta": 14})


def _replant(source: Path, constants: dict, folder: Path) -> dict:
    """The same commands, gaps and noise in another voice. Returns the new truth."""
    truth = json.loads(source.with_suffix(".truth.json").read_text())
    track = pyf0.track_pitch(source).only_voiced()
    old, new = (
        pyf0.synthesize(pyf0.make_fit("fujisaki", own), track.times) for own in (truth, truth | constants)
    )
    moved = pyf0.Contour.of(track.times, track.hz * new / old, track.start, track.end)
    (folder / source.name).write_text(format_pitch_tier(moved))
    return truth | constants


def constants(planted: Path) -> Rows:
    """Median constants and percent of phrase commands missed and inserted, with --speakers and file by file."""
    rows: Rows = []
    sources = sorted(planted.glob("*.PitchTier"))[:COUNT]
    for speaker in SPEAKERS if sources else ():
        with tempfile.TemporaryDirectory() as scratch:
            tracks, output = Path(scratch, "tracks"), Path(scratch, "fits")
            tracks.mkdir()
            truths = {source.stem: _replant(source, speaker, tracks) for source in sources}
            for label, how in (("file by file", None), ("--speakers one", "one")):
                pyf0.fit_corpus("fujisaki", tracks, output, jobs=1, speakers=how)
                fits = [pyf0.load_fit(output / f"{name}.fujisaki.json").parameters for name in truths]
                counts = [
                    _matched(truth, fit, "phrase") for truth, fit in zip(truths.values(), fits, strict=True)
                ]
                known, found, both = np.sum(counts, axis=0)
                rows.append(
                    {"planted": " ".join(map(str, speaker.values())), "fitted": label}
                    | {name: np.median([fit[name] for fit in fits]) for name in speaker}
                    | {"missed": 100 - 100 * both / known, "inserted": 100 * (found - both) / known}
                )
    return rows
