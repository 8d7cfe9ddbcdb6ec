"""Learnt state as bytes: arrays, numbers and the dataclasses of this package, never a pickle.

The length of a MessagePack outline comes first, then the outline, then the arrays to which it points. Within the
outline, their megabytes would be copied several times at every site and issue.
"""

import dataclasses
import importlib
from functools import cache, partial
from typing import Any

import msgpack
import numpy as np

from gustline.methods.engine.forecasts import Forecasts
from gustline.methods.engine.loop import Engine

_PACKAGE = "gustline.methods."
_WORD = 8  # bytes; every array starts at a multiple


def dump(engine: Engine[Forecasts]) -> bytes:
    contents: list[memoryview | bytes] = []
    size = 0

    def encode(value: object) -> object:
        nonlocal size
        if not isinstance(value, np.ndarray):
            return _plain(value)
        start, padding = size, bytes(-value.nbytes % _WORD)
        contents.extend((np.ascontiguousarray(value).data, padding))
        size += value.nbytes + len(padding)
        return {"@array": (value.shape, value.dtype.str, start)}

    outline = msgpack.packb(engine, default=encode)
    return b"".join([len(outline).to_bytes(_WORD), outline, bytes(-len(outline) % _WORD), *contents])


def restore(stored: bytes | memoryview) -> Engine[Forecasts]:
    """Lists come back as tuples, and keys must be text."""
    end = _WORD + int.from_bytes(stored[:_WORD])
    decode = partial(_decode, bytearray(memoryview(stored)[end + -end % _WORD :]))
    engine = msgpack.unpackb(stored[_WORD:end], object_hook=decode, use_list=False)
    if not isinstance(engine, Engine):
        raise ValueError("the stored state is not an engine")
    return engine


def _plain(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return {"@class": (type(value).__module__, type(value).__name__), **fields}
    raise TypeError(f"a {type(value).__name__} cannot be part of stored state")


def _decode(contents: bytearray, fields: dict[str, Any]) -> object:
    if "@array" in fields:
        shape, kind, start = fields["@array"]
        return np.ndarray(shape, _number_type(kind), contents, start)
    return _own_dataclass(*fields.pop("@class"))(**fields) if "@class" in fields else fields


@cache
def _number_type(name: str) -> np.dtype[Any]:
    if (kind := np.dtype(name)).hasobject:
        raise ValueError("an array of objects cannot be part of stored state")
    return kind


@cache
def _own_dataclass(module: str, name: str) -> type:
    kind = getattr(importlib.import_module(module), name) if module.startswith(_PACKAGE) else None
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
        raise ValueError(f"{module}.{name} cannot be part of stored state")
    return kind
