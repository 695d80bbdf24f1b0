"""A result as an index and arrays, and back.

Opening takes what was stored. No table is read, no score snapped, no default chosen and no
design refused, so later rules for any of these cannot change an old fit.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import ScoreAxis, Study
from lotta_widgets.data.record import Record
from lotta_widgets.data.sample import within
from lotta_widgets.data.score.axis import MILLISECONDS_PER_DAY
from lotta_widgets.data.study import from_record
from lotta_widgets.inference.draws import Draws, Jumps
from lotta_widgets.inference.flexible import effect
from lotta_widgets.model import units
from lotta_widgets.model.cutoff_prior import as_prior, as_setting
from lotta_widgets.model.design import Design, Limits
from lotta_widgets.model.settings import Settings
from lotta_widgets.model.support import lay_out
from lotta_widgets.outputs.archive import consistency, schema
from lotta_widgets.outputs.archive.schema import require, written
from lotta_widgets.results.groups import Groups
from lotta_widgets.results.result import Result

#: Gives the array of this name and number of dimensions.
Arrays: TypeAlias = Callable[[str, int], Floats]


def take_apart(saved: Result | Groups) -> tuple[dict[str, Any], dict[str, Floats]]:
    record = saved.study.record
    study = {"columns": list(record.columns), "origin": written(record.origin)}
    arrays = {f"study/{place}": values for place, values in enumerate(record.columns.values())}
    index: dict[str, Any] = {"study": written(record.facts) | study}
    if isinstance(saved, Result):
        return index | {"fits": _fits(saved, "", arrays)}, arrays
    index["groups"] = [{"asked": written(settings)} for settings in saved.asked.values()]
    for place, (label, entry) in enumerate(zip(saved.asked, index["groups"], strict=True)):
        if label in saved.results:
            entry["fits"] = _fits(saved.results[label], f"groups/{place}/", arrays)
        else:
            entry["refusal"] = saved.refusals[label]
    return index, arrays


def put_together(index: dict[str, Any], arrays: Arrays) -> Result | Groups:
    study = _study(index["study"], arrays)
    if "groups" not in index:
        return _from_fits(study, index["fits"], "", arrays)
    groups = Groups(study, {}, {}, {})
    for place, (label, entry) in enumerate(zip(study.groups, index["groups"], strict=True)):
        groups.asked[label] = schema.SETTINGS(entry["asked"])
        if "fits" in entry:
            own = from_record(study.record.subgroup(label))
            groups.results[label] = _from_fits(own, entry["fits"], f"groups/{place}/", arrays)
        else:
            groups.refusals[label] = str(entry["refusal"])
    require(bool(groups.results), "no fitted group")
    return groups


def _fits(result: Result, folder: str, arrays: dict[str, Floats]) -> dict[str, Any]:
    fits = {}
    for role, one in ("fit", result), ("treatment", result.treatment_only):
        if one is not None:
            fits[role] = {"settings": written(one.settings)}
            if one.sampled is not None:
                fits[role] |= _stored(one.sampled, folder + role, arrays)
                fits[role]["health"] = written(one.sampled.health)
    if result.flexible is not None:
        fits["fit"]["flexible"] = _stored(result.flexible, f"{folder}flexible", arrays)
    fits["fit"]["no_flexible"] = result.no_flexible
    return fits


def _from_fits(study: Study, stored: dict[str, Any], folder: str, arrays: Arrays) -> Result:
    def inside(name: str, dimensions: int) -> Floats:
        return arrays(folder + name, dimensions)

    fits = {role: _result(study, role, about, inside) for role, about in stored.items()}
    return replace(fits["fit"], treatment_only=fits.get("treatment"))


def _stored(draws: Draws, folder: str, arrays: dict[str, Floats]) -> dict[str, Any]:
    """Add the draws to `arrays`, and return their entries in the index."""
    arrays |= {f"{folder}/{name}": values for name, values in draws.posterior.items()}
    mixing = {name: written(row) for name, row in draws.mixing.items()}
    entries: dict[str, Any] = {"variables": list(draws.posterior), "mixing": mixing}
    if draws.jumps is not None:
        arrays |= {f"{folder}/jumps/{name}": part for name, part in draws.jumps._asdict().items()}
        entries["jumps"] = True
    return entries


def _study(about: dict[str, Any], arrays: Arrays) -> Study:
    names, origin = about.pop("columns"), schema.ORIGIN(about.pop("origin"))
    columns = {name: arrays(f"study/{place}", 1) for place, name in enumerate(names)}
    facts = schema.FACTS(about)
    require(names == facts.columns, "columns that do not match")
    require(len({values.size for values in columns.values()}) == 1, "columns of unequal length")
    record = Record(facts, columns, origin)
    consistency.check_study(record)
    return from_record(record)


def _result(study: Study, role: str, about: dict[str, Any], arrays: Arrays) -> Result:
    design = _design(study, schema.SETTINGS(about["settings"]))
    sampled = flexible = None
    if design.needs_sampler or "variables" in about:
        variables, health = units.variables(design.for_sampler), schema.HEALTH(about["health"])
        sampled = _draws(about, variables, role, arrays, health=health)
    if design.curves == "flexible" or "flexible" in about:
        variables, rests_on = effect.variables(design), effect.foundation(design, sampled)
        flexible = _draws(about["flexible"], variables, "flexible", arrays, rests_on=rests_on)
    for draws in filter(None, [sampled, flexible]):
        consistency.check_draws(design, draws)
    return Result(study, design, sampled, flexible, str(about.get("no_flexible", "")))


def _draws(
    about: dict[str, Any], variables: list[str], folder: str, arrays: Arrays, **more: Any
) -> Draws:
    require(about["variables"] == variables, "variables that do not match")
    posterior = {name: arrays(f"{folder}/{name}", 2) for name in variables}
    shape = posterior["cutoff"].shape
    sound = (values.shape == shape and np.isfinite(values).all() for values in posterior.values())
    require(all(sound) and min(shape) > 0, "broken draws")
    if about.get("jumps"):
        more["jumps"] = Jumps(
            arrays(f"{folder}/jumps/draws", 3), arrays(f"{folder}/jumps/influence", 2)
        )
    draws = Draws(posterior, "done", planned=math.prod(shape), **more)
    names = [name for name in ("effect", "cutoff", "compliance") if name in posterior]
    vars(draws)["mixing"] = {name: schema.MIXING(about["mixing"][name]) for name in names}
    return draws


def _design(study: Study, stored: Settings) -> Design:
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
