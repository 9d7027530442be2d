import string

import pytest
from parselmouth.praat import call
from support import grid, intervals

from pyf0.core.praat_spelling import without_trigraphs
from pyf0.core.tier_names import BREAK_TIERS, PHONE_TIERS, SYLLABLE_TIERS, TONE_TIERS, WORD_TIERS


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("ORT-MAU|KAN-MAU|MAU|MAS", "MAS|MAU|ORT-MAU||"),
        ("Anna - phone|Anna - word", "|Anna - phone|Anna - word||"),
        ("PhonAlign|TokensAlign|SyllAlign|SyllClassAlign", "SyllAlign|PhonAlign|TokensAlign||"),
        ("phones|syll|words|phono|ortho", "syll|phones|words||"),
        ("Silben|Laute|Wörter|Töne", "Silben|Laute|Wörter|Töne|"),
        ("Silabas|Phonèmes|Слова|Sp_ToBI", "Silabas|Phonèmes|Слова|Sp_ToBI|"),
        ("ToBI Tones|ToBI Breaks|ToBI misc|ToBI words", "||ToBI words|ToBI Tones|ToBI Breaks"),
        (
            "spk1_phones|words (Anna)|Syllable Tier|Break Indices",
            "Syllable Tier|spk1_phones|words (Anna)||Break Indices",
        ),
        ("Anna words|Anna phones", "|Anna phones|Anna words||"),
        ("stressed_syllable|syllable-old|word gloss|phone_duration|syllable tone|funny words", "||||"),
        ("mine-syllables|mine-model", "||||"),
    ],
)
def test_tiers_are_found_by_the_names_that_people_give_them(names, expected):
    annotation = grid(*(intervals(name, [0, 1]) for name in names.split("|")))
    found = map(annotation.usual, (SYLLABLE_TIERS, PHONE_TIERS, WORD_TIERS, TONE_TIERS, BREAK_TIERS))
    assert "|".join(tier.name if tier else "" for tier in found) == expected


def test_every_trigraph_gives_what_praat_shows():
    signs = (string.ascii_letters + string.digits + string.punctuation).replace("\\", "")
    typed = "一".join(f"\\{first}{second}" for first in signs for second in signs) + r"\% \# \^ \_ "
    praat = call("Create TextGrid", 0, 1, "labels", "")
    call(praat, "Set interval text", 1, 1, typed)
    call(praat, "Convert to Unicode")
    assert without_trigraphs(typed) == call(praat, "Get label of interval", 1, 1)


@pytest.mark.parametrize("label", ["r\\", "r\\ a", "r\\` a", "r\\= t", "s\\_h"])
def test_x_sampa_keeps_its_backslashes(label):
    assert without_trigraphs(label) == label
