"""The card and the report say which value counts as treated, and which as the event."""

from pathlib import Path

import numpy as np
import pytest

import lotta_widgets as lw
from lotta_widgets.data import card
from studies import study, table

pytestmark = pytest.mark.usefixtures("in_scratch")


def coded(zero, one):
    rows = table()
    return rows.assign(t=np.where(rows["t"], one, zero))


def coding(found):
    return card.lines(found.record).get("Coding")


@pytest.mark.parametrize(
    ("zero", "one", "positive", "said"),
    [
        (0, 1, None, "1"),
        (0, 1, 0, "0"),
        (1, 2, 2, "2"),
        ("No", "Yes", None, "Yes"),
        ("Placebo", "Drug", "drug", "Drug"),
    ],
)
def test_the_card_names_the_treated_value(zero, one, positive, said):
    chosen = None if positive is None else {"t": positive}
    assert coding(study(coded(zero, one), positive=chosen)) == f"treated is t = {said}"


@pytest.mark.parametrize(
    ("labels", "said"), [({1: "No", 2: "Yes"}, "2 (Yes)"), ({0: "Usual", 1: "New"}, "1 (New)")]
)
def test_a_code_comes_with_its_label(labels, said):
    coded(*labels).to_stata("rows.dta", value_labels={"t": labels})
    assert coding(study("rows.dta")) == f"treated is t = {said}"


def test_a_sharp_design_with_a_measured_outcome_has_no_coding():
    assert coding(study(table(), treatment=None)) is None


def test_the_report_of_a_saved_fit_has_it_as_text():
    rows = coded("usual", "<b>new").assign(y=lambda rows: np.where(rows["y"] > 1, 2, 1))
    found = study(rows, positive={"t": "<b>new", "y": 2})
    lw.fit(found, cutoff=50, curves="flexible", seed=1).save("fit.lotta")
    lw.load("fit.lotta").report("report.html")
    page = Path("report.html").read_text("utf-8")
    assert "treated is t = &lt;b&gt;new; the event is y = 2" in page
