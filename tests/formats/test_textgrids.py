import parselmouth
import pytest
import textgrid
import tgt
from support import GRID, SOUND, grid, intervals, melody, save_grid, save_track

import pyf0
from pyf0.fitting.inputs import read_annotation
from pyf0.formats.files import decode
from pyf0.formats.praat_text import format_textgrid

LABELS = ["für", "a = b", 'say "a"\nagain']
CLEAN = grid(intervals("syllable", [0, 0.4, 0.9, 1.5], LABELS))
TEXT = format_textgrid(CLEAN)


def read(tmp_path, data, name="x.TextGrid", **options):
    (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
    notes = []
    return read_annotation(tmp_path / name, notes, **options), " ".join(notes)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    annotation, notes = read(tmp_path, TEXT.replace("\n", line_end).encode(encoding))
    assert annotation == CLEAN
    assert ("encoding=" in notes) == (encoding == "cp1252")


@pytest.mark.parametrize("label", ["ʔ˥˩ʰ̃", "ːˈ̃ʰ", "妈麻", "น้ำ", "é", "ж"])
@pytest.mark.parametrize("page", [None, "cp1251", "gbk"])
def test_utf_8_that_is_unlike_prose_stays_utf_8(label, page):
    for text in (label, f"file,x\n{label},{label}\n", f"0\t1\t{label}\n" * 8):
        assert decode(text.encode(), page) == text


@pytest.mark.parametrize(("page", "text"), [("koi8-r", "ж"), ("mac_roman", "é"), ("windows-1250", "č")])
def test_a_few_bytes_in_a_code_page_do_not_pass_for_utf_16(page, text):
    assert decode(f"0 1 {text} abc\n".encode(page), page) == f"0 1 {text} abc\n"


def test_a_code_page_can_be_named(tmp_path):
    annotation, _ = read(tmp_path, TEXT.replace("für", "слог").encode("cp1251"), encoding="cp1251")
    assert annotation.tiers[0].intervals[0].label == "слог"


@pytest.mark.parametrize("form", ["text", "short text", "binary", "chronological text"])
def test_every_form_that_praat_writes(tmp_path, form):
    parselmouth.praat.call(
        parselmouth.read(str(save_grid(tmp_path / "a", CLEAN))), f"Save as {form} file", str(tmp_path / "b")
    )
    assert read_annotation(tmp_path / "b", []) == CLEAN


@pytest.mark.parametrize(
    ("old", "new", "report"),
    [
        ("intervals: size = 3", "intervals: size = 2", "declares 2"),
        ("intervals: size = 3", "intervals: size = 7", "declares 7"),
        ("xmin = 0.4", "xmin = 0.4004", "tiny gaps"),
        ("xmin = 0.4", "xmin = 0.395", "overlaps"),
        ("intervals [2]:", 'xmin = 0.4\nxmax = 0.4\ntext = "sp"', "zero-length"),
        ("xmin = 0.0", "xmin = -0", ""),
        ("0.9", "0,9", ""),
    ],
)
def test_repairs_are_made_and_reported(tmp_path, old, new, report):
    annotation, notes = read(tmp_path, TEXT.replace(old, new))
    assert annotation == CLEAN and report in notes


def test_an_aligner_s_undoubled_quote_is_kept(tmp_path):
    annotation, notes = read(tmp_path, TEXT.replace('"für"', '""a:"'))
    assert annotation.tiers[0].intervals[0].label == '"a:' and "quote" in notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (TEXT[:-60], "ends too early"),
        ("hello", "not a TextGrid"),
        (TEXT.replace("xmin = 0.4", "xmin = 0.2"), "overlap"),
    ],
)
def test_damage_names_the_file_and_the_cause(tmp_path, text, cause):
    with pytest.raises(pyf0.Pyf0Error, match=f"x.TextGrid: .*{cause}"):
        read(tmp_path, text)


def test_tiers_are_found_in_any_case_and_namesakes_by_number():
    annotation = grid(intervals("Words ", [0, 1]), intervals("x", [0, 1]), intervals("x", [0, 2]))
    assert annotation.find("words") is annotation.tiers[0] and annotation.find("3") is annotation.tiers[2]
    with pytest.raises(pyf0.Pyf0Error, match="number: 2 or 3"):
        annotation.find("x")
    with pytest.raises(pyf0.Pyf0Error, match='1 "Words ", 2 "x"'):
        annotation.find("syllable")


def test_a_grid_of_another_length_is_reported_and_a_foreign_one_refused(tmp_path):
    track = save_track(tmp_path / "a.PitchTier", *melody())
    with pytest.warns(pyf0.Pyf0Warning, match="TextGrid runs from 0.000 to 3.000"):
        longer = pyf0.fit("td", track, textgrid=grid(*CLEAN.tiers, end=3))
    assert longer.parameters == pyf0.fit("td", track, textgrid=CLEAN).parameters
    with pytest.raises(pyf0.Pyf0Error, match="belong together"):
        pyf0.fit("td", track, textgrid=grid(intervals("syllable", [10, 11]), start=10))


def test_objects_of_three_libraries_go_in_and_come_out():
    expected = pyf0.fit("td", SOUND)
    for given in (
        tgt.read_textgrid(str(GRID)),
        textgrid.TextGrid.fromFile(str(GRID)),
        parselmouth.read(str(GRID)),
    ):
        assert pyf0.fit("td", SOUND, textgrid=given).parameters == expected.parameters
    assert pyf0.to_textgrid(expected, library="tgt").get_tier_by_name("words")[0].text == "he"
    assert (
        pyf0.to_textgrid(expected, library="textgrid")
        .getFirst("td-targets")[1]
        .mark.startswith("HH IY | height=")
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("x.lab", "0 2000000 sil\n2000000 3500000 x^sil-a+b=c@1\n"),
        ("x.lab", "0.0 0.2 sil\n0.2 0.35 a\n"),
        ("x.lab", "separator ;\nnfields 1\n#\n0.2 125 sil\n0.35 125 a\n"),
        (
            "all.mlf",
            '#!MLF!#\n"*/w.lab"\n0 9000000 o\n.\n"*/x.rec"\n0 2000000 sil -3.5\n2000000 3500000 a -8.1 A\n.\n',
        ),
    ],
)
def test_label_files(tmp_path, name, text):
    assert read(tmp_path, text, name, stem="x")[0].find("phones").intervals == (
        (0, 0.2, "sil"),
        (0.2, 0.35, "a"),
    )
