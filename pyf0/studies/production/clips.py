"""The sounds that a study's page plays: links to the recordings, or on request a clip of each token."""

from __future__ import annotations

import hashlib
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import Pyf0Error, describe, loading
from ...core.options import Settings
from ...fitting.inputs import read_mono
from ...formats.files import replacing
from ...formats.links import link_to
from .study import Token

CLIP_FOLDER = ".clips"  # hidden, so that no later command takes the clips for recordings
_CLIP_NAME = re.compile(r"[0-9a-f]{20}\.wav")
_FADE = 0.004  # s; a cut in a vowel would click


class Source(NamedTuple):
    """An address relative to the page. It `is_clip` if it holds the token alone."""

    address: str
    is_clip: bool


def _write_clip(sound: Any, token: Token, path: Path) -> None:
    with loading():
        import soundfile

    samples = sound.samples[sound.index(token.start) : sound.index(token.end)]
    from_edge = np.minimum(np.arange(samples.size), np.arange(samples.size)[::-1]) * sound.dx
    faded = samples * np.minimum(from_edge / _FADE, 1) / np.abs(samples).max(initial=1)
    with replacing(path) as partial, partial.open("wb") as file:
        soundfile.write(file, faded, round(sound.sampling_frequency), "PCM_16", format="WAV")


def _clips(path: Path, tokens: Sequence[Token], folder: Path, channel: int | None) -> list[Source]:
    """A clip is named after all that decides its sound, so one that is there already is right."""
    status, sound, sources = path.stat(), None, []
    for token in tokens:
        identity = (str(path.resolve()), status.st_size, status.st_mtime_ns, channel, token.start, token.end)
        address = f"{CLIP_FOLDER}/{hashlib.sha256(ascii(identity).encode()).hexdigest()[:20]}.wav"
        if not (folder / address).is_file():
            sound = read_mono(path, channel, []) if sound is None else sound
            (folder / CLIP_FOLDER).mkdir(exist_ok=True)
            _write_clip(sound, token, folder / address)
        sources.append(Source(address, True))
    return sources


def _remove_unused(folder: Path, used: set[str]) -> None:
    for path in (folder / CLIP_FOLDER).glob("*.wav"):
        if _CLIP_NAME.fullmatch(path.name) and f"{CLIP_FOLDER}/{path.name}" not in used:
            path.unlink()


def sources_of(
    tokens: Sequence[Token], folder: Path, settings: Settings, notes: list[str]
) -> dict[Token, Source]:
    """Return what to play for each token that has a sound. A voice is copied only for --clips."""
    by_sound = defaultdict(list)
    for token in tokens:
        if token.sound:
            by_sound[token.sound].append(token)
    sources: dict[Token, Source] = {}
    for path, own in by_sound.items():
        try:
            if settings.get("clips"):
                sources.update(zip(own, _clips(path, own, folder, settings.get("channel")), strict=True))
            else:
                sources.update(dict.fromkeys(own, Source(link_to(path, folder), False)))
        except (Pyf0Error, OSError) as error:
            notes.append(f"The page cannot play {path.name}. {describe(error)}")
    _remove_unused(folder, {source.address for source in sources.values()})
    return sources
