"""Learning from made-up speech, whose labels are known because its F0 was made from them."""

from dataclasses import replace

import numpy as np
import pytest

from pyf0.annotation.classifier import Classifier
from pyf0.annotation.features import cues_of
from pyf0.annotation.learning import Lesson, evaluate, kappa, learn_scheme
from pyf0.annotation.speech import (
    ACCENT,
    AUTOMATIC,
    END_TONE,
    INITIAL_TONE,
    LEXICAL,
    PitchRange,
    Speech,
    Tone,
)
from pyf0.core.contour import Contour
from pyf0.core.errors import Pyf0Error
from pyf0.core.findings import CREAK, Finding
from pyf0.core.options import pick
from pyf0.core.tiers import Annotation, Interval, IntervalTier
from pyf0.corpus.readings import Reading
from pyf0.learn.transcription import TRANSCRIPTION_OPTIONS

SYLLABLE = 0.2  # s
# Semitones at the start, the middle and the end of a syllable.
SHAPES = {
    "": (0, 0, 0),
    "high": (4, 4, 4),
    "rise": (-2, 0, 4),
    "fall": (4, 1, -3),
    "creaky": (4, 4, 4),
    "H*": (1, 5, 1),
    "!H*": (0.5, 3, 0.5),
    "L*": (-1, -4, -1),
    "%H": (6, 4, 1),
    "H-": (0, 3, 4),
    "L%": (0, -3, -5),
}


def speech_of(labels, random, register=90, stresses=None, texts=None):
    spans = [(SYLLABLE * index, SYLLABLE * (index + 1)) for index in range(len(labels))]

    def tier(name, marks):
        return IntervalTier(
            name, tuple(Interval(*span, mark) for span, mark in zip(spans, marks, strict=True))
        )

    tiers = [
        tier("syllable", texts or ["ma"] * len(labels)),
        *([tier("stress", stresses)] if stresses else []),
    ]
    st = np.concatenate([np.interp(np.linspace(0, 2, 20), range(3), SHAPES[label]) for label in labels])
    st += register + random.normal(0, 0.3, st.size)
    end, none = spans[-1][1], np.empty(0)
    contour = Contour(0.005 + 0.01 * np.arange(st.size), 2 ** (st / 12), 0, end)
    creak = tuple(span for span, label in zip(spans, labels, strict=True) if label == "creaky")
    findings = (Finding(CREAK, "", creak),) if creak else ()
    reading = Reading(
        contour, 0.01, none, none, none, none, Annotation(tuple(tiers), 0, end), (), findings, [], {}
    )
    return Speech.of(
        reading, pick(TRANSCRIPTION_OPTIONS, {}), PitchRange(register - 4, register, register + 4)
    )


def lexical_lessons(count=24, length=4, speakers=3, tones=("high", "rise", "fall"), seed=0):
    random, lessons = np.random.default_rng(seed), []
    for number in range(count):
        labels, speaker = random.choice(tones, length).tolist(), number % speakers
        own = [Tone(LEXICAL, SYLLABLE * (index + 0.5), label, index) for index, label in enumerate(labels)]
        speech = speech_of(labels, random, 80 + 6 * speaker)
        lessons.append(Lesson(f"f{number}", f"s{speaker}", f"text {number // speakers}", speech, own))
    return lessons


def intonation_lessons(count=40, seed=0, accents=("H*", "L*", ""), has_stress=True):
    random, lessons = np.random.default_rng(seed), []
    kinds = [INITIAL_TONE, ACCENT, END_TONE, ACCENT, END_TONE]
    for number in range(count):
        labels = [str(random.choice(own)) for own in (["%H", ""], accents, ["H-", ""], accents, ["L%"])]
        speech = speech_of(labels, random, stresses="01010" if has_stress else None)
        tones = [
            Tone(kinds[index], SYLLABLE * index, label, index) for index, label in enumerate(labels) if label
        ]
        lessons.append(Lesson(f"f{number}", "", "", speech, tones))
    return lessons


def marks(tones):
    return [(tone.kind, tone.label, tone.syllable) for tone in tones]


def relabelled(lesson, index, label):
    return lesson._replace(
        tones=[x._replace(label=label) if x.syllable == index else x for x in lesson.tones]
    )


@pytest.mark.parametrize("length", [1, 4])
def test_lexical_tones_are_drafted_in_new_voices_and_creak_tells_them_apart(length):
    tones = ("high", "rise", "fall", "creaky")
    scheme = learn_scheme(lexical_lessons(60, length, 1, tones), lexical=True)
    for lesson in lexical_lessons(9, length, 3, tones, seed=1):
        drafts = scheme.draft(lesson.speech)
        assert marks(drafts) == marks(lesson.tones)
        assert all(tone.source == AUTOMATIC and 0.5 < tone.confidence < 1 for tone in drafts)


@pytest.mark.parametrize(("taught_stress", "has_stress"), [(True, True), (True, False), (False, True)])
def test_accents_and_initial_inner_and_final_tones_are_drafted(taught_stress, has_stress):
    scheme = learn_scheme(intonation_lessons(has_stress=taught_stress), lexical=False)
    for lesson in intonation_lessons(8, seed=1, has_stress=has_stress):
        drafts = scheme.draft(lesson.speech)
        assert marks(drafts) == marks(lesson.tones)
        assert [lesson.speech.script.syllable_of(x.kind, x.time) for x in drafts] == [
            x.syllable for x in drafts
        ]


def test_variants_count_together_against_another_label():
    """Of like accents 40% are called L*, and 60% some kind of H*, though no kind as often."""
    names = ["L*", "L*", "H*", "!H*", ">H*"]
    random = np.random.default_rng(0)
    speech = speech_of(["", "H*", ""], random, stresses="010")
    lessons = [Lesson(str(n), "", "", speech, [Tone(ACCENT, 0.3, names[n % 5], 1)]) for n in range(50)]
    (tone,) = learn_scheme(lessons, lexical=False).draft(speech)
    assert tone.label.endswith("H*")
    assert tone.confidence == pytest.approx(0.2, abs=0.03)


def test_the_text_of_a_syllable_is_no_cue():
    plain, telling = (
        cues_of(speech_of(["high", "fall"], np.random.default_rng(0), texts=texts), lexical=True)
        for texts in (["ma", "ma"], ["ma1", "shang4"])
    )
    np.testing.assert_equal(plain, telling)


def test_only_known_syllables_teach():
    lessons = [relabelled(own, 0, "wrong")._replace(known=frozenset({1, 2, 3})) for own in lexical_lessons()]
    new = lexical_lessons(1, seed=1)[0]
    assert marks(learn_scheme(lessons, lexical=True).draft(new.speech)) == marks(new.tones)


def test_an_unchecked_kind_teaches_nothing_on_a_syllable_that_is_known():
    lessons = intonation_lessons()
    for number, own in enumerate(lessons[:30]):
        accents = [tone for tone in own.tones if tone.kind != END_TONE or tone.syllable != 4]
        lessons[number] = own._replace(tones=accents, unchecked=frozenset({(END_TONE, 4)}))
    last = learn_scheme(lessons, lexical=False).draft(intonation_lessons(1, seed=1)[0].speech)[-1]
    assert (last.label, last.syllable) == ("L%", 4) and last.confidence > 0.8
    assert not [row for row in evaluate(lessons, lexical=False).doubted if row["suggested"] == "L%"]


def test_slips_come_first_among_the_doubts_and_show_in_the_confusions():
    lessons = lexical_lessons()
    right = lessons[5].tones[2].label
    lessons[5] = relabelled(lessons[5], 2, "rise" if right != "rise" else "fall")
    lessons[9] = relabelled(lessons[9], 0, "hihg")
    result = evaluate(lessons, lexical=True)
    doubted = {row["file"]: (row["time"], row["suggested"]) for row in result.doubted}
    assert doubted.keys() == {"f5", "f9"}
    assert doubted["f5"] == (0.5, right)
    assert [row["unseen"] for row in result.agreement] == ["speakers", "sentences", "speakers and sentences"]
    labels = [tone.label for lesson in lessons for tone in lesson.tones]
    for row in result.agreement:
        assert row["percent"] == pytest.approx(100 * 94 / 96)
        assert row["commonest_percent"] == pytest.approx(100 * max(map(labels.count, labels)) / 96)
    wrong = [
        row for row in result.confusion if row["unseen"] == "speakers" and row["label"] != row["drafted"]
    ]
    assert [row["n"] for row in wrong] == [1, 1]
    assert "hihg (1)" in learn_scheme(lessons, lexical=True).notes[0]


@pytest.mark.parametrize(("field", "other"), [("speaker", "sentences"), ("sentence", "speakers")])
def test_nothing_of_what_is_held_out_is_seen(field, other):
    """Where each speaker or sentence has a label of its own, that can only be learnt by seeing it."""
    random, lessons = np.random.default_rng(0), []
    for speaker, sentence in np.ndindex(3, 3):
        label = ("high", "rise", "fall")[speaker if field == "speaker" else sentence]
        tones = [Tone(LEXICAL, 0, label, index) for index in range(4)]
        lessons.append(Lesson("f", str(speaker), str(sentence), speech_of([label] * 4, random), tones))
    percent = {row["unseen"]: row["percent"] for row in evaluate(lessons, lexical=True).agreement}
    assert percent == {f"{field}s": 0, other: 100, "speakers and sentences": 0}


@pytest.mark.parametrize(("count", "unseen"), [(8, "recordings"), (1, "parts of the recording")])
def test_one_speaker_and_one_sentence_are_said(count, unseen):
    lessons = [own._replace(sentence="same") for own in lexical_lessons(count, 40 // count, speakers=1)]
    result = evaluate(lessons, lexical=True)
    assert [row["unseen"] for row in result.agreement] == [unseen]
    assert "other speakers is unknown" in result.report[1]
    assert "other sentences is unknown" in result.report[2]


def test_unaccentable_syllables_do_not_count_as_agreement():
    rows = evaluate(intonation_lessons(12), lexical=False).agreement
    assert [(row["counted"], row["n"]) for row in rows if row["kind"] == ACCENT] == [
        ("stressed syllables", 24)
    ]


def test_names_and_order_change_nothing():
    lessons, new = lexical_lessons(), lexical_lessons(1, seed=1)[0].speech
    renamed = [own._replace(name="x", speaker=str(hash(own.speaker))) for own in reversed(lessons)]
    assert learn_scheme(renamed, lexical=True).draft(new) == learn_scheme(lessons, lexical=True).draft(new)


def test_the_least_material_is_no_crash():
    (lesson,) = lexical_lessons(1, 1)
    assert not evaluate([lesson], lexical=True).agreement
    (tone,) = learn_scheme([lesson], lexical=True).draft(lesson.speech)
    assert tone.confidence < 0.7
    assert evaluate(lexical_lessons(2, 1), lexical=True).agreement


def test_nothing_is_learnt_or_drafted_without_f0_or_labels():
    first, *lessons = lexical_lessons()
    reading = replace(first.speech.reading, contour=Contour(np.empty(0), np.empty(0), 0, 1))
    silent = first._replace(speech=replace(first.speech, reading=reading))
    scheme = learn_scheme([silent, *lessons], lexical=True)
    assert "f0, where there is no F0" in scheme.notes[0]
    assert scheme.draft(silent.speech) == []
    for useless in ([], [silent], [first._replace(tones=[])]):
        with pytest.raises(Pyf0Error, match="nothing to learn"):
            learn_scheme(useless, lexical=True)


def test_a_tier_of_words_is_refused():
    lessons = [relabelled(own, 0, own.name) for own in lexical_lessons(81, 1)]
    with pytest.raises(Pyf0Error, match=r"81 different labels \(f0, f1, "):
        learn_scheme(lessons, lexical=True)


def test_kappa_of_a_table_worked_by_hand():
    given, drafted = np.repeat([[0, 0, 1, 1], [0, 1, 0, 1]], [20, 5, 10, 15], axis=1)
    assert kappa(given, drafted) == pytest.approx((0.7 - 0.5) / (1 - 0.5))


@pytest.mark.parametrize(("count", "distance"), [(80, 0), (200, 1), (800, 1)])
def test_confidence_is_the_share_that_is_right(count, distance):
    random, outcomes = np.random.default_rng(0), []
    for _ in range(8):
        classes = random.integers(0, 2, count + 500)
        cues = random.normal(size=(classes.size, 40))
        cues[:, 0] += 2 * distance * classes
        chances = Classifier(cues[:count], classes[:count], np.arange(count)).chances(cues[count:])
        outcomes.append((np.mean(chances.argmax(axis=1) == classes[count:]), chances.max(axis=1).mean()))
    right, confidence = np.mean(outcomes, axis=0)
    assert right == pytest.approx(0.84 if distance else 0.5, abs=0.05)  # the best that can be
    assert confidence == pytest.approx(right, abs=0.04 if distance else 0.08)
