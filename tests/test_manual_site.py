"""The site's generator, on a small manual with planted faults. CI builds the real one."""

import importlib.util
import subprocess
import sys

import pytest
from browser import chromium
from support import ROOT, require

pytestmark = pytest.mark.slow

PAGES = {
    "index.md": "# Manual\n\n## Start\n\n[Voices](voices.md), [Python](api.md), [Commands](commands.md)\n"
    "\n### More\n\n[Menus](menus.md), [Options](options.md), [Stale](stale.md)\n",
    "menus.md": "# Menus\n",
    "options.md": '# Options\n\n`pyf0 fit qta --help` explains the options under "model".\n\n'
    "[`FLAGS`](../pyf0/core/flags.py) explains each flag.\n",
    "stale.md": "# Stale\n\n`pyf0 pitch --help` explains `--withdrawn`.\n",
    "voices.md": "# Voices\n\nA diplophonic one. See [this](gone.md) and [that](api.md#nowhere).\n",
    "stray.md": "# Stray\n",
    "api.md": "# Python\n\n| Name | Purpose |\n|---|---|\n| `fit` | Unlike `refit` |\n",
    "commands.md": "# Commands\n\n`pyf0 fit`\n",
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    require(importlib.util.find_spec("myst_parser"), "the extra called docs")
    folder = tmp_path_factory.mktemp("manual")
    for name, text in PAGES.items():
        (folder / name).write_text(text)
    command = [sys.executable, "-m", "sphinx", "-qW", "-c", ROOT / "docs/generator", folder, folder / "site"]
    return folder / "site", subprocess.run(command, capture_output=True, text=True)


def test_each_kind_of_fault_fails_the_build_and_is_named(built):
    _, done = built
    assert done.returncode
    for fault in (
        "gone.md",
        "nowhere",
        "stray.md",
        "--withdrawn",
        "pyf0.refit is in none",
        "pyf0 pitch is not",
    ):
        assert fault in done.stderr
    assert "pyf0.fit is" not in done.stderr and "pyf0 fit is" not in done.stderr


def test_options_flags_and_menus_come_from_their_declarations(built):
    options, menus = (
        (built[0] / f"{page}.html").read_text(encoding="utf-8") for page in ("options", "menus")
    )
    assert "-110 st/s" in options and "The waveform has flat tops" in options
    assert "--join-vowels" not in options and "explains" not in options
    assert 'href="#form-fit-qta"' in menus and 'id="form-fit-qta"' in menus and "Pitch range" in menus


def test_search_finds_prose_docstrings_and_options_from_disk(built):
    site, _ = built
    with chromium() as browser:
        browser.implicitly_wait(20)
        for word, page in {"diplophonic": "voices", "parselmouth": "api", "reduction": "commands"}.items():
            browser.get(f"{(site / 'search.html').as_uri()}?q={word}")
            assert f"/{page}.html" in browser.find_element("css selector", "ul.search a").get_attribute(
                "href"
            )
