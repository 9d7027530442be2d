"""Scripts written for a release keep working. See also plugin_installer/test_forms.py and tests/stored."""

import json

import pytest
import surface
from support import ROOT

RELEASES = sorted(ROOT.glob("tests/stored/surface-*.json"))
# The changelog gives the upgrade step for each.
NEW_DEFAULTS = {("train", "--groups")}
each_release = pytest.mark.parametrize("path", RELEASES, ids=lambda path: path.stem)


def released(path, part):
    return json.loads(path.read_text(encoding="utf-8"))[part]


def takes_the_same_calls(then, now):
    """New arguments need a default, and come last or by keyword."""
    count = len(then["by position"])
    added = now["by position"][count:] + [
        each for each in now["by keyword"] if each not in then["by keyword"]
    ]
    return (
        now["by position"][:count] == then["by position"]
        and set(then["by keyword"]) <= {*now["by position"], *now["by keyword"]}
        and now["any keyword"] >= then["any keyword"]
        and all("=" in each for each in added)
    )


@each_release
def test_names_and_arguments(path):
    now = surface.python_names()
    for name, then in released(path, "python").items():
        assert name in now
        assert then is None or takes_the_same_calls(then, now[name]), (name, then, now[name])


def by_command(flags):
    return {(command, flag): use for flag, uses in flags.items() for use in uses for command in use["of"]}


@each_release
def test_flags_and_their_values(path):
    before, today = by_command(released(path, "flags")), by_command(surface.flags())
    assert before.keys() - today.keys() == set()
    for key, now in today.items():
        then = before.get(key)
        assert now["required"] <= bool(then and then["required"]), key
        if then:
            # A flag that was no declared option then has no kind or default on record.
            facts = {"value", "kind"} | (
                set() if (key[0].split()[0], key[1]) in NEW_DEFAULTS else {"default"}
            )
            assert all(now.get(fact) == then[fact] for fact in then.keys() & facts), key
            assert not now["choices"] or set(then["choices"] or [None]) <= set(now["choices"]), key
            if "limits" in then:
                assert now["limits"][0] <= then["limits"][0] and now["limits"][1] >= then["limits"][1], key


@pytest.mark.slow
@each_release
def test_files_and_columns(path, tmp_path):
    now = surface.tables(tmp_path)
    for name, then in released(path, "files").items():
        occasional = {"flag"} if name.endswith(".parameters.tsv") else set()  # only if a fit flags a row
        assert set(then) - occasional <= set(now[name]), name
