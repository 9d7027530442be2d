"""What phones and cameras record (m4a, AAC, AMR, WMA, video), decoded by FFmpeg through the av package."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import Pyf0Error
from ...core.units import Array
from .source import BLOCK_SAMPLES, SoundFile, check_header, cut_short, damaged, measured_length

# No playlists, and no protocols: a file must not make FFmpeg open other files or addresses.
_ALLOWED = {
    "format_whitelist": "mov,matroska,avi,asf,amr,aac,flv,mpeg,mpegts,wv,ape,ogg,wav,w64,aiff,caf,au,flac,nistsphere",
    "protocol_whitelist": "none",
}
_CONVERT = "Convert it to WAV, for instance in Audacity or with: ffmpeg -i FILE -vn sound.wav"
_LEAST_GAP = 0.1  # s; time stamps jitter by less than this
_MOST_PADDING = 0.2  # s; an encoder fills up its last frame, so a stated length may be off by this much
_UNKNOWN_DELAY = (
    "The file does not state its encoder's delay, so the sound may be some tens of milliseconds later than in "
    "an uncompressed original."
)


def _library(kind: str) -> Any:
    try:
        import av
    except (ImportError, OSError):
        raise Pyf0Error(
            f"Reading this {kind} file takes the package av, which is missing or cannot run here. {_CONVERT}"
        ) from None
    return av


@contextmanager
def _opened(path: Path, kind: str) -> Iterator[Any]:
    """The file's first sound track."""
    av = _library(kind)
    try:
        with path.open("rb") as file, av.open(file, options=_ALLOWED, metadata_errors="replace") as container:
            if not container.streams.audio:
                raise Pyf0Error("It has no sound track. Give the recording of the sound.")
            if container.streams.audio[0].codec_context is None:
                raise Pyf0Error(f"pyf0 has no decoder for the sound in this {kind} file. {_CONVERT}")
            yield container.streams.audio[0]
    except MemoryError:
        raise
    except (av.error.InvalidDataError, EOFError):
        raise damaged(f"it starts as {kind}, but cannot be decoded") from None
    except (av.FFmpegError, ValueError, OSError):
        raise Pyf0Error(f"The sound in this {kind} file cannot be decoded. {_CONVERT}") from None


def _picture_start(container: Any) -> float | None:
    """When a video's first picture is shown. A cover picture has no frame rate."""
    starts = [
        s.start_time * s.time_base
        for s in container.streams.video
        if s.average_rate and s.start_time is not None
    ]
    return float(min(starts)) if starts else None


def _silence(length: int, channels: int) -> Iterator[Array]:
    step = BLOCK_SAMPLES // channels
    for done in range(0, length, step):
        yield np.zeros((channels, min(step, length - done)))


def _blocks(path: Path, kind: str, most: int | None = None) -> Iterator[Array]:
    left = most
    for block in _decoded(path, kind):
        yield block[:, :left]
        if left is not None:
            left = max(left - block.shape[1], 0)


def _decoded(path: Path, kind: str) -> Iterator[Array]:
    """Time 0 is the first picture, or else the first sample. FFmpeg drops the encoder's delay where it is stated."""
    with _opened(path, kind) as stream:
        to_float = _library(kind).AudioResampler(format="dbl")
        origin, done = _picture_start(stream.container), 0
        for frame in stream.container.decode(stream):
            channels, late = len(frame.layout.channels), 0
            if frame.time is not None:
                origin = frame.time if origin is None else origin
                late = round((frame.time - origin) * frame.rate) - done
            if late > (_LEAST_GAP * frame.rate if done else 0):
                yield from _silence(late, channels)
                done += late
            early = max(-late, 0) if not done else 0
            for converted in to_float.resample(frame):
                block = converted.to_ndarray().reshape(-1, channels).T[:, early:]
                done += block.shape[1]
                yield block


def _notes(stream: Any, first_packet: Any, first_frame: Any) -> Iterator[str]:
    if (count := len(stream.container.streams.audio)) > 1:
        yield f"The first of {count} sound tracks was read."
    nothing_dropped = first_frame.pts == first_packet.pts and (first_frame.pts or 0) >= 0
    if stream.codec_context.name.startswith("aac") and nothing_dropped:
        yield _UNKNOWN_DELAY


def open_file(path: Path, kind: str) -> SoundFile:
    with _opened(path, kind) as stream:
        packets = stream.container.demux(stream)
        first_packet = next(packets)
        # The frame knows better than the header: HE-AAC doubles the rate in decoding.
        frame = next((frame for packet in chain([first_packet], packets) for frame in packet.decode()), None)
        if frame is None:
            raise damaged("its sound track is empty")
        rate, channels = frame.rate, len(frame.layout.channels)
        notes = tuple(_notes(stream, first_packet, frame))
        stated = 0  # only MP4 states the length of each track; FFmpeg estimates the others
        if kind == "MP4" and stream.duration:
            start, origin = (
                float((stream.start_time or 0) * stream.time_base),
                _picture_start(stream.container),
            )
            lead = 0.0 if origin is None else start - origin
            stated = round((lead + float(stream.duration * stream.time_base)) * rate)
    check_header(stated, channels, rate)
    length = measured_length(_decoded(path, kind), rate)
    if length < stated - _MOST_PADDING * rate:
        raise cut_short(length, stated)
    if 0 < stated < length < stated + _MOST_PADDING * rate:
        length = stated
    return SoundFile(rate, channels, length, lambda: _blocks(path, kind, length), notes)
