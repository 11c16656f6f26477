"""Spectra, equally spaced fields, subgrid models and Favre's averages."""

from pathlib import Path

import numpy as np
import pytest
from conftest import (
    assert_same_tables,
    edited_case,
    fields,
    icosa,
    needs_mpi,
    results,
    run,
    table,
    with_scheme,
)

STATE = "rho = 1 + 0.1 * cos(y), u = 0.2 * sin(x), T = 2.1"
OUTPUT = "output = {"


def test_a_spectrum_parts_shear_from_sound():
    state = "u = 0.5 + 0.2 * sin(3 * y) + 0.1 * cos(2 * x)"
    stretched = (
        "x = { from = 0, to = 2 * pi, cells = 15, map = function(X) return X + 0.3 * sin(X) end }"
    )
    run(
        edited_case(STATE, state, "x = side", stretched, OUTPUT, OUTPUT + "spectrum_every = 1,"),
        "out",
        cells=16,
    )
    shells = table("out/spectrum.csv")[:4]
    assert shells["k"] == pytest.approx([0, 1, 2, 3])
    assert shells["solenoidal"] == pytest.approx([0.125, 0, 0, 0.01], abs=2e-6)
    assert shells["dilatational"] == pytest.approx([0, 0, 0.0025, 0], abs=2e-6)
    assert "Spectra" in Path("out/report.html").read_text()


def test_a_spectrum_needs_a_periodic_box():
    walls = "boundaries = { y_min = { type = 'wall' }, y_max = { type = 'wall' } },"
    case = edited_case(OUTPUT, walls + OUTPUT + "spectrum_every = 1,")
    assert "y has boundaries" in icosa("check", case, status=2)


def test_uniform_fields_are_equally_spaced():
    keys = "uniform_fields = true, closing_plane = true, extra_fields = { 'dilatation' },"
    run(edited_case(OUTPUT, OUTPUT + keys), "out", cells=10)
    f = fields("out/fields_00000000.vtr")
    np.testing.assert_allclose(f["x"][:41], np.linspace(0, 2 * np.pi, 41))
    np.testing.assert_allclose(f["density"], 1 + 0.1 * np.cos(f["y"]), atol=1e-6)
    np.testing.assert_allclose(f["velocity"][:, 0], 0.2 * np.sin(f["x"]), atol=1e-6)
    np.testing.assert_allclose(f["dilatation"], 0.2 * np.cos(f["x"]), atol=1e-4)


def with_subgrid(model, state, *more):
    return edited_case(STATE, state, *with_scheme(f"subgrid = {model}"), *more)


def test_smagorinskys_viscosity_is_that_of_its_formula_and_takes_its_energy():
    model = "{ model = 'smagorinsky', constant = 2 }"
    run(with_subgrid(model, "u = 0.1 * sin(y)", "stop = 0.5", "stop = 2"), "out", cells=12)
    f, rows = fields("out/fields_00000000.vtr"), table("out/diagnostics.csv")[2:]
    expected = (2 * 2 * np.pi / 48) ** 2 * 0.1 * np.abs(np.cos(f["y"]))
    np.testing.assert_allclose(f["subgrid_viscosity"], expected, atol=1e-6)
    loss = np.trapezoid(rows["solenoidal_dissipation"] + rows["subgrid_dissipation"], rows["time"])
    assert rows["subgrid_dissipation"][0] > 0.5 * rows["solenoidal_dissipation"][0]
    assert rows["kinetic_energy"][0] - rows["kinetic_energy"][-1] == pytest.approx(loss, rel=0.01)


@pytest.mark.parametrize("precision", ["double", "single"])
def test_wale_vanishes_in_shear_and_not_in_a_vortex(precision):
    run(with_subgrid("'wale'", "u = 0.1 * sin(y)"), "shear", "--precision", precision, cells=12)
    # Where the shear passes 0, the gradient is the velocity's rounding over the spacing.
    rounding = 0.325**2 * (2 * np.pi / 48) * 0.1 * np.finfo(precision).eps
    assert fields("shear/fields_00000000.vtr")["subgrid_viscosity"].max() < rounding
    run(
        with_subgrid("'wale'", "u = -1e-3 * sin(y), v = 1e-3 * sin(x)"),
        "core",
        "--precision",
        precision,
        cells=12,
    )
    rigid = (0.325 * 2 * np.pi / 48) ** 2 * 1e-3 * (2 / 3) ** 0.25
    assert fields("core/fields_00000000.vtr")["subgrid_viscosity"][0] == pytest.approx(
        rigid, rel=1e-3
    )


@needs_mpi
def test_a_subgrid_run_is_the_same_on_ranks_and_after_a_restart():
    outputs = OUTPUT + "spectrum_every = 0.2, statistics = { favre = true },"
    outputs += "probes = { { name = 'line', at = { 1, 2 } } },"
    steps = ("stop = 0.5", "steps = param('steps', 24)", OUTPUT, outputs)
    case = with_subgrid("'wale'", "u = 0.2 * sin(x + 2 * y), v = 0.1 * cos(x)", *steps)
    run(case, "one", cells=4)
    run(case, "many", cells=4, ranks=4)
    assert_same_tables("many", "one", 1e-11)
    run(case, "parts", cells=4, steps=12)
    run(case, "parts", "--restart", cells=4)
    assert results("one").items() <= results("parts").items() | {
        ("fields.pvd", results("one")["fields.pvd"])
    }


def test_favres_averages_weigh_by_density():
    state = "rho = 1 + 0.5 * sin(x), u = 0.2 * sin(x), T = 2 - 0.4 * sin(x)"
    wanted = OUTPUT + "statistics = { favre = true, average = { 'x', 'y' } },"
    run(edited_case(STATE, state, OUTPUT, wanted, "stop = 0.5", "steps = 0"), "out", cells=8)
    (means,) = table("out/statistics.csv")
    assert (means["velocity_x"], means["favre_velocity_x"]) == pytest.approx((0, 0.05), abs=1e-9)
    assert (means["favre_temperature"], means["favre_uu"]) == pytest.approx((1.9, 0.0175))
