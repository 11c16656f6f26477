"""Runs that stop once they are steady, against runs that go on much further."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from runs import Finding, Findings, Runner

Flows = dict[str, dict[str, Any]]
QUICK: Flows = {
    "cavity, Re 100": {"flow": "cavity", "nodes": 30},
    "duct": {"flow": "duct", "nodes": 30},
}
FULL: Flows = {
    "cavity, Re 100": {"flow": "cavity"},
    "cavity, Re 1000": {"flow": "cavity", "Re": 1000},
    "heated cavity": {"flow": "heated", "nodes": 40},
    "duct": {"flow": "duct"},
    "duct with an inflow": {"flow": "fed_duct"},
    "cylinder, Re 20": {"flow": "cylinder", "Re": 20},
}


def settling(run: Runner, axes: Axes) -> Findings:
    """The flow to compare with is settled to a hundredth of the tolerance."""
    tolerance = 1e-3
    for label, keys in (FULL if run.full else QUICK).items():
        early, late = (
            run("settling", "double", steady=share * tolerance, **keys) for share in (1, 0.01)
        )
        found, expected = (result.last_plane("velocity")[2] for result in (early, late))
        error = np.linalg.norm(found - expected, axis=-1).max()
        share = error / np.linalg.norm(expected, axis=-1).max() / tolerance
        axes.semilogy(early.table()["step"], early.table()["steady_error"], label=label)
        yield Finding(f"{label}: runs that are not steady", early.warned + late.warned, 0)
        yield Finding(f"{label}: error over the tolerance", share, 2)
    axes.set(xlabel="step", ylabel="estimated error")


def shedding_is_not_steady(run: Runner, axes: Axes) -> Findings:
    """The start is symmetric, so only the test of stability can bring the shedding out."""
    for flow in ("cylinder", "meshed_cylinder") if run.full else ("cylinder",):
        result = run("settling", flow=flow, Re=100, nodes=45, steady=1e-2, stop=200)
        axes.semilogy(result.table()["time"], result.table()["steady_error"], label=flow)
        yield Finding(f"{flow}: called not steady", "not_steady" in result.log, least=1)
    axes.set(xlabel="time", ylabel="estimated error")
