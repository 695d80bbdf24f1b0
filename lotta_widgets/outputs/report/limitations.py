"""What the checks and tests found, as a reader needs it: without the advice to the author."""

from lotta_widgets.common.words import first_sentence
from lotta_widgets.data import Study
from lotta_widgets.outputs import display, wording
from lotta_widgets.results import checks
from lotta_widgets.results.checks import Check
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation.checklist import Checklist
from lotta_widgets.results.validation.findings import Finding
from lotta_widgets.results.verdict import Phrase

_SHAPE = "The parametric estimate may then be biased. The flexible one does not assume that shape."
_SELECTED = "Those on the two sides may then differ in more than treatment."
_NARROW = "The intervals may then be too narrow."
#: By check, what follows for the reader, where its finding does not say that itself.
_FOLLOWS = {
    "manipulation": _SELECTED,
    "rows_dropped": _SELECTED,
    "covariates_smooth": _SELECTED,
    "outcome_smooth": "Something besides treatment may change along the running variable.",
    "monotone_takeup": _SHAPE,
    "curve_fit": _SHAPE,
    "curves_agree": "The flexible estimate assumes less, and is to be preferred.",
    "outcome_common": "The parametric estimate then depends on its prior.",
    "compliance_at_bound": "The parametric estimate then depends on that bound.",
    "cutoff_at_edge": "The jump may lie outside the prior's range, or not exist.",
    "cutoff_concentrated": "There may be a steep rise, or several rules, and not one cutoff.",
    "models_agree": "The outcome may have drawn the cutoff to another place.",
    "effect_unimodal": "No single number then describes it well.",
    "guideline": "The estimates are of the effect at the cutoff used, and not at the guideline.",
    "risks_possible": "That contradicts the assumptions of the design.",
    "only_a_kink": "The change of slope then mixes the effect with that of the jump.",
    "enough_clusters": _NARROW,
    "enough_rules": "The effect is that of those few, which may be unlike the rest.",
}


def leading(result: Result, checklist: Checklist) -> list[str]:
    """What a reader must know before the estimate."""
    own = [one for one in checks.worst_first(checks.run(result)) if one.leads]
    tests = [one for one in checklist.decisive if not (own and one.test == "density")]
    return [
        *filter(None, [str(wording.caution(result))]),
        *map(of_check, own),
        *(f"{_of_test(result, checklist, one)} This evidence is decisive." for one in tests),
    ]


def of_fit(result: Result, checklist: Checklist) -> list[str]:
    """The gravest first."""
    told = ["first_stage"] * bool(wording.no_estimate(result))
    worst = checks.worst_first(checks.run(result))
    flagged = (one for one in worst if not one.leads and one.name not in told)
    lesser = [one for one in checklist.ordered[len(checklist.decisive) :] if one.status == "warn"]
    # Several donuts, or placebos, say one thing.
    once = {(one.test, one.variable): one for one in reversed(lesser)}
    found = [
        *leading(result, checklist),
        wording.earlier_method(result),
        *map(wording.no_estimate, result.by_estimator.values()),
        *(of_check(one) for one in flagged if one.status != "fail"),
        *(_of_test(result, checklist, one) for one in reversed(once.values())),
    ]
    return list(filter(None, found))


def of_check(check: Check) -> str:
    return f"{Phrase.of(check.verdict.finding).on_screen} {_FOLLOWS.get(check.name, '')}".strip()


def of_data(study: Study) -> list[str]:
    return [f"In reading the data: {first_sentence(note)}" for note in study.notes]


def in_general(result: Result) -> str:
    """What limits every study of this design."""
    said = (
        "The tests can contradict the design's assumptions, but cannot confirm them, and none of "
        "them can show that nothing besides treatment changes at the cutoff."
    )
    local = f"The effect is that for {result.kind.population}, and may differ for others. "
    return local * result.design.models_outcome + said


def _of_test(result: Result, checklist: Checklist, one: Finding) -> str:
    what, _, p = display.finding_cells(checklist, one, result.study.record.label)
    return f"{one.test.title()} ({', '.join(filter(None, [what, p]))}). {one.note}"
