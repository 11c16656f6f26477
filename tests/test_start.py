"""Starting from an earlier run, from arrays, from a random field, and consistently."""

import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import (
    ROOT,
    command,
    edited_case,
    fields,
    icosa,
    needs_mpi,
    run,
    table,
    warnings,
    with_scheme,
    written_case,
)

FORMULA = "function(x, y) return { rho = 1 + 0.1 * cos(y), u = 0.2 * sin(x), T = 2.1 } end"
TURBULENCE = ROOT / "cases/turbulence.lua"
X, Y = (np.arange(n) * 2 * np.pi / n for n in (40, 32))
U = 0.2 * np.sin(X) * np.cos(2 * Y)[:, None]


def from_file(name, *more, keys=""):
    return edited_case(FORMULA, f"{{ file = '{name}', {keys} }}", "stop = 0.5", "steps = 0", *more)


def save(arrays, **options):
    with h5py.File("start.h5", "w") as file:
        for name, values in arrays.items():
            file.create_dataset(name, data=values, **options)


@pytest.mark.parametrize("name", ["", "/fields.pvd", "/fields_00000010.vtr", "/checkpoint.h5"])
@pytest.mark.parametrize("scheme", ["", "streaming = 'projection', frame = { 0.1, 0 }"])
def test_a_run_continues_on_another_grid_order_and_set(name, scheme):
    run(
        edited_case(*with_scheme(scheme), "time =", "acceleration = { 0, 0.1 }, time ="),
        "old",
        cells=8,
    )
    run(from_file("old" + name, "order = 4", "order = 5", "D2Q19", "D2Q25"), "new", cells=12)
    before, after = table("old/diagnostics.csv")[-1], table("new/diagnostics.csv")[0]
    for column in ("kinetic_energy", "total_energy", "density", "momentum_y"):
        assert after[column] == pytest.approx(before[column], rel=1e-5)


def test_a_checkpoint_of_format_1_serves_as_a_start():
    source = (ROOT / "tests/data/everything.lua").read_text()
    plain = written_case(source.replace('"outflow"', '"outflow", layer = 0'))
    run(plain, "old", steps=0)
    shutil.copy(ROOT / "tests/data/checkpoint_v1.h5", "old/checkpoint.h5")
    run(plain, "old", "--restart", steps=12)
    start = f"initial = {{ file = '{ROOT}/tests/data/checkpoint_v1.h5' }}, --"
    Path("again.lua").write_text(source.replace("initial =", start))
    run("again.lua", "new", steps=0)
    found, expected = fields("new/fields_00000000.vtr"), fields("old/fields_00000012.vtr")
    for name in ("density", "velocity", "temperature"):
        np.testing.assert_allclose(found[name], expected[name], atol=1e-12)


@needs_mpi
@pytest.mark.parametrize(
    "keys", ["", "closing_plane = true,", "closing_plane = true, uniform_fields = true,"]
)
def test_several_ranks_read_the_fields_of_several(keys):
    run(
        edited_case("output = {", "output = { " + keys),
        "old",
        "--precision",
        "single",
        cells=8,
        ranks=4,
    )
    run(from_file("old"), "new", cells=9, ranks=2)
    energy = table("old/diagnostics.csv")["kinetic_energy"][-1]
    assert table("new/diagnostics.csv")["kinetic_energy"][0] == pytest.approx(energy, rel=1e-4)


@pytest.mark.parametrize(
    ("arrays", "keys"),
    [
        ({"u": U, "rho": np.ones(U.shape, int)}, ""),
        ({"velocity_x": U.astype(">f4"), "x": X.astype("f4"), "y": Y}, ""),
        ({"u": U.T, "x": X, "y": Y}, ""),
        ({"u": U.T}, "axes = 'xy'"),
        ({"velocity": np.stack([U, 0 * U], axis=-1), "temperature": 2 + 0 * U}, ""),
        ({"velocity": np.stack([U, 0 * U])}, ""),
        ({"u": np.roll(U, 20, axis=1), "x": X - np.pi}, ""),
        ({"vx": U, "vy": 0 * U, "vorticity": U, "time": np.zeros(40)}, ""),
        ({"U": np.roll(U, 20, axis=1), "X": X - np.pi, "Y": Y}, ""),
        ({"u": np.roll(U, 8, axis=0)[::-1], "x": X, "y": (Y - np.pi / 2)[::-1]}, ""),
        ({"u": U, "x": X[:, None], "y": Y[:, None]}, ""),
        ({"u": U.T, "x": np.add.outer(X, 0 * Y), "y": np.add.outer(0 * X, Y)}, ""),
        ({"u": np.stack([U, 0 * U]), "x": X, "y": Y}, ""),
        ({"u": U[None, None]}, ""),
        ({"u": U, "p": U}, "rho = 1, T = 2"),
        ({"u": np.c_[U, U[:, 0]] - 1, "x": np.r_[X, 2 * np.pi]}, "u = 1"),
    ],
)
def test_arrays_read_alike_however_they_were_laid_out(arrays, keys):
    save(arrays, compression="gzip")
    run(from_file("start.h5", keys=keys), "out")
    f = fields("out/fields_00000000.vtr")
    np.testing.assert_allclose(
        f["velocity"][:, 0], 0.2 * np.sin(f["x"]) * np.cos(2 * f["y"]), atol=1e-5
    )
    np.testing.assert_allclose(f["pressure"], 2)


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"u": U, "v": U[1:]}, "'v' has the shape (31, 40)"),
        ({"u": U, "x": X[1:]}, "'u' has the shape (32, 40)"),
        ({"u": U.ravel()}, "shape (1280)"),
        ({"u": np.stack([U, U])}, "the grid is 2-D"),
        ({"u": np.where(X[10] == X, np.nan, U)}, "velocity_x is NaN at (1.5708, 0, 0)"),
        ({"rho": U}, "density is not positive"),
        ({"u": U, "x": X / 2}, "does not cover"),
        ({"u": U, "x": np.roll(X, 3)}, "must all rise or all fall"),
        ({"u": U + 1j}, "no real numbers"),
        ({"speed": U}, "it holds 'speed'"),
        (
            {"rho": 1 + 0 * U, "u1": U, "u2": U},
            "no array 'velocity_x', and icosa cannot tell whether 'u1'",
        ),
        ({"u": U, "cross": U}, "no array 'velocity_y', and icosa cannot tell whether 'cross'"),
        (
            {"u": U, "v": U, "grid/height": Y},
            "no positions 'y', and icosa cannot tell whether 'grid/height'",
        ),
        ({"u": U, "x": np.add.outer(Y, X)}, "rectilinear"),
        ({"u": U, "p": U}, "gauge pressure"),
    ],
)
def test_bad_arrays_are_refused_with_the_cause(arrays, cause):
    save(arrays)
    message = icosa("check", from_file("start.h5"), status=2)
    assert cause in message and "start.h5" in message and "HDF5-DIAG" not in message


@pytest.mark.parametrize("by", ["scales", "labels"])
def test_the_files_own_names_of_the_dimensions_hold(by):
    square = 0.2 * np.sin(Y) * np.cos(2 * Y)[:, None]
    save({"u": square.T, "x": Y, "y": Y})
    with h5py.File("start.h5", "a") as file:
        for dimension, name in zip(file["u"].dims, "xy", strict=True):
            if by == "labels":
                dimension.label = name
            else:
                file[name].make_scale(name)
                dimension.attach_scale(file[name])
    run(from_file("start.h5"), "out")
    f = fields("out/fields_00000000.vtr")
    np.testing.assert_allclose(
        f["velocity"][:, 0], 0.2 * np.sin(f["x"]) * np.cos(2 * f["y"]), atol=1e-5
    )


GAS = "gamma = 1.4, prandtl = 0.75, dynamic_viscosity = 0.01, reference_temperature = 2"


@pytest.mark.parametrize(
    ("fluid", "keys", "mean"),
    [
        ("sound_speed = 20, kinematic_viscosity = 0.01", "", 400),
        (GAS.replace("= 2", "= 300"), "T = 300", 300),
    ],
)
@pytest.mark.parametrize("source", ["old", "old/checkpoint.h5", "start.h5"])
def test_a_start_at_another_sound_speed_keeps_the_pressures_variation(fluid, keys, mean, source):
    vortex = """function(x, y) return {
      u = sin(x) * cos(y), v = -cos(x) * sin(y), p = 100 + (cos(2 * x) + cos(2 * y)) / 4 } end"""
    slow = (GAS, "sound_speed = 10, kinematic_viscosity = 0.01", "step = 0.05", "cfl = 1")
    run(edited_case(FORMULA, vortex, "stop = 0.5", "steps = 0", *slow), "old", cells=8)
    save({"p": np.add.outer(np.cos(2 * Y), np.cos(2 * X)) / 4})
    run(from_file(source, GAS, fluid, *slow[2:], keys=keys), "new", cells=8)
    f = fields("new/fields_00000000.vtr")
    np.testing.assert_allclose(
        f["pressure"] - mean, (np.cos(2 * f["x"]) + np.cos(2 * f["y"])) / 4, atol=1e-4
    )


def test_damaged_fields_are_refused_or_read():
    run(edited_case(), "old")
    whole, random = Path("old/fields_00000010.vtr").read_bytes(), np.random.default_rng(2)
    Path("a.vtr").write_bytes(whole[:-2000])
    assert "truncated" in icosa("check", from_file("a.vtr"), status=2)
    digits = [i for i in range(whole.index(b"<Appended")) if whole[i : i + 1].isdigit()]
    for place in random.choice(digits, 30):
        Path("a.vtr").write_bytes(
            whole[:place] + random.choice([b"9", b"-", b"99999999999"]) + whole[place + 1 :]
        )
        assert subprocess.run(command("check", "flow.lua"), capture_output=True).returncode in (
            0,
            2,
        )


def test_the_record_keeps_the_start_and_overwrite_spares_it():
    run(edited_case(), "old")
    assert "would delete" in run(from_file("old"), "old", "--overwrite", status=2)
    run(from_file("old", "steps = 0", "steps = 3"), "new", cells=4)
    Path("old").rename("gone")
    run("new/case_as_run.lua", "again")
    assert Path("again/diagnostics.csv").read_text() == Path("new/diagnostics.csv").read_text()


def test_a_random_field_has_its_spectrum_and_no_divergence():
    run(TURBULENCE, "out", cells=8, k0=2, turnovers=0)
    shells, row = table("out/spectrum.csv"), table("out/diagnostics.csv")[0]
    asked = 16 / 3 * np.sqrt(2 / np.pi) * shells["k"] ** 4 / 32 * np.exp(-(shells["k"] ** 2) / 2)
    np.testing.assert_allclose(shells["energy"][1:6], asked[1:6], rtol=0.02)
    assert shells["energy"].sum() == pytest.approx(row["kinetic_energy"], rel=2e-4)
    assert row["dilatational_dissipation"] < 1e-4 * row["solenoidal_dissipation"]
    assert "is left out" in warnings("check", TURBULENCE, cells=4, k0=8)


@needs_mpi
def test_a_random_field_follows_from_its_seed_alone():
    small = {"cells": 4, "k0": 1.5, "turnovers": 0.02}
    run(TURBULENCE, "one", **small)
    run(TURBULENCE, "many", "--threads", 2, ranks=2, **small)
    run(TURBULENCE, "other", seed=2, **small)
    one, many, other = (table(f"{name}/diagnostics.csv") for name in ("one", "many", "other"))
    np.testing.assert_allclose(many.tolist(), one.tolist(), rtol=1e-9, atol=1e-12)
    assert abs(other["max_mach"][0] / one["max_mach"][0] - 1) > 1e-3


@pytest.mark.parametrize("collision", ["bgk", "central"])
@pytest.mark.parametrize(
    ("state", "column", "rate"),
    [
        ("u = 0.3, v = 1e-4 * sin(x)", "velocity_y", 0.02),
        ("p = 2, T = 2 + 1e-4 * sin(x)", "temperature", 0.02 / 0.75),
    ],
)
def test_a_consistent_start_decays_at_the_right_rate_from_the_first_step(
    collision, state, column, rate
):
    scheme = with_scheme(f"consistent_start = true, collision = '{collision}'")
    start = ("rho = 1 + 0.1 * cos(y), u = 0.2 * sin(x), T = 2.1", state, "= 0.01", "= 0.02")
    run(
        edited_case(*start, *scheme, "step = 0.05, stop = 0.5", "step = 0.002, steps = 2"),
        "out",
        cells=32,
    )
    f = fields("out/fields_00000002.vtr")
    entropy = f["temperature"] - 2 * (f["pressure"] / 2) ** (1 / 3.5)
    wave = f["velocity"][:, 1] if column == "velocity_y" else entropy
    size = 2 * abs(np.mean(wave * np.exp(-1j * f["x"])))
    assert -np.log(size / 1e-4) / 0.004 == pytest.approx(rate, rel=0.02)
