"""What makes a set of commands good, and the bounds that it must keep."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

LEAST_PHRASE_SPACING = 0.3  # s; closer phrase commands have responses too alike to tell apart
LARGEST_COMMAND = 2.0  # Ap or Aa; far beyond speech, so it only stops a size that runs away


@dataclass(frozen=True)
class Criteria:
    """Costs are negative log probabilities. Each `_sd` is the width of a Gaussian prior."""

    noise: float  # log F0; the error that costs one frame 1/2
    log_fb: float  # the expected baseline, in log Hz
    fb_sd: float  # log F0; 0 fixes Fb
    least_duration: float  # s, of an accent command
    least_accent: float  # Aa; a negative value allows negative commands
    least_phrase: float  # Ap
    penalty: float = 0.0  # the cost of one more command
    usual_accent: float = 0.3  # Aa
    accent_sd: float = 0.25  # Aa, around `usual_accent`
    phrase_sd: float = 0.2  # Ap, around each command's `usual` size
    time_sd: float = 0.1  # s, around the time that polishing starts from
    robust: float = np.inf  # log F0; a larger error counts by its size, not its square
    fit_alpha: bool = False
    fit_beta: bool = False
    # In a window of a long recording, commands keep to the times (s) that those outside it leave.
    phrase_room: tuple[float, float] = (-np.inf, np.inf)
    accent_room: tuple[float, float] = (-np.inf, np.inf)

    @property
    def window(self) -> tuple[float, float]:
        """Where there is room for a new command of either kind."""
        start = max(self.phrase_room[0], self.accent_room[0])
        end = min(self.phrase_room[1], self.accent_room[1])
        return start, end
