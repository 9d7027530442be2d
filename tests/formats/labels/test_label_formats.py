"""The same few labels, as each program writes them."""

import json
import random

import numpy as np
import parselmouth
import pytest

from pyf0 import Pyf0Error
from pyf0.core.contour import Contour
from pyf0.fitting.inputs import read_annotation

PHONES = [(0, 0.1, "m"), (0.1, 0.2, "a"), (0.2, 0.3, "a"), (0.3, 0.4, "n")]
WORDS = [(0, 0.2, "ma"), (0.2, 0.4, "an")]


def lines(labels, step=1_000_000, between=" "):
    return "".join(f"{n * step}{between}{(n + 1) * step}{between}{text}\n" for n, text in enumerate(labels))


def elan(header="", middle='TIME_VALUE="200"'):
    def mark(name, start, end):
        return (
            f'<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="{name}" TIME_SLOT_REF1="{start}" '
            f'TIME_SLOT_REF2="{end}"><ANNOTATION_VALUE>{name}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION>'
        )

    def child(name, parent):
        return (
            f'<ANNOTATION><REF_ANNOTATION ANNOTATION_ID="{name}" ANNOTATION_REF="{parent}">'
            f"<ANNOTATION_VALUE>{name}</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION>"
        )

    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<ANNOTATION_DOCUMENT><HEADER>{header}</HEADER><TIME_ORDER>'
        f'<TIME_SLOT TIME_SLOT_ID="a" TIME_VALUE="0"/><TIME_SLOT TIME_SLOT_ID="b" {middle}/>'
        '<TIME_SLOT TIME_SLOT_ID="c" TIME_VALUE="400"/></TIME_ORDER>'
        f'<TIER TIER_ID="gloss">{child("on", "an")}</TIER>'
        f'<TIER TIER_ID="words">{mark("an", "b", "c")}{mark("ma", "a", "b")}</TIER>'
        f'<TIER TIER_ID="parts">{child("m", "ma")}{child("a", "ma")}</TIER></ANNOTATION_DOCUMENT>'
    )


def emu():
    def item(number, level, value, **times):
        return {"id": number, "labels": [{"name": level, "value": value}], **times}

    phones = [item(n, "phones", p[2], sampleStart=n * 800, sampleDur=799) for n, p in enumerate(PHONES)]
    levels = [
        {"name": "phrase", "type": "ITEM", "items": [item(20, "phrase", "L%")]},
        {"name": "words", "type": "ITEM", "items": [item(10, "words", "ma"), item(11, "words", "an")]},
        {"name": "phones", "type": "SEGMENT", "items": phones},
        {"name": "tones", "type": "EVENT", "items": [item(30, "tones", "H*", samplePoint=1200)]},
    ]
    pairs = [(20, 10), (20, 11), (10, 0), (10, 1), (11, 2), (11, 3), (10, 30)]
    links = [{"fromID": above, "toID": below} for above, below in pairs]
    return json.dumps({"annotates": "x.wav", "sampleRate": 8000, "levels": levels, "links": links})


FULL = [f"x^x-{phone}+x=x@1_2/A:0_0/B:1-1-2@1-1/J:2+2-1" for phone in "maan"]
BOTH = {"phones": PHONES, "words": WORDS}
CASES = [
    ("x.lab", lines(["m+a", "m-a", "a+n", "a-n"]), {"phones": PHONES}),
    ("x.lab", lines(FULL), {"phones": PHONES}),
    ("x.lab", lines([f"{p}[{s}]" for p in FULL for s in (2, 3)], 500_000), {"phones": PHONES}),
    ("x.lab", lines([s for p in FULL for s in (f"{p}[2] {p}", f"{p}[3]")], 500_000), {"phones": PHONES}),
    (
        "x.rec",
        lines(
            ["s2 -1 m -2 ma 3", "s4 -1", "s2 -1 a -2", "s3 -1", "s2 -1 a -2 an", "s3", "s2 -1 n", "s3"],
            500_000,
        ),
        BOTH,
    ),
    ("x.lab", lines("maan") + "///\n" + lines("noon"), {"phones": PHONES}),
    (
        "x.lab",
        lines([r"\303\246", '"a b"', r"\'em", "r\\"]),
        {"phones": [(*p[:2], t) for p, t in zip(PHONES, ["æ", "a b", "'em", "r\\"], strict=True)]},
    ),
    (
        "x.lab",
        lines(["well-known", "facts"], 2_000_000),
        {"words": [(0, 0.2, "well-known"), (0.2, 0.4, "facts")]},
    ),
    ("x.lab", "0.1 125 m\n0.2 125 a\n0.3 125 a\n0.4 125 n\n", {"phones": PHONES}),
    ("x.words", "signal x\nseparator |\n#\n 0.2 122 ma| m a\n 0.4 122 an| a n\n", {"words": WORDS}),
    ("x.tones", "#\n0.15 115 H*\n", {"tones": [(0.15, "H*")]}),
    (
        "all.mlf",
        '#!MLF!#\n"*/w.lab"\n0 9000000 o\n.\n"C:\\a\\x.rec"\n' + lines(["m -3 ma", "a", "a an", "n"]) + ".\n",
        BOTH,
    ),
    ("x.PHN", lines("maan", 1600), {"phones": PHONES}),
    ("x.wrd", "0 4000 ma\n3200 6400 an\n", {"words": WORDS}),
    ("x.wrd", lines(["ma", "an"], 2_000_000), {"words": WORDS}),
    (
        "x.txt",
        "0,000\t0,200\tmy ma\n\\\t10,0\t90,0\n0,200\t0,400\tan\n0,150\t0,150\tH*\n",
        {"labels": [(0, 0.2, "my ma"), WORDS[1]], "tones": [(0.15, "H*")]},
    ),
    ("x_syllables.txt", "0.000\t0.200\tma\n0.200\t0.400\tan\n", {"syllable": WORDS}),
    (
        "all.ctm",
        ";; made by Kaldi\nw 1 0 1 no\nx 1 0.00 0.20 ma 0.9\nx 1 0.20 0.20 an 1.0\n",
        {"words": WORDS},
    ),
    (
        "x.ctm",
        "x 1 0 0.1 m_B\nx 1 0.1 0.1 a_E\nx 1 0.2 0.1 a_B\nx 1 0.3 0.1 n_E\n",
        {"phones": PHONES, "tokens": [(0, 0.2, "m a"), (0.2, 0.4, "a n")]},
    ),
    ("x.ctm", "x A 0 0.2 ma\nx B 0.2 0.2 an\n", {"A - words": WORDS[:1], "B - words": WORDS[1:]}),
    ("x.eaf", elan(), {"gloss": [(0.2, 0.4, "on")], "words": WORDS, "parts": []}),
    (
        "x.eaf",
        elan('<MEDIA_DESCRIPTOR MEDIA_URL="file:///x.wav" TIME_ORIGIN="1000"/>'),
        {"gloss": [(1.2, 1.4, "on")], "words": [(1, 1.2, "ma"), (1.2, 1.4, "an")], "parts": []},
    ),
    ("x_annot.json", emu(), {**BOTH, "phrase": [(0, 0.4, "L%")], "tones": [(0.15, "H*")]}),
]


def read(path, text, signal=None, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    notes = []
    tiers = read_annotation(path, notes, stem="x", signal=signal).tiers
    return {t.name: list(getattr(t, "intervals", None) or getattr(t, "points", ())) for t in tiers}, " ".join(
        notes
    )


@pytest.mark.parametrize(("name", "text", "expected"), CASES, ids=[case[0] for case in CASES])
def test_each_format_gives_its_tiers_however_it_was_saved(tmp_path, name, text, expected):
    assert read(tmp_path / name, text)[0] == expected
    assert read(tmp_path / name, text.replace("\n", "\r\n"), encoding="utf-16")[0] == expected


def test_a_tier_without_times_says_so_when_it_is_used(tmp_path):
    (tmp_path / "x.eaf").write_text(elan())
    with pytest.raises(Pyf0Error, match='"parts": some or all of its labels have no times'):
        read_annotation(tmp_path / "x.eaf", []).find("parts")


def test_two_emu_items_on_one_span_spoil_only_their_level(tmp_path):
    content = json.loads(emu())
    content["links"] += [{"fromID": 10, "toID": 3}, {"fromID": 11, "toID": 0}]
    tiers, notes = read(tmp_path / "x_annot.json", json.dumps(content))
    assert (tiers["phones"], tiers["words"]) == (PHONES, [])
    assert '"words": two intervals overlap' in notes


@pytest.mark.parametrize(
    ("name", "step", "rate", "said"),
    [
        ("x.phn", 4410, 44100, "44100 Hz, the sound's"),
        ("x.phn", 1600, 44100, "16000 Hz, TIMIT's"),
        ("x.phn", 1600, 8000, "16000 Hz, TIMIT's"),
        ("x.lab", 2205, 22050, "22050 Hz"),
        ("x.lab", 100, 22050, "milliseconds"),
    ],
)
def test_the_recording_settles_the_unit(tmp_path, name, step, rate, said):
    sound = parselmouth.Sound(np.zeros(int(0.42 * rate)), rate)
    tiers, notes = read(tmp_path / name, lines("maan", step), sound)
    assert tiers == {"phones": PHONES} and said in notes


def test_samples_take_the_rate_of_the_sound_beside_the_f0(tmp_path):
    f0 = Contour.of([0.1, 0.4], [100, 100])
    with pytest.raises(Pyf0Error, match="Put the sound beside them"):
        read(tmp_path / "x.phn", lines("maan", 4800), f0)
    parselmouth.Sound(np.zeros(19200), 48000).save(str(tmp_path / "x.wav"), "WAV")
    assert read(tmp_path / "x.phn", lines("maan", 4800), f0)[0] == {"phones": PHONES}


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("x.txt", "0.0\t0.1\ta\n0.1\tNA\tb\n0.2\t0.3\tc\n", "Line 2"),
        ("x.ctm", "x 1 0 0.1 17\n", "int2sym"),
        ("all.ctm", "y 1 0 0.1 a\n", '0 entries for "x"'),
        ("x.mlf", '#!MLF!#\n"*/x.lab"\nma\n.\n', "Line 3.*align it"),
        ("x.eaf", elan(middle=""), "have no times. Align them"),
        ("x.eaf", elan()[:300], "cut short"),
        ("x.eaf", '<!DOCTYPE a [<!ENTITY b "c">]><ANNOTATION_DOCUMENT/>', "entities"),
        ("x_annot.json", emu().replace("8000", "0"), "not a whole EMU"),
        (
            "x.txt",
            "0.01\t120.0\tvoiced\n0.02\t121.0\tvoiced\n0.03\t122.0\tvoiced\n",
            "not a TextGrid or label",
        ),
    ],
)
def test_what_cannot_be_read_says_why(tmp_path, name, text, cause):
    with pytest.raises(Pyf0Error, match=f"{name}: .*{cause}"):
        read(tmp_path / name, text)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(CASES)))
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path, seed):
    name, text, _ = CASES[seed]
    chance = random.Random(seed)
    for _ in range(40):
        at = chance.randrange(len(text))
        insert = chance.choice(
            ["", "\n", "\t", "-", '"', "1e999", "9" * 400, "\\377", "///\n", "#\n", "null"]
        )
        try:
            tiers, _ = read(tmp_path / name, text[:at] + insert + text[at + chance.randrange(9) :])
        except Pyf0Error as error:
            assert name in str(error)
        else:
            assert all(np.isfinite(mark[:-1]).all() for marks in tiers.values() for mark in marks)
