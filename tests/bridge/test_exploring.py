"""The explorer's commands, called as the bridge calls them."""

from support import ROOT

from pyf0.bridge import exploring, standby
from pyf0.bridge.exchange import Answer, Request


def test_each_command_runs_the_users_model_file_once(tmp_path, monkeypatch):
    monkeypatch.setattr(standby, "is_standby", lambda prefix: True)  # so that no Python is left waiting
    model, runs, prefix = tmp_path / "model.py", tmp_path / "runs", tmp_path / "job"
    hat = (ROOT / "examples/tree/hat_model.py").read_text(encoding="utf-8")
    model.write_text(
        f"{hat}\nwith open({str(runs)!r}, 'a') as file:\n    file.write('x')\n", encoding="utf-8"
    )
    words = [str(ROOT / "examples/speech/cold_hearted.TextGrid"), "", str(model), "words"]

    answer = Answer(prefix)
    exploring.explore_tree(Request(prefix, words=words), answer)
    assert runs.read_text() == "x"

    state = next(row["text"] for row in answer.rows if row["action"] == "state")
    exploring.explore(Request(prefix, words=[state, "key", str(ord("r"))]), Answer(prefix))
    assert runs.read_text() == "xx"
