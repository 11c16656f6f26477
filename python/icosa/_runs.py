"""Whole runs and studies, which write what the program writes."""

import os
import signal
import threading
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import xarray

from ._case import Backend, Case, CaseLike, Options, Precision, c_text, text_of
from ._library import call, ffi, library
from ._results import open_run, read_study


def folder_for(case: CaseLike, output: str | os.PathLike[str] | None, ending: str) -> Path:
    stem = "case" if isinstance(case, Mapping) else Path(case).stem
    return Path("results", stem + ending) if output is None else Path(output)


def call_until_interrupted(
    function: Callable[..., int], job: Any, settings: Any, options: Options
) -> None:
    """Ctrl-C ends the call with a checkpoint, and is raised after that."""
    interrupts: list[int] = []
    callback = ffi.callback(ffi.typeof(settings.on_progress), lambda *_: not interrupts)
    settings.on_progress = callback
    catches = threading.current_thread() is threading.main_thread()
    previous = (
        signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))
        if catches
        else None
    )
    try:
        call(function, job, settings)
    finally:
        if catches:
            signal.signal(signal.SIGINT, previous or signal.SIG_DFL)
        options.pending[:] = dict.fromkeys(options.pending)  # a run repeats them at its end
        options.give_warnings(stacklevel=3)
    if interrupts:
        raise KeyboardInterrupt


def run(
    case: CaseLike,
    /,
    output: str | os.PathLike[str] | None = None,
    *,
    restart: bool = False,
    overwrite: bool = False,
    rewind: bool = False,
    wall_time: float = 0,
    backend: Backend = "auto",
    precision: Precision | None = None,
    threads: int = 0,
    path: str | None = None,
    initial: object = None,
    **params: object,
) -> xarray.Dataset:
    """As `icosa run`, with the case and its params as for Solver. Returns icosa.open(output)."""
    options, loaded = (
        Options(backend, precision or "double", threads, path),
        Case(case, initial, params),
    )
    setup, folder = loaded.load(options), folder_for(case, output, "")
    name = c_text(folder)
    settings = ffi.new("icosa_run_options *", [options.members, name, restart, overwrite])
    settings.rewind, settings.wall_time = rewind, wall_time
    if precision is None and (setup.ran_in_single or setup.ran_in_half):
        settings.solver.precision = (
            library.ICOSA_HALF if setup.ran_in_half else library.ICOSA_SINGLE
        )
    call_until_interrupted(library.icosa_run, setup, settings, options)
    return open_run(folder)


def study(
    case: CaseLike,
    /,
    output: str | os.PathLike[str] | None = None,
    *,
    vary: Mapping[str, Iterable[object]] | None = None,
    refine: int = 1,
    jobs: int = 0,
    restart: bool = False,
    overwrite: bool = False,
    rewind: bool = False,
    wall_time: float = 0,
    backend: Backend = "auto",
    precision: Precision = "double",
    threads: int = 0,
    path: str | None = None,
    initial: object = None,
    **params: object,
) -> xarray.Dataset:
    """As `icosa study`. `vary` gives each param its values. Returns icosa.open(output)."""
    options, loaded = Options(backend, precision, threads, path), Case(case, initial, params)
    varied = {name: [*map(text_of, values)] for name, values in (vary or {}).items()}
    names, values = [*map(c_text, varied)], [[*map(c_text, row)] for row in varied.values()]
    lists = [ffi.new("char *[]", row) for row in [*values, loaded.overrides]]
    variations = ffi.new("icosa_variation[]", [*zip(names, map(len, values), lists, strict=False)])
    plan = ffi.new(
        "icosa_study_plan *",
        [loaded.name, loaded.source, len(params), lists[-1], len(varied), variations, refine],
    )
    if loaded.initial is not None:
        first = (f"{name}={row[0]}" for name, row in varied.items() if row)
        plan.initial_arrays = loaded.load(options, *first).problem.initial_arrays
    folder = folder_for(case, output, "_study")
    name = c_text(folder)
    settings = ffi.new(
        "icosa_study_options *",
        [options.members, name, restart, overwrite, rewind, wall_time, jobs],
    )
    call_until_interrupted(library.icosa_study, plan, settings, options)
    return read_study(folder / "study.csv")
