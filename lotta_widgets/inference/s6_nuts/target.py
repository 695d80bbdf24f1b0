"""The PyMC model: the mixture's density as one operation, with its gradient."""

from typing import Any

import numba
import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.gradient import grad_undefined
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.link.numba.dispatch import numba_funcify

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.compiled.jit import external, helper
from lotta_widgets.inference.s4_variational.gaussian import COMPONENT
from lotta_widgets.inference.s4_variational.takeup import DIMENSION
from lotta_widgets.inference.s5_mixture import mixture
from lotta_widgets.inference.s5_mixture.mixture import Mixture
from lotta_widgets.model.design import Limits

VARIABLE = "standard"
_DATA = "packed"
_VECTOR = numba.types.CPointer(numba.float64)
_HEADER_SIZE = 11
_COMPONENT_SIZE = COMPONENT.itemsize // 8


def as_data(target: Mixture) -> dict[str, Floats]:
    """The mixture as one vector, since each data container adds to the time to compile."""
    header = [*target.limits, target.eta, target.components.size, *target.bins.shape]
    return {_DATA: np.concatenate([header, target.components.view(float), target.bins.ravel()])}


def build() -> pm.Model:
    """The one model. Every study and setting reaches it as data."""
    placeholder = Mixture(np.zeros(2, COMPONENT), np.zeros((2, 2, 4, 2)), Limits(0, 0, 1, 1, 0), 0)
    with pm.Model() as model:
        packed = pm.Data(_DATA, as_data(placeholder)[_DATA])
        standard = pm.Flat(VARIABLE, shape=DIMENSION)
        pm.Potential("mixture", MixtureDensity()(standard, packed)[0])
    return model


class MixtureDensity(Op):  # type: ignore[misc]
    """Returns the log density and its gradient, so that one pass gives both."""

    __props__ = ()

    def make_node(self, *inputs: Any) -> Apply:
        return Apply(
            self, [pt.as_tensor(value) for value in inputs], [pt.dscalar(), inputs[0].type()]
        )

    def perform(self, node: Apply, inputs: list[Floats], outputs: list[list[Any]]) -> None:
        outputs[0][0], outputs[1][0] = _evaluate(*map(np.ascontiguousarray, inputs))

    def pullback(self, inputs: list[Any], outputs: list[Any], cotangents: list[Any]) -> list[Any]:
        return [cotangents[0] * outputs[1], grad_undefined(self, 1, inputs[1])]

    if not hasattr(Op, "pullback"):  # its name before PyTensor 3
        L_op = pullback


@helper
def _unpack(packed: Floats) -> Mixture:
    header, arrays = packed[:_HEADER_SIZE], packed[_HEADER_SIZE:]
    lowest, inner_low, inner_high, highest, width, eta, count, cutoffs, sides, fields, bins = header
    split = int(count) * _COMPONENT_SIZE
    return Mixture(
        arrays[:split].view(COMPONENT),
        arrays[split:].reshape((int(cutoffs), int(sides), int(fields), int(bins))),
        Limits(lowest, inner_low, inner_high, highest, width),
        eta,
    )


@external(numba.float64(_VECTOR, _VECTOR, numba.intp, _VECTOR))
def _log_density(standard: Any, packed: Any, size: int, gradient: Any) -> float:
    whole, out = _unpack(numba.carray(packed, size)), numba.carray(gradient, DIMENSION)
    return mixture.log_density(numba.carray(standard, DIMENSION), whole, out)


@numba.njit  # type: ignore[untyped-decorator]
def _evaluate(standard: Floats, packed: Floats) -> tuple[Floats, Floats]:
    assert standard.strides[0] == packed.strides[0] == 8
    density, gradient = np.empty(()), np.empty(DIMENSION)
    density[()] = _log_density(standard.ctypes, packed.ctypes, packed.size, gradient.ctypes)
    return density, gradient


@numba_funcify.register(MixtureDensity)  # type: ignore[untyped-decorator]
def _(op: MixtureDensity, **_: Any) -> Any:
    return _evaluate
