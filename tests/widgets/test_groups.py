import pandas as pd
import pytest

import lotta_widgets as lw
from lotta_widgets.widgets.tabs.groups import GroupsTab
from lotta_widgets.widgets.view import views
from screen import open_ones, part
from studies import QUICK, grouped, study, table


def chooser(explorer):
    return explorer._chooser.children[0].children


def forest(explorer):
    """The groups' fits, once the tab has drawn them."""
    (tab,) = (view for view in views(explorer) if isinstance(view, GroupsTab))
    explorer.wait()
    with explorer._changed:
        while tab._busy:
            explorer._changed.wait(0.05)
    assert len(tab._forests.children) == 2
    return tab._drawn


@pytest.fixture
def explorer():
    rows = pd.concat([grouped(), table(20).assign(site="tiny")])
    opened = lw.Explorer(study(rows, group="site"), **QUICK)
    yield opened
    opened.close()


def test_the_forest_follows_the_settings_and_a_chosen_group_needs_no_new_fit(explorer):
    first = forest(explorer)
    assert [fit.modal_cutoff for fit in first.values()] == [50, 56]
    chooser(explorer)[0].label = "b"
    assert (explorer.state, explorer.fit) == ("done", first["b"])
    assert forest(explorer) is first
    explorer.eta = 0.3
    assert forest(explorer)["a"].settings.eta == 0.3
    chooser(explorer)[0].index = 0
    assert explorer.wait().n_rows == 1220


def test_outdated_forests_are_stamped_and_undo_fits_them_again(explorer):
    forest(explorer)
    with explorer._changed:
        explorer.eta = 0.3
        assert [chart.caution for chart in part(explorer, GroupsTab)._charts] == ["Out of date"] * 2
    forest(explorer)
    explorer.undo()
    assert forest(explorer)["a"].settings.eta == 0.2
    assert explorer.code().startswith("import")
    chooser(explorer)[0].label = "b"
    assert explorer.code().startswith("# This group alone")


def test_a_group_that_cannot_be_fitted_is_not_chosen(explorer):
    choice, note = chooser(explorer)
    choice.label = "tiny"
    assert (choice.index, explorer.study.group) == (0, "site")
    assert "has 20 rows" in note.value


def test_saved_groups_open_without_sampling_and_close_without_a_trace(fit, tmp_path):
    cutoffs = {"a": (40, 55), "b": None}
    lw.fit_groups(study(grouped(), group="site"), **QUICK | {"cutoff": cutoffs}).save(
        path := tmp_path / "groups.lotta"
    )
    other = lw.Explorer(fit)
    before = open_ones()
    opened = lw.Explorer(path)
    saved = forest(opened)
    for label in "ba":
        chooser(opened)[0].label = label
        assert (opened.state, opened.fit, opened.cutoff) == ("done", saved[label], cutoffs[label])
    opened.close()
    assert open_ones() == before
    other.close()
