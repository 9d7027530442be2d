"""Every writer against its reader."""

import json
from xml.etree import ElementTree

import numpy as np
import parselmouth
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import grid, intervals, points, read_table, tier_points

import pyf0
from pyf0.fitting.files import fit_from_content
from pyf0.fitting.inputs import read_annotation
from pyf0.formats import grid_objects, momel_files, pac, praat_text
from pyf0.formats.f0 import fixed_layouts as ten_ms
from pyf0.formats.fit_file import format_fit
from pyf0.formats.tables import write_table
from pyf0.praat.objects import from_text

labels = st.text(st.sampled_from(list("ab \n\t\"'=!<>&[]#%\\|1,-é音😀")), max_size=8)
times = st.lists(st.integers(1, 3000), min_size=2, max_size=8, unique=True).map(
    lambda ms: [t / 1000 for t in sorted(ms)]
)
hertz = st.integers(5000, 60000).map(lambda value: value / 100)
sizes = st.integers(-900, 900).map(lambda value: value / 1000)


@st.composite
def annotations(draw):
    edges, marks = [0.0, *draw(times)], draw(times)
    spans = intervals(draw(labels), edges, [draw(labels) for _ in edges[1:]])
    return grid(
        spans, points("p", *((at, draw(labels)) for at in marks if at <= edges[-1]), (edges[-1] + 1, "z"))
    )


@st.composite
def fujisaki_fits(draw):
    phrases = [{"t0": t - 1, "ap": draw(sizes)} for t in draw(times)]
    accents = [{"t1": t - 0.5, "t2": t + draw(times)[0], "aa": draw(sizes)} for t in draw(times)]
    accents[0]["beta"] = 25.0
    return pyf0.make_fit(
        "fujisaki", {"fb": draw(hertz), "phrase_commands": phrases, "accent_commands": accents}, end=3
    )


def same_contour(first, second):
    at = np.linspace(0, 3, 200)
    np.testing.assert_allclose(pyf0.synthesize(first, at), pyf0.synthesize(second, at), rtol=2e-3)


@given(annotations())
def test_textgrid(annotation):
    filled = [tuple(annotation.tiers[0].filled(0, annotation.end)), annotation.tiers[1].points]
    text = praat_text.format_textgrid(annotation)
    for read in (praat_text.parse_textgrid(text, []), read_annotation(from_text(text), [])):
        assert [read.tiers[0].intervals, read.tiers[1].points] == filled


@given(annotations())
def test_elan(annotation):
    document = ElementTree.fromstring(grid_objects.format_eaf(annotation).encode())
    slots = {slot.get("TIME_SLOT_ID"): int(slot.get("TIME_VALUE")) for slot in document.iter("TIME_SLOT")}
    marks = document.find("TIER").iter("ALIGNABLE_ANNOTATION")
    found = [
        (slots[mark.get("TIME_SLOT_REF2")], (mark.findtext("ANNOTATION_VALUE") or "").strip())
        for mark in marks
    ]
    assert [mark for mark in found if mark[1]] == [
        (round(part.end * 1000), part.label.strip())
        for part in annotation.tiers[0].intervals
        if part.label.strip()
    ]


@given(times, st.data())
def test_pitch_tier_and_momel(at, data):
    hz = [data.draw(hertz) for _ in at]
    text = praat_text.format_pitch_tier(pyf0.Contour.of(at, hz))
    np.testing.assert_allclose(tier_points(from_text(text)), [at, hz])
    np.testing.assert_allclose(praat_text.pitch_tier_points(text, [])[:2], [at, hz])
    apart = np.add(at, 0.01 * np.arange(len(at)))  # targets a millisecond apart would be taken for seconds
    targets = {"targets": [{"time": t, "hz": v} for t, v in zip(apart, hz, strict=True)]}
    read = momel_files.parse_momel(momel_files.format_momel(targets))
    np.testing.assert_allclose([read.times, read.hz], [apart, hz])


@given(st.lists(st.one_of(st.just(0.0), hertz), min_size=2, max_size=30))
def test_hz(values):
    contour = pyf0.Contour.of(np.arange(len(values)) / 100, values, 0, len(values) / 100)
    np.testing.assert_allclose(ten_ms.parse_hz(ten_ms.format_hz(contour)).numbers(0), values)


@given(fujisaki_fits())
def test_fit_file_pac_and_tiers_even_outside_the_domain(fit):
    assert fit_from_content(json.loads(format_fit(fit)), {}).parameters == fit.parameters
    same_contour(fit, pyf0.make_fit("fujisaki", pac.parse_pac(pac.format_pac(fit))[0]))
    same_contour(fit, pyf0.load_fit(pyf0.to_textgrid(fit)))


@given(times, st.data())
def test_intsint(at, data):
    tones = [{"time": t, "tone": data.draw(st.sampled_from("TMBHSLUD"))} for t in at]
    fit = pyf0.make_fit("intsint", {"key": data.draw(hertz), "range": 1.3, "targets": tones})
    same_contour(
        fit, pyf0.make_fit("intsint", momel_files.parse_intsint(momel_files.format_intsint(fit.parameters)))
    )


@given(st.lists(labels.filter(str.strip), min_size=1, max_size=4))
def test_tables_keep_text_as_text(tmp_path_factory, texts):
    rows, path = [{"label": text, "value": -1.5} for text in texts], tmp_path_factory.mktemp("t") / "t.tsv"
    write_table(path, rows)
    table = from_text(praat_text.format_table(rows))
    for number, (text, row) in enumerate(zip(texts, read_table(path), strict=True), 1):
        assert (
            row["label"] in (text, "'" + text)
            and row["label"].lstrip()[0] not in "=+-@"
            and row["value"] == "-1.5"
        )
        assert parselmouth.praat.call(table, "Get value", number, "label") == text


def test_a_pac_file_is_read_by_line_number(tmp_path):
    head = "C:/x" + "\n" * 6 + "100\n1\n1\n100.0\n0.01\n0.0\n0" + "\n" * 8
    (tmp_path / "a.PAC").write_text(head + "-0.5 1 0.5 2.0\n0.2 0.9 0.3 20\n")
    at_half_a_second = 100 * np.exp(0.5 * 4 * np.exp(-2) + 0.3 * 0.9)
    assert pyf0.synthesize(pyf0.load_fit(tmp_path / "a.PAC"), 0.5) == pytest.approx(at_half_a_second)
    (tmp_path / "a.PAC").write_text(head + "-0.5 1 0.5 2.0\n")
    with pytest.raises(pyf0.Pyf0Error, match="declare 2 commands"):
        pyf0.load_fit(tmp_path / "a.PAC")


def test_a_long_pitch_tier_has_every_point(tmp_path):
    targets = [{"time": 0, "hz": 100}, {"time": 120, "hz": 200}]
    fit = pyf0.make_fit("momel", {"targets": targets}, start=0, end=120)
    pyf0.save_fit(fit, tmp_path / "a.PitchTier")
    times, hz = tier_points(tmp_path / "a.PitchTier")
    np.testing.assert_allclose(times, 0.005 * np.arange(24001))
    np.testing.assert_allclose(hz, pyf0.synthesize(fit, times))
