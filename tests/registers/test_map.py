"""The explorer of a register."""

from contextlib import closing

import pytest

import lotta_widgets as lw
from stacked import small, study

QUICK = {"seed": 1}


@pytest.fixture
def explorer():
    with closing(lw.Explorer(small()[2].cutoffs.study, **QUICK)) as explorer:
        yield explorer


def tab(explorer):
    return explorer._screen.pages["Register"]


def rebuilt(explorer):
    exec(explorer.code(), names := {"data": small()[0]})
    return closing(names["explorer"])


def test_it_opens_on_the_map_and_its_sliders_drive_the_search(explorer):
    assert explorer.wait().summary().equals(small()[2].summary())
    assert (explorer.register, explorer._screen.tabs.value) == (True, "Register")
    seen = []
    explorer.observe(
        lambda _: seen.append((tab(explorer)._said.value, explorer.cutoffs, explorer.stale)),
        "_result_version",
    )
    explorer.update(cutoff=(-0.5, 1), trim=(-2, 2))
    found = lw.find_cutoffs(explorer.study, cutoff=(-0.5, 1), trim=(-2, 2), seed=1)
    assert explorer.wait().summary().equals(lw.fit(explorer.study, cutoff=found, **QUICK).summary())
    assert explorer.cutoffs.summary().equals(found.summary())
    previews = [rest for said, *rest in seen if "preview" in said]
    assert previews
    assert all(rest == [None, True] for rest in previews), "no preview passes for a result"
    assert [site["cells"][1] for site in tab(explorer)._map.sites] == list(
        found.summary()["rows"].astype(str)
    )
    tab(explorer)._map.chosen = 7
    assert tab(explorer)._site.tag == "7"
    with rebuilt(explorer) as again:
        assert again.wait().summary().equals(explorer.fit.summary())


def test_without_rules_the_map_stands_and_no_effect_does(explorer):
    explorer.wait()
    explorer.cutoff = (1.9, 2.2)
    with pytest.raises(lw.LottaError, match="No site clearly has a rule"):
        explorer.wait()
    assert not explorer.cutoffs.has_rules
    assert "No estimate" in explorer._screen._top.children[0]._text.value
    assert not any(chart.picture.plot.marks for chart in tab(explorer)._charts.values())
    explorer.undo()
    assert explorer.wait().summary().equals(small()[2].summary())


def test_it_is_saved_and_opens_without_a_search(explorer, tmp_path, monkeypatch):
    explorer.update(cutoff=(-1.5, 1.5), donut=0.02)
    explorer.by = "sex"
    explorer.save(path := tmp_path / "register.lotta")
    monkeypatch.delattr("lotta_widgets.workflows.searching.stream")
    for source in path, lw.load(path), explorer.cutoffs:
        with closing(lw.Explorer(source, donut=0.02, **QUICK)) as again:
            assert (again.register, again.cutoff) == (True, (-1.5, 1.5))
            assert again.wait().summary().equals(explorer.fit.summary())
            assert again.by == ("sex" if source is path else None)


def test_the_groups_can_still_be_fitted_one_by_one(explorer):
    with pytest.raises(lw.LottaError, match="register's fit cannot be pinned"):
        explorer.pin(explorer.wait())
    explorer.update(curves="flexible", cutoff=dict.fromkeys(range(24), 0))
    explorer.wait()
    assert (explorer.register, explorer.by_group, len(explorer.fits)) == (False, True, 24)
    explorer.undo()
    assert (explorer.register, explorer.fits, explorer.state) == (True, None, "done")


def test_a_few_groups_become_a_register_on_request():
    rows = small()[0].query("site < 12")
    with closing(lw.Explorer(study(rows), cutoff=0, curves="flexible", **QUICK)) as explorer:
        assert not explorer.register
        explorer._screen._chooser.children[0]._list.label = "All groups, as a register"
        explorer.cutoff = None
        assert explorer.wait().cutoffs.has_rules
        assert "explorer.register = True" in explorer.code()


def test_without_an_outcome_there_is_the_map_alone():
    with closing(lw.Explorer(study(small()[0], outcome=None))) as explorer:
        with pytest.raises(lw.LottaError, match="Name one, to get an effect"):
            explorer.wait()
        assert explorer.cutoffs.summary().equals(small()[2].cutoffs.summary())
