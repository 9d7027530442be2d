"""The kinds of input file, and how those of one recording find each other by their stem."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from ..core.tiers import composed, fold
from . import labels
from .files import PARTIAL_SUFFIX, head_of
from .labels.common import TIER_IN_STEM
from .labels.emu import ENDING as EMU_ENDING
from .listing import Listing, listing_of, visible_files
from .praat_text import object_class

# These are often the original of a sound that has been converted, and lies beside them.
PHONE_AND_VIDEO_SUFFIXES = (
    *(".m4a", ".m4b", ".aac", ".amr", ".awb", ".3gp", ".3gpp", ".3ga", ".3g2", ".wma", ".mka", ".weba"),
    *(
        ".mp4",
        ".m4v",
        ".mov",
        ".mkv",
        ".webm",
        ".avi",
        ".wmv",
        ".asf",
        ".flv",
        ".mpg",
        ".mpeg",
        ".mts",
        ".m2ts",
    ),
    *(".ogv", ".vob"),
)
SOUND_SUFFIXES = (
    *(".wav", ".flac", ".aiff", ".aif", ".aifc", ".mp3", ".ogg", ".opus", ".oga"),
    *(".au", ".snd", ".nist", ".sph", ".nsp", ".sound"),
    *(".wave", ".bwf", ".rf64", ".w64", ".caf", ".mp2", ".spx", ".voc", ".wv", ".ape"),
    *PHONE_AND_VIDEO_SUFFIXES,
)
CORRECTED_SUFFIXES = (".pitchtier", ".pitch")
TRACK_SUFFIXES = (".f0_ascii", ".hz", ".lf0", ".momel")
# Only their content tells whether these hold F0.
TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".f0", ".tab", ".dat"),
    *(".arff", ".ark", ".mat", ".npy", ".pt", ".est", ".ssff", ".pit"),
    *(".smoothf0", ".samplef0", ".rawf0", ".actutimenormf0"),
)
# What CREPE, Sonic Annotator and PENN add to a recording's name.
_TRACKER_IN_NAME = re.compile(r"(\.f0\.csv|_vamp_.*\.csv|-(pitch|periodicity)\.pt)$")

# What tools add to a sound's name for its labels. Any other word, as in utt_2 or utt_question, may name another
# recording, and pyf0's own words (a model, creak, tones, predicted) must never be listed.
_TOOL_WORDS = (
    *(
        "textgrid",
        "grid",
        "tg",
        "labels?",
        "labell?ed",
        "annot",
        "annotated",
        "annotations?",
        "transcript(?:ion)?",
    ),
    *(
        "align",
        "aligned",
        "alignment",
        "auto",
        "manual",
        "corrected",
        "checked",
        "seg",
        "segmented",
        "segmentation",
    ),
    *(
        "mfa",
        "(?:web)?maus",
        "fave",
        "p2fa",
        "easyalign",
        "whisperx?",
        "sppas",
        "palign",
        "salign",
        "merged?",
    ),
    *("tokens?", "phon", "nucl", "silences", "words?", "phones?", "phonemes", "syll?", "syllables?"),
)
_SOUND_ENDINGS = "|".join(map(re.escape, SOUND_SUFFIXES))
_TOOL_IN_STEM = re.compile(rf"(?<=.)([._ -](?:{'|'.join(_TOOL_WORDS)})|{_SOUND_ENDINGS})$", re.IGNORECASE)
_COPY_ENDINGS = (".bak", ".backup", ".old", ".orig", ".tmp", "~", PARTIAL_SUFFIX)


def stem_key(path: Path) -> str:
    """Return a file's stem with composed accents, as macOS and Windows spell them differently."""
    return composed(path.stem)


def labelled_stem(path: Path) -> str:
    """The name of the recording that a file belongs to: EMU keeps the labels of utt in utt_annot.json."""
    return path.name[: -len(EMU_ENDING)] if path.name.lower().endswith(EMU_ENDING) else path.stem


def _role(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix in SOUND_SUFFIXES:
        return "sound"
    return "f0" if suffix in (*CORRECTED_SUFFIXES, *TRACK_SUFFIXES) else suffix


def shorter_stems(path: Path) -> list[str]:
    """Return the recordings that a tool may have named this file after: utt.wav and utt for utt.wav.words.json."""
    stems = [stem_key(path)]
    while found := _TOOL_IN_STEM.search(stems[-1]):
        stems.append(stems[-1][: found.start()])
    return stems[1:]


def _is_textgrid(path: Path) -> bool:
    """Return whether a file is a TextGrid, whatever its ending, and no backup of one."""
    if path.suffix.lower() == ".textgrid":
        return True
    if _role(path) in ("sound", "f0") or path.name.lower().endswith(_COPY_ENDINGS):
        return False
    try:
        return path.is_file() and object_class(head_of(path)) == "TextGrid"
    except OSError:
        return False


def holds_all_tiers(path: Path) -> bool:
    """Return whether this is a TextGrid under any name, or an aligner's file."""
    return _is_textgrid(path) or labels.aligner_of(path) is not None


def are_rivals(files: Sequence[Path]) -> bool:
    """Return whether each of several files could be one recording's labels, unlike utt_words and utt_phones."""
    if len(files) < 2 or len({fold([path.stem, *shorter_stems(path)][-1]) for path in files}) > 1:
        return False
    tiers = {labels.Context(path, "", []).stated_tier for path in files} - {None}
    return len(tiers) < len(files) and all(map(holds_all_tiers, files))


class Siblings:
    """The visible files of a folder, or only these `files` of it, in one group for each recording.

    Letter case counts only where the folder itself tells names apart by it, as with a.wav and A.wav.
    """

    def __init__(self, folder: Path, files: list[Path] | None = None) -> None:
        files = visible_files(folder) if files is None else files
        self._spellings: dict[str, dict[str, list[Path]]] = {}
        self._counts = Counter(fold(path.stem) for path in files)
        # One that is named like a recording is that recording's alone.
        recordings = {fold(path.stem) for path in files if _role(path) in ("sound", "f0")}
        self._recordings = recordings
        self._tables = {fold(path.stem) for path in with_suffixes(files, TABLE_SUFFIXES)}
        collections = with_suffixes(files, labels.COLLECTION_SUFFIXES)
        self.collections = [path for path in collections if fold(self._stem(path)) not in recordings]
        for path in files:
            stem = self._stem(path)
            self._spellings.setdefault(fold(stem), {}).setdefault(stem, []).append(path)

    def _stem(self, path: Path) -> str:
        """Return the name of a file's recording: utt for utt.words.ctm, unless that has a recording of its own."""
        if path.suffix.lower() in labels.TIER_SUFFIXES and self._counts[fold(path.stem)] == 1:
            shorter = TIER_IN_STEM.sub("", stem_key(path))
            if shorter != stem_key(path) and self._counts[fold(shorter)] and labels.holds_labels(path):
                return shorter
        if fold(path.stem) not in self._recordings:
            for shorter in shorter_stems(path):
                is_recording = fold(shorter) in self._recordings or fold(shorter) in self._tables
                if is_recording and holds_all_tiers(path):
                    return shorter
        if _TRACKER_IN_NAME.search(path.name) and self._counts[fold(path.stem)] == 1:
            return composed(_TRACKER_IN_NAME.sub("", path.name))
        return composed(labelled_stem(path))

    def annotation_of(self, path: Path) -> list[Path]:
        """The recording's own label files or, failing that, the folder's MLFs and CTMs that hold it."""
        own = annotation_among(self.of(path), path)
        return own or _holding(path, self.collections)

    @staticmethod
    def _are_one(spellings: dict[str, list[Path]]) -> bool:
        roles = [role for files in spellings.values() for role in set(map(_role, files))]
        return len(roles) == len(set(roles))

    def of(self, path: Path) -> list[Path]:
        stem = self._stem(path)
        spellings = self._spellings.get(fold(stem), {})
        if self._are_one(spellings):
            return [file for files in spellings.values() for file in files]
        return spellings.get(stem, [])

    def groups(self) -> Iterator[list[Path]]:
        for spellings in self._spellings.values():
            if self._are_one(spellings):
                yield [file for files in spellings.values() for file in files]
            else:
                yield from spellings.values()


def with_suffixes(files: Iterable[Path], suffixes: Iterable[str]) -> list[Path]:
    """The files of these kinds, in the order of the kinds."""
    kinds = [(path, path.suffix.lower()) for path in files]
    return [path for suffix in suffixes for path, own in kinds if own == suffix]


def _aligned(files: list[Path]) -> list[Path]:
    """Return the files of the most exact aligner among these."""
    parsers = {path: labels.aligner_of(path) for path in files}
    kinds = ([path for path in files if parsers[path] is parser] for parser in labels.ALIGNER_PARSERS)
    return next(filter(None, kinds), [])


def annotation_among(files: Iterable[Path], recording: Path | None = None) -> list[Path]:
    """Return the labels among all the files of one recording. Several may be rivals: see `are_rivals`.

    In order: its TextGrid, ELAN's or EMU's file, those with one tier each, TextGrids of other names, an aligner's.
    """
    files = list(files)
    stem = min((fold(path.stem) for path in [*files, *filter(None, [recording])]), key=len, default="")
    files = [path for path in files if path != recording]
    documents = with_suffixes(files, labels.DOCUMENT_SUFFIXES)
    one_tier = with_suffixes(files, labels.TIER_SUFFIXES)
    return (
        [path for path in with_suffixes(files, [".textgrid"]) if fold(path.stem) == stem][:1]
        or [path for path in documents if labels.holds_labels(path) and not labels.aligner_of(path)][:1]
        or [path for path in one_tier if labels.holds_labels(path) and not _is_textgrid(path)]
        or list(filter(_is_textgrid, files))
        or _aligned(files)
    )


def _namesakes(listing: Listing, path: Path) -> list[Path]:
    """All the files whose names could bear on which recording this one belongs to."""
    stems = [labelled_stem(path), TIER_IN_STEM.sub("", path.stem), _TRACKER_IN_NAME.sub("", path.name)]
    stems += shorter_stems(path)
    return listing.starting_with(min(filter(None, stems), key=len, default=""))


def _siblings_in(listing: Listing, path: Path) -> list[Path]:
    return Siblings(listing.folder, _namesakes(listing, path)).of(path)


def siblings_of(path: Path) -> list[Path]:
    """The files of the same recording, without going through the rest of the folder."""
    return _siblings_in(listing_of(path.parent), path)


@lru_cache(maxsize=1)
def _collections_in(listing: Listing) -> list[Path]:
    files = listing.ending_with(labels.COLLECTION_SUFFIXES)
    namesakes = {file for path in files for file in _namesakes(listing, path)}
    return Siblings(listing.folder, sorted(namesakes)).collections


def _holding(path: Path, collections: list[Path]) -> list[Path]:
    return [file for file in collections if labels.has_entry(file, stem_key(path))]


def pitches_beside(sound: Path) -> list[Path]:
    """The PitchTier and the Pitch of a sound's name, in the order in which they count."""
    return [path for path in with_suffixes(siblings_of(sound), CORRECTED_SUFFIXES) if path != sound]


def annotation_beside(path: Path) -> list[Path]:
    usual = path.with_suffix(".TextGrid")
    if usual.is_file():
        return [usual]
    listing = listing_of(path.parent)
    own = annotation_among(_siblings_in(listing, path), path)
    return own or _holding(path, _collections_in(listing))
