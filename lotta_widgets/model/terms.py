"""What a fit is of, in the study's own words. It follows from the choices alone."""

from typing import NamedTuple

from lotta_widgets.data import Study, kinds
from lotta_widgets.data.kinds import Kind
from lotta_widgets.model.settings import Settings


class Terms(NamedTuple):
    """`str.format` takes its fields, as `Estimand.subject` needs."""

    kind: Kind
    score: str
    treatment: str
    outcome: str

    @classmethod
    def of(cls, study: Study, settings: Settings) -> "Terms":
        kind, label = kind_of(study, settings), study.record.label
        outcome = label(study.outcome)
        if study.event is not None and settings.horizon is not None:
            outcome = f"survival past {outcome} = {settings.horizon:.12g}"
        treatment = kind.treatment.format(treatment=label(study.treatment), side=study.treated)
        return cls(kind, label(study.score), treatment, outcome)


def kind_of(study: Study, settings: Settings) -> Kind:
    return kinds.BY_TREATMENT[study.treatment_type][settings.kink]
