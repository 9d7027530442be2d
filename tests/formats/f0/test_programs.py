"""One known contour, written as each program writes it."""

import io
import struct
import warnings
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

import pyf0
from pyf0.corpus.discovery import find_jobs

TIMES = np.arange(80) / 100
VOICED = (TIMES > 0.095) & (np.abs(TIMES - 0.45) > 0.075)
HZ = np.round(180 + 40 * np.sin(7 * TIMES), 2) * VOICED
NOISE = np.random.default_rng(1).uniform(size=(2, 80))
EVERYWHERE = np.where(VOICED, HZ, np.round(60 + 400 * NOISE[0], 2))  # as neural trackers give it
SURE = np.round(np.where(VOICED, 0.7, 0.0) + 0.3 * NOISE[1], 3)
FLAGS = VOICED.astype(int)
LOG = np.where(VOICED, np.log(EVERYWHERE), -1e10)
ST27 = 12 * np.log2(EVERYWHERE / 27.5) * VOICED


def table(header, *columns, mark=","):
    rows = zip(*(np.broadcast_to(column, 80) for column in columns), strict=True)
    return header + "".join(mark.join(map(str, row)) + "\n" for row in rows)


def binary(kind, *columns):
    return np.column_stack(columns).astype(kind).tobytes()


def saved(save):
    save(file := io.BytesIO())
    return file.getvalue()


def tensor(values):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("a/data.pkl", b"ctorch\nFloatStorage\n")
        archive.writestr("a/data/0", binary("<f4", values))
    return file.getvalue()


def esps():
    items = b"prob_voice\0\0record_freq\0" + struct.pack(">ihd", 1, 1, 100.0)
    preamble = struct.pack(">8i", 4, 3000, 32 + len(items), 32, 27162, 0, 0, -1)
    return preamble + items + binary(">f8", HZ, FLAGS, 900 * SURE, SURE)


EST = "EST_File Track\nDataType {}\nNumFrames 80\nNumChannels 1\n{}\nEST_Header_End\n"
SSFF = "SSFF -- (c) SHLRC\nMachine {}\nRecord_Freq 100.0\nStart_Time 0.0\n{}\n" + "-" * 17 + "\n"
ARFF = (
    "@relation f\n\n@attribute name string\n@attribute frameTime numeric\n@attribute F0_sma numeric\n@data\n"
)
KALDI = table("a  [\n", SURE, EVERYWHERE, mark=" ").rstrip() + " ]\n"
PERIODICITY = np.where(VOICED, 0.07 + 0.8 * NOISE[1], 0.06 * NOISE[1])
CLOCK = [f"0 days 00:00:{time:09.6f}" for time in TIMES]
SAUCE = "Filename,Label,seg_Start,seg_End,"

# The file's name, what the note calls it, its content, and the options that it needs.
FILES = [
    ("a.f0.csv", "CREPE", table("time,frequency,confidence\n", TIMES, EVERYWHERE, SURE), {}),
    ("a.csv", "SwiftF0", table("timestamp,pitch_hz,confidence,voiced\n", TIMES, EVERYWHERE, 0.8, VOICED), {}),
    ("a.csv", "PENN", table("time,pitch,periodicity\n", TIMES, EVERYWHERE, PERIODICITY), {}),
    ("a.csv", "pYIN", table("time,f0,voiced_flag,voiced_prob\n", TIMES, EVERYWHERE, VOICED, 0.2), {}),
    ("a_vamp_pyin_pyin_smoothedpitchtrack.csv", "Sonic", table("", TIMES, EVERYWHERE * (2 * FLAGS - 1)), {}),
    ("a.csv", "Sonic", '"a.wav"' + table("", "", TIMES, HZ), {}),
    (
        "a.csv",
        "openSMILE",
        table("name;frameTime;F0semitoneFrom27.5Hz_sma3nz\n", "'a'", TIMES, ST27, mark=";"),
        {},
    ),
    (
        "a.csv",
        "openSMILE",
        table("file,start,end,F0final_sma,F0final_sma_de\n", "a", CLOCK, CLOCK, HZ, 1),
        {},
    ),
    ("a.arff", "openSMILE", table(ARFF, "'a, b'", TIMES, HZ), {}),
    ("a.csv", "PraatSauce", table(SAUCE + "t,t_ms,f0\n", "a", "u", 0, 1, range(1, 81), TIMES, HZ), {}),
    (
        "a.txt",
        "VoiceSauce",
        table(SAUCE + "t_ms,strF0,sF0\n", "a", "u", 0, 800, range(0, 800, 10), 0, HZ),
        {},
    ),
    ("a.mat", "VoiceSauce", saved(lambda file: savemat(file, {"strF0": HZ, "frameshift": 10})), {}),
    (
        "a.f0",
        "REAPER",
        table(EST.format("ascii", "VoicingEnabled true"), TIMES, FLAGS, EVERYWHERE, mark=" "),
        {},
    ),
    (
        "a.est",
        "Edinburgh",
        EST.format("binary", "ByteOrder 10\nBreaksPresent true").encode()
        + binary(">f4", TIMES, FLAGS, EVERYWHERE),
        {},
    ),
    ("a.f0", "WORLD", b"F0  NOF " + struct.pack("<i4sd", 80, b"FP  ", 10) + binary("<f8", HZ), {}),
    ("a.f0", "WORLD", binary("<f8", HZ), {"frame_step": 0.01}),
    ("a.f0", "WORLD", binary("<f8", HZ.astype("f4")), {"frame_step": 0.01}),
    ("a.f0", "WORLD", binary("<f4", HZ), {"frame_step": 0.01}),
    ("a.npy", "NumPy", saved(lambda file: np.save(file, [TIMES, HZ])), {}),
    ("a.lf0", "HTS", binary("<f4", LOG), {"frame_step": 0.01}),
    ("a.lf0", "HTS", table("", LOG), {"frame_step": 0.01}),
    ("a.txt", "Kaldi", KALDI, {}),
    ("a.ark", "Kaldi", "b  [\n 0.9 99 ]\n" + KALDI, {}),
    ("a.ark", "Kaldi", b"a \0BFM " + struct.pack("<bibi", 4, 80, 4, 2) + binary("<f4", SURE, EVERYWHERE), {}),
    ("a.f0", "Snack", table("", HZ, 1.0 * FLAGS, 900 * SURE, SURE, mark=" "), {}),
    ("a.f0", "ESPS", esps(), {}),
    ("a.f0", "SSFF", SSFF.format("IBM-PC", "Column F0 FLOAT 1").encode() + binary("<f4", HZ), {}),
    (
        "a.pit",
        "SSFF",
        SSFF.format("SPARC", "Column rms DOUBLE 2\nColumn pitch DOUBLE 1").encode()
        + binary(">f8", SURE, SURE, HZ),
        {},
    ),
    ("a.actutimenormf0", "ProsodyPro", table("rowLabel\tActualTime\tF0\n", "ma", TIMES, HZ, mark="\t"), {}),
    ("a.txt", "time, F0, confidence", table("", TIMES, EVERYWHERE, SURE, mark=" "), {}),
]
each_file = pytest.mark.parametrize(
    ("name", "program", "content", "options"), FILES, ids=[f[1] for f in FILES]
)


def write(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        contour = pyf0.track_pitch(path, **options)
    return contour, " ".join(str(warning.message) for warning in caught)


# From a program's own time to the middle of its window, in s.
LAGS = {"PENN": 0.064, "Kaldi": 0.0125, "openSMILE": 0.03}


def lag_of(name, program):
    return 0 if name.endswith(".arff") else LAGS.get(program, 0)  # the ARFF file is emobase's


def assert_known(contour, lag=0):
    np.testing.assert_allclose([contour.times - lag, np.nan_to_num(contour.hz)], [TIMES, HZ], rtol=1e-5)


@each_file
def test_each_program_is_found_read_and_named(tmp_path, name, program, content, options):
    path = write(tmp_path / name, content)
    contour, notes = read(path, **options)
    assert_known(contour, lag_of(name, program))
    assert program in notes
    assert [job.source for job in find_jobs([tmp_path])] == [path]


@each_file
def test_every_reader_takes_the_options(tmp_path, name, program, content, options):
    path = write(tmp_path / name, content)
    np.testing.assert_allclose(read(path, frame_step=0.004)[0].times, 0.4 * TIMES + lag_of(name, program))
    for option in ("time_column", "f0_column", "voicing_column"):
        with pytest.raises(pyf0.Pyf0Error, match='no column "x"'):
            read(path, **options, **{option: "x"})
    with pytest.raises(pyf0.Pyf0Error, match="f0_unit="):
        read(path, **options, f0_unit="khz" if "lf0" not in name else "hz")


@pytest.mark.slow
@each_file
def test_a_damaged_file_gives_a_contour_or_a_message(tmp_path, name, program, content, options):
    whole = write(tmp_path / name, content).read_bytes()
    random = np.random.default_rng(2)
    for _ in range(12):
        at = int(random.integers(1, min(len(whole), 200)))
        for damaged in (whole[:at], whole[:at] + random.bytes(1) + whole[at + 1 :]):
            try:
                assert read(write(tmp_path / name, damaged), **options)[0].times.size <= 400
            except pyf0.Pyf0Error as error:
                assert name in str(error)


def test_files_that_come_in_pairs(tmp_path):
    write(tmp_path / "a-periodicity.pt", tensor(PERIODICITY))
    assert_known(read(write(tmp_path / "a-pitch.pt", tensor(EVERYWHERE)))[0], LAGS["PENN"])
    write(tmp_path / "b.vuv", binary("<f4", FLAGS))
    assert_known(read(write(tmp_path / "b.lf0", binary("<f4", np.log(EVERYWHERE))), frame_step=0.01)[0])


@pytest.mark.parametrize("name", ["a.f0.csv", "a_vamp_pyin_pyin_smoothedpitchtrack.csv"])
def test_what_a_program_adds_to_the_name_does_not_hide_the_textgrid(tmp_path, name):
    write(tmp_path / name, table("", TIMES, HZ))
    grid = write(tmp_path / "a.TextGrid", "-")
    assert [job.labels for job in find_jobs([tmp_path])] == [(grid,)]


@pytest.mark.parametrize(
    ("heading", "column"),
    [
        ("pitch_confidence", SURE),
        ("Voicing (%)", 100 * SURE),
        ("isVoiced", np.where(VOICED, "yes", "no")),
        ("unvoiced", 1 - FLAGS),
        ("uv", 1 - FLAGS),
        ("uv", FLAGS),
        ("Güte", SURE),
    ],
)
def test_voicing_under_any_name(tmp_path, heading, column):
    path = write(
        tmp_path / "a.csv", table(f"time,energy,f0,{heading}\n", TIMES, NOISE[1], EVERYWHERE, column)
    )
    contour, notes = read(path)
    assert_known(contour)
    assert f"{(~VOICED).sum()} of 80 frames" in notes
    assert read(path, voicing_column="none")[0].voiced.all()


@pytest.mark.parametrize("column", [FLAGS, 1 - FLAGS])
@pytest.mark.parametrize("scale", [(np.array, np.array), (np.log, np.exp)])
def test_uv_means_unvoiced_where_f0_was_interpolated(tmp_path, column, scale):
    there, back = scale
    filled = np.round(back(np.interp(TIMES, TIMES[VOICED], there(HZ[VOICED]))), 2)
    assert_known(read(write(tmp_path / "a.csv", table("time,f0,uv\n", TIMES, filled, column)))[0])


def test_voicesauce_s_tracker_that_never_stops_gets_a_caution(tmp_path):
    path = write(tmp_path / "a.txt", table("t_ms,strF0,sF0\n", 1000 * TIMES, EVERYWHERE, HZ))
    assert f'"sF0" finds {np.mean(~VOICED):.0%} of the frames unvoiced' in read(path)[1]
    contour, notes = read(path, f0_column="sF0")
    assert_known(contour)
    assert "unvoiced" not in notes
    assert "unvoiced" not in read(write(path, table("t_ms,strF0,sF0\n", 1000 * TIMES, HZ, HZ)))[1]


def test_times_in_minutes_are_asked_about(tmp_path):
    path = write(tmp_path / "a.csv", table("time (min),f0\n", TIMES / 60, HZ))
    with pytest.raises(pyf0.Pyf0Error, match="minutes.*frame_step="):
        read(path)
    assert_known(read(path, frame_step=0.01)[0])


def test_the_threshold_is_reported_and_can_be_changed(tmp_path):
    path = write(tmp_path / "a.csv", FILES[0][2])
    assert "under 0.5" in read(path)[1]
    np.testing.assert_array_equal(read(path, min_confidence=0.85)[0].voiced, SURE >= 0.85)


@pytest.mark.parametrize(
    ("header", "times", "values"),
    [
        ("time,f0\n(ms),(Hz)\n", 1000 * TIMES, HZ),
        ("Speaker 1\ntime,f0\ns,semitones re 27.5 Hz\n", TIMES, ST27),
        ("time,f0\nms,\n", 1000 * TIMES, HZ),
        ("time,f0\n-,-\n", TIMES, HZ),
        ("# time_ms,f0\n", 1000 * TIMES, HZ),
        ("t_ms,f0\n", TIMES, HZ),
        *(("time,f0\n", TIMES, np.where(VOICED, HZ, constant)) for constant in (1, 50, 100, 999, 9999, -999)),
    ],
)
def test_units_and_stand_ins_for_unvoiced(tmp_path, header, times, values):
    assert_known(read(write(tmp_path / "a.csv", table(header, times, values)))[0])


def test_a_level_stretch_is_no_stand_in():
    level = np.maximum(np.round(180 + 40 * np.sin(7 * TIMES), 2), 170)
    np.testing.assert_array_equal(read((TIMES, level))[0].hz, level)


def test_zero_semitones_is_a_pitch_only_in_passing(tmp_path):
    semitones = np.round(np.linspace(-4, 3.9, 80), 1) * (TIMES > 0.095)
    contour, notes = read(write(tmp_path / "a.csv", table("", TIMES, semitones)), f0_unit="st100")
    assert (contour.voiced.sum(), contour.hz[40]) == (70, 100)
    assert "zeros" in notes


@pytest.mark.parametrize(
    ("times", "values", "cause", "options"),
    [
        (1000 * TIMES, HZ, "milliseconds.*time_unit=", {"time_unit": "ms"}),
        (16000 * TIMES, HZ, "samples.*frame_step=", {"frame_step": 0.01}),
        (TIMES, LOG, "logarithms.*f0_unit=", {"f0_unit": "log"}),
        (TIMES, ST27, "f0_unit=", {"f0_unit": "st27.5"}),
    ],
)
@pytest.mark.parametrize("name", ["a.PitchTier", "a.csv"])
def test_odd_units_are_asked_about(tmp_path, name, times, values, cause, options):
    header = f'File type = "ooTextFile"\nObject class = "PitchTier"\n\n0 {times[-1]} {VOICED.sum()}\n'
    points = "".join(f"{time} {value}\n" for time, value in zip(times[VOICED], values[VOICED], strict=True))
    path = write(tmp_path / name, header * (name == "a.PitchTier") + points)
    with pytest.raises(pyf0.Pyf0Error, match=cause):
        read(path)
    contour = read(path, **options)[0]
    np.testing.assert_allclose([contour.times, contour.hz], [TIMES[VOICED], HZ[VOICED]])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.momel", "0.1 190\n0.5 260\n0.9 200\n"),
        ("a.intsint", "<parameter range=1>\n<parameter key=200>\n100 M\n500 T\n900 B\n"),
    ],
)
def test_targets_in_the_other_unit_of_time(tmp_path, name, text):
    with pytest.warns(pyf0.Pyf0Warning, match="milliseconds"):
        fit = pyf0.load_fit(write(tmp_path / name, text))
    assert [target["time"] for target in fit.parameters["targets"]] == pytest.approx([0.1, 0.5, 0.9])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", table(SAUCE + "t,t_ms,f0\n", ["a", "b"] * 40, "u", 0, 1, 1, TIMES, HZ), "2 recordings"),
        ("c.ark", "b  [\n 0.9 99 ]\n" + KALDI, "2 utterances"),
        ("a.ark", "a  [\n 0.1 0.2 0.3 ]\n", "process-kaldi-pitch-feats"),
        ("a.normtimef0", "rowLabel\tNormalizedTime\tF0\nma\t1\t200\n", "actutimenormf0"),
        ("a.fms", SSFF.format("IBM-PC", "Column fm SHORT 4") + "12345678", "holds fm, not F0"),
    ],
)
def test_what_is_not_one_track_is_refused(tmp_path, name, content, message):
    with pytest.raises(pyf0.Pyf0Error, match=message):
        read(write(tmp_path / name, content))


def test_a_step_does_not_move_points_that_have_times():
    contour, notes = read((TIMES, HZ), frame_step=0.005)
    assert_known(contour)
    assert "frame_step= had no effect" in notes


def test_an_empty_confidence_column_drops_nothing(tmp_path):
    assert_known(read(write(tmp_path / "a.csv", table("time,confidence,f0\n", TIMES, "", HZ)))[0])
