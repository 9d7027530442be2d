import numpy as np
import openpyxl
import pytest

import pyf0

ROWS = [("0.01", "120.5"), ("0.02", "UNVOICED"), ("0.03", "130"), ("0.04", "140.25")]


def read(tmp_path, text, name="f0.csv", **options):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return pyf0.track_pitch(tmp_path / name, **options)


@pytest.mark.parametrize(
    ("delimiter", "decimal"), [(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ",")]
)
@pytest.mark.parametrize("header", [[], [("Time (s)", "F0 [Hz]")]])
@pytest.mark.parametrize("unvoiced", ["0", "NaN", "", "--undefined--"])
def test_delimiters_decimals_headers_and_unvoiced_marks(tmp_path, delimiter, decimal, header, unvoiced):
    rows = [[cell.replace(".", decimal).replace("UNVOICED", unvoiced) for cell in row] for row in ROWS]
    contour = read(tmp_path, "\ufeff" + "\r\n".join(map(delimiter.join, header + rows)))
    np.testing.assert_allclose(
        [contour.times, contour.hz], [[0.01, 0.02, 0.03, 0.04], [120.5, np.nan, 130, 140.25]]
    )


def test_a_table_may_have_the_ending_of_a_praat_pitch(tmp_path):
    contour = read(tmp_path, "time\tf0\tf1\n0.01\t200\t404\n0.02\t210\t401\n", "utt.pitch")
    np.testing.assert_allclose(contour.hz, [200, 210])


def test_columns_are_found_by_their_headings(tmp_path):
    contour = read(tmp_path, "frame,f0,voiced,time_ms\n1,200,1,10\n2,210,0,20\n")
    np.testing.assert_allclose([contour.times, contour.hz], [[0.01, 0.02], [200, np.nan]])


@pytest.mark.parametrize(
    ("text", "flag", "options", "second"),
    [
        ("10,200\n20,210\n", "time_unit=", {"time_unit": "ms"}, (0.02, 210)),
        ("0.01,0\n0.02,12\n", "f0_unit=", {"f0_unit": "st100"}, (0.02, 200)),
        ("200\n210\n", "frame_step=", {"frame_step": 0.005}, (0.005, 210)),
        ("1,0.01,200\n2,0.02,210\n", "f0_column=", {"time_column": 2, "f0_column": 3}, (0.02, 210)),
    ],
)
def test_ambiguity_is_asked_about_and_the_option_settles_it(tmp_path, text, flag, options, second):
    with pytest.raises(pyf0.Pyf0Error, match=flag):
        read(tmp_path, text)
    contour = read(tmp_path, text, **options)
    assert (contour.times[1], contour.hz[1]) == pytest.approx(second)


def test_a_bad_cell_names_its_line(tmp_path):
    with pytest.raises(pyf0.Pyf0Error, match='f0.csv: Line 3: "12x"'):
        read(tmp_path, "time,f0\n0.01,120\n0.02,12x\n")


def test_a_damaged_first_row_is_not_taken_for_the_header(tmp_path):
    with pytest.raises(pyf0.Pyf0Error, match='Line 2: "#VALUE!"'):
        read(tmp_path, "time,f0_hz\n#VALUE!,200\n0.02,210\n0.03,220\n")


def test_mixdorff_s_tracks_count_only_voiced_lines(tmp_path):
    contour = read(tmp_path, "111.0 0.0 0.5 0.0\n120.0 1.0 9.5 1.0\n", "a.f0_ascii")
    np.testing.assert_allclose([contour.times, contour.hz], [[0, 0.01], [np.nan, 120]])


def test_arrays_take_units_and_masks():
    times, semitones = 10.0 * np.arange(20), np.ma.masked_greater(np.tile([12, 99], 10), 50)
    contour = pyf0.track_pitch((times, semitones), time_unit="ms", f0_unit="st100")
    np.testing.assert_allclose([contour.times[:2], contour.hz[:2]], [[0, 0.01], [200, np.nan]])
    with pytest.raises(pyf0.Pyf0Error, match="time_unit"):
        pyf0.track_pitch((times, np.full(20, 200)))


def test_times_on_a_clock(tmp_path):
    contour = read(tmp_path, "time,f0\n00:01:00.010,200\n00:01:00.020,210\n")
    np.testing.assert_allclose([contour.times, contour.hz], [[60.01, 60.02], [200, 210]])


def test_a_workbook_is_read_like_any_table(tmp_path):
    path, book = tmp_path / "f0.xlsx", openpyxl.Workbook()
    for row in (["Speaker 1"], [], ["time", "F0"], ["ms", "Hz"], [10, 120.5], [20, None], [30, 130]):
        book.active.append(row)
    notes = book.create_sheet("notes")
    book.save(path)
    contour = pyf0.track_pitch(path)
    np.testing.assert_allclose([contour.times, contour.hz], [[0.01, 0.02, 0.03], [120.5, np.nan, 130]])

    book.active.append([40, "12x"])
    book.save(path)
    with pytest.raises(pyf0.Pyf0Error, match='f0.xlsx: Line 8: "12x"'):
        pyf0.track_pitch(path)

    notes.append([10, 200])
    book.save(path)
    with pytest.raises(pyf0.Pyf0Error, match='2 sheets .*"notes"'):
        pyf0.track_pitch(path)


def test_text_under_excel_s_ending_is_read_as_text(tmp_path):
    np.testing.assert_allclose(read(tmp_path, "time\tf0\n0.01\t200\n0.02\t210\n", "f0.xls").hz, [200, 210])
