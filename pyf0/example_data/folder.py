"""Writing the example recordings, their texts and a note on what is in them."""

from __future__ import annotations

import shutil
from dataclasses import dataclass
from pathlib import Path

from ..core.errors import Pyf0Error
from ..core.units import Array
from ..corpus.output_folder import OutputFolder
from ..corpus.own_files import EXAMPLES
from ..praat.mono import make_sound
from ..praat.sounds import write_wav
from ..praat.synthesizer import RATE
from ..runtime.task import Failure
from ..runtime.workers import Workers, run_all
from . import questions, tone_words

STUDIES = ("questions", "tones", "speech")


@dataclass(frozen=True)
class _Speaking:
    """A worker's job. eSpeak keeps a state from one text to the next, so only a fresh Python repeats itself."""

    source: Path
    name: str = "examples"

    @property
    def inputs(self) -> list[Path]:
        return []


def _synthetic_sounds(_: _Speaking) -> dict[str, Array]:
    studies = {"questions": questions.recordings(), "tones": tone_words.recordings()}
    return {f"{study}/{name}.wav": samples for study, made in studies.items() for name, samples in made}


def _read_me() -> str:
    later = round(1000 * (questions.PEAK_DELAYS["question"] - questions.PEAK_DELAYS["statement"]))
    creaky = ", ".join(
        f"{speaker}_{word}" for speaker, words in tone_words.CREAKY_WORDS.items() for word in words
    )
    return f"""\
Example recordings for pyf0

The sounds in questions and tones are SYNTHETIC: six voices made with eSpeak, with melodies
that were planted by overlap-add. They are for practice, and say nothing about any language.

questions   English, named SPEAKER_ITEM_TYPE. The texts are in sentences.txt.
    Each sentence has two accents. On average, the last peak lies {later} ms later in questions
    than in statements, at the same height. Statements end low, and questions high.

tones       Mandarin, named SPEAKER_WORD_TONE. The characters are in words.txt.
    The four tones are close to 55, 35, 214 and 51 on Chao's scale. These third tones
    creak in the middle: {creaky}.

speech      Two real English sentences, with TextGrids that were aligned automatically.
    They are from the public-domain LibriVox reading of Jane Austen's Sense and
    Sensibility, as shipped with CMU PocketSphinx.
"""


def _real_speech() -> list[Path]:
    """Return the files from the package or, in a checkout, from beside it."""
    package = Path(__file__).parents[1]
    folder = package / "example_speech"
    if not folder.is_dir():
        folder = package.parent / "examples" / "speech"
    return [path for path in sorted(folder.iterdir()) if path.suffix in (".wav", ".TextGrid")]


def _listed(texts: dict[str, str]) -> str:
    return "".join(f"{item}\t{text}\n" for item, text in texts.items())


def write_examples(output: Path) -> None:
    """Write a subfolder for each of the `STUDIES`."""
    sentences = {item: sentence.text for item, sentence in questions.SENTENCES.items()}
    with OutputFolder.locked(output, _real_speech()) as folder, folder.writing(EXAMPLES) as files:
        files.text("README.txt", _read_me())
        files.text("questions/sentences.txt", _listed(sentences))
        files.text("tones/words.txt", _listed(tone_words.texts()))
        (sounds,) = run_all(_synthetic_sounds, [_Speaking(output)], Workers(jobs=1), "Making the sounds")
        if isinstance(sounds, Failure):
            raise Pyf0Error(sounds.message)
        for name, samples in sounds.items():
            write_wav(make_sound(samples, RATE), files.path(name))
        for path in _real_speech():
            shutil.copyfile(path, files.path(f"speech/{path.name}"))
