"""Several ranks give the results of one."""

import re
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import (
    EVERYTHING,
    WIDE_RANGE,
    assert_same_tables,
    command,
    edited_case,
    fields,
    icosa,
    needs_mpi,
    results,
    run,
    table,
    with_scheme,
    written_case,
)
from matplotlib.image import imread

pytestmark = needs_mpi

BOX = """
local function side(cells)
  return { from = 0, to = 2 * pi, cells = cells, map = function(X) return X + 0.2 * sin(X) end }
end
local wall = param("walls", false) and { type = "wall", velocity = { 0.05, 0, 0 } } or nil
return {
  velocity_set = "D3Q21",
  grid = { order = 2, x = side(3), y = side(param("ny", 3)), z = side(param("nz", 13)) },
  fluid = { sound_speed = 1, kinematic_viscosity = 0.05 },
  scheme = { auto = false, streaming = param("streaming", "interpolation") },
  time = { cfl = param("cfl", 3), steps = param("steps", 36) },
  boundaries = { y_min = wall, y_max = wall, z_min = wall, z_max = wall },
  initial = function(x, y, z) return { u = 0.1 * sin(y + z), w = 0.1 * cos(x + z) } end,
  output = {
    diagnostics_every = 1,
    checkpoint_every = 100,
    extra_fields = { "vorticity" },
    probes = { { name = "line", from = { 0, 0, 0 }, to = { 6, 6, 6 }, points = 9 } },
    pictures = { { field = "vorticity", normal = "x", pixels = 40 } },
    statistics = { average = { "x" } },
  },
}
"""


@pytest.mark.parametrize(
    ("ranks", "params"),
    [
        (2, {}),
        (3, {"walls": "true"}),
        (4, {"streaming": "projection"}),
        (4, {"ny": 5, "nz": 3, "cfl": 1}),
        (4, {"ny": 3, "nz": 3, "cfl": 1}),
        (4, {"ny": 4, "nz": 5, "cfl": 1, "streaming": "projection", "walls": "true"}),
    ],
)
def test_ranks_match_one(ranks, params):
    Path("box.lua").write_text(BOX)
    run("box.lua", "one", **params)
    assert run("box.lua", "many", ranks=ranks, **params).count(f"{ranks} ranks") == 1
    assert_same_tables("many", "one", 1e-12)
    assert "fields_00000036.pvtr" in Path("many/fields.pvd").read_text()
    found, expected = fields("many/fields_00000036.pvtr"), fields("one/fields_00000036.vtr")
    for name in expected:
        np.testing.assert_allclose(found[name], expected[name], atol=1e-12)
    pictures = [imread(f"{name}/picture_vorticity_00000036.png") for name in ("many", "one")]
    np.testing.assert_allclose(*pictures, atol=1.1 / 255)


@pytest.mark.parametrize("path", ["portable", "portable-planes"])
@pytest.mark.parametrize(
    "params",
    [
        {"cfl": 0.3},
        {"cfl": 0.3, "streaming": "projection"},
        {"cfl": 2.5, "streaming": "projection"},
        {"cfl": 1.5, "streaming": "projection", "ny": 13, "nz": 1},
    ],
)
def test_ranks_match_one_when_passes_span_two_steps(path, params):
    Path("box.lua").write_text(BOX.replace("diagnostics_every = 1", "diagnostics_every = 100"))
    run("box.lua", "one", **params)
    run("box.lua", "many", "--path", path, ranks=2, **params)
    found, expected = fields("many/fields_00000036.pvtr"), fields("one/fields_00000036.vtr")
    for name in expected:
        np.testing.assert_allclose(found[name], expected[name], atol=1e-12)


def test_a_checkpoint_restarts_on_another_number_of_ranks():
    run(EVERYTHING, "one", cells=4, steps=54)
    run(EVERYTHING, "many", cells=4, steps=18, ranks=4)
    run(EVERYTHING, "many", "--restart", cells=4, steps=36, ranks=3)
    run(EVERYTHING, "many", "--restart", cells=4, steps=54)
    assert_same_tables("many", "one", 1e-12)


@pytest.mark.parametrize("average", ["", '"y"', '"x"'])
def test_ranks_share_statistics_that_fill_several_pages(average):
    case = edited_case(
        "diagnostics_every = 0.2",
        f"checkpoint_every = 1, statistics = {{ every = 0.01, average = {{ {average} }} }}",
        "step = 0.05, stop = 0.5",
        'step = 0.01, steps = param("steps", 3)',
    )
    run(case, "one", cells=47)
    run(case, "many", cells=47, steps=1, ranks=2)
    run(case, "many", "--restart", cells=47, ranks=3)
    found, expected = table("many/statistics.csv"), table("one/statistics.csv")
    assert len(found) == (188 if average else 188**2) and found["samples"][-1] == 4
    np.testing.assert_allclose(found.tolist(), expected.tolist(), rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("new", "status", "words"),
    [
        ("y > 5 and 0 / 0 or 0", 2, "NaN"),
        ("y > 5 and 9 * sin(x) or 0", 3, "diverged"),
    ],
)
def test_a_failure_on_one_rank_ends_all_with_one_message(new, status, words):
    message = run(edited_case("0.2 * sin(x)", new), "out", ranks=3, cells=9, status=status)
    assert message.count("icosa: ") == 1 and words in message


def test_too_many_ranks_are_refused_with_the_number_that_fits():
    assert "fits is 4" in run(edited_case(), "out", ranks=5, cells=2, status=2)


def test_the_wide_range_scheme_and_patched_sides_match_one_rank():
    run(WIDE_RANGE, "one", cells=6)
    run(WIDE_RANGE, "many", cells=6, ranks=3)
    assert_same_tables("many", "one", 1e-12)
    found, expected = table("many/forces_y_max.csv"), table("one/forces_y_max.csv")
    np.testing.assert_allclose(found.tolist(), expected.tolist(), atol=1e-12)


OPEN = """
local far = { type = "far_field", state = { u = 0.2 } }
return {
  velocity_set = "D2Q9", fluid = { sound_speed = 1, kinematic_viscosity = 0.01 },
  time = { steps = 150 },
  grid = { order = 3, x = { from = 0, to = 2, cells = 5 }, y = { from = 0, to = 4, cells = 10 } },
  boundaries = { x_min = far, x_max = { type = "outflow" },
                 y_min = far, y_max = { type = "outflow" } },
  bodies = { { name = "a", box = { from = { 0.7, 1.4 }, to = { 1.2, 2.2 } },
               motion = function(t) return { translate = { 0, 0.05 * t }, rotate = 5 * t } end } },
  initial = { u = 0.2 },
}
"""


def test_ranks_share_layers_and_a_moving_body():
    run(written_case(OPEN), "one")
    run(written_case(OPEN), "three", ranks=3)
    for name in ("diagnostics.csv", "forces_a.csv"):
        found, expected = (table(f"{folder}/{name}").tolist() for folder in ("three", "one"))
        np.testing.assert_allclose(found, expected, atol=1e-11)


@pytest.mark.parametrize("case", [EVERYTHING, WIDE_RANGE], ids=lambda path: path.stem)
def test_a_restart_on_the_same_ranks_is_bit_for_bit(case):
    run(case, "whole", cells=5, steps=72, ranks=2)
    run(case, "parts", cells=5, steps=36, ranks=2)
    run(case, "parts", "--restart", cells=5, steps=72, ranks=2)
    assert results("parts") == results("whole")


def test_ranks_save_before_mpirun_kills_them():
    case = edited_case("step = 0.05, stop = 0.5", "step = 0.002, stop = 1e6")
    words = command("run", case, "--output", "out", "--threads", 1, cells=60, ranks=2)
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL)
    while process.poll() is None and not Path("out/diagnostics.csv").exists():
        time.sleep(0.01)
    process.terminate()
    process.wait()
    assert "continuing" in run(case, "out", "--restart", "--wall-time", 0.1, cells=60)


def test_tasks_that_cannot_reach_each_other_are_refused(monkeypatch):
    monkeypatch.setenv("SLURM_NTASKS", "4")
    assert "one of 4 tasks, but MPI sees 1 rank" in run(edited_case(), "out", status=2)
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "scheme",
    [
        "streaming = 'interpolation'",
        "streaming = 'projection'",
        "streaming = 'damped', collision = 'central', positivity = true",
    ],
)
@pytest.mark.parametrize("bounded", ["", "x", "y", "xy"])
def test_a_plane_split_both_ways_matches_one_rank(scheme, bounded):
    sides = "".join(f"{a}_{end} = {{ type = 'wall' }}, " for a in bounded for end in ("min", "max"))
    keys = f"boundaries = {{ {sides} }}, output = {{"
    case = edited_case("output = {", keys, "step = 0.05", "step = 0.02", *with_scheme(scheme))
    run(case, "one")
    run(case, "many", ranks=4)
    found, expected = table("many/diagnostics.csv"), table("one/diagnostics.csv")
    np.testing.assert_allclose(found.tolist(), expected.tolist(), rtol=1e-12, atol=1e-12)


@pytest.mark.parametrize("ranks", [2, 3, 4])
def test_the_selftest_passes_on_several_ranks(ranks):
    words = ("--backend", "cpu", "--path", "portable", "--precision", "double", "--threads", 1)
    said = icosa("selftest", *words, ranks=ranks)
    assert int(re.search(r"(\d+) passed", said)[1]) >= 40


def test_bodies_on_several_ranks_match_one():
    ball = (
        "{ name = 'a', sphere = { center = { 3, 3 }, radius = 1.2 }, spin = 0.1, temperature = 2 }"
    )
    slab = "{ name = 'b', box = { from = { 1, -0.5 }, to = { 4, 1 } } }"
    case = edited_case("output = {", f"bodies = {{ {ball}, {slab} }}, output = {{")
    run(case, "one", cells=8)
    run(case, "many", cells=8, ranks=3)
    for name in ("diagnostics", "forces_a", "forces_b", "surface_a"):
        found, expected = (table(f"{folder}/{name}.csv").tolist() for folder in ("many", "one"))
        np.testing.assert_allclose(found, expected, atol=1e-10)
