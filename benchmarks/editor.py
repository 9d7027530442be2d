"""The section on how fast the editor answers, in a real Demo window on a virtual screen."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from accuracy import Rows
from joined import join

import pyf0
from pyf0.formats.praat_text import format_textgrid
from pyf0.plugin.installer import installation

_SENTENCE = Path(__file__).resolve().parents[1] / "examples/speech/cold_hearted.wav"
_COPIES = (1, 108)  # of the sentence; the second makes ten minutes
_MODELS = ("fujisaki", "qta", "momel")
_REPEATS = 7


def _key(key: str, held: str = "") -> str:
    return f'@pyf0_event: "key {held}", "{ord(key)}", ""'


def _click(x: float, held: str = "") -> str:
    """In the waveform."""
    return f'@pyf0_event: "click {held}", "{x}", "88"'


_GONE = ['deleteFile: pyf0_carryOut.standby$ + ".alive"', "sleep (1)"]
# What is timed: the lines that prepare it, and the events that take turns.
_EVENTS = {
    "click": ([], [_click(20)]),
    "scroll": ([], [_key(")"), _key("(")]),
    "global value": ([], [_key("→"), _key("←")]),
    "octave": ([_click(20), _click(30, "shift")], [_key("*"), _key("/")]),
    "size": ([_key("→", "option")], [_key("↑"), _key("↓")]),
    "undo": ([], [_key("z"), _key("y")]),
}

_NEXT_DOUBT = _key("!")
_TONE_COPIES = (1, 12, 108)
_TONE_EVENTS = {
    "next doubt": ([], [_NEXT_DOUBT]),
    "confirm": ([], [f"{_NEXT_DOUBT}\nstopwatch\n{_key(chr(13))}"]),
    "octave": _EVENTS["octave"],
    "undo": _EVENTS["undo"],
}


def _script(stem: Path, has_fit: bool) -> str:
    def timed(name: str, event: str) -> list[str]:
        # Praat paints only when it looks for input.
        report = f'appendFileLine: "{stem}.times", "{name}", tab$, stopwatch'
        return ["stopwatch", event, "demoShow ()", "demoPeekInput ()", report]

    lines = [f'Read from file: "{stem}.wav"', f'Read from file: "{stem}.TextGrid"', "plusObject: 1"]
    lines += ['@pyf0_begin: "edit"', "@pyf0_run", "sleep (2)"]
    for name, (preparing, events) in (_EVENTS if has_fit else _TONE_EVENTS).items():
        lines += preparing
        lines += [line for n in range(_REPEATS) for line in timed(name, events[n % len(events)])]
    if has_fit:
        lines += [line for _ in range(3) for line in [*_GONE, *timed("after idling", _key("↑"))]]
        # Once and last: only a window that waits for input notices that a sound has ended.
        lines += ["sleep (2)", *timed("play model", _key(" "))]
    lines += [_key("q"), "Quit", "include procedures/request.proc", "include procedures/explorer.proc", ""]
    return "\n".join(lines)


def _times(home: Path, stem: Path, has_fit: bool = True) -> dict[str, float]:
    script = home / ".praat-dir/plugin_pyf0/timing.praat"
    script.write_text(_script(stem, has_fit), encoding="utf-16")
    environment = os.environ | {"HOME": str(home), "XDG_CACHE_HOME": str(home / ".cache")}
    command = ["xvfb-run", "-a", "-s", "-screen 0 1400x900x24", "praat", "--new-send", str(script)]
    subprocess.run(command, env=environment, capture_output=True, timeout=300)
    rows = [line.split("\t") for line in Path(f"{stem}.times").read_text().splitlines()]
    return {name: float(np.median([float(t) for own, t in rows if own == name])) for name, _ in rows}


def _tone_rows(home: Path) -> Rows:
    """Time the Accents tab on drafted tones."""
    rows = []
    for copies in _TONE_COPIES:
        (samples, rate), tiers = join([_SENTENCE] * copies)
        stem = home / f"tones{copies}"
        soundfile.write(f"{stem}.wav", samples, int(rate))
        Path(f"{stem}.TextGrid").write_text(format_textgrid(tiers), encoding="utf-8")
        pyf0.annotate(f"{stem}.wav", stem, language="en", jobs=1)
        (stem / f"{stem.name}.tones.TextGrid").replace(f"{stem}.TextGrid")
        rows.append(
            {"model": "tones", "seconds of sound": round(samples.size / rate), **_times(home, stem, False)}
        )
    return rows


def answers(_: Path) -> Rows:
    """Seconds from a key or click to the redrawn window: medians. It needs Praat 6, which asks for no trust."""
    if not (shutil.which("praat") and shutil.which("xvfb-run")):
        return []
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        installation.install([home / ".praat-dir"])
        (home / ".praat-dir/prefs5").write_text("Audio.outputSoundSystem: ALSA via PortAudio\n")
        (home / ".asoundrc").write_text("pcm.!default { type null }\n")
        for copies in _COPIES:
            (samples, rate), tiers = join([_SENTENCE] * copies)
            track = pyf0.track_pitch((samples, rate))
            for model in _MODELS:
                stem = home / f"{model}{copies}"
                soundfile.write(f"{stem}.wav", samples, int(rate))
                pyf0.save_fit(pyf0.fit(model, track, textgrid=tiers), f"{stem}.TextGrid")
                rows.append(
                    {"model": model, "seconds of sound": round(samples.size / rate), **_times(home, stem)}
                )
        rows += _tone_rows(home)
    return rows
