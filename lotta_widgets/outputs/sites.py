"""A register's cutoffs as a table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lotta_widgets.outputs import display, stacking, wording
from lotta_widgets.results.checks import Check, sites
from lotta_widgets.results.register import Register

_PLACES = ("cutoff", "hdi_low", "hdi_high")
_MOST_PRINTED = 12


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
    group, estimated = register.study.called.group, register.sites.search is not None
    headings = (
        group,
        "Observations",
        "Cutoff",
        "95% credible interval",
        "Jump",
        "Probability of a rule",
    )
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


def page(register: Register, advice: str = "") -> display.Page:
    """`advice` is shown if there is an effect to estimate from cutoffs that were found."""
    study, has_next = register.study, register.sites.has_rules and register.sites.search
    more = f"These are the first {_MOST_PRINTED} of {len(study.groups):,}."
    remarks = [
        more * (len(study.groups) > _MOST_PRINTED),
        stacking.cutoffs(register),
        advice * bool(has_next),
    ]
    found = [Check.of(name, "2.3", judge(register)) for name, judge in sites.OF_REGISTER.items()]
    checks = [one for one in found if one.status != "skipped"]
    listed = rows(register, _MOST_PRINTED)
    return display.Page(
        register.study,
        wording.Caution(),
        listed,
        remarks,
        checks,
        stacking.settings(register),
        lists_all=True,
    )


def _percent(probability: float) -> str:
    return ">99%" if probability > 0.99 else "<1%" if probability < 0.01 else f"{probability:.0%}"
