import json
import subprocess
import sys

import pytest
from support import MODELS, SOUND

import pyf0
from pyf0.models import get_model


def test_a_fit_writes_the_files_of_the_interface_and_the_same_ones_each_time(cli, tmp_path):
    for out in ("a", "b"):
        cli("fit", "fujisaki", SOUND, "-o", tmp_path / out, "--resynthesize", "--plot", "--export", "pac,eaf")
    for ending in ("json", "PitchTier", "TextGrid", "wav", "png", "PAC"):
        first, second = ((tmp_path / out / f"young_man.fujisaki.{ending}").read_bytes() for out in "ab")
        assert first == second
    content = json.loads((tmp_path / "a/young_man.fujisaki.json").read_text())
    assert (content["format_version"], content["model"], content["settings"]["alpha"]) == (1, "fujisaki", 3)
    cli("synth", tmp_path / "a/young_man.fujisaki.PAC", "-o", tmp_path / "c", "--sound", SOUND)
    assert sorted(path.suffix for path in tmp_path.glob("c/young_man.*")) == [".PitchTier", ".wav"]
    assert "fb=70 " in cli(
        "refit", tmp_path / "a/young_man.fujisaki.TextGrid", SOUND, "-o", tmp_path / "a", "--fb", 70
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fti"], 'Did you mean "fit"'),
        (["fit", "fujisky", SOUND], 'Did you mean "fujisaki"'),
        (["fit", "qta", SOUND, "--ordre", 3], 'Did you mean "--order"'),
        (["fit", "qta", SOUND, "--order", 2.5], "whole number from 1 to 8"),
        (["fit", "qta", SOUND, "--min-rate", 200], "above --max-rate"),
        (["fit", "qta", SOUND, "--jobs", 0], "above 0"),
        (["fit", "qta", SOUND, "--shard", "3/2"], "K from 1 to N"),
        (["fit", "qta", SOUND, "--export", "pac"], "holds fujisaki"),
        (["fit", "qta", SOUND, "--encoding", "klingon"], "no encoding"),
        (
            ["fit", "qta", SOUND, "--method", "left-to-right", "--move-boundaries", 0.1],
            "needs --method joint",
        ),
        (["fit", "tobi", SOUND], "pyf0 train"),
        (["compare", SOUND, "--set", "qta.ordre=2"], 'Did you mean "order"'),
        (["train", "momel", SOUND], "cannot be trained"),
    ],
)
def test_a_wrong_call_exits_with_2(cli, tmp_path, arguments, message):
    assert message in cli(*arguments, "-o", tmp_path, status=2)


def test_models_lists_every_option(cli):
    listed = cli("models")
    for model in map(get_model, MODELS):
        assert f"pyf0 fit {model.name}:" in listed and all(
            option.flag[2:] in listed for option in model.options
        )


def test_python_does_not_swallow_a_misspelt_option():
    with pytest.raises(pyf0.UsageError, match='Did you mean "penalty"'):
        pyf0.fit("fujisaki", SOUND, penality=3)


def test_every_public_name_exists():
    assert all(getattr(pyf0, name).__doc__ for name in pyf0.__all__)


def test_import_and_synthesis_load_nothing_heavy():
    program = """
import sys, pyf0, pathlib
for path in pathlib.Path(sys.argv[1]).glob("*-1/*"):
    if path.parent.name.startswith(("fit", "tiers")):
        pyf0.synthesize(pyf0.load_fit(path), [0.5])
assert not {"scipy", "matplotlib", "tgt", "parselmouth"} & set(sys.modules)
assert "pyf0.models.intsint.model" in sys.modules
"""
    subprocess.run([sys.executable, "-c", program, SOUND.parents[2] / "tests/stored"], check=True)
