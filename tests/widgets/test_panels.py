from html import escape

import bqplot
import numpy as np
import pytest

import lotta_widgets as lw
from lotta_widgets import widgets
from lotta_widgets.results.panels import PANELS
from lotta_widgets.widgets.panels.data import DataPanel
from lotta_widgets.widgets.panels.posteriors import Panel
from lotta_widgets.workflows import sampling


def corners(x, y):
    return np.column_stack([x, y])[np.isfinite(y)]


@pytest.mark.parametrize("name", PANELS)
def test_the_screen_and_the_report_draw_the_same_marks(fit, survival, name):
    fit = survival if name == "survival" else fit
    live = widgets.LiveFit(fit)
    kind = DataPanel if PANELS[name].x == "{score}" else Panel
    panel, ax = kind(live, name), fit.plot(name).axes[0]
    screen = {key[1]: corners(mark.x, mark.y) for key, mark in panel._chart._marks.items()}
    paper = {line.get_gid(): corners(*line.get_data()) for line in ax.lines}
    paper |= {one.get_gid(): one.get_path().vertices[:-1] for one in ax.patches}
    assert len(panel.figure.marks) == len(screen) > 1
    if kind is DataPanel:  # print has bins of its own, and the cutoff's posterior for its prior
        apart = {"cutoff", "guideline"}
        assert screen.keys() - apart == paper.keys() - apart
        for mark in screen.keys() & {"fit", "flexible"}:
            curves = (np.interp([10, 45, 55, 90], *one[mark].T) for one in (screen, paper))
            np.testing.assert_allclose(*curves, err_msg=mark)
    else:
        assert screen.keys() == paper.keys()
        for mark in screen:
            np.testing.assert_array_equal(screen[mark], paper[mark], err_msg=mark)
        keys = panel.children[1].value
        assert all(escape(text.get_text()) in keys for text in ax.get_legend().texts)
    panel.close()
    live.close()


def test_only_the_checks_start_the_second_fit(fit, monkeypatch, tmp_path):
    started, run = [], sampling.run
    monkeypatch.setattr(sampling, "run", lambda *given: started.append(given) or run(*given))
    alone = lw.Fit(type(fit.result)(fit.study, fit.design, fit.draws))
    live = widgets.LiveFit(alone)
    views = [widgets.CutoffPanel(live, both_models=True), widgets.StatusLine(live)]
    repr(alone), alone._repr_html_(), alone.summary(), alone.plot("overview"), alone.code()
    alone.save(tmp_path / "fit.lotta")
    assert (started, live._store.worker.is_idle) == ([], True)

    views.append(widgets.ChecksTable(live))
    with live._changed:
        assert live._changed.wait_for(lambda: "take-up alone" in views[0].children[1].value, 300)
    assert len(started) == 1
    for part in *views, live:
        part.close()


def test_a_panel_refuses_a_study_without_its_column(fit):
    live = widgets.LiveFit(lw.Study(fit.study.data, score="x", outcome="y", guideline=50))
    with pytest.raises(lw.LottaError, match="no column"):
        widgets.TakeupPanel(live)
    live.close()


def test_a_users_own_mark_stays_on_the_figure(fit):
    live = widgets.LiveFit(fit)
    panel = widgets.EffectPanel(live)
    own = bqplot.Lines(scales=panel.figure.marks[0].scales)
    panel.figure.marks = before = [*panel.figure.marks, own]
    live.pin()
    assert len(panel.figure.marks) == len(before) + 2  # the pin's interval and its mode
    assert panel.figure.marks[-1] is own
    panel.close()
    live.close()
