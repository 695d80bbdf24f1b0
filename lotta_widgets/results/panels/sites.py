"""A register's pictures: where every site's cutoff lies, and the take-up of one site."""

import numpy as np

from lotta_widgets.common.words import counted
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.data.sample import within
from lotta_widgets.results.panels import marks, pictures
from lotta_widgets.results.panels.bins import LEAST_ROWS
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.panels.registry import Plot
from lotta_widgets.results.register import Register

_SURE, _MOST_NAMED, _MOST_BINS = 0.9, 24, 15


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
    height = (0.4 - order.size, 1.2) if is_few else (0, 1.03 * order.size + 1)
    plot = Plot(found, x, height, "no site is likely to have a rule" * (not found))
    names = [str(study.groups[one]) for one in order] if is_few else []
    count = f"{study.group}, in order: {order.size:,} of {likely.size:,}" * (not is_few)
    return Picture("Cutoffs, with 95% intervals", f"Cutoff in {study.score}", count, plot, True, names)


def of_one(register: Register, label: Label) -> Picture:
    """Bins of like size, of which none straddles the cutoff or is small enough to show a row."""
    study, sites = register
    table, record, site = sites.by_site, study.record, study.groups.index(label)
    score, treatment = record.columns[study.score], record.columns[str(study.treatment)]
    kept = (record.group_places == site) & ~np.isnan(score + treatment)
    kept &= within(score, sites.search.trim) if sites.search else True
    order = np.flatnonzero(kept)[np.argsort(score[kept])]
    score, treatment, has_rule = score[order], treatment[order], sites.likely[site]
    side = "right" if study.ties == "below" else "left"
    split = np.searchsorted(score, table.cutoff[site], side) if has_rule else 0
    size = max(2 * LEAST_ROWS, int(np.sqrt(score.size)), score.size // (2 * _MOST_BINS))
    steps = np.concatenate([np.arange(split, size // 2, -size), np.arange(split, score.size - size // 2, size)])
    starts = np.union1d(np.searchsorted(score, score[steps[steps < score.size]]), [0][: score.size])
    rows = np.diff(starts, append=score.size)
    shown = rows >= LEAST_ROWS
    x, share = ((np.add.reduceat(one, starts.astype(int)) / rows)[shown] for one in (score, treatment))
    found = {"bins": marks.points("data", x, share, f"bins of about {size:,}")}
    if has_rule:
        ends = table.hdi_low[site], table.hdi_high[site]
        found["cutoff"] = marks.rule("fit", table.cutoff[site], "cutoff")
        if ends[0] < ends[1]:
            found["interval"] = marks.shade("band", [ends], "95% interval")
    span = pictures.around(x, *(one.x for one in found.values())) if x.size else None
    plot = Plot({n: one for n, one in found.items() if one.x.size}, span, (-0.03, 1.03), "too few to show" * (not x.size))
    where = f"{study.score}\n({study.group}: {label}, {counted(score.size, 'observation')})"
    return Picture("Take-up in one site", where, f"Share given {study.treatment}", plot, True)
