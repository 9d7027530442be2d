import warnings
import zipfile

import pytest
from openpyxl import Workbook
from support import melody, save_track

from pyf0 import Pyf0Error
from pyf0.corpus.speakers import assign
from pyf0.formats.conditions import read_conditions, slips_in

NAMES = ["007", "008"]
RIGHT = {"007": {"speaker": "a", "focus": "narrow"}, "008": {"speaker": "b", "focus": "broad"}}
HEADER, BODY = "file,speaker,focus\n", "007,a,narrow\n008,b,broad\n"


def read(path, names=NAMES):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read_conditions(path, names), " ".join(str(warning.message) for warning in caught)


def saved(tmp_path, text):
    (tmp_path / "c.csv").write_text(text, encoding="utf-8")
    return tmp_path / "c.csv"


def named(pattern):
    return f"{HEADER}{pattern.format(7)},a,narrow\n{pattern.format(8)},b,broad\n"


@pytest.mark.parametrize(
    "text",
    [
        *(named("00{}" + ending) for ending in (".csv", ".WAV", ".PitchTier", ".hz", ".TextGrid", ".lab")),
        named("C:\\my study\\00{}.wav"),
        named('="00{}"'),
        "Focus study,spring term,\n" + HEADER + BODY,
        "Focus study,spring term,2024\nFile,design.xlsx\n\n" + HEADER + BODY,
        "A title; long\nwith; more\nlines; than\nthe; table\nhas; rows\n" + HEADER + BODY,
        "# " + HEADER + BODY,
        "#recorded,in,May\n#" + HEADER + "#007,x,y\n" + BODY,
        "# file speaker focus\n" + BODY.replace(",", " "),
        "sep=;\n" + (HEADER + BODY).replace(",", ";"),
        HEADER + ",(code),(type)\n" + BODY + ",,\n,2,2\nTotal,2,,see the notes\n",
        "Aufnahme,speaker,focus\n(name),(code),(type)\n006,c,none\n" + BODY,
        HEADER + "007,a,narrow\n" + HEADER + "008,b,broad\n007,a,narrow\n",
        ",,,\n,File name,speaker,focus\n,007,a\u00a0,narrow\n,008,b,broad\n",
        '"","file","speaker","focus"\n"1","007","a","narrow"\n"2","008","b","broad"\n',
        '"file" "speaker" "focus"\n"1" "007" "a" "narrow"\n"2" "008" "b" "broad"\n',
        ",speaker,focus\n" + BODY,
        '"file,speaker,focus"\n"007,a,narrow"\n"008,b,broad"\n',
        "speaker,focus,file\na,narrow,007\nb,broad,008\n",
    ],
)
def test_the_table_is_found_in_whatever_surrounds_it(text, tmp_path):
    assert read(saved(tmp_path, text)) == (RIGHT, "")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (named("{}"), 'leading zeros or endings: "7" as 007'),
        (named("{}.0"), '"7.0" as 007'),
        (named("'00{}"), "as 007"),
        (named("00{}.f0.csv"), "as 007"),
        (named("00{}_annot.json"), "as 007"),
        (named("00{}_vamp_pyin_pyin_smoothedpitchtrack.csv"), "as 007"),
        ("Focus study,spring,2024\nAufnahme,speaker,focus\n" + BODY, "Line 2 was taken as the header"),
        ("speaker,take,focus\na,007,narrow\nb,008,broad\n", 'column 2, "take"'),
        ("file,speaker,focus,\n007,a,narrow,x\n008,b,broad,y\n", "Column 4 has no heading"),
    ],
)
def test_a_guess_is_reported(text, note, tmp_path):
    rows, notes = read(saved(tmp_path, text))
    assert rows == RIGHT
    assert note in notes


@pytest.mark.parametrize(
    ("level", "note"), [("", "is empty for 008"), ("Narrow", "in two ways"), ("#REF!", "failed formula")]
)
def test_a_slip_that_makes_a_new_level_is_reported(level, note, tmp_path):
    rows, _ = read(saved(tmp_path, f"file,focus\n007,narrow\n008,{level}\n"))
    assert rows["008"] == {"focus": level}
    assert note in " ".join(slips_in(rows))
    assert not list(slips_in(RIGHT))


@pytest.mark.parametrize(
    ("text", "names", "message"),
    [
        ("file,focus,focus\n007,a,b\n", ["007"], '"focus" is repeated'),
        (BODY, NAMES, "no header"),
        (BODY, ["008"], "no header"),
        (named("{}"), ["07", "007", "008"], "no row for 07, 007.*drops zeros"),
        (named("{}"), ["7", "007"], "no row for 007"),
        (HEADER + BODY + "007.wav,b,broad\n", NAMES, "Line 4 .* second, different row"),
        ("file,focus\nnorth/007,a\nsouth/007,b\n", ["007"], "second, different row"),
        ("file,focus\nnorth/007,a\n", ["south/007"], "no row for south/007"),
        ("file,repetition\nx,7\ny,8\n", NAMES, "no row for 007, 008"),
        (HEADER + '007,a,"narrow\n008,b,broad\n', ["007"], "Line 2 opens a quote"),
        (HEADER + "007,a,narrow,late\n", ["007"], "more cells than the header"),
    ],
)
def test_what_is_unclear_is_refused(text, names, message, tmp_path):
    with pytest.raises(Pyf0Error, match=message):
        read(saved(tmp_path, text), names)


def test_one_number_in_two_spellings_is_reported():
    (note,) = slips_in({"a": {"tone": "1"}, "b": {"tone": "1,0"}, "c": {"tone": "2"}})
    assert note.endswith("kept apart: 1, 1,0.")


def test_the_closest_name_wins(tmp_path):
    path = saved(tmp_path, "recording,n\na,1\nnorth/a,2\nb.wav,3\nb.mp3,4\nrecording,5\n")
    rows, _ = read(path, ["north/a", "south/a", "b_wav", "b_mp3", "recording"])
    assert [row["n"] for row in rows.values()] == ["2", "1", "3", "4", "5"]


def test_a_workbook_is_read_as_it_looks(tmp_path):
    book = Workbook()
    book.active.append(["Notes", "on the study"])
    sheet = book.create_sheet("design")
    for row in (
        ["Focus study"],
        [],
        ["file", "speaker", "tone", "rate"],
        [7, "é", 1.0, 0.1 + 0.2],
        [8, None, 2, True],
    ):
        sheet.append(row)
    sheet["A4"].number_format = sheet["A5"].number_format = "000"
    sheet.merge_cells("A1:D1")
    sheet.merge_cells("B4:B5")
    book.save(path := tmp_path / "c.xlsx")
    assert read(path) == (
        {
            "007": {"speaker": "é", "tone": "1", "rate": "0.3"},
            "008": {"speaker": "é", "tone": "2", "rate": "TRUE"},
        },
        "",
    )
    assert assign(NAMES, f"{path}:tone") == assign(NAMES, "tone", conditions=path) == ["1", "2"]
    book.copy_worksheet(sheet)
    book.save(path)
    assert 'Sheet "design" was read, and not design Copy' in read(path)[1]


def test_other_workbooks_get_a_way_out(tmp_path):
    with zipfile.ZipFile(tmp_path / "c.ods", "w") as archive:
        archive.writestr("content.xml", "<table/>")
    (tmp_path / "c.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    (tmp_path / "cut.xlsx").write_bytes((tmp_path / "c.ods").read_bytes()[:40])
    for name, cause in (("c.ods", "LibreOffice"), ("c.xls", "old Excel"), ("cut.xlsx", "cannot be read")):
        with pytest.raises(Pyf0Error, match=f"{cause}.*as .xlsx or CSV"):
            assign(NAMES, f"{tmp_path / name}:speaker")


@pytest.mark.slow
def test_a_note_is_shown_once_though_the_table_is_read_twice(cli, tmp_path):
    save_track(tmp_path / "007.PitchTier", *melody())
    table = saved(tmp_path, named("{}"))
    call = ["compare", tmp_path / "007.PitchTier", "-o", tmp_path / "out", "--models=momel", "--folds=0"]
    assert cli(*call, "--conditions", table, "--groups=speaker").count("leading zeros") == 1
