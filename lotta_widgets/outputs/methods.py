"""The report's methods, as a paragraph that a user can paste."""

from lotta_widgets.outputs import stacking, wording
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.parts import Parts, Subgroups
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.result import Result

_LOTTA = "LoTTA (Kowalska, van de Wiel and van der Pas, arXiv:2406.11585)"


def of_fit(fit: Result) -> str:
    study, trim = fit.study, fit.settings.trim
    kept = f" with {study.score} from {wording.span(study.axis, trim)}" if trim else ""
    if study.record.where:
        kept += f", all from the group whose {study.record.where}"
    elif study.group is not None:
        kept += f", taking all groups of {study.group} as one"
    prior = "given a prior that was " * (not fit.design.known)
    prior += wording.prior(study.axis, fit.settings.cutoff)
    sample = f"{fit.design.n_rows:,} complete observations{kept}. The cutoff was {prior}"
    if study.record.stack is None:
        return _paragraph(fit, sample, f" from {fit.draws.count:,} draws")
    sample = sample.removesuffix(". The cutoff was known to be 0")
    return (
        f"{stacking.methods(study)} {_paragraph(fit, sample, f' from {fit.draws.count:,} draws')}"
    )


def of_fits(fits: Collection) -> list[str]:
    if isinstance(fits, Groups):
        return [_of_groups(fits)]
    if not isinstance(fits, Parts):
        return [f"{label}: {of_fit(fit)}" for label, fit in fits.results.items()]
    compared = (
        "Differences, and the test of one effect for all, allow for that and for any clusters "
        "that subgroups share."
        if isinstance(fits, Subgroups)
        else "The joint intervals are widened until all hold at once with probability 95%, given "
        "the correlation of the estimates."
    )
    each = (
        f"Each {fits.noun} was then fitted by flexible curves, over the same draws of the cutoff."
    )
    return [of_fit(fits.base), f"{each} {compared}"]


def _of_groups(groups: Groups) -> str:
    fit, each = groups.lead, f"each {groups.study.group} by itself"
    said = _paragraph(fit, f"{each}. Each group's section gives its observations and its prior", "")
    shared = "allows for clusters that span groups"
    shared = shared if groups.share_clusters else "takes the groups to be independent"
    return said + fit.design.models_outcome * (
        " In each draw, the pooled effect is the mean of the groups' effects, weighted by a kernel "
        "estimate of each one's density at its cutoff"
        f"{' times its first stage' * fit.kind.has_first_stage}. It {shared}, and speaks for these "
        "groups alone."
    )


def _paragraph(fit: Result, sample: str, draws: str) -> str:
    study, kind, sampled = fit.study, fit.kind, fit.sampled is not None
    located = sampled and not kind.has_takeup and kind.locates_cutoff
    sampled &= not located
    model = f"a Bayesian model for {kind.name} regression discontinuity designs"
    said = [
        f"We fitted {f'{_LOTTA}, {model},' if sampled else model} to {sample}.",
        f"The running variable (score) is {study.score}. {kind.rule.format(side=study.treated)}, "
        f"and a score equal to the cutoff counts as {study.ties} it.",
        "As in LoTTA, take-up, the probability of treatment, was modelled as a monotone, piecewise "
        "linear function with one jump, the first stage (compliance), of at least "
        f"{fit.settings.eta}." * (kind.has_first_stage and sampled),
        f"LoTTA's posterior was sampled by {'the No-U-Turn sampler and ' * kind.has_first_stage}"
        "Pareto-smoothed importance resampling." * sampled,
        "The outcome was not allowed to inform the cutoff or the first stage (the cut model)."
        * (fit.settings.model == "cut" and sampled and not fit.design.known),
        "The cutoff's posterior was found from the dose alone, as the place of one step on a "
        "smooth curve whose roughness is averaged over." * located,
        "That posterior is from all the study's observations, not only these."
        * (fit.design.whole is not None and not fit.design.known),
        *(by.methods(study, one.design, one.draws) for by, one in fit.by_estimator.items()),
        _estimand(fit),
        f"We report marginal posterior modes and 95% credible intervals{draws}.",
    ]
    return " ".join(filter(None, said))


def _estimand(fit: Result) -> str:
    study, kind = fit.study, fit.kind
    if not fit.design.models_outcome:
        return (
            "The estimands are the cutoff and the first stage, with highest-density intervals. "
            "They assume that take-up has no other jump. No outcome was modelled."
        ) + " The weights were not used." * bool(study.weights)
    return (
        f"The main estimate is that of {fit.estimator.label}. The estimand is the average effect "
        f"of {fit.terms.treatment} on {fit.terms.outcome}, as a {fit.design.measure}, "
        f"among {kind.population}: {kind.ratio}. It assumes that {kind.assumption}, that nothing "
        "but treatment changes at the cutoff, that the mean potential outcomes are continuous in "
        "the running variable, and that there is no precise manipulation of the running variable."
    )
