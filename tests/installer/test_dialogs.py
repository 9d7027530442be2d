"""The forms that the menus open."""

import re
from pathlib import Path

import pytest
from praat_forms import installed_scripts

from pyf0.installer.dialogs import rows_of

SCRIPTS = installed_scripts()
IN_MENUS = sorted(set(re.findall(r'"(\w+\.praat)"', SCRIPTS[Path("setup.praat")])))
FORMS = {
    name: [line.strip() for line in form[1].splitlines()]
    for name in IN_MENUS
    if (form := re.search(r"^form .*?\n(.*?)^endform", SCRIPTS[Path(name)], re.S | re.M))
}


@pytest.mark.parametrize("name", FORMS)
def test_a_form_has_help_the_pitch_range_and_names_for_people_and_is_short(name):
    fields = "\n".join(FORMS[name])
    page = re.search(r'Read from file: "(manual/\w+\.man)"', SCRIPTS[Path(name)])
    assert Path(page[1]) in SCRIPTS
    assert "More_options" not in fields or re.search("Pitch_(range|floor)", fields)
    assert not re.search(r"(boolean|option) (qta|td|am)\b", fields, re.I)
    assert rows_of(FORMS[name]) <= 16


def test_every_link_of_the_manual_leads_to_a_page():
    pages = {path.stem: text for path, text in SCRIPTS.items() if path.suffix == ".man"}
    links = {link for text in pages.values() for link in re.findall(r"@@([^@|]+)", text)}
    assert {"Tracking", "Models"} <= links <= set(pages)
    assert "--fit-alpha" in pages["fit_fujisaki"] and "--fit-alpha" not in pages["fit_qta"]
