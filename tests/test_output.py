"""What a run writes, read back by real VTK and real parsers."""

import json
import os
import pty
import resource
import subprocess
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import ROOT, command, edited_case, fields, icosa, run, table
from matplotlib.image import imread

OUTPUT = "output = {"
COLUMNS = (
    "step time density momentum_x momentum_y momentum_z total_energy kinetic_energy enstrophy "
    "solenoidal_dissipation dilatational_dissipation max_mach min_density min_temperature "
    "added_viscosity added_dissipation noise subgrid_viscosity subgrid_dissipation mass_restored "
    "steady_error"
)


@pytest.mark.parametrize(("precision", "kind"), [("double", "f8"), ("single", "f4")])
def test_vtk_reads_the_fields_at_their_true_positions(precision, kind):
    extra = OUTPUT + "extra_fields = { 'vorticity', 'dilatation', 'q_criterion' },"
    stretched = (
        "x = { from = 0, to = 2 * pi, cells = 13, map = function(X) return X + 0.3 * sin(X) end }"
    )
    case = edited_case(
        *("D2Q19", "D3Q45", "x = side", stretched + ", z = { edges = { 0, 0.1, 0.3 } }"),
        *("T = 2.1", "w = 0.1 * cos(x), T = 2.1", OUTPUT, extra),
    )
    run(case, "out", "--precision", precision)
    steps = ElementTree.parse("out/fields.pvd").findall(".//DataSet")
    assert [float(step.get("timestep")) for step in steps] == [0, 0.5]
    f = fields(Path("out", steps[0].get("file")))
    assert len(f["x"]) == 52 * 12 * 8 and f["velocity"].dtype == kind
    assert f["x"][4] == pytest.approx(2 * np.pi / 13 + 0.3 * np.sin(2 * np.pi / 13))
    close = {"atol": 20 * np.finfo(kind).eps, "rtol": 0}
    np.testing.assert_allclose(f["density"], 1 + 0.1 * np.cos(f["y"]), **close)
    np.testing.assert_allclose(f["velocity"][:, 0], 0.2 * np.sin(f["x"]), **close)
    np.testing.assert_allclose(f["temperature"], 2.1, **close)
    np.testing.assert_allclose(f["pressure"], 2.1 * f["density"], **close)
    np.testing.assert_allclose(f["vorticity"][:, 1], 0.1 * np.sin(f["x"]), atol=1e-4)
    np.testing.assert_allclose(f["dilatation"], 0.2 * np.cos(f["x"]), atol=1e-4)
    np.testing.assert_allclose(f["q_criterion"], -0.02 * np.cos(f["x"]) ** 2, atol=1e-4)


def test_diagnostics_cover_the_first_and_the_last_step():
    log = run(edited_case(), "out", cells=2)
    rows = table("out/diagnostics.csv")
    assert rows.dtype.names == tuple(COLUMNS.split())
    assert rows["step"].tolist() == [0, 4, 8, 10]
    assert "MLUPS" in log and "\r" not in log
    record = Path("out/case_as_run.lua").read_text()
    assert "cells=2" in record and icosa("--version") in record and "-- device: " in record


def test_a_terminal_gets_a_progress_bar():
    screen, terminal = pty.openpty()
    subprocess.run(command("run", edited_case()), stdout=terminal, check=True)
    assert "\r[####################] step 10/10" in os.read(screen, 9999).decode()


def test_results_do_not_depend_on_the_threads_even_with_random_numbers():
    case = edited_case("0.2 * sin(x)", "0.01 * random()")
    for threads in (1, 3):
        run(case, f"out{threads}", "--threads", threads, cells=9)
    assert Path("out1/diagnostics.csv").read_text() == Path("out3/diagnostics.csv").read_text()
    assert table("out1/diagnostics.csv")["momentum_x"][0] == pytest.approx(0.005, rel=0.1)


def test_results_are_replaced_only_when_asked():
    run(edited_case(), "out")
    Path("out/notes.txt").write_text("mine")
    assert "already holds" in run(edited_case("stop = 0.5", "stop = 0.1"), "out", status=2)
    assert table("out/diagnostics.csv")["step"][-1] == 10
    run("flow.lua", "out", "--overwrite")
    assert sorted(path.name for path in Path("out").glob("*[0-9].vtr"))[-1] == "fields_00000002.vtr"
    assert Path("out/notes.txt").read_text() == "mine"


def test_a_diverging_run_says_where_and_keeps_its_diagnostics():
    case = edited_case("0.2 * sin(x)", "5 * sin(x)", "stop = 0.5", "stop = 50")
    message = run(case, "out", status=3)
    assert all(word in message for word in ("at step", "x = ", "Try"))
    assert np.isfinite(table("out/diagnostics.csv").tolist()).all()
    assert "diverged" in Path("out/report.html").read_text()


@pytest.mark.parametrize("limit", [100, 3000])
def test_a_full_disk_is_a_failure_of_the_system(limit):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    assert "cannot write out/" in run(edited_case(), "out", status=1, before=limit_files)
    assert not list(Path("out").glob("*draft"))


def test_statistics_average_over_time_and_space():
    wanted = OUTPUT + "statistics = { every = 0.05, average = { 'x' } },"
    ends = "from = { 0, 0 }, to = { 2 * pi, 0 }"
    line = "probes = { { name = 'row', " + ends + ", points = 401, every = 0.05 } },"
    run(edited_case(OUTPUT, wanted + line), "out", cells=8)
    means, probed = table("out/statistics.csv")[0], table("out/probe_row.csv")
    probed = probed[probed["x"] < 6.28]
    assert means["samples"] == 11
    assert means["temperature"] == pytest.approx(probed["temperature"].mean(), abs=1e-7)
    assert means["uu"] == pytest.approx(probed["velocity_x"].var(), rel=1e-5)


@pytest.mark.parametrize("height", [300, 900])  # the larger one is sampled in three parts
def test_a_picture_has_true_proportions_and_the_right_way_up(height):
    picture = OUTPUT + f"pictures = {{ {{ field = 'density', pixels = {2 * height} }} }},"
    stretched = "y = { edges = { 0, 0.1, 0.3, pi } }"
    run(edited_case("y = side", stretched, "stop = 0.5", "steps = 0", OUTPUT, picture), "out")
    picture = imread("out/picture_density_00000000.png")[:, :, :3]
    coloured = np.ptp(picture, axis=2) > 0.15
    top, left = np.argmax(coloured[:, 300]), np.argmax(coloured[100])
    assert np.argmin(coloured[top:, 300]) == height
    assert np.argmin(coloured[100, left:]) == 2 * height
    column = picture[top:, 300].mean(axis=1)
    assert (np.diff(column[height // 3 : height * 9 // 10 : height // 10]) > 0).all()
    assert column[height * 11 // 15] < column[height - 1]
    assert (picture[:, : left - 8] < 0.5).any(), "the axis has no labels"


def test_a_signed_field_is_pale_at_zero_and_a_held_range_shows_decay():
    series = "pictures = { { field = 'velocity_x', range = 'hold', pixels = 400 } },"
    shear = ("0.1 * cos(y)", "0", "sin(x)", "sin(y)", "= 0.01", "= 0.3", "stop = 0.5", "stop = 3")
    run(edited_case(*shear, OUTPUT, OUTPUT + series), "out")
    first, last = (imread(path)[40:440, 200, :3] for path in sorted(Path("out").glob("*.png")))
    assert (
        first[200].min() > 0.8 and first[100, 2] > first[100, 0] and first[300, 0] > first[300, 2]
    )
    assert last[100].sum() > first[100].sum() + 0.5


def test_the_users_text_stays_text_in_the_report():
    hostile = "</pre><script>alert('&')</script>"
    picture = OUTPUT + "pictures = { { field = 'mach', pixels = 20 } },"
    edited_case("local side", f"param('note', '') -- {hostile}\nlocal side", OUTPUT, picture)
    run(Path("flow.lua").rename("<b>.lua"), "out", note=hostile + "\nerror()")
    tags, text, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = text.append
    parser.feed(Path("out/report.html").read_text())
    names = [tag for tag, _ in tags]
    assert "script" not in names and "b" not in names and names.count("svg") == 10
    assert "".join(text).count(hostile) == 2
    assert [a["src"][:10] for _, a in tags if "src" in a or "href" in a] == ["data:image"]
    icosa("check", "out/case_as_run.lua")


def test_the_benchmark_reports_consistent_figures():
    text = icosa("bench", "--sets", "D2Q19", "--nodes", 40, "--steps", 2, "--json")
    (result,) = json.loads(text)
    assert result["scheme"].startswith('{streaming = "projection"')
    assert (result["set"], result["precision"], result["nodes"]) == ("D2Q19", "double", 1600)
    moved = result["mlups"] * 1e6 * 2 * 38 * 8
    assert result["roofline"] == pytest.approx(moved / result["bandwidth_gbs"] / 1e9, rel=1e-4)


def test_the_benchmark_has_the_papers_scheme_behind_a_flag():
    text = icosa("bench", "--sets", "D2Q9", "--nodes", 32, "--steps", 2, "--paper")
    assert '{streaming = "interpolation", collision = "bgk"}, cfl = 0.584' in text


def test_cuda_never_falls_back():
    result = subprocess.run(command("run", edited_case(), "--backend", "cuda"), capture_output=True)
    assert b"back end cuda" in result.stdout or (
        result.returncode == 1 and b"CUDA" in result.stderr
    )


def test_the_record_of_a_run_repeats_it():
    rows = icosa("sets", "D2Q19").splitlines()[4:]
    Path("own.csv").write_text("w,x,y\n" + "\n".join(rows))
    run(edited_case("D2Q19", "own.csv"), "first", "--precision", "single", cells=2)
    Path("own.csv").unlink()
    run("first/case_as_run.lua", "again")
    assert Path("again/diagnostics.csv").read_text() == Path("first/diagnostics.csv").read_text()


def test_the_closing_plane_completes_a_periodic_box():
    run(edited_case(OUTPUT, OUTPUT + "closing_plane = true,"), "out")
    f = fields("out/fields_00000010.vtr")
    assert f["x"].max() == f["y"].max() == pytest.approx(2 * np.pi)
    density = f["density"].reshape(13, 13)
    assert (density[-1] == density[0]).all() and (density[:, -1] == density[:, 0]).all()
    assert b"TimeValue" in Path("out/fields_00000010.vtr").read_bytes()


def test_walls_report_their_pressure_friction_and_heat():
    run(ROOT / "cases/couette.lua", "out", cells=4, stop=100)
    speed, viscosity = 0.5 * 1.4**0.5, 0.01
    for side, sign in (("y_min", 1), ("y_max", -1)):
        along, total = table(f"out/wall_{side}.csv")[-1], table(f"out/forces_{side}.csv")[-1]
        assert along["shear_stress_x"] == pytest.approx(sign * viscosity * speed, rel=0.01)
        assert total["force_x"] == pytest.approx(sign * viscosity * speed, rel=0.01)
        assert total["force_y"] == pytest.approx(-sign * along["pressure"])
        assert total["heat_flow"] == pytest.approx(-viscosity * speed**2 / 2, rel=0.02)
