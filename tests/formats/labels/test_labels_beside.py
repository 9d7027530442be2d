"""Labels under other tools' names and in aligners' formats, and tiers with a fault."""

import json

import numpy as np
import parselmouth
import pytest

import pyf0
from pyf0 import Pyf0Error
from pyf0.core.tiers import IntervalTier
from pyf0.corpus.conditions import find_conditions
from pyf0.corpus.discovery import find_jobs
from pyf0.fitting.inputs import read_annotation
from pyf0.formats.siblings import annotation_beside

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")

WORDS = ((0.1, 0.4, "ma"), (0.4, 0.9, "an"))
OVERLAPPING = ((0.1, 0.6, "door"), (0.3, 0.8, "cough"))
MFA_JSON = json.dumps({"start": 0, "end": 1, "tiers": {"words": {"type": "interval", "entries": WORDS}}})
MFA_CSV = "Begin,End,Label,Type,Speaker\n0.1,0.4,ma,words,s\n0.4,0.9,an,words,s\n0.1,0.2,m,phones,s\n"


def grid(**tiers):
    text = f'"ooTextFile"\n"TextGrid"\n0 1 <exists> {len(tiers)}\n'
    for name, parts in tiers.items():
        text += f'"IntervalTier" "{name}" 0 1 {len(parts)}\n'
        text += "".join(f'{start} {end} "{label}"\n' for start, end, label in parts)
    return text


def whisper(key="word", text=" Ma, an.", more=()):
    words = [{key: " ma,", "start": 0.1, "end": 0.4}, *more, {key: " an.", "start": 0.4, "end": 0.9}]
    return json.dumps(
        {"text": text, "segments": [{"start": 0.1, "end": 0.9, "text": " Ma, an.", "words": words}]}
    )


def recording(folder, files):
    points = "".join(f"{time:.2f} {120 + 40 * time:.1f}\n" for time in np.arange(100) / 100)
    track = f'File type = "ooTextFile"\nObject class = "PitchTier"\n0 1 100\n{points}'
    for name, text in {"utt.PitchTier": track, **files}.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "utt.PitchTier"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        *((name, grid(words=WORDS)) for name in ("utt.label", "utt.TextGrid.txt", "utt-palign.TextGrid")),
        ("utt.wav.TextGrid", grid(words=WORDS)),
        ("utt.json", MFA_JSON),
        ("utt.json", MFA_JSON.replace('"tiers": {', '"tiers": {"phones": {"entries": [[0, null, "m"]]}, ')),
        ("utt.json", whisper(more=[{"word": "5", "start": np.nan, "end": np.nan}])),
        ("utt.csv", MFA_CSV.replace("ma,words", "ma,Words")),
        ("utt.csv", MFA_CSV),
        ("utt.csv", MFA_CSV.replace(",", ";").replace(".", ",")),
        ("utt.json", whisper(text="long " * 2000)),
        ("utt.json", whisper(more=[{"word": "1984"}])),
        ("utt.wav.words.json", whisper("text", more=[{"text": "[*]", "start": 0.4, "end": 0.5}])),
    ],
    ids=lambda value: value[:20],
)
def test_labels_are_found_and_named(tmp_path, name, text):
    track = recording(tmp_path, {name: text})
    assert [job.labels for job in find_jobs([tmp_path])] == [(tmp_path / name,)]
    fit = pyf0.fit("qta", track, tier="words")
    assert fit.annotation.find("words").intervals == WORDS
    assert f"The labels were read from {name}." in fit.notes


@pytest.mark.parametrize(
    "name",
    ["utt.qta.TextGrid", "utt.creak.TextGrid", "utt_2.TextGrid", "utt.TextGrid.bak", "utt_auto.TextGrid"],
)
def test_outputs_backups_and_other_recordings_grids_are_not_taken(tmp_path, name):
    assert annotation_beside(recording(tmp_path, {name: grid(words=WORDS), "utt_auto.wav": ""})) == []


def test_several_candidates_get_a_message_unless_one_has_the_plain_name(tmp_path):
    track = recording(tmp_path, dict.fromkeys(["utt.label", "utt_mfa.TextGrid"], grid(words=WORDS)))
    with pytest.raises(Pyf0Error, match=r"utt\.label or utt_mfa\.TextGrid could be"):
        pyf0.fit("qta", track, tier="words")
    (tmp_path / "utt.TextGrid").write_text(grid(words=WORDS))
    assert find_jobs([tmp_path])[0].labels == (tmp_path / "utt.TextGrid",)


def test_a_study_names_the_labels_that_it_found(tmp_path):
    recording(tmp_path, {"utt.label": grid(words=WORDS)})
    assert (
        "The labels were read from utt.label." in pyf0.summarize(tmp_path, tmp_path / "out", tier="1").notes
    )


def test_a_folder_of_labels_may_use_a_tools_names(tmp_path):
    (tmp_path / "grids").mkdir()
    track = recording(tmp_path, {"grids/utt.wav.words.json": whisper()})
    assert find_jobs([track], textgrid=tmp_path / "grids")[0].labels == (
        tmp_path / "grids/utt.wav.words.json",
    )


def test_whispers_segments_are_a_tier_that_is_not_taken_for_phones(tmp_path):
    recording(tmp_path, {"utt.json": whisper()})
    assert read_annotation(tmp_path / "utt.json", []).tiers[1] == IntervalTier(
        "utterances", ((0.1, 0.9, "Ma, an."),)
    )


def test_a_faulty_tier_stops_only_its_own_use(tmp_path):
    track = recording(tmp_path, {"utt.TextGrid": grid(comments=OVERLAPPING, words=WORDS)})
    fit = pyf0.fit("qta", track, tier="2")
    for ending in ("json", "TextGrid"):
        pyf0.save_fit(fit, tmp_path / f"saved.{ending}")
    assert (
        parselmouth.praat.call(parselmouth.read(str(tmp_path / "saved.TextGrid")), "Get tier name", 2)
        == "words"
    )
    with pytest.raises(Pyf0Error, match="overlap by 0.300 s"):
        pyf0.load_fit(tmp_path / "saved.json").annotation.find("comments")
    with pytest.raises(Pyf0Error, match="overlap by 0.300 s"):
        pyf0.fit("qta", track, tier="comments", within="words")


def test_a_broken_file_of_one_tier_stops_only_its_own_use(tmp_path):
    track = recording(
        tmp_path, {"utt.words": "#\n0.4 1 ma\n0.9 1 an\n", "utt.tones": "#\n0.2 1 H*\nx 1 L%\n"}
    )
    annotation = read_annotation(annotation_beside(track), [])
    assert annotation.find("words").label_at(0.5) == "an"
    with pytest.raises(Pyf0Error, match=r"utt\.tones: Line 3"):
        annotation.find("tones")


def test_a_condition_may_be_a_tiers_number(tmp_path):
    jobs = find_jobs([recording(tmp_path, {"utt.TextGrid": grid(words=WORDS, focus=((0, 1, "broad"),))})])
    assert find_conditions(jobs, {}, ["2"]).tiers == ("2",)
    assert find_conditions(jobs, {"condition_tiers": ["2:file"]}).of_files == {"utt": {"2": "broad"}}
