"""The flexible curves of take-up and outcome, at any scores."""

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.draws import Draws
from lotta_widgets.inference.flexible import cutoffs, sides
from lotta_widgets.inference.flexible.jump import Column, Jump, uniforms
from lotta_widgets.inference.flexible.layout import stretched
from lotta_widgets.model.design import Design
from lotta_widgets.model.families import BERNOULLI, FAMILIES


class FlexibleCurve:
    """The curve of the `treatment` or `outcome` column itself, with no covariate taken out."""

    def __init__(self, design: Design, draws: Draws, role: str, count: int) -> None:
        family = FAMILIES["binary"] if role == "treatment" else design.family
        column = Column.of(getattr(design.rows, role), binary=family.likelihood == BERNOULLI)
        self._design, self._bounds, self._fits = design, family.bounds, []
        for node in cutoffs.nodes(design, draws.posterior["cutoff"], draws.status):
            if share := round(count * node.members.size / draws.count):
                both = sides.around(design, node.cutoff)
                reaches = [side.layout.reach for side in both]
                self._fits.append((node.cutoff, reaches, Jump.of(both, column), uniforms(share, 3)))

    def __call__(self, scores: Floats) -> Floats:
        """About `count` draws at each score, in a column. A row is no smooth curve."""
        blocks = []
        for cutoff, reaches, jump, uniform in self._fits:
            block = np.empty((uniform.shape[1], scores.size))
            right = self._design.is_right(scores, cutoff)
            for side, own in enumerate([~right, right]):
                z = stretched(np.abs(scores[own] - cutoff), reaches[side])
                block[:, own] = jump.curve(side, z, uniform)
            blocks.append(block)
        return np.vstack(blocks).clip(*self._bounds)
