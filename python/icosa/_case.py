"""A case and the options of a call, as the library takes them."""

import os
import tempfile
import warnings
import weakref
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from ._initial import Array, needs_arrays, to_arrays
from ._library import BACKENDS, PRECISIONS, FlowWarning, call, doubles, ffi, index_of, library, text
from ._lua import to_lua

CaseLike = str | os.PathLike[str] | Mapping[str, Any]
Backend = Literal["auto", "cpu", "cuda", "reference"]
Precision = Literal["double", "single", "half"]


def c_text(words: str | os.PathLike[str]) -> Any:
    return ffi.new("char[]", os.fsencode(words))


def text_of(value: object) -> str:
    """As --set takes it."""
    return str(value).lower() if isinstance(value, bool | np.bool_) else str(value)


class Options:
    """An exception cannot pass through the library, so warnings wait until its call returns."""

    def __init__(self, backend: str, precision: str, threads: int, path: str | None) -> None:
        pending: list[tuple[int, str]] = []
        self.pending = pending
        self.members = {
            "backend": index_of(backend, BACKENDS, "back end"),
            "precision": index_of(precision, PRECISIONS, "precision"),
            "threads": threads,
            "path": c_text(path) if path else ffi.NULL,
            "on_warning": ffi.callback(
                "icosa_warning_function", lambda _, code, words: pending.append((code, text(words)))
            ),
        }

    def give_warnings(self, stacklevel: int) -> None:
        while self.pending:
            code, message = self.pending.pop(0)
            warning = FlowWarning(message)
            warning.code = text(library.icosa_warning_name(code))
            warnings.warn(warning, stacklevel=stacklevel + 1)


def nodes_of(problem: Any, axis: int) -> Array:
    count = ffi.new("int *")
    call(library.icosa_problem_positions, problem, axis, count, ffi.NULL)
    positions = np.empty(count[0])
    call(library.icosa_problem_positions, problem, axis, count, doubles(positions))
    return positions


class Case:
    """It holds all that the library points to, so it must outlive the calls that use it."""

    def __init__(self, case: CaseLike, initial: object, params: Mapping[str, object]) -> None:
        self.initial, self.source = initial, ffi.NULL
        self.files: list[object] = []
        self.name = c_text("<dict>" if isinstance(case, Mapping) else os.fspath(case))
        self.overrides = [c_text(key + "=" + text_of(value)) for key, value in params.items()]
        if isinstance(case, Mapping):
            if initial is None and needs_arrays(case.get("initial")):
                self.initial = case["initial"]
            keys = {key: case[key] for key in case if key != "initial" or self.initial is None}
            if isinstance(keys.get("bodies"), list | tuple):
                keys["bodies"] = [self.with_voxel_file(body) for body in keys["bodies"]]
            self.source = ffi.new("char[]", f"return {to_lua(keys)}".encode())

    def with_voxel_file(self, body: Any) -> Any:
        """The library reads voxels from a file, of which a run keeps a copy."""
        if not isinstance(body, Mapping) or np.ndim(body.get("voxels", 0)) == 0:
            return body
        file = tempfile.NamedTemporaryFile(prefix="icosa-", suffix=".npy")  # noqa: SIM115
        self.files.append(file)
        np.save(file, np.asarray(body["voxels"]) != 0)
        file.flush()
        return {**body, "voxels": file.name}

    def load(self, options: Options, *more: str) -> Any:
        """Gives the setup. `more` are further overrides."""
        loaded, words = ffi.new("icosa_case **"), [*self.overrides, *map(c_text, more)]
        call(library.icosa_case_parse, self.name, self.source, len(words), words, loaded)
        weakref.finalize(self, library.icosa_case_free, loaded[0])
        self.setup = ffi.new("icosa_setup *", library.icosa_case_setup(loaded[0])[0])
        problem = self.setup.problem
        self.on_mesh = bool(problem.mesh.file or problem.fitted.enabled)
        if self.initial is None:
            return self.setup
        problem.initial.function = problem.initial_file = ffi.NULL
        self.evaluate_initial()
        if problem.order == 0:
            # The order is picked from the flow, and that is then evaluated on the order's nodes.
            review = ffi.new("icosa_review *")
            silent = ffi.new("icosa_options *", options.members | {"on_warning": ffi.NULL})
            call(library.icosa_check, self.setup, silent, review)
            problem.order = review.derived.order
            self.evaluate_initial()
        return self.setup

    def evaluate_initial(self) -> None:
        nodes = [nodes_of(ffi.addressof(self.setup.problem), a) for a in range(3)]
        self.arrays = arrays = to_arrays(self.initial, nodes, self.on_mesh)
        values = [doubles(arrays.values.get(i)) for i in range(library.ICOSA_STATE_ARRAYS)]
        self.setup.problem.initial_arrays = self.struct = ffi.new(
            "icosa_arrays *",
            [arrays.shape[::-1], [*map(doubles, arrays.positions)], values, arrays.on_mesh],
        )
