"""The report's methods, as paragraphs that a user can paste."""

import math
import platform
from collections.abc import Sequence
from importlib import metadata

from lotta_widgets.common.version import __version__
from lotta_widgets.model.estimands import EFFECT
from lotta_widgets.outputs import stacking, wording
from lotta_widgets.results import compliers
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.parts import Parts, Subgroups
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation.checklist import Checklist

# Between paragraphs.
_BREAK = "\n"
_NUTS = "the No-U-Turn sampler (Hoffman and Gelman 2014) and "
_LOTTA = "LoTTA (Kowalska, van de Wiel and van der Pas, arXiv:2406.11585)"


def of_fit(fit: Result) -> str:
    study, trim = fit.study, fit.settings.trim
    kept = f" with {study.called.score} from {wording.span(study.axis, trim)}" if trim else ""
    if study.record.where:
        kept += f", all from the group whose {study.record.where}"
    elif study.group is not None:
        kept += f", taking all groups of {study.called.group} as one"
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
        "Differences, and the test of one effect for all, allow for that"
        f"{' and for clusters that subgroups share' * bool(fits.study.cluster)}."
        if isinstance(fits, Subgroups)
        else "The joint intervals are widened until all hold at once with probability 95%, given "
        "the correlation of the estimates."
    )
    each = (
        f"Each {fits.noun} was then fitted by flexible curves, over the same draws of the cutoff."
    )
    return [of_fit(fits.base), f"{each} {compared}"]


def _of_groups(groups: Groups) -> str:
    fit, each = groups.lead, f"each {groups.study.called.group} by itself"
    said = _paragraph(
        fit, f"{each}. Each group's own table gives its observations and its prior", ""
    )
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
        f"The running variable (score) is {study.called.score}.",
        f"{kind.rule.format(side=study.treated)}, and a score equal to the cutoff counts as "
        f"{study.ties} it.",
        _BREAK,
        "As in LoTTA, take-up, the probability of treatment, was modelled as a monotone, piecewise "
        "linear function with one jump, the first stage (compliance), of at least "
        f"{fit.settings.eta}." * (kind.has_first_stage and sampled),
        f"LoTTA's posterior was sampled by {_NUTS * kind.has_first_stage}"
        "Pareto-smoothed importance resampling (Vehtari et al. 2024)." * sampled,
        "The outcome was not allowed to inform the cutoff or the first stage (the cut model)."
        * (fit.settings.model == "cut" and sampled and not fit.design.known),
        "The cutoff's posterior was found from the dose alone, as the place of one step on a "
        "smooth curve whose roughness is averaged over." * located,
        "That posterior is from all the study's observations, not only these."
        * (fit.design.whole is not None and not fit.design.known),
        *(by.methods(study, one.design, one.draws) for by, one in fit.by_estimator.items()),
        _BREAK,
        _estimand(fit),
        _bound(fit),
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
        "the running variable, and that there is no precise manipulation of the running variable "
        f"({'Card et al. 2015' if kind.derivative else 'Hahn et al. 2001'})."
    )


def _bound(fit: Result) -> str:
    low, high = EFFECT.bounds(fit.design)
    if not fit.design.models_outcome or math.isinf(high):
        return ""
    return (
        f"Since the outcome is bounded, the effect was restricted to lie from {low:g} to {high:g}, "
        "and no interval goes beyond that."
    )


def of_validation(fits: Sequence[Result], checklists: Sequence[Checklist]) -> str:
    """Only the tests that ran."""
    ran = [one for each in checklists for one in each.findings if math.isfinite(one.p_value)]
    names = {one.test for one in ran}
    # rddensity gives no size of the step.
    by_counts = {math.isfinite(one.jump) for one in ran if one.test == "density"}
    jumps = {
        "balance": "each covariate (balance)",
        "attrition": "the share of observations with missing values (attrition)",
        "placebo": "the outcome at placebo cutoffs"
        if fits[0].design.models_outcome
        else "take-up at placebo cutoffs",
    }
    tested = ", and in ".join(words for name, words in jumps.items() if name in names)
    has_compliers = any(not compliers.refusal(one) and one.kind.has_first_stage for one in fits)
    sentences = {
        "The compliers' means were estimated as ratios of jumps (Abadie 2003).": has_compliers,
        "Manipulation of the running variable was tested as a step at the cutoff in a "
        "smoothing spline of the counts at each score (after McCrary 2008).": True in by_counts,
        "Manipulation of the running variable was tested by the local polynomial density test of "
        "rddensity (Cattaneo et al. 2020).": False in by_counts,
        "The density of the running variable was not tested.": not by_counts,
        "Heaping was tested by holding the counts at the cutoff, and at round values, against "
        "their neighbours'.": "heaping" in names,
        f"Flexible curves were used to test for a {fits[0].kind.change} in {tested}.": tested,
        "The effect was estimated again without the observations nearest the cutoff (a donut), and "
        "its change was held against its standard error.": "donut" in names,
        "The p-values are not adjusted for the number of tests.": names,
    }
    return " ".join(sentence for sentence, holds in sentences.items() if holds)


def of_software(fits: Sequence[Result]) -> str:
    sampled = any(one.sampled is not None and one.kind.has_takeup for one in fits)
    packages = ("numpy", "scipy", "numba", *("pymc", "nutpie") * sampled)
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in packages)
    seeds = " and ".join(dict.fromkeys(str(one.settings.seed) for one in fits))
    return (
        f"This report was written by lotta-widgets {__version__}, which builds on {_LOTTA}, with "
        f"Python {platform.python_version()}, {versions}. The random seed was {seeds}."
    )
