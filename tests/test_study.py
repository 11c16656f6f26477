"""icosa study."""

import csv
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, command, icosa, results, run, table, warnings, written_case

# The kinetic energy is 1e-8 exp(-2 nu t) / 4.
WAVE = """
return {
  grid = {
    order = 3, x = { from = 0, to = 1, cells = 1 },
    y = { from = 0, to = 2 * pi, cells = param("cells", 8) },
  },
  fluid = { sound_speed = 1, kinematic_viscosity = param("nu", 1e-3) },
  initial = function(_, y) return { u = 1e-4 * sin(y), rho = #param("label", "a") } end,
  time = { stop = param("stop", 100) },
}
"""
EXACT = ROOT / "tests/validation/flows/exact_values.lua"


def study(*words, case=None, **params):
    return icosa("study", case or written_case(WAVE), "--output", "s", *words, **params)


def rows():
    with open("s/study.csv", newline="") as file:
        return list(csv.DictReader(file))


def test_every_combination_runs_on_every_grid_and_to_the_same_time():
    study("--vary", "nu=1e-3,2e-3", "--vary", "stop=50, 100", "--refine", 3)
    found = rows()
    assert [(row["nu"], row["stop"]) for row in found[::3]] == [
        (nu, t) for nu in ("1e-3", "2e-3") for t in ("50", "100")
    ]
    assert [row["node_count"] for row in found] == ["64", "96", "128"] * 4
    for row in found:
        assert row["status"] == "finished" and float(row["end_time"]) == pytest.approx(
            float(row["stop"]), rel=1e-12
        )
        assert (
            bool(row["kinetic_energy_error"])
            == bool(row["kinetic_energy_order"])
            == (row["grid_level"] == "1")
        )
    for row in found[2::3]:
        exact = 1e-8 * np.exp(-2 * float(row["nu"]) * float(row["stop"])) / 4
        assert (
            1 < float(row["kinetic_energy_error"]) / abs(float(row["kinetic_energy"]) - exact) < 10
        )
    page = Path("s/report.html").read_text()
    assert page.count('class="bar"') == 8 and page.count("/report.html") == 12


def test_the_record_of_a_coarser_grid_repeats_it():
    study("--refine", 2, "--threads", 1)
    assert "kinetic_energy_error" not in rows()[0]
    run("s/grid2/case_as_run.lua", "again")
    assert results("again").items() <= results("s/grid2").items()


def test_grids_that_are_too_coarse_are_said_to_be():
    found = warnings("study", EXACT, "--output", "s", "--refine", 3, order=2)
    assert "not yet in the asymptotic range for kinetic_energy" in found
    assert (
        rows()[-1]["kinetic_energy_asymptotic"] == "0"
        and "not asymptotic" in Path("s/report.html").read_text()
    )


def test_a_run_that_fails_gets_its_row_and_stops_no_other():
    found = warnings("study", written_case(WAVE), "--output", "s", "--vary", "nu=-1,x,1e-3")
    assert [row["status"] for row in rows()] == ["failed", "failed", "finished"]
    assert "kinematic_viscosity" in rows()[0]["message"] and rows()[0]["kinetic_energy"] == ""
    assert found.count("[run_failed]") == 2 and len(table("s/study.csv")) == 3
    assert "every run has failed" in study("--vary", "nu=-1,-2", status=2)


def test_an_interrupted_study_resumes_with_the_same_results():
    words = [
        "study",
        written_case(WAVE),
        "--vary",
        "nu=1e-7,2e-7,3e-7",
        "--threads",
        1,
        "--set",
        "stop=5e3",
    ]
    icosa(*words, "--output", "whole")
    with subprocess.Popen(
        command(*words, "--output", "s"), stdout=subprocess.PIPE, text=True
    ) as process:
        next(line for line in process.stdout if "2e-7_grid1: running" in line)
        process.send_signal(signal.SIGTERM)
        assert "interrupted" in process.communicate()[0] and process.returncode == 0
    assert [row["status"] for row in rows()] == ["finished", "interrupted", "waiting"]
    assert "1e-7" not in icosa(*words, "--output", "s")
    assert list(Path("s/nu=2e-7_grid1").glob("case_as_run_from_*"))
    assert Path("s/study.csv").read_text() == Path("whole/study.csv").read_text()


def test_a_changed_case_is_neither_reused_nor_replaced_unasked():
    study()
    before = results("s/grid1")
    assert "--overwrite" in study(status=2, nu=2e-3) and results("s/grid1") == before
    assert "only repeat" in study("--restart", status=2, nu=2e-3)
    study("--restart", stop=200)
    assert float(rows()[0]["end_time"]) == pytest.approx(200, rel=0.01)
    study("--overwrite", nu=2e-3)
    assert float(rows()[0]["kinetic_energy"]) == pytest.approx(1e-8 * np.exp(-0.4) / 4, rel=0.01)


def test_a_run_that_could_not_start_does_not_adopt_the_checkpoint_in_its_folder():
    study()
    study("--overwrite", status=2, nu=-1)
    assert rows()[0]["status"] == "failed"
    study("--restart", nu=2e-3)
    assert float(rows()[0]["kinetic_energy"]) == pytest.approx(1e-8 * np.exp(-0.4) / 4, rel=0.01)
    study("--restart", status=2, nu=-1, stop=200)
    assert "only repeat" in study("--restart", status=2, nu=3e-3)


def test_only_a_steady_run_starts_from_another():
    study("--refine", 2, case=EXACT, flow="immersed_circles", nodes=40)
    coarse, fine = (table(f"s/grid{n}/diagnostics.csv")["kinetic_energy"] for n in (2, 1))
    assert coarse[0] < 0.5 * coarse[-1] and fine[0] == pytest.approx(coarse[-1], rel=0.05)
    study("--refine", 2, "--overwrite")
    assert table("s/grid1/diagnostics.csv")["kinetic_energy"][0] == pytest.approx(2.5e-9)


def test_a_fitted_mesh_is_made_anew_for_each_grid():
    flow = ROOT / "tests/validation/flows/fitted_stream.lua"
    study("--refine", 3, "--vary", "Re=20,40", case=flow, steps=20, order=2)
    nodes = [int(row["node_count"]) for row in rows()[:3]]
    assert (
        nodes == sorted(set(nodes))
        and 1.5 * nodes[0] < nodes[2]
        and float(rows()[2]["cd_body_error"]) > 0
    )
    assert "Polar: cl_body" in Path("s/report.html").read_text()


def test_values_stay_text():
    values = ["../../up", "<script>", "=1+1", 'a"b']
    study("--vary", "label=" + ",".join(values))
    assert [row["label"] for row in rows()] == ["../../up", "<script>", "'=1+1", 'a"b']
    assert (
        len(list(Path("s").glob("*/summary.csv"))) == 4
        and "<script>" not in Path("s/report.html").read_text()
    )


def test_a_file_of_the_users_is_kept():
    Path("s").mkdir()
    Path("s/study.csv").write_text("mine")
    assert (
        "has not written" in study("--overwrite", status=2)
        and Path("s/study.csv").read_text() == "mine"
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--vary", "mu=1,2"], "no param 'mu'"),
        (["--vary", "nu"], "NAME=A,B,C"),
        (["--vary", "nu=1,1"], "twice"),
        (["--vary", "nu=1,,2"], "empty"),
        (["--refine", "9"], "from 1 to 8"),
        (["--refine", "3", "--set", "cells=2"], "too few"),
    ],
)
def test_a_bad_plan_is_refused(words, message):
    assert message in study(*words, status=2)
