"""Traits that hold no value of their own, and so cannot disagree with the analysis."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import traitlets

from lotta_widgets.widgets.state.showing import Showing

Value = TypeVar("Value")


class _Typed(traitlets.TraitType, Generic[Value]):  # type: ignore[type-arg]
    """Older releases of traitlets, such as Colab's, have no generic traits."""

    allow_none = True

    if TYPE_CHECKING:

        def __get__(self, obj: Any, cls: Any = None) -> Value: ...  # type: ignore[override]


class Shown(_Typed[Value]):
    """A read-only part of what is on show."""

    def __init__(self, read: Callable[[Showing], Any]) -> None:
        super().__init__(read(Showing()), read_only=True)
        self.read = read

    def get(self, obj: Any, cls: Any = None) -> Any:
        return self.read(obj._store.showing)

    def set(self, obj: Any, value: Any) -> None:
        """Only `hold_trait_notifications` calls this, with a value that it has just read."""


class Choice(_Typed[Value]):
    """A choice in the analysis. Assigning it takes a step, which is checked on any thread."""

    def get(self, obj: Any, cls: Any = None) -> Any:
        return obj._choice(self.name, obj._store.showing.analysis)

    def set(self, obj: Any, value: Any) -> None:
        if value is not self.get(obj):
            obj._choose(self.name, value)
