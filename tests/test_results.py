"""A run's folder: what it holds by default, and that nothing in it is lost."""

import re
import shutil
from pathlib import Path

import pytest
from conftest import edited_case, icosa, run, table, written_case

PART = """
local side = { from = -1, to = 2, cells = 8 }
return {
  velocity_set = "D2Q9",
  grid = { order = 4, x = side, y = side },
  fluid = { sound_speed = 10, kinematic_viscosity = 0.1 },
  time = { steps = param("steps", 20) },
  bodies = { { name = "part", outline = param("outline", "diamond.dat") } },
  initial = { u = 1 },
  output = {
    diagnostics_every = param("every"),
    probes = { { name = param("probe", "wake"), at = { 1.5, 0 } },
               { name = "line", from = { 0, 1 }, to = { 1, 1 }, points = 3 } },
    statistics = param("statistics", false) and { start = 1 } or nil,
  },
}
"""
DIAMOND = "0 0\n0.5 0.3\n1 0\n0.5 -0.3\n"
USERS_FILES = [
    "forces_measured.csv",
    "probe_notes.csv",
    "surface_theory.csv",
    "spectrum.csv",
    "statistics.csv",
    "forces_x_min.csv",
    "fields_5.vtr",
    "picture_mine_00000001.png",
    "case_as_run_mine.lua",
]


@pytest.fixture
def part():
    Path("diamond.dat").write_text(DIAMOND)
    return written_case(PART)


def test_curves_have_a_few_hundred_rows_and_the_report_a_true_mean(part):
    run(part, "out", steps=2500, statistics="true")
    forces = table("out/forces_part.csv")
    assert 200 <= len(forces) == len(table("out/diagnostics.csv")) <= 400
    assert len(table("out/probe_wake.csv")) == len(forces) and len(table("out/probe_line.csv")) == 6
    assert table("out/statistics.csv")["samples"][0] == (forces["time"][:-1] >= 1).sum()
    mean = re.search(
        r"force_x <small>from time \S+ mean ([^,<]+)", Path("out/report.html").read_text()
    )
    assert float(mean[1]) == pytest.approx(forces["force_x"][len(forces) // 2 :].mean(), rel=0.01)


def test_two_rows_give_no_mean(part):
    run(part, "out", every=100)
    assert re.search(r"force_x <small>at time", Path("out/report.html").read_text())


def test_a_chart_keeps_a_peak_of_one_row():
    kick = """acceleration = function(x, y, z, t)
      local n = floor(t / 0.05 + 0.5)
      return { n == 4002 and 10 or n == 4003 and -10 or 0, 0 } end,"""
    rest = ("rho = 1 + 0.1 * cos(y), u = 0.2 * sin(x), ", "", "stop = 0.5", "steps = 8000")
    run(
        edited_case("time =", kick + "time =", *rest, "every = 0.2", "every = 0.05"), "out", cells=1
    )
    points = re.search(
        r'kinetic_energy.*?points="([^"]*)', Path("out/report.html").read_text(), re.DOTALL
    )
    heights = [float(point.split(",")[1]) for point in points[1].split()]
    assert max(heights) - min(heights) > 120


@pytest.mark.parametrize("with_list", [True, False], ids=["listed", "of version 0.2"])
@pytest.mark.parametrize("mode", ["--overwrite", "--restart"])
def test_the_users_files_stay(part, mode, with_list):
    run(part, "out", steps=40 if mode == "--overwrite" else 10)
    if not with_list:
        Path("out/case_as_run_outputs.txt").unlink()
    mine = [name for name in USERS_FILES if with_list or name != "statistics.csv"]
    for name in mine:
        Path("out", name).write_text("999999,mine\n")
    shutil.copy("out/forces_part.csv", "out/forces_baseline.csv")
    run(part, "out", mode, probe="other")
    assert all(Path("out", name).read_text() == "999999,mine\n" for name in mine)
    assert Path("out/forces_baseline.csv").exists() and not Path("out/fields_00000040.vtr").exists()
    assert Path("out/probe_wake.csv").exists() == (mode == "--restart")


@pytest.mark.parametrize("mode", [[], ["--overwrite"]])
def test_a_file_of_the_users_is_never_replaced(part, mode):
    Path("out").mkdir()
    Path("out/forces_part.csv").write_text("mine\n")
    assert "forces_part.csv that icosa has not written" in run(part, "out", *mode, status=2)
    assert Path("out/forces_part.csv").read_text() == "mine\n"
    Path("out/forces_part.csv").rename("out/forces_measured.csv")
    run(part, "out", *mode)
    assert Path("out/forces_measured.csv").read_text() == "mine\n"
    assert table("out/forces_part.csv")["step"][-1] == table("out/diagnostics.csv")["step"][-1] > 0


def test_a_record_can_overwrite_its_own_folder(part):
    run(part, "out")
    first = Path("out/forces_part.csv").read_text()
    Path("diamond.dat").unlink()
    for _ in range(2):
        run("out/case_as_run.lua", "out", "--overwrite")
    assert Path("out/forces_part.csv").read_text() == first


def test_each_record_keeps_its_own_copies(part):
    run(part, "out")
    Path("named.dat").write_text("The same diamond\n" + DIAMOND)
    run(part, "out", "--restart", steps=30)
    run(part, "out", "--restart", steps=40, outline="named.dat")
    assert sorted(path.name for path in Path("out").glob("*_body_*")) == [
        "case_as_run_body_part",
        "case_as_run_from_00000030_body_part",
    ]
    assert Path("out/case_as_run_body_part").read_text() == DIAMOND
    Path("named.dat").unlink()
    Path("out/case_as_run_body_part").unlink()
    assert "area 0.3," in icosa("check", "out/case_as_run_from_00000030.lua")


def test_checkpoints_by_the_clock_can_be_turned_off():
    run(
        edited_case(
            "output = {", "output = { checkpoint_every_seconds = false, final_checkpoint = false,"
        ),
        "out",
    )
    assert (
        Path("out/status.txt").read_text() == "finished\n"
        and not Path("out/checkpoint.h5").exists()
    )
