"""Bodies: their files as they really come, their forces, and their refusals."""

import re
from pathlib import Path

import numpy as np
import pytest
import shapes
from conftest import ROOT, fields, icosa, results, run, table, warnings

BOX = """
local function side(cells) return cells > 0 and { from = -1, to = 1, cells = cells } or nil end
local n = param("cells", 4)
return {
  velocity_set = "%s",
  grid = { order = 4, x = side(n), y = side(n), z = side(%s) },
  fluid = %s,
  scheme = "auto",
  time = { steps = param("steps", 0) },
  bodies = { %s },
  initial = { u = param("u", 0.1)%s },
  %s
}
"""
LIQUID = "{ sound_speed = 1, kinematic_viscosity = 0.02 }"
GAS = "{ gamma = 1.4, prandtl = 0.7, dynamic_viscosity = param('mu', 0.02) }"
BALL = shapes.ball(3, 0.6)
DISC = "{ name = 'a', sphere = { center = { 0, 0 }, radius = 0.4 }, %s }"


def box(bodies, more="", spatial=False, gas=False):
    name = "D3Q13" if spatial else "D2Q19" if gas else "D2Q9"
    parts = (name, "n" if spatial else 0, GAS if gas else LIQUID, bodies, gas * ", T = 1", more)
    Path("box.lua").write_text(BOX % parts)
    return "box.lua"


def solid(shape, spatial=False, **params):
    run(box(f"{{ name = 'a', {shape} }}", spatial=spatial), "out", "--overwrite", **params)
    return fields("out/fields_00000000.vtr")["solid"]


def solid_of_stl(content):
    Path("a.stl").write_bytes(content if isinstance(content, bytes) else content.encode())
    return solid("stl = 'a.stl'", spatial=True)


def some_flipped(triangles):
    flipped = np.random.default_rng(1).random(len(triangles)) < 0.3
    return np.where(flipped[:, None, None], triangles[:, ::-1], triangles)


STL_FILES = {
    "header_says_solid": lambda: shapes.binary_stl(BALL, b"solid part"),
    "ascii": lambda: shapes.ascii_stl(BALL),
    "crlf_and_capitals": lambda: shapes.ascii_stl(BALL).upper().replace("\n", "\r\n"),
    "utf16": lambda: shapes.ascii_stl(BALL).encode("utf-16"),
    "several_solids": lambda: shapes.ascii_stl(BALL[:200]) + shapes.ascii_stl(BALL[200:]),
    "inside_out": lambda: shapes.binary_stl(BALL[:, ::-1]),
    "some_flipped": lambda: shapes.binary_stl(some_flipped(BALL)),
    "repeated": lambda: shapes.binary_stl(np.concatenate([BALL, BALL[:300], BALL[:9, ::-1]])),
    "degenerate": lambda: shapes.binary_stl(np.concatenate([BALL, BALL[:50, [0, 0, 1]]])),
}


@pytest.mark.parametrize("name", STL_FILES)
def test_an_stl_file_as_it_comes_gives_the_clean_body(name):
    found, clean = solid_of_stl(STL_FILES[name]()), solid_of_stl(shapes.binary_stl(BALL))
    np.testing.assert_allclose(found, clean, atol=1e-6)


def test_small_holes_do_not_let_the_fluid_in():
    holed = np.delete(shapes.ball(5, 0.6), np.s_[::97], axis=0)
    formula = solid("sphere = { center = { 0, 0, 0 }, radius = 0.6 }", spatial=True)
    assert np.abs(solid_of_stl(shapes.binary_stl(holed)) - formula).max() < 0.05


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (shapes.binary_stl(BALL)[:-70], "truncated"),
        (shapes.ascii_stl(BALL)[:5000].encode(), "truncated|three vertices"),
        (b" " * 80 + (10**9).to_bytes(4, "little") + bytes(500), "limit is 20000000"),
        (shapes.binary_stl(BALL * np.nan), "not finite"),
        (shapes.binary_stl(1000 * BALL), "fills the box.*-600"),
        (shapes.binary_stl(BALL / 1000), "smaller than a cell.*-0.0006"),
        (shapes.binary_stl(BALL + 5), "outside the box.*4.4"),
        (b"x,y\n1,2\n", "no triangle"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_stl_file_is_refused_with_the_cause(content, cause):
    Path("a.stl").write_bytes(content)
    message = icosa("check", box("{ name = 'part', stl = 'a.stl' }", spatial=True), status=2)
    assert "part" in message and re.search(cause, message)


def test_selig_lednicer_and_spreadsheet_outlines_agree():
    selig = np.loadtxt(ROOT / "cases/naca0012.dat", skiprows=1)
    nose = selig[:, 0].argmin()
    upper, lower = selig[nose::-1], selig[nose:]

    def rows(points, form="{} {}"):
        return "".join(form.format(*point) + "\r\n" for point in points)

    texts = [
        "NACA 0012\n" + rows(selig),
        f"NACA 0012 AIRFOILS\n {len(upper)}. {len(lower)}.\n\n{rows(upper)}\n{rows(lower)}",
        "63-215 MOD 2\n" + rows(selig),
        "CLARK Y AIRFOIL\n" + rows(selig),
        rows(selig, "{:e},{:e},0").replace("e", "E"),
        "x;y\n" + rows(selig[::-1], "{};{}").replace(".", ","),
    ]
    found = []
    for text in texts:
        Path("wing.dat").write_text(text)
        found.append(solid("outline = 'wing.dat', rotate = 20, translate = { -0.5, 0 }", cells=16))
    assert found[0].max() > 0.9
    np.testing.assert_allclose(found[1:], found[:1] * 5, atol=1e-5)


def test_a_body_comes_back_in_through_a_periodic_side():
    middle, edge = (
        solid(f"sphere = {{ center = {{ {x}, 0 }}, radius = 0.4 }}").reshape(20, 20) for x in (0, 1)
    )
    np.testing.assert_allclose(np.roll(edge, 10, axis=1), middle, atol=1e-9)


@pytest.mark.parametrize("gas", [False, True])
def test_the_bodies_take_all_that_drives_a_closed_flow(gas):
    plate = "{ name = 'b', box = { from = { -0.5, 0.7 }, to = { 0.2, 1.1 } } }"
    run(
        box(f"{DISC % ''}, {plate}", "acceleration = { 0.01, 0 }", gas=gas),
        "out",
        cells=8,
        steps=6000,
    )
    rows, mass = table("out/diagnostics.csv"), 4 - 0.16 * np.pi - 0.28
    drag = sum(table(f"out/forces_{name}.csv")["force_x"][-1] for name in "ab")
    assert drag == pytest.approx(0.01 * mass, rel=0.005)
    assert rows["density"][-1] == pytest.approx(rows["density"][0], rel=1e-5)


@pytest.mark.parametrize("precision", ["double", "single"])
def test_heat_crosses_the_gap_between_two_cylinders(precision):
    outer = (
        "{ name = 'b', distance = function(x, y) return 0.81 - x * x - y * y end, temperature = 1 }"
    )
    run(
        box(f"{DISC % 'temperature = 1.1'}, {outer}", gas=True),
        "out",
        "--precision",
        precision,
        cells=16,
        steps=6000,
        mu=0.002,
        u=0,
    )
    exact = 2 * np.pi * 0.01 * 0.1 / np.log(0.9 / 0.4)
    assert table("out/forces_a.csv")["heat_flow"][-1] == pytest.approx(exact, rel=0.02)
    assert table("out/forces_b.csv")["heat_flow"][-1] == pytest.approx(-exact, rel=0.02)
    flux = table("out/surface_a.csv")
    assert 0.8 * np.pi * flux["heat_flux"][flux["step"] > 0].mean() == pytest.approx(
        exact, rel=0.05
    )


def test_a_restart_and_the_record_repeat_a_run_with_bodies():
    Path("a.stl").write_bytes(shapes.binary_stl(BALL))
    case = box("{ name = 'a', stl = 'a.stl', spin = 0.1 }", spatial=True)
    run(case, "whole", steps=40)
    run(case, "parts", steps=20)
    run(case, "parts", "--restart", steps=40)
    Path("a.stl").unlink()
    run("whole/case_as_run.lua", "again")
    assert results("again") == results("whole")
    assert table("parts/forces_a.csv")[-1] == table("whole/forces_a.csv")[-1]


def test_too_few_nodes_for_the_reynolds_number_draw_a_warning():
    assert "too few for its Reynolds" in warnings("check", ROOT / "cases/cylinder.lua", Re=1000)
    assert "cylinder, 40 nodes across" in icosa("check", ROOT / "cases/cylinder.lua")


def test_the_report_gives_the_frequency_and_the_mean_of_a_force():
    pushed = "acceleration = function(x, y, z, t) return { 0.02 + 0.01 * sin(0.8 * pi * t), 0 } end"
    run(box(DISC % "", pushed + ", output = { diagnostics_every = 0.1 }"), "out", steps=1000)
    found = re.search(
        r"force_x.*mean (\S+), .*frequency (\S+?)<", Path("out/report.html").read_text()
    )
    assert float(found[2]) == pytest.approx(0.4, rel=2e-3)
    assert float(found[1]) == pytest.approx(0.02 * (4 - 0.16 * np.pi), rel=0.03)


def test_a_pipe_from_a_formula_draws_no_false_alarm():
    pipe = "{ name = 'pipe', distance = function(x, y, z) return 0.8 - sqrt(y * y + z * z) end }"
    case = Path(box(pipe, "acceleration = { 0.005, 0, 0 }", spatial=True))
    text = case.read_text().replace("x = side(n)", "x = { from = 0, to = 0.2, cells = 1 }")
    case.write_text(text.replace('steps = param("steps", 0)', "stop = 1000"))
    assert warnings("check", case, cells=6, u=0) == ""
