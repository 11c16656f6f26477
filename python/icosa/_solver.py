"""A case that is stepped in this process."""

import ctypes
import os
import threading
import time
import warnings
import weakref
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import xarray
from numpy.typing import ArrayLike

from ._initial import AXES, Array, Arrays, needs_arrays, to_arrays
from ._library import (
    BACKENDS,
    COLUMNS,
    PRECISIONS,
    QUANTITIES,
    WARNING_FUNCTION,
    BadInput,
    FlowWarning,
    call,
    index_of,
    library,
    texts,
)
from ._lua import to_lua

SECONDS_PER_CALL = 1.0  # the longest that Ctrl-C waits, unless two steps take longer
LOADS = [f"{load}_{axis}" for load in ("force", "torque") for axis in AXES] + ["heat_flow"]


@dataclass(frozen=True)
class Info:
    nodes: tuple[int, ...]  # along x, y and z
    steps: int  # to the case's end
    time_step: float
    scheme: str
    reason: str  # why the automatic scheme has picked that
    backend: str
    path: str
    device: str


class Solver:
    """Takes a Lua file with overrides for its params, or the keys of a case as a dict.

    `initial`, as an argument or in the dict, may hold NumPy arrays or vectorised functions, or be
    such a function or a Dataset. The case's outputs are not written.
    """

    def __init__(
        self,
        case: str | os.PathLike[str] | Mapping[str, Any],
        /,
        *,
        backend: Literal["auto", "cpu", "cuda", "reference"] = "auto",
        precision: Literal["double", "single"] = "double",
        threads: int = 0,
        path: str | None = None,
        initial: object = None,
        **params: object,
    ) -> None:
        name, source = b"<dict>", None
        if isinstance(case, Mapping):
            if initial is None and needs_arrays(case.get("initial")):
                initial = case["initial"]
            keys = {key: case[key] for key in case if key != "initial" or initial is None}
            source = f"return {to_lua(keys)}".encode()
        else:
            name = os.fsencode(case)
        overrides = [f"{key}={value}".encode() for key, value in params.items()]
        words = (ctypes.c_char_p * len(overrides))(*overrides)
        self._session, self._lock = ctypes.c_void_p(), threading.RLock()
        weakref.finalize(self, library.binding_close, self._session)
        call(library.binding_open, name, source, len(words), words, ctypes.byref(self._session))
        self._arrays = None if initial is None else self._hand_over(initial)
        choices = (
            index_of(backend, BACKENDS, "back end"),
            index_of(precision, PRECISIONS, "precision"),
        )
        # An exception cannot pass through the library, so warnings wait until its call returns.
        pending: list[tuple[int, bytes]] = []
        self._pending = pending
        self._listener = WARNING_FUNCTION(lambda _, code, text: pending.append((code, text)))
        arguments = (*choices, threads, path and path.encode(), self._listener)
        self._call(library.binding_start, self._session, *arguments)
        self._solver = library.binding_solver(self._session)
        self._steps_per_call = 2
        self.info = self._describe()

    def _call(self, function: Callable[..., int], *arguments: object) -> None:
        with self._lock:
            try:
                call(function, *arguments)
            finally:
                while self._pending:
                    code, text = self._pending.pop(0)
                    warning = FlowWarning(text.decode(errors="replace"))
                    warning.code = library.icosa_warning_name(code).decode()
                    warnings.warn(warning, stacklevel=3)

    def _hand_over(self, initial: object) -> Arrays:
        nodes = [np.empty(library.binding_nodes(self._session, a, None)) for a in range(3)]
        for a, positions in enumerate(nodes):
            library.binding_nodes(self._session, a, positions.ctypes.data)
        arrays = to_arrays(initial, nodes)
        for a, given in enumerate(arrays.positions):
            address = None if given is None else given.ctypes.data
            library.binding_set_axis(self._session, a, arrays.shape[2 - a], address)
        for quantity, values in arrays.values.items():
            library.binding_set_array(self._session, quantity, values.ctypes.data)
        return arrays

    def _describe(self) -> Info:
        text = ctypes.create_string_buffer(1024)
        library.binding_describe(self._session, text, len(text))
        nodes, steps, time_step, *words = text.value.decode(errors="replace").split("\n")
        return Info(tuple(map(int, nodes.split())), int(steps), float(time_step), *words)

    @property
    def step(self) -> int:
        return int(library.binding_step(self._session))

    @property
    def time(self) -> float:
        return self.step * self.info.time_step

    def advance(self, steps: int | None = None) -> None:
        """By default to the case's end. After Ctrl-C the solver stands at a whole step."""
        if steps is not None and (steps < 0 or steps != int(steps)):
            raise BadInput(f"cannot advance by {steps} steps")
        end = self.info.steps if steps is None else self.step + int(steps)
        while self.step < end:
            count = min(end - self.step, self._steps_per_call)
            start = time.perf_counter()
            self._call(library.binding_advance, self._session, count)
            self._steps_per_call = max(
                2, int(count * SECONDS_PER_CALL / (time.perf_counter() - start))
            )

    def diagnostics(self) -> dict[str, float]:
        """The columns of diagnostics.csv. Raises Diverged if the flow has."""
        values = np.empty(len(COLUMNS))
        self._call(library.binding_diagnose, self._session, values.ctypes.data)
        return {"step": self.step, "time": self.time} | dict(
            zip(COLUMNS, values.tolist(), strict=True)
        )

    def _positions(self, axis: int, uniform: bool) -> Array:
        positions = np.empty(self.info.nodes[axis])
        library.icosa_solver_positions(self._solver, axis, uniform, positions.ctypes.data)
        return positions

    def fields(self, extra: str | Iterable[str] = (), *, uniform: bool = False) -> xarray.Dataset:
        """The state and the `extra` quantities over z, y and x, on the nodes or equally spaced."""
        names = QUANTITIES[:6] + ([extra] if isinstance(extra, str) else list(extra))
        names += ["solid"] * bool(library.binding_body(self._session, 0))
        names += ["subgrid_viscosity"] * ("subgrid" in self.info.scheme)
        numbers = np.array([index_of(name, QUANTITIES, "quantity") for name in names], np.intc)
        values = np.empty((len(names), *self.info.nodes[::-1]))
        self._call(
            library.icosa_solver_fields,
            self._solver,
            len(names),
            numbers.ctypes.data,
            uniform,
            values.ctypes.data,
        )
        dataset = xarray.Dataset(
            {name: (AXES[::-1], array) for name, array in zip(names, values, strict=True)},
            {axis: self._positions(a, uniform) for a, axis in enumerate(AXES)}
            | {"time": self.time},
        )
        return dataset.squeeze("z") if self.info.nodes[2] == 1 else dataset

    def probe(self, points: ArrayLike) -> xarray.Dataset:
        """Every quantity at one point (x, y[, z]), or at each of a list."""
        given = np.asarray(points, float)
        if given.ndim not in (1, 2) or given.shape[-1] not in (2, 3):
            raise BadInput(f"points of the shape {given.shape}: each must be (x, y) or (x, y, z)")
        places = np.zeros((len(np.atleast_2d(given)), 3))
        places[:, : given.shape[-1]] = given
        values = np.empty((len(places), len(QUANTITIES)))
        self._call(
            library.icosa_solver_probe,
            self._solver,
            len(places),
            places.ctypes.data,
            values.ctypes.data,
        )
        dataset = xarray.Dataset(
            {name: ("point", column) for name, column in zip(QUANTITIES, values.T, strict=True)},
            {axis: ("point", column) for axis, column in zip(AXES, places.T, strict=True)},
        ).assign_coords(time=self.time)
        return dataset.squeeze("point") if given.ndim == 1 else dataset

    def loads(self, body: str) -> dict[str, float]:
        """The columns of the body's forces_NAME.csv."""
        number, values = (
            index_of(body, texts(library.binding_body, self._session), "body"),
            np.empty(len(LOADS)),
        )
        self._call(library.icosa_solver_loads, self._solver, number, values.ctypes.data)
        return dict(zip(LOADS, values.tolist(), strict=True))
