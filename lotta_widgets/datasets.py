"""Example studies, real and simulated.

Examples:
    >>> study = lw.datasets.clinic()
    >>> list(study.data.columns)
    ['cd4', 'art', 'retained', 'age', 'female']
"""

from dataclasses import replace
from numbers import Integral

import numpy as np
import pandas as pd

from lotta_widgets.common.words import listing
from lotta_widgets.data import Study
from lotta_widgets.data.study import from_record
from lotta_widgets.errors import LottaError
from lotta_widgets.files import downloads
from lotta_widgets.files.table import SOURCE_ATTRIBUTE
from lotta_widgets.simulated import cohorts, hospitals, mysteries, patients, scenarios, stand_ins

__all__ = ["art", "chemo", "clinic", "cohort", "mystery", "register", "scenario", "stand_in"]

_SOURCE = (
    "https://github.com/rdpackages-replication/CKT_2023_SIM/raw/"
    "a04722f7906af80b05d694c21ce2d99f1c756bc3"
)
_FILES = {"art": "CKT_2023_SIM--ART.dta", "chemo": "CKT_2023_Chemo.dta"}
_CHECKSUMS = {
    "art": "93d0fb5b50dce36fb7cf55d9e19c0939a608fd88a2f3d60fc4279eae799ec8c0",
    "chemo": "4520531ddf06b501f4efcc6f15c65f7e0f2911114c78adb0bb46c8eabdf07bf1",
}


def clinic() -> Study:
    """A simulated HIV clinic, modelled on the ART study. It needs no network.

    The guideline starts therapy below a CD4 count of 350, but the clinic uses 355. There
    take-up drops by 0.35, and therapy raises the compliers' retention in care by 0.5.

    Examples:
        >>> study = lw.datasets.clinic()
        >>> study.score, study.treatment, study.outcome, study.guideline
        ('cd4', 'art', 'retained', 350)
    """
    study = Study(
        patients.draw(),
        score="cd4",
        treatment="art",
        outcome="retained",
        guideline=350,
        covariates=("age", "female"),
    )
    return _example(study, "clinic", "simulated after the ART study; no real patients")


def cohort() -> Study:
    """A simulated cohort with censored times and more outcomes. It needs no network.

    A drug for blood pressure is offered from 140 mmHg, which raises take-up by 0.5. It lowers
    women's hazard of a stroke by 60% and men's by 20%, lowers pressure by 8, and causes no falls.
    The treated leave the study sooner, and nobody is followed beyond 8 years.

    Examples:
        >>> study = lw.datasets.cohort()
        >>> study.outcome, study.event, study.secondary
        ('years', 'stroke', ('pressure', 'fall'))
    """
    study = Study(
        cohorts.draw(),
        score="systolic",
        treatment="drug",
        outcome="years",
        guideline=140,
        covariates=("sex", "age"),
        event="stroke",
        secondary=("pressure", "fall"),
    )
    return _example(study, "cohort", "a simulated cohort; no real patients")


def register(*, n: int = 150, seed: int = 0) -> Study:
    """A simulated register of hip replacements. It needs no network.

    Six in ten hospitals cement the implant more often from an age limit of their own: 60, 65, 70
    or 75. Cement raises the hip score by 4. It goes to the frail, so the cemented score worse.

    Args:
        n: The number of hospitals, each with about 150 patients.
        seed: One seed gives one register.

    Examples:
        >>> study = lw.datasets.register()
        >>> study.score, study.treatment, study.outcome, study.group, len(study.groups)
        ('age', 'cemented', 'hip_score', 'hospital', 150)
    """
    _check_size(n, seed)
    study = Study(
        hospitals.draw(n, seed),
        score="age",
        treatment="cemented",
        outcome="hip_score",
        covariates=("sex",),
        group="hospital",
    )
    return _example(study, "register", "a simulated register; no real patients", n=n, seed=seed)


def art() -> Study:
    """The paper's main study: early antiretroviral therapy and retention in HIV care.

    Its covariates are sex, clinic, age group and quarter. Its secondary outcomes say whether a
    patient had a test in each span of months. Read from the folder in `LOTTA_DATA_DIR`, or else
    downloaded once.

    Examples:
        >>> fit = lw.fit(lw.datasets.art(), cutoff=(300, 399), trim=(50, 950), seed=1)
        >>> fit.n_rows, fit.modal_cutoff
        (6819, 355.0)
    """
    tests = "test_0_6", "test_6_12", "test_12_18", "test_18_24", "test_6_18"
    study = Study(
        file_of("art"),
        score="cd4",
        treatment="art_6m",
        outcome="visit_test_6_18",
        guideline=350,
        covariates=("female", "clinic_a", "clinic_b", "clinic_c", "agecat", "qtr_test"),
        secondary=tests,
        labels={
            "cd4": "CD4 count",
            "art_6m": "ART within 6 months",
            "visit_test_6_18": "retention in care",
            "agecat": "age group",
            "qtr_test": "quarter of the first test",
            **{name: "tested in months {1} to {2}".format(*name.split("_")) for name in tests},
            **{f"clinic_{letter}": f"clinic {letter.upper()}" for letter in "abc"},
        },
    )
    owners = "Hlabisa HIV Treatment and Care Programme (Bor et al. 2017)"
    return _example(study, "art", f"{owners}, via Cattaneo, Keele and Titiunik (2023)")


def chemo() -> Study:
    """The paper's flawed design: chemotherapy rises steeply with a gene score, but never jumps.

    Read from the folder in `LOTTA_DATA_DIR`, or else downloaded once.

    Examples:
        >>> fit = lw.fit(lw.datasets.chemo(), cutoff=(20, 30), seed=1)
        >>> fit.checks().loc["compliance_at_bound", "status"]
        'warn'
    """
    study = Study(
        file_of("chemo"),
        score="onc_score",
        treatment="chemo",
        outcome="cancer2",
        guideline=26,
        covariates=("age", "white", "tumor_sz", "lv_inv"),
    )
    return _example(study, "chemo", "Cattaneo, Keele and Titiunik (2023)")


def scenario(name: str, *, n: int = 500, seed: int = 0) -> Study:
    """A simulated study with score `x`, treatment `t` and outcome `y`. The true cutoff is 0.

    Args:
        name: One of the paper's: `"1A"` to `"1C"`, `"Lee"` and `"Ludwig"` are sharp, and have 0
            as their guideline; take-up jumps by 0.55 in `"2A"` to `"2C"`, and by 0.3 in
            `"3A"` to `"3C"`. Or a flawed design: `"flat"` has no jump, `"ramp"` a steep rise.
        n: The number of rows.
        seed: One seed gives one study.

    Examples:
        >>> lw.datasets.scenario("2A", n=1000, seed=3).data.shape
        (1000, 3)
    """
    name, curves = scenarios.find(name)
    _check_size(n, seed)
    table = curves.draw(n, np.random.default_rng(seed))
    if curves.takeup is None:
        study = Study(table, score="x", outcome="y", guideline=0)
    else:
        study = Study(table, score="x", treatment="t", outcome="y")
    return _example(study, "scenario", f"simulated scenario {name}", name=name, n=n, seed=seed)


def mystery(name: str, *, seed: int = 0) -> Study:
    """A simulated study for teaching, which may hide a flaw. `widgets.MysteryClinic` reveals it.

    Of a seed's first six one is sound. The others have no jump, a steep rise, a manipulated score,
    two cutoffs, or a bend that fools LoTTA's parametric curves. Four more have a weak first stage,
    rows lost on one side, a subgroup difference that is only noise, or a register's many cutoffs.

    Args:
        name: The case, from `"A"` to `"F"`, or from `"G"` to `"J"` for those four.
        seed: Each seed draws new rows, and deals the flaws to the cases anew.

    Examples:
        >>> for case in "ABCDEF":  # files for a class
        ...     lw.datasets.mystery(case, seed=2027).data.to_csv(f"case-{case}.csv", index=False)
    """
    found = mysteries.find(name, seed)
    story = found.story
    study = Study(
        found.draw(),
        score=story.score,
        treatment=story.treatment,
        outcome=story.outcome,
        guideline=story.guideline,
        covariates=found.covariates,
    )
    note = f"simulated mystery {found.case}"
    return _example(study, "mystery", note, name=found.case, seed=found.seed)


def stand_in(name: str) -> pd.DataFrame:
    """A simulated table with the columns of a published study's file, to practise on.

    A study that is made from it says that it is simulated, in its card, tables and report.

    Args:
        name: `"art"`, `"rebp"` or `"swiss_religion"`. The course says where the real ones are.

    Examples:
        >>> list(lw.datasets.stand_in("rebp"))
        ['age', 'period', 'female', 'duration']
    """
    if name not in stand_ins.BY_NAME:
        offered = listing(stand_ins.BY_NAME, "or")
        raise LottaError(f"There is no stand-in for {name!r}. Choose {offered}.")
    table = stand_ins.BY_NAME[name]()
    table.attrs[SOURCE_ATTRIBUTE] = f"a simulated stand-in for {name}, with no real observations"
    return table


def file_of(name: str, progress: downloads.Progress | None = None) -> str:
    """The path of a real study, which is downloaded if need be. Not part of the promised API."""
    return str(downloads.fetch(f"{_SOURCE}/{_FILES[name]}", _CHECKSUMS[name], progress))


def _check_size(n: int, seed: int) -> None:
    for option, value, least in (("n", n, 2), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise LottaError(f"{option} must be a whole number of at least {least}, not {value!r}.")


def _example(study: Study, function: str, note: str, **keywords: object) -> Study:
    origin = replace(study.record.origin, path=None, example=(function, keywords), note=note)
    return from_record(replace(study.record, origin=origin))
