import pytest
from study_folders import StudyFolders


@pytest.fixture
def study(tmp_path):
    study = StudyFolders(tmp_path / "in", tmp_path / "out")
    for name in "abc":
        study.record(name)
    return study


@pytest.fixture
def fitted(study):
    study.fit()
    return study
