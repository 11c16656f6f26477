"""A case that is stepped in this process."""

import math
import os
import threading
import weakref
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np
import xarray
from numpy.typing import ArrayLike

from ._case import Backend, Case, CaseLike, Options, Precision, c_text
from ._initial import AXES, Array
from ._library import QUANTITIES, BadInput, call, columns, doubles, ffi, index_of, library, text
from ._results import over_grid

SECONDS_PER_CALL = 1.0  # the longest that Ctrl-C waits, unless two steps take longer
COEFFICIENTS = ("cd", "cl", "cm", "cp", "cf", "nusselt")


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


def close(solver: Any, case: Case) -> None:
    """It holds the case until the solver is gone."""
    library.icosa_solver_destroy(solver[0])


class Solver:
    """Takes a Lua file with overrides for its params, or the keys of a case as a dict.

    `initial`, as an argument or in the dict, may hold NumPy arrays or vectorised functions, or be
    such a function or a Dataset. With `restart`, it continues from the checkpoint in that folder.
    The case's outputs are not written.
    """

    def __init__(
        self,
        case: CaseLike,
        /,
        *,
        backend: Backend = "auto",
        precision: Precision = "double",
        threads: int = 0,
        path: str | None = None,
        initial: object = None,
        restart: str | os.PathLike[str] | None = None,
        **params: object,
    ) -> None:
        self._options, self._lock = Options(backend, precision, threads, path), threading.RLock()
        loaded = Case(case, initial, params)
        problem = ffi.addressof(loaded.load(self._options).problem)
        self._has_solid = problem.body_count > 0 and not loaded.on_mesh
        self._on_mesh, self._has_reference = loaded.on_mesh, problem.reference.speed > 0
        solver, options = (
            ffi.new("icosa_solver **"),
            ffi.new("icosa_options *", self._options.members),
        )
        weakref.finalize(self, close, solver, loaded)
        if restart is None:
            self._call(library.icosa_solver_create, problem, options, solver)
        else:
            self._call(library.icosa_solver_restore, problem, options, c_text(restart), solver)
        self._solver, self._steps_per_call = solver[0], 2
        self.info = describe(library.icosa_solver_describe(self._solver))

    def _call(self, function: Callable[..., int], *arguments: object) -> None:
        with self._lock:
            try:
                call(function, *arguments)
            finally:
                self._options.give_warnings(stacklevel=3)

    @property
    def step(self) -> int:
        return int(library.icosa_solver_step(self._solver))

    @property
    def time(self) -> float:
        return self.step * self.info.time_step

    def advance(self, steps: int | None = None, *, time: float | None = None) -> None:
        """By that many steps, to the first step that reaches `time`, or else to the case's end.

        After Ctrl-C the solver stands at a whole step.
        """
        if steps is not None and time is not None:
            raise BadInput("give either steps or a time")
        if steps is not None and (steps < 0 or steps != int(steps)):
            raise BadInput(f"cannot advance by {steps} steps; for a time, write time={steps}")
        end = self.info.steps if steps is None else self.step + int(steps)
        if time is not None:
            if not self.time - self.info.time_step <= time < math.inf:
                raise BadInput(f"cannot advance to the time {time} from {self.time:g}")
            end = math.ceil(time / self.info.time_step * (1 - 1e-12))
        while self.step < end:
            count = min(end - self.step, self._steps_per_call)
            start = perf_counter()
            self._call(library.icosa_solver_advance, self._solver, count)
            self._call(library.icosa_solver_wait, self._solver)
            self._steps_per_call = max(2, int(count * SECONDS_PER_CALL / (perf_counter() - start)))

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
        names += ["solid"] * self._has_solid
        names += ["subgrid_viscosity"] * ("subgrid" in self.info.scheme)
        numbers = [index_of(name, QUANTITIES, "quantity") for name in names]
        values = np.empty((len(names), *self.info.nodes[::-1]))
        self._call(
            library.icosa_solver_fields, self._solver, len(names), numbers, uniform, doubles(values)
        )
        arrays = dict(zip(names, values, strict=True))
        return self._over_grid(arrays, uniform).assign_coords(time=self.time)

    def _over_grid(self, arrays: dict[str, Array], uniform: bool) -> xarray.Dataset:
        variables = {name: xarray.Variable(AXES[::-1], array) for name, array in arrays.items()}
        return over_grid(variables, [self._positions(a, uniform) for a in range(3)], self._on_mesh)

    def weights(self) -> xarray.DataArray:
        """The volume that each node stands for, so that (field * weights).sum() is an integral."""
        values = np.empty(self.info.nodes[::-1])
        library.icosa_solver_weights(self._solver, doubles(values))
        return self._over_grid({"weights": values}, False)["weights"]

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

    def _is_column(self, name: str) -> bool:
        return self._has_reference or name.split("_")[0] not in COEFFICIENTS

    def loads(self, body: str) -> dict[str, float]:
        """The columns of forces_NAME.csv, for a body, a wall or an open boundary."""
        found = ffi.new("icosa_loads *")
        self._call(library.icosa_solver_loads_on, self._solver, c_text(body), found)
        return {name: value for name, value in columns(found).items() if self._is_column(name)}

    def surface(self, body: str) -> xarray.Dataset:
        """The columns of surface_NAME.csv or wall_NAME.csv, over the points."""
        count, points = ffi.new("int64_t *"), ffi.new("icosa_surface_point **")
        self._call(library.icosa_solver_surface, self._solver, c_text(body), count, points)
        owned = ffi.gc(points[0], library.icosa_surface_free)
        names = [
            name.removeprefix("position_") for name in columns(ffi.new("icosa_surface_point *"))
        ]
        rows = np.frombuffer(ffi.buffer(owned, count[0] * ffi.sizeof("icosa_surface_point")))
        table = zip(names, rows.reshape(-1, len(names)).T.copy(), strict=True)
        dataset = xarray.Dataset(
            {name: ("point", row) for name, row in table if self._is_column(name)}
        )
        return dataset.set_coords(AXES).assign_coords(time=self.time)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes a checkpoint, from which Solver(case, restart=folder) continues."""
        self._call(library.icosa_solver_save, self._solver, c_text(folder))
