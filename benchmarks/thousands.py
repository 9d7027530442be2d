"""The section on a study of thousands of files: what it costs, and how soon its pages open."""

import sys
import tempfile
from pathlib import Path

import material
from accuracy import Rows
from scaling import usage

_FILES = 5000
_DESIGN = "--conditions conditions.csv"
_COMMANDS = {
    "study/summary.html": f"summarize in -o study --tier words {_DESIGN} --by focus --speakers speaker",
    "models/report.html": f"compare in -o models --models am,td --folds 0 --no-figures {_DESIGN}",
}
_LOADED = "return performance.getEntriesByType('navigation')[0].loadEventEnd / 1000"


def _seconds_to_open(page: Path) -> float:
    sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
    from browser import chromium

    with chromium() as browser:
        browser.get(page.as_uri())
        return float(browser.execute_script(_LOADED))


def study(_: Path | None = None) -> Rows:
    """CPU seconds and megabytes for 5,000 made tracks, and the seconds that Chromium takes to load the page."""
    rows: Rows = []
    with tempfile.TemporaryDirectory() as scratch:
        material.write_corpus(Path(scratch), _FILES, "f0")
        for name, command in _COMMANDS.items():
            seconds, memory = usage(command, Path(scratch))
            page = Path(scratch, name)
            rows.append(
                {"command": command.split()[0], "seconds": seconds, "MB": memory}
                | {"page MB": page.stat().st_size / 1e6, "opens in": _seconds_to_open(page)}
            )
    return rows
