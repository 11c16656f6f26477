"""The absorbing layers: where icosa puts them, and that the results cover the box alone."""

import re

import h5py
import numpy as np
import pytest
from conftest import fields, icosa, results, run, table, written_case

CASE = """
local free, wall = { rho = 1, u = param("u", 0.3), T = 1 }, { type = "wall" }
local far = { type = "far_field", state = free, layer = param("layer") }
local out = { type = "outflow", layer = param("layer") }
local side = { from = 0, to = 2, cells = 4 }
return {
  velocity_set = "D2Q19",
  grid = { order = 4, x = side, y = side },
  fluid = { gamma = 1.4, prandtl = 0.7, dynamic_viscosity = 0.01 },
  scheme = { streaming = param("streaming", "projection") },
  time = { steps = param("steps", 0) },
  boundaries = { %s },
  initial = function(x, y) return { rho = 1 + 0.01 * sin(x + 2 * y), u = free.u, T = 1 } end,
  output = { diagnostics_every = 0.1, statistics = { every = 0.1 },
             probes = { { name = "corner", at = { 2, 2 } } } },
}
"""
OPEN = "x_min = far, x_max = out, y_min = wall, y_max = far"


def case(sides):
    return written_case(CASE % sides)


def stream(state):
    return f"x_min = {{ type = 'far_field', state = function(x, y{state} end }}, x_max = out"


@pytest.mark.parametrize(
    ("sides", "params", "layers"),
    [
        ("x_min = far, x_max = out, y_min = far, y_max = far", {}, "x_min x_max y_min y_max"),
        (OPEN, {}, "x_max y_max"),  # the wall would begin upstream
        (OPEN, {"layer": 0}, ""),
        (OPEN, {"layer": 2}, "x_min x_max y_max"),
        (OPEN, {"u": 1.5}, ""),
        (stream(") return free"), {}, "x_min x_max"),
        (stream(") return { u = 0.3 + 0.01 * sin(pi * y), T = 1 }"), {}, "x_max"),
        (stream(", t) return { u = 0.3 + 0.01 * sin(t), T = 1 }"), {}, "x_max"),
        (stream(", t) return { u = sin(t) / 9, T = 1 }") + ", y_min = wall, y_max = wall", {}, ""),
    ],
)
def test_a_side_gets_a_layer_where_that_keeps_its_meaning(sides, params, layers):
    assert re.findall(r"cells at (\w+)", icosa("check", case(sides), **params)) == layers.split()


@pytest.mark.parametrize(
    ("sides", "cause"),
    [
        ("x_min = { type = 'inflow', state = free, layer = 2 }, x_max = out", "layer"),
        ("x_min = far, x_max = { type = 'outflow', layer = -1 }", "layer"),
        (
            "x_min = far, x_max = { { type = 'outflow', layer = 2, "
            "where = function(x, y) return y < 1 end }, wall }",
            "whole side",
        ),
    ],
)
def test_a_layer_that_cannot_be_is_refused(sides, cause):
    assert cause in icosa("check", case(sides), status=2)


@pytest.mark.parametrize("streaming", ["projection", "interpolation"])
def test_the_outputs_cover_the_box_alone(streaming):
    run(case(OPEN), "with", layer=3, streaming=streaming)
    run(case(OPEN), "without", layer=0, streaming=streaming)
    for name in ("diagnostics", "forces_y_min", "wall_y_min", "probe_corner", "statistics"):
        found, expected = (table(f"{folder}/{name}.csv").tolist() for folder in ("with", "without"))
        np.testing.assert_allclose(found, expected, atol=1e-13)
    found, expected = (fields(f"{folder}/fields_00000000.vtr") for folder in ("with", "without"))
    np.testing.assert_allclose(found["density"], expected["density"], atol=1e-13)


@pytest.mark.parametrize("precision", ["double", "single"])
def test_a_restart_continues_the_layers_bit_for_bit(precision):
    flow = case("x_min = { type = 'inflow', state = { u = 0.3, T = 1 } }, x_max = out")
    run(flow, "whole", "--precision", precision, steps=150)
    run(flow, "parts", "--precision", precision, steps=75)
    run(flow, "parts", "--precision", precision, "--restart", steps=150)
    last = "fields_00000150.vtr"
    assert results("parts")[last] == results("whole")[last]


def test_a_restart_may_change_the_layers_and_keeps_the_box():
    run(case(OPEN), "same", layer=0, steps=21)
    run(case(OPEN), "out", layer=0, steps=20)
    run(case(OPEN), "out", "--restart", layer=2, steps=21)
    with h5py.File("same/checkpoint.h5") as same, h5py.File("out/checkpoint.h5") as changed:
        plain, padded = same["populations"][:], changed["populations"][:]
    assert padded.shape[2:] == (30, 40)
    np.testing.assert_allclose(padded[..., :15, 15:25], plain[..., :15, 5:15], atol=1e-13)
    assert np.abs(padded[..., 10, 31] - plain[..., 10, -1]).max() < 0.02 * np.abs(plain).max()


def test_a_run_starts_from_the_box_of_a_checkpoint():
    run(case(OPEN), "first", steps=10)
    text = re.sub(r"initial = .*", "initial = { file = 'first/checkpoint.h5' },", CASE % OPEN)
    run(written_case(text), "second")
    first, second = fields("first/fields_00000010.vtr"), fields("second/fields_00000000.vtr")
    np.testing.assert_allclose(second["density"], first["density"], atol=1e-12)


def test_an_outflow_holds_a_ducts_pressure_on_the_side_of_the_box():
    duct = """
    local wall = { type = "wall" }
    local function profile(_, y) return { u = 6 * y * (1 - y) } end
    return {
      velocity_set = "D2Q9", fluid = { sound_speed = 20, kinematic_viscosity = 0.05 },
      time = { stop = 40 },
      grid = { order = 4, x = { from = 0, to = 2, cells = 4 },
               y = { from = 0, to = 1, cells = 2 } },
      boundaries = { x_min = { type = "inflow", state = profile }, x_max = { type = "outflow" },
                     y_min = wall, y_max = wall },
      output = { probes = { { name = "axis", from = { 0, 0.5 }, to = { 2, 0.5 }, points = 2 } } },
    }"""
    run(written_case(duct), "out")
    assert table("out/probe_axis.csv")["pressure"][-2:] - 400 == pytest.approx([1.2, 0], abs=0.02)
