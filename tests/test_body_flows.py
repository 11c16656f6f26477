"""Small flows past bodies, against exact values: at the sides, under gravity, thin, and moving."""

import re
from pathlib import Path

import numpy as np
import pytest
import shapes
from conftest import fields, icosa, results, run, table, warnings, written_case

CASE = """
local wall, mirror = {{ type = "wall" }}, {{ type = "symmetry" }}
local function side(to, cells, from) return {{ from = from or 0, to = to, cells = cells }} end
return {{
  velocity_set = "{set}", grid = {{ order = 4, {grid} }}, fluid = {{ {fluid} }},
  time = {{ {time} }}, boundaries = {{ {sides} }}, bodies = {{ {bodies} }}, {more}
}}
"""
DEFAULTS = {
    "set": "D2Q9",
    "grid": "x = side(1, 6), y = side(1, 6)",
    "fluid": "sound_speed = 10, kinematic_viscosity = 0.05",
    "time": "steps = param('steps', 0)",
    "sides": "",
    "more": "",
}
GAS = {"set": "D2Q19", "fluid": "gamma = 1.4, prandtl = 0.7, dynamic_viscosity = 0.02"}
WALLS = "x_min = wall, x_max = wall, y_min = wall, y_max = wall"
TUBE = "x = side(1.5, 12), y = side(0.125, 1)"


def body(*keys, name="a"):
    return f"{{ name = '{name}', {', '.join(keys)} }}"


def disc(x=0.5, y=0.5, radius=0.25):
    return f"sphere = {{ center = {{ {x}, {y} }}, radius = {radius} }}"


def block(low, high):
    return f"box = {{ from = {{ {low} }}, to = {{ {high} }} }}"


def case(bodies, **parts):
    return written_case(CASE.format(bodies=bodies, **(DEFAULTS | parts)))


def loads(bodies, **parts):
    run(case(bodies, **parts), "out", "--overwrite")
    return table("out/forces_a.csv")


def last_fields():
    return fields(max(Path("out").glob("fields_*.vtr")))


def solid(bodies, **parts):
    loads(bodies, **parts)
    return last_fields()["solid"]


def test_still_fluid_stays_still_under_gravity_and_buoys_the_body():
    more = """acceleration = { 0, -1 },
      initial = function(x, y) return { rho = exp(0.005 - y / 100) } end"""
    rows = loads(body(disc()), sides=WALLS, time="stop = 0.5", more=more)
    assert rows["force_y"][-1] == pytest.approx(np.pi / 16, rel=0.01)
    assert table("out/diagnostics.csv")["max_mach"][-1] < 1e-9


def test_a_cut_body_bears_the_pressure_on_its_wetted_face():
    press = "{ type = 'pressure', pressure = function(x, y, t) return 100 + tanh(t) end }"
    rows = loads(
        body(block("1, -1", "2, 2")),
        grid=TUBE,
        sides=f"x_min = {press}, x_max = wall",
        time="stop = 9",
    )
    assert rows["force_x"][-1] == pytest.approx(101 * 0.125, rel=1e-4)
    assert abs(table("out/forces_x_max.csv")["force_x"][-1]) < 1e-9


def test_an_inflow_feeds_only_the_open_part():
    sides = (
        "x_min = { type = 'inflow', state = { u = 1 } }, x_max = { type = 'outflow', layer = 0 }"
    )
    loads(
        body(block("-1, -1", "2, 0.3")),
        sides=f"{sides}, y_min = wall, y_max = mirror",
        time="stop = 4",
    )
    f, weights = last_fields(), np.tile(np.polynomial.legendre.leggauss(5)[1] / 12, 6)
    assert weights @ f["velocity"].reshape(30, 30, 3)[:, 0, 0] == pytest.approx(0.7, rel=0.01)


@pytest.mark.parametrize("sides", ["", WALLS])
def test_a_body_that_is_flush_with_a_side_has_no_face_there(sides):
    flush, over = (
        solid(body(block(f"0.3, {-more}", f"0.7, {1 + more}")), sides=sides) for more in (0, 1)
    )
    np.testing.assert_allclose(flush, over, atol=1e-6)


def test_two_bodies_that_touch_have_no_seam():
    halves = f"{body(block('0.2, -1', '0.5, 2'))}, {body(block('0.5, -1', '0.8, 2'), name='b')}"
    np.testing.assert_allclose(solid(halves), solid(body(block("0.2, -1", "0.8, 2"))), atol=1e-6)


def test_a_distance_function_repeats_across_a_period_unless_it_is_a_wall():
    circle = "distance = function(x, y) return sqrt((x - 0.9) ^ 2 + (y - 0.1) ^ 2) - 0.25 end"
    np.testing.assert_allclose(solid(body(circle)), solid(body(disc(0.9, 0.1))), atol=1e-3)
    vessel = "distance = function(x, y) return 0.4 - sqrt((x - 0.5) ^ 2 + (y - 0.5) ^ 2) end"
    np.testing.assert_allclose(solid(body(vessel)), 1 - solid(body(disc(radius=0.4))), atol=1e-3)


def test_a_symmetric_body_has_no_lift_on_oblong_cells():
    circle = "distance = function(x, y) return (x - 0.5) ^ 2 + (y - 0.5) ^ 2 - 0.05 end"
    rows = loads(
        body(circle),
        grid="x = side(1, 5), y = side(1, 8)",
        time="steps = 50",
        more="initial = { u = 1 }",
    )
    assert abs(rows["force_y"][-1]) < 1e-12 * abs(rows["force_x"][-1])


@pytest.mark.parametrize("angle", [0, 35])
def test_a_thin_plate_is_thickened_and_seals_a_channel(angle):
    plate = body(block("0.499, -1", "0.501, 2"), f"rotate = {angle}", "pivot = { 0.5, 0.5 }")
    parts = {
        "sides": "y_min = wall, y_max = wall",
        "time": "stop = 3",
        "more": "acceleration = { 0.6, 0 }",
    }
    loads(plate, **parts)
    assert (
        abs(table("out/diagnostics.csv")["momentum_x"][-1]) < 0.005
    )  # it is 1 in the open channel
    assert "thinnest part of 0.002 needs a spacing of 0.001, or a body-fitted mesh" in warnings(
        "check", case(plate, **parts)
    )


def test_a_shock_leaves_the_gas_behind_a_thin_plate_alone():
    behind = "{ rho = 8 / 3, u = 1.25 * sqrt(1.4), p = 4.5 }"
    loads(
        body(block("1, -1", "1.002, 1")),
        set="D2Q19",
        fluid="gamma = 1.4, prandtl = 0.72, dynamic_viscosity = 1e-4",
        grid="x = side(1.4, 28, 0.6), y = side(0.03, 1)",
        sides=f"x_min = {{ type = 'far_field', state = {behind} }}, x_max = wall",
        time="stop = 0.3",
        more=f"initial = function(x) return x < 0.8 and {behind} or {{ rho = 1, p = 1 }} end, "
        "output = { probes = { { name = 'p', from = { 0.9, 0 }, to = { 1.15, 0 }, "
        "points = 2, every = 0.005 } } }",
    )
    front, lee = table("out/probe_p.csv")["pressure"].reshape(-1, 2).T
    assert front[-1] == pytest.approx(15, rel=0.02) and np.abs(lee - 1).max() < 0.05


def test_check_measures_the_thinnest_part_and_the_narrowest_gap():
    bodies = f"{body(disc(0.3, 0.5, 0.15))}, {body(block('0.55, 0.2', '0.75, 0.8'), name='b')}"
    said = icosa("check", case(bodies))
    thinnest, gaps = (
        [float(x) for x in re.findall(rf"{name} (\S+),", said)]
        for name in ("thinnest part", "narrowest gap")
    )
    assert thinnest == pytest.approx([0.3, 0.2], rel=0.01) and gaps == pytest.approx(
        [0.1, 0.1], rel=0.02
    )
    assert "only 3 node spacings wide" in warnings("check", case(bodies))


def test_fluid_slides_freely_between_bodies_with_slip():
    loads(
        body(block("-1, -0.2", "2, 0.2"), "slip = true"),
        time="stop = 1",
        more="initial = { u = 1 }",
    )
    assert last_fields()["velocity"][:, 0].max() == pytest.approx(1, rel=0.03)  # 0.33 without slip


def test_a_given_heat_flux_crosses_the_gas():
    heater = body(block("-1, -1", "0.5, 2"), "heat_flux = function(t) return 0.002 * tanh(t) end")
    sides = "x_min = wall, x_max = { type = 'wall', temperature = 1 }"
    rows = loads(
        heater, **GAS, grid=TUBE, sides=sides, time="stop = 200", more="initial = { T = 1 }"
    )
    assert rows["heat_flow"][-1] == pytest.approx(0.002 * 0.125, rel=0.01)
    assert table("out/forces_x_max.csv")["heat_flow"][-1] == pytest.approx(-0.002 * 0.125, rel=0.02)


def test_a_surface_that_slides_to_and_fro_drives_stokes_layer():
    belt = body(block("-1, -1", "2, 0"), "velocity = function(t) return { sin(2.5 * t), 0 } end")
    parts = {
        "grid": "x = side(0.1, 1), y = side(1.25, 15, -0.25)",
        "sides": "y_min = mirror, y_max = mirror",
    }
    rows = loads(belt, **parts, time="stop = 8", more="output = { diagnostics_every = 0.1 }")[-25:]
    stress = -np.sqrt(2.5 * 0.05) * np.sin(2.5 * rows["time"] + np.pi / 4)
    np.testing.assert_allclose(rows["force_x"] / 0.1, stress, atol=0.012)


def test_a_body_that_goes_with_the_stream_feels_nothing_and_crosses_the_period():
    carried = body(disc(), "motion = function(t) return { translate = { t, 0.5 * t } } end")
    rows = loads(carried, time="steps = 400, step = 0.00175", more="initial = { u = 1, v = 0.5 }")
    assert np.abs([rows["force_x"], rows["force_y"]]).max() < 1e-8
    np.testing.assert_allclose(last_fields()["solid"], solid(body(disc(0.2, 0.85))), atol=3e-3)


def test_a_turned_body_is_the_one_that_rotate_gives():
    Path("a.stl").write_bytes(shapes.binary_stl(shapes.ball(3, 1) * [0.35, 0.2, 0.25] + 0.5))
    keys = "stl = 'a.stl', pivot = { 0.45, 0.5, 0.5 }"
    parts = {"set": "D3Q13", "grid": "x = side(1, 6), y = side(1, 6), z = side(1, 6)"}
    turned = solid(
        body(keys, "motion = function(t) return { rotate = { 20, 30, 40 } } end"), **parts
    )
    np.testing.assert_allclose(
        turned, solid(body(keys, "rotate = { 20, 30, 40 }"), **parts), atol=0.03
    )


def test_the_load_leaves_out_the_inertia_of_the_fluid_inside():
    """Body and fluid fall together, so that no pressure and no friction arises."""
    falling = body(disc(), "motion = function(t) return { translate = { t * t / 2, 0 } } end")
    rows = loads(falling, time="stop = 0.5", more="acceleration = { 1, 0 }")
    assert abs(rows["force_x"][-1]) < 0.002 * np.pi / 16


def test_a_piston_compresses_a_gas_isentropically():
    piston = body(
        block("-2, -1", "0.25, 2"),
        "motion = function(t) return { translate = { 0.25 * sin(pi * t / 20) ^ 2, 0 } } end",
    )
    rows = loads(
        piston,
        **GAS | {"fluid": "gamma = 1.4, prandtl = 0.7, dynamic_viscosity = 1e-3"},
        grid=TUBE,
        sides="x_min = wall, x_max = wall",
        time="stop = 10",
        more="initial = { T = 1 }",
    )
    assert rows["force_x"][-1] == pytest.approx(-0.125 * 1.25**1.4, rel=0.02)


def test_a_restart_continues_a_moving_body_bit_for_bit():
    swaying = body(
        disc(radius=0.15),
        "motion = function(t) return { translate = { sin(t), 0 }, rotate = 90 * t } end",
    )
    flow = case(f"{swaying}, {body(block('-1, -0.1', '2, 0.1'), name='b')}")
    run(flow, "whole", steps=90)
    run(flow, "parts", steps=45)
    run(flow, "parts", "--restart", "--threads", 2, steps=90)
    last = "fields_00000090.vtr"
    assert results("parts")[last] == results("whole")[last]
    assert table("parts/forces_a.csv")[-1] == table("whole/forces_a.csv")[-1]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("distance = function(x, y, t) return x - t end", "move the body with motion"),
        (f"{disc()}, motion = {{ rotate = 3 }}", "motion.*a function"),
        (f"{disc()}, motion = function(t) return {{ turn = t }} end", "body a: motion.*turn"),
        (
            f"{disc()}, motion = function(t) return {{ rotate = {{ 1, 0, 0 }} }} end",
            "about z alone",
        ),
        (
            f"{disc()}, motion = function(t) return {{ translate = {{ 0 / 0, 0 }} }} end",
            "motion.*finite",
        ),
        (f"{disc()}, velocity = function(x, y) return {{ x, y }} end", r"velocity.*function\(t\)"),
        (f"{disc()}, heat_flux = 1", "compressible fluid"),
    ],
)
def test_a_wrong_motion_is_refused_with_the_cause(keys, cause):
    assert re.search(cause, icosa("check", case(body(keys)), status=2))
