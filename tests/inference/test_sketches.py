"""A sketch may lean on the last fit, or on nothing compiled. A finished fit leans on neither."""

import os
import subprocess
import sys
from collections import deque
from dataclasses import replace
from threading import Event

import numpy as np
import pytest

import lotta_widgets as lw
from lotta_widgets.inference import pilot
from lotta_widgets.inference.s1_candidates import steps
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Settings
from lotta_widgets.workflows import sampling
from studies import assert_same_draws, study, table

FIRST_USE = """
import os, threading, lotta_widgets as lw
from lotta_widgets.workflows import sampling
settings = sampling.Settings(cutoff=(300, 399), seed=1)
look = lw.Fit(next(sampling.stream(lw.datasets.clinic(), settings, threading.Event())))
from lotta_widgets.inference.s4_variational import gaussian
row = look.effects().loc["flexible", "effect"]
print(look.status, gaussian.fit.signatures, look.modal_cutoff, row.hdi_low < 0.5 < row.hdi_high)
"""


def after(found, settings):
    """What a stream leaves for the next."""
    last = deque(maxlen=1)
    next(sampling.stream(found, settings, Event(), last))
    return last


@pytest.mark.parametrize("move", [{"eta": 0.25}, {"trim": (5, 95)}, {"cutoff": (35, 55)}])
def test_a_sketch_from_a_neighbour_is_near_a_finished_fit_that_owes_it_nothing(fit, move):
    last, settings = after(fit.study, fit.settings), replace(fit.settings, **move)
    assert pilot.from_neighbour(prepare(fit.study, settings), last[-1]) is not None
    sketch, *_, finished = sampling.stream(fit.study, settings, Event(), last)
    assert_same_draws(finished, lw.fit(fit.study, **settings.keywords()))
    assert (sketch.status, sketch.modal_cutoff) == ("sketch", finished.modal_cutoff)
    for name in "effect", "compliance":
        rough, good = (lw.Fit(one).estimates[name] for one in (sketch, finished))
        assert rough.median == pytest.approx(good.median, abs=0.3 * good.sd)
        assert rough.sd == pytest.approx(good.sd, rel=0.25)


@pytest.mark.parametrize("before", [(55, 70), (30, 45)])
def test_a_sketch_finds_a_cutoff_that_its_neighbour_ruled_out(fit, before):
    last = after(fit.study, replace(fit.settings, cutoff=before))
    sketch = next(sampling.stream(fit.study, replace(fit.settings, cutoff=(30, 70)), Event(), last))
    assert sketch.modal_cutoff == 50


@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize("grid", [False, True])
def test_least_squares_finds_the_step(grid, flipped):
    rows = table(2000, grid=grid)
    found = study(rows.assign(t=1 - rows["t"]) if flipped else rows)
    drawn = steps.draw_cutoffs(prepare(found, Settings(seed=1)))
    assert np.quantile(drawn, [0.05, 0.95]) == pytest.approx([50, 50], abs=1)


def test_the_first_use_on_a_computer_shows_an_estimate_before_anything_is_compiled(tmp_path):
    printed = subprocess.check_output(
        [sys.executable, "-c", FIRST_USE],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        text=True,
    )
    assert printed.split() == ["sketch", "[]", "355.0", "True"]
