"""What an editor tells a user about the public names: their types, and docstrings whose examples run."""

import doctest
import inspect
import pickle
import re
import runpy
import shutil
import subprocess
import sys
from dataclasses import fields, is_dataclass

import pytest
from support import ROOT

import pyf0
from pyf0.core import shapes
from pyf0.models import all_models

PUBLIC = {name: getattr(pyf0, name) for name in pyf0.__all__}
FUNCTIONS = [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)]

# A line ends in the type that mypy must reveal, or in the code of the error that it must report.
SCRIPT = """
from pathlib import Path
import numpy as np
import pyf0
fit = pyf0.fit("qta", Path("a.wav"), textgrid=False, tier="syllable", pauses=["sil"], pitch_floor=60)
pyf0.fit("qta", (np.zeros(9), 16000), pitch=([0.1], [100.0]), textgrid=pyf0.to_textgrid(fit, library="tgt"))
pyf0.fit("qta", pyf0.resynthesize("a.wav", fit), pitch=pyf0.to_pitch_tier(fit), textgrid=["a.lab", "a.wrd"])
pyf0.resynthesize("a.wav", fit).to_pitch()
pyf0.plot(pyf0.compare(pyf0.track_pitch("a.wav"), model_options={"td": {"split": True}}))
pyf0.train("qta", [("a.wav", "a.TextGrid")])
pyf0.make_fit("qta", fit.parameters).parameters["key_of_another_package"]
reveal_type(fit.parameters["targets"][0]["height"])  # float
reveal_type(fit.parameters["accent_commands"][0]["aa"])  # float
reveal_type(fit.parameters["fb"])  # float
reveal_type(pyf0.compare("a.wav").table[0]["rmse_st"])  # float
reveal_type(pyf0.fit_corpus("qta", "in", "out")[0]["status"])  # str
reveal_type(pyf0.resynthesize("a.wav", fit).duration)  # float
reveal_type(pyf0.plot(fit))  # matplotlib.figure.Figure
pyf0.fit("qta", 3)  # arg-type
pyf0.fit("qta", "a.wav", textgrid=True)  # arg-type
pyf0.resynthesize(fit, fit)  # arg-type
pyf0.plot("a.wav")  # arg-type
fit.parameters["targets"][0]["heigth"]  # typeddict-item
pyf0.fitt  # attr-defined
pyf0.track_pitch("a.wav", pitch_flor=60)  # call-arg
pyf0.fit("qta", "a.wav", pitch_floor="low")  # arg-type
"""


@pytest.mark.slow
def test_mypy_understands_a_users_script(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(tmp_path / "script.py")]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    found = re.findall(
        r'script.py:(\d+): (?:note: Revealed type is "(?:builtins\.)?(.*)"|error: .*\[(.*)\])', said
    )
    lines = enumerate(SCRIPT.split("\n"), 1)
    expected = {number: line.partition("  # ")[2] for number, line in lines if "  # " in line}
    assert {int(number): kind or error for number, kind, error in found} == expected, said


@pytest.mark.parametrize("name", PUBLIC)
def test_no_signature_or_field_says_any(name):
    thing = PUBLIC[name]
    written = [field.type for field in fields(thing)] if is_dataclass(thing) else []
    written += thing.__annotations__.values() if name in FUNCTIONS else []
    assert not re.search(r"\bAny\b", " ".join(written))


def test_the_shapes_hold_every_key_that_a_model_declares():
    shape_of = {
        "targets": shapes.Target,
        "phrase_commands": shapes.PhraseCommand,
        "accent_commands": shapes.AccentCommand,
    }
    for model in all_models():
        if type(model).__module__.startswith("pyf0."):
            for layout in model.layouts:
                declared = {*layout.times, *(field.name for field in layout.fields)}
                assert declared <= set(shape_of[layout.key].__annotations__), model.name


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_gives_every_argument_and_the_result(name):
    text, signature = inspect.getdoc(PUBLIC[name]), inspect.signature(PUBLIC[name])
    section = "".join(re.findall(r"\nParameters\n-+\n(.*?)\n\n", text, re.DOTALL))
    headings = [line for line in section.splitlines() if not line.startswith(" ")]
    written = inspect.signature(inspect.unwrap(PUBLIC[name])).parameters
    assert set(re.findall(r"\w+", " ".join(headings))) == set(written)
    assert all(f"\n{option}\n    " in text for option in signature.parameters if option not in written)
    assert ("Returns\n---" in text) == (signature.return_annotation != "None")


@pytest.mark.slow
@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstrings_example_runs(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {"pyf0": pyf0}, name, None, 0)
    result = doctest.DocTestRunner(verbose=False).run(example)
    assert result.attempted and not result.failed


def test_the_stub_is_up_to_date():
    script = runpy.run_path(str(ROOT / "scripts/write_stub.py"))
    assert script["STUB"].read_text("utf-8") == script["stub_text"](), "Run python scripts/write_stub.py"


def test_help_shows_an_option_with_its_type_unit_and_default():
    option = inspect.signature(pyf0.track_pitch).parameters["time_step"]
    assert (option.kind, option.annotation, option.default) == (option.KEYWORD_ONLY, "float | None", 0.01)
    assert re.search(r"\ntime_step\n .*\(s\)\. Default: 0.01", pyf0.track_pitch.__doc__)
    assert "alpha" in inspect.signature(pyf0.fit).parameters


def test_a_public_function_can_be_sent_to_a_worker():
    assert pickle.loads(pickle.dumps(pyf0.fit)) is pyf0.fit


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if inspect.signature(PUBLIC[name]).parameters])
def test_a_wrong_type_is_named(name):
    parameters = inspect.signature(PUBLIC[name]).parameters.values()
    needed = {each.name: object() for each in parameters if each.default is each.empty}
    needed.pop("options", None), needed.pop("values", None)
    first = next(iter(parameters)).name
    with pytest.raises(pyf0.UsageError, match=f'"{first}" of pyf0.{name} takes'):
        PUBLIC[name](**needed | {first: object()})


def test_swapped_arguments_are_named():
    fit = pyf0.make_fit("momel", {"targets": [{"time": 0.2, "hz": 100}]})
    with pytest.raises(
        pyf0.UsageError, match=r'"sound".* is Fit. The order is pyf0.resynthesize\(sound, fit\)'
    ):
        pyf0.resynthesize(fit, "a.wav")
