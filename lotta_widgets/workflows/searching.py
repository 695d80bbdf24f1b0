"""Search every group of a study for a cutoff, in rounds that any executor can share out."""

import secrets
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Ints
from lotta_widgets.common.words import counted, listing
from lotta_widgets.data import Study
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.data.sample import within
from lotta_widgets.data.sites import ByRow, BySite, Search, Sites
from lotta_widgets.data.stacking import inner_clusters
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.sites import rounds
from lotta_widgets.inference.sites.bins import Scope, Site, Warp, spread
from lotta_widgets.inference.sites.posterior import Findings, Start
from lotta_widgets.inference.sites.prior import Lesson, Prior, log_odds_of_rules
from lotta_widgets.model import feasible, registers
from lotta_widgets.model.settings import Settings
from lotta_widgets.workflows import executors

_LEAST_ROWS, _LEAST_SCORES = 12, 4
# With no more clusters than this in a site, each is a fold by itself.
_FOLDS = 20


def asked(study: Study, settings: Settings) -> Search:
    """Refuses a study or a cutoff that no search can serve."""
    seed = secrets.randbelow(2**31) if settings.seed is None else settings.seed
    cutoff = registers.interval(study, settings.cutoff)
    return Search(cutoff, feasible.trim_ends(study.axis, settings.trim), seed)


def stream(study: Study, search: Search, executor: Any = None) -> Generator[Sites, None, None]:
    """Yield a preview as each batch of sites comes in, and last the answer."""
    plan = _Plan.of(study, search)
    batches, table = rounds.batches(plan.sites), plan.by_site
    starts, prior = [Start([plan.sites[one] for one in batch]) for batch in batches], Prior()
    steps, done = (rounds.ROUNDS + 1) * len(batches), 0
    for work in *[rounds.learn] * rounds.ROUNDS, rounds.conclude:
        answers: list[Any] = [None] * len(batches)
        task: Callable[[Start], Any] = partial(work, plan.scope, prior)
        with closing(executors.results(task, starts, executor)) as arrivals:
            for place, answer in arrivals:
                answers[place], table = answer, plan.filled(table, batches[place], answer.findings)
                yield plan.preview(table, done / steps)
                done += 1
        if work is rounds.learn:
            prior = prior.taught(Lesson.of_all([one.lesson for one in answers]))
            starts = [one.start for one in answers]
    yield plan.finished(table, batches, answers)


@dataclass(frozen=True, eq=False)
class _Plan:
    """The sites that can be searched.

    Attributes:
        places: Of each site among the study's groups.
        rows: Each site's rows in the table, in its own order.
        by_site: Nothing yet but each group's rows.
    """

    study: Study
    search: Search
    scope: Scope
    sites: list[Site]
    places: Ints
    rows: list[Ints]
    refusals: dict[Label, str]
    by_site: BySite

    @classmethod
    def of(cls, study: Study, search: Search) -> "_Plan":
        record, group = study.record, study.record.group_places
        score, treatment = record.columns[study.score], record.columns[str(study.treatment)]
        kept = np.flatnonzero(within(score, search.trim) & ~np.isnan(treatment) & (group >= 0))
        kept = kept[np.lexsort([score[kept], group[kept]])]
        counts = np.bincount(group[kept], minlength=len(study.groups))
        members = dict(enumerate(np.split(kept, counts.cumsum()[:-1])))
        why = {place: _refusal(score[rows], treatment[rows]) for place, rows in members.items()}
        usable = [score[rows] for place, rows in members.items() if not why[place]]
        warp, below = Warp.of(usable) if usable else Warp(), study.treated == "below"
        typical = float(np.median([spread(warp(one)) for one in usable] or 1))
        scope = Scope(study.axis, study.ties == "below", below, search.cutoff, warp, typical)

        clusters, rng = inner_clusters(record), np.random.default_rng(search.seed)
        sites = {}
        for place, rows in ((place, rows) for place, rows in members.items() if not why[place]):
            fold = None if clusters is None else _folds(clusters[rows], rng)
            site = Site.of(score[rows], treatment[rows], fold, scope)
            if within(site.edges, search.cutoff).any():
                sites[place] = site
            else:
                scores = feasible.span(study.axis, *score[rows[[0, -1]]])
                why[place] = f"Its scores, {scores}, leave too few on one side of every cutoff."
        refusals = {study.groups[place]: said for place, said in why.items() if said}
        if not sites:
            label, said = next(iter(refusals.items()))
            raise LottaError(
                f"No {study.group} can be searched. In {listing([label])}: {said} Check the "
                "columns, and widen any trim or cutoff interval."
            )
        if "treated" not in record.origin.options and rounds.is_reversed([*sites.values()], scope):
            scope = scope._replace(treated_below=not below)
        by_site = BySite.blank(counts.size)._replace(rows=counts.astype(float))
        uniform = [
            rows.size >= _LEAST_ROWS and np.ptp(treatment[rows]) == 0 for rows in members.values()
        ]
        by_site.probability[uniform] = 0
        own = [*sites.values()], np.array([*sites]), [members[place] for place in sites]
        return cls(study, search, scope, *own, refusals, by_site)

    def filled(self, table: BySite, batch: Ints, findings: Findings) -> BySite:
        columns = np.array(table)
        columns[1 : 1 + len(findings), self.places[batch]] = findings
        return BySite._make(columns)

    def preview(self, table: BySite, progress: float) -> Sites:
        return self._sites(table, ByRow.blank(0), np.nan, progress)

    def finished(
        self, table: BySite, batches: Sequence[Ints], answers: Sequence[rounds.Concluded]
    ) -> Sites:
        record, order = self.study.record, np.concatenate(batches)
        columns, whole = np.array(table), np.full((3, len(self.study.groups) + 1), np.nan)
        columns[-2:, self.places[order]] = np.hstack([one.second_steps for one in answers])
        whole[:2, self.places[order]] = np.hstack([one.as_a_whole for one in answers])
        by_row = whole[:, record.group_places]
        score = record.columns[self.study.score]
        by_row[2], by_row[:, ~within(score, self.search.trim)] = score >= by_row[0], np.nan
        rows = np.concatenate([self.rows[one] for one in order])
        by_row[:, rows] = np.hstack([site for one in answers for site in one.held_out])
        odds = log_odds_of_rules(np.vstack([one.by_kind for one in answers]))
        # So far, each site's probability took for granted that some have a rule.
        columns[1] *= special.expit(odds)
        return self._sites(BySite._make(columns), ByRow._make(by_row), odds, 1.0)

    def _sites(self, table: BySite, by_row: ByRow, log_odds: float, progress: float) -> Sites:
        treated = "below" if self.scope.treated_below else "above"
        return Sites(table, by_row, self.refusals, treated, self.search, log_odds, progress)


def _refusal(score: Any, treatment: Any) -> str:
    if score.size < _LEAST_ROWS:
        return f"It has {counted(score.size, 'observation')}, and needs {_LEAST_ROWS}."
    if (distinct := int(np.count_nonzero(np.diff(score))) + 1) < _LEAST_SCORES:
        return f"It has {counted(distinct, 'distinct score')}, and needs {_LEAST_SCORES}."
    if np.ptp(treatment) == 0:
        return f"{'Everybody' if treatment[0] else 'Nobody'} in it was treated, so it has no rule."
    return ""


def _folds(cluster: Any, rng: np.random.Generator) -> Ints:
    """Of whole clusters, whose treatments may tell of each other."""
    labels, member = np.unique(cluster, return_inverse=True)
    return np.asarray(rng.permutation(labels.size)[member] % _FOLDS)
