"""The falsification tests of a fit, as a table."""

from dataclasses import replace

import pandas as pd

from lotta_widgets.common.printing import printable_table
from lotta_widgets.workflows import checklist
from lotta_widgets.workflows.comparison import require_finished, stacked
from lotta_widgets.workflows.fit import Fit, Fits


def validate(fit: Fit | Fits) -> pd.DataFrame:
    """Run the tests that a referee asks for. `Fit.report` holds them too, with their pictures.

    | `test` | Asks | `jump` is |
    |---|---|---|
    | `density` | Does the score's density step at the cutoff? | On a grid, the step in its log |
    | `balance` | Does a covariate jump? | Its jump, from below to above |
    | `attrition` | Does the share dropped for a column's gaps jump? | Likewise |
    | `placebo` | Does the outcome jump where no rule applies? | Likewise, at that `cutoff` |
    | `heaping` | Do rows pile on the cutoff, or on round values? | Their count over neighbours' |
    | `donut` | Does the effect move without the nearest rows? | The effect, for that `donut` |
    | `power` | What could this design detect? | The least effect with 80% power |

    Jumps come from flexible curves, with the fit's clusters, weights and donut, averaged over
    the cutoff's posterior. Only the density of a continuous score needs `rddensity`, which is
    in the extra `classic`.

    Returns:
        A row per `test` and `variable`, with the `rows` used, the `jump` with its 95% interval,
        the `p_value`, a `status` (`warn` below 0.05, `ok` or `skipped`) and a `note`. The
        p-values are not adjusted for their number: `attrs["chance"]` says how many flags chance
        alone would give, and so do the notes of the last row and of every flagged one.
        Where a finding is decisive, so that no number of tests explains it, they say that instead.
        For `Fits`, the labels are the index's first level, and that count is over all their tests.

    Examples:
        >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
        >>> lw.validate(fit).query("test == 'balance'")[["variable", "status"]].to_numpy().tolist()
        [['age', 'ok'], ['female', 'ok']]
    """
    if not isinstance(fit, Fits):
        require_finished(fit, "validate")
        return printable_table(checklist.run(fit._extended).table())
    table, each = stacked(fit, validate), [checklist.run(one._extended) for one in fit.values()]
    every = replace(each[0], findings=[finding for one in each for finding in one.findings])
    table.attrs = {"chance": every.chance}
    return table.fillna({"status": "skipped"})
