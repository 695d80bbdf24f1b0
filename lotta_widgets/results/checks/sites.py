"""Checks of a register: of its sites' cutoffs, and of the one effect that stacks them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Bools, Ints
from lotta_widgets.common.words import counted, listing
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.inference.core import fieller
from lotta_widgets.model.estimands import EFFECT
from lotta_widgets.results import compliers, digits, jumps
from lotta_widgets.results.checks.registry import check
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result
from lotta_widgets.results.verdict import Phrase, Verdict, ok, skipped, warn

# Fewer sites than the first are enough only if they have as many rows as the second.
_LEAST_SITES, _LARGE = 10, 1000
# The share of the rows that may be lost without a warning, and that of the variance for one site.
_MOST_LOST, _MOST_OF_ONE = 0.1, 0.5
_FALSE_ALARMS = 0.02
# In standard errors, how far a site must lie from the common effect to be an outlier.
_OUTLYING = 3.5
_GIVEN = skipped("The cutoffs were given, not estimated.")

#: By name, those that need no fit.
OF_REGISTER: dict[str, Callable[[Register], Verdict]] = {}
_of_stack = partial(check, only=lambda result: result.study.record.stack is not None)


def _of_register(title: str) -> Callable[[Callable[[Register], Verdict]], None]:
    def register(judge: Callable[[Register], Verdict]) -> None:
        OF_REGISTER[judge.__name__] = judge
        _of_stack("2.3", title, name=judge.__name__)(lambda result: judge(_register(result)))

    return register


@_of_register("Could the sites be used?")
def sites_used(register: Register) -> Verdict:
    study, sites = register
    if not sites.refusals:
        return ok(f"All {len(study.groups):,} groups of {study.called.group} could be used.")
    table, (label, why) = sites.by_site, next(iter(sites.refusals.items()))
    # A site that the user gave no cutoff is left out on purpose.
    lost = np.isnan(table.probability) & (np.isfinite(table.cutoff) | bool(sites.search))
    share = table.rows[lost].sum() / table.rows.sum()
    said = f"{len(sites.refusals):,} of the {len(study.groups):,} groups of {study.called.group} "
    said += f"are left out: {listing(sites.refusals)}."
    way = f"In {listing([label])}: {why} " + Phrase("`failures` has each reason.", "")
    return (warn if share > _MOST_LOST else ok)(said, way, share=share)


@_of_register("Do enough sites have a rule?")
def enough_rules(register: Register) -> Verdict:
    sites, total = register.sites, len(register.study.groups)
    if sites.search is None:
        return _GIVEN
    rows = sites.by_site.rows[sites.likely]
    verb = "has" if rows.size == 1 else "have"
    found = f"{rows.size:,} of the {total:,} sites probably {verb} a rule"
    if not sites.has_rules:
        return warn("No site clearly has a rule.", "There is no effect to estimate.", sites=0)
    if rows.size >= _LEAST_SITES:
        return ok(f"{found}.", sites=rows.size)
    if 2 * rows.size >= total and np.median(rows) >= _LARGE:
        return ok(
            f"{found}.", "They are few but large, and the effect is theirs alone.", sites=rows.size
        )
    return warn(
        f"Only {found}.",
        "The effect is that of those few, which may be unlike the rest, and its interval may be "
        "too narrow. Name them, and ask whether they really have such rules.",
        sites=rows.size,
    )


@_of_register("Has each site at most one rule?")
def one_rule_each(register: Register) -> Verdict:
    study, table = register.study, register.sites.by_site
    if register.sites.search is None:
        return _GIVEN
    if not (found := np.flatnonzero(register.with_two_rules)).size:
        return ok("In no site does take-up clearly jump twice.")
    first = found[table.second_probability[found].argmax()]
    places = sorted([table.cutoff[first], table.second[first]])
    return warn(
        f"Take-up jumps twice in {counted(found.size, 'site')}: "
        f"{listing(study.groups[one] for one in found)}. In {listing([study.groups[first]])} it "
        f"does so near {' and '.join(register.place(one, first) for one in places)}.",
        "Each is stacked at one of its jumps. If a rule changed over time, make each period a "
        "group of its own; if not, trim the other jump away.",
        sites=found.size,
    )


@_of_stack("3.2", "Does the estimate rest on more than one site?")
def no_site_dominates(result: Result) -> Verdict:
    """By each site's share in the variance: that of its rows or, in an outlier, of its sum."""
    groups, site = _register(result).study.groups, _sites(result)
    if (count := np.unique(site).size) < 2 and result.study.record.parent:
        return skipped("This fit is of one site.")
    if count < 2:
        return warn(f"The estimate is that of {listing([groups[site[0]]])} alone.", "Say so.")
    of_a, of_b = result.draws.ratios[EFFECT.name].influence
    influence = of_a - result.effect.median * of_b
    of_rows, of_sum = np.bincount(site, influence**2), np.bincount(site, influence) ** 2
    stands_out = (of_sum > _OUTLYING**2 * of_rows) & (count >= _LEAST_SITES)
    shares = np.maximum(of_rows / of_rows.sum(), stands_out * of_sum / of_sum.sum())
    top, share = int(shares.argmax()), float(shares.max())
    found = f"The site with most say, {listing([groups[top]])}, has {share:.0%} of it"
    if share < np.clip(2.4 / count, _MOST_OF_ONE, 0.9):
        return ok(f"{found}.", share=share)
    try:
        rest = f"Without it, the effect is {_effect(result, site != top)[0]}."
    except LottaError:
        rest = "The other sites cannot carry an estimate."
    return warn(f"{found}, so the estimate is mostly its own.", f"{rest} Report both.", share=share)


@_of_stack("3.2", "Is the effect the same at low and at high cutoffs?")
def effect_same_by_cutoff(result: Result) -> Verdict:
    register, rows = _register(result), result.design.rows
    cutoff = register.sites.by_site.cutoff[_sites(result)]
    values, member = np.unique(cutoff, return_inverse=True)
    if values.size < 2:
        return skipped("All sites have the same cutoff.")
    below = np.bincount(member, rows.weights).cumsum()
    edge = int(np.abs(below[:-1] - below[-1] / 2).argmin())
    try:
        (low, one), (high, other) = (
            _effect(result, own) for own in (member <= edge, member > edge)
        )
    except LottaError as refusal:
        return skipped(f"Half of the sites are too few to tell. {reason(refusal)}")
    p = float(2 * special.ndtr(-abs(one.size - other.size) / np.hypot(one.error, other.error)))
    found = (
        f"The effect is {low} where the cutoff is up to {register.place(values[edge])}, and "
        f"{high} where it is higher ({digits.p_value(p)})."
    )
    if p < _FALSE_ALARMS:
        way = "The one effect is only their average. Report both: they differ in the score at "
        return warn(found, way + "which the effect is measured, or else in their sites.", p=p)
    return ok(found, p=p)


def _register(result: Result) -> Register:
    found = Register.behind(result.study)
    assert found is not None
    return found


def _sites(result: Result) -> Ints:
    """For each of the fit's rows, its group's place."""
    places = result.study.record.places[result.design.rows.place]
    return _register(result).study.record.group_places[places]


def _effect(result: Result, kept: Bools) -> tuple[str, jumps.Found]:
    """That of some of the rows: in words, and with its standard error."""
    design = replace(result.design, rows=result.design.rows.where(kept))
    a, b = compliers.at_cutoff(result, EFFECT, design).draws
    found, (low, high) = jumps.of_draws(a / b, 0), fieller(a, b, 0.95)
    if np.isinf(high):
        return digits.UNBOUNDED, found._replace(error=np.inf)
    return digits.interval(low, found.size, high), found
