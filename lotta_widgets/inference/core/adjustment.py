"""Takes covariates and fixed effects out of a column, by least squares near the cutoff.

The regression is of the column on the covariates, on a dummy for each category, and on a line
in each short stretch of the score, which stands for the curve. Its weights k fall away from the
cutoff. They leave out the sampling weights: a heavy row would have its own noise taken for its
category's effect, and so lose its say. The slopes are common to both sides, as Calonico,
Cattaneo, Farrell and Titiunik (2019) advise.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.core.layout import Layout
from lotta_widgets.inference.core.noise import kernel_width

_UNITS_PER_TERM, _UNITS_PER_STRETCH = 20, 20
# Far rows keep this weight, so that a category with no near row still has an effect.
_FAR = 1e-3
# These keep a term near 0 where it hardly varies at a given score.
_SLOPE_RIDGE, _CATEGORY_RIDGE = 1e-4, 1e-6
# The most of the noise that the slopes may use up, and that all terms together may.
_MOST_BY_SLOPES, _MOST_IN_ALL = 0.5, 0.95
_LEAST_KEPT = 1e-3
# Beside the column with most categories, whose number costs nothing, the rest cost their cube.
_MOST_CROSSED = 10_000


@dataclass(frozen=True, eq=False)
class Adjustment:
    """The regression, factorised once for any column.

    Attributes:
        kernel: (n,) The weights k.
        absorbed: (n, categories) The dummies of the column with most categories, if any. Their
            block of the normal equations is diagonal, so it is eliminated first.
        terms: (n, t) The stretches' levels and slopes, and then the other columns' dummies.
        curve_terms: How many of those are the stretches'.
        covariates: (n, p) Standardised.
        diagonal: (categories,) The absorbed block.
        crossed: (categories, t) The block between the absorbed dummies and `terms`.
        crossed_covariates: (categories, p) Likewise.
        factor: The Cholesky factor of what is left, which is (t + p, t + p).
        kept: (n,) The share of each row's noise that stays in its residual.
        kept_by_cluster: (n,) The same in a cluster's sum, which loses none to its own categories.
    """

    kernel: Floats
    absorbed: sparse.csr_array
    terms: sparse.csr_array
    curve_terms: int
    covariates: Floats
    diagonal: Floats
    crossed: sparse.csr_array
    crossed_covariates: Floats
    factor: tuple[Floats, bool]
    kept: Floats
    kept_by_cluster: Floats

    @classmethod
    def of(
        cls,
        layouts: Sequence[Layout],
        covariates: Floats,
        categories: Sequence[Ints],
        nested: Sequence[bool],
    ) -> "Adjustment":
        """`covariates` is (n, p). Each of `categories` is (n,), numbered from 0 without a gap.

        `nested` says of each whether all its categories lie within single clusters.

        Raises:
            LottaError: If the rows cannot carry so many terms.
        """
        size, slopes = covariates.shape
        counts = [int(one.max()) + 1 for one in categories]
        kernel, unit, curve = _along_score(layouts, slopes + sum(counts) - len(counts))
        kept, kept_by_cluster = _kept_noise(kernel, unit, slopes, categories, nested)
        dummies = sorted(map(_dummies, categories), key=lambda one: one.shape[1])
        absorbed = dummies.pop() if dummies else sparse.csr_array((size, 0))
        if (others := sum(counts) - absorbed.shape[1]) > _MOST_CROSSED:
            raise LottaError(
                f"Beside the column with most categories, the others have {others:,}, and "
                f"{_MOST_CROSSED:,} can be adjusted for. Leave one out, or join categories."
            )
        terms = sparse.csr_array(sparse.hstack([curve, *dummies]))
        covariates = np.subtract(covariates, covariates.mean(axis=0), order="C")
        spread = np.sqrt(np.einsum("ij,ij->j", covariates, covariates) / size)
        covariates /= np.where(spread > 0, spread, 1)

        weighted = sparse.csr_array(terms.multiply(kernel[:, None]))
        rooted = covariates * np.sqrt(kernel)[:, None]
        diagonal = np.asarray(absorbed.T @ kernel) * (1 + _CATEGORY_RIDGE)
        crossed = sparse.csr_array(absorbed.T @ weighted)
        crossed_covariates = absorbed.T.multiply(kernel) @ covariates
        scaled = sparse.csr_array(crossed.multiply(1 / diagonal[:, None]))
        own = terms.T @ weighted
        corner = weighted.T @ covariates - scaled.T @ crossed_covariates
        of_covariates = rooted.T @ rooted - crossed_covariates.T / diagonal @ crossed_covariates
        gram = np.block([[(own - scaled.T @ crossed).toarray(), corner], [corner.T, of_covariates]])
        ridge = _CATEGORY_RIDGE * own.diagonal() * (np.arange(terms.shape[1]) >= curve.shape[1])
        gram[np.diag_indices_from(gram)] += np.append(ridge, [_SLOPE_RIDGE * kernel.sum()] * slopes)
        return cls(
            kernel=kernel,
            absorbed=absorbed,
            terms=terms,
            curve_terms=curve.shape[1],
            covariates=covariates,
            diagonal=diagonal,
            crossed=crossed,
            crossed_covariates=crossed_covariates,
            factor=linalg.cho_factor(gram, overwrite_a=True),
            kept=kept,
            kept_by_cluster=kept_by_cluster,
        )

    @property
    def inflation(self) -> float:
        """The variance of a bin's adjusted mean, over what its residuals show.

        They keep a share d of the noise, and the mean rests on that share of its rows: 1 / d².
        """
        return float(np.average(self.kept, weights=self.kernel) ** -2)

    def taken_from(self, values: Floats) -> Floats:
        """(n,) y − Z γ, where Z holds the covariates and dummies, and γ = G⁻¹ Z̃ᵀ K y."""
        weighted = self.kernel * (values - values.mean())
        effects, coefficients, slopes = self._solve(weighted, with_curve=True)
        coefficients[: self.curve_terms] = 0
        return values - self._predict(effects, coefficients, slopes)

    def balanced(self, coefficients: Floats) -> Floats:
        """(n,) ℓ − K Z̃ G⁻¹ Zᵀ ℓ, which does to a column what ℓ does to it once it is adjusted."""
        solved = self._solve(coefficients, with_curve=False)
        return coefficients - self.kernel * self._predict(*solved)

    def _solve(self, rows: Floats, *, with_curve: bool) -> tuple[Floats, Floats, Floats]:
        """The normal equations, for the right-hand side that these rows sum to."""
        means, by_term = self.absorbed.T @ rows / self.diagonal, self.terms.T @ rows
        by_term[: self.curve_terms] *= with_curve
        reduced = np.append(
            by_term - self.crossed.T @ means,
            rows @ self.covariates - means @ self.crossed_covariates,
        )
        coefficients, slopes = np.split(linalg.cho_solve(self.factor, reduced), [by_term.size])
        others = self.crossed @ coefficients + self.crossed_covariates @ slopes
        return means - others / self.diagonal, coefficients, slopes

    def _predict(self, effects: Floats, coefficients: Floats, slopes: Floats) -> Floats:
        found = self.absorbed @ effects + self.terms @ coefficients + self.covariates @ slopes
        return np.asarray(found)


def _dummies(category: Ints) -> sparse.csr_array:
    return sparse.csr_array((np.ones(category.size), (np.arange(category.size), category)))


def _along_score(layouts: Sequence[Layout], terms: int) -> tuple[Floats, Ints, sparse.csr_array]:
    """Each row's kernel weight and unit, and the design matrix of the stretches' lines."""
    size = sum(layout.rows.size for layout in layouts)
    (kernel, z), (unit, stretch) = np.empty((2, size)), np.empty((2, size), dtype=int)
    units_before = stretches_before = 0
    for layout in layouts:
        first, count = np.minimum.reduceat(layout.unit, layout.starts), layout.unit.max() + 1
        middle = (first + np.append(first[1:], count)) / 2
        width = max(kernel_width(count), _UNITS_PER_TERM * (terms + 1))
        # A stretch is whole bins. The last takes in what would be too short for one of its own.
        parts = np.minimum(first, max(count - _UNITS_PER_STRETCH, 0)) // _UNITS_PER_STRETCH
        of_bin = np.unique(parts, return_inverse=True)[1]
        kernel[layout.rows] = layout.by_row(np.exp(-0.5 * (middle / width) ** 2) + _FAR)
        stretch[layout.rows] = stretches_before + layout.by_row(of_bin)
        unit[layout.rows], z[layout.rows] = units_before + layout.unit, layout.z
        units_before, stretches_before = count, of_bin[-1] + 1
    levels = _dummies(stretch)
    offset = z - (levels.T @ z / levels.sum(axis=0))[stretch]
    spread = np.sqrt(levels.T @ offset**2 / levels.sum(axis=0))
    sloped = np.flatnonzero(spread > 1e-9)  # a stretch may hold one score
    lines = sparse.csc_array(levels.multiply(offset[:, None]))[:, sloped] / spread[sloped]
    return kernel, unit, sparse.csr_array(sparse.hstack([levels, lines]))


def _kept_noise(
    kernel: Floats, unit: Ints, slopes: int, categories: Sequence[Ints], nested: Sequence[bool]
) -> tuple[Floats, Floats]:
    """1 − 2 h + Σ H² for each row, as if the slopes and each column of categories acted alone.

    H is the hat matrix and h its diagonal. Leverage is counted by unit, since a covariate may be
    one of whole clusters.
    """
    of_unit = np.bincount(unit, kernel) / kernel.sum()
    if (used := slopes * (of_unit @ of_unit)) > _MOST_BY_SLOPES:
        raise LottaError(
            f"There are too few independent rows or clusters near the cutoff for {slopes} "
            "slopes, one for each covariate that is a number. Adjust for fewer."
        )
    kept = np.tile((1 - 2 * slopes * of_unit[unit] + used).clip(1 - _MOST_IN_ALL, 1), (2, 1))
    for category, within_clusters in zip(categories, nested, strict=True):
        _, first, part = np.unique(
            category * (unit.max() + 1) + unit, return_index=True, return_inverse=True
        )
        leverage = np.bincount(part, kernel) / np.bincount(category, kernel)[category[first]]
        left = 1 - 2 * leverage[part] + np.bincount(category[first], leverage**2)[category]
        kept[: 1 if within_clusters else 2] *= left.clip(0)
    if np.average(kept[0], weights=kernel) < 1 - _MOST_IN_ALL:
        raise LottaError(
            "Nearly every row or cluster has a category of its own, so none is left to compare it "
            "with. Join categories, or leave that column out of `adjust`."
        )
    return kept[0], kept[1].clip(_LEAST_KEPT)  # a row that is alone has no residual to scale up
