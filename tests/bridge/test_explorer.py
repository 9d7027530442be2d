import json

import pytest
from support import MODELS, SOUND

import pyf0
from pyf0.bridge.explorer.screen import button_at, draw
from pyf0.bridge.explorer.session import Session
from pyf0.bridge.explorer.subjects import FitSubject


def after(session, *actions):
    """Between events the state travels as text."""
    for action in actions:
        session = Session(**json.loads(json.dumps(session.state())))
        session.act(action)
    return session


def opened(model):
    return Session.open(FitSubject.describe(pyf0.fit(model, SOUND)))


@pytest.mark.parametrize("model", MODELS)
def test_any_fit_can_be_spoilt_and_fitted_back(model):
    session = opened(model)
    spoilt = after(session, "keep", "coarser", "more", "more")
    assert spoilt.distances()[0] > session.distances()[0] + 2 and spoilt.distances(spoilt.kept)[0] > 4
    assert after(spoilt, "fit").distances()[0] <= session.distances()[0] + 0.01
    assert after(spoilt, "swap").shown == session.shown


def test_without_automatic_redraw_the_contour_waits():
    session = after(opened("intsint"), "auto", *"150", "enter")
    assert session.current.values["key"] == 150 != session.shown.values["key"]
    assert "Press r to redraw." in [stroke.text for stroke in draw(session)]
    assert after(session, "redraw").shown.values["key"] == 150


def test_a_value_that_the_model_cannot_take_is_refused():
    session = opened("intsint")
    refused = after(session, "-", "5", "enter")
    assert refused.current == session.current and "key is -5" in refused.message


def test_a_click_lands_on_what_is_drawn_there():
    session = opened("fujisaki")
    plus = [stroke for stroke in draw(session) if stroke.text == "+"][1]
    button = button_at(session, plus.x, plus.y)
    assert (session.rows[button.row], button.action) == ("alpha", "more")


def test_the_waiting_python_ends_by_itself_and_leaves_no_unread_answer(tmp_path):
    from pyf0.bridge.waiting import watch

    (tmp_path / "key.claim").touch()  # Praat has given up, and deleted the job
    watch(str(tmp_path / "key"), idle_seconds=0.1)
    assert not list(tmp_path.iterdir())
