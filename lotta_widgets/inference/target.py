"""Stage 6's PyMC model: the mixture's density as one operation, with its gradient."""

from typing import Any

import numba
import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.gradient import grad_undefined
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.link.numba.dispatch import numba_funcify

from lotta_widgets.inference import mixture
from lotta_widgets.inference.jit import kernel
from lotta_widgets.inference.mixture import Mixture
from lotta_widgets.inference.treatment import DIMENSION
from lotta_widgets.inference.whitening import COMPONENT
from lotta_widgets.model.arrays import Floats
from lotta_widgets.model.design import Limits

VARIABLE = "standard"


def as_data(target: Mixture) -> dict[str, Floats]:
    """The mixture as the plain arrays that the model's data containers take."""
    return {
        "components": target.components.view(float),
        "bins": target.bins,
        "constants": np.array([*target.limits, target.eta], dtype=float),
    }


def build() -> pm.Model:
    """The one model. Every study and setting reaches it as data."""
    placeholder = Mixture(np.zeros(2, COMPONENT), np.zeros((2, 2, 4, 2)), Limits(0, 0, 1, 1, 0), 0)
    with pm.Model() as model:
        data = [pm.Data(name, array) for name, array in as_data(placeholder).items()]
        standard = pm.Flat(VARIABLE, shape=DIMENSION)
        pm.Potential("mixture", MixtureDensity()(standard, *data)[0])
    return model


class MixtureDensity(Op):  # type: ignore[misc]
    """Returns the log density followed by its gradient, so that one pass gives both."""

    __props__ = ()

    def make_node(self, *inputs: Any) -> Apply:
        return Apply(self, [pt.as_tensor(value) for value in inputs], [pt.dvector()])

    def perform(self, node: Apply, inputs: list[Floats], outputs: list[list[Any]]) -> None:
        outputs[0][0] = _evaluate(*inputs)

    def pullback(self, inputs: list[Any], outputs: list[Any], cotangents: list[Any]) -> list[Any]:
        fixed = [grad_undefined(self, place, inputs[place]) for place in range(1, len(inputs))]
        return [cotangents[0][0] * outputs[0][1:], *fixed]

    if not hasattr(Op, "pullback"):  # its name before PyTensor 3
        L_op = pullback


@kernel
def _fill(
    standard: Floats, components: Floats, bins: Floats, constants: Floats, out: Floats
) -> None:
    lowest, inner_low, inner_high, highest, min_width, eta = constants
    limits = Limits(lowest, inner_low, inner_high, highest, min_width)
    whole = Mixture(components.view(COMPONENT), bins, limits, eta)
    out[0] = mixture.log_density(standard, whole, out[1:])


@numba.njit  # type: ignore[untyped-decorator]
def _evaluate(standard: Floats, components: Floats, bins: Floats, constants: Floats) -> Floats:
    out, dense = np.empty(1 + DIMENSION), np.ascontiguousarray
    _fill(dense(standard), dense(components), dense(bins), dense(constants), out)
    return out


@numba_funcify.register(MixtureDensity)  # type: ignore[untyped-decorator]
def _(op: MixtureDensity, **_: Any) -> Any:
    return _evaluate
