"""Everyday flows, set up as the tutorial teaches. None may draw a warning."""

import math
from collections.abc import Callable

import numpy as np
import published
from matplotlib.axes import Axes
from plots import curve
from runs import Array, Finding, Findings, Runner


def womersley(y: Array, t: float) -> Array:
    k = np.sqrt(1j / 0.02)
    return np.asarray((np.exp(1j * t) / 1j * (1 - np.cosh(k * y) / np.cosh(k))).real)


def ultrasound(y: Array, t: float) -> Array:
    k, diffusivity = 2e4 * np.pi, 1.8e-5 / 1.2 * (1.6 + 0.4 / 0.71)
    wave = np.cos(k * (1.4 * 287 * 300) ** 0.5 * t) * np.exp(-diffusivity * k * k * t / 2)
    return np.asarray(0.01 * np.sin(k * y) * wave)


def lamb_oseen(y: Array, t: float) -> Array:
    """Only the core is a lone vortex."""
    return np.where(np.abs(y) < 3, np.expm1(-(y**2) / (1 + 0.08 * t)) * y / (y**2 + 1e-30), np.nan)


def square_duct(y: Array, _: float) -> Array:
    k = (np.arange(50)[:, None] + 0.5) * np.pi
    return np.asarray(
        3 * ((1 - y**2) / 2 - 2 * (np.sin(k) * np.cos(k * y) / k**3 / np.cosh(k)).sum(axis=0))
    )


def discharge(y: Array, _: float) -> Array:
    return np.full_like(y, (7 * 287 * 320 * (1 - 1.3 ** (-1 / 3.5))) ** 0.5)


# Each flow's column, its value by y and time, and the value that errors are not measured against.
SOLUTIONS: dict[str, tuple[str, Callable[[Array, float], Array], float]] = {
    "womersley": ("velocity_x", womersley, 0),
    "sudden_plate": (
        "velocity_x",
        lambda y, t: 0.05 * np.vectorize(math.erfc)(y / (4e-6 * t) ** 0.5),
        0,
    ),
    "ultrasound": ("velocity_y", ultrasound, 0),
    "conduction": ("temperature", lambda y, _: (1 + y * (3**1.7 - 1)) ** (1 / 1.7), 1),
    "heated_floor": ("temperature", lambda y, _: 1.2 - 0.2 * y, 1),
    "lamb_oseen": ("velocity_x", lamb_oseen, 0),
    "square_duct": ("velocity_x", square_duct, 0),
    "beltrami": ("velocity_x", lambda y, t: np.cos(y) * np.exp(-0.1 * t), 0),
    "reflected_shock": ("pressure", lambda y, _: np.where(y > 0.65, 15, np.nan), 0),
    "discharge": ("velocity_y", discharge, 0),
}


def ordinary_flows(run: Runner, axes: Axes) -> Findings:
    for name, (column, solution, level) in SOLUTIONS.items():
        result = run("ordinary", "double", flow=name)
        line = result.probe("line")
        expected = solution(line["y"], line["time"][0])
        errors = (line[column] - expected) / np.nanmax(np.abs(expected - level))
        axes.plot(np.linspace(0, 1, len(errors)), errors, label=name)
        yield Finding(f"{name}: largest relative error", np.nanmax(np.abs(errors)), 0.02)
        yield Finding(f"{name}: warned", result.warned, 0)
    axes.set(xlabel="position along the line", ylabel="relative error")


def hydrostatic_column(run: Runner, axes: Axes) -> Findings:
    result = run("ordinary", "double", flow="hydrostatic_column")
    line, rows = result.probe("line"), result.table()
    axes.plot(line["y"], line["temperature"] - 1)
    axes.set(xlabel="y", ylabel="error of the temperature")
    yield Finding("Mach number after 200 crossings of sound", line["mach"].max(), 1e-4)
    yield Finding("error of the temperature", np.abs(line["temperature"] - 1).max(), 1e-4)
    yield Finding("change of the mass", abs(rows["density"][-1] / rows["density"][0] - 1), 1e-11)


def sliding_wall(run: Runner, axes: Axes) -> Findings:
    line = run("ordinary", "double", flow="sliding_wall").probe("line")
    rise = 1.8e-5 * 1e8 * line["time"] / (1.2 * 2.5 * 287)
    axes.plot(line["y"], line["temperature"] - 300, line["y"], rise, "k:")
    axes.set(xlabel="y", ylabel="rise in kelvin; dots are exact")
    yield Finding(
        "error of the rise in temperature",
        np.abs((line["temperature"] - 300) / rise - 1).max(),
        0.05,
    )


def fast_channel(run: Runner, axes: Axes) -> Findings:
    for reynolds in (300, 600, 1000) if run.full else (300,):
        _, flux = curve(
            axes,
            run("ordinary", "double", flow="fast_channel", Re=reynolds),
            "momentum_x",
            f"Re {reynolds}",
        )
        yield Finding(f"Re {reynolds}: error of the flux", abs(1.5 * flux[-1] - 1), 0.005)


def fast_air(run: Runner, axes: Axes) -> Findings:
    _, enstrophy = curve(axes, run("ordinary", "double", flow="fast_air"), "enstrophy", "200 m/s")
    yield Finding(
        "growth of the noise over 100 crossings", (enstrophy[-1] / enstrophy[0]) ** 0.5, 1
    )


def steady_inflow(run: Runner, axes: Axes) -> Findings:
    (x, _, even), (_, _, odd) = (
        run("fed_channel", "double", steps=n).last_plane("pressure") for n in (40000, 40001)
    )
    axes.plot(x, even[0], x, odd[0])
    axes.set(xlabel="x", ylabel="pressure at the wall")
    yield Finding(
        "change of the pressure in a step, over its drop", np.abs(even - odd).max() / 0.6, 1e-3
    )


def heated_cavity(run: Runner, axes: Axes) -> Findings:
    result = run("heated_cavity", "double", cells=10 if run.full else 6)
    conducted = 0.1 * 3.5 / 0.71 * (1e-3 * 0.71 / 1e4) ** 0.5
    for side in ("x_min", "x_max"):
        wall = result.last(f"wall_{side}")
        axes.plot(wall["y"], np.abs(wall["heat_flux"]) / conducted, label=side)
        nusselt = abs(result.table(f"forces_{side}")["heat_flow"][-1]) / conducted
        yield Finding(
            f"{side}: error of the Nusselt number",
            abs(nusselt / published.CAVITY_NUSSELT - 1),
            0.015,
        )
    axes.set(xlabel="y", ylabel="Nusselt number")
