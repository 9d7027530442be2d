import pytest
from praat_forms import form


@pytest.mark.slow
def test_the_example_recordings_are_written_from_the_menu(praat, tmp_path):
    printed = praat.run(form("examples", folder=tmp_path / "Zoë's examples"))
    assert "Synthetic Mandarin words" in printed
    assert len(list(tmp_path.glob("Zoë's examples/*/*.wav"))) == 122
