"""Drafting by rule, on made-up speech whose tones are known because its F0 was drawn from them."""

import shutil

import numpy as np
import pytest
from support import SPEECH, read_table

import pyf0
from pyf0.annotation.function_words import is_function_word
from pyf0.annotation.rules import draft_tones
from pyf0.annotation.speech import ACCENT, AUTOMATIC, LEXICAL, PitchRange, Speech, Tone
from pyf0.annotation.tone_marks import SHIPPED, inventory_for, unknown_marks
from pyf0.core.contour import Contour
from pyf0.core.errors import Pyf0Error
from pyf0.core.options import pick
from pyf0.core.tiers import Annotation, Interval, IntervalTier, Point, PointTier
from pyf0.corpus.readings import Reading
from pyf0.learn.tones import split_tones
from pyf0.learn.transcription import TRANSCRIPTION_OPTIONS

SYLLABLE = 0.2  # s
WORDS = [("a", "w"), ("lemon", "Sw"), ("in", "w"), ("the", "w"), ("marmalade", "Sww")]
# Semitones over the bottom of the voice, at times counted in syllables. The stresses are on 1 and 5.
FIRST_PEAK = [(0, 2), (1, 3), (1.6, 8), (3, 2), (4.8, 2)]
FALL = [*FIRST_PEAK, (5.5, 8), (6.5, 1), (8, 0)]
STEPPED = [(0, 3), (1, 4), (1.6, 10), (3, 4), (4.8, 3), (5.5, 6), (6.5, 1), (8, 0)]
FALL_RISE = [*FIRST_PEAK, (5.5, 8), (6.5, 1), (7.2, 1), (8, 7)]
QUESTION = [*FIRST_PEAK, (5, 2), (5.6, 1), (6.6, 7), (8, 12)]
CALL = [*FIRST_PEAK, (5.5, 8), (8, 7.5)]


def speech_of(melody, tiers=("words", "stress"), repeats=1, pause=0.5, silent_from=np.inf):
    rows = {"syllable": [], "words": [], "stress": []}
    times, st = [], []
    for repeat in range(repeats):
        start = time = repeat * (8 * SYLLABLE + pause)
        for word, stresses in WORDS:
            rows["words"].append(Interval(time, time + SYLLABLE * len(stresses), word))
            for stress in stresses:
                rows["syllable"].append(Interval(time, time + SYLLABLE, "ma"))
                rows["stress"].append(Interval(time, time + SYLLABLE, "1" if stress == "S" else "0"))
                time += SYLLABLE
        places = np.arange(160) / 20
        places = places[places < silent_from]
        times += list(start + places * SYLLABLE)
        st += list(np.interp(places, *np.transpose(melody)))
    annotation = Annotation(tuple(IntervalTier(n, tuple(rows[n])) for n in ("syllable", *tiers)), 0, time)
    contour = Contour(np.array(times), 2 ** ((84 + np.array(st)) / 12), 0, time)
    none = np.empty(0)
    reading = Reading(contour, 0.01, none, none, none, none, annotation, (), (), [], {})
    return Speech.of(reading, pick(TRANSCRIPTION_OPTIONS, {"language": "en"}), PitchRange(84, 88, 94))


def labels(speech, inventory="tobi"):
    return " ".join(tone.label for tone in draft_tones(speech, inventory_for("", inventory)))


@pytest.mark.parametrize(
    ("melody", "tobi", "todi", "neutral"),
    [
        (FALL, "H* H* L-L%", "%L H*L H*L L%", "H*+L H*+L L%"),
        (STEPPED, "H* !H* L-L%", "%L H*L !H*L L%", "H*+L H*+L L%"),
        (FALL_RISE, "H* H* L-H%", "%L H*L H*L H%", "H*+L H*+L H%"),
        (QUESTION, "H* L*+H H-H%", "%L H*L L*H H%", "H*+L L*+H H%"),
        (CALL, "H* H* H-L%", "%L H*L H* %", "H*+L H* M%"),
    ],
)
def test_each_inventory_names_the_tunes(melody, tobi, todi, neutral):
    assert [labels(speech_of(melody), name) for name in SHIPPED] == [tobi, todi, neutral]


@pytest.mark.parametrize("tiers", [("words", "stress"), ("words",), ("stress",), ()])
def test_accents_are_found_with_or_without_words_and_stress(tiers):
    tones = draft_tones(speech_of(FALL, tiers), inventory_for("en"))
    assert [tone.syllable for tone in tones] == [1, 5, 7]
    assert all(tone.source == AUTOMATIC and 0 < tone.confidence < 1 for tone in tones)


@pytest.mark.parametrize("name", SHIPPED)
def test_drafts_are_read_back_on_their_own_syllables(name):
    speech = speech_of(FALL_RISE, repeats=2)
    tones = draft_tones(speech, inventory_for("", name))
    tier = PointTier("tones", tuple(Point(tone.time, tone.label) for tone in tones))
    assert [tone[:4] for tone in speech.tones_from(split_tones(tier, []))] == [tone[:4] for tone in tones]


def test_a_pause_ends_a_phrase():
    assert labels(speech_of(FALL, repeats=2)).count("L-L%") == 2
    assert labels(speech_of(FALL, repeats=2, pause=0.05)).count("L-L%") == 1


def test_a_small_accent_is_less_sure():
    small = [*FIRST_PEAK, (5.5, 5), (6.5, 1), (8, 0)]
    clear, faint = (draft_tones(speech_of(melody), inventory_for("en"))[1] for melody in (FALL, small))
    assert faint.confidence < clear.confidence


def test_an_end_with_no_f0_is_no_rise_and_no_f0_gets_no_tones():
    assert labels(speech_of(FALL, silent_from=5.5)).endswith("L-L%")
    assert labels(speech_of(FALL, silent_from=0)) == ""


def test_a_users_inventory_gives_its_own_labels(tmp_path):
    path = tmp_path / "mine.txt"
    path.write_text("accent high X*\nendtone low L%\nendtone rise LH%\n")
    assert labels(speech_of(QUESTION), str(path)) == "X* X* LH%"
    path.write_text("accent high X*\nendtone low L%\n")
    with pytest.raises(Pyf0Error, match='"endtone rise"'):
        labels(speech_of(FALL), str(path))
    with pytest.raises(Pyf0Error, match="tobi, todi, neutral"):
        inventory_for("en", "tobbi")


def test_the_language_chooses_inventory_and_function_words():
    assert [inventory_for(code) for code in ("en-gb", "nl", "yo")] == [inventory_for("", n) for n in SHIPPED]
    assert is_function_word("“It’s", "en-gb")
    assert is_function_word("lemon", "en") is False
    assert is_function_word("the", "yo") is None


def test_unknown_marks_are_named():
    tones = [Tone(ACCENT, 0, label, 0) for label in ("H*", "L+¡H*", "^[L*]H", "peak", "H8", "peak")]
    tones.append(Tone(LEXICAL, 0, "3", 0))
    assert unknown_marks(tones) == ["peak", "H8"]
    assert unknown_marks(tones, inventory_for("en")) == ["L+¡H*", "^[L*]H", "peak", "H8"]


@pytest.mark.slow
def test_a_peak_whose_rise_is_hidden_by_a_voiceless_stop_is_an_accent(tmp_path):
    sound = shutil.copy(SPEECH / "cold_hearted.wav", tmp_path)
    pyf0.annotate(sound, tmp_path / "out", language="en", sentences=SPEECH.parent / "sentences.txt", jobs=1)
    accented = {row["word"] for row in read_table(tmp_path / "out/tones.tsv") if "*" in row["tone"]}
    assert {"cold", "selfish"} <= accented and "hearted" not in accented


def test_a_fall_that_ends_no_lower_than_it_started_is_less_sure():
    back_to_the_start = [(0, 0), (1, 0), (1.6, 8), (3, 0), (4.8, 0), (5.5, 8), (6.5, 1), (8, 0)]
    full, shallow = (
        draft_tones(speech_of(each), inventory_for("en"))[-1] for each in (FALL, back_to_the_start)
    )
    assert full.label == shallow.label == "L-L%" and shallow.confidence < 0.6 < full.confidence
