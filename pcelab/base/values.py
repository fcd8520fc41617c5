"""Array types, and values that cannot change once made."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
T = TypeVar("T")


def read_only(array: Any) -> Array:
    """A float copy that cannot be written to."""
    copy = np.array(array, dtype=float)
    copy.flags.writeable = False
    return copy


class Frozen:
    """Each attribute is set once, so that what is derived from it cannot go stale."""

    def __setattr__(self, name: str, value: object) -> None:
        if name in self.__dict__ or hasattr(type(self), name):
            raise AttributeError(f"{type(self).__name__}.{name} cannot change; make a new one.")
        super().__setattr__(name, value)

    def _replace(self: T, **changes: object) -> T:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, **changes)
        return twin


class Copied:
    """A dataclass field for a table, handed out as a copy so that the result stays as it is."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._slot = f"_stored_{name}"

    def __set__(self, instance: object, table: Any) -> None:
        instance.__dict__[self._slot] = table

    def __get__(self, instance: object, owner: type) -> Any:
        table = None if instance is None else instance.__dict__[self._slot]
        return None if table is None else table.copy()
