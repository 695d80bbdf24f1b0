"""A result, or several, as an index and arrays. All that they show goes in."""

from typing import Any

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import Study
from lotta_widgets.inference.draws import Draws
from lotta_widgets.outputs.archive.migrations import Index
from lotta_widgets.outputs.archive.schema import written
from lotta_widgets.results import checks, curves
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.parts import Parts, Subgroups
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result


def take_apart(saved: Result | Collection | Register) -> tuple[Index, dict[str, Floats]]:
    arrays: dict[str, Floats] = {}
    index: Index = {"study": _study(saved.study, "", arrays)}
    if isinstance(saved, Register):
        return index | {"sites": _sites(saved, "", arrays)}, arrays
    if isinstance(saved, Result):
        return index | {"fits": fits_of(saved, "", arrays)}, arrays
    if isinstance(saved, Parts):
        return index | _parts_of(saved, arrays), arrays
    key = "groups" if isinstance(saved, Groups) else "members"
    index[key] = [{"asked": written(settings)} for settings in saved.asked.values()]
    for place, (label, fit) in enumerate(saved.answers.items()):
        entry, folder = index[key][place], f"{key}/{place}/"
        entry |= (
            {"refusal": fit} if isinstance(fit, str) else {"fits": fits_of(fit, folder, arrays)}
        )
        if isinstance(fit, Result) and not isinstance(saved, Groups):
            own = fit.study.record is not saved.study.record
            entry |= {"label": label, "study": _study(fit.study, folder, arrays) if own else None}
    if isinstance(saved, Groups):
        arrays |= {f"pooled/{by.name}": one.jumps for by, one in saved.pooled.items()}
        index["pooled"] = {by.name: written(one.mixing) for by, one in saved.pooled.items()}
    return index, arrays


def _parts_of(saved: Parts, arrays: dict[str, Floats]) -> Index:
    """The draws of the cutoff are stored once, with the fit that they are parts of."""
    entries = []
    for place, (label, fit) in enumerate(saved.answers.items()):
        entry = {"part": written(saved.parts[label])}
        if isinstance(fit, str):
            entries.append(entry | {"refusal": fit})
        else:
            own = _fit(fit, "fit", f"parts/{place}/", arrays, borrows=True)
            entries.append(entry | {"fits": {"fit": own}})
    split = written(saved.split) if isinstance(saved, Subgroups) else None
    return {"fits": fits_of(saved.base, "", arrays), "split": split, "parts": entries}


def _study(study: Study, folder: str, arrays: dict[str, Floats]) -> Any:
    """A stacked study has its source beneath it, and stores only the columns that it adds."""
    record, stack = study.record.whole, None
    shared = record.stack.source.columns if record.stack else {}
    own = ((n, v) for n, (name, v) in enumerate(record.columns.items()) if name not in shared)
    arrays |= {f"{folder}study/{n}": values for n, values in own}
    if record.stack and (register := Register.behind(study)):
        stack = {
            "study": _study(register.study, f"{folder}stack/", arrays),
            "sites": _sites(register, f"{folder}stack/", arrays),
            "trim": written(record.stack.trim),
        }
    return written(record.facts) | {
        "stack": stack,
        "columns": list(record.columns),
        "origin": written(record.origin),
        "parts": written(study.record.parts),
    }


def _sites(register: Register, folder: str, arrays: dict[str, Floats]) -> Index:
    sites = register.sites
    for table in "by_site", "by_row":
        columns = getattr(sites, table)._asdict().items()
        arrays |= {f"{folder}{table}/{name}": values for name, values in columns}
    return {
        "refusals": written(list(sites.refusals.items())),
        "treated": sites.treated,
        "search": written(sites.search),
        "log_odds": written(sites.log_odds),
    }


def fits_of(result: Result, folder: str, arrays: dict[str, Floats]) -> Index:
    roles = {"fit": result, "treatment": result.treatment_only}
    return {role: _fit(one, role, folder, arrays) for role, one in roles.items() if one}


def _fit(
    result: Result, role: str, folder: str, arrays: dict[str, Floats], *, borrows: bool = False
) -> Index:
    first, found = result.first or result, checks.run(result) if role == "fit" else []
    entry: Index = {
        "settings": written(result.settings),
        "closed_forms": {},
        "refusals": dict(result.refusals),
        "second_fits": [name for name in _parts(result) if name not in _parts(first)],
        "checks": {one.name: written(one.verdict) for one in found},
    }
    if result.sampled is not None and not borrows:
        entry |= _draws(result.sampled, folder + role, arrays)
        entry["health"] = written(result.sampled.health)
    for fit in (one for by, one in result.by_estimator.items() if not by.parametric):
        own, bands = folder + fit.estimator.name, curves.tabulated(fit)
        ratios = {name: f"ratios/{name}" for name in fit.draws.ratios}
        arrays |= {f"{own}/bands/{name}": table for name, table in bands.items()}
        for name, jumps in fit.draws.ratios.items():
            arrays |= {f"{own}/{ratios[name]}/{part}": v for part, v in jumps._asdict().items()}
        stored = _draws(fit.draws, own, arrays) | {"ratios": ratios, "bands": list(bands)}
        entry["closed_forms"][fit.estimator.name] = stored
    return entry


def _parts(result: Result) -> list[str]:
    """The names of the fits that it is made of."""
    sampled = {"sampler": result.sampled, "treatment": result.treatment_only}
    return [*filter(sampled.get, sampled), *result.closed_forms, *result.refusals]


def _draws(draws: Draws, folder: str, arrays: dict[str, Floats]) -> Index:
    arrays |= {f"{folder}/{name}": values for name, values in draws.posterior.items()}
    return {"variables": list(draws.posterior), "mixing": written(draws.mixing)}
