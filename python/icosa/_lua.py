"""A case's keys as Lua, so that the library checks a dict as it does a file."""

import math
import os
import string
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._library import BadInput

SAMPLES_OF_MAP = 5040  # of an axis that gives nodes; its cells then follow their spacing


@dataclass(frozen=True)
class Lua:
    """An expression, for a key that holds a function: Lua("function(x, y) return x < 0 end")."""

    code: str


def quoted(text: str) -> str:
    plain = (string.ascii_letters + string.digits + " _-./").encode()
    parts = (chr(byte) if byte in plain else f"\\{byte:03}" for byte in os.fsencode(text))
    return '"' + "".join(parts) + '"'


def with_edges(axis: Mapping[str, Any]) -> Mapping[str, Any]:
    """Applies an axis's map, if that is a Python function."""
    cells = axis.get("cells", SAMPLES_OF_MAP if "nodes" in axis else None)
    if not (callable(axis.get("map")) and {"from", "to"} <= axis.keys() and cells):
        return axis
    others = {key: axis[key] for key in axis.keys() - {"from", "to", "cells", "map"}}
    uniform = np.linspace(axis["from"], axis["to"], cells + 1)
    return others | {"edges": [axis["map"](edge) for edge in uniform]}


def to_lua(value: object, path: str = "") -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    match value:
        case Lua(code):
            return f"({code}\n)"
        case None:
            return "nil"
        case bool():
            return str(value).lower()
        case int() | float():
            return repr(value) if math.isfinite(value) else f"({np.nan_to_num(np.sign(value))} / 0)"
        case str() | os.PathLike():
            return quoted(os.fspath(value))
        case Mapping():
            items = with_edges(value).items()
            pairs = (f"[{to_lua(key)}] = {to_lua(item, f'{path}.{key}')}" for key, item in items)
            return "{" + ", ".join(pairs) + "}"
        case list() | tuple():
            return "{" + ", ".join(to_lua(item, path) for item in value) + "}"
    hint = '; write it as icosa.Lua("function(x, y, z, t) ... end")' if callable(value) else ""
    raise BadInput(f"{path.lstrip('.')}: a case cannot hold a {type(value).__name__}{hint}")
