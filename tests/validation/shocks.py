"""Shock capturing, and interpolation beside projection."""

import numpy as np
import published
from matplotlib.axes import Axes
from paper import paper_vortex
from plots import curve, mark
from runs import VORTEX, Finding, Findings, Run, Runner, differences, rms

PROJECTION = {"streaming": "projection", "order": 3}


def sod(run: Runner, axes: Axes) -> Findings:
    # The exact solution's pressure and velocity between the waves, and the shock's speed.
    pressure, velocity, shock, sound = 0.30313017805, 0.92745262005, 1.75215573203, 1.4**0.5
    left, right = pressure ** (1 / 1.4), 0.125 * shock / (shock - velocity)
    for streaming in ("interpolation", "projection"):
        tube = run("sod", "double", streaming=streaming).probe("tube")
        x, speed = tube["x"], (tube["x"] - 0.5) / 0.2
        ends = [-sound, velocity - (1.4 * pressure / left) ** 0.5, velocity, shock]
        exact = np.select(
            [speed < end for end in ends], [1, ((5 - speed / sound) / 6) ** 5, left, right], 0.125
        )
        axes.plot(x, tube["density"], label=streaming)
        yield Finding(
            f"{streaming}: L1 error of the density", np.abs(tube["density"] - exact).mean(), 5e-3
        )
        offset = abs(x[tube["density"] > (right + 0.125) / 2].max() - 0.5 - 0.2 * shock) / 0.01
        yield Finding(f"{streaming}: the shock's offset, in cells", offset, 1)
    axes.plot(x, exact, "k:", label="exact")
    axes.set(xlabel="x", ylabel="density")


def riemann(run: Runner, axes: Axes) -> Findings:
    result = run("riemann", cells=100 if run.full else 24)
    yield Finding("shocks of Mach 2.4: time reached", result.table()["time"][-1], least=0.125)
    x, y, density = result.last_plane("density")
    axes.pcolormesh(x, y, density)
    axes.set(aspect="equal", xlabel="x", ylabel="y")


def captured(run: Runner, cells: int, **params: object) -> Run:
    return run(
        VORTEX,
        "single",
        cells=cells,
        shock_capturing=True,
        fields_every=100,
        diagnostics_every=0.25,
        **params,
    )


def vortex_ma125(run: Runner, cells: int, **params: object) -> Run:
    return captured(
        run, cells, Ma=1.25, Re=1600, chapelier=True, stop=20, dt=round(0.8 / cells, 4), **params
    )


def energy_error(result: Run, points: dict[float, float]) -> float:
    rows = result.table()
    return rms(differences(rows["time"], rows["kinetic_energy"], points))


def captured_ma125(run: Runner, axes: Axes) -> Findings:
    for cells, bound in ((16, 2.1e-3), (32, 1.2e-3)) if run.full else ((16, 2.1e-3),):
        result = vortex_ma125(run, cells)
        yield Finding(
            f"{4 * cells}^3 nodes: rms error of the kinetic energy",
            energy_error(result, published.CHAPELIER_MA125_RE1600),
            bound,
        )
        for kind in published.CHAPELIER_MA125_DISSIPATION:
            curve(axes, result, f"{kind}_dissipation", f"{kind}, {4 * cells}³")
    for kind, points in published.CHAPELIER_MA125_DISSIPATION.items():
        mark(axes, points, "Chapelier et al." if kind == "solenoidal" else None)
    axes.set(ylabel="dissipation")


def captured_ma2(run: Runner, axes: Axes) -> Findings:
    for cells in (16, 32) if run.full else (8,):
        result = captured(run, cells, Ma=2, dt=round(0.0119 * 64 / cells, 4))
        time, energy = curve(axes, result, "kinetic_energy", f"{4 * cells}³, captured")
        yield Finding(f"{4 * cells}^3 nodes: time reached", time[-1], least=10)
        if run.full:
            fine = paper_vortex(run, 2, "D3Q45").table()
            gap = np.abs(np.interp(time, fine["time"], fine["kinetic_energy"]) - energy).max()
            yield Finding(f"{4 * cells}^3 nodes: largest difference from 256^3", gap)
    if run.full:
        curve(axes, paper_vortex(run, 2, "D3Q45"), "kinetic_energy", "256³, resolved")


def smooth_flow(run: Runner, axes: Axes) -> Findings:
    size = {"cells": 16} if run.full else {"cells": 8, "Re": 100}
    plain, sensed = (
        curve(
            axes,
            run(VORTEX, "single", Ma=0.5, shock_capturing=on, fields_every=100, **size),
            "kinetic_energy",
            name,
        )[1]
        for on, name in ((False, "plain"), (True, "captured"))
    )
    change = np.abs(sensed / plain - 1).max()
    yield Finding("Ma 0.5: the sensor's relative change of the kinetic energy", change, 1e-3)


def streaming(run: Runner, axes: Axes) -> Findings:
    """Both at four nodes a cell. Run it on an idle machine, since it reports times."""
    for cells in (16, 24) if run.full else (6,):
        for name, scheme in (("interpolation", {}), ("projection", PROJECTION)):
            weak = run("taylor_green", "single", Re=1600, cells=cells, **scheme)
            curve(axes, weak, "kinetic_energy", f"{name}, {4 * cells}³")
            for flow, result, points in (
                ("Re 1600", weak, published.SPECTRAL_ENERGY),
                ("Ma 1.25", vortex_ma125(run, cells, **scheme), published.CHAPELIER_MA125_RE1600),
            ):
                label = f"{flow}, {4 * cells}^3, {name}"
                yield Finding(f"{label}: rms error of the energy", energy_error(result, points))
                yield Finding(f"{label}: seconds", result.seconds)
    mark(axes, published.SPECTRAL_ENERGY, "spectral")
