"""The forms that the menu opens have a box for support."""

import pytest
from praat_forms import form
from support import GRID, SOUND, read_table

import pyf0


@pytest.mark.parametrize("ticked", [0, 1])
def test_the_box_adds_support_to_the_table(praat, ticked, tmp_path):
    praat.run(f"""
        {form("fit_am", support=ticked, resynthesize=0)}
        selectObject: selected ("Table")
        Save as tab-separated file: "{tmp_path}/table.tsv"
        """)
    rows = read_table(tmp_path / "table.tsv")
    assert ("support" in rows[0]) == bool(ticked)
    if ticked:
        expected = pyf0.fit("am", SOUND, textgrid=GRID, support=True).parameters["targets"]
        assert [float(row["support"]) for row in rows] == [row["support"] for row in expected]
