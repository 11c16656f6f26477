"""What is unstable, or stable and wrong, is said; what is right draws no warning."""

import re
from pathlib import Path

import pytest
from conftest import ROOT, edited_case, icosa, run, table, warnings, written_case

OUTPUT = "output = {"
FAST = ("0.2 * sin(x)", "1.6 + 1e-7 * random()", "1 + 0.1 * cos(y)", "1", "= 0.01", "= 1e-6")
LONG = ("stop = 0.5", "stop = 100")
WALLS = "boundaries = { y_min = { type = 'wall' }, y_max = { type = 'wall' } },"
AUTO = ("step = 0.05, ", "", ", reference_temperature = 2", "", "scheme = { auto = false },", "")

CHANNEL = """
local wall = { type = "wall" }
return {
  velocity_set = "D2Q9",
  grid = { order = 4, x = { from = 0, to = 3, cells = 12 }, y = { from = 0, to = 1, cells = 4 } },
  fluid = { sound_speed = 10, kinematic_viscosity = 1e-3 },
  scheme = { auto = false },
  time = { cfl = 1, stop = 30 },
  boundaries = { y_min = wall, y_max = wall },
  acceleration = { 8e-3, 0 },
  initial = function(_, y) return { u = 4 * y * (1 - y) } end,
  output = { diagnostics_every = param("every", 1) },
}
"""

BLAST = """
local side = { from = -1, to = 1, cells = 16 }
return {
  velocity_set = "D2Q25",
  grid = { order = 3, x = side, y = side },
  fluid = { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = 1e-6 },
  time = { steps = 2000 },
  initial = function(x, y)
    return { rho = 1, p = 0.001 + 10 * exp(-(x * x + y * y) / 0.03 ^ 2) }
  end,
}
"""


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ((*FAST, *LONG), "noise would grow"),
        (("= 0.01", "= 2", OUTPUT, WALLS + OUTPUT), "Knudsen"),
        (("prandtl", "viscosity_law = { sutherland_temperature = 110.4 }, prandtl"), "units"),
        (
            (OUTPUT, "sponges = { x_min = { width = 9, strength = 1, state = {} } }," + OUTPUT),
            "wide",
        ),
        (
            (OUTPUT, "sponges = { x_min = { width = 1, strength = 0, state = {} } }," + OUTPUT),
            "no effect",
        ),
        (
            (OUTPUT, "mass_flux = { x = 0.1 }, acceleration = { 1, 0 }," + OUTPUT),
            "no lasting effect",
        ),
        ((OUTPUT, OUTPUT + "statistics = { start = 9 },"), "statistics has no effect"),
        (("0.2 * sin(x)", "x < pi and -7 or 7", *AUTO), "out of reach"),
    ],
)
def test_check_warns(changes, words):
    assert re.search(f"warning: .*{words}", warnings("check", edited_case(*changes)))


@pytest.mark.parametrize("name", ["cavity", "couette", "duct", "poiseuille", "sod", "double_mach"])
def test_a_sound_case_draws_no_warning(name):
    assert warnings("check", ROOT / f"cases/{name}.lua") == ""


ENCLOSED = """
local side = { from = -1.2, to = 1.2, cells = 8 }
return { velocity_set = "%s", grid = { order = 4, x = side, y = side }, %s }
"""
LIQUID = "fluid = { sound_speed = 10, kinematic_viscosity = 0.05 }, time = { stop = 6 },"
GAS = "fluid = { gamma = 1.4, prandtl = 0.7, dynamic_viscosity = %g }, time = { stop = %g },"
SLIT = "bodies = { { name = 'slit', distance = function(x, y) return 0.5 - abs(y) end } },"
RIGHT_FLOWS = {
    "a slit between bodies": (
        "D2Q9",
        LIQUID + SLIT + "acceleration = { 0.4, 0 }",
    ),
    "gas at rest on both sides of a slab": (
        "D2Q19",
        GAS % (1e-4, 10)
        + SLIT.replace("0.5 - abs(y)", "abs(y) - 0.6")
        + "boundaries = { y_min = { type = 'wall' }, y_max = { type = 'wall' } },"
        + "initial = function(x, y) return { T = 1, p = 1 - 0.1 * tanh(8 * y) } end",
    ),
    "hot bodies": (
        "D2Q19",
        GAS % (0.02, 12)
        + "initial = { T = 10 }, bodies = {"
        + "{ name = 'a', sphere = { center = { 0, 0 }, radius = 0.4 }, temperature = 11 },"
        + "{ name = 'b', distance = function(x, y) return 1 - sqrt(x * x + y * y) end,"
        + "temperature = 10 } }",
    ),
}


@pytest.mark.parametrize("name", RIGHT_FLOWS)
def test_a_right_flow_draws_no_warning(name):
    assert warnings("run", written_case(ENCLOSED % RIGHT_FLOWS[name]), "--threads", 1) == ""


def test_the_cascade_of_an_accurate_vortex_is_not_called_noise():
    keys = {
        "auto": "true",
        "chapelier": "true",
        "octant": "true",
        "set": "D3M45",
        "Ma": 0.5,
        "Re": 500,
    }
    case = ROOT / "cases/compressible_taylor_green.lua"
    assert (
        warnings("run", case, "--output", "out", "--precision", "single", order=7, cells=6, **keys)
        == ""
    )
    rows = table("out/diagnostics.csv")
    assert max(rows["noise"] / (2 * rows["kinetic_energy"]) ** 0.5) > 0.03


def test_the_mach_number_is_warned_of_once_it_is_reached():
    case = written_case(ENCLOSED % ("D2Q9", LIQUID + SLIT + "acceleration = { 2, 0 }"))
    assert warnings("check", case) == ""
    last = warnings("run", case, "--output", "out").splitlines()[-1]
    reached = float(re.search(r"has reached (\S+);.*\[mach\]", last)[1])
    assert reached == pytest.approx(table("out/diagnostics.csv")["max_mach"].max(), rel=0.01)


def test_there_is_no_limit_to_the_number_of_warnings():
    probes = "".join(f"{{ field = 'mach', name = 'p{i}', at = 1e-9 }}," for i in range(40))
    said = warnings("check", edited_case(OUTPUT, OUTPUT + f"pictures = {{ {probes} }},"))
    assert said.count("[no_effect]") == 40


def test_an_instability_that_the_analysis_cannot_see_is_seen_in_the_run():
    """The paper's scheme doubles this flux, by noise that the walls feed."""
    case = CHANNEL.replace("cfl = 1, stop = 30", "cfl = 0.5, stop = 80").replace("8e-3", "2e-3")
    case = case.replace("to = 3, cells = 12", "to = 2, cells = 4").replace(
        "from = 0, to = 1", "from = -1, to = 1"
    )
    start = "u = 1 - y ^ 2, v = 1e-6 * sin(pi * x) * (1 - y ^ 2)"
    case = case.replace("(_, y)", "(x, y)").replace("u = 4 * y * (1 - y)", start)
    assert "[noise]" in warnings("run", written_case(case), "--output", "out")
    assert table("out/diagnostics.csv")["momentum_x"].max() > 1


def test_mass_that_is_put_back_has_a_column_and_from_one_per_cent_a_warning():
    keys = {"streaming": "interpolation", "cfl": 1, "nodes": 12, "Re": 100, "Ma": 0.2, "stop": 150}
    assert "[mass_restored]" in warnings(
        "run", ROOT / "cases/cavity.lua", "--output", "out", **keys
    )
    assert abs(table("out/diagnostics.csv")["mass_restored"][-1]) > 0.01


def test_advice_holds_when_it_is_taken():
    hot = ("T = 2.1", "T = 9", *LONG)
    advice = re.search(r"reference_temperature = (\S+)", warnings("check", edited_case(*hot)))[1]
    advised = edited_case(*hot, "temperature = 2", f"temperature = {advice}")
    assert warnings("run", advised) == ""


def test_a_drift_by_rounding_is_met_with_double_precision():
    Path("blast.lua").write_text(BLAST)
    single = warnings("run", "blast.lua", "--output", "single", "--precision", "single")
    assert re.search("energy .* has drifted .* try double precision", single)
    assert warnings("run", "blast.lua", "--output", "double") == ""
    energy = table("double/diagnostics.csv")["total_energy"]
    assert energy[-1] == pytest.approx(energy[0], rel=1e-8)


def test_a_drift_beyond_rounding_is_met_with_another_scheme():
    spike = ("1 + 0.1 * cos(y)", "1 + 4 * exp(-10 * ((x - pi) ^ 2 + (y - pi) ^ 2))")
    case = edited_case(*spike, "stop = 0.5", "stop = 5")
    said = warnings("run", case, "--output", "out", "--precision", "single", cells=2)
    assert re.search("has drifted by [^;]*; try the default scheme", said)


def test_growing_noise_is_seen_in_the_run_and_heads_the_report():
    case = edited_case(*FAST, *LONG)
    assert "noise at the scale of the nodes has grown" in warnings("run", case, "--output", "out")
    report = Path("out/report.html").read_text()
    assert report.index("has grown") < report.index("<svg")


def test_auto_keeps_that_flow_uniform():
    case = edited_case(*FAST, *LONG, *AUTO)
    assert "picked because" in icosa("check", case)
    assert warnings("run", case, "--output", "out") == ""
    rows = table("out/diagnostics.csv")
    assert rows["enstrophy"][-1] < rows["enstrophy"][0]
    assert rows["max_mach"][-1] == pytest.approx(1.6 / (1.4 * 2.1) ** 0.5, abs=1e-6)


@pytest.mark.parametrize("every", [0.003, 1, 30])
def test_a_divergence_between_walls_is_reported_at_any_interval(every):
    Path("channel.lua").write_text(CHANNEL)
    assert "diverged" in run("channel.lua", "out", every=every, status=3)
    assert Path("out/status.txt").read_text() == "diverged\n"


@pytest.mark.parametrize("length", [1e-20, 1, 3e20])
def test_single_precision_gives_the_enstrophy_at_any_scale(length):
    Path("vortex.lua").write_text(f"""
    local L = {length}
    local side = {{ from = 0, to = 2 * pi * L, cells = 8 }}
    return {{ velocity_set = "D2Q9", grid = {{ order = 4, x = side, y = side }},
      fluid = {{ sound_speed = 10, kinematic_viscosity = L / 100 }},
      time = {{ cfl = 1, steps = 1 }},
      initial = function(_, y) return {{ u = sin(y / L) }} end }}""")
    run("vortex.lua", "out", "--precision", "single")
    assert table("out/diagnostics.csv")["enstrophy"][0] * length**2 == pytest.approx(0.25, rel=1e-3)
