"""Where the cutoffs of a study's groups lie: as a search found them, or as they were given."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Bools, Floats
from lotta_widgets.data.roles.groups import Label

#: From this many groups on, a study is taken for a register.
MANY = 20
#: A site that has a rule with this probability is counted as having one.
LIKELY = 0.5
# The odds that any site has a rule must reach this, before an effect is estimated.
_LEAST_ODDS = 20


class Search(NamedTuple):
    """What `find_cutoffs` was asked, in numbers. Ends that were left open are infinite."""

    cutoff: tuple[float, float]
    trim: tuple[float, float]
    seed: int


class BySite(NamedTuple):
    """Each part is (groups,), with NaN for a site that was not used.

    Attributes:
        probability: That of a rule. The parts after it are given that there is one.
        compliance: The jump in take-up.
        second: The likeliest place of a second step, and `second_probability` that of any.
    """

    rows: Floats
    probability: Floats
    cutoff: Floats
    hdi_low: Floats
    hdi_high: Floats
    compliance: Floats
    second: Floats
    second_probability: Floats

    @classmethod
    def blank(cls, count: int) -> "BySite":
        return cls._make(np.full((len(cls._fields), count), np.nan))


class ByRow(NamedTuple):
    """Each part has a value for every row of the table, or NaN. None owes anything to that row.

    Attributes:
        certainty: From 0 to 1: how sure it is that a rule lies at `cutoff`, or near it.
        above: The probability that the row lies above its site's true cutoff.
    """

    cutoff: Floats
    certainty: Floats
    above: Floats

    @classmethod
    def blank(cls, count: int) -> "ByRow":
        return cls._make(np.full((len(cls._fields), count), np.nan))


@dataclass(frozen=True, eq=False)
class Sites:
    """The cutoffs of one study's groups.

    Attributes:
        refusals: Why a site was not used, by its label.
        treated: Whether treatment is given `"above"` or `"below"` the cutoffs.
        search: None if the cutoffs were given.
        log_odds: That any site has a rule.
        progress: The share of a search that is done. Below 1, all of this is a preview.
    """

    by_site: BySite
    by_row: ByRow
    refusals: Mapping[Label, str]
    treated: str
    search: Search | None = None
    log_odds: float = np.inf
    progress: float = 1.0

    @property
    def is_finished(self) -> bool:
        return self.progress == 1

    @property
    def has_rules(self) -> bool:
        return bool(self.log_odds > np.log(_LEAST_ODDS))

    @property
    def likely(self) -> Bools:
        return np.asarray(self.by_site.probability > LIKELY)
