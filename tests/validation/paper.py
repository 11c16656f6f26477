"""The experiments of Wilde et al. 2021, and the order of convergence."""

import numpy as np
import published
from matplotlib.axes import Axes
from plots import curve, mark
from runs import VORTEX, Array, Finding, Findings, Run, Runner, differences, order_of, rms


def taylor_green(run: Runner, axes: Axes) -> Findings:
    reynolds, size = (400, {}) if run.full else (100, {"cells": 12, "Re": 100, "stop": 6})
    for name in ("D3Q13", "D3Q21", "D3V27", "D3Q27"):
        found = curve(
            axes, run("taylor_green", "single", set=name, **size), "solenoidal_dissipation", name
        )
        error = rms(differences(*found, published.BRACHET[reynolds]))
        yield Finding(f"Re {reynolds}, {name}: rms error of the dissipation", error, 4e-4)
    mark(axes, published.BRACHET[reynolds], f"Brachet et al., Re {reynolds}")


def taylor_green_1600(run: Runner, axes: Axes) -> Findings:
    errors = {}
    for name in published.WILDE_ERRORS if run.full else ("D3Q13",):
        result = run("taylor_green", set=name, Re=1600, cells=32 if run.full else 8)
        found = curve(axes, result, "solenoidal_dissipation", name)
        yield Finding(f"{name}: time reached", found[0][-1], least=10)
        errors[name] = rms(differences(*found, published.BRACHET[1600]))
        spectral = rms(differences(*found, published.SPECTRAL_DISSIPATION))
        yield Finding(f"{name}: rms error of the dissipation, Brachet et al.", errors[name])
        yield Finding(f"{name}: rms error of the dissipation, spectral", spectral)
    mark(axes, published.BRACHET[1600], "Brachet et al.")
    if not run.full:
        return
    for name, theirs in published.WILDE_ERRORS.items():
        yield Finding(f"{name}: error over the paper's", errors[name] / theirs, 1.15, 0.85)
    ranked = [errors[name] for name in sorted(errors, key=published.WILDE_ERRORS.__getitem__)]
    yield Finding("sets out of the paper's ranking", int((np.diff(ranked) < 0).sum()), 0)


def shock_vortex(run: Runner, axes: Axes) -> Findings:
    size = {} if run.full else {"cells": 64, "stop": 8}
    behind = (2.8 * 1.2**2 - 0.4) / 2.4 / 1.4
    for time in (8, 10) if run.full else (8,):
        for name in ("D2Q19", "D2Q25"):
            ray = run("shock_vortex", "single", set=name, **size).probe(f"ray_t{time}", time)
            radius, sound = np.linspace(0, 12, len(ray)), ray["pressure"] / behind - 1
            axes.plot(radius[60:], sound[60:], label=f"{name}, t = {time}")
            error = differences(radius, sound, published.SOUND[time]).max()
            yield Finding(
                f"{name}: error of the sound pressure at t = {time}",
                error,
                2e-4 if run.full else 1e-3,
            )
        mark(axes, published.SOUND[time], "finite differences" if time == 8 else None)
    axes.set(xlabel="radius", ylabel="sound pressure")


def shock_vortex_contours(run: Runner, axes: Axes) -> Findings:
    """The paper's case a."""
    size = {} if run.full else {"cells": 48}
    densities = []
    for name, colour, style in (("D2Q19", "C0", "solid"), ("D2Q25", "C1", "dashed")):
        result = run("shock_vortex", "single", set=name, Mv=0.5, Re=400, stop=8, **size)
        yield Finding(f"{name}: time reached", result.table()["time"][-1], least=8)
        x, y, density = result.last_plane("density")
        axes.contour(
            x,
            y,
            density,
            np.linspace(0.92, 1.55, 64),
            colors=colour,
            linestyles=style,
            linewidths=0.5,
        )
        axes.plot([], [], color=colour, linestyle=style, label=name)
        densities.append(density)
    axes.set(xlim=(12, 36), ylim=(2, 22), aspect="equal", xlabel="x", ylabel="y")
    yield Finding(
        "largest difference of the density at t = 8", np.abs(densities[0] - densities[1]).max()
    )


def paper_vortex(run: Runner, mach: float, name: str) -> Run:
    """The coarse form keeps the paper's cell Reynolds number."""
    size = {"cells": 64, "diagnostics_every": 0.25} if run.full else {"cells": 4, "Re": 25}
    lattice = {"lattice": True, "octant": True} if name != "D3Q45" else {"lattice": False}
    return run(VORTEX, "single", Ma=mach, set=name, fields_every=100, **size, **lattice)


def compressible_vortex(run: Runner, axes: Axes) -> Findings:
    for mach in (0.5, 1, 1.5, 2):
        time, _ = curve(axes, paper_vortex(run, mach, "D3Q45"), "kinetic_energy", f"Ma {mach}")
        yield Finding(f"Ma {mach}: time reached", time[-1], least=10)
    energies = [
        run(VORTEX, precision, cells=4, Re=25).table() for precision in ("single", "double")
    ]
    gap = np.abs(energies[0]["kinetic_energy"] - energies[1]["kinetic_energy"]).max()
    yield Finding("kinetic energy, single less double precision", gap, 1e-5)


def on_lattice(run: Runner, axes: Axes) -> Findings:
    for colour, mach in enumerate((0.5, 1, 1.5, 2)):
        beside = paper_vortex(run, mach, "D3Q45").table() if mach <= 1 else None
        if beside is not None:
            label = f"Ma {mach}, D3Q45"
            axes.plot(beside["time"], beside["kinetic_energy"], f"C{colour}", label=label)
        for (name, their_step), marker in zip(
            published.WILDE_LATTICE_STEPS.items(), "x+", strict=True
        ):
            rows, label = paper_vortex(run, mach, name).table(), f"Ma {mach}, {name}"
            rows = rows[(rows["min_density"] > 0) & (rows["min_temperature"] > 0)]
            time, energy = rows["time"], rows["kinetic_energy"]
            axes.plot(time, energy, f"C{colour}{marker}", markersize=4, label=label)
            # The coarse form's nodes are 16 times as far apart.
            step = time[-1] / rows["step"][-1] / (1 if run.full else 16)
            gap = abs(step / mach - their_step)
            yield Finding(f"{label}: time step over Ma, less the paper's", gap, 5e-5)
            yield Finding(f"{label}: time reached", time[-1], least=10 if mach <= 1 else -np.inf)
            if beside is not None:
                gaps = np.abs(np.interp(time, beside["time"], beside["kinetic_energy"]) - energy)
                yield Finding(f"{label}: kinetic energy less D3Q45's", gaps[time <= 10].max())
    axes.set(xlabel="time", ylabel="kinetic_energy")


def octant(run: Runner, axes: Axes) -> Findings:
    """An eighth of the box between symmetry planes gives the flow of the whole."""
    on_nodes = {"set": "D3V107", "lattice": True, "cells": 4, "Re": 25}
    for case, params in (
        ("taylor_green", {"set": "D3V27", "cells": 4, "Re": 100}),
        (VORTEX, on_nodes),
    ):
        (_, whole), (_, eighth) = (
            curve(axes, run(case, "double", octant=part, **params), "enstrophy", f"{case}, {name}")
            for part, name in ((False, "whole"), (True, "octant"))
        )
        yield Finding(f"{case}: difference of the enstrophy", np.abs(whole - eighth).max(), 1e-12)


def vortex_ma05(run: Runner, axes: Axes) -> Findings:
    result = run(
        VORTEX, Ma=0.5, Re=500, chapelier=True, fields_every=100, cells=32 if run.full else 12
    )
    errors = differences(
        *curve(axes, result, "kinetic_energy", "D3Q45"), published.CHAPELIER_MA05_RE500
    )
    mark(axes, published.CHAPELIER_MA05_RE500, "Chapelier et al.")
    yield Finding(
        "Ma 0.5, Re 500: error of the kinetic energy", errors.max(), 7e-4 if run.full else 7e-3
    )


def convergence(run: Runner, axes: Axes) -> Findings:
    def velocity(**params: object) -> Array:
        line = run("decaying_vortex", "double", **params).probe("line")
        return np.asarray(line["velocity_y"] / 1e-5)

    # Against the finest run: the exact flow lacks the model's own error, of order nu^2 / c^2.
    fine = velocity(order=8, cells=16)
    for order in (2, 3, 4):
        cells = [8, 16, 32]
        errors = [rms(velocity(order=order, cells=count) - fine) for count in cells]
        axes.loglog(
            [2 * np.pi / count for count in cells], errors, "o-", label=f"cell width, order {order}"
        )
        yield Finding(
            f"order in space, p = {order}",
            order_of([1 / n for n in cells], errors),
            least=order - 0.3,
        )
    x, y = np.linspace(0, 2 * np.pi, 200), np.linspace(0.1, 5, 200)
    exact, steps = -np.cos(x - 0.8) * np.sin(y) * np.exp(-0.16), [0.8, 0.4, 0.2]
    errors = [rms(velocity(order=6, cells=16, dt=step) - exact) for step in steps]
    axes.loglog(steps, errors, "s-", label="time step")
    axes.set(xlabel="cell width or time step", ylabel="rms error of v")
    yield Finding("order in time", order_of(steps, errors), least=1.8)
