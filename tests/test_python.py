"""The Python package, as it lies in the build tree."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import xarray
from conftest import BUILD, ROOT, edited_case, fields, needs_mpi, run, table

import icosa

SIDE = {"from": 0, "to": 2 * np.pi, "cells": 8}
BOX = {
    "velocity_set": "D2Q9",
    "grid": {"order": 4, "x": SIDE, "y": SIDE | {"map": lambda y: y + 0.2 * np.sin(y)}},
    "fluid": {"sound_speed": 10, "kinematic_viscosity": 0.1},
    "scheme": "auto",
    "time": {"stop": 1, "cfl": 0.5},
}
EVEN = np.arange(48) * 2 * np.pi / 48


def test_a_solver_gives_what_the_program_writes():
    run(edited_case(), "out", cells=4)
    solver = icosa.Solver("flow.lua", cells=4, backend="cpu")
    solver.advance(3)
    solver.advance()
    last, found = table("out/diagnostics.csv")[-1], solver.diagnostics()
    assert [found[name] for name in last.dtype.names] == pytest.approx(last.tolist(), abs=1e-12)
    flow, written = solver.fields(), fields("out/fields_00000010.vtr")
    np.testing.assert_allclose(
        flow.velocity_x.values.ravel(), written["velocity"][:, 0], atol=1e-12
    )
    xarray.testing.assert_allclose(icosa.open("out").isel(time=-1)[list(flow)], flow)
    assert solver.probe([flow.x[5], flow.y[2]]).density == pytest.approx(float(flow.density[2, 5]))


@pytest.mark.parametrize(
    "initial",
    [
        lambda x, y: {"u": np.sin(y)},
        {"rho": 1, "u": lambda x, y, z: np.sin(y)},
        {"u": np.sin(EVEN)[:, None] * np.ones(7)},
        {"velocity_x": np.sin(EVEN + 0.05)[:, None], "y": EVEN + 0.05},
        xarray.Dataset({"u": ("y", np.sin(EVEN))}, {"y": EVEN}),
        icosa.Lua("function(x, y) return { u = sin(y) } end"),
    ],
)
def test_every_kind_of_start_gives_the_decaying_shear_wave(initial):
    solver = icosa.Solver(BOX | {"initial": initial})
    solver.advance()
    flow = solver.fields("vorticity", uniform=True)
    np.testing.assert_allclose(flow.y, np.arange(40) * 2 * np.pi / 40)
    assert abs(flow.velocity_x - np.sin(flow.y) * np.exp(-0.1 * solver.time)).max() < 1e-4
    assert abs(flow.vorticity + np.cos(flow.y) * np.exp(-0.1 * solver.time)).max() < 2e-3


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"velocity_set": 'D2Q8"\n'}, "D2Q8"),
        ({"fluid": {"sound_speed": float("nan"), "kinematic_viscosity": 1}}, "sound_speed"),
        ({"acceleration": lambda x, y: (0, 0)}, "acceleration.*icosa.Lua"),
        ({"initial": {"u": np.zeros((4, 5)), "v": np.zeros((5, 4))}}, r"u \(4, 5\), v \(5, 4\)"),
        ({"initial": {"u": np.full((4, 5), np.nan)}}, "velocity_x is NaN"),
        ({"initial": {"speed": np.zeros((4, 5))}}, "unknown key 'speed'"),
    ],
)
def test_bad_input_is_an_exception_that_names_the_cause(change, cause):
    with pytest.raises(icosa.BadInput, match=cause):
        icosa.Solver(BOX | change)


def test_a_doubtful_case_warns_and_a_divergence_raises():
    with pytest.warns(icosa.FlowWarning, match="noise") as caught:
        solver = icosa.Solver(edited_case("0.2 * sin(x)", "5 * sin(x)"))
    assert [warning.message.code for warning in caught] == ["unstable"]
    with pytest.raises(icosa.Diverged, match="at step"):
        solver.advance(1000)


def test_a_warning_arises_in_the_call_that_steps():
    solver = icosa.Solver(BOX | {"acceleration": [5, 0], "scheme": {"frame": [0, 0]}})
    with pytest.warns(icosa.FlowWarning, match="has reached") as caught:
        solver.advance()
    assert [warning.message.code for warning in caught] == ["mach"]


FORKING = """
import multiprocessing, icosa
def energy(_):
    solver = icosa.Solver("flow.lua", backend="cpu", threads=2)
    solver.advance()
    return solver.diagnostics()["kinetic_energy"]
own = energy(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert pool.map(energy, range(2)) == [own, own] == [energy(0)] * 2
"""


def test_a_forked_worker_steps_after_its_parent_has():
    edited_case()
    environment = os.environ | {"PYTHONPATH": str(BUILD / "python")}
    subprocess.run([sys.executable, "-c", FORKING], env=environment, check=True, timeout=60)


def test_ctrl_c_leaves_a_solver_that_can_go_on():
    solver = icosa.Solver(BOX | {"initial": {"u": 0.1}})
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        solver.advance(10**12)
    signal.signal(signal.SIGINT, previous)
    step = solver.step
    solver.advance(1)
    assert step > 0 and solver.diagnostics()["step"] == step + 1


@needs_mpi
def test_a_folder_opens_lazily_from_several_ranks_with_its_curves():
    more = "spectrum_every = 0.25, extra_fields = { 'vorticity' },"
    more += "probes = { { name = 'a', at = { 1, 2 } } },"
    case = edited_case("output = {", "output = { fields_every = 0.25, " + more)
    run(case, "one", cells=4)
    run(case, "many", cells=4, ranks=4)
    one, many = icosa.open("one"), icosa.open("many")
    xarray.testing.assert_allclose(one, many, atol=1e-12)
    assert many.vorticity_z.dims == ("time", "y", "x") and many.time.values.tolist() == [
        0,
        0.25,
        0.5,
    ]
    assert (
        many.kinetic_energy.values.tolist()
        == table("many/diagnostics.csv")["kinetic_energy"].tolist()
    )
    assert icosa.open("many", "spectrum").energy.dims == ("time", "k")
    assert icosa.open("many", "probe_a").density.shape == (4,)
    later = icosa.open("many")
    Path("many/fields_00000000.rank1.vtr").unlink()
    assert later.density[2, ::-3, 5].values.tolist() == pytest.approx(
        one.density.values[2, ::-3, 5]
    )


def test_the_example_sweeps_the_sets():
    environment = os.environ | {"PYTHONPATH": str(BUILD / "python")}
    text = subprocess.check_output(
        [sys.executable, ROOT / "examples/sweep_sets.py"], env=environment, text=True
    )
    errors = [float(line.split()[-1]) for line in text.splitlines()]
    assert len(errors) == 5 and max(errors[1:]) < errors[0] < 0.01
    assert Path("sweep_sets.png").stat().st_size > 0


def test_a_function_is_evaluated_on_the_nodes_of_the_picked_order():
    stretched = {"from": 0, "to": 1, "nodes": 40, "map": lambda x: (x + x**2) / 2}
    case = {
        "grid": {"x": stretched, "y": {"from": 0, "to": 1, "nodes": 1}},
        "fluid": {"sound_speed": 1, "kinematic_viscosity": 0.1},
        "boundaries": {"x_min": {"type": "wall"}, "x_max": {"type": "wall"}},
        "scheme": {"consistent_start": False},
        "time": {"steps": 1},
    }
    flow = icosa.Solver(case, initial=lambda x, y: {"v": 0.1 * np.abs(x - 0.4)}).fields()
    assert flow.x.size == 40 and np.diff(flow.x)[0] < np.diff(flow.x)[-1] / 2
    np.testing.assert_allclose(flow.velocity_y[0], 0.1 * np.abs(flow.x - 0.4), atol=1e-14)
