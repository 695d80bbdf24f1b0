"""The flexible curves of take-up and outcome, at any scores."""

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.core.jump import uniforms
from lotta_widgets.inference.draws import Draws
from lotta_widgets.inference.flexible import cutoffs, sides
from lotta_widgets.model.design import Design


class FlexibleCurve:
    """The curve of the `treatment` or `outcome` column itself, with no covariate taken out."""

    def __init__(self, design: Design, draws: Draws, role: str, count: int) -> None:
        self._bounds = (0, 1) if role == "treatment" else design.family.bounds
        self._design, self._fits = design, []
        for node in cutoffs.nodes(design, draws.posterior["cutoff"], draws.status):
            if share := round(count * node.members.size / draws.count):
                jump = sides.around(design, node.cutoff).jump(getattr(design.rows, role))
                self._fits.append((node.cutoff, jump, uniforms(share, 3, 0.5 / share)))

    def __call__(self, scores: Floats) -> Floats:
        """About `count` draws at each score, in a column. A row is no smooth curve."""
        blocks = []
        for cutoff, jump, uniform in self._fits:
            block = np.empty((uniform.shape[1], scores.size))
            right = self._design.is_right(scores, cutoff)
            for side, own in enumerate([~right, right]):
                block[:, own] = jump.curve(side, np.abs(scores[own] - cutoff), uniform)
            blocks.append(block)
        return np.vstack(blocks).clip(*self._bounds)
