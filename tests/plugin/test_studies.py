"""What comparing conditions gives in Praat."""

import numpy as np
import pytest
from praat_forms import command
from support import grid, intervals, save_grid

from pyf0.formats.praat_picture import Code, parse_drawing


def test_a_summary_gives_tables_a_figure_and_the_page(praat, tmp_path):
    (tmp_path / "in").mkdir()
    times = np.arange(0, 1, 0.01)
    for speaker, hz, rise in (("ann", 200, 2), ("bob", 100, 3), ("cy", 130, 4)):
        for focus, semitones in (("broad", 0), ("narrow", rise)):
            stem = tmp_path / f"in/{speaker}_{focus}"
            track = np.column_stack([times, hz * 2 ** ((semitones + times) / 12)])
            np.savetxt(f"{stem}.csv", track, "%.4f", ",", header="time_s,f0_hz", comments="")
            save_grid(
                stem.with_suffix(".TextGrid"), grid(intervals("words", [0, 0.1, 0.9, 1], ["", "ʃa", ""]))
            )
    browser = tmp_path / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" > "{tmp_path}/opened"\n')
    browser.chmod(0o755)
    praat.environment["BROWSER"] = str(browser)
    options = f'"{tmp_path}/in" -o "{tmp_path}/out" --tier words --by focus --model td -j 1 --plot-dpi 50'
    printed = praat.run(
        command("summarize", options + " --condition-pattern {speaker}_{focus} --plot --open-page")
        + '@list\nappendInfoLine: "difference=", object [selected ("Table", 2), 5, "difference_st"]\n'
        + f'Save as praat picture file: "{tmp_path}/all.prapic"'
    )
    tables = [line.removeprefix("> Table ") for line in printed.splitlines() if line.startswith("> ")]
    assert tables == ["means", "differences", "measures", "parameter_means"]
    assert float(printed.partition("difference=")[2]) == pytest.approx(3, abs=0.01)
    assert "6 token(s) of 3 speaker(s)" in printed
    steps = parse_drawing((tmp_path / "all.prapic").read_bytes()).steps
    assert sum(step.code == Code.FILLED_AREA for step in steps) == 2
    assert {b"narrow", "ʃa".encode()} <= {
        step.data[12:].rstrip(b"\0") for step in steps if step.code == Code.TEXT
    }
    assert (tmp_path / "opened").read_text().strip() == (tmp_path / "out/summary.html").as_uri()
