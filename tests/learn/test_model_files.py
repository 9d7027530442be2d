"""A trained model never takes the place of another."""

import hashlib
import shutil

import pytest
from support import ROOT

import pyf0


@pytest.mark.slow
@pytest.mark.parametrize("is_from_0_2", [False, True])
def test_another_model_of_the_same_name_is_kept_with_its_tables(cli, tmp_path, is_from_0_2):
    def train(model):
        options = ["--labels=syllable", "--folds=0", "--tracker=praat", "--jobs=1"]
        cli("train", model, ROOT / "examples/speech", *options, "-o", tmp_path / "m.json")
        return {path.name: path.read_bytes() for path in tmp_path.glob("m.*")}

    first = train("td")
    assert train("td") == first
    if is_from_0_2:
        shutil.rmtree(tmp_path / ".pyf0")
        (tmp_path / ".pyf0/checksums").mkdir(parents=True)
        for name in first.keys() - {"m.json"}:
            (tmp_path / f".pyf0/checksums/{name}.sha256").write_text(hashlib.sha256(first[name]).hexdigest())
    second = train("am")
    for name in ("m.json", "m.weights.tsv", "m.methods.txt"):
        stem, _, ending = name.rpartition(".")
        assert second[f"{stem}.kept-1.{ending}"] == first[name] != second[name]

    with pytest.warns(pyf0.Pyf0Warning, match="kept as m.kept-2.json"):
        pyf0.save_trained(pyf0.load_trained(tmp_path / "m.kept-1.json"), tmp_path / "m.json")
    assert [pyf0.load_trained(tmp_path / name).model for name in ("m.json", "m.kept-2.json")] == ["td", "am"]
