"""What every reader gives: a sound whose size is known, and whose samples come in blocks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from ...core.errors import Pyf0Error
from ...core.units import LONGEST_SECONDS, Array
from ...runtime.progress import steps

MOST_SAMPLES = 20_000_000_000  # over all channels; twelve hours of 192 kHz stereo fit in
MOST_HELD = 1_000_000_000  # where a sound is needed whole; 8 GB
UNKNOWN_DELAY = (
    "The file may not state its encoder's delay, so its times can be some tens of milliseconds off those of an "
    "uncompressed original."
)
UNFINISHED = "The file's header does not give its true length, so all that it holds was read."


@dataclass(frozen=True)
class SoundReader:
    """Each call of `blocks` starts at the beginning. A block has a row for each channel; full scale is 1.

    `read` gives the block from one index up to another, if the format can be entered at an exact sample.
    """

    rate: float
    channels: int
    length: int  # samples in one channel
    blocks: Callable[[], Iterator[Array]]
    notes: tuple[str, ...] = ()
    read: Callable[[int, int], Array] | None = None
    times: tuple[float, float, float, float] | None = (
        None  # Praat's xmin, xmax, x1 and dx, if the file has them
    )
    # If the file states no delay: the samples that encoders put before the sound, and the most after it.
    usual_delays: tuple[tuple[int, int], ...] = ()


class NotForThisReader(Exception):
    """The reader does not know the format or the codec. That says nothing against the file."""


class Undecodable(Pyf0Error):
    """The decoder gave up."""


def check_size(samples: int, seconds: float, has: str = "has") -> None:
    if samples > MOST_SAMPLES or seconds > LONGEST_SECONDS:
        raise Pyf0Error(
            f"The sound {has} {samples:,} samples in {seconds / 3600:.1f} hours; the limits are {MOST_SAMPLES:,} "
            f"and {LONGEST_SECONDS / 3600:g} hours. Cut it into parts."
        )


def check_held(samples: int, has: str = "has") -> None:
    if samples > MOST_HELD:
        raise Pyf0Error(
            f"The sound {has} {samples:,} samples. Here it must be held whole, for which the limit is "
            f"{MOST_HELD:,}. Cut it into parts."
        )


def check_header(length: int, channels: int, rate: float) -> None:
    if not (rate > 0 and channels > 0):
        raise damaged("its header gives no sampling rate or no channels")
    check_size(length * channels, length / rate, "has, by its header,")


def measured_length(blocks: Iterable[Array], rate: float) -> int:
    """The samples in one channel. None are kept, so a header that lies cannot cost memory."""
    length = 0
    for block in steps(blocks, "Reading"):
        length += block.shape[1]
        check_size(length * len(block), length / rate, "has at least")
    return length


def damaged(cause: str) -> Undecodable:
    return Undecodable(f"The file is damaged or cut short ({cause}). Copy or save it again.")


def cut_short(held: float, promised: float) -> Pyf0Error:
    return Pyf0Error(
        f"The file is cut short: it holds {int(100 * held / promised)}% of the sound that its header promises. "
        "Copy or save it again."
    )
