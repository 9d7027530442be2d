"""Track pitch gives the creak as a TextGrid when its box is ticked."""

import pytest
from praat_forms import form, kinds


@pytest.mark.slow
def test_the_box_adds_a_textgrid_to_the_track(praat):
    script = 'selectObject: selected ("Sound")\n' + form("track", creak_tier=1)
    assert sorted(kinds(praat.selected(script))) == ["PitchTier", "TextGrid"]
