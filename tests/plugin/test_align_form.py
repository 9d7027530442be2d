"""Sounds and their text are enough in Praat's forms."""

import pytest
from praat_forms import command, form
from support import ROOT, sounds_with_texts


@pytest.mark.slow
def test_a_typed_sentence_becomes_words(praat):
    script = f'Read from file: "{ROOT / "examples/speech/young_man.wav"}"\n'
    script += form("align", text="He was not an ill disposed young man.", language="English")
    script += "\nword = Get interval at time: 1, 1.8\nword$ = Get label of interval: 1, word"
    script += '\nappendInfoLine: "> ", word$'
    assert praat.selected(script) == ["disposed", "TextGrid young_man"]


@pytest.fixture
def corpus(tmp_path):
    return sounds_with_texts(tmp_path / "Zoë's sounds")


def opened(corpus, how="Read from file"):
    return f'first = {how}: "{corpus / "young_man.wav"}"\n'


@pytest.mark.slow
@pytest.mark.parametrize("how", ["Read from file", "Open long sound file"])
def test_a_selected_sound_is_aligned_to_the_text_beside_its_file(praat, corpus, how):
    script = opened(corpus, how) + 'Rename: "other"\n'
    printed = praat.run(script + form("fit_qta", language="English", resynthesize=0, methods_paragraph=1))
    assert "aligned to its text" in printed and "forced aligner" in printed
    assert "8 word(s)" in praat.run(script + form("align", language="English"))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["transfer", "continuum"])
def test_stimuli_are_lined_up_by_their_texts(praat, corpus, tmp_path, name):
    script = opened(corpus) + 'Rename: "other"\n' + opened(corpus) + "plusObject: first - 1\n"
    if name == "continuum":
        script += command(name, f'--language en --tier words --steps 2 -o "{tmp_path}/out"')
    else:
        script += command(name, "--language en --tier words")
    assert "aligned to its text" in praat.run(script)


@pytest.mark.slow
def test_a_sound_with_no_file_is_sent_to_align_text_once(praat, corpus):
    script = opened(corpus) + 'Extract part: 0, 2, "rectangular", 1, 0\n'
    assert praat.run(script + form("fit_qta", language="English")).count("Align text") == 1
