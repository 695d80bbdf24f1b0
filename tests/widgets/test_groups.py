"""The pooled effect leads, and no group is ever fitted under another's settings."""

from contextlib import closing

import pandas as pd
import pytest

import lotta_widgets as lw
from lotta_widgets import widgets
from lotta_widgets.results import digits
from lotta_widgets.results.summary import Estimate
from lotta_widgets.widgets.browser import Saver
from lotta_widgets.widgets.state import moves
from lotta_widgets.widgets.state.track import Span
from lotta_widgets.widgets.tabs.groups import GroupsTab
from screen import buttons, choose_group, open_ones, part, until, words
from studies import QUICK, assert_same_draws, grouped, study, table

SITES = study(grouped(), group="site")
KNOWN = {"a": 50, "b": 56}


@pytest.fixture
def explorer():
    with closing(lw.Explorer(SITES, **QUICK)) as opened:
        opened.wait()
        yield opened


def in_words(row):
    return "{} {}".format(*digits.in_words(Estimate(*row[list(Estimate._fields)])))


def test_the_pooled_effect_leads_and_the_fit_of_all_rows_shows_nowhere(explorer):
    own = lw.fit_groups(SITES, **QUICK)
    pd.testing.assert_frame_equal(explorer.fits.summary(), own.summary())
    header = " ".join(words(part(explorer, widgets.Estimates)).split())
    assert header.startswith("Effect of t on y, pooled over the 2 groups of site")
    assert in_words(own.summary().loc[("all", "effect")]) in header
    assert "a b Cutoff 50 56" in header
    assert header.count("by flexible curves") == 1
    assert buttons(part(explorer, widgets.StatusLine)) == {}

    choose_group(explorer, "b")
    header = " ".join(words(part(explorer, widgets.Estimates)).split())
    pooled = Estimate(*own.effects().loc[("all", "flexible")])
    assert header.index(digits.bracketed(pooled, on_screen=True)) < header.index(
        in_words(own["b"].summary().loc["effect"])
    )
    assert (explorer.state, explorer.fit) == ("done", explorer.fits["b"])


def test_programs_still_get_the_fit_of_all_rows(explorer):
    assert_same_draws(explorer.wait(), lw.fit(SITES, **QUICK))
    choose_group(explorer, "All rows, ignoring the groups")
    assert (explorer.by_group, explorer.fits, explorer.state) == (False, None, "done")
    assert "as if the groups shared one cutoff" in words(explorer)


@pytest.mark.parametrize("change", [{"eta": 0.3}, {"curves": "flexible"}, {"trim": (5, 99)}])
@pytest.mark.parametrize("source", ["fits", "study"])
def test_each_group_keeps_its_own_cutoff(source, change):
    settings = QUICK | {"cutoff": KNOWN}
    first = lw.fit_groups(SITES, **settings)
    given = lw.Explorer(first) if source == "fits" else lw.Explorer(SITES, **settings)
    with closing(given) as explorer:
        explorer.group = None
        assert explorer.cutoff == KNOWN
        explorer.update(**change)
        wanted = lw.fit_groups(SITES, **settings | change)
        pd.testing.assert_frame_equal(explorer.wait().summary(), wanted.summary())
        listed = words(part(explorer, GroupsTab)._table, between=" ").split()
        assert [listed[listed.index(label) + 2] for label in KNOWN] == ["50", "56"]
        assert part(explorer, widgets.CutoffSlider).layout.display == "none"
        explorer.undo()
        pd.testing.assert_frame_equal(explorer.wait().summary(), first.summary())


def test_a_slider_says_whose_it_is_and_moves_only_theirs(explorer):
    def cutoffs():
        explorer.wait()
        return [fit.settings.cutoff for fit in explorer.fits.values()]

    first = explorer.fits["a"]
    assert "for all groups" in words(part(explorer, widgets.CutoffSlider))
    choose_group(explorer, "b")
    assert "for b alone" in words(part(explorer, widgets.CutoffSlider))
    assert "for all groups" in words(part(explorer, widgets.EtaSlider))
    part(explorer, widgets.CutoffSlider)._boxes[0].value = 52
    assert cutoffs() == [(40, 60), (52, 60)]
    assert explorer.fits["a"] is first
    assert "cutoff 52 to 60" in words(part(explorer, GroupsTab))

    choose_group(explorer, "All groups, pooled")
    assert "for all but b" in words(part(explorer, widgets.CutoffSlider))
    part(explorer, widgets.CutoffSlider)._boxes[1].value = 54
    assert cutoffs() == [(40, 54), (52, 60)]
    choose_group(explorer, "b")
    buttons(explorer)["Give all groups this cutoff"].click()
    assert cutoffs() == [(52, 60)] * 2
    explorer.undo()
    buttons(explorer)["Back to the shared cutoff"].click()
    assert cutoffs() == [(40, 54)] * 2


def test_a_trim_for_all_stops_short_of_every_groups_cutoff():
    with closing(lw.Explorer(SITES, **QUICK | {"cutoff": KNOWN})) as explorer:
        moves.move_trim(explorer, Span(0, 52))
        assert explorer.trim[1] > KNOWN["b"]


def test_pins_sweeps_and_undo_outlast_a_visit_to_another_group(explorer):
    choose_group(explorer, "a")
    explorer.pin()
    explorer.sweep("model")
    pins, swept = explorer.pins, explorer._varied
    choose_group(explorer, "b")
    assert (explorer.pins, explorer._varied) == ((), {})
    choose_group(explorer, "a")
    assert (explorer.pins, explorer._varied) == (pins, swept)
    for _ in range(4):
        buttons(explorer)["Undo"].click()
    assert (explorer.group, explorer.pins, explorer._varied) == ("a", (), {})


def test_until_all_groups_are_refitted_their_numbers_are_out_of_date(explorer):
    with explorer._changed:
        explorer.eta = 0.3
        tab = part(explorer, GroupsTab)
        assert explorer.fits is None
        assert [chart.caution for chart in tab._charts] == ["Out of date"] * 2
        assert "lotta-stale" in part(explorer, widgets.Estimates)._pooled.value
        assert "0 of 2 groups so far" in words(explorer)
        assert all(one.disabled for one in tab._files)
    explorer.wait()
    assert "lotta-stale" not in part(explorer, widgets.Estimates)._pooled.value


def test_a_move_first_draws_a_pooled_preview_that_passes_for_no_result(explorer):
    header, seen = part(explorer, widgets.Estimates), []

    def look(_):
        if (sketch := explorer._store.showing.pooling.sketch) is not None:
            seen.append((sketch, words(header, " "), explorer.fits, explorer._store.findings()))

    explorer.observe(look, "_result_version")
    explorer.trim = (10, 95)
    explorer.wait()
    assert len(seen) == 3
    for sketch, said, *finished in seen:
        assert ("preview" in said, said.count("≈"), finished) == (True, 4, [None, None])
        assert {one.settings.trim for one in sketch.results.values()} == {(10, 95)}
        for estimator in sketch.pooled:
            final = explorer.fits._collection.effect(estimator)
            assert final.hdi_low < sketch.effect(estimator).median < final.hdi_high
    assert "≈" not in words(header)


def test_a_tab_of_one_fit_asks_for_a_group_whose_exports_bear_its_name(explorer, monkeypatch):
    files = {}
    monkeypatch.setattr(Saver, "offer", lambda _, name, content: files.update({name: content}))
    explorer._turn_to("4 Report")
    assert "one group at a time" in words(explorer)
    buttons(explorer)["b"].click()
    buttons(explorer._screen.pages["4 Report"])["Script"].click()
    until(explorer, lambda: files)
    assert b"study.subgroup('b')" in files["lotta-fit-b.py"]


def test_a_group_that_cannot_be_fitted_says_why_and_the_rest_go_on():
    rows = pd.concat([grouped(), table(20).assign(site="tiny")])
    with closing(lw.Explorer(study(rows, group="site"), **QUICK)) as explorer:
        explorer.wait()
        assert "1 of the 3 groups could not be fitted" in words(part(explorer, widgets.StatusLine))
        choose_group(explorer, "a")
        assert "✓" not in words(part(explorer, widgets.StatusLine))
        choose_group(explorer, "tiny")
        assert (explorer.state, explorer.fit, list(explorer.fits)) == ("error", None, ["a", "b"])
        assert "has 20 rows" in words(part(explorer, widgets.StatusLine))


def test_settings_for_groups_are_refused_where_they_would_be_ignored():
    with pytest.raises(lw.LottaError, match="cutoff of 'b' is lacking"):
        lw.Explorer(SITES, cutoff={"a": 50})
    with pytest.raises(lw.LottaError, match="no group 'c'"):
        lw.Explorer(SITES, cutoff=KNOWN | {"c": 50})
    with pytest.raises(lw.LottaError, match="by its groups"):
        lw.Explorer(study(), cutoff=KNOWN)


def test_saved_groups_open_without_sampling_and_close_without_a_trace(fit, tmp_path):
    cutoffs = {"a": (40, 55), "b": None}
    lw.fit_groups(SITES, **QUICK | {"cutoff": cutoffs}).save(path := tmp_path / "groups.lotta")
    other = lw.Explorer(fit)
    before = open_ones()
    opened = lw.Explorer(path)
    saved = opened.fits
    for label in "ba":
        choose_group(opened, label)
        assert (opened.state, opened.fit, opened.cutoff) == ("done", saved[label], cutoffs[label])
    opened.close()
    assert open_ones() == before
    other.close()


def test_the_code_runs_where_only_a_groups_own_trim_leaves_room():
    source = study(grouped().iloc[::2], group="site")
    with closing(lw.Explorer(source, cutoff=(40, 60), draws=200, chains=2, seed=1)) as explorer:
        explorer.trim = {"a": (5, 90)}
        explorer.trim = (48, 95)
        explorer.wait()
        code = explorer.code()
        exec(code[code.index("explorer = ") :], names := {"lw": lw, "study": source})
        with closing(names["explorer"]) as rebuilt:
            rebuilt.wait()
            assert list(rebuilt.fits.failures) == ["b"]
            assert rebuilt.fits.summary().to_csv() == explorer.fits.summary().to_csv()
