"""What only a real GPU can show: large grids, and whole runs in half precision."""

import subprocess

import h5py
import numpy as np
import pytest
from conftest import ROOT, command, icosa, table

LARGE = ROOT / "tests/data/large.lua"
probe = command("selftest", "--backend", "cuda", "--path", "fused", "--random", 1)
absent = b"no CUDA device" in (said := subprocess.run(probe, capture_output=True).stderr)
pytestmark = pytest.mark.skipif(absent or b"without CUDA" in said, reason="there is no GPU")

FLAT, GAS = {"flat": "true"}, {"gas": "true"}
WIDE_RANGE = {"order": 3, "streaming": "damped", "collision": "central", "positivity": "true"}
LARGE_FLOWS = {
    "vortex": {"flow": "vortex"},
    "vortex at order 7": {"flow": "vortex", "order": 7},
    "vortex by interpolation": {"flow": "vortex", "streaming": "interpolation"},
    "channel with WALE": {"flow": "channel", "order": 3, "subgrid": "wale"},
    "cavity": {"flow": "cavity"},
    "wake": {"flow": "wake"},
    "gas vortex at order 7": {"flow": "vortex", "order": 7} | GAS,
    "gas cavity": {"flow": "cavity"} | GAS,
    "gas channel with the wide-range scheme": {"flow": "channel"} | GAS | WIDE_RANGE,
    "2-D cavity": {"flow": "cavity"} | FLAT,
    "2-D wake": {"flow": "wake", "order": 3} | FLAT,
    "2-D gas wake": {"flow": "wake"} | FLAT | GAS,
    "2-D gas vortex at order 7": {"flow": "vortex", "order": 7} | FLAT | GAS,
}


def run_on(backend, case, folder, *words, **params):
    icosa("run", case, "--output", folder, "--backend", backend, *words, **params)
    with h5py.File(f"{folder}/checkpoint.h5") as checkpoint:
        return checkpoint["populations"][...]


@pytest.mark.parametrize("params", LARGE_FLOWS.values(), ids=LARGE_FLOWS)
def test_a_large_grid_agrees_with_the_cpu(params):
    expected = run_on("cpu", LARGE, "cpu", **params)
    assert expected[0].size >= 2**18
    for path, precision, tolerance in ("fused", "single", 2e-6), ("split", "double", 1e-13):
        found = run_on("cuda", LARGE, path, "--path", path, "--precision", precision, **params)
        assert np.abs(found - expected).max() < tolerance


@pytest.mark.parametrize("precision", ["single", "half"])
@pytest.mark.parametrize("flow", ["vortex", "cavity"])
def test_a_large_grid_restarts_bit_for_bit(flow, precision):
    words = ("--precision", precision, "--path", "fused")
    whole = run_on("cuda", LARGE, "whole", *words, flow=flow, steps=12)
    run_on("cuda", LARGE, "parts", *words, flow=flow, steps=5)
    parts = run_on("cuda", LARGE, "parts", *words, "--restart", flow=flow, steps=12)
    assert np.array_equal(whole, parts)


def test_the_cpu_continues_from_half_precision():
    run_on("cuda", LARGE, "mixed", "--precision", "half", flow="vortex", steps=5)
    mixed = run_on("cpu", LARGE, "mixed", "--restart", flow="vortex", steps=12)
    # Each of five steps has rounded values of about 0.1 to eleven bits.
    assert 0 < np.abs(mixed - run_on("cpu", LARGE, "cpu", flow="vortex", steps=12)).max() < 5e-4


def in_half_and_single(case, column, **params):
    for precision in ("half", "single"):
        run_on("cuda", ROOT / "cases" / case, precision, "--precision", precision, **params)
        yield table(f"{precision}/diagnostics.csv")[column]


@pytest.mark.parametrize(
    ("case", "params"),
    [
        ("taylor_green.lua", {"cells": 16}),
        ("compressible_taylor_green.lua", {"auto": "true", "Ma": 0.5, "set": "D3M45"}),
    ],
)
def test_half_precision_keeps_the_energy_of_a_vortex(case, params):
    half, single = in_half_and_single(case, "kinetic_energy", **params)
    assert np.abs(half - single).max() < 1e-4


def test_half_precision_keeps_the_flux_of_a_forced_channel():
    half, single = in_half_and_single("poiseuille.lua", "momentum_x")
    assert half[-1] == pytest.approx(single[-1], rel=5e-3)


def test_half_precision_refuses_a_blast():
    words = ("run", ROOT / "cases/tube.lua", "--backend", "cuda", "--precision", "half")
    assert "half precision" in icosa(*words, tube="ratio1e5", status=2)
