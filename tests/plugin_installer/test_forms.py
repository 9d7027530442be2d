"""The forms that the installer writes. People's scripts give their fields by position."""

import re
from pathlib import Path

import pytest
from praat_forms import installed_scripts

RELEASED = Path(__file__).with_name("released_forms.txt").read_text().split("\n\n")


@pytest.mark.parametrize("released", RELEASED, ids=lambda released: released.split()[0])
def test_a_released_script_keeps_its_name_fields_defaults_and_choices(released):
    name, *fields = released.splitlines()
    form = re.search(r"^form .*?\n(.*?)^endform", installed_scripts()[Path(name)], re.S | re.M)
    lines = form[1].splitlines() if form else []
    assert [line for line in lines if line.split()[0] not in ("comment", "#")] == fields
