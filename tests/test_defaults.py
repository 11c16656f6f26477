"""A case that sets nothing gets a scheme that is right for it."""

import math
import random
import re
import warnings as python_warnings
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, edited_case, icosa, results, run, table, warnings, written_case

from icosa import Lua, Solver

POISEUILLE = """
local wall, nu = { type = "wall" }, param("nu", 1e-3)
return {
  velocity_set = "D2Q9",
  grid = { order = param("order", 4), x = { from = -1, to = 1, cells = 4 },
           y = { from = -1, to = 1, cells = 4 } },
  fluid = { sound_speed = 10, kinematic_viscosity = nu },
  scheme = { streaming = param("streaming"),
             subgrid = param("constant")
               and { model = "smagorinsky", constant = param("constant") } },
  time = { cfl = param("cfl"), stop = param("stop"), steps = param("steps") },
  boundaries = { y_min = wall, y_max = wall },
  acceleration = { 2 * nu, 0 },
  initial = function(x, y)
    return { u = param("u", 1) * (1 - y ^ 2), v = 1e-6 * sin(pi * x) * (1 - y ^ 2) }
  end,
}
"""

STREAM = """
local side = { from = 0, to = 1, cells = 4 }
return {
  velocity_set = "D2Q9",
  grid = { order = 4, x = side, y = side },
  fluid = { sound_speed = 4, kinematic_viscosity = 1e-5 },
  scheme = %s,
  time = { cfl = 1, steps = 1100 },
  initial = function() return { u = 1 + 1e-6 * random(), v = 1e-6 * random() } end,
}
"""

GAS = {"gamma": 1.4, "prandtl": 0.72, "dynamic_viscosity": 1e-5}


def axis(cells, length=1):
    return {"from": 0, "to": length, "cells": cells}


@pytest.mark.parametrize("params", [{}, {"cfl": 1}])
def test_poiseuille_flow_at_re_1000_has_its_flux(params):
    assert warnings("run", written_case(POISEUILLE), "--output", "out", stop=200, **params) == ""
    last = table("out/diagnostics.csv")[-1]
    assert last["momentum_x"] == pytest.approx(2 / 3, rel=0.003)
    assert abs(last["mass_restored"]) < 1e-10


def test_a_run_of_a_few_steps_is_not_taken_to_be_endless():
    case = written_case(POISEUILLE.replace("{ 2 * nu, 0 }", "{ 5, 0 }"))
    assert "frame" not in icosa("check", case, steps=20, u=0)
    assert warnings("check", case, steps=20, u=0) == ""


def test_the_walls_bear_the_whole_drive_with_a_subgrid_model():
    run(written_case(POISEUILLE), "out", nu=0.01, constant=0.2, stop=300, u=0.8)
    assert table("out/forces_y_min.csv")["force_x"][-1] == pytest.approx(0.04, rel=0.01)


@pytest.mark.parametrize("streaming", ["interpolation", "projection"])
def test_fluid_at_rest_has_no_torque_on_a_centred_wall(streaming):
    run(written_case(POISEUILLE), "out", streaming=streaming, order=2, u=0, steps=0)
    assert abs(table("out/forces_y_min.csv")["torque_z"][0]) < 1e-6


def test_a_uniform_stream_stays_uniform():
    assert warnings("run", written_case(STREAM % "nil"), "--output", "out") == ""
    assert table("out/diagnostics.csv")["max_mach"][-1] == pytest.approx(0.25, abs=1e-5)


def test_keys_that_leave_nothing_stable_are_refused_and_without_auto_warned_of():
    keys = "streaming = 'interpolation', collision = 'bgk', frame = { 0, 0 }"
    message = run(written_case(STREAM % f"{{ {keys} }}"), "out", status=2)
    assert "noise would grow" in message and "if the case leaves out" in message
    assert not Path("out").exists()
    assert "[unstable]" in warnings("check", written_case(STREAM % f"{{ auto = false, {keys} }}"))


def test_a_turbulent_channel_does_not_get_bgk():
    assert 'collision = "regularized"' in icosa("check", ROOT / "cases/channel.lua")
    assert 'collision = "bgk"' in icosa("check", ROOT / "cases/channel.lua", Re=200)


def test_gas_beside_a_jump_has_its_own_viscosity():
    """A shear wave decays within the light layer as if the heavy one were not there."""
    start = """function(x, y)
      return { p = 1, rho = abs(y - 2) < 0.5 and 2.5 or 1, u = 1e-3 * cos(8 * pi * y) } end"""
    grid = {"order": 4, "x": axis(1), "y": axis(96, 4)}
    case = {"velocity_set": "D2Q19", "grid": grid, "fluid": GAS, "time": {"stop": 10}}
    solver = Solver(case | {"initial": Lua(start)})
    first = float(solver.probe([0, 0]).velocity_x)
    solver.advance()
    rate = -math.log(float(solver.probe([0, 0]).velocity_x) / first) / solver.time
    assert "viscosity_floor = false" in solver.info.scheme
    assert solver.diagnostics()["added_viscosity"] < 1e-8
    assert rate == pytest.approx(1e-5 * (8 * math.pi) ** 2, rel=0.1)


def random_jump(seed):
    choose = random.Random(seed)
    low, angle = 1 / choose.choice([10, 100, 100]), choose.choice([0, choose.uniform(0, 6.3)])
    light = choose.choice([f"rho = {low}, T = 1", f"rho = {low}, p = 1", f"rho = {low}, p = 0.1"])
    heavy = f"{math.cos(angle)} * (x - 0.5) + {math.sin(angle)} * (y - 0.5)"
    heavy += f" < {choose.uniform(-0.1, 0.1)}"
    state = f"function(x, y) return {heavy} and {{ rho = 1, T = 1 }} or {{ {light} }} end"
    pressure = Lua(f"function(x, y) local s = ({state})(x, y) return s.p or s.rho * s.T end")
    kinds = [{"type": name} for name in ("wall", "symmetry", "extrapolate", "outflow")]
    kinds += [{"type": name, "state": Lua(state)} for name in ("far_field", "inflow")]
    kinds += [{"type": "wall", "temperature": 1}, {"type": "pressure", "pressure": pressure}]
    return {
        "velocity_set": choose.choice(["D2Q19", "D2Q25"]),
        "grid": {"order": choose.choice([2, 3, 4]), "x": axis(6), "y": axis(6)},
        "fluid": GAS,
        "time": {"stop": 0.1},
        "boundaries": {f"{a}_{end}": choose.choice(kinds) for a in "xy" for end in ("min", "max")},
        "initial": Lua(state),
    }


@pytest.mark.parametrize("seed", range(24))
def test_a_jump_runs_at_any_place_and_slant_with_any_sides(seed):
    with python_warnings.catch_warnings():
        python_warnings.simplefilter("ignore")
        solver = Solver(random_jump(seed), threads=1)
        solver.advance()
    last = solver.diagnostics()
    assert last["min_density"] > 1e-3 and last["min_temperature"] > 0 and last["max_mach"] < 6


@pytest.mark.parametrize("across", [None, "extrapolate", "symmetry"])
def test_a_jump_within_a_cell_gives_the_exact_shock_tube(across):
    """At a ratio of 100 and equal temperatures, the exact middle state has these p and u."""
    ends = {"x_min": {"type": "extrapolate"}, "x_max": {"type": "extrapolate"}}
    sides = {f"y_{end}": {"type": across} for end in ("min", "max") if across}
    start = Lua("function(x) return { rho = x < 0.4037 and 1 or 0.01, T = 1 } end")
    grid = {"order": 3, "x": axis(80), "y": axis(3, 0.1)}
    case = {"velocity_set": "D2Q25", "grid": grid, "fluid": GAS, "time": {"stop": 0.15}}
    solver = Solver(case | {"boundaries": ends | sides, "initial": start})
    solver.advance()
    middle = solver.probe([0.62, 0.05])
    assert float(middle.pressure) == pytest.approx(0.06392, rel=0.03)
    assert float(middle.velocity_x) == pytest.approx(1.922, rel=0.02)


def test_a_record_that_pins_nothing_repeats_its_run_with_the_default_of_its_day():
    case = Path(edited_case("scheme = { auto = false },", "")).read_text()
    head = 'as_run { precision = "double", set = { } };\n'
    Path("stored.lua").write_text(head + case)
    assert '{streaming = "interpolation", collision = "bgk"}' in icosa("check", "stored.lua")
    Path("stored.lua").write_text(head + case.replace("grid =", 'scheme = "auto", grid ='))
    assert "picked because" in icosa("check", "stored.lua")


def test_the_record_pins_all_that_was_picked():
    more = (
        "scheme = { auto = false },",
        "",
        "step = 0.05, ",
        "",
        ", reference_temperature = 2",
        "",
    )
    run(edited_case(*more, "u = 0.2 * sin(x)", "u = 1 / 3 + 0.2 * sin(x)"), "first")
    record = Path("first/case_as_run.lua").read_text()
    assert re.search(
        r"scheme = {streaming.*frame = .*}, cfl = 1, reference_temperature = 2.1 }", record
    )
    run("first/case_as_run.lua", "again")
    assert results("again") == results("first")
    Path("other.lua").write_text(
        record.replace('"bgk"', '"central"').replace("cfl = 1,", "cfl = 0.25,")
    )
    assert re.search('"central".*CFL number +0.25', icosa("check", "other.lua"), re.DOTALL)


@pytest.mark.parametrize("name", ["t", "c", "time"])
def test_the_third_of_three_arguments_is_the_time_whatever_its_name(name):
    force = f"acceleration = function(x, y, {name}) return {{ 1 + {name}, 0 }} end, time ="
    run(edited_case("time =", force, "0.2 * sin(x)", "0"), "out")
    last = table("out/diagnostics.csv")[-1]
    assert last["momentum_x"] / last["density"] == pytest.approx(0.5 + 0.5**2 / 2, rel=0.01)


@pytest.mark.parametrize("body", ["1 + z", "x > 3 and z or 1", "sin(z)"])
def test_a_third_argument_that_is_used_as_z_is_refused(body):
    force = f"acceleration = function(x, y, z) return {{ {body}, 0 }} end, time ="
    assert "write function(x, y, z, t)" in run(edited_case("time =", force), "out", status=2)


def test_an_unused_z_and_that_of_the_initial_state_stay_valid():
    force = "acceleration = function(x, y, z) return { 1, 0 } end, time ="
    run(edited_case("time =", force, "(x, y) return { rho", "(x, y, z) return { v = z, rho"), "out")
    last = table("out/diagnostics.csv")[-1]
    assert (last["momentum_x"], last["momentum_y"]) == pytest.approx((0.5, 0), abs=1e-3)


@pytest.mark.parametrize(
    ("state", "status"),
    [
        ("{ u = 0.1, T = 2 }", 0),
        ("{ u = 0.1, T = 3 }", 0),
        ("{ u = 0.1, rho = 2, T = 2 }", 0),
        ("{ u = 0.1, rho = 1, T = 2 }", 2),
        ("function() return { u = 0.1, T = 2 } end", 0),
        ("function() return { u = 0.1, rho = 1, T = 2 } end", 2),
        ("{ u = 0.1, p = 4.2, T = 2 }", 2),
        ("{ u = 3, rho = 1, T = 2 }", 0),
    ],
)
def test_an_inflows_density_is_refused_if_it_cannot_be_imposed(state, status):
    sides = f"boundaries = {{ x_min = {{ type = 'inflow', state = {state} }}, "
    sides += "x_max = { type = 'outflow' } }, time ="
    start = ("rho = 1 + 0.1 * cos(y), u = 0.2 * sin(x), T = 2.1", "rho = 2, u = 0.1, T = 2")
    said = icosa("check", edited_case("time =", sides, *start), status=status)
    assert ("total_inflow" in said) == (status == 2)


def test_the_main_job_keeps_its_mass():
    run(ROOT / "cases/compressible_taylor_green.lua", "out", auto="true", cells=3, stop=1)
    assert np.ptp(table("out/diagnostics.csv")["density"]) < 1e-13
