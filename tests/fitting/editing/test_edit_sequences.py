"""Whatever a user does, in whatever order, the fit stays one that could have been saved and opened."""

import copy
import random
from dataclasses import asdict, replace
from functools import cache

import numpy as np
import pytest
from support import GRID, MODELS, SOUND

import pyf0
from pyf0.core.errors import Pyf0Error
from pyf0.core.tiers import Annotation, Interval, IntervalTier
from pyf0.fitting.editing import items, track_edits
from pyf0.fitting.editing.refitting import refitted
from pyf0.fitting.editing.work import Work
from pyf0.fitting.files import fit_from_content
from pyf0.fitting.fits import measured_against
from pyf0.formats.fit_file import format_fit, parse_fit

KINDS = [*MODELS, "intsint A3", "am sagging", "tobi", "apl", "tree", "bumps", "qta within"]


@cache
def opened(kind):
    model, _, variant = kind.partition(" ")
    if variant == "within":
        chosen = IntervalTier("chosen", (Interval(0.1, 0.9, "a"), Interval(1.2, 2.0, "b")))
        whole = opened(model)
        tiers = whole.fit.annotation.adding([chosen])
        return Work.of(pyf0.fit(model, SOUND, textgrid=tiers, within="chosen"), whole.track)
    if model in ("tobi", "apl", "tree"):
        momel = opened("momel").fit
        fit = pyf0.make_fit(model, {"smoothing": 0.1, "targets": momel.parameters["targets"]}, end=momel.end)
        return Work.of(measured_against(fit, momel.measured))
    options = {{"intsint": "coding", "am": "interpolation"}[model]: variant} if variant else {}
    return Work.of(pyf0.fit(model, SOUND, textgrid=GRID, **options))


def random_edit(work, chance):
    end = work.track.end
    time, length = chance.uniform(0, end), chance.uniform(0, 0.3)
    every = items.items_in(work, -10, end + 10)
    add = [lambda: items.added(work, chance.choice(work.model.layouts).key, time, time + length)[0]]
    if not every:
        return add[0]()
    one = chance.choice(every)
    near, field = one.start + chance.uniform(-0.1, 0.3), chance.choice(list(one.values))
    edits = [
        lambda: items.moved(work, one.item, chance.uniform(-0.3, 0.3))[0],
        lambda: items.edge_moved(work, one.item, chance.choice(["start", "end"]), near)[0],
        lambda: items.nudged(work, one.item, field, chance.choice([-5, -1, 1, 5]))[0],
        lambda: items.with_value(work, one.item, field, chance.choice(["0,3", "95", "T", "x", "-4"]))[0],
        lambda: items.deleted(work, one.item)[0],
        lambda: items.split(work, one.item, near)[0],
        lambda: items.merged(work, one.item)[0],
        lambda: items.lock_toggled(work, one.item)[0],
        lambda: track_edits.unvoiced(work, time, time + length / 3),
        lambda: track_edits.octave_moved(work, time, time + length / 3, chance.choice([-1, 1])),
        lambda: refitted(work, (time, time + length)),
    ]
    return chance.choice(edits + add)()


def locked_values(work):
    shown = [items.shown(work, item) for item in work.locked]
    return sorted(str((one.start, one.end, one.values[one.size_field])) for one in shown)


def assert_sound(work):
    fit, model = work.fit, work.model
    assert model.check(fit.parameters) == fit.parameters
    whole = pyf0.synthesize(fit, work.track.times)
    np.testing.assert_allclose(work.modelled(), whole, rtol=1e-9)
    saved = fit_from_content(parse_fit(format_fit(fit)), {})
    assert saved.parameters == fit.parameters
    fresh = measured_against(saved, work.track).metrics
    assert asdict(fit.metrics) == pytest.approx(asdict(fresh), nan_ok=True)
    assert fit.metrics.n_parameters == model.count_parameters(fit.parameters, fit.settings)
    assert ("high_error" in fit.flags) == (fresh.rmse_st > 1.5)
    tiers = Annotation(tuple(model.to_tiers(fit.parameters, fit.start, fit.end)), fit.start, fit.end)
    from_tiers = replace(fit, parameters=model.from_tiers(tiers, {}))
    np.testing.assert_allclose(pyf0.synthesize(from_tiers, work.track.times), whole, rtol=2e-3)


def content_of(work):
    return copy.deepcopy([format_fit(work.fit), asdict(work.track), sorted(work.locked)])


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_random_edits_leave_a_sound_fit_and_change_no_earlier_state(kind, seed=1):
    chance, states = random.Random(f"{kind} {seed}"), [opened(kind)]
    contents = [content_of(states[0])]
    for _ in range(60):
        before = states[-1]
        try:
            work = random_edit(before, chance)
        except Pyf0Error:
            continue
        if len(work.locked) == len(before.locked):
            assert locked_values(work) == locked_values(before)
        if work is not before:
            states.append(work)
            contents.append(content_of(work))
        if work.fit is not before.fit:
            assert_sound(work)
    assert len(states) > 20
    # Undo goes back to these very objects.
    np.testing.assert_equal([content_of(work) for work in states], contents)
