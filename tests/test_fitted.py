"""grid.fitted: the meshes that icosa makes around bodies."""

import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from aerofoils import write_naca, write_random_naca
from conftest import ROOT, icosa, needs_mpi, results, run, table, written_case

CIRCLE = '{ name = "can", sphere = { center = { 0, 0 }, radius = 0.5 }'
OUTLINE = '{ name = "can", outline = "shape.dat", rotate = -param("incidence", 0) }'


def case(bodies=CIRCLE + " }", grid="", sides="x_min = far, x_max = far, y_min = far, y_max = far"):
    return written_case(f"""
    local far = {{ type = "far_field", state = {{ u = 1 }} }}
    local side = {{ from = -3, to = 3 }}
    return {{
      grid = {{ fitted = true, order = 2, x = side, y = side, {grid} }},
      fluid = {{ sound_speed = 10, kinematic_viscosity = param("nu", 0.01) }},
      bodies = {{ {bodies} }},
      boundaries = {{ {sides} }},
      initial = {{ u = 1 }},
      time = {{ steps = param("steps", 4) }},
    }}""")


def quality(*words, **params):
    return float(re.search(r"quality is (\S+)", icosa("check", *words, **params))[1])


def last_surface(folder="a"):
    rows = table(f"{folder}/surface_can.csv")
    return rows[rows["step"] == rows["step"][-1]]


def enclosed_area(rows):
    return (rows["x"] * rows["normal_x"] * rows["area"]).sum()


def test_a_circle_is_met_exactly_and_in_order():
    run(case(), "a")
    rows = last_surface()
    assert np.hypot(rows["x"], rows["y"]) == pytest.approx(0.5, rel=1e-4)
    assert rows["area"].sum() == pytest.approx(np.pi, rel=1e-4)
    turns = np.diff(np.unwrap(np.arctan2(rows["y"], rows["x"])))
    assert (turns < 0).all() or (turns > 0).all()


@pytest.mark.parametrize(
    ("points", "area"),
    [
        ("0 0\n1 0\n1 .3\n.3 .3\n.3 1\n0 1", 0.51),
        ("0 0\n.5 .05\n1 0\n.5 -.05", 0.05),
        ("0 0\n1 0\n1 1\n.6 1\n.5 .2\n.4 1\n0 1", 0.92),
        ("0 0\n1 0\n1 .1\n0 .1\n0 0\n\n1.02 0\n1.5 0\n1.5 .1\n1.02 .1\n1.02 0", 0.148),
    ],
)
def test_a_polygon_keeps_its_corners(points, area):
    Path("shape.dat").write_text(points)
    run(case(OUTLINE), "a")
    assert enclosed_area(last_surface()) == pytest.approx(area, rel=1e-6)


@pytest.mark.parametrize("base", [0, 0.01])
def test_an_aerofoil_of_few_points_is_smoothed(base):
    write_naca(Path("shape.dat"), 0.12, 0, 0.4, base, points=18)
    run(case(OUTLINE), "a")
    assert enclosed_area(last_surface()) == pytest.approx(0.08171 + base / 2, rel=1e-3)


@pytest.mark.parametrize("seed", range(100, 112))
def test_any_aerofoil_gets_a_sound_mesh(seed):
    incidence = write_random_naca(Path("shape.dat"), seed)
    assert quality(case(OUTLINE), incidence=incidence, nu=10.0 ** -(2 + seed % 5)) >= 0.2


def test_the_layers_follow_the_reynolds_number():
    def cells(*words, **params):
        return int(re.search(r"(\d+) cells", icosa("check", *words, **params))[1])

    assert cells(case(), nu=1e-5) > 1.3 * cells(case()) < cells(case(grid="size = 0.05"))


@pytest.mark.parametrize(
    "sides", ["", 'y_min = { type = "wall" }, y_max = { type = "wall", slip = true }']
)
def test_periodic_sides_and_walls_keep_the_mass(sides):
    run(case(CIRCLE + ", translate = { 2, 1 } }", sides=sides), "a")
    rows = table("a/diagnostics.csv")
    assert (
        rows["density"] == pytest.approx(1, abs=1e-12) and abs(rows["mass_restored"]).max() < 1e-12
    )


def test_a_spinning_circle_feels_the_torque_about_its_center():
    text = Path(case(CIRCLE + ", translate = { 1, 0 }, spin = 0.1 }")).read_text()
    vortex = """function(x, y) local k = 0.025 / ((x - 1) ^ 2 + y ^ 2)
      return { u = -k * y, v = k * (x - 1) } end"""
    run(written_case(text.replace("{ u = 1 }", vortex)), "a", nu=0.05, steps=300)
    assert table("a/forces_can.csv")["torque_z"][-1] == pytest.approx(
        -4 * np.pi * 0.05 * 0.25 * 0.1, rel=0.02
    )


def test_a_restart_and_the_record_take_the_stored_mesh(monkeypatch):
    shutil.copy(ROOT / "cases/naca0012.dat", "shape.dat")
    flow = case(OUTLINE)
    run(flow, "whole", steps=8)
    run(flow, "a")
    assert "mesh" in run(flow, "a", "--restart", status=2, incidence=3)
    assert "can" not in Path("a/case_as_run_mesh.geo").read_text()
    monkeypatch.setenv("PATH", "")
    run(flow, "a", "--restart", steps=8)
    run("whole/case_as_run.lua", "again")
    assert results("again") == results("whole")
    assert table("a/forces_can.csv")[-1] == table("whole/forces_can.csv")[-1]
    assert "apt install gmsh" in run(flow, "b", status=1) and not Path("b").exists()


def test_a_failure_of_gmsh_is_named_and_leaves_no_files(monkeypatch):
    Path("tmp").mkdir()
    Path("gmsh").write_text("#!/bin/sh\necho 'Error : out of luck' >&2; exit 1")
    Path("gmsh").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path.cwd()}:{os.environ['PATH']}")
    monkeypatch.setenv("TMPDIR", str(Path("tmp").resolve()))
    assert "out of luck" in icosa("check", case(), status=2) and not list(Path("tmp").iterdir())


@needs_mpi
def test_an_extruded_mesh_runs_on_two_ranks():
    flow = case(grid="z = { from = 0, to = 2, cells = 4 }")
    run(flow, "a")
    run(flow, "b", ranks=2)
    assert last_surface("b")["area"].sum() == pytest.approx(2 * np.pi, rel=1e-4)
    for name in ("can", "x_min"):
        np.testing.assert_allclose(
            table(f"b/forces_{name}.csv").tolist(),
            table(f"a/forces_{name}.csv").tolist(),
            atol=1e-8,
        )


@pytest.mark.parametrize(
    ("bodies", "grid", "message"),
    [
        (CIRCLE + ", translate = { 2.8, 0 } }", "", "touches or crosses"),
        (CIRCLE + ", translate = { 9, 0 } }", "", "outside"),
        (
            CIRCLE + ' }, { name = "b", box = { from = { 0, 0 }, to = { 1, 0.1 } } }',
            "",
            "touches or crosses",
        ),
        (CIRCLE + ", velocity = { 1, 0 } }", "", "no fluid passes"),
        (CIRCLE + ", motion = function(t) return { rotate = t } end }", "", "does not move"),
        ('{ name = "b", box = { from = { 0, 0 }, to = { 1, 1 } }, spin = 1 }', "", "only a circle"),
        (
            '{ name = "b", distance = function(x) return x end }',
            "",
            "a sphere, a box or an outline",
        ),
        (CIRCLE + " }", "size = 1e-7", "limit"),
        (CIRCLE + " }", "x = { from = -3, to = 3, nodes = 40 }", "from and to alone"),
    ],
)
def test_what_cannot_be_fitted_is_refused(bodies, grid, message):
    assert message in icosa("check", case(bodies, grid), status=2)
