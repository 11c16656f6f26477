"""Coefficients, mass flows, the values along surfaces, and means in time."""

import re
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, icosa, run, table, written_case

CHANNEL = """
local wall = { type = "wall" }
local function profile(x, y) return { rho = 2 + 0.002 * (2 - x), u = 18 * y * (1 - y) } end
return {
  grid = param("fitted", false)
    and { fitted = true, x = { from = 0, to = 2 }, y = { from = 0, to = 1 } }
    or { x = { from = 0, to = 2, nodes = 20 }, y = { from = 0, to = 1, nodes = 15 } },
  fluid = { sound_speed = 60, kinematic_viscosity = 0.1 },
  boundaries = {
    x_min = { type = "inflow", state = profile }, x_max = { type = "outflow", layer = 0 },
    y_min = wall, y_max = wall,
  },
  initial = profile,
  reference = { density = 2, speed = 3, length = 2, center = { 2, 0 } },
  time = { stop = 0.6 },
}
"""


def summary(folder):
    rows = np.genfromtxt(
        f"{folder}/summary.csv", delimiter=",", names=True, dtype=None, encoding="utf-8"
    )
    return {row["name"]: row for row in rows}


def last(path):
    rows = table(path)
    return rows[rows["step"] == rows["step"][-1]]


@pytest.mark.parametrize("fitted", ["false", "true"])
def test_a_channel_has_the_friction_and_the_flow_of_poiseuille(fitted):
    run(written_case(CHANNEL), "a", fitted=fitted)
    wall, floor = last("a/wall_y_min.csv"), last("a/forces_y_min.csv")[0]
    assert np.median(wall["cf"]) == pytest.approx(0.4, rel=0.02) and wall[
        "area"
    ].sum() == pytest.approx(2)
    assert (np.diff(wall["x"]) > 0).all() and wall["normal_y"] == pytest.approx(1)
    assert floor["cd"] == floor["cd_friction"] == pytest.approx(0.4, rel=0.03)
    # The pressure falls linearly by 1.6 dynamic pressures, and pushes the nose down.
    assert [floor["cl"], floor["cm"]] == pytest.approx([-0.8, -0.8 * 2 / 3], rel=0.08)
    flows = [last(f"a/forces_x_{end}.csv")["mass_flow"][0] for end in ("min", "max")]
    assert flows == pytest.approx([-6, 6], rel=0.005) and sum(flows) == pytest.approx(0, abs=0.006)


def test_the_nusselt_number_of_conduction_is_one():
    side = "{ from = 0, to = 2, nodes = 10 }"
    flow = f"""return {{
      grid = {{ x = {side}, y = {side} }},
      fluid = {{ gamma = 1.4, prandtl = 0.7, dynamic_viscosity = 0.02 }},
      boundaries = {{
        y_min = {{ type = "wall", temperature = 21 }},
        y_max = {{ type = "wall", temperature = 20 }},
      }},
      initial = function(_, y) return {{ p = 20, T = 21 - y / 2 }} end,
      reference = {{ density = 1, speed = 1, length = 2, temperature = 20 }},
      time = {{ stop = 20 }},
    }}"""
    run(written_case(flow), "a")
    assert last("a/wall_y_min.csv")["nusselt"] == pytest.approx(1, rel=0.01)


def body_case(shape, reference="", z=""):
    return written_case(f"""
    local side = {{ from = -1, to = 1.5, nodes = param("nodes", 150) }}
    return {{
      grid = {{ x = side, y = side, {z} }},
      fluid = {{ sound_speed = 10, kinematic_viscosity = 0.05 }},
      bodies = {{ {{ name = "b", {shape} }} }},
      initial = {{ u = 0.6, v = 0.8 }},
      reference = {{ density = 1, speed = 1, length = 2, {reference} }},
      time = {{ steps = param("steps", 60) }},
      output = {{ diagnostics_every = 1 }},
    }}""")


CIRCLE = "sphere = { center = { 0.25, 0.25, 0 }, radius = 0.5 }"


def test_coefficients_are_in_wind_axes_and_about_the_center():
    run(body_case(CIRCLE, "direction = { 3, 4 }, center = { 0.25, 0 }, area = 4"), "a")
    row, points = last("a/forces_b.csv")[0], last("a/surface_b.csv")
    assert row["cd"] == pytest.approx(np.hypot(row["force_x"], row["force_y"]) / 2, rel=1e-4)
    assert abs(row["cl"]) < 0.005 * row["cd"]
    assert row["cm"] == pytest.approx((0.25 * row["force_x"] - row["torque_z"]) / 4)
    facing = 0.6 * points["normal_x"] + 0.8 * points["normal_y"]
    friction = 0.6 * points["shear_stress_x"] + 0.8 * points["shear_stress_y"]
    integrals = [-(points["cp"] * facing) @ points["area"] / 4, friction @ points["area"] / 2]
    assert [row["cd_pressure"], row["cd_friction"]] == pytest.approx(
        integrals, abs=0.02 * row["cd"]
    )


@pytest.mark.parametrize(
    ("shape", "perimeter"),
    [
        (CIRCLE, np.pi),
        ("box = { from = { -0.5, -0.3 }, to = { 0.7, 0.4 } }, rotate = 20", 3.8),
        (f'outline = "{ROOT}/cases/naca0012.dat", rotate = -10', 2.039),
    ],
)
def test_an_immersed_outline_comes_in_order_with_its_areas(shape, perimeter):
    run(body_case(shape), "a", steps=1)
    points = last("a/surface_b.csv")
    steps = np.hypot(np.diff(points["x"]), np.diff(points["y"]))
    assert steps.max() < 0.05 and [steps.sum(), points["area"].sum()] == pytest.approx(
        [perimeter] * 2, rel=0.03
    )


def test_a_sphere_has_its_area():
    run(body_case(CIRCLE, z="z = side"), "a", steps=1, nodes=50)
    assert last("a/surface_b.csv")["area"].sum() == pytest.approx(np.pi, rel=0.01)


def summary_of_signal(signal):
    """A uniform force gives a periodic box the momentum whose slope it is."""
    side = "{ from = 0, to = 1, cells = 1 }"
    flow = f"""
    local function signal(t) return {signal} end
    return {{
      grid = {{ order = 2, x = {side}, y = {side} }},
      fluid = {{ sound_speed = 10, kinematic_viscosity = 0.1 }},
      initial = {{ u = signal(0) }},
      acceleration = function(_, _, _, t)
        return {{ (signal(t + 1e-4) - signal(t - 1e-4)) / 2e-4, 0 }}
      end,
      time = {{ stop = 100 }},
      output = {{ diagnostics_every = 0.05, probes = {{ {{ name = "p", at = {{ 0.5, 0.5 }} }} }} }},
    }}"""
    return run(written_case(flow), "a"), summary("a")["velocity_x_p"]


def test_a_mean_is_over_whole_periods():
    _, found = summary_of_signal("1 + 0.3 * sin(1.7 * t)")
    assert found["is_mean"] and not found["drifts"] and found["value"] == pytest.approx(1, abs=1e-4)
    assert [found["rms"], found["frequency"]] == pytest.approx(
        [0.3 / 2**0.5, 1.7 / 2 / np.pi], rel=1e-3
    )
    assert (found["to"] - found["from"]) * found["frequency"] == pytest.approx(12) and found[
        "uncertainty"
    ] < 1e-4


def test_the_uncertainty_covers_the_mean_of_an_irregular_signal():
    _, found = summary_of_signal(
        "1 + 0.1 * (sin(2.9 * t) + 0.8 * sin(1.13 * t) + 0.7 * sin(0.47 * t + 1))"
    )
    assert abs(found["value"] - 1) < found["uncertainty"] < 0.05 and not found["drifts"]


@pytest.mark.parametrize(("swing", "is_mean"), [(0, 0), (0.005, 0), (0.1, 1)])
def test_a_drift_is_named(swing, is_mean):
    log, found = summary_of_signal(f"1 - 0.2 * exp(-t / 50) + {swing} * sin(2 * t)")
    assert found["drifts"] and found["is_mean"] == is_mean
    assert "still drifts" in log and "still drifts" in Path("a/report.html").read_text()


def test_the_report_leads_with_results_and_leaves_out_constant_curves():
    outputs = (
        'probes = { { name = "p", at = { 1, 1 } } }, pictures = { { field = "mach", pixels = 64 } }'
    )
    text = Path(body_case(CIRCLE)).read_text().replace("diagnostics_every = 1", outputs)
    run(written_case(text), "a", nodes=60, steps=20)
    page = Path("a/report.html").read_text()
    headings = ["Results", "Along b", "Probe p", "mach", "Forces on b", "Curves", "The run", "Case"]
    assert re.findall("<h2>(.*)</h2>", page) == headings
    charts = re.findall(r"<figcaption>(\w+)", page)
    assert charts[:2] == ["cp", "cf"] and not {"min_temperature", "temperature", "nusselt"} & set(
        charts
    )


def test_check_hints_at_a_higher_mach_number():
    slow = written_case(CHANNEL.replace("sound_speed = 60", "sound_speed = 60000"))
    assert re.search(r"hint .*Mach.*\n.* times fewer steps", icosa("check", slow))
    assert "hint" not in icosa("check", written_case(CHANNEL))
