"""How the TextGrids in speech/ were made: by PocketSphinx's aligner, with no correction. Needs `pocketsphinx`."""

import re
import wave
from pathlib import Path

import pocketsphinx
import tgt

import pyf0

TRANSCRIPTS = {
    "young_man": "he was not an ill disposed young man",
    "cold_hearted": "unless to be rather cold hearted and rather selfish is to be ill disposed",
}
FRAMES_A_SECOND = 100


def align(path: Path, transcript: str) -> tgt.TextGrid:
    with wave.open(str(path)) as sound:
        audio, duration = sound.readframes(sound.getnframes()), sound.getnframes() / sound.getframerate()
    decoder = pocketsphinx.Decoder(bestpath=False)
    # The first pass places the words, and the second their phones.
    for prepare in (lambda: decoder.set_align_text(transcript), decoder.set_alignment):
        prepare()
        decoder.start_utt()
        decoder.process_raw(audio, full_utt=True)
        decoder.end_utt()
    alignment, grid = decoder.get_alignment(), tgt.TextGrid()
    for name, entries in (("words", alignment.words()), ("phones", alignment.phones())):
        tier = tgt.IntervalTier(0, duration, name)
        for entry in entries:
            if entry.name.lower() not in ("<sil>", "sil", "<s>", "</s>"):
                start, end = entry.start / FRAMES_A_SECOND, (entry.start + entry.duration) / FRAMES_A_SECOND
                tier.add_interval(tgt.Interval(start, end, re.sub(r"\(\d+\)$", "", entry.name)))
        grid.add_tier(tier)
    return grid


if __name__ == "__main__":
    for stem, words in TRANSCRIPTS.items():
        recording = Path(__file__).with_name("speech") / f"{stem}.wav"
        aligned = align(recording, words)
        with_syllables = pyf0.to_textgrid(pyf0.fit("qta", recording, textgrid=aligned), library="tgt")
        aligned.add_tier(with_syllables.get_tier_by_name("syllable"))
        tgt.write_to_file(aligned, str(recording.with_suffix(".TextGrid")), format="long")
