"""The ways from rows and settings to draws. A new one is a module and an entry here."""

from lotta_widgets.inference.estimators.base import ESTIMATORS, Estimator, register
from lotta_widgets.inference.estimators.flexible import Flexible
from lotta_widgets.inference.estimators.parametric import Parametric

__all__ = ["ESTIMATORS", "PARAMETRIC", "ROBUST", "Estimator", "register"]

PARAMETRIC = register(Parametric())
ROBUST = register(Flexible())
