"""One table of many tokens, in the layouts that people have."""

import csv
import math

import pytest

import pyf0
from pyf0.core.errors import Pyf0Error
from pyf0.core.options import resolve
from pyf0.fitting.inputs import INPUT_OPTIONS
from pyf0.formats.token_table import read_token_table

# Each speaker says a rise and a fall of 4 st twice, on 5 points that lie 50 ms apart.
TOKENS = [
    {"who": who, "base": base + 3 * rep, "tone": tone, "rep": rep, "start": 2 * rep + (tone == "fall")}
    for who, base in (("anna", 200), ("bert", 110))
    for rep in (1, 2)
    for tone in ("rise", "fall")
]


def hz(token, point):
    return round(token["base"] * 2 ** ((point if token["tone"] == "rise" else 4 - point) / 12), 4)


def long_table(head, line, by_point=False):
    pairs = [(number, point) for number in range(len(TOKENS)) for point in range(5)]
    rows = [head]
    for number, point in sorted(pairs, key=lambda pair: pair[by_point]):
        own = TOKENS[number]
        times = {
            "t": point / 20,
            "ms": 50 * point,
            "at": own["start"] + point / 20,
            "end": own["start"] + 0.2,
        }
        rows.append(line.format(**own, **times, id=number, n=point + 1, share=point / 4, hz=hz(own, point)))
    return "\n".join(rows) + "\n"


def wide_table(point_heading):
    rows = [["speaker", "tone", "duration_ms", *map(point_heading.format, range(1, 6))]]
    rows += [[own["who"], own["tone"], 200, *(hz(own, point) for point in range(5))] for own in TOKENS]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


CLUSTERING = long_table(
    "filename,interval_label,start,end,step,stepnumber,f0", "{who},{tone},{start},{end},{t},{n},{hz}"
)
UNTIMED = long_table("speaker,tone,time,f0", "{who},{tone},{share},{hz}")
TIMED = {
    "contour clustering": CLUSTERING,
    "named tokens": long_table("token,tone,time,f0_Hz", "{id},{tone},{t},{hz}"),
    "time starts again": long_table("subject;tone;time (ms);pitch", "{who};{tone};{ms};{hz}"),
    "recordings' times": long_table("file,label,start,end,time,f0", "{who},{tone},{start},{end},{at},{hz}"),
    "melted": long_table("speaker,tone,rep,duration,point,f0", "{who},{tone},{rep},0.2,{n},{hz}", True),
    "wide": wide_table("f0_{}"),
    "wide from R": wide_table("X{}"),
    "wide with numbers": wide_table("{}"),
}


def read(tmp_path, text, **options):
    path = tmp_path / "table.csv"
    path.write_text(text)
    return read_token_table(path, resolve(INPUT_OPTIONS, options), [])


def summarized(tmp_path, text, **options):
    (tmp_path / "table.csv").write_text(text)
    study = pyf0.summarize(tmp_path / "table.csv", tmp_path / "out", jobs=1, **options)
    with (tmp_path / "out/measures.tsv").open() as file:
        return study, list(csv.DictReader(file, delimiter="\t"))


@pytest.mark.parametrize("layout", TIMED)
def test_each_layout_gives_the_same_tokens(tmp_path, layout):
    tokens = read(tmp_path, TIMED[layout])
    for token, truth in zip(tokens, TOKENS, strict=True):
        assert token.hz.tolist() == [hz(truth, point) for point in range(5)]
        assert token.times - token.start == pytest.approx([0, 0.05, 0.1, 0.15, 0.2])
        assert token.end - token.start == pytest.approx(0.2)
        assert truth["tone"] in token.cells.values()


@pytest.mark.parametrize(
    "head, line",
    [
        ("time,f0", "{t},{hz}"),
        ("id,time,F0,F1,F2,F3", "{n},{t},{hz},500,1500,2500"),
        ("file,speaker,label,time,f0", "a,{who},{who},{t},{hz}"),
        ("time,f0,pitch_smoothed", "{t},{hz},{hz}"),
        ("time,t2,timestamp,f0", "{t},1,{t},{hz}"),
    ],
)
def test_the_f0_of_one_recording_is_no_table_of_tokens(tmp_path, head, line):
    rows = [line.format(n=n, t=n / 100, hz=200 + n, who="ab"[n // 10]) for n in range(20)]
    assert read(tmp_path, "\n".join([head, *rows])) == []


@pytest.mark.parametrize(
    "text, message",
    [
        (long_table("tone,time,f0,f0_smooth", "{tone},{t},{hz},{hz}"), "f0_column"),
        (long_table("tone,time,f0", "{tone},{ms},{hz}"), "time_unit"),
        (long_table("tone,point,f0", "{tone},{n},{hz}", by_point=True), 'headed "token"'),
        (CLUSTERING.replace("2,2.2", "2,1.2"), "Line 2: The token does not end"),
        (TIMED["wide"] + "Total,,1600,1400,1400,1400,1400,1400", "would count as a token"),
        (TIMED["wide"].replace("\n", "\n,,ms,,,,,\n", 1), "Line 2 holds units"),
        (CLUSTERING.replace("anna", "Anna", 1), 'Line 2: Column "filename" differs'),
        (CLUSTERING.replace("2,2.2", "2,", 1), 'Line 2: Column "end" differs'),
        (TIMED["wide"].replace(",200,", ",about 200,", 1), 'Line 2: "about 200" is not a number'),
    ],
)
def test_an_ambiguous_table_gets_one_message(tmp_path, text, message):
    with pytest.raises(Pyf0Error, match=message):
        read(tmp_path, text)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_columns_become_conditions_and_speakers(tmp_path):
    study, measures = summarized(tmp_path, CLUSTERING, by="label", speakers="filename")
    assert study.speakers == ["anna", "bert"]
    assert [float(row["start"]) for row in measures] == [own["start"] for own in TOKENS]
    assert study.st[:, -1] - study.st[:, 0] == pytest.approx([4, -4] * 4, abs=1e-3)
    assert max(abs(row["difference_st"]) for row in study.differences) == pytest.approx(4, abs=1e-3)
    assert "None" not in study.methods()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_without_seconds_there_is_no_duration_or_velocity(tmp_path):
    study, measures = summarized(tmp_path, UNTIMED, by="tone")
    assert study.speakers == ["anna", "bert"] and study.measured.all()
    assert {cell for name, cell in measures[0].items() if "velocity" in name or name == "duration"} == {"NA"}
    assert math.isclose(float(measures[0]["final_hz"]), hz(TOKENS[0], 4), rel_tol=1e-6)
