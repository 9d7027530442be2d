"""An edit keeps what it does not touch, and still gives what marking afresh gives."""

from dataclasses import replace

import pytest
from support import SPEECH

import pyf0
from pyf0.annotation import targets
from pyf0.annotation.editing import ToneWork
from pyf0.core.options import resolve
from pyf0.fitting.inputs import INPUT_OPTIONS, load

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")]


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    out, sound = tmp_path_factory.mktemp("tones"), SPEECH / "cold_hearted.wav"
    pyf0.annotate(sound, out, language="en", jobs=1)
    recording = load(sound, out / "cold_hearted.tones.TextGrid", None, resolve(INPUT_OPTIONS, {}))
    return ToneWork.in_tiers(recording.utterance)


def test_edits_give_what_marking_afresh_gives(work):
    track = work.heard.reading.contour
    accent = next(at for at, tone in enumerate(work.tones) if tone.kind == "accent")
    edits = [
        lambda work: work.relabelled(accent, "L*+H"),
        lambda work: work.with_track(replace(track, hz=track.hz * (1 + track.times / 4))),
        lambda work: work.relabelled(accent, ""),
        lambda work: work.added("endtone", 1, "H-H%")[0],
    ]
    for edit in edits:
        before, work = work, edit(work)
        fresh = ToneWork.of(work.heard, work.checked, None, work.settings)
        assert work.targets != before.targets
        assert (work.tones, work.targets, work.marked.rows) == (fresh.tones, fresh.targets, fresh.marked.rows)


def test_only_the_targets_near_a_changed_tone_are_sought_again(work, monkeypatch):
    sought, seek = [], targets._targets_of
    monkeypatch.setattr(targets, "_targets_of", lambda *given: sought.append(given) or seek(*given))
    work.relabelled(0, "L*")
    assert 0 < len(sought) <= 2 < len(work.tones)
