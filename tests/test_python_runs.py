"""The Python package as a front end: runs, studies, surfaces, checkpoints and voxels."""

import os
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import icosa as program
from conftest import results, run, written_case
from test_loads import CHANNEL
from test_study import WAVE

import icosa

SIDE = {"from": 0, "to": 2, "nodes": 60}
STREAM = {
    "grid": {"x": SIDE, "y": SIDE},
    "fluid": {"sound_speed": 10, "kinematic_viscosity": 0.05},
    "initial": {"u": 1},
    "time": {"stop": 0.2},
}


def test_a_run_writes_what_the_program_writes():
    flow = written_case(CHANNEL.replace("stop = 0.6", "stop = 0.1"))
    run(flow, "a")
    found = icosa.run(flow, "b", threads=1)
    assert results("b") == results("a") and "velocity_x" in found
    assert found.cd_y_min == icosa.open("a", "summary").value.sel(name="cd_y_min")
    with pytest.raises(icosa.BadInput, match="already holds"):
        icosa.run(flow, "b")


def test_the_record_keeps_an_initial_state_of_arrays():
    icosa.run(STREAM | {"initial": lambda x, y: {"u": np.sin(np.pi * y)}}, "a", threads=1)
    run("a/case_as_run.lua", "b")
    np.testing.assert_allclose(
        icosa.open("b").kinetic_energy, icosa.open("a").kinetic_energy, rtol=1e-12
    )


def test_ctrl_c_leaves_a_checkpoint():
    def interrupt():
        while not Path("a/status.txt").exists():
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        icosa.run(STREAM | {"time": {"stop": 1e6}}, "a", threads=1)
    assert Path("a/status.txt").read_text() == "interrupted\n" and Path("a/checkpoint.h5").exists()


def test_a_study_is_over_its_params_and_grids():
    flow = written_case(WAVE)
    program("study", flow, "--vary", "nu=0.001,0.002,-1", "--refine", 3, "--output", "a")
    with pytest.warns(icosa.FlowWarning, match="has failed|asymptotic"):
        found = icosa.study(flow, "b", vary={"nu": [0.001, 0.002, -1]}, refine=3)
    assert Path("b/study.csv").read_text() == Path("a/study.csv").read_text()
    assert found.kinetic_energy.dims == (
        "nu",
        "grid_level",
    ) and found.kinetic_energy_error.dims == ("nu",)
    finest = found.sel(nu=0.002, grid_level=1)
    assert abs(finest.kinetic_energy - 2.5e-9 * np.exp(-0.4)) < finest.kinetic_energy_error < 2e-11
    assert (found.status.sel(nu=-1) == "failed").all()


def test_a_solver_gives_the_surfaces_and_loads_of_the_files():
    flow = written_case(CHANNEL.replace("stop = 0.6", "stop = 0.02"))
    icosa.run(flow, "a", fitted=True)
    solver = icosa.Solver(flow, fitted=True)
    solver.advance(time=0.01)
    assert solver.time - solver.info.time_step < 0.01 <= solver.time
    solver.advance()
    written = (
        icosa.open("a", "wall_y_max").isel(time=-1, drop=True).drop_vars("step", errors="ignore")
    )
    assert solver.surface("y_max").drop_vars("time").equals(written)
    assert solver.loads("x_max")["mass_flow"] == icosa.open("a").mass_flow_x_max
    with pytest.raises(icosa.BadInput, match="is open"):
        solver.surface("x_max")


@pytest.mark.parametrize("fitted", [False, True])
def test_the_weights_integrate(fitted):
    solver = icosa.Solver(written_case(CHANNEL), fitted=fitted)
    weights = solver.weights()
    assert [weights.sum(), (weights * weights.x * weights.y**2).sum()] == pytest.approx(
        [2, 2 / 3], rel=1e-6
    )


@pytest.mark.parametrize("fitted", [False, True])
def test_a_saved_solver_continues_bit_for_bit(fitted):
    flow = written_case(CHANNEL)
    first = icosa.Solver(flow, fitted=fitted)
    for _ in range(2):
        first.advance(10)
        first.save("kept")
    second = icosa.Solver(flow, fitted=fitted, restart="kept")
    for solver in (first, second):
        solver.advance(10)
    assert second.step == 30 and second.fields().equals(first.fields())


def test_saving_spares_the_folder_of_a_run():
    icosa.run(STREAM, "a")
    solver = icosa.Solver(STREAM, restart="a")
    with pytest.raises(icosa.BadInput, match="holds the results of a run"):
        solver.save("a")
    assert solver.step == solver.info.steps


def momentum_lost_to(body):
    solver = icosa.Solver(STREAM | {"bodies": [{"name": "b"} | body], "time": {"stop": 1}})
    solver.advance()
    return 1 - solver.diagnostics()["momentum_x"]


def test_voxels_converge_to_the_shape_that_they_fill():
    exact, errors = momentum_lost_to({"sphere": {"center": [0.8, 1], "radius": 0.4}}), []
    for count in (50, 200, 800):
        y, x = (np.mgrid[:count, : 2 * count] + 0.5) / count
        body = {
            "voxels": np.hypot(x - 0.8, y - 0.5) < 0.4,
            "scale": 1 / count,
            "translate": [0, 0.5],
        }
        errors.append(abs(momentum_lost_to(body) / exact - 1))
    assert errors[0] > 2 * errors[1] > 4 * errors[2] and errors[2] < 0.01


@pytest.mark.parametrize(
    "convert", [np.uint8, np.asfortranarray, lambda a: np.where(a, 1, -0.0).astype(">f4")]
)
def test_voxels_read_alike_in_any_type_and_order(convert):
    block = np.zeros((5, 6, 8), bool)
    block[1:4, 2:6, 1:6] = True
    np.save("block.npy", convert(block))
    side = "{ from = 0, to = 1, nodes = 20 }"
    flow = f"""return {{ grid = {{ x = {side}, y = {side}, z = {side} }}, time = {{ steps = 1 }},
      fluid = {{ sound_speed = 1, kinematic_viscosity = 0.01 }},
      bodies = {{ {{ name = "b", voxels = "block.npy", scale = 0.125 }} }} }}"""
    assert "(0.125, 0.25, 0.125) to (0.75, 0.75, 0.5)" in program("check", written_case(flow))
    Path("block.npy").write_bytes(Path("block.npy").read_bytes()[:-1])
    assert "cut short" in program("check", "flow.lua", status=2)


def test_voxels_that_fill_a_period_leave_no_gap_at_its_ends():
    slab = np.zeros((20, 20))
    slab[5:15] = 1
    shapes = {"voxels": slab, "scale": 0.1}, {"box": {"from": [0, 0.5], "to": [2, 1.5]}}
    solids = [
        icosa.Solver(STREAM | {"bodies": [{"name": "b"} | shape]}).fields().solid
        for shape in shapes
    ]
    np.testing.assert_allclose(*solids, atol=1e-3)
