"""The README and the manual: their examples run, their links lead somewhere, and they name every option."""

import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from support import MODELS, ROOT, require

import pyf0
from pyf0.fitting.inputs import INPUT_OPTIONS
from pyf0.learn.learners import get_learner
from pyf0.models import get_model

pytestmark = pytest.mark.slow

PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text(page), re.DOTALL)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "(?:sh|python)")], ids=lambda page: page.stem)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "example.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    programs = {"pyf0": [sys.executable, "-m", "pyf0"], "python": [sys.executable]}
    for line in [*"".join(blocks(page, "sh")).splitlines(), "python example.py"]:
        program, *arguments = shlex.split(line)
        done = subprocess.run([*programs[program], *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, f"{line}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: os.path.relpath(page, ROOT))
def test_the_links_lead_somewhere(page):
    for path, _, anchor in (link.partition("#") for link in re.findall(r"\]\(([^)]+)\)", text(page))):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


@pytest.mark.parametrize("name", [*MODELS, "tobi"])
def test_every_option_is_documented(name, monkeypatch):
    require(importlib.util.find_spec("sphinx"), "the extra called docs")
    monkeypatch.syspath_prepend(ROOT / "docs/generator")
    with_tables = importlib.import_module("declared_tables").with_tables
    pages = ["input", "syllables", "tracking", f"models/{name}", *["models/momel"] * (name == "intsint")]
    built = "".join(with_tables(text(f"docs/{page}.md")) for page in pages)
    named = set(re.findall(r"--(?:no-)?([\w-]+)", built))
    options = (get_learner(name) if name == "tobi" else get_model(name)).options
    assert {option.flag[2:] for option in (*options, *INPUT_OPTIONS)} <= named


def test_every_public_name_is_documented():
    assert set(pyf0.__all__) <= set(re.findall(r"`(\w+)`", text("docs/api.md")))


def test_the_citation_names_this_version():
    assert f"\nversion: {pyf0.__version__}\n" in text("CITATION.cff")
