"""What phones and cameras record (m4a, AAC, AMR, WMA, video), decoded by FFmpeg through the av package."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import Pyf0Error
from ...core.samples import BLOCK
from ...core.units import Array
from .source import UNKNOWN_DELAY, SoundReader, check_header, cut_short, damaged, measured_length

# No playlists, and no protocols: a file must not make FFmpeg open other files or addresses.
_ALLOWED = {
    "format_whitelist": "mov,matroska,avi,asf,amr,aac,flv,mpeg,mpegts,wv,ape,ogg,wav,w64,aiff,caf,au,flac,nistsphere",
    "protocol_whitelist": "none",
}
_CONVERT = "Convert it to WAV, for instance in Audacity or with: ffmpeg -i FILE -vn sound.wav"
_LEAST_GAP = 0.1  # s; time stamps jitter by less than this
_MOST_PADDING = 0.2  # s; an encoder fills up its last frame, so a stated length may be off by this much
_DELAYING_CODECS = ("aac", "mp2", "mp3", "wma", "ac3", "eac3")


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
    # Before version 19, av fails on a title that is not in UTF-8 unless told otherwise.
    lenient = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
    try:
        with path.open("rb") as file, av.open(file, options=_ALLOWED, **lenient) as container:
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


def _origin(container: Any, first_sample: float) -> float:
    """Time 0: the first sample, or a video's first picture if that is earlier. A cover picture has no frame rate."""
    films = [each for each in container.streams.video if each.average_rate and each.start_time is not None]
    return min([first_sample, *(float(film.start_time * film.time_base) for film in films)])


def _silence(length: int, channels: int) -> Iterator[Array]:
    step = BLOCK // channels
    for done in range(0, length, step):
        yield np.zeros((channels, min(step, length - done)))


def _frames(stream: Any, kind: str) -> Iterator[Any]:
    """Yield the decoded frames, and None for a packet that cannot be decoded, such as AMR's comfort noise."""
    failure = _library(kind).FFmpegError
    for packet in stream.container.demux(stream):
        try:
            yield from packet.decode()
        except MemoryError:
            raise
        except failure:
            yield None


def _decoded(path: Path, kind: str, gaps: list[float]) -> Iterator[Array]:
    """Yield blocks without any stated encoder's delay. `gaps` gets the times at which sound is missing."""
    with _opened(path, kind) as stream:
        to_float = _library(kind).AudioResampler(format="dbl")
        origin, done, rate, is_lost = None, 0, 1, False
        for frame in _frames(stream, kind):
            if frame is None:
                is_lost = True
                continue
            rate, channels, late = frame.rate, len(frame.layout.channels), 0
            if frame.time is not None:
                origin = _origin(stream.container, frame.time) if origin is None else origin
                late = max(round((frame.time - origin) * rate) - done, 0)
            is_gap = is_lost or (done > 0 and late > _LEAST_GAP * rate)
            if is_gap:
                gaps.append(done / rate)
            if is_gap or not done:
                yield from _silence(late, channels)
                done, is_lost = done + late, False
            for converted in to_float.resample(frame):
                yield converted.to_ndarray().reshape(-1, channels).T
                done += converted.samples
        if is_lost:
            gaps.append(done / rate)


def _blocks(path: Path, kind: str, length: int) -> Iterator[Array]:
    for block in _decoded(path, kind, []):
        yield block[:, :length]
        length = max(length - block.shape[1], 0)


def _stated_seconds(stream: Any, kind: str) -> float:
    """Return the track's stated length, or 0. Only MP4 states it; FFmpeg estimates the others."""
    if kind != "MP4" or not stream.duration:
        return 0.0
    start = float((stream.start_time or 0) * stream.time_base)
    return start - _origin(stream.container, start) + float(stream.duration * stream.time_base)


def _usual_delays(codec: str, frame: int) -> tuple[tuple[int, int], ...]:
    """Return what the usual encoders put before the sound, each with the most that they put after it, in samples."""
    if codec.startswith("wma"):
        return ((-frame, frame),)  # the decoder drops one frame more than FFmpeg's encoder adds
    # AAC has FFmpeg's one frame, or the two of Fraunhofer and Apple, which are 64 samples apart.
    delays = {"aac": (frame, 2 * frame + 64), "mp3": (1105,), "mp2": (481,), "ac3": (256,)}
    return tuple((delay, frame) for delay in delays.get(codec[:3], ()))


def open_file(path: Path, kind: str) -> SoundReader:
    notes, gaps = [], list[float]()
    delays: tuple[tuple[int, int], ...] = ()
    with _opened(path, kind) as stream:
        first_stamp = next(stream.container.demux(stream)).pts
    with _opened(path, kind) as stream:
        frame = next(filter(None, _frames(stream, kind)), None)
        if frame is None:
            raise Pyf0Error(f"The sound track of this {kind} file is empty or cannot be decoded. {_CONVERT}")
        # The frame knows better than the header: HE-AAC doubles the rate in decoding.
        rate, channels = frame.rate, len(frame.layout.channels)
        stated = round(_stated_seconds(stream, kind) * rate)
        if (count := len(stream.container.streams.audio)) > 1:
            notes.append(f"The first of {count} sound tracks was read.")
        codec = stream.codec_context.name
        # WMA's decoder drops a fixed amount, which need not be what the encoder added.
        if codec.startswith(_DELAYING_CODECS) and (frame.pts == first_stamp or codec.startswith("wma")):
            notes.append(UNKNOWN_DELAY)
            delays = _usual_delays(codec, frame.samples)
    check_header(stated, channels, rate)
    length = measured_length(_decoded(path, kind, gaps), rate)
    if length < stated - _MOST_PADDING * rate:
        raise cut_short(length, stated)
    if 0 < stated < length < stated + _MOST_PADDING * rate:
        length = stated
    if gaps:
        notes.append(
            f"Sound is missing in {len(gaps)} place(s), first at {gaps[0]:.2f} s. Silence stands in for it."
        )
    return SoundReader(
        rate, channels, length, lambda: _blocks(path, kind, length), tuple(notes), usual_delays=delays
    )
