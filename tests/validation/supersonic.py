"""Strong shocks and supersonic flow, all with the default scheme."""

import exact
import numpy as np
import published
from matplotlib.axes import Axes
from plots import curve, mark
from runs import Array, Finding, Findings, Runner, differences, rms

TUBES = {  # the states, the place of the jump, and the bound on the error
    "lax": ((0.445, 0.698, 3.528), (0.5, 0, 0.571), 0.5, 0.0067),
    "mach10": ((8, 8.25, 116.5), (1.4, 0, 1), 0.2, 0.0216),
    "ratio1e5": ((1, 0, 1000), (1, 0, 0.01), 0.5, 0.0384),
    "toro123": ((1, -2, 0.4), (1, 2, 0.4), 0.5, 0.01),
}


def tubes(run: Runner, axes: Axes) -> Findings:
    for name, (left, right, jump, bound) in TUBES.items():
        result = run("tube", "double", tube=name, rows=10**6)
        tube, rows = result.probe("tube"), result.table()
        density = exact.riemann_density(left, right, (tube["x"] - jump) / tube["time"])
        axes.plot(tube["x"], tube["density"], label=name)
        axes.plot(tube["x"], density, "k:", linewidth=0.7)
        yield Finding(
            f"{name}: L1 error of the density", np.abs(tube["density"] - density).mean(), bound
        )
        yield Finding(
            f"{name}: least temperature at any step", rows["min_temperature"].min(), least=0
        )
    axes.set(xlabel="x", ylabel="density; dots are exact")


def shu_osher(run: Runner, axes: Axes) -> Findings:
    coarse, fine = (
        run("tube", "double", tube="shu_osher", nodes=n).probe("tube") for n in (400, 6400)
    )
    axes.plot(coarse["x"], coarse["density"], label="400 nodes")
    axes.plot(fine["x"], fine["density"], "k", linewidth=0.5, label="6400 nodes")
    axes.set(xlabel="x", ylabel="density")
    yield Finding(
        "L1 difference from 6400 nodes", np.abs(coarse["density"] - fine["density"]).mean(), 0.0264
    )


def front(x: Array, values: Array, level: float) -> float:
    """The last place where the values pass the level."""
    last = np.flatnonzero((values[:-1] - level) * (values[1:] - level) <= 0)[-1]
    return float(
        x[last]
        + (x[last + 1] - x[last]) * (level - values[last]) / (values[last + 1] - values[last])
    )


def sedov(run: Runner, axes: Axes) -> Findings:
    result = run("sedov")
    for name in ("axis", "diagonal"):
        ray = result.probe(name)
        radius, density = np.hypot(ray["x"], ray["y"]), ray["density"]
        axes.plot(radius, density, label=name)
        shock = front(radius, density, (1 + density.max()) / 2)
        yield Finding(f"{name}: error of the shock's radius", abs(shock / 0.75 - 1), 0.02)
        yield Finding(f"{name}: peak of the density, of 6", density.max())
    axes.set(xlabel="radius", ylabel="density")


def double_mach(run: Runner, axes: Axes) -> Findings:
    fields, feet = [], []
    for cells in (15, 30, 60) if run.full else (10,):
        time, x, y, density = next(run("double_mach", cells=cells).planes("density"))
        row = np.searchsorted(y, 0.8)
        incident = 1 / 6 + (y[row] + 20 * time) / 3**0.5
        yield Finding(
            f"{4 * cells} rows: offset of the incident shock",
            abs(front(x, density[row], 4.7) / incident - 1),
            0.02,
        )
        feet.append(front(x, density[0], 4.7))
        yield Finding(f"{4 * cells} rows: foot of the Mach stem", feet[-1])
        blocks = len(y) // 20
        fields.append(density.reshape(20, blocks, 64, blocks).mean(axis=(1, 3)))
    if run.full:
        first, second = (np.abs(fields[i] - fields[i + 1]).mean() for i in (0, 1))
        yield Finding("L1 change of the density from 60 to 120 rows", first)
        yield Finding("and from 120 to 240", second, first)
    axes.pcolormesh(x, y, density, vmax=21)
    axes.set(aspect="equal", xlabel="x", ylabel="y")


def configuration_3(run: Runner, axes: Axes) -> Findings:
    cells = 100 if run.full else 30
    time, x, y, density = next(
        run("configuration_3", cells=cells, corner=0.5, stop=0.3).planes("density")
    )
    # At the top and the bottom the shocks are still plane, and the flux of mass gives their speed.
    for name, row, ahead, behind in (("top", -1, 0.5323, 1.5), ("bottom", 0, 0.138, 0.5323)):
        place = 0.5 - time * 1.206 * ahead / (behind - ahead)
        found = -front(-x[::-1], density[row, ::-1], (ahead + behind) / 2)
        yield Finding(
            f"{name}: offset of the shock over its way", abs(found - place) / (0.5 - place), 0.02
        )
    axes.pcolormesh(*run("configuration_3", cells=cells).last_plane("density"))
    axes.set(aspect="equal", xlabel="x", ylabel="y")


def oblique_shock(run: Runner, axes: Axes) -> Findings:
    line = run("oblique_shock", cells=20 if run.full else 10).probe("middle")
    for start, end, pressure in ((0.1, 0.6, 1 / 1.4), (1.3, 2.6, 1.52819), (3.5, 4, 2.93398)):
        errors = line["pressure"][(line["x"] >= start) & (line["x"] <= end)] / pressure - 1
        yield Finding(f"p = {pressure:.4f}: error of the mean", abs(errors.mean()), 0.01)
        yield Finding(
            f"p = {pressure:.4f}: largest error", np.abs(errors).max(), 0.01 if run.full else np.inf
        )
    axes.plot(line["x"], line["pressure"])
    axes.set(xlabel="x", ylabel="pressure at y = 0.5")


def isentropic_vortex(run: Runner, axes: Axes) -> Findings:
    for mach in (0.5, 2):
        times, errors = [], []
        for time, x, y, density in run(
            "isentropic_vortex", "double", Ma=mach, periods=10 if run.full else 1
        ).planes("density"):
            along = (x - mach * 1.4**0.5 * time + 5) % 10 - 5
            spin2 = (2.5 / np.pi) ** 2 * np.exp(1 - along**2 - y[:, None] ** 2)
            times.append(time * mach * 1.4**0.5 / 10)
            errors.append(rms(density - (1 - spin2 / 7) ** 2.5))
        axes.semilogy(times[:-1], errors[:-1], "o-", label=f"Mach {mach}")
        yield Finding(f"Mach {mach}: rms error of the density after a period", errors[-2], 1e-4)
        yield Finding(f"Mach {mach}: at the end", errors[0], 1e-4)
    axes.set(xlabel="periods", ylabel="rms error of the density")


def couette_mach3(run: Runner, axes: Axes) -> Findings:
    profile = run("couette", "double", Ma=3, cells=4, stop=100).probe("profile")
    rise = 1.26 * profile["y"] * (1 - profile["y"])
    axes.plot(profile["y"], profile["temperature"], profile["y"], 1 + rise, "k:")
    axes.set(xlabel="y", ylabel="temperature; dots are exact")
    yield Finding(
        "error of T over its rise",
        np.abs(profile["temperature"] - 1 - rise).max() / rise.max(),
        0.02,
    )


def thickness(x: Array, u: Array) -> float:
    return float((u[0] - u[-1]) / np.abs(np.gradient(u, x)).max())


def viscous_shock(run: Runner, axes: Axes) -> Findings:
    for mach in (2, 3):
        tube = run("viscous_shock", "double", Ma=mach).probe("tube")
        x, u = exact.becker_shock(mach, 1.6 * 0.02)
        yield Finding(
            f"Mach {mach}: error of the jump", abs(tube["density"][-1] * u[-1] / u[0] - 1), 0.005
        )
        yield Finding(
            f"Mach {mach}: thickness over Becker's",
            thickness(tube["x"], tube["velocity_x"]) / thickness(x, u),
        )
        axes.plot(
            tube["x"] - front(tube["x"], tube["velocity_x"], u[len(u) // 2]),
            tube["velocity_x"],
            label=f"Mach {mach}",
        )
        axes.plot(x, u, "k:")
    axes.set(xlabel="x", ylabel="velocity; dots are Becker's", xlim=(-0.15, 0.15))


def supersonic_channel(run: Runner, axes: Axes) -> Findings:
    """The short form only shows that the run is stable and holds its mass flow."""
    small = {"stop": 2, "settle": 0, "cells_x": 3, "cells_y": 8, "cells_z": 3}
    result = run("supersonic_channel") if run.full else run("supersonic_channel", "single", **small)
    yield Finding(
        "error of the mass flux at the end", abs(result.table()["momentum_x"][-1] - 1), 5e-3
    )
    means = result.table("statistics")
    for column, points in published.COLEMAN.items():
        y, profile = 1 + means["y"], (means[column] + means[column][::-1]) / 2
        axes.plot(y[y < 1], profile[y < 1], label=column)
        mark(axes, points, "Coleman et al." if column == "temperature" else None)
        if run.full:
            yield Finding(
                f"{column}: largest relative error",
                (differences(y, profile, points) / list(points.values())).max(),
                0.05,
            )
    axes.set(xlabel="distance from the wall")


def vortex_ma3(run: Runner, axes: Axes) -> Findings:
    result = run("fast_taylor_green", cells=16 if run.full else 5)
    time, _ = curve(axes, result, "kinetic_energy", "Mach 3")
    yield Finding("time reached", time[-1], least=10)
