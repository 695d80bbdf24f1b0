"""An explorer's choices, pins and sweeps, which a file holds beside its main result."""

from dataclasses import replace
from typing import Any

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import Study
from lotta_widgets.data.parts import splitting_columns
from lotta_widgets.inference.estimators import ESTIMATORS
from lotta_widgets.model.settings import Settings
from lotta_widgets.outputs import palette
from lotta_widgets.outputs.archive import reading, schema, writing
from lotta_widgets.outputs.archive.answers import ANSWER
from lotta_widgets.outputs.archive.migrations import Index
from lotta_widgets.outputs.archive.schema import require
from lotta_widgets.outputs.robustness import NAMES
from lotta_widgets.results.analysis import (
    BY_GROUP,
    STACKED,
    Analysis,
    Findings,
    Specification,
    Sweep,
)
from lotta_widgets.results.collection import (
    EVERYTHING,
    Collection,
    Entry,
    Outline,
    Variant,
    Variations,
)
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result


def written(saved: Findings, arrays: dict[str, Floats]) -> Index:
    """Pins and sweeps name their fits by place: 0 is the main one, or its groups come first."""
    analysis, main = saved.analysis, saved.main
    places: dict[Result, int] = {one: place for place, one in enumerate(_results(main))}
    others: list[Index] = []
    for (group, _), result in saved.fits.items():
        if result not in places:
            places[result] = len(places)
            fits = writing.fits_of(result, f"analysis/{len(others)}/", arrays)
            others.append({"group": group, "fits": fits})
    own = analysis.own.items()
    return {
        "settings": schema.written(analysis.settings),
        "own": [[k, schema.written({name: v})] for name, each in own for k, v in each.items()],
        "by_group": analysis.by_group,
        "group": analysis.group,
        "register": analysis.register,
        "given": dict(saved.given),
        "split": schema.written(analysis.split),
        "answers": schema.written(list(saved.answers.items())),
        "others": others,
        "all_rows": places[saved.fits[analysis.shown]] if analysis.shown in saved.fits else None,
        "pins": [places[saved.fit(pin)] for pin in analysis.pins],
        "sweeps": [
            {"base": places[saved.fit(sweep.base)], **_sweep_written(found)}
            for sweep, found in saved.sweeps.items()
        ],
    }


def read(about: Index, main: Result | Collection | Register, arrays: reading.Arrays) -> Findings:
    assert isinstance(main, Result | Groups)
    study, groups = main.study, main if isinstance(main, Groups) else None
    labels: list[Any] = list(groups.results) if groups else [None]
    if about["register"]:
        register = Register.behind(study)
        assert register is not None
        study, labels = register.study, [STACKED]
    stored = list(zip(labels, _results(main), strict=True))
    for place, entry in enumerate(about["others"]):
        own = study if entry["group"] is None else study.subgroup(entry["group"])
        inside = reading.inside_folder(arrays, f"analysis/{place}")
        stored.append((entry["group"], reading.result(own, entry["fits"], inside)))
    analysis, fits = _choices(about, study), dict[Specification, Result]()

    def filed(place: int) -> Specification:
        group, result = stored[place]
        fits[found := Specification(group, result.settings)] = result
        return found

    pins, sweeps = tuple(map(filed, about["pins"])), dict[Sweep, Variations]()
    for entry in about["sweeps"]:
        base = filed(entry["base"])
        sweeps[Sweep(entry["over"], base)] = _sweep(entry, fits[base])
    if about["all_rows"] is not None:
        group, fits[analysis.shown] = stored[about["all_rows"]]
        _require_same(analysis.shown, Specification(group, fits[analysis.shown].settings))
    members = tuple(Specification(*pair) for pair in groups.asked.items()) if groups else None
    require(members == analysis.members if groups else analysis.shown in fits, "other settings")
    crowded = (sum(pin.group == one.group for pin in pins) > palette.MOST_PINS for one in pins)
    require(not any(crowded), "too many pins")
    given = {str(name): str(text) for name, text in about["given"].items()}
    split = about["split"] and schema.SPLIT(about["split"])
    require(not split or split.column in splitting_columns(study.record.facts), "a stray split")
    answers = {
        schema.SPLIT(asked) if isinstance(asked, dict) else str(asked): ANSWER(answer)
        for asked, answer in about["answers"]
    }
    analysis = replace(analysis, pins=pins, sweeps=tuple(sweeps), split=split)
    return Findings(analysis, groups, fits, sweeps, given, answers)


def _results(main: Result | Groups) -> list[Result]:
    return list(main.results.values()) if isinstance(main, Groups) else [main]


def _choices(about: Index, study: Study) -> Analysis:
    own = dict[str, dict[Any, Any]]()
    for label, setting in about["own"]:
        ((name, value),) = schema.changes(setting).items()
        require(name in BY_GROUP and label in study.groups, "a setting of no group")
        own.setdefault(name, {})[label] = value
    analysis = Analysis(study, schema.SETTINGS(about["settings"]), own)
    if about["register"]:
        return analysis.as_register()
    return analysis.showing(about["group"], by_group=bool(about["by_group"]))


def _require_same(asked: Specification, used: Specification) -> None:
    """In all that no default fills in, and that dates do not spell in two ways."""
    alike = "eta", "donut", "draws", "chains", "seed", "priors", "kink", "horizon"
    same = all(getattr(asked.settings, name) == getattr(used.settings, name) for name in alike)
    require(same and asked.group == used.group, "a fit of other settings")


def _sweep_written(found: Variations) -> Index:
    def changes(settings: Settings) -> Any:
        own = settings.keywords().items()
        return schema.written({k: v for k, v in own if v != getattr(found.base.settings, k)})

    variants = [
        {
            "choices": list(label.choices),
            "changes": changes(label.settings),
            "observations": int(outline.observations),
            "entries": [
                [one.estimator and one.estimator.name, schema.written(one.estimate), one.doubt]
                for one in outline.entries
            ],
        }
        for label, outline in found.kept.items()
    ]
    return {"over": found.over, "varied": list(found.varied), "variants": variants}


def _sweep(about: Index, base: Result) -> Variations:
    """What it is over ends up in generated code."""
    require(about["over"] in (*NAMES, EVERYTHING) and about["variants"], "an unknown sweep")
    Settings.check_names(about["varied"])
    kept = {}
    for one in about["variants"]:
        settings = replace(base.settings, **schema.changes(one["changes"]))
        label = Variant(tuple(map(str, one["choices"])), settings)
        entries = (
            Entry(label, name and ESTIMATORS[name], row and schema.ESTIMATE(row), str(doubt))
            for name, row, doubt in one["entries"]
        )
        kept[label] = Outline(int(one["observations"]), tuple(entries))
    asked, varied = {label: label.settings for label in kept}, tuple(about["varied"])
    return Variations(base.study, asked, base=base, over=about["over"], varied=varied, kept=kept)
