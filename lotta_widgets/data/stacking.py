"""A study's groups as one study, whose score is the distance to each row's cutoff."""

from dataclasses import replace

import numpy as np

from lotta_widgets.common.arrays import Bools, Floats
from lotta_widgets.data.facts import Numbers, Variable
from lotta_widgets.data.record import Record, Stack
from lotta_widgets.data.sample import within
from lotta_widgets.data.score.grid import find_axis
from lotta_widgets.data.sites import Sites
from lotta_widgets.errors import LottaError

# A row whose cutoff is less sure than this would add nothing but noise.
_LEAST_CERTAINTY = 0.1
# A site with more than this share of the weight would leave the clusters too few to judge by.
_MOST_OF_CLUSTER = 1 / 20


def stacked(source: Record, sites: Sites, trim: tuple[float, float]) -> Record:
    """With every row of the table. One that has no cutoff, or is trimmed, lacks its distance."""
    facts, (cutoff, certainty, above) = source.facts, sites.by_row
    group, score = str(facts.group), source.columns[facts.score]
    used = (certainty >= _LEAST_CERTAINTY) & within(score, trim)
    if np.unique(score[used]).size < 2:
        raise LottaError("The trim leaves no observations in the sites that have a cutoff.")
    spelt = f"distance to the cutoff ({{}}{', in days' * facts.axis.is_date})".format
    name = spelt(facts.score)
    distance = np.where(used, score - cutoff, np.nan)
    axis = find_axis(distance[used], "auto", is_date=False, name=name)
    columns = source.columns | {name: axis.snap(distance)}
    own = [
        Variable(name, "score", label=spelt(source.label(facts.score))),
        replace(facts.variable(group), role="site"),
    ]

    weights = np.ones(score.size) if facts.weights is None else columns[facts.weights]
    if sites.search is not None:
        weights = weights * np.where(used, certainty, 1) ** 2
        own.append(Variable(_times_certainty(facts.weights), "weights"))
        own.append(Variable("probability of lying above the cutoff", "above"))
        columns |= {own[-2].name: weights, own[-1].name: np.where(used, above, 0.5)}
    own += _clusters(source, columns, np.where(used, np.nan_to_num(weights), 0))
    variables = *own, *facts.without("group", "cluster", *(one.role for one in own))
    facts = replace(
        facts, variables=variables, axis=axis, guideline=None, treated=sites.treated, groups=()
    )
    kept = {name: columns[name] for name in facts.columns}
    record = Record(facts, kept, source.origin, stack=Stack(source, sites, trim))
    if not record.rows.score.size:
        raise LottaError("No observation in the sites that have a cutoff has all of its values.")
    return record


def inner_clusters(record: Record) -> Floats | None:
    """The study's clusters, unless those are whole sites or more, or go by the score."""
    name, site = record.facts.cluster, record.columns[str(record.facts.group)]
    if name in (None, record.facts.score) or _lies_within(site, record.columns[str(name)]):
        return None
    return record.columns[str(name)]


def _times_certainty(weights: str | None) -> str:
    return "the cutoff's certainty" if weights is None else f"{weights} × the cutoff's certainty"


def _clusters(source: Record, columns: Numbers, weights: Floats) -> list[Variable]:
    """Each small site is one. A large site keeps the study's own, or has none.

    Clusters of the study's that reach over several sites stay as they are. A new column goes
    into `columns`.
    """
    facts, site = source.facts, source.group_places
    group, name = str(facts.group), None if facts.cluster == facts.group else facts.cluster
    own = [one for one in facts.variables if one.role == "cluster" and name]
    if name is not None and not _lies_within(columns[name], columns[group]):
        return own
    totals = np.bincount(site + 1, weights)
    large = totals > _MOST_OF_CLUSTER * totals.sum()
    if not large.any():
        return [replace(facts.variable(group), role="cluster", kind="categorical")]
    if large[totals > 0].all():
        return own
    inner = np.arange(site.size) if name is None else _numbered(columns[name])
    mixed = f"{group} (but the {large.sum()} largest by {name or 'observation'})"
    columns[mixed] = np.where(large[site + 1], totals.size + inner, site).astype(float)
    return [Variable(mixed, "cluster", "categorical")]


def _numbered(labels: Floats) -> Floats:
    return np.where(np.isnan(labels), np.nan, np.unique(labels, return_inverse=True)[1])


def _lies_within(inner: Floats, outer: Floats) -> bool:
    """Whether all rows of each inner label share their outer one. NaN is no label."""
    known: Bools = np.isfinite(inner + outer)
    _, first, member = np.unique(inner[known], return_index=True, return_inverse=True)
    return bool((outer[known][first][member] == outer[known]).all())
