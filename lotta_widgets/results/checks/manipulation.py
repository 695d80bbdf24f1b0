"""A step in the density that is beyond doubt. Any lesser one is for `validate` to find."""

import math

from lotta_widgets.results import digits
from lotta_widgets.results.checks.registry import check
from lotta_widgets.results.result import Result, once_per_fit
from lotta_widgets.results.validation import density
from lotta_widgets.results.validation.counts import MANIPULATED
from lotta_widgets.results.validation.findings import Finding
from lotta_widgets.results.verdict import Phrase, Verdict, warn

_BEYOND_DOUBT = 1e-5
# Among millions of rows, the least bend passes for a step. One under this factor does not count.
_LEAST_STEP = 1.1


@once_per_fit
def _finding(result: Result) -> Finding:
    return density.test(result, None).findings[0]


def _is_beyond_doubt(result: Result) -> bool:
    if result.status != "done":
        return False
    found = _finding(result)
    is_slight = abs(found.jump) < math.log(_LEAST_STEP) and found.note == density.JUMPS
    return found.p_value < _BEYOND_DOUBT and not is_slight


@check(
    "1.1", "Do observations pile up on one side of the cutoff?", only=_is_beyond_doubt, leads=True
)
def manipulation(result: Result) -> Verdict:
    found = _finding(result)
    said, p = found.note.removesuffix("."), digits.exact_p_value(found.p_value)
    if found.note == density.JUMPS:
        more, fewer = ("above", "below") if found.jump > 0 else ("below", "above")
        said = (
            f"The density jumps: far more observations lie just {more} the cutoff than just "
            f"{fewer} it, so {MANIPULATED}"
        )
    way = (
        "If people chose their side, the estimate mixes the effect with who they are. Say so, and "
        "see whether it holds with a donut: "
    )
    return warn(
        f"{said} ({p}).",
        way + Phrase("validate() tries some.", "tab 4 tries some."),
        p=found.p_value,
    )
