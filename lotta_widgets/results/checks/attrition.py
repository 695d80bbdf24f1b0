"""Whether the rows that were dropped can have made the jump."""

from collections.abc import Iterable
from contextlib import suppress

from lotta_widgets.common.words import listing
from lotta_widgets.data.record import Record
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.results import attrition, digits, jumps
from lotta_widgets.results.checks.registry import check
from lotta_widgets.results.checks.remedies import ADJUST
from lotta_widgets.results.result import Result
from lotta_widgets.results.verdict import Verdict, Words, ok, skipped, warn

_SIGNIFICANCE = 0.01
_MOST_CUTOFFS = 10
_BIAS = "Those that are left may then differ between the sides, which biases the estimates."


@check("3.2", "Were observations dropped alike on both sides of the cutoff?")
def rows_dropped(result: Result) -> Verdict:
    dropped = attrition.dropped(result)
    if not dropped.by_column:
        return skipped("No observation that has a score within the trim was dropped.")
    try:
        low, middle, high, p = jumps.tested(attrition.jump(result, None))
    except LottaError as refusal:
        return skipped(reason(refusal))
    found = (
        f"{dropped.any.sum():,} of {dropped.any.size:,} observations were dropped for lack of "
        f"{listing(map(result.study.record.label, dropped.by_column), 'or')}"
    )
    size = digits.interval(low, middle, high)
    if p >= _SIGNIFICANCE:
        return ok(
            f"{found}.", f"Their share changes at the cutoff by {size} ({digits.p_value(p)}).", p=p
        )
    way: Words = "Find out why they lack it, and say so."
    if covariates := [name for name in dropped.by_column if name in result.study.adjust]:
        way = f"Leave {listing(covariates)} out of " + ADJUST + ", or fill the gaps, and compare."
    found += f", and their share jumps at the cutoff, by {size} from below to above"
    return warn(f"{found} ({digits.p_value(p)}).", f"{_BIAS} " + way, p=p)


def unlabelled(
    record: Record, name: str, fits: Iterable[Result], within_groups: Verdict
) -> Verdict:
    """Add the rows that lack `name`, and so are in no group, at the largest fits' cutoffs."""
    by_size, found = sorted(fits, key=lambda one: -one.design.n_rows), []
    at_cutoffs = {one.modal_cutoff: one for one in reversed(by_size[:_MOST_CUTOFFS])}
    for one in at_cutoffs.values():
        dropped = attrition.in_record(record, one.design.trim, [name])
        with suppress(LottaError):  # as when no row lacks its group
            p = jumps.tested(jumps.over_cutoffs(one, dropped.rows, dropped.any, of_level=True))[3]
            found.append((min(p * len(at_cutoffs), 1), int(dropped.any.sum()), one.modal_cutoff))
    if not found:
        return within_groups
    p, count, cutoff = min(found)
    said = f"{count:,} observations were dropped for lack of {record.label(name)!r}"
    if p >= _SIGNIFICANCE:
        others = within_groups.words if within_groups.status == "ok" else ""
        return ok(f"{said}, with no clear jump in their share ({digits.p_value(p)}).", others, p=p)
    place = digits.cutoff(at_cutoffs[cutoff])
    return warn(
        f"{said}, and their share jumps at the cutoff of {place} ({digits.p_value(p)}).",
        f"{_BIAS} Fill in their group, or make them a group of their own.",
        p=p,
    )
