"""Array types, and the compiler for the recursions. Throughout, NaN means missing."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compiles on first use and keeps the machine code on disk. Inlining spares small steps the cost of a call."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy", forceinline=True)(function))


def stack(*layers: Floats | Ints | Flags | float) -> Floats:
    """Broadcasts the layers together and lays them along a new last axis, in single precision."""
    shape = np.broadcast_shapes(*(np.shape(layer) for layer in layers))
    stacked = np.empty((*shape, len(layers)), np.float32)
    for index, layer in enumerate(layers):
        stacked[..., index] = layer
    return stacked


def fill(values: Floats, fallback: Floats | float) -> Floats:
    """The values, with the fallback wherever they are missing."""
    return np.where(np.isnan(values), fallback, values)


def mean_of_present(values: Floats, axis: int = -1) -> Floats:
    """The mean of what is not missing; missing, without a warning, where all is."""
    present = ~np.isnan(values)
    count = present.sum(axis)
    return np.where(count > 0, np.where(present, values, 0).sum(axis) / np.maximum(count, 1), np.nan)
