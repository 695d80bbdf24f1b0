"""A register in plain words: its cutoffs, and whose effect its stacked fit gives."""

import numpy as np

from lotta_widgets.common.words import counted
from lotta_widgets.data import Study
from lotta_widgets.data.stacking import inner_clusters
from lotta_widgets.model import feasible, registers
from lotta_widgets.model.estimands import EFFECT
from lotta_widgets.model.settings import Settings
from lotta_widgets.model.terms import Terms
from lotta_widgets.results.register import Register

_MOST_COMMON, _LEAST_SHARING = 4, 3


def cutoffs(register: Register) -> str:
    """How many sites have a rule, and where those lie."""
    study, sites = register
    if not sites.has_rules:
        return registers.no_rules(study, sites)
    if not (places := sites.by_site.cutoff[sites.likely]).size:
        return f"Some groups of {study.called.group} have a rule, but the data cannot tell which."
    verb = "has" if places.size == 1 else "have"
    what = f"probably {verb} a rule" if sites.search else f"{verb} a known cutoff"
    ends = " to ".join(dict.fromkeys(register.place(end) for end in (places.min(), places.max())))
    values, sharing = np.unique(places, return_counts=True)
    common = np.sort(np.argsort(-sharing, kind="stable")[:_MOST_COMMON])
    common = common[sharing[common] >= _LEAST_SHARING]
    usual = ", ".join(f"{register.place(values[one])} ({sharing[one]:,})" for one in common)
    mostly = f", mostly {usual}" * bool(values.size > 1 and 2 * sharing[common].sum() > places.size)
    return (
        f"Of the {len(study.groups):,} groups of {study.called.group}, {places.size:,} {what}, "
        f"with treatment {sites.treated} {'a cutoff' if sites.search else 'it'}. "
        f"The cutoffs lie at {study.called.score} {ends}{mostly}."
    )


def subject(study: Study, used: Settings) -> str:
    """What a register is asked, as a heading."""
    if study.outcome is None:
        return f"{where_takeup_jumps(study)}, by {study.called.group}"
    terms = Terms.of(study, used)
    return (
        f"{EFFECT.describe(terms)}, for {terms.kind.population} of their own {study.called.group}"
    )


def where_takeup_jumps(study: Study) -> str:
    return f"Where take-up of {study.called.treatment} jumps along {study.called.score}"


def whose(stacked: Study, *, briefly: bool = False) -> str:
    """Which sites the one effect speaks for, and how much each counts."""
    register = Register.behind(stacked)
    assert register is not None
    study, sites = register
    count = f"{np.count_nonzero(sites.likely):,} of {len(study.groups):,}"
    if sites.search is None:
        return (
            f"It averages the groups of {study.called.group} whose cutoff was given ({count}), "
            "each by how many such people it has."
        )
    said = f"It averages the groups of {study.called.group} that have a rule (probably {count}), "
    if briefly:
        return f"{said}with more weight on large jumps."
    return (
        f"{said}and says nothing of the others. Each counts by how many such people it has and by "
        "how sure its cutoff is, which favours large jumps."
    )


def settings(register: Register, trim: tuple[float, float] | None = None) -> str:
    """What was asked, in a line. `trim` is a fit's, which comes on top of the search's."""
    study, sites = register
    if sites.search is None:
        said = f"known cutoffs by {study.called.group}"
    else:
        where = _span(study, sites.search.cutoff)
        said = f"cutoffs by {study.called.group}, sought {f'at {where}' if where else 'anywhere'}"
    lows, highs = zip(
        trim or (-np.inf, np.inf), *[sites.search.trim] if sites.search else [], strict=True
    )
    kept = _span(study, (max(lows), min(highs)))
    return f"{said}; {f'trim {kept}' if kept else 'no trim'}"


def methods(stacked: Study) -> str:
    """How the sites were stacked, for a reader."""
    register, stack = Register.behind(stacked), stacked.record.stack
    assert register is not None
    assert stack is not None
    study, sites = register
    searched = sites.search is not None
    left_out = "own" if inner_clusters(study.record) is None else "cluster's"
    sentences = {
        f"The sites are the groups of {study.called.group} "
        f"({settings(register, stack.trim)}).": True,
        "Each site's take-up was modelled as a smooth curve and, with some probability, a steep "
        "rise or a rule, which treats a share of the rest past a cutoff. The priors on the curve, "
        "on having a rule, on its share and on its place were estimated from all sites (empirical "
        "Bayes), and the curves were integrated out by Laplace's method. The outcome played no "
        "part in this.": searched,
        cutoffs(register): True,
        f"{counted(len(sites.refusals), 'site')} could not be used.": sites.refusals,
        f"Cutoffs were cross-fitted: each observation's was estimated without its {left_out} "
        "treatment, and it was weighted by the square of that cutoff's certainty. Both jumps were "
        "corrected for the doubt about which side an observation is on.": searched,
        "Observations were stacked by their distance to their cutoff, with a fixed effect for "
        "each site.": True,
    }
    return " ".join(sentence for sentence, holds in sentences.items() if holds)


def _span(study: Study, ends: tuple[float, float]) -> str:
    return feasible.span(study.axis, *ends) if np.isfinite(ends[0]) else ""
