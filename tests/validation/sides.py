"""Open sides, and walls that vary, against exact and similarity solutions."""

import numpy as np
from matplotlib.axes import Axes
from plots import curve
from runs import Finding, Findings, Runner


def duct(run: Runner, axes: Axes) -> Findings:
    time, flux = curve(axes, run("duct", "double"), "momentum_x", "icosa")
    n = np.arange(1, 200, 2)[:, None] * np.pi
    expected = 2 / 3 - (64 / n**4 * np.exp(-0.05 * n**2 * time)).sum(axis=0)
    axes.plot(time, expected, "k:", label="exact")
    yield Finding(
        "largest error of the flux, from the start on",
        np.abs(flux[1:] / expected[1:] - 1).max(),
        0.01,
    )


def stokes_wall(run: Runner, axes: Axes) -> Findings:
    rows = run("stokes_wall").table("probe_layer")
    errors = rows["velocity_x"] - np.exp(-10 * rows["y"]) * np.sin(rows["time"] - 10 * rows["y"])
    axes.plot(rows["y"], rows["velocity_x"], ".")
    axes.set(xlabel="y", ylabel="velocity")
    yield Finding("largest error, over the amplitude", np.abs(errors).max(), 0.01)


def plate(run: Runner, axes: Axes) -> Findings:
    for mach in (0.3, 2) if run.full else (2,):
        size = {} if run.full else {"cells_x": 10, "cells_y": 11, "stop": 4}
        result = run("plate", "single", Ma=mach, **size)
        wall = result.last("wall_y_min")
        wall = wall[wall["x"] > 0.2]
        errors = 2 * wall["shear_stress_x"] * np.sqrt(1e5 * wall["x"]) / 0.664 - 1
        axes.plot(wall["x"], errors, label=f"Mach {mach}")
        yield Finding(
            f"Mach {mach}: largest error of the friction",
            np.abs(errors).max(),
            (0.03 if mach > 1 else 0.02) if run.full else 0.1,
        )
        if mach > 1:
            recovery = (1.4 * mach**2 * result.probe("wall")["temperature"] - 1) / (0.2 * mach**2)
            yield Finding(
                "error of the recovery factor",
                np.abs(recovery / 0.8477 - 1).max(),
                0.02 if run.full else 0.05,
            )
    axes.set(xlabel="x", ylabel="relative error of the skin friction")


def jet(run: Runner, axes: Axes) -> Findings:
    """The wall takes some of the slot's momentum, so the jet's own is measured."""
    result = run("jet") if run.full else run("jet", cells_x=20, cells_y=10, stop=300)
    axis = result.probe("axis")
    far = (axis["x"] >= 15) & (axis["x"] <= 30)
    axes.plot(axis["x"], axis["velocity_x"] ** -3)
    axes.set(xlabel="x", ylabel="1 / u^3 on the axis")
    slope = np.polyfit(axis["x"][far], axis["velocity_x"][far] ** -3, 1)[0]
    x, y, velocity = result.last_plane("velocity")
    momentum = 2 * np.trapezoid(velocity[:, np.searchsorted(x, 22.5), 0] ** 2, y)
    yield Finding("momentum flux over the slot's", momentum * 15 / 8)
    yield Finding(
        "error of the decay, for that momentum",
        abs(slope * 3 * momentum**2 / 0.32 - 1),
        0.03 if run.full else 0.1,
    )


def wave_maker(run: Runner, axes: Axes) -> Findings:
    for side in ("outflow", "far_field"):
        tube = run("wave_maker", exit=side).probe("tube")
        sent, back = (500 * (tube["velocity_x"] + sign * (tube["density"] - 1)) for sign in (1, -1))
        decay = np.exp(-1e-4 * (2 * np.pi) ** 2 * (tube["x"] - 1))
        errors = sent - decay * np.sin(2 * np.pi * (tube["x"] - tube["time"]))
        axes.plot(tube["x"], back, label=side)
        yield Finding(f"{side}: error of the wave, over its amplitude", np.abs(errors).max(), 0.05)
        yield Finding(f"{side}: what comes back", np.abs(back).max(), 0.01)
    axes.set(xlabel="x", ylabel="reflected wave")


def backflow(run: Runner, axes: Axes) -> Findings:
    """The fluid's compressibility allows a difference of about its Mach number. At the start, the
    flux also lags by the time that sound takes to fill the channel."""
    time, flux = curve(axes, run("backflow"), "momentum_x", "icosa")
    errors = np.abs(flux - np.sin(time / 2))[time > 2 * np.pi]
    yield Finding("largest error of the flux, from its first reversal on", errors.max(), 1 / 30)


def air_pipe(run: Runner, axes: Axes) -> Findings:
    sound = (1.4 * 287 * 293) ** 0.5
    ringing, stream, tube = (
        run("air_pipe", "double", bgk=True, **keys).table("probe_end")
        for keys in ({}, {"Ma": 0.2}, {"extrapolate": True})
    )
    cooled = run("air_pipe", "double", isothermal=True).table("probe_end")
    time, pressure = ringing["time"][::2], ringing["pressure"][::2] - 1e5
    axes.plot(time, pressure)
    axes.set(xlabel="time", ylabel="sound pressure at the closed end")
    yield Finding(
        "organ pipe: error over 20 periods, against the amplitude",
        np.abs(pressure / 50 - np.cos(np.pi * sound * time)).max(),
        0.02,
    )
    yield Finding(
        "stream from a reservoir: error of the speed",
        np.abs(stream["velocity_x"] / (0.2 * sound) - 1).max(),
        1e-4,
    )
    for label, rows in (
        ("pressure", ringing),
        ("total inflow", stream),
        ("extrapolate", tube),
        ("isothermal wall", cooled),
    ):
        yield Finding(f"{label}: noise over the first", np.abs(rows["velocity_y"]).max() / 5e-6, 3)
