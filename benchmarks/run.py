"""Accuracy and speed of every model: run.py [DATA] [--planted FOLDER] [--only SECTION,...].

DATA has the folders that docs/benchmarks.md lists; without it, generated data stand in.
"""

import argparse
import os
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ[variable] = "1"

import accuracy  # noqa: E402
import agreement  # noqa: E402
import aligning  # noqa: E402
import annotating  # noqa: E402
import bands  # noqa: E402
import channels  # noqa: E402
import clusters  # noqa: E402
import comparing  # noqa: E402
import continua  # noqa: E402
import cores  # noqa: E402
import creak  # noqa: E402
import doubt  # noqa: E402
import editor  # noqa: E402
import firmness  # noqa: E402
import generated  # noqa: E402
import given_tracks  # noqa: E402
import hiatus  # noqa: E402
import joined  # noqa: E402
import length  # noqa: E402
import melody  # noqa: E402
import pairing  # noqa: E402
import planted  # noqa: E402
import resynthesis  # noqa: E402
import scaling  # noqa: E402
import shifts  # noqa: E402
import speakers  # noqa: E402
import speed  # noqa: E402
import stretches  # noqa: E402
import syllables  # noqa: E402
import thousands  # noqa: E402
import tracking  # noqa: E402
import transferring  # noqa: E402
import tunes  # noqa: E402
import unmeasured  # noqa: E402

from pyf0.formats.tables import format_columns  # noqa: E402

SECTIONS: dict[str, Callable[[Path], accuracy.Rows]] = {
    "tracking": tracking.spoilt,
    "detail": tracking.detail,
    "channels": channels.two_speakers,
    "given_tracks": given_tracks.rounded,
    "octaves": melody.octave_repair,
    "glides": melody.glides,
    "creak": creak.found,
    "syllables": syllables.from_sound,
    "aligning": aligning.edges,
    "aligned_results": aligning.end_results,
    "pairing": pairing.swapped,
    "shifts": shifts.flagged,
    "wrong_text": doubt.wrong_texts,
    "text_faults": doubt.faults,
    "long_reading": doubt.long_reading,
    "resynthesis": resynthesis.other_voices,
    "alignment": transferring.alignment,
    "other_words": transferring.other_words,
    "transfer": transferring.realised,
    "continua": continua.realised,
    "joining": joined.joining,
    "refitting": joined.refitting,
    "accuracy": accuracy.models,
    "comparing": comparing.measures,
    "telling": tunes.told_apart,
    "bands": bands.coverage,
    "stretches": stretches.false_findings,
    "clusters": clusters.found_again,
    "hiatus": hiatus.published_scores,
    "unmeasured": unmeasured.wild,
    "planted": accuracy.planted,
    "speakers": speakers.constants,
    "todi": agreement.todi,
    "tunes": agreement.tunes,
    "peers": accuracy.peers,
    "stability": accuracy.stability,
    "coverage": firmness.coverage,
    "firmness": firmness.firmness,
    "learning": accuracy.learning,
    "tracking_cost": tracking.cost,
    "annotating_cost": annotating.cost,
    "speed": speed.fitting,
    "praat": speed.clicks,
    "editor": editor.answers,
    "jobs": speed.jobs,
}
# These take many minutes each, so they run only when named. All but the first two need --corpus.
SLOW_SECTIONS: dict[str, Callable[[Path], accuracy.Rows]] = {
    "scaling": scaling.tenfold,
    "thousands": thousands.study,
    "cores": cores.one_recording,
    "length": length.hour,
    "three_hours": length.three_hours,
    "corpus": speed.corpus,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path)
    parser.add_argument(
        "--planted", type=Path, help="tracks with a NAME.truth.json each (default: planted.py's)"
    )
    parser.add_argument(
        "--corpus", type=Path, help="a large corpus with wav/ and lab/, for the slow sections"
    )
    parser.add_argument(
        "--only", help=f"some of: {', '.join(SECTIONS)} (the default), {', '.join(SLOW_SECTIONS)}"
    )
    parsed = parser.parse_args()
    names = parsed.only.split(",") if parsed.only else list(SECTIONS)
    sections = SECTIONS | SLOW_SECTIONS
    if set(names) - set(sections) or (parsed.data and not parsed.data.is_dir()):
        parser.error(f"DATA must be a folder, and --only some of: {', '.join(sections)}")
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        stand_in = Path(scratch)
        if not parsed.data:
            generated.write(stand_in)
        if {"planted", "speakers", "coverage"} & set(names) and not parsed.planted:
            planted.write(stand_in / "planted")
        folders = {
            "planted": parsed.planted or stand_in / "planted",
            "speakers": parsed.planted or stand_in / "planted",
            "coverage": parsed.planted or stand_in / "planted",
            "cores": parsed.corpus,
            "length": parsed.corpus,
            "three_hours": parsed.corpus,
            "corpus": parsed.corpus,
        }
        for name in names:
            folder = folders.get(name, parsed.data or stand_in)
            rows = sections[name](folder) if folder else []
            print(
                f"\n{name}: {sections[name].__doc__}\n{format_columns(rows) if rows else 'No data for this.'}",
                flush=True,
            )
