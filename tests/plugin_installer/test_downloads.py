"""The lists of what the set-up downloads."""

import re

import pytest
from support import ROOT


@pytest.mark.parametrize(
    ("platform", "tag"),
    [
        ("linux-64", "manylinux.*x86_64"),
        ("win-64", "win_amd64"),
        ("osx-64", "macosx.*x86_64"),
        ("osx-arm64", "macosx.*arm64"),
    ],
)
def test_soundfile_s_wheel_is_the_one_with_libsndfile_inside(platform, tag):
    listed = (ROOT / f"praat_plugin/installer/downloads/{platform}.txt").read_text(encoding="ascii")
    assert re.search(rf"/soundfile-.*-{tag}\.whl", listed)


def test_windows_begins_with_a_zip_since_its_tar_may_read_nothing_else():
    listed = (ROOT / "praat_plugin/installer/downloads/win-64.txt").read_text(encoding="ascii")
    assert re.match(r".*/cmake-.*-win_amd64\.whl\n", listed)
