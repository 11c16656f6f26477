"""The velocity set and the order that icosa picks, the bulk viscosity, and the benchmark's page."""

import re
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, icosa, results, run, table, written_case

FLOW = """
local side = { from = 0, to = 1, nodes = param("nodes", 32) }
local wall = param("walls", false) and { type = "wall" } or nil
local gas, jump = param("gas", true), param("jump", 1)
return {
  grid = { x = side, y = side, z = param("solid", false) and side or nil },
  fluid = gas and { gamma = 1.4, prandtl = 0.7, dynamic_viscosity = 0.002 }
    or { sound_speed = 1, kinematic_viscosity = 0.002 },
  boundaries = { y_min = wall, y_max = wall },
  time = { steps = param("steps", 8) },
  initial = function(x, y)
    return { rho = x < 0.5 and jump or 1, u = 0.1 * sin(2 * pi * y), T = gas and 1 or nil }
  end,
}
"""

PICKS = {
    "smooth gas": ({}, "D2Q19", 7, 32),
    "smooth gas in 3-D": ({"solid": "true"}, "D3M45", 7, 32),
    "isothermal fluid in 3-D": ({"solid": "true", "gas": "false"}, "D3Q13", 7, 32),
    "count that order 7 would change too much": ({"nodes": 20, "gas": "false"}, "D2Q9", 6, 21),
    "walls": ({"walls": "true", "gas": "false"}, "D2Q9", 4, 30),
    "shock": ({"jump": 5}, "D2Q25", 3, 32),
}


@pytest.mark.parametrize(("params", "name", "order", "nodes"), PICKS.values(), ids=PICKS)
def test_the_set_and_the_order_suit_the_flow(params, name, order, nodes):
    said = icosa("check", written_case(FLOW), "--backend", "cpu", **params)
    assert re.search(rf"velocity set +{name},.*\norder +{order}\nnodes +{nodes} x {nodes} ", said)
    assert ("shock_capturing = true" in said) == ("jump" in params)


def test_only_a_resolved_vortex_goes_without_capturing():
    """On 24 nodes it would diverge."""
    case = ROOT / "tests/validation/flows/smooth_vortex.lua"
    assert "shock_capturing" not in icosa("check", case, nodes=48)
    run(case, "out", "--precision", "single", nodes=24)
    assert table("out/diagnostics.csv")["time"][-1] >= 10


def test_a_restart_and_the_record_keep_the_picks():
    run(written_case(FLOW), "whole", jump=5)
    run("flow.lua", "parts", jump=5, steps=4)
    run("flow.lua", "parts", "--restart", jump=5)
    run("whole/case_as_run.lua", "again")
    last = "fields_00000008.vtr"
    assert results("whole")[last] == results("parts")[last] == results("again")[last]


def test_cells_without_an_order_are_refused():
    case = written_case(FLOW.replace("nodes = ", "cells = "))
    assert "give grid.x its nodes" in icosa("check", case, status=2)


SOUND = """
local gamma, flat = param("gamma", 1.4), param("flat", true)
local thin = { from = 0, to = 1, cells = 1 }
return {
  grid = { order = 4, x = { from = 0, to = 2 * pi, cells = 8 },
           y = thin, z = not flat and thin or nil },
  fluid = { gamma = gamma, prandtl = 0.75, dynamic_viscosity = 0.004,
            bulk_viscosity = param("bulk") },
  scheme = { collision = param("collision"), shock_capturing = false },
  time = { stop = 40, cfl = 0.3 },
  initial = function(x)
    local wave = 1e-4 * sin(x)
    return { rho = 1 + wave, u = wave, T = (1 + (gamma - 1) * wave) / gamma }
  end,
  output = { diagnostics_every = 0.1 },
}
"""


@pytest.mark.parametrize(
    ("collision", "flat", "bulk"),
    [
        ("bgk", "true", 0),
        ("bgk", "false", 3),
        ("regularized", "true", 1),
        ("central", "true", 3),
        ("central", "false", 0),
    ],
)
def test_sound_decays_at_the_rate_of_stokes_and_kirchhoff(collision, flat, bulk):
    run(written_case(SOUND), "out", collision=collision, flat=flat, bulk=bulk)
    rows = table("out/diagnostics.csv")
    rate = -np.polyfit(rows["time"], np.log(rows["kinetic_energy"]), 1)[0]
    assert rate == pytest.approx(0.004 * (4 / 3 + bulk + 0.4 / 0.75), rel=0.005)


def test_a_negative_bulk_viscosity_is_refused():
    assert "bulk_viscosity" in icosa("check", written_case(SOUND), bulk=-1, status=2)


def test_the_benchmark_measures_the_peaks_once_and_writes_its_page():
    words = ("--sets", "D2Q9,D2Q19", "--nodes", 40, "--steps", 2, "--repeats", 1, "--threads", 1)
    said = icosa("bench", *words, "--json", "--output", "sweep.html")
    assert len(set(re.findall(r'"bandwidth_gbs": ([^,]+)', said))) == 1
    page = Path("sweep.html").read_text()
    assert "<svg" in page and "D2Q9" in page and "D2Q19" in page
    Path("mine.html").write_text("my own page")
    assert "no page of a benchmark" in icosa("bench", *words, "--output", "mine.html", status=2)
