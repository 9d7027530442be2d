"""Which columns hold time and F0: those that the user names, that the format fixes, or that are headed so."""

from __future__ import annotations

from ...core.errors import Pyf0Error
from ...core.options import Settings
from .frames import Frames
from .scales import words_of

TIME_WORDS = {"time", "times", "t", "sec", "seconds", "ms", "msec", "zeit", "temps", "tiempo", "timestamp"}
F0_WORDS = {"f0", "fo", "pitch", "hz", "frequency", "freq", "semitones", "st", "lf0", "logf0", "midi"}
VOICING_WORDS = {
    *("voiced", "voicing", "voice", "vuv", "uv", "unvoiced", "voiceless", "isvoiced", "pov", "nccf"),
    *("confidence", "confidences", "conf", "periodicity", "aperiodicity", "probability", "probabilities"),
    *("prob", "probs", "strength", "salience", "clarity", "certainty", "reliability", "stimmhaft"),
}
_RECORDING_HEADINGS = ("filename", "file", "name")
_MOST_LISTED = 30  # headings in a message


def listing(frames: Frames) -> str:
    return ", ".join(frames.name(index) for index in range(min(len(frames.headings), _MOST_LISTED)))


def named_column(frames: Frames, chosen: str, flag: str) -> int:
    if (index := frames.find(chosen)) is not None:
        return index
    if chosen.isdecimal() and 1 <= int(chosen) <= len(frames.columns):
        return int(chosen) - 1
    raise Pyf0Error(f'There is no column "{chosen}" for {flag}. The columns are: {listing(frames)}.')


def _headed_column(frames: Frames, words: set[str], flag: str) -> int | None:
    found = [index for index, heading in enumerate(frames.headings) if words_of(heading) & words]
    # "pitch_confidence" is not the pitch, nor is "F1 (Hz)" where there is an "F0 (Hz)".
    found = [i for i in found if not words_of(frames.headings[i]) & VOICING_WORDS] or found
    found = [i for i in found if words_of(frames.headings[i]) & words - {"hz", "ms", "sec"}] or found
    if len(found) > 1:
        raise Pyf0Error(
            f"Columns {' and '.join(map(frames.name, found))} could both be meant. Name one with {flag}."
        )
    return found[0] if found else None


def _column(frames: Frames, chosen: str | None, fixed: int | None, words: set[str], flag: str) -> int | None:
    if chosen is not None:
        return named_column(frames, chosen, flag)
    return fixed if fixed is not None else _headed_column(frames, words, flag)


def time_and_f0_columns(frames: Frames, settings: Settings) -> tuple[int | None, int]:
    """With only two columns, their order is enough."""
    time = _column(frames, settings["time_column"], frames.time, TIME_WORDS, "--time-column")
    f0 = _column(frames, settings["f0_column"], frames.f0, F0_WORDS, "--f0-column")
    width, has_step = len(frames.columns), bool(settings["frame_step"] or frames.step)
    if width == 1:
        f0 = 0
    elif width == 2 and not frames.step:
        f0 = f0 if f0 is not None else 1 if time is None else 1 - time
        if time is None and not words_of(frames.headings[1 - f0]) & VOICING_WORDS:
            time = 1 - f0
    if f0 is None or f0 == time:
        raise Pyf0Error(
            f"It is unclear which of its columns ({listing(frames)}) hold time and F0. Give --time-column and "
            "--f0-column; with decimal commas, separate the columns by semicolons."
        )
    if time is None and not has_step:
        other_way = ", or name their column with --time-column" * (width > 1)
        raise Pyf0Error(f"No times were found. Give the time between rows with --frame-step{other_way}.")
    return time, f0


def check_one_recording(frames: Frames) -> None:
    index = frames.find(*_RECORDING_HEADINGS[: 3 if frames.has("frameTime") else 2])
    names = [] if index is None else [str(name) for name in dict.fromkeys(frames.columns[index]) if name]
    if len(names) > 1:
        raise Pyf0Error(
            f"It holds {len(names)} recordings ({', '.join(names[:3])}). Save a table for each recording."
        )
