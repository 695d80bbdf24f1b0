"""An index and arrays as a result, or several.

Opening takes what was stored. No table is read, no score snapped, no default chosen, no design
refused and no estimator run, so later rules and methods cannot change an old fit.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import Any, TypeAlias

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import ScoreAxis, Study
from lotta_widgets.data.record import Record, Stack
from lotta_widgets.data.sample import within
from lotta_widgets.data.score.axis import MILLISECONDS_PER_DAY
from lotta_widgets.data.sites import ByRow, BySite, Sites
from lotta_widgets.data.study import from_record
from lotta_widgets.inference.closed_form import foundation
from lotta_widgets.inference.draws import Draws, Jumps
from lotta_widgets.inference.estimators import ESTIMATORS
from lotta_widgets.model import units
from lotta_widgets.model.cutoff_prior import as_prior, as_setting
from lotta_widgets.model.design import Design, Limits
from lotta_widgets.model.estimands import EFFECT, ESTIMANDS, FIRST_STAGE, INTENTION_TO_TREAT
from lotta_widgets.model.settings import Settings
from lotta_widgets.model.support import lay_out
from lotta_widgets.outputs.archive import consistency, schema
from lotta_widgets.outputs.archive.migrations import Index
from lotta_widgets.outputs.archive.schema import require
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.parts import Outcomes, Parts, Subgroups
from lotta_widgets.results.pooling import Groups, Pooled
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result

#: Gives the array of this name and number of dimensions.
Arrays: TypeAlias = Callable[[str, int], Floats]


def put_together(index: Index, arrays: Arrays) -> Result | Collection | Register:
    """From an index in today's format."""
    study = _study(index["study"], arrays)
    if "sites" in index:
        return Register(study, _sites(study, index["sites"], arrays))
    if "fits" in index:
        main = result(study, index["fits"], arrays)
        return _parts(main, index, arrays) if "parts" in index else main
    key = "groups" if "groups" in index else "members"
    labels = study.groups if key == "groups" else [schema.label(e["label"]) for e in index[key]]
    asked, answers = {}, dict[Any, Result | str]()
    for place, (label, entry) in enumerate(zip(labels, index[key], strict=True)):
        asked[label], inside = (
            schema.SETTINGS(entry["asked"]),
            inside_folder(arrays, f"{key}/{place}"),
        )
        if "refusal" in entry:
            answers[label] = str(entry["refusal"])
        elif key == "groups":
            answers[label] = result(
                from_record(study.record.subgroup(label)), entry["fits"], inside
            )
        else:
            own = _study(entry["study"], inside) if entry["study"] else study
            answers[label] = result(own, entry["fits"], inside)
    require(any(isinstance(one, Result) for one in answers.values()), "no fit")
    if key == "members":
        return Collection(study, asked).answered(answers)
    pooled = {
        ESTIMATORS[name]: Pooled(_finite(arrays(f"pooled/{name}", 2)), schema.MIXING(mixing))
        for name, mixing in index["pooled"].items()
    }
    return Groups(study, asked, saved=pooled).answered(answers)


def _parts(base: Result, index: Index, arrays: Arrays) -> Parts:
    parts, answers = {}, dict[Any, Result | str]()
    for place, entry in enumerate(index["parts"]):
        part = schema.part(entry["part"])
        parts[label := getattr(part, "label", part.column)] = part
        if "refusal" in entry:
            answers[label] = str(entry["refusal"])
        else:
            study, inside = (
                base.study.record.narrowed(part),
                inside_folder(arrays, f"parts/{place}"),
            )
            cutoffs = None if base.design.known else base.sampled
            answers[label] = result(from_record(study), entry["fits"], inside, sampled=cutoffs)
    lead = next(one for one in answers.values() if isinstance(one, Result))
    asked = dict.fromkeys(parts, lead.settings)
    if index["split"] is None:
        return Outcomes(base.study, asked, base=base, parts=parts).answered(answers)
    split = schema.SPLIT(index["split"])
    return Subgroups(base.study, asked, base=base, parts=parts, split=split).answered(answers)


def inside_folder(arrays: Arrays, folder: str) -> Arrays:
    return lambda name, dimensions: arrays(f"{folder}/{name}", dimensions)


def _finite(values: Floats) -> Floats:
    require(values.size > 0 and bool(np.isfinite(values).all()), "broken draws")
    return values


def _study(about: Index, arrays: Arrays) -> Study:
    names, origin = about.pop("columns"), schema.ORIGIN(about.pop("origin"))
    parts = list(map(schema.part, about.pop("parts")))
    stack = (stored := about.pop("stack")) and _stack(stored, inside_folder(arrays, "stack"))
    shared = stack.source.columns if stack else {}
    columns = {
        name: shared[name] if name in shared else arrays(f"study/{place}", 1)
        for place, name in enumerate(names)
    }
    facts = schema.FACTS(about)
    require(names == facts.columns, "columns that do not match")
    require(len({values.size for values in columns.values()}) == 1, "columns of unequal length")
    record = Record(facts, columns, origin, stack=stack)
    consistency.check_study(record)
    return from_record(reduce(Record.narrowed, parts, record))


def _stack(about: Index, arrays: Arrays) -> Stack:
    source = _study(about["study"], arrays)
    return Stack(source.record, _sites(source, about["sites"], arrays), schema.ends(about["trim"]))


def _sites(study: Study, about: Index, arrays: Arrays) -> Sites:
    sites = Sites(
        BySite._make(arrays(f"by_site/{name}", 1) for name in BySite._fields),
        ByRow._make(arrays(f"by_row/{name}", 1) for name in ByRow._fields),
        {schema.label(label): str(why) for label, why in about["refusals"]},
        str(about["treated"]),
        about["search"] and schema.SEARCH(about["search"]),
        float(about["log_odds"]),
    )
    consistency.check_sites(study.record, sites)
    return sites


def result(
    study: Study, fits: Index, arrays: Arrays, role: str = "fit", sampled: Draws | None = None
) -> Result:
    """`sampled` is for a part, whose draws of the cutoff are stored with the whole."""
    about = fits[role]
    design, second = _design(study, schema.SETTINGS(about["settings"])), about["second_fits"]
    if sampled is None and (design.needs_sampler or not design.known or "variables" in about):
        sampled = _sampled(design, about, inside_folder(arrays, role))
    if sampled is not None and not design.known:
        design = design.located(sampled.cutoff)
    closed_forms = {
        ESTIMATORS[name].name: _closed_form(design, sampled, stored, inside_folder(arrays, name))
        for name, stored in about["closed_forms"].items()
    }
    refusals = {ESTIMATORS[name].name: str(why) for name, why in about["refusals"].items()}
    alone = (
        result(study, fits, arrays, "treatment") if role == "fit" and "treatment" in fits else None
    )
    verdicts = {name: schema.VERDICT(one) for name, one in about["checks"].items()}
    first = Result(
        study,
        design,
        None if "sampler" in second else sampled,
        {name: one for name, one in closed_forms.items() if name not in second},
        {name: one for name, one in refusals.items() if name not in second},
        None if "treatment" in second else alone,
    )
    require(first.draws.count > 0, "no draws")
    earlier = first if second else None
    return Result(study, design, sampled, closed_forms, refusals, alone, earlier, verdicts)


def _sampled(design: Design, about: Index, arrays: Arrays) -> Draws:
    if design.kind.per_unit:  # a dose's cutoff has a closed form
        require(about["variables"] == ["cutoff"], "other variables")
        return _draws(design, about, arrays, rests_on=())
    require(about["variables"] == units.variables(design.for_sampler), "other variables")
    return _draws(design, about, arrays, health=schema.HEALTH(about["health"]))


def _closed_form(design: Design, sampled: Draws | None, about: Index, arrays: Arrays) -> Draws:
    needed = {one.name for one in (EFFECT, FIRST_STAGE, INTENTION_TO_TREAT) if one.applies(design)}
    require(needed <= set(about["variables"]), "other variables")
    ratios = {
        name: Jumps(_finite(arrays(f"{at}/draws", 3)), _finite(arrays(f"{at}/influence", 2)))
        for name, at in about["ratios"].items()
    }
    bands = {role: arrays(f"bands/{role}", 2) for role in about["bands"]}
    return _draws(
        design, about, arrays, rests_on=foundation(design, sampled), ratios=ratios, bands=bands
    )


def _draws(design: Design, about: Index, arrays: Arrays, **more: Any) -> Draws:
    posterior = {name: _finite(arrays(name, 2)) for name in about["variables"]}
    require(len({values.shape for values in posterior.values()}) == 1, "broken draws")
    named = [name for name in posterior if name in ESTIMANDS or name in about["mixing"]]
    mixing = {name: schema.MIXING(about["mixing"][name]) for name in named}
    draws = Draws(posterior, "done", planned=posterior["cutoff"].size, **more).diagnosed(mixing)
    consistency.check_draws(design, draws)
    return draws


def _design(study: Study, stored: Settings) -> Design:
    if study.record.parent is not None:
        return _design(from_record(study.record.whole), stored).part(study)
    axis, number = study.axis, partial(_number, study.axis)
    prior = as_prior(stored.cutoff, number)
    low, high = map(number, stored.trim) if stored.trim else (-math.inf, math.inf)
    cutoff = as_setting(prior, stored.cutoff, axis.from_number)
    trim = stored.trim and (axis.from_number(low), axis.from_number(high))
    limits = Limits.of(study.rows.score[within(study.rows.score, (low, high))], stored.priors.n_min)
    support, known = lay_out(prior, axis), prior.low == prior.high
    inside = limits.lowest < support.low <= support.high < limits.highest
    require(inside, "a cutoff beyond the rows")
    settings = replace(stored, cutoff=cutoff, trim=trim)
    return Design.of(study, settings, (low, high), limits, support, known)


def _number(axis: ScoreAxis, stored: Any) -> float:
    """A stored score. Dates were rounded to the millisecond, which a grid's value need not be."""
    if not axis.is_date:
        return float(stored)
    days = float(np.datetime64(stored, "ms").astype(np.int64) / MILLISECONDS_PER_DAY)
    nearest = float(axis.grid_value(round((days - axis.origin) / axis.step))) if axis.step else days
    return nearest if abs(nearest - days) * MILLISECONDS_PER_DAY <= 1 else days
