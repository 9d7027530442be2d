"""The help inside Praat explains every command that the installed setup.praat registers."""

import re
from pathlib import Path

import pytest
from praat_forms import installed_scripts

SCRIPTS = installed_scripts()
PAGES = {path.stem: text for path, text in SCRIPTS.items() if path.suffix == ".man"}
LEAST_WORDS = 8  # of an explanation; a bare "See Editor" is none


def menu_commands():
    """The title and script of each command. An action names the one above it between the two."""
    lines = [line for line in SCRIPTS[Path("setup.praat")].splitlines() if re.search(r'\.praat"', line)]
    texts = [[text for text in line.split('"')[1::2] if text] for line in lines]
    named = [
        (own[-3] if line.startswith("Add action") else own[-2], own[-1])
        for line, own in zip(lines, texts, strict=True)
    ]
    return sorted(
        {(title.strip().removeprefix("pyf0: ").removesuffix("..."), script) for title, script in named}
    )


def links(page):
    return {link.replace(" ", "_") for link in re.findall(r"@@([^@|]+)", PAGES[page])}


def pages_that_explain(title):
    entry = re.compile(rf'^<entry> "{re.escape(title)}"\n<normal> "([^"]*)', re.MULTILINE)
    return {
        name
        for name, text in PAGES.items()
        if (found := entry.search(text)) and len(found[1].split()) >= LEAST_WORDS
    }


def test_the_commands_of_every_kind_of_menu_are_found():
    assert {"Fit MOMEL", "Play edited fit", "Uninstall pyf0", "Track pitch"} <= dict(menu_commands()).keys()


@pytest.mark.parametrize(("title", "script"), menu_commands())
def test_a_command_is_explained_on_the_page_that_its_form_opens(title, script):
    explaining = pages_that_explain(title)
    assert explaining, f'The form "{title}" needs a paragraph in its `about`'
    if re.search("^form ", SCRIPTS[Path(script)], re.MULTILINE):
        assert re.search(r'Read from file: "manual/(\w+)\.man"', SCRIPTS[Path(script)])[1] in explaining


def test_links_lead_from_the_first_page_to_every_page_and_to_no_other():
    reached = set()
    waiting = {"pyf0"}
    while waiting:
        page = waiting.pop()
        reached.add(page)
        waiting |= links(page) - reached
    assert reached == set(PAGES)


def test_a_model_s_page_has_its_own_options():
    assert "--fit-alpha" in PAGES["fit_fujisaki"] and "--fit-alpha" not in PAGES["fit_qta"]
