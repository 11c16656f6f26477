"""Mistakes are refused with their cause, and files read alike however they were saved."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import CASE, ROOT, command, edited_case, icosa, run, table, warnings

OUTPUT = "output = {"
WALLS = "boundaries = { x_max = { type = 'wall' }, x_min = "
CHANNEL = WALLS + "{ type = 'wall' } },"
PROBE, PICTURE = "{ name = 'a', at = { 1, 1 } }", "{ field = 'mach' }"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("prandtl", "prandlt", ["fluid.prandlt = 0.75", "did you mean 'prandtl'"]),
        ("output", "ouptut", ["did you mean 'output'"]),
        ("rho =", "roh =", ["initial", "roh", "did you mean 'rho'"]),
        ("order = 4", "order = 'four'", ['grid.order = "four"']),
        ("order = 4", "order = 9", ["grid.order = 9", "1 to 8"]),
        ("= 0.01", "= -0.01", ["fluid.dynamic_viscosity = -0.01"]),
        ("gamma = 1.4", "gamma = 1,4", ["fluid", "decimal comma"]),
        ('param("cells", 3)', 'param("cells", 3,000)', ["'cells' has 3 arguments"]),
        ("gamma = 1.4", "gamma = 1.4, Gamma = 2", ["fluid.gamma", "twice"]),
        ("rho = 1 +", "rho = -1 +", ["initial at", "rho = -0.9"]),
        ("T = 2.1", "T = 0", ["T = 0"]),
        ("0.2 * sin(x)", "x > 5 and 0 / 0 or 0", ["u = ", "NaN"]),
        ("0.2 * sin(x)", "speed", ["line 9", "'speed' has no value"]),
        ("x = side", "x = { edges = { 0, 2, 1 } }", ["grid.x", "edge 2 is 2 and edge 3 is 1"]),
        ("D2Q19", "D3Q45", ["velocity_set = D3Q45", "3 dimensions"]),
        ("D2Q19", "D2Q9", ["velocity_set = D2Q9", "degree is 5"]),
        ("D2Q19", "D2Q91", ["velocity_set", "D2Q91", "did you mean"]),
        ("step = 0.05", "step = 'lattice'", ["time.step", "off-lattice"]),
        ("stop = 0.5", "stop = 0.5, steps = 3", ["either stop or steps"]),
        (OUTPUT, "boundaries = { y_min = { type = 'wall' } }," + OUTPUT, ["y_max needs"]),
        (OUTPUT, WALLS + "{ type = 'wall', velocity = { 1, 0 } } }," + OUTPUT, ["its plane"]),
        (OUTPUT, OUTPUT + "probes = { { name = '../up', at = { 1, 1 } } },", ["../up"]),
        ('param("cells", 3)', "1000000", ["GB of", "are available"]),
        ("local side", "io.open('x', 'w') local side", ["'io' is not available"]),
        ("local side", "os.execute('true') local side", ["'os' is not available"]),
        ("local side", "while true do end local side", ["time limit"]),
        ("return { rho", "while x > 5 do end return { rho", ["initial at", "time limit"]),
        ("local side", "s = 'x' while true do s = s .. s end local side", ["memory limit"]),
        ("local side", "param('Ma', 1) param('ma', 2) local side", ["'Ma' and 'ma'", "rename one"]),
        ("prandtl", "viscosity_law = { sutherland = 110.4 }, prandtl", ["temperature = 110.4"]),
        ("gamma = 1.4", "gamma = 1", ["fluid.gamma = 1", "greater than 1"]),
        ("prandtl", "viscosity_law = { power = 1 / 0 }, prandtl", ["viscosity_law.power"]),
        (OUTPUT, OUTPUT + f"probes = {{ {PROBE}, {PROBE} }},", ["probes[2]", "another probe"]),
        (OUTPUT, OUTPUT + f"pictures = {{ {PICTURE}, {PICTURE} }},", ["another picture is named"]),
        (OUTPUT, OUTPUT + "pictures = { { field = 'mach', normal = 'x' } },", ["z on a 2-D grid"]),
        (OUTPUT, CHANNEL + OUTPUT + "statistics = { average = { 'x' } },", ["x is not periodic"]),
        (OUTPUT, CHANNEL + "mass_flux = { x = 1 }," + OUTPUT, ["along a periodic axis"]),
        ("auto = false },", "frame = { 1, 0 } }," + CHANNEL, ["cannot move through x_min"]),
        ("auto = false", "auto = false, positivity = true", ["positivity", "needs streaming"]),
        ("auto = false", "collision = 'central', equilibrium_order = 3", ["has order 4"]),
        (
            OUTPUT,
            WALLS + "{ type = 'wall', temperature = 1, heat_flux = 1 } }," + OUTPUT,
            ["either"],
        ),
        (
            OUTPUT,
            WALLS + "{ type = 'total_inflow', pressure = 2 } }," + OUTPUT,
            ["temperature: missing"],
        ),
        (
            OUTPUT,
            WALLS + "{ { type = 'wall' }, { type = 'outflow' } } }," + OUTPUT,
            ["where: missing"],
        ),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(old, new, words):
    message = run(edited_case(old, new), "out", status=2)
    for word in ["flow.lua", *words]:
        assert word in message
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "prandtl = 0.75, dynamic_viscosity = 0.01",
            "prandtl = 1, dynamic_viscosity = 0, viscosity_law = { power = 1 }",
            "viscosity_law has no effect",
        ),
        ("auto = false", "auto = false, viscosity_floor = true", "viscosity_floor has no effect"),
        (
            OUTPUT,
            "sponges = { x_min = { width = 1e-3, strength = 1, state = {} } }," + OUTPUT,
            "less than the spacing",
        ),
        (
            OUTPUT,
            "sponges = { x_min = { width = 7, strength = 1, state = {} } }," + OUTPUT,
            "damps all of the flow",
        ),
        (
            OUTPUT,
            WALLS
            + "{ { type = 'wall', where = function() return false end }, { type = 'wall' } } },"
            + OUTPUT,
            "x_min[1] has no effect",
        ),
        (OUTPUT, OUTPUT + "extra_fields = { 'subgrid_viscosity' },", "is 0 without scheme.subgrid"),
        (
            OUTPUT,
            OUTPUT + "extra_fields = { 'shock_sensor' },",
            "is 0 without scheme.shock_capturing",
        ),
    ],
)
def test_a_key_without_effect_draws_a_warning(old, new, words):
    assert words in warnings("check", edited_case(old, new))


def test_random_numbers_follow_their_seed_and_their_range():
    def densities(seed):
        draw = f"math.randomseed({seed}) local rho = math.random(3, 7) + math.random() local side"
        run(edited_case("local side", draw, "rho = 1 +", "rho = rho +"), "out", "--overwrite")
        return table("out/diagnostics.csv")["density"][0]

    found = [densities(seed) for seed in (1, 2, 3, 1)]
    assert found[0] == found[3] and len(set(found)) == 3 and 3 <= min(found) <= max(found) < 8


def test_overrides_must_be_declared_and_typed():
    assert "did you mean 'cells'" in run(edited_case(), "out", cels=4, status=2)
    assert "cells=many: must be a number" in run(edited_case(), "out", cells="many", status=2)
    assert "20 x 20" in icosa("check", edited_case(), cells=5)


def test_the_command_line():
    assert re.fullmatch(r"icosa \d+\.\d+\.\d+\n", icosa("--version"))
    assert "selftest" in icosa("--help")
    assert "unknown command" in icosa("rum", status=2)
    assert "--treads" in icosa("run", "x.lua", "--treads", 1, status=2)
    assert "x.lua: cannot open it: No such file" in icosa("run", "x.lua", status=2)
    assert "choose from double, single, half" in icosa("bench", "--precision", "quad", status=2)
    on_cpu = ("bench", "--precision", "half", "--backend", "cpu")
    assert "half precision needs the back end cuda" in icosa(*on_cpu, status=2)


def test_a_symmetry_plane_needs_a_mirror_in_the_set():
    planes = "boundaries = { x_min = { type = 'symmetry' }, x_max = { type = 'symmetry' } },"
    case = edited_case("D2Q19", "D3Q45", "y = side", "y = side, z = side", OUTPUT, planes + OUTPUT)
    assert "mirror image in x" in icosa("check", case, status=2)


def test_the_lattice_needs_equal_spacing():
    wide = "y = { from = 0, to = 1, cells = 3 }"
    case = edited_case("D2Q19", "D2V37", "= 4", "= 1", "0.05", "'lattice'", "y = side", wide)
    assert "equal spacing" in icosa("check", case, status=2)


NODES_AND_STEPS = {
    "aerofoil": ("475 x 265 x 1", 20273),
    "bow_shock": ("8448 x 1", 4567),
    "cavity": ("120 x 120 x 1", 493216),
    "channel": ("80 x 80 x 70", 128352),
    "channel_cylinder": ("5100 x 1", 56047),
    "compressible_taylor_green": ("64 x 64 x 64", 304),
    "couette": ("5 x 40 x 1", 93716),
    "cylinder": ("370 x 260 x 1", 83139),
    "double_mach": ("384 x 120 x 1", 629),
    "duct": ("60 x 20 x 1", 27713),
    "fitted_aerofoil": ("8750 x 1", 43060),
    "fitted_cylinder": ("4032 x 1", 110949),
    "jet": ("160 x 70 x 1", 277129),
    "pipe": ("528 x 8", 11449),
    "pitching_wing": ("365 x 160 x 1", 8661),
    "plate": ("75 x 75 x 1", 149178),
    "poiseuille": ("5 x 40 x 1", 56952),
    "riemann": ("400 x 400 x 1", 287),
    "scattering": ("250 x 140 x 1", 882),
    "shock_vortex": ("1025 x 1024 x 1", 5000),
    "sod": ("400 x 4 x 1", 438),
    "supersonic_channel": ("40 x 60 x 40", 40312),
    "taylor_couette": ("2048 x 1", 31364),
    "taylor_green": ("128 x 128 x 128", 6667),
    "tube": ("400 x 4 x 1", 646),
    "turbulence": ("80 x 80 x 80", 308),
}


def test_the_shipped_wing_draws_no_warning():
    """Its nodes depend on the version of Gmsh."""
    result = subprocess.run(
        command("check", ROOT / "cases/wing.lua"), capture_output=True, text=True, check=True
    )
    assert 500 < int(re.search(r"(\d+) cells", result.stdout)[1]) < 1000 and result.stderr == ""


@pytest.mark.parametrize(
    "case",
    sorted(set(ROOT.glob("cases/*.lua")) - {ROOT / "cases/wing.lua"}),
    ids=lambda path: path.stem,
)
def test_shipped_cases_keep_their_size_and_draw_no_warning(case):
    result = subprocess.run(command("check", case), capture_output=True, text=True, check=True)
    nodes, steps = re.search(
        r"^nodes +([^=]*) =.*^steps +(\d+)", result.stdout, re.M | re.S
    ).groups()
    assert (nodes, int(steps), result.stderr) == (*NODES_AND_STEPS[case.stem], "")


@pytest.mark.parametrize(("mach", "tau"), [(0.5, 0.553), (1, 0.606), (1.5, 0.943), (2, 1.681)])
def test_relaxation_times_are_those_of_wilde_et_al(mach, tau):
    text = icosa("check", ROOT / "cases/compressible_taylor_green.lua", cells=64, Ma=mach)
    assert float(re.search(r"relaxation time +(\S+)", text)[1]) == pytest.approx(tau, abs=0.005)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_case_reads_alike_in_any_encoding_and_letter_case(encoding):
    run(edited_case(), "clean")
    text = "-- Strömung bei 20 °C\n" + CASE.replace("gamma", "Gamma").replace("D2Q19", "d2q19")
    Path("saved.lua").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    run("saved.lua", "saved")
    assert Path("saved/diagnostics.csv").read_text() == Path("clean/diagnostics.csv").read_text()


def test_typographic_quotes_and_minus_signs_read_as_plain_ones():
    case = edited_case(
        '"D2Q19"', "\u201cD2Q19\u201d", '"cells", 3', "\u2018cells\u2019, 7 \u2212 2"
    )
    assert "20 x 20" in icosa("check", case)


def test_a_set_from_a_file_runs_like_the_built_in_one():
    rows = [line.split(",") for line in icosa("sets", "D2Q19").splitlines()[4:]]
    scaled = [f"{float(y) * 3};{float(w) * 7};{float(x) * 3}" for w, x, y in rows[::-1]]
    Path("cases").mkdir()
    Path("cases/own.csv").write_text("My rule\n\nY;W;X\n" + "\n".join(scaled).replace(".", ","))
    assert re.search(r"degree 9.*\nscale 3,", icosa("sets", "cases/own.csv"))
    run(edited_case(), "built_in")
    run(Path(edited_case("D2Q19", "own.csv")).rename("cases/flow.lua"), "own")
    found, expected = (table(f"{name}/diagnostics.csv").tolist() for name in ("own", "built_in"))
    np.testing.assert_allclose(found, expected, atol=1e-12)
    Path("odd.csv").write_text("w,x,y\n0.5,1,0\n0.5,0,1\n")
    assert "no opposite" in icosa("sets", "odd.csv", status=2)


def test_names_of_overrides_match_in_any_letter_case():
    assert "20 x 20" in icosa("check", edited_case(), CELLS=5)


def test_a_case_may_match_patterns():
    split = "('cells=12,order=4,set=D2Q19,x'):match('(.-),(.-),(.*)')"
    case = edited_case('param("cells", 3)', f"#({split}) - 3")
    assert "20 x 20" in icosa("check", case)


def test_control_bytes_do_not_reach_the_terminal():
    messages = [
        icosa("check", edited_case("D2Q19", "\\27[2J\\7"), status=2),
        icosa("check", edited_case("local side", "error('\\27]0;title\\7') local side"), status=2),
    ]
    Path("run.csv").write_text("t,k\x1b[2J\n0,0\n1,1\n")
    messages += [icosa("compare", "run.csv", "run.csv", "--column", "other", status=2)]
    messages += [icosa("compare", "run.csv", "run.csv", "--column", "2")]
    assert not re.search("[\x00-\x09\x0b-\x1f]", "".join(messages))
