"""The forms that the menus open."""

import re
from pathlib import Path

import pytest
from praat_forms import installed_scripts

from pyf0.plugin.installer.form_scripts import rows_of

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
    assert "Show_help" in fields
    tracks = "More_options" in fields and not name.startswith("align")
    assert not tracks or re.search("Pitch_(range|floor)", fields)
    assert not re.search(r"(boolean|option) (qta|td|am)\b", fields, re.I)
    assert rows_of(FORMS[name]) <= 16
