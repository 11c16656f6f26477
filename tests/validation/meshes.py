"""Flows on body-fitted meshes, against exact values and those that docs/validation.md credits."""

import numpy as np
from bodies import drag_and_strouhal
from matplotlib.axes import Axes
from runs import Array, Finding, Findings, Runner, order_of, rms


def error_of(name: str, found: float, expected: float, most: float) -> Finding:
    return Finding(f"error of the {name}", abs(found / expected - 1), most)


def couette_speed(radius: Array, mach: float) -> Array:
    """The viscosity goes with the density, which rises outwards. This holds to order Ma^2."""
    r = np.linspace(1, 2, 20001)
    density = np.exp(mach**2 * (r**2 / 2 - 8 * np.log(r) - 8 / r**2) / 9)
    slope = 1 / (density * r**3)
    turned = np.r_[0, np.cumsum(slope[1:] + slope[:-1])]
    return np.asarray(radius * (1 - np.interp(radius, r, turned / turned[-1])))


def fitted_couette(run: Runner, axes: Axes) -> Findings:
    counts, errors = (1, 2, 4) if run.full else (1, 2), []
    for across in counts:  # the step is so short that its error does not show
        mesh = run.mesh("annulus", quarter=2 * across, across=across)
        result = run("taylor_couette", "double", mesh=mesh, step=1e-4, stop=12 if run.full else 8)
        gap = result.probe("gap")
        radius, speed = np.hypot(gap["x"], gap["y"]), np.hypot(gap["velocity_x"], gap["velocity_y"])
        error = speed - couette_speed(radius, 0.02)
        errors.append(rms(error))
        axes.semilogy(radius, abs(error), label=f"{across} cells")
        yield Finding(f"{128 * across**2} nodes: rms error of the speed", errors[-1])
    axes.set(xlabel="radius", ylabel="error of the speed")
    yield Finding("order in space", order_of([1 / count for count in counts], errors), least=3)
    if run.full:
        torque = run("taylor_couette", "double").table("forces_inner")["torque_z"][-1]
        yield error_of("torque", torque, -1.6 * np.pi / 3, 0.001)


def fitted_channel(run: Runner, axes: Axes) -> Findings:
    """The fluid is compressed a little, so the coefficients go by its density at the inlet."""
    result = run("channel_cylinder", "single", **({} if run.full else {"order": 2, "Ma": 0.1}))
    rows = result.table("forces_cylinder")
    late = rows[len(rows) // 2 :]
    window = np.hanning(len(late)) / np.hanning(len(late)).sum()  # sound still rings in the lift
    scale = 500 / result.table("probe_inlet")["density"][-len(late) :] @ window
    axes.plot(rows["time"][5:], scale * rows["force_x"][5:])
    axes.set(xlabel="time", ylabel="drag coefficient", ylim=(5, 6))
    yield error_of("drag", scale * late["force_x"] @ window, 5.5795, 0.004 if run.full else 0.03)
    yield error_of("lift", scale * late["force_y"] @ window, 0.010619, 0.02 if run.full else np.inf)


def fitted_shedding(run: Runner, axes: Axes) -> Findings:
    size = {} if run.full else {"cfl": 0.8, "stop": 60}
    rows = run("fitted_cylinder", "single", **size).table("forces_cylinder")
    axes.plot(rows["time"], 2 * rows["force_x"], label="drag")
    axes.plot(rows["time"], 2 * rows["force_y"], label="lift")
    axes.set(xlabel="time", ylabel="coefficient", ylim=(-0.5, 1.7))
    drag, strouhal = drag_and_strouhal(rows)
    yield error_of("mean drag", drag, 1.33, 0.015)
    yield error_of("Strouhal number", strouhal, 0.165, 0.015)


def fitted_aerofoil(run: Runner, axes: Axes) -> Findings:
    result = run("fitted_aerofoil", "single", **({} if run.full else {"order": 2}))
    wall = result.last("wall_aerofoil")
    axes.plot(wall["x"], 2 * (1 / 0.35 - wall["pressure"]), ".")
    axes.set(xlabel="x", ylabel="-Cp")
    drag = 4 * result.table("forces_aerofoil")["force_x"][-1]
    yield error_of("drag", drag, 0.05557, 0.015 if run.full else np.inf)


def bow_shock(run: Runner, axes: Axes) -> Findings:
    wall = run("bow_shock", stop=10 if run.full else 4).last("wall_cylinder")
    axes.plot(wall["x"], wall["pressure"], ".")
    axes.set(xlabel="x", ylabel="pressure over the free stream's")
    pitot = wall["pressure"][wall["x"].argmin()]
    yield error_of("pitot pressure", pitot, 5.6404, 0.01 if run.full else 0.03)


def pipe(run: Runner, axes: Axes) -> Findings:
    rows = run("pipe").table()
    axes.plot(rows["time"], rows["momentum_z"])
    axes.set(xlabel="time", ylabel="mean momentum")
    yield error_of("flux", rows["momentum_z"][-1], 0.5, 0.003)


def wake_transition(run: Runner, axes: Axes) -> Findings:
    """The wake is stable to waves along the span at Re 150, and not at Re 300."""
    for Re, bounds in ((150, {"most": 0.005}), (300, {"least": 0.05})):
        size = {"span_cells": 6, "stop": 120} if run.full else {"span_cells": 2, "stop": 2}
        rows = run("fitted_cylinder", "single", Re=Re, Ma=0.2, span=4, cfl=0.8, **size).table(
            "probe_span"
        )
        times = np.unique(rows["time"])
        speeds = np.sqrt(np.mean(rows["velocity_z"].reshape(len(times), -1) ** 2, axis=1))
        axes.semilogy(times[1:], speeds[1:], label=f"Re {Re}")
        late = rms(speeds[times > 0.8 * times[-1]])
        yield Finding(f"Re {Re}: rms speed along the span", late, **(bounds if run.full else {}))
    axes.set(xlabel="time", ylabel="rms speed along the span, 3 diameters behind")


def lifting_aerofoil(run: Runner, axes: Axes) -> Findings:
    result = run("lifting_aerofoil", mesh=run.mesh("whole_aerofoil"), order=3 if run.full else 2)
    rows, angle = result.table("forces_aerofoil"), np.radians(7)
    lift = 2 * (rows["force_y"] * np.cos(angle) - rows["force_x"] * np.sin(angle))
    axes.plot(rows["time"][2:], lift[2:])
    axes.set(xlabel="time", ylabel="lift coefficient")
    yield error_of("lift", lift[-1], 0.303, 0.03 if run.full else np.inf)


def echo(run: Runner, axes: Axes) -> Findings:
    mesh = run.mesh("half_cylinder", quarter=24, outwards=22, radius=8, stretch=2)
    rows = run("echo", "single", mesh=mesh, **({"cfl": 0.3} if run.full else {})).table("probe_A")
    height = 1e3 * (rows["density"] - 1)
    axes.plot(rows["time"], height)
    axes.set(xlabel="time", ylabel="density, less 1, over the pulse's height", xlim=(5, 9))
    peak = np.argmax(np.where(rows["time"] > 7.8, height, 0))
    yield error_of("echo", height[peak], 0.0074, 0.03 if run.full else 0.05)
    yield error_of("echo's time", rows["time"][peak], 8.2, 0.005)


def diamond(run: Runner, axes: Axes) -> Findings:
    result = run("diamond", mesh=run.mesh("diamond", cells=40 if run.full else 10))
    wall = result.last("wall_diamond")
    axes.plot(wall["x"], wall["pressure"], ".")
    axes.set(xlabel="x", ylabel="pressure over the free stream's")
    yield error_of("drag", result.table("forces_diamond")["force_x"][-1] / 1.4, 0.0728, 0.03)
    yield error_of("rear pressure", wall["pressure"][wall["x"] > 0.6].mean(), 0.551, 0.03)


def cylinder_array(run: Runner, axes: Axes) -> Findings:
    rows = run("cylinder_array", "double", mesh=run.mesh("cylinder_array")).table()
    axes.plot(rows["time"], rows["momentum_x"])
    axes.set(xlabel="time", ylabel="mean momentum")
    yield error_of("drag over viscosity and speed", 1 / (0.3 * rows["momentum_x"][-1]), 13520, 0.03)
