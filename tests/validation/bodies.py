"""Flows past bodies, against exact values and those that docs/validation.md credits."""

import numpy as np
import shapes
from matplotlib.axes import Axes
from runs import Array, Finding, Findings, Runner, order_of
from supersonic import front


def cylinder_in_channel(run: Runner, axes: Axes) -> Findings:
    """The fluid is compressed by 0.8% at the inlet, so the coefficients go by its density there."""
    for nodes in (16, 32, 64) if run.full else (16,):
        result = run("schaefer_turek", nodes=nodes)
        density = result.last_plane("density")[2][:, 0].mean()
        surface = np.sort(result.last("surface_cylinder"), order="x")
        angle = np.arctan2(surface["normal_y"], surface["normal_x"])
        nose, tail = np.interp([np.pi, 0], angle, surface["pressure"], period=2 * np.pi)
        axes.plot(surface["x"], surface["pressure"] - tail, ".", label=f"{nodes} nodes")
        drag = 500 * result.table("forces_cylinder")["force_x"][-1] / density
        yield Finding(
            f"{nodes} nodes: error of the drag",
            abs(drag / 5.5795 - 1),
            0.01 if nodes > 16 else 0.03,
        )
        yield Finding(
            f"{nodes} nodes: error of the pressure difference",
            abs((nose - tail) / density / 0.11752 - 1),
            0.03 if nodes == 64 else np.inf,
        )
    axes.set(xlabel="x", ylabel="pressure on the surface, less that at the tail")


def drag_and_strouhal(rows: Array) -> tuple[float, float]:
    """Over the last four periods, for a diameter and a speed of 1."""
    time, lift = rows["time"], rows["force_y"]
    rises = np.flatnonzero((lift[:-1] < 0) & (lift[1:] >= 0))[-5:]
    crossings = time[rises] - lift[rises] * np.diff(time)[rises] / np.diff(lift)[rises]
    return 2 * rows["force_x"][rises[0] : rises[-1]].mean(), 1 / np.diff(crossings).mean()


def shedding(run: Runner, axes: Axes) -> Findings:
    rows = run("cylinder", nodes=60 if run.full else 15).table("forces_cylinder")
    axes.plot(rows["time"], 2 * rows["force_x"], label="drag")
    axes.plot(rows["time"], 2 * rows["force_y"], label="lift")
    axes.set(xlabel="time", ylabel="coefficient", ylim=(-0.5, 1.7))
    drag, strouhal = drag_and_strouhal(rows)
    yield Finding("error of the mean drag", abs(drag / 1.33 - 1), 0.025 if run.full else np.inf)
    yield Finding(
        "error of the Strouhal number",
        abs(strouhal / 0.165 - 1),
        0.015 if run.full else np.inf,
    )


def taylor_couette(run: Runner, axes: Axes) -> Findings:
    counts, errors = (8, 16, 32) if run.full else (8, 16), []
    for cells in counts:
        result = run("immersed_couette", cells=cells)
        gap = result.probe("gap")
        radius, speed = np.hypot(gap["x"], gap["y"]), np.hypot(gap["velocity_x"], gap["velocity_y"])
        axes.plot(radius, speed, label=f"{cells} nodes over the gap")
        errors.append(np.abs(speed - (4 / radius - radius) / 3).max())
        torque = result.table("forces_inner")["torque_z"][-1] / (-16 * np.pi * 0.05 / 3)
        yield Finding(
            f"{cells} nodes: error of the velocity", errors[-1], 0.01 if cells > 8 else np.inf
        )
        yield Finding(
            f"{cells} nodes: error of the torque", abs(torque - 1), 0.01 if cells > 16 else 0.03
        )
    axes.set(xlabel="radius", ylabel="speed")
    yield Finding("order of convergence", order_of([1 / cells for cells in counts], errors))


def sphere(run: Runner, axes: Axes) -> Findings:
    run.folder.mkdir(parents=True, exist_ok=True)
    (run.folder / "ball.stl").write_bytes(shapes.binary_stl(shapes.ball(6)))
    drags = []
    for shape in ({}, {"stl": "ball.stl"}):
        size = {} if run.full else {"nodes": 8, "stop": 3}
        rows = run("sphere", "single", **size, **shape).table("forces_ball")
        axes.plot(
            rows["time"][2:], 32 / np.pi * rows["force_x"][2:], label="file" if shape else "formula"
        )
        drags.append(32 / np.pi * rows["force_x"][-1])
    axes.set(xlabel="time", ylabel="drag coefficient")
    yield Finding("error of the drag", abs(drags[1] / 1.087 - 1), 0.05 if run.full else np.inf)
    yield Finding("difference between file and formula", abs(drags[1] / drags[0] - 1), 0.005)


def aerofoil(run: Runner, axes: Axes) -> Findings:
    result = run("aerofoil", half=True, nodes=256 if run.full else 60, stop=10 if run.full else 3)
    surface = result.last("surface_wing")
    axes.plot(surface["x"], 2 * (1 / 0.35 - surface["pressure"]), ".")
    axes.set(xlabel="x", ylabel="-Cp")
    drag = 4 * result.table("forces_wing")["force_x"][-1]
    yield Finding("error of the drag", abs(drag / 0.05557 - 1), 0.05 if run.full else np.inf)


def supersonic_cylinder(run: Runner, axes: Axes) -> Findings:
    result = run("supersonic_cylinder", nodes=64 if run.full else 24)
    axis, surface = result.probe("axis"), result.last("surface_cylinder")
    axes.plot(axis["x"], 5.6 * axis["pressure"])
    axes.set(xlabel="x", ylabel="pressure over the free stream's")
    pitot = 5.6 * surface["pressure"][surface["x"].argmin()]
    yield Finding(
        "error of the pitot pressure", abs(pitot / 5.6404 - 1), 0.01 if run.full else 0.05
    )
    yield Finding(
        "stand-off distance, in diameters", -0.5 - front(axis["x"], 5.6 * axis["pressure"], 2.75)
    )
