"""Names for stimuli. Listeners' answers hold only a name, so in one folder a name never passes to another sound."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import numpy as np

from ..core.samples import blocks
from ..core.units import Array
from ..corpus.output_folder import OutputFolder
from ..fitting.inputs import Recording

if TYPE_CHECKING:
    from ..core.samples import Samples

ARCHIVE = "earlier-"  # with a number, the subfolder of a continuum that another has followed
_TAG_LENGTH = 6  # characters of a digest


def samples_digest(samples: Samples | Array) -> str:
    """Return a digest of the values, which may be too many to hold at once."""
    digest = hashlib.sha256()
    for part in blocks(samples.size):
        digest.update(np.asarray(samples[part], "<f8").tobytes())
    return digest.hexdigest()


def recording_digest(recording: Recording) -> str:
    """Return a digest of the channel that is used or, without a sound, of the F0."""
    if recording.sound is None:
        return samples_digest(np.nan_to_num(recording.utterance.contour.hz))
    return samples_digest(recording.sound.samples)


def free_stem(folder: OutputFolder, stem: str, digest: str, names_for: Callable[[str], Iterable[str]]) -> str:
    """Return `stem`, or with a tag from `digest` if the sounds that `names_for` calls after it would meet others.

    `digest` says what the sounds are, and must be a part of their owner. A name stays taken when its file is deleted.
    """
    owners = {name: entry["owner"] for name, entry in folder["files"].items()}
    present = [*folder.path.glob("*.wav"), *folder.path.glob(f"{ARCHIVE}*/*.wav")]
    taken = {
        name.rpartition("/")[2].casefold()
        for name in [*owners, *(path.relative_to(folder.path).as_posix() for path in present)]
        if digest not in owners.get(name, "")
    }
    for candidate in (stem, f"{stem}_{digest[:_TAG_LENGTH]}"):
        if taken.isdisjoint(f"{name}.wav".casefold() for name in names_for(candidate)):
            return candidate
    return f"{stem}_{digest}"


def tag_notes(stem: str, chosen: str) -> list[str]:
    """Say why the stimuli do not have their usual names, if so."""
    note = f"The new stimuli are called {chosen}, since {stem} has stood for other sounds in this folder."
    return [note] if chosen != stem else []


def playable_name(name: str) -> str:
    """Return a name that ExperimentMFC can play. It would take a comma for a list of sounds."""
    return re.sub(r"[^\w-]", "_", name)
