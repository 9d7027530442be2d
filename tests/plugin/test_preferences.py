"""The user's settings of Praat and of the system change no result, and stay as they were."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import SOUND, buzz, require

in_the_program = pytest.mark.parametrize("praat", ["program"], indirect=True)
FIT_MOMEL = 'runScript: plugin$ + "fit.praat", "momel", "--plot"\n'


@in_the_program
@pytest.mark.parametrize(
    ("reading", "writing", "label"),
    [
        ("MacRoman", "try ISO Latin-1, then UTF-16", "Ã©"),  # in Latin-1, these are the bytes of é in UTF-8
        ("ISO Latin-1", "UTF-8", "ʃə̃ 妈 𝼀"),
        ("UTF-8", "UTF-16", "café"),
    ],
)
def test_labels_and_names_survive_the_text_preferences(praat, reading, writing, label, tmp_path):
    printed = praat.run(f"""
        Text reading preferences: "{reading}"
        Text writing preferences: "{writing}"
        selectObject: grid
        Set tier name: 1, "{label[0]}"
        Set interval text: 1, 2, "{label}"
        selectObject: sound
        Rename: "Zoë"
        plusObject: grid
        runScript: plugin$ + "fit.praat", "qta", "--tier {label[0]}"
        @list
        selectObject: selected ("TextGrid")
        label$ = Get label of interval: 1, 2
        appendInfoLine: "label ", label$, "."
        writeFile: "{tmp_path}/written", "é"
        """)
    assert f"label {label}." in printed and "> TextGrid Zoë_qta" in printed
    encoding = {"UTF-8": "utf-8", "UTF-16": "utf-16"}.get(writing, "latin-1")
    assert (tmp_path / "written").read_text(encoding) == "é"


@in_the_program
def test_the_picture_window_s_pen_changes_no_drawing_and_stays(praat, tmp_path):
    pens = [
        "Solid line",
        "Red\nDotted line\nLine width: 3\nCourier",
        "Colour: {0.1, 0.25, 1/3}\nDashed-dotted line",
    ]
    script = 'appendInfoLine: "my report"\n'
    for number, pen in enumerate(pens):
        script += f"""Erase all
            {pen}
            Axes: -0.1, 1/3, 500, 75
            before$ = Picture info
            selectObject: sound
            {FIT_MOMEL}
            after$ = Picture info
            assert after$ = before$
            Save as 300-dpi PNG file: "{tmp_path}/{number}.png"
            """
    assert "my report" in praat.run(script)
    pictures = {(tmp_path / f"{number}.png").read_bytes() for number in range(len(pens))}
    assert len(pictures) == 1 and len(pictures.pop()) > 20_000


@pytest.fixture
def german(tmp_path):
    """The environment of a Latin-1 locale with a decimal comma."""
    require(shutil.which("localedef") and Path("/usr/share/i18n/locales/de_DE").exists(), "locales")
    subprocess.run(
        ["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE.ISO-8859-1"], check=True
    )
    return {"LOCPATH": str(tmp_path), "LC_ALL": "de_DE.ISO-8859-1", "PYTHONUTF8": "0"}


@in_the_program
def test_a_latin_1_locale_with_a_decimal_comma_and_an_accented_home(praat, german):
    recording = shutil.copy(SOUND, praat.home / "ʃé.wav")
    script = f"""Open long sound file: "{recording}"
        plusObject: grid
        runScript: plugin$ + "fit.praat", "fujisaki", "--alpha 2.5"
        selectObject: selected ("Table")
        table$ = List: "no"
        appendInfo: "TABLE", table$"""
    expected = praat.run(script).partition("TABLE")[2]

    praat.environment |= german
    (praat.home / "python").symlink_to(sys.prefix)
    python = praat.home / "python" / os.path.relpath(sys.executable, sys.prefix)
    probe = [python, "-c", "import sys; print(sys.getfilesystemencoding())"]
    assert subprocess.check_output(probe, env=praat.environment) == b"iso8859-1\n"
    for action in ("install", "check"):
        subprocess.run([python, "-m", "pyf0", "plugin", action], env=praat.environment, check=True)
    assert praat.run(script).partition("TABLE")[2] == expected and "2.5" in expected


def test_in_a_latin_1_locale_an_accented_name_leads_to_its_own_file(german, tmp_path):
    for encoding, hz in [("utf-8", 110), ("latin-1", 190)]:
        buzz(np.full(16000, hz), 16000).save(str(tmp_path / "new.wav"), "WAV")
        (tmp_path / "new.wav").rename(tmp_path / os.fsdecode("é.wav".encode(encoding)))
    program = """if True:
        import pathlib, pyf0.praat.sounds as sounds
        for path in sorted(pathlib.Path().glob("*.wav")):
            copy = path.with_suffix(".copy")
            sounds.write_wav(sounds.read_sound(path), copy)
            print(round(sounds.read_sound(copy).to_pitch().get_value_at_time(0.5)), copy.exists())"""
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=os.environ | german)
    assert printed.split() == [b"110", b"True", b"190", b"True"]


def test_parselmouth_s_text_preferences_change_no_label():
    program = """if True:
        from parselmouth.praat import call
        from pyf0.formats.files import decode
        from pyf0.praat.objects import as_text, from_text
        call("Text reading preferences", "MacRoman")
        call("Text writing preferences", "try ISO Latin-1, then UTF-16")
        label = chr(0xC3) + chr(0xA9)
        grid = call("Create TextGrid", 0, 1, "words", "")
        call(grid, "Set interval text", 1, 1, label)
        assert call(from_text(decode(as_text(grid))), "Get label of interval", 1, 1) == label"""
    subprocess.run([sys.executable, "-c", program], check=True)
