"""The rows of a fit."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lotta_widgets.common.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Sample:
    """Complete rows, sorted by score, with a column for each role.

    Attributes:
        key: Samples with one key hold the same values, and are equal.
        place: Each row's position in the user's table.
        cluster: The number of each row's cluster, from 0.
        event: If the outcome is a time, 1 where it ended and 0 where it was censored.
        site: Where sites are stacked, the number of each row's. Each has a fixed effect.
        above: If their cutoffs were estimated, the probability that the row lies above its own.
        adjust: A column for each covariate that is adjusted for.
    """

    key: bytes
    place: Ints
    score: Floats
    treatment: Floats | None = None
    outcome: Floats | None = None
    cluster: Floats | None = None
    weights: Floats | None = None
    event: Floats | None = None
    site: Floats | None = None
    above: Floats | None = None
    adjust: Floats | None = None

    def __post_init__(self) -> None:
        for values in vars(self).values():
            if isinstance(values, np.ndarray):  # or the key could outlive them
                values.flags.writeable = False

    @classmethod
    def of(cls, columns: Mapping[str, Floats], adjust: Sequence[Floats] = ()) -> "Sample":
        """The rows that have every value, in an order that the table's cannot change."""
        place = np.flatnonzero(~np.any([*map(np.isnan, [*columns.values(), *adjust])], axis=0))
        order = np.argsort(columns["score"][place])
        if (np.diff(columns["score"][place[order]]) == 0).any():
            # The treatment sorts last, so that recoding it cannot reorder a sum of outcomes.
            roles = sorted(columns, key=lambda role: (role == "score", role != "treatment"))
            order = np.lexsort([v[place] for v in (*adjust, *(columns[role] for role in roles))])
        place = place[order]
        kept = {role: values[place] for role, values in columns.items()}
        if "cluster" in kept:
            kept["cluster"] = np.unique(kept["cluster"], return_inverse=True)[1].astype(float)
        if adjust:
            kept["adjust"] = np.array(
                [values[place] for values in adjust]
            ).T  # quick to read by column
        digest = hashlib.sha256(" ".join(kept).encode())
        for values in kept.values():
            digest.update(values.T.data)
        return cls(digest.digest(), place, **kept)

    def where(self, mask: Bools) -> "Sample":
        """The rows that the mask keeps."""
        if mask.all():
            return self
        kept = {name: v[mask] for name, v in vars(self).items() if isinstance(v, np.ndarray)}
        key = hashlib.sha256(self.key + np.packbits(mask).tobytes()).digest()
        return replace(self, key=key, **kept)

    def __iter__(self) -> Iterator[Floats | None]:
        return iter((self.score, self.treatment, self.outcome))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sample) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


#: The single columns that a model can use, and that an option of `Study` names.
ROLES = ("score", "treatment", "outcome", "cluster", "weights", "event")
#: Those that stacking adds.
STACKED = ("site", "above")
#: Those that the paper's model uses.
MODELLED = ROLES[:3]


def within(score: Floats, ends: tuple[float, float]) -> Bools:
    """The mask of the scores from one end to the other, both included."""
    return (ends[0] <= score) & (score <= ends[1])
