"""A register's cutoffs as a table, and in words."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lotta_widgets.common.words import counted
from lotta_widgets.model import feasible, registers
from lotta_widgets.outputs import display, wording
from lotta_widgets.results.checks import Check, sites
from lotta_widgets.results.register import Register

_PLACES = ("cutoff", "hdi_low", "hdi_high")
_MOST_PRINTED, _MOST_COMMON, _LEAST_SHARING = 12, 4, 3


def table(register: Register) -> pd.DataFrame:
    study, found = register
    names = ["rows", "probability", *_PLACES, "compliance"]
    index = pd.Index(study.groups, name=study.group)
    frame = pd.DataFrame(found.by_site._asdict(), index)[names].astype({"rows": int})
    for name in _PLACES * study.axis.is_date:
        frame[name] = study.axis.dates(frame[name].to_numpy())
    return frame.assign(note=[found.refusals.get(label, "") for label in study.groups])


def rows(register: Register, most: int | None = None) -> list[Sequence[str]]:
    """The headings, and then each site in the map's order, rounded."""
    group, estimated = str(register.study.group), register.sites.search is not None
    headings = group, "Observations", "Cutoff", "95% credible interval", "Jump", "Probability of a rule"
    lines = (cells(register, site) for site in register.order[:most])
    return [line[: None if estimated else 3] for line in (headings, *lines)]


def cells(register: Register, site: int) -> Sequence[str]:
    """Of one site. Where a rule is unlikely, its place would only mislead."""
    found, label = register.sites.by_site, register.study.groups[site]
    first = str(label), f"{found.rows[site]:,.0f}"
    if np.isnan(probability := found.probability[site]):
        return *first, "not used" * (label in register.sites.refusals), "", "", ""
    if not register.sites.likely[site]:
        return *first, "", "", "", _percent(probability)
    cutoff, *ends = (register.place(getattr(found, name)[site], site) for name in _PLACES)
    interval = " to ".join(dict.fromkeys(ends))
    return *first, cutoff, interval, f"{found.compliance[site]:.2f}", _percent(probability)


def meaning(register: Register) -> str:
    """How many sites have a rule, and where those lie."""
    study, found = register
    if not found.has_rules:
        return registers.no_rules(study, found)
    cutoffs = found.by_site.cutoff[found.likely]
    count = f"{cutoffs.size:,} of the {len(study.groups):,} groups of {study.group}"
    said = f"{count} {'probably have a rule' if found.search else 'have a known cutoff'}"
    if not cutoffs.size:
        return f"Some groups of {study.group} have a rule, but the data cannot tell which."
    ends = " to ".join(dict.fromkeys(register.place(one) for one in (cutoffs.min(), cutoffs.max())))
    said += f", which gives treatment {found.treated} a cutoff. Those lie at {study.score} {ends}"
    values, sharing = np.unique(cutoffs, return_counts=True)
    common = np.sort(np.argsort(-sharing, kind="stable")[:_MOST_COMMON])
    common = common[sharing[common] >= _LEAST_SHARING]
    if values.size > 1 and 2 * sharing[common].sum() > cutoffs.size:
        said += ", mostly at " + ", ".join(f"{register.place(values[n])} ({sharing[n]})" for n in common)
    return f"{said}."


def search(register: Register) -> str:
    """What was asked, in a line. Empty where the cutoffs were given."""
    if (asked := register.sites.search) is None:
        return ""
    cutoff, trim = (
        feasible.span(register.study.axis, *ends) * bool(np.isfinite(ends[0]))
        for ends in (asked.cutoff, asked.trim)
    )
    return f"cutoffs sought {f'at {cutoff}' if cutoff else 'anywhere'}; {f'trim {trim}' if trim else 'no trim'}"


def page(register: Register) -> display.Page:
    rest = len(register.study.groups) - _MOST_PRINTED
    more = f"summary() has these and {counted(rest, 'other')}." * (rest > 0)
    way = "For the effect, use fit(study, cutoff=found). Do not stack the groups at the cutoffs "
    way += "in this table: those come from the same observations, which biases the effect."
    remarks = [more, meaning(register), way * (register.sites.has_rules and bool(register.sites.search))]
    found = [Check.of(name, "2.3", judge(register)) for name, judge in sites.OF_REGISTER.items()]
    checks = [one for one in found if one.status != "skipped"]
    listed = rows(register, _MOST_PRINTED)
    return display.Page(register.study, wording.Caution(), listed, remarks, checks, search(register))


def _percent(probability: float) -> str:
    return ">99%" if probability > 0.99 else "<1%" if probability < 0.01 else f"{probability:.0%}"
