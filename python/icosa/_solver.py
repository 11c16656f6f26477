"""A case that is stepped in this process."""

import os
import re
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

from ._initial import AXES, Array, needs_arrays, to_arrays
from ._library import (
    BACKENDS,
    PRECISIONS,
    QUANTITIES,
    BadInput,
    FlowWarning,
    call,
    columns,
    doubles,
    ffi,
    index_of,
    library,
    text,
)
from ._lua import to_lua
from ._results import over_grid

SECONDS_PER_CALL = 1.0  # the longest that Ctrl-C waits, unless two steps take longer
SIDE = re.compile("[xyz]_(min|max)")


@dataclass(frozen=True)
class Info:
    nodes: tuple[int, ...]  # along x, y and z; on a mesh, those of a layer, 1, and the layers
    steps: int  # to the case's end
    time_step: float
    scheme: str
    reason: str  # why the automatic scheme has picked that
    backend: str
    path: str
    device: str


def describe(info: Any) -> Info:
    derived, scheme = info.derived, ffi.new("char[320]")
    library.icosa_scheme_text(
        ffi.addressof(derived.scheme), derived.dimensions, scheme, len(scheme)
    )
    words = scheme, derived.reason, library.icosa_backend_name(info.backend), info.path, info.device
    return Info(tuple(derived.nodes), derived.steps, derived.time_step, *map(text, words))


def nodes_of(problem: Any, axis: int) -> Array:
    count = ffi.new("int *")
    call(library.icosa_problem_positions, problem, axis, count, ffi.NULL)
    positions = np.empty(count[0])
    call(library.icosa_problem_positions, problem, axis, count, doubles(positions))
    return positions


def start_from(initial: object, problem: Any) -> object:
    """Points the problem at arrays of `initial`, and returns what must outlive the solver."""
    arrays = to_arrays(initial, [nodes_of(problem, a) for a in range(3)], bool(problem.mesh.file))
    values = [doubles(arrays.values.get(i)) for i in range(library.ICOSA_STATE_ARRAYS)]
    struct = ffi.new(
        "icosa_arrays *",
        [arrays.shape[::-1], [*map(doubles, arrays.positions)], values, arrays.on_mesh],
    )
    problem.initial_arrays = struct
    problem.initial.function = problem.initial_file = ffi.NULL
    return arrays, struct


def close(solver: Any, loaded: Any) -> None:
    library.icosa_solver_destroy(solver[0])
    library.icosa_case_free(loaded[0])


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
        precision: Literal["double", "single", "half"] = "double",
        threads: int = 0,
        path: str | None = None,
        initial: object = None,
        **params: object,
    ) -> None:
        name, source = b"<dict>", ffi.NULL
        if isinstance(case, Mapping):
            if initial is None and needs_arrays(case.get("initial")):
                initial = case["initial"]
            keys = {key: case[key] for key in case if key != "initial" or initial is None}
            source = f"return {to_lua(keys)}".encode()
        else:
            name = os.fsencode(case)
        words = [ffi.new("char[]", f"{key}={value}".encode()) for key, value in params.items()]
        loaded, solver = ffi.new("icosa_case **"), ffi.new("icosa_solver **")
        weakref.finalize(self, close, solver, loaded)
        call(library.icosa_case_parse, name, source, len(words), words, loaded)
        problem = ffi.new("icosa_problem *", library.icosa_case_setup(loaded[0]).problem)
        self._bodies = [text(problem.bodies[i].name) for i in range(problem.body_count)]
        self._on_mesh = bool(problem.mesh.file)
        self._initial = None if initial is None else start_from(initial, problem)

        # An exception cannot pass through the library, so warnings wait until its call returns.
        pending: list[tuple[int, str]] = []
        self._pending, self._lock = pending, threading.RLock()
        self._options = {
            "backend": index_of(backend, BACKENDS, "back end"),
            "precision": index_of(precision, PRECISIONS, "precision"),
            "threads": threads,
            "path": ffi.new("char[]", path.encode()) if path else ffi.NULL,
            "on_warning": ffi.callback(
                "icosa_warning_function", lambda _, code, words: pending.append((code, text(words)))
            ),
        }
        options = ffi.new("icosa_options *", self._options)
        if initial is not None and problem.order == 0:
            # The order is picked from the flow, and that is then evaluated on the order's nodes.
            call(library.icosa_solver_create, problem, options, solver)
            problem.order = library.icosa_solver_describe(solver[0]).derived.order
            library.icosa_solver_destroy(solver[0])
            solver[0] = ffi.NULL
            pending.clear()
            self._initial = start_from(initial, problem)
        self._call(library.icosa_solver_create, problem, options, solver)
        self._solver, self._steps_per_call = solver[0], 2
        self.info = describe(library.icosa_solver_describe(self._solver))

    def _call(self, function: Callable[..., int], *arguments: object) -> None:
        with self._lock:
            try:
                call(function, *arguments)
            finally:
                while self._pending:
                    code, message = self._pending.pop(0)
                    warning = FlowWarning(message)
                    warning.code = text(library.icosa_warning_name(code))
                    warnings.warn(warning, stacklevel=3)

    @property
    def step(self) -> int:
        return int(library.icosa_solver_step(self._solver))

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
            self._call(library.icosa_solver_advance, self._solver, count)
            self._call(library.icosa_solver_wait, self._solver)
            self._steps_per_call = max(
                2, int(count * SECONDS_PER_CALL / (time.perf_counter() - start))
            )

    def diagnostics(self) -> dict[str, float]:
        """The columns of diagnostics.csv. Raises Diverged if the flow has."""
        found = ffi.new("icosa_diagnostics *")
        self._call(library.icosa_solver_diagnose, self._solver, found)
        return columns(found)

    def _positions(self, axis: int, uniform: bool) -> Array:
        positions = np.empty(self.info.nodes[0 if self._on_mesh and axis < 2 else axis])
        library.icosa_solver_positions(self._solver, axis, uniform, doubles(positions))
        return positions

    def fields(self, extra: str | Iterable[str] = (), *, uniform: bool = False) -> xarray.Dataset:
        """The state and the `extra` quantities over z, y and x, on the nodes or equally spaced.

        On a mesh they are over z and node, and x and y are coordinates of the node.
        """
        names = QUANTITIES[:6] + ([extra] if isinstance(extra, str) else list(extra))
        names += ["solid"] * bool(self._bodies)
        names += ["subgrid_viscosity"] * ("subgrid" in self.info.scheme)
        numbers = [index_of(name, QUANTITIES, "quantity") for name in names]
        values = np.empty((len(names), *self.info.nodes[::-1]))
        self._call(
            library.icosa_solver_fields, self._solver, len(names), numbers, uniform, doubles(values)
        )
        variables = {
            name: xarray.Variable(AXES[::-1], array)
            for name, array in zip(names, values, strict=True)
        }
        positions = [self._positions(a, uniform) for a in range(3)]
        return over_grid(variables, positions, self._on_mesh).assign_coords(time=self.time)

    def probe(self, points: ArrayLike) -> xarray.Dataset:
        """Every quantity at one point (x, y[, z]), or at each of a list."""
        given = np.asarray(points, float)
        if given.ndim not in (1, 2) or given.shape[-1] not in (2, 3):
            raise BadInput(f"points of the shape {given.shape}: each must be (x, y) or (x, y, z)")
        places = np.zeros((len(np.atleast_2d(given)), 3))
        places[:, : given.shape[-1]] = given
        values = np.empty((len(places), len(QUANTITIES)))
        self._call(
            library.icosa_solver_probe, self._solver, len(places), doubles(places), doubles(values)
        )
        dataset = xarray.Dataset(
            {name: ("point", column) for name, column in zip(QUANTITIES, values.T, strict=True)},
            {axis: ("point", column) for axis, column in zip(AXES, places.T, strict=True)},
        ).assign_coords(time=self.time)
        return dataset.squeeze("point") if given.ndim == 1 else dataset

    def loads(self, body: str) -> dict[str, float]:
        """The columns of forces_NAME.csv, for a body or for the walls of a boundary."""
        found = ffi.new("icosa_loads *")
        if body in self._bodies or (self._bodies and not SIDE.fullmatch(body)):
            number = index_of(body, self._bodies, "body")
            self._call(library.icosa_solver_loads, self._solver, number, found)
        else:
            self._call(library.icosa_solver_wall_loads, self._solver, body.encode(), found)
        return columns(found)
