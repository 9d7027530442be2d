import re

from support import ROOT

from pyf0.core.flags import ALIGNMENT_FLAGS, FLAGS


def test_every_flag_that_is_raised_by_name_is_explained():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "pyf0").rglob("*.py"))
    raised = set(re.findall(r'\b(?:Finding|found)\(\s*"(\w+)"', source))
    assert "high_error" in raised and raised <= {*FLAGS, *ALIGNMENT_FLAGS}
