"""A register's pictures: where every site's cutoff lies, and the take-up of one site."""

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.data.sample import within
from lotta_widgets.errors import LottaError
from lotta_widgets.results.panels import marks, pictures
from lotta_widgets.results.panels.bins import LEAST_ROWS
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.panels.registry import Plot
from lotta_widgets.results.register import Register

_SURE, _MOST_NAMED, _MOST_BINS = 0.9, 24, 30


def of_all(register: Register) -> Picture:
    """A row for each site that is likely to have a rule, or for every site of a few."""
    study, (table, likely) = register.study, (register.sites.by_site, register.sites.likely)
    is_few = len(study.groups) <= _MOST_NAMED
    order = register.order[: None if is_few else np.count_nonzero(likely)]
    y = -np.arange(order.size) if is_few else np.arange(order.size) + 1
    sure, found = table.probability[order] > _SURE, {}
    series = ("fit", sure, "over 90%"), ("second", likely[order] & ~sure, "50% to 90%")
    for role, own, odds in series:
        label = f"rule: {odds}" if register.sites.search else "given"
        ends = [table.hdi_low[order][own], table.hdi_high[order][own]]
        found[f"{role} bars"] = marks.segments("error", ends, [y[own]] * 2)
        found[role] = marks.points(role, table.cutoff[order][own], y[own], label)
    found = {name: one for name, one in found.items() if one.x.size}
    x = pictures.around(*([one.x for one in found.values()] or [study.rows.score[[0, -1]]]))
    height = (0.4 - order.size, 0.6) if is_few else (0, 1.03 * order.size + 1)
    plot = Plot(found, x, height, "no site is likely to have a rule" * (not found))
    names = [str(study.groups[one]) for one in order] if is_few else []
    count = f"{study.called.group}, in order: {order.size:,} of {likely.size:,}" * (not is_few)
    return Picture(
        "Cutoffs, with 95% intervals",
        f"Cutoff in {study.called.score}",
        count,
        plot,
        True,
        names,
    )


def of_one(register: Register, label: Label) -> Picture:
    study, sites = register
    table, site = sites.by_site, study.groups.index(label)
    score, treatment = _rows(register, site)
    split = np.sum(
        score <= table.cutoff[site] if study.ties == "below" else score < table.cutoff[site]
    )
    starts = _bins(score, int(split) if sites.likely[site] else 0)
    rows = np.diff(starts, append=score.size)
    x, share = (
        (np.add.reduceat(one, starts) / rows)[rows >= LEAST_ROWS] for one in (score, treatment)
    )
    found = {"bins": marks.points("data", x, share, "bins")}
    if sites.likely[site]:
        found["cutoff"] = marks.rule("fit", table.cutoff[site], "cutoff")
        if (low := table.hdi_low[site]) < (high := table.hdi_high[site]):
            found["interval"] = marks.shade("band", [(low, high)], "95% interval")
    found = {name: one for name, one in found.items() if one.x.size}
    span = pictures.around(*(one.x for one in found.values())) if found else None
    note = sites.refusals.get(label, "" if x.size else "too few observations to show")
    plot = Plot(found, span, (-0.03, 1.03), note)
    return Picture(
        "Take-up",
        study.called.score,
        f"Share given {study.called.treatment}",
        plot,
        True,
    )


def _rows(register: Register, site: int) -> tuple[Floats, Floats]:
    """Its scores in order, and their treatments."""
    study, sites = register
    if study.treatment is None:
        raise LottaError(
            "In a sharp design the cutoff alone decides treatment, so there is no take-up."
        )
    score, treatment = (study.record.columns[name] for name in (study.score, study.treatment))
    kept = (study.record.group_places == site) & ~np.isnan(score + treatment)
    kept &= within(score, sites.search.trim) if sites.search else True
    order = np.flatnonzero(kept)[np.argsort(score[kept])]
    return score[order], treatment[order]


def _bins(score: Floats, split: int) -> Ints:
    """The first rows of bins of like size. One starts at `split`, and none within a tie."""
    size = max(2 * LEAST_ROWS, int(np.sqrt(score.size)), score.size // _MOST_BINS)
    inner = np.arange(split % size, score.size, size)
    inner = inner[(inner == split) | ((size // 2 < inner) & (inner < score.size - size // 2))]
    return np.union1d(np.searchsorted(score, score[inner]), np.arange(min(score.size, 1)))
