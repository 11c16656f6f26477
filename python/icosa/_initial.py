"""An initial state of NumPy arrays or vectorised functions, as the library's arrays."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray
from numpy.typing import NDArray

from ._library import QUANTITIES, BadInput

Array = NDArray[np.float64]
STATE = ["rho", "u", "v", "w", "p", "T"]  # in the order of the first quantities
AXES = ["x", "y", "z"]


@dataclass
class Arrays:
    shape: tuple[int, ...]  # along z, y and x
    positions: list[Array | None]
    values: dict[int, Array]
    on_mesh: bool = False


def needs_arrays(initial: object) -> bool:
    if isinstance(initial, Mapping):
        return any(callable(value) or np.ndim(value) > 0 for value in initial.values())
    return callable(initial)


def evaluated(function: Callable[..., Any], nodes: list[Array], on_mesh: bool) -> Any:
    if on_mesh:
        x, y, z = np.broadcast_arrays(nodes[0], nodes[1], nodes[2][:, None])
    else:
        z, y, x = np.meshgrid(*nodes[::-1], indexing="ij")
    try:
        inspect.signature(function).bind(x, y)
    except (TypeError, ValueError):
        return function(x, y, z)
    return function(x, y) if len(nodes[2]) == 1 else function(x, y, z)


def from_mesh_dataset(dataset: xarray.Dataset, nodes: list[Array]) -> dict[str, Any]:
    for axis, own in zip(AXES, nodes, strict=True):
        theirs = np.atleast_1d(dataset.coords.get(axis, own))
        if theirs.shape != own.shape or not np.allclose(theirs, own, 0, 1e-9 * np.ptp(nodes[0])):
            raise BadInput(
                "initial: it is not on this grid's nodes. To start from another mesh, give the "
                'folder of its run: {"initial": {"file": FOLDER}}'
            )
    return {str(name): array.transpose(..., "node").values for name, array in dataset.items()}


def from_dataset(dataset: xarray.Dataset, nodes: list[Array]) -> dict[str, Any]:
    if "time" in dataset.dims:
        dataset = dataset.isel(time=-1)
    names = [name for name in STATE + QUANTITIES[: len(STATE)] if name in dataset]
    if "node" in dataset.dims:
        return from_mesh_dataset(dataset[names], nodes)
    if others := {dim for name in names for dim in dataset[name].dims} - set(AXES):
        raise BadInput(f"initial: its dimensions must be x, y and z, not {others.pop()!r}")
    arrays = {}
    for name in names:
        array = dataset[name].reset_coords(drop=True)
        whole = array.expand_dims([axis for axis in AXES if axis not in array.dims])
        arrays[name] = whole.transpose("z", "y", "x").values
    return arrays | {axis: dataset[axis].values for axis in AXES if axis in dataset.indexes}


def on_mesh_nodes(values: dict[str, Array], nodes: list[Array]) -> dict[str, Array]:
    shape = (len(nodes[2]), len(nodes[0]))
    try:
        return {name: np.broadcast_to(value, shape)[:, None] for name, value in values.items()}
    except ValueError:
        listed = ", ".join(f"{name} {value.shape}" for name, value in values.items())
        raise BadInput(
            f"initial: the shapes {listed} do not fit the mesh's nodes, {shape} as [z, node]"
        ) from None


def to_arrays(initial: Any, nodes: list[Array], has_mesh: bool) -> Arrays:
    """Functions are called on the solver's nodes. Arrays are [z, y, x], and equally spaced unless
    x, y and z give their positions. On a mesh, arrays without positions are [z, node]."""
    given = from_dataset(initial, nodes) if isinstance(initial, xarray.Dataset) else initial
    on_nodes = callable(given) or any(map(callable, given.values()))
    given = evaluated(given, nodes, has_mesh) if callable(given) else given
    if not isinstance(given, Mapping):
        raise BadInput('initial: its function must return a dict such as {"rho": 1, "u": x}')
    index = {name: i for names in (STATE, QUANTITIES[: len(STATE)]) for i, name in enumerate(names)}
    if unknown := given.keys() - index.keys() - (set() if on_nodes else set(AXES)):
        raise BadInput(f"initial: unknown key {min(unknown)!r}; choose from {', '.join(STATE)}")
    values = {
        name: np.asarray(evaluated(value, nodes, has_mesh) if callable(value) else value, float)
        for name, value in given.items()
        if name in index
    }
    on_mesh = has_mesh and not given.keys() & set(AXES)
    if on_mesh:
        values, on_nodes = on_mesh_nodes(values, nodes), False
    positions: list[Array | None] = [
        np.array(given[axis], float, ndmin=1) if axis in given else own if on_nodes else None
        for axis, own in zip(AXES, nodes, strict=True)
    ]
    lengths = tuple(1 if axis is None else axis.size for axis in positions[::-1])
    shapes = [value.shape for value in values.values()]
    try:
        shape = np.broadcast_shapes(lengths, *shapes)
    except ValueError:
        shape = ()
    if len(shape) != 3 or any(
        axis is not None and axis.shape != (n,)
        for axis, n in zip(positions, shape[::-1], strict=True)
    ):
        listed = ", ".join(f"{name} {value.shape}" for name, value in values.items())
        raise BadInput(
            f"initial: the shapes {listed} do not fit each other and the positions as [z, y, x]"
        )
    whole = {
        index[name]: np.ascontiguousarray(np.broadcast_to(value, shape))
        for name, value in values.items()
    }
    return Arrays(shape, positions, whole, on_mesh)
