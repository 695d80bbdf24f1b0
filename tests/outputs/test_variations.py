"""The sentence on whether a conclusion holds claims no more than its trials show."""

import pytest

from lotta_widgets.outputs import robustness
from lotta_widgets.results.collection import EVERYTHING, Entry, Outline, Variant, Variations


def verdict(fit, *trials, planned=0):
    """The fit's effect is near 0.5. Each trial is its choice, its interval, and any doubt."""
    own, made = fit.estimates["effect"], []
    for choice, ends, *doubt in ("as fitted", (own.hdi_low, own.hdi_high)), *trials:
        row = ends and own._replace(hdi_low=ends[0], hdi_high=ends[1])
        made.append(Entry(Variant((choice,), fit.settings), fit.result.estimator, row, *doubt))
    kept = {one.label: Outline(600, (one,)) for one in made}
    asked = dict.fromkeys([*kept, *["later"] * planned], fit.settings)
    found = Variations(fit.study, asked, base=fit.result, over=EVERYTHING, varied=(), kept=kept)
    return robustness.verdict(found).status, robustness.verdict(found).message


@pytest.mark.parametrize(
    ("trial", "status", "words"),
    [
        (("trim", (0.1, 0.9)), "ok", "is positive holds throughout: in all 2 specifications"),
        (
            ("trim", (-0.1, 0.9)),
            "warn",
            "1 of 2 specifications the 95% interval includes zero (with trim)",
        ),
        (
            ("trim", (-0.9, -0.1)),
            "warn",
            "does not hold throughout: in 1 of 2 specifications the 95% interval lies below",
        ),
        (("trim", (0.001, 0.9)), "warn", "In 1, the interval ends so near zero"),
        (("trim", (2, 3)), "warn", "but its size does not"),
        (("trim", (0.1, 0.9), "Unreliable."), "warn", "holds where it could be tested"),
        (("trim", None, "Too few rows."), "warn", "Another 1 gave no reliable estimate"),
    ],
)
def test_the_verdict(fit, trial, status, words):
    found = verdict(fit, trial)
    assert found[0] == status
    assert words in found[1]


def test_an_unfinished_run_has_no_verdict(fit):
    status, words = verdict(fit, ("trim", (0.1, 0.9)), planned=1)
    assert (status, "2 of 3 fits" in words, "holds" in words) == ("skipped", True, False)
