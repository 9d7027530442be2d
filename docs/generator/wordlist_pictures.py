"""The pictures of the guide's study of tones, taken while its steps are clicked. screenshots.py calls this."""

import shutil
from pathlib import Path

from praat_gui import Screen
from wordlist_walk import EDITOR, WordlistWalk

import pyf0

_CREAKY = 10  # third tones in which creak is found; the editor shows them first


def _figure(recordings: Path, results: Path, path: Path, scale: str) -> None:
    """Save the figure that Compare conditions has just drawn, a page wide."""
    pyf0.summarize(
        recordings,
        results,
        conditions=results / "study.conditions.tsv",
        speakers="speaker",
        tier="file",
        by="tone,speaker",
        creak_f0=False,
        plot_scale=scale,
        plot_format="png",
        plot_width="page",
        plot_dpi=150,
        jobs=1,
    )
    shutil.copy(results / "means.png", path)


def _try_pulses(walk: WordlistWalk, recordings: Path) -> None:
    added = walk.mark_pulses(recordings)
    walk.look(EDITOR, "tones-pulses")
    for label in ("Done", *["Undo"] * added, "Zoom out", "Zoom out"):
        walk.press(label)


def take_pictures(screen: Screen, examples: Path, pictures: Path) -> None:
    walk, recordings = WordlistWalk(screen, pictures), examples / "tones"
    walk.write_examples(examples)
    results = walk.choose_study(recordings)
    walk.compare("tones-compare")
    _figure(recordings, results, pictures / "tones-before.png", "norm")

    walk.open_editor()
    walk.look(EDITOR, "tones-creak")
    for number in range(_CREAKY):
        walk.select_creak()
        if number == 0:
            _try_pulses(walk, recordings)
        walk.press("Bridge")
        if number == 0:
            walk.look(EDITOR, "tones-bridged")
        walk.press("Accept")
    walk.look(EDITOR, "tones-missed")
    walk.press("Reject")
    walk.editor.close()
    walk.compare()
    _figure(recordings, results, pictures / "tones-after.png", "chao")
    walk.make_listening_test()
