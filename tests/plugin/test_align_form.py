"""Align text gives a TextGrid of the sentence that was typed."""

import pytest
from praat_forms import form
from support import ROOT


@pytest.mark.slow
def test_a_typed_sentence_becomes_words(praat):
    script = f'Read from file: "{ROOT / "examples/speech/young_man.wav"}"\n'
    script += form("align", text="He was not an ill disposed young man.", language="en")
    script += "\nword = Get interval at time: 1, 1.8\nword$ = Get label of interval: 1, word"
    script += '\nappendInfoLine: "> ", word$'
    assert praat.selected(script) == ["disposed", "TextGrid young_man"]
