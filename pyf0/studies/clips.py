"""The sounds that a study's page plays: links to the recordings, or on request a clip of each token."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..core.errors import Pyf0Error, describe
from ..core.options import Settings
from ..corpus.output_folder import NewFiles, OutputFolder
from ..fitting.inputs import read_mono
from ..formats.files import change_file, digest_of
from ..formats.links import link_to
from ..praat.mark import marked
from .study import Token

if TYPE_CHECKING:
    from ..praat.mono import Mono

CLIP_FOLDER = ".clips"  # hidden, so that no later command takes the clips for recordings
_CLIP_NAME = re.compile(r"[0-9a-f]{20}\.wav")
_FADE = 0.004  # s; a cut in a vowel would click


class Source(NamedTuple):
    """An address relative to the page. It `is_clip` if it holds the token alone."""

    address: str
    is_clip: bool


def _write_clip(sound: Mono, token: Token, path: Path) -> None:
    from ..praat.mono import make_sound
    from ..praat.sounds import write_wav

    samples = sound.samples[sound.index(token.start) : sound.index(token.end)]
    from_edge = np.minimum(np.arange(samples.size), np.arange(samples.size)[::-1]) * sound.dx
    faded = samples * np.minimum(from_edge / _FADE, 1)
    write_wav(make_sound(marked(faded), sound.sampling_frequency), path)


def _clips(sound: Mono, tokens: Sequence[Token], files: NewFiles, channel: int | None) -> Iterator[Source]:
    for token in tokens:
        name = f"{CLIP_FOLDER}/{digest_of(str(token.sound), channel, token.start, token.end)[:20]}.wav"
        _write_clip(sound, token, files.path(name))
        yield Source(name, True)


def sources_of(
    tokens: Sequence[Token], files: NewFiles, settings: Settings, notes: list[str]
) -> dict[Token, Source]:
    """Return what to play for each token that has a sound. A voice is copied only for --clips."""
    by_sound = defaultdict(list)
    for token in tokens:
        if token.sound:
            by_sound[token.sound].append(token)
    channel = settings.get("channel")
    sources: dict[Token, Source] = {}
    for path, own in by_sound.items():
        if not settings.get("clips"):
            sources.update(dict.fromkeys(own, Source(link_to(path, files.folder), False)))
            continue
        try:
            sound = read_mono(path, channel, [])
        except (Pyf0Error, OSError) as error:
            notes.append(f"The page cannot play {path.name}. {describe(error)}")
        else:
            sources.update(zip(own, _clips(sound, own, files, channel), strict=True))
    return sources


def remove_old_clips(folder: OutputFolder) -> None:
    """Remove the clips that pyf0 0.2 copied unasked, which are in no record."""
    for path in (folder.path / CLIP_FOLDER).glob("*.wav"):
        if _CLIP_NAME.fullmatch(path.name) and folder.owner_of(f"{CLIP_FOLDER}/{path.name}") is None:
            change_file(path, path.unlink)
    with suppress(OSError):  # it is not there, or not empty
        (folder.path / CLIP_FOLDER).rmdir()
