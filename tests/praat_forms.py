"""Running the plugin's forms from a script."""

import re
from functools import cache
from pathlib import Path

from pyf0.plugin.installer.contents import plugin_contents

FIT = ["PitchTier", "TextGrid", "Table", "Sound"]


@cache
def installed_scripts():
    return {path: content.decode() for path, content in plugin_contents().files.items() if content.isascii()}


def form(script, **changes):
    """The line that runs a menu script with its form's defaults, but for these fields."""
    text, values = installed_scripts()[Path(f"{script}.praat")], []
    fields = re.findall(
        r"^    (sentence|real|positive|natural|integer|boolean|optionmenu) (\S+) ?(.*)(?:\n +option (.*))?",
        text,
        re.M,
    )
    for kind, name, default, option in fields:
        value = changes.pop(name.split("_(")[0].lower(), 0 if name == "Play" else option or default)
        values.append(
            '"' + str(value).replace('"', '""') + '"' if kind in ("sentence", "optionmenu") else str(value)
        )
    assert not changes
    return f'runScript: plugin$ + "{script}.praat", {", ".join(values)}\n'


def kinds(selected):
    return [name.split()[0] for name in selected]


def command(name, options):
    """The line that runs a command as a user's script does."""
    return f'runScript: plugin$ + "command.praat", "{name}", "{options.replace(chr(34), chr(34) * 2)}"\n'


def checking(home, folder, alignments=False):
    """A script that checks an output folder, as the menu does once it has asked which."""
    lines = f'@pyf0_beginAlone: "check_folder"\n@pyf0_word: "{folder}"\n@pyf0_word: ""\n@pyf0_run\n@pyf0_editIfAsked'
    if alignments:
        lines = f'@pyf0_checkAlignments: "{folder}", ""'
    includes = "".join(
        f"\ninclude procedures/{name}.proc" for name in ("request", "explorer", "check_alignments")
    )
    path = home / ".praat-dir/plugin_pyf0/checking.praat"
    path.write_text(lines + includes + "\n", encoding="utf-8")
    return f'runScript: "{path}"\n'
