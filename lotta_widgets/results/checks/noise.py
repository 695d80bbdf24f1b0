"""Checks of whether errors are correlated, and whether clusters can allow for that."""

import math

from lotta_widgets.inference.core.sandwich import LEAST_DEGREES_OF_FREEDOM
from lotta_widgets.inference.flexible import sides
from lotta_widgets.results import dependence
from lotta_widgets.results.checks.registry import check
from lotta_widgets.results.result import Result
from lotta_widgets.results.verdict import Phrase, Verdict, ok, skipped, warn

# Take-up that is this many times as noisy by cluster as by row misleads the cutoff's posterior.
_MOST_SHARING = 2.0


@check("3.2", "Are there enough clusters?")
def enough_clusters(result: Result) -> Verdict:
    design, name = result.design, result.study.called.cluster
    if not name:
        return skipped("The study names no clusters.")
    if not design.models_outcome:
        return warn(
            f"Take-up alone is fitted as if observations were independent, whatever their {name}, "
            "so its intervals may be too narrow.",
            "With an outcome, the first stage allows for clusters.",
        )
    both = sides.around(design, result.steady_cutoff)
    degrees = both.jump(design.rows.outcome).degrees_of_freedom
    found = f"Near the cutoff, the clusters of {name} give {int(degrees):,} degrees of freedom"
    if degrees < LEAST_DEGREES_OF_FREEDOM:
        return warn(
            f"{found}, under {LEAST_DEGREES_OF_FREEDOM}.",
            "The interval is widened by Student's t, but with so few it may still be too narrow. "
            "Say so, or find data with more clusters.",
            degrees_of_freedom=degrees,
        )
    if design.rows.treatment is not None and not design.known:
        times = both.jump(design.rows.treatment).sharing
        if times > _MOST_SHARING:
            return warn(
                f"{design.kind.uptake.capitalize()} is clustered by {name}, which makes it "
                f"{times:.1f} times as noisy as the cutoff's posterior assumes, so that is too "
                "narrow.",
                "Sweep over known cutoffs around it, and see whether the effect holds.",
                design_effect=times,
            )
    return ok(f"{found}, enough for a clustered interval.", degrees_of_freedom=degrees)


@check("3.2", "Are the observations independent?", first=True)
def rows_independent(result: Result) -> Verdict:
    if not result.design.models_outcome:
        return skipped("This model leaves the outcome out.")
    study, found = result.study, dependence.of(result)
    ratio, correlation = found.ratio, found.correlation
    units = (
        f"values of {study.called.score}" if study.cluster is None else "observations or clusters"
    )
    serial = correlation is not None and (
        f"the errors at neighbouring {units} have a serial correlation of {correlation:.2f}"
    )
    tied = ratio is not None and f"the mean outcome at each {study.called.score} scatters " + (
        f"{ratio:.1f} times as much as its observations explain"
        if ratio < 1e3
        else "though its observations hardly differ"
    )
    wrong = "The errors are correlated, so the intervals are too narrow, and no trim mends that"
    if found.block is not None:
        return warn(
            f"{wrong}: {serial}.", _blocks(result, found.block), correlation=correlation or 0
        )
    if found.by_score:
        way = Phrase(
            f"Refit with Study(..., cluster={study.score!r}).", f"Cluster by {study.score}."
        )
        return warn(f"{wrong}: {tied}.", way, ratio=ratio or 0)
    if not (said := [one for one in (tied, serial) if one]):
        return skipped("There are too few scores or clusters to tell, or the outcome has no noise.")
    return ok(f"The errors show no correlation beyond chance: {', and '.join(said)}.")


def _blocks(result: Result, length: float) -> Phrase:
    """Code for blocks of a round length, which start at the cutoff."""
    axis, column = result.study.axis, f"data[{result.study.score!r}]"
    if axis.is_date and length > 7:
        length = 7 * round(length / 7)  # so that each holds every day of the week alike
    elif axis.step is not None:
        length = axis.step * round(length / axis.step)
    else:
        length = round(length, 1 - math.floor(math.log10(length)))
    start, width = axis.format(result.steady_cutoff, length / 100), f"{length:.10g}"
    words = f"{width} days" if axis.is_date else f"{width} in {result.study.score}"
    if axis.is_date:
        column, start = f"pd.to_datetime({column})", f"pd.Timestamp({start!r})"
        width = f"pd.Timedelta(days={width})"
    offset = f"{column} + {start[1:]}" if start.startswith("-") else f"{column} - {start}"
    if result.design.ties_below:
        offset = f"{start} - {column}"
    return f"Cluster by blocks of {words}: " + Phrase(
        f"set data['block'] = ({offset}) // {width}, and refit with "
        "Study(data, ..., cluster='block').",
        "add a column to the data that numbers them from the cutoff, and cluster by that.",
    )
