"""What a register needs: of its study, of a search, and of a fit of its stacked sites."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common.words import listing
from lotta_widgets.data import Study
from lotta_widgets.data.roles import groups
from lotta_widgets.data.score import direction
from lotta_widgets.data.sites import MANY, ByRow, BySite, Sites
from lotta_widgets.data.stacking import stacked
from lotta_widgets.data.study import from_record
from lotta_widgets.errors import LottaError
from lotta_widgets.model import feasible
from lotta_widgets.model.cutoff_prior import as_prior
from lotta_widgets.model.preparation import known_cutoff, require_study
from lotta_widgets.model.settings import Cutoff, Settings

# In a smaller group, the search for its own cutoff biases its effect.
_SMALL = 1000


def can_search(study: Study) -> bool:
    return study.group is not None and study.treatment_type == "binary" and not study.record.parent


def is_register(study: Study) -> bool:
    return can_search(study) and len(study.groups) >= MANY


def has_small_sites(study: Study) -> bool:
    """Whether it is a register, most of whose sites are too small for fits of their own."""
    if not is_register(study):
        return False
    places = study.record.group_places[study.rows.place]
    return bool(np.median(np.bincount(places[places >= 0], minlength=len(study.groups))) < _SMALL)


def all_known(study: Study, asked: Iterable[Settings]) -> bool:
    """Whether each of these settings gives its cutoff as one value."""
    return all(known_cutoff(study, one.cutoff) for one in asked)


def opens_on_map(study: Study, settings: Mapping[str, Any]) -> bool:
    """Whether it is a register, and an explorer's settings ask for no fit of each group."""
    cutoff = settings.get("cutoff")
    by_label = (isinstance(settings.get(name), Mapping | pd.Series) for name in ("cutoff", "trim"))
    if not is_register(study) or any(by_label) or settings.get("curves") == "paper":
        return False
    is_shaped = getattr(cutoff, "kind", "uniform") != "uniform"
    return not (is_shaped or settings.get("kink") or all_known(study, [Settings(cutoff=cutoff)]))


def require_groups(study: Study) -> None:
    require_study(study)
    if study.group is None:
        raise LottaError("This study has no groups. Name them with Study(..., group=...).")


def require_whole(study: Study) -> None:
    require_groups(study)
    if study.record.parent is not None:
        raise LottaError(
            "A subgroup or another outcome has its cutoffs from the whole study. Stack the whole, "
            "and then split that fit."
        )


def interval(study: Study, cutoff: Cutoff) -> tuple[float, float]:
    """Where a search looks, in numbers."""
    require_whole(study)
    if not can_search(study):
        raise LottaError(
            "Cutoffs are found from who was treated, so this needs a treatment that is yes or no. "
            "If each group's cutoff is known, use fit(study, cutoff={group: value})."
        )
    if cutoff is None:
        return -math.inf, math.inf
    prior = as_prior(cutoff, lambda value: study.axis.to_number(value, "cutoff"))
    if prior.kind != "uniform":
        raise LottaError(
            "The sites teach each other which cutoffs are common, so a prior's shape has no part. "
            "Give the cutoff as an interval (low, high)."
        )
    if study.axis.step is None:
        return prior.low, prior.high
    feasible.check_grid(study.axis, prior.low, prior.high)
    ends = study.axis.grid_value(np.array(study.axis.indices_within(prior.low, prior.high)))
    return float(ends[0]), float(ends[1])


def given(study: Study, cutoffs: Any) -> Sites:
    """From a mapping or a series. A group that it lacks, or gives no value, is left out."""
    require_whole(study)
    places, values = {label: place for place, label in enumerate(study.groups)}, dict[int, float]()
    for label, value in cutoffs.items():
        place = places[label if label in places else groups.find(study.groups, label)]
        if not (pd.api.types.is_scalar(value) or value is None):
            raise LottaError(
                f"The cutoff of {listing([label])} must be one known value, not {value!r}. To "
                "estimate the groups' cutoffs, use find_cutoffs or fit_groups."
            )
        number = np.nan if pd.isna(value) else study.axis.to_number(value, "cutoff")
        if not np.array_equal(values.setdefault(place, number), number, equal_nan=True):
            raise LottaError(f"{listing([label])} is given two cutoffs. Give each group one.")
    # Rows without a group come last.
    cutoff, group = np.full(len(places) + 1, np.nan), study.record.group_places
    cutoff[list(values)] = list(values.values())
    own, score = group[study.rows.place], study.rows.score
    right = score > cutoff[own] if study.ties == "below" else score >= cutoff[own]
    rows, above = (np.bincount(own + 1, one, cutoff.size)[1:] for one in (None, right))
    one_sided = np.isfinite(cutoff[:-1]) & ((above == 0) | (above == rows))
    refusals = {
        label: "No cutoff was given for it."
        if np.isnan(cutoff[place])
        else f"It lacks observations on one side of {study.axis.format(cutoff[place])}."
        for label, place in places.items()
        if one_sided[place] or np.isnan(cutoff[place])
    }
    if len(refusals) == len(places):
        label, why = max(refusals.items(), key=lambda pair: one_sided[places[pair[0]]])
        raise LottaError(
            f"No {study.group} has a cutoff within its scores. In {listing([label])}: {why} Check "
            "the cutoffs' units."
        )
    known = cutoff[:-1].copy()
    cutoff[:-1][one_sided] = np.nan
    sure = np.where(np.isnan(cutoff), np.nan, 1.0)
    by_site = BySite.blank(len(places))._replace(
        rows=rows.astype(float), probability=sure[:-1], cutoff=known, hdi_low=known, hdi_high=known
    )
    by_row = ByRow.blank(group.size)._replace(cutoff=cutoff[group], certainty=sure[group])
    return Sites(by_site, by_row, refusals, _side(study, by_row))


def stack(study: Study, sites: Sites, settings: Settings) -> tuple[Study, Settings]:
    """The stacked study, and the settings of its fit. The trim is spent on the original score."""
    if sites.search is not None and not sites.has_rules:
        raise LottaError(no_rules(study, sites))
    if study.outcome is None or settings.model == "treatment":
        way = "Choose the joint or the cut model" if study.outcome else "Name one, to get an effect"
        raise LottaError(f"Sites are stacked for their effect on an outcome. {way}.")
    if sites.search is not None and settings.kink:
        raise LottaError(
            "These cutoffs are where take-up jumps, so they locate no kink. Leave out kink=True, "
            "or give each group's cutoff."
        )
    record = stacked(study.record, sites, feasible.trim_ends(study.axis, settings.trim))
    return from_record(record), replace(settings, cutoff=0, trim=None)


def is_as_stacked(settings: Settings) -> bool:
    """Whether a stacked study's fit has the cutoff and trim that `stack` gave it."""
    return settings.cutoff == 0 and settings.trim is None


def no_rules(study: Study, sites: Sites) -> str:
    assert sites.search is not None
    ends = sites.search.cutoff
    where = f" at {feasible.span(study.axis, *ends)}" if math.isfinite(ends[0]) else ""
    return (
        f"No {study.group} clearly has a rule{where}, so no effect can be estimated: smooth curves "
        f"explain take-up as well as jumps to more treatment {sites.treated} a cutoff do. Check "
        "that side, and any interval or trim."
    )


def _side(study: Study, by_row: ByRow) -> str:
    """Before the cutoffs were known, the study could only go by the trend of all its rows."""
    if study.treatment is None or "treated" in study.record.origin.options:
        return study.treated
    rows = study.rows
    assert rows.treatment is not None
    distance = rows.score - by_row.cutoff[rows.place]
    known = np.isfinite(distance)
    falls = direction.dose_falls if study.treatment_type == "dose" else direction.falls
    varies = np.ptp(rows.treatment[known]) > 0
    return "below" if varies and falls(distance[known], rows.treatment[known]) else "above"
