import os

import pytest

from pyf0.formats import listing
from pyf0.formats.siblings import Siblings, annotation_beside, siblings_of

LABELS = "0 5000000 a\n"


@pytest.fixture
def crowded(tmp_path):
    for number in range(300):
        (tmp_path / f"utt{number}.wav").touch()
    os.utime(tmp_path, (1e9, 1e9))
    return tmp_path


def test_one_file_has_the_siblings_that_the_whole_folder_gives_it(tmp_path):
    names = "a.wav A.lab a.words.lab a_annot.json a.f0.csv a1.wav a1.lab a-words.wav words.wav words.lab"
    for name in [*names.split(), "\u00e9.wav", "E\u0301.lab", "b.wav", "b_vamp_pyin.csv", "._b.lab"]:
        (tmp_path / name).write_text(LABELS)
    (tmp_path / "b.lab").mkdir()
    whole = Siblings(tmp_path)
    for path in listing.visible_files(tmp_path):
        assert siblings_of(path) == whole.of(path)
    assert [path.name for path in annotation_beside(tmp_path / "a1.wav")] == ["a1.lab"]
    assert annotation_beside(tmp_path / "b.wav") == []


def test_a_large_folder_is_not_listed_for_each_recording(crowded, monkeypatch):
    listed, listdir = [], os.listdir
    monkeypatch.setattr(listing, "_LONGEST_KEPT", 1e6)
    monkeypatch.setattr(os, "listdir", lambda folder: listed.append(folder) or listdir(folder))
    for number in range(20):
        assert annotation_beside(crowded / f"utt{number}.wav") == []
    assert listed == [crowded]


def test_labels_that_are_added_or_removed_are_noticed_at_once(crowded):
    sound, labels = crowded / "utt7.wav", crowded / "utt7.lab"
    for _ in range(3):
        assert annotation_beside(sound) == []
        labels.write_text(LABELS)
        assert annotation_beside(sound) == [labels]
        labels.unlink()
