"""A study with the cutoffs of its groups."""

from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Bools, Ints
from lotta_widgets.data import Study
from lotta_widgets.data.sites import Sites
from lotta_widgets.data.study import from_record

# The odds of a second step that count: at least the first, and more among many sites.
_LEAST_ODDS, _ODDS_PER_SITE = 1, 0.02


class Register(NamedTuple):
    """The value behind `Cutoffs`."""

    study: Study
    sites: Sites

    @classmethod
    def behind(cls, stacked: Study) -> "Register | None":
        """That which a study was stacked from, if it was."""
        stack = stacked.record.stack
        return None if stack is None else cls(from_record(stack.source), stack.sites)

    @property
    def order(self) -> Ints:
        """The groups' places: those likely to have a rule by their cutoff, and then the rest."""
        table, likely = self.sites.by_site, self.sites.likely
        return np.lexsort([-table.probability, np.where(likely, table.cutoff, 0), ~likely])

    @property
    def with_two_rules(self) -> Bools:
        odds = max(_LEAST_ODDS, _ODDS_PER_SITE * len(self.study.groups))
        return self.sites.by_site.second_probability > odds / (1 + odds)

    def place(self, score: float, site: int | None = None) -> str:
        """A cutoff in words, with the digits that its site's interval supports, or most do."""
        table = self.sites.by_site
        widths = (table.hdi_high - table.hdi_low)[self.sites.likely if site is None else [site]]
        return self.study.axis.format(score, float(np.median(widths)) if widths.size else None)
