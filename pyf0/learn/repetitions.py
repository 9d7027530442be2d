"""Which recordings say the same sentence, and so must not be on both sides of a cross-validation."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from ..core.tiers import Annotation, IntervalTier, fold, shown
from ..segments.pauses import PAUSES, spoken
from .examples import Example

_TEXT_TIERS = ("words", "word", "ortho", "orthography", "ort-mau", "ort", "text", "sentence", "transcript")
_FEWEST_SYLLABLES = 4  # in fewer, different words often have the same labels
_MOST_SLIPS = 0.05  # of the recordings; if more texts occur only once, they are meant
_ALIKE = 0.9  # share of the letters


def _letters(labels: Iterable[str]) -> str:
    """Return a text without case, spaces and punctuation, in which its repetitions tend to differ."""
    text = fold("".join(map(shown, labels)))
    return "".join(letter for letter in text if unicodedata.category(letter)[0] in "LMN")


def text_of(annotation: Annotation) -> str:
    """Return the text on a tier of words or sentences, or "" if there is none."""
    tiers = {fold(tier.name): tier for tier in annotation.tiers if isinstance(tier, IntervalTier)}
    found = (tiers[name] for name in _TEXT_TIERS if name in tiers)
    texts = (_letters(part.label for part in spoken(tier, PAUSES.default)) for tier in found)
    return next(filter(None, texts), "")


def sentence_from(words: Sequence[str], syllables: Iterable[str]) -> str:
    """Return what one recording says, or "" if nothing tells. A syllable's digits may be the tone to be learnt."""
    return _letters(words) or "".join(letter for letter in _letters(syllables) if not letter.isdigit())


def without_slips(sentences: list[str]) -> list[str]:
    """Where nearly all sentences recur, take a lone one for a misspelling of one that is much like it."""
    counts = Counter(filter(None, sentences))
    lone = [sentence for sentence, count in counts.items() if count == 1]
    if len(lone) > _MOST_SLIPS * len(sentences):
        return sentences
    recurring = [sentence for sentence, count in counts.items() if count > 1]
    meant = {slip: match for slip in lone for match in get_close_matches(slip, recurring, 1, _ALIKE)}
    return [meant.get(sentence, sentence) for sentence in sentences]


def sentences_of(examples: Sequence[Example]) -> list[str]:
    """Return what each example says: its words, or else its syllables, or else its labels; "" if nothing tells."""
    names = {_letters([part.label]) for example in examples for part in example.script.syllables}
    # Syllables may all be marked alike, or be numbered, as in s1 s2 s3.
    are_spelt = len({name.strip("0123456789") for name in names} - {""}) > 1

    def sentence(example: Example) -> str:
        syllables = example.script.syllables
        if example.text or are_spelt:
            return example.text or _letters(part.label for part in syllables)
        return " ".join(example.script.marks()) if len(syllables) >= _FEWEST_SYLLABLES else ""

    return without_slips(list(map(sentence, examples)))
