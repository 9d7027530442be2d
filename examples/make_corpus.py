"""Write a small synthetic corpus to try training on: make_corpus.py FOLDER [COUNT].

It is not speech. Each file is an F0 track made by the few lines below, with the labels that it was made from.
"""

import sys
from pathlib import Path

import numpy as np
import tgt

ACCENTS = {"H*": 45.0, "L+H*": 70.0, "L*": -25.0}
END_TONES = {"L-L%": -35.0, "L-H%": 25.0}


def write_utterance(stem: Path, random: np.random.Generator) -> None:
    edges = np.round(0.2 + np.cumsum([0, *random.uniform(0.15, 0.28, random.integers(6, 11))]), 3)
    syllables, stress = (tgt.IntervalTier(0, edges[-1] + 0.2, name) for name in ("syllable", "stress"))
    tones = tgt.PointTier(0, edges[-1] + 0.2, "tones")
    times = np.arange(edges[0], edges[-1], 0.01)
    hz = 190 - 15 * times + random.normal(0, 2, times.size)
    for number, (start, end) in enumerate(zip(edges, edges[1:], strict=False)):
        stressed = number % 3 == 1 and end < edges[-1]
        syllables.add_interval(tgt.Interval(start, end, "ma"))
        stress.add_interval(tgt.Interval(start, end, str(int(stressed))))
        if stressed:
            accent, middle = str(random.choice(list(ACCENTS))), (start + end) / 2
            tones.add_point(tgt.Point(middle, accent))
            hz += ACCENTS[accent] * np.exp(-(((times - middle) / 0.12) ** 2))
    end_tone = str(random.choice(list(END_TONES)))
    tones.add_point(tgt.Point(edges[-1], end_tone))
    hz += END_TONES[end_tone] * np.exp((times - edges[-1]) / 0.12)
    grid = tgt.TextGrid()
    grid.add_tiers([syllables, stress, tones])
    tgt.write_to_file(grid, str(stem.with_suffix(".TextGrid")), format="long")
    np.savetxt(
        stem.with_suffix(".csv"),
        np.column_stack([times, hz]),
        "%.3f",
        ",",
        header="time_s,f0_hz",
        comments="",
    )


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    folder, generator = Path(sys.argv[1]), np.random.default_rng(1)
    count = int(sys.argv[2]) if sys.argv[2:] else 40
    folder.mkdir(parents=True, exist_ok=True)
    for index in range(count):
        write_utterance(folder / f"synthetic{index:02}", generator)
    print(f"Wrote {count} synthetic utterances to {folder}")
