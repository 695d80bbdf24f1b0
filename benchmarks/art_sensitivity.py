"""The paper's analyses of the ART study: python benchmarks/art_sensitivity.py"""

import lotta_widgets as lw
from lotta_widgets.results import digits
from lotta_widgets.workflows import local_linear

MAIN = {"cutoff": (300, 399), "trim": (50, 950), "draws": 4000, "seed": 1}
SPIKE = lw.CutoffPrior.spike(300, 399, at=350, mass=0.9)
VARIANTS = {
    "Main": {},
    "Trim 200–500": {"trim": (200, 500)},
    "η = 0.05": {"eta": 0.05},
    "η = 0.05, treatment model": {"eta": 0.05, "model": "treatment"},
    "90% on 350": {"cutoff": SPIKE},
    "90% on 350, treatment model": {"cutoff": SPIKE, "model": "treatment"},
}


def main() -> None:
    study = lw.datasets.art()
    for name, changes in VARIANTS.items():
        fit = lw.fit(study, **MAIN | changes)
        print(
            name,
            *(
                " ".join([one.name, *digits.estimate(fit.result, one)])
                for one in fit.result.sources
            ),
            sep=" | ",
        )
    deferred = study.data.assign(art_6m=lambda rows: 1 - rows["art_6m"])
    recoded = lw.Study(
        deferred, score=study.score, treatment=study.treatment, outcome=study.outcome
    )
    for label, coding in ("early ART", study), ("deferred ART", recoded):
        for trim in (50, 950), (200, 500):
            design = lw.fit(coding, cutoff=355, trim=trim, model="treatment", draws=200).design
            for cutoff in 350, 355:
                effect, compliance, *_ = local_linear.effect_at(design, cutoff)
                found = ("{:.2f} [{:.2f}, {:.2f}]".format(*part) for part in (effect, compliance))
                print(f"Local linear at {cutoff}, trim {trim}, {label}", *found, sep=" | ")


if __name__ == "__main__":
    main()
