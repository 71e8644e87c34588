"""The user's functions, as the engine calls them."""
from __future__ import annotations

import inspect
import warnings
from typing import Any, Callable, Sequence

import numpy as np
import numpy.typing as npt

from ._core import InputError
from ._engine import CaseWarning

Array = npt.NDArray[np.float64]
Callback = Callable[..., npt.ArrayLike]


def real_numbers(values: Any, what: str) -> Array:
    """With NaN where they are masked."""
    if values is None or np.iscomplexobj(values):
        raise InputError(f"{what} must be real numbers, not {'None' if values is None else 'complex ones'}")
    if hasattr(values, "isna"):
        values = values.to_numpy(dtype=float, na_value=np.nan)
    if isinstance(values, np.ma.MaskedArray):
        return np.where(values.mask, np.nan, values.data.astype(float))
    return np.asarray(values, dtype=float)


class Function:
    def __init__(self, call: Callback, role: str, positional: int, other: Function | None = None) -> None:
        if not callable(call):
            raise InputError(f"the {role} must be a function, not {type(call).__name__}")
        self.call, self.role, self.other = call, role, other
        try:
            arguments = list(inspect.signature(call).parameters.values())
        except ValueError:  # a compiled function need not have a signature
            arguments = []
        self.takes_all = any(one.kind == one.VAR_KEYWORD for one in arguments)
        self.names = {one.name for k, one in enumerate(arguments) if k >= positional or one.kind == one.KEYWORD_ONLY}

    def takes(self, name: str) -> bool:
        return self.takes_all or name in self.names

    def choose(self, names: Sequence[str], estimated: Sequence[int]) -> list[int]:
        """Of the case's parameters and inputs, those that it has an argument for."""
        for name in (names[k] for k in estimated if self.role == "model"):
            if not self.takes(name) and not (self.other and self.other.takes(name)):
                warnings.warn(f"estimate.{name}: the model has no argument of that name", CaseWarning)
        return [k for k, name in enumerate(names) if self.takes(name)]

    def checked(self, result: Any, points: int, columns: int) -> Array:
        array = real_numbers(result, f"what the {self.role} returns")
        if array.shape != (points, columns) and (array.shape, columns) != ((points,), 1):
            raise InputError(f"the {self.role} returned an array of shape {array.shape}, but needs a row for each of "
                             f"the {points} points, with {columns} numbers")
        return array.reshape(points, columns)


def functions_of(model: Callback | None, observe: Callback | None) -> tuple[Function | None, Function | None]:
    operator = None if observe is None else Function(observe, "operator", 2)
    return None if model is None else Function(model, "model", 3, operator), operator
