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
    for name in ("D3Q13", "D3Q21", "D3V27", "D3Q27") if run.full else ("D3Q13",):
        result = run("taylor_green", set=name, Re=1600, cells=32 if run.full else 8)
        found = curve(axes, result, "solenoidal_dissipation", name)
        yield Finding(f"Re 1600, {name}: time reached", found[0][-1], least=10)
        for source, points in (
            ("Brachet et al.", published.BRACHET[1600]),
            ("spectral", published.SPECTRAL_DISSIPATION),
        ):
            yield Finding(
                f"Re 1600, {name}: rms error of the dissipation, {source}",
                rms(differences(*found, points)),
            )
    mark(axes, published.BRACHET[1600], "Brachet et al.")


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
    return run(
        VORTEX, "single", Ma=mach, set=name, lattice=name != "D3Q45", fields_every=100, **size
    )


def compressible_vortex(run: Runner, axes: Axes) -> Findings:
    for mach in (0.5, 1, 1.5, 2):
        for name in ("D3Q45", "D3Q103", "D3V107"):
            result = paper_vortex(run, mach, name)
            time, _ = curve(axes, result, "kinetic_energy", f"Ma {mach}, {name}")
            yield Finding(
                f"Ma {mach}, {name}: time reached",
                time[-1],
                least=10 if name == "D3Q45" else -np.inf,
            )
    energies = [
        run(VORTEX, precision, cells=4, Re=25).table() for precision in ("single", "double")
    ]
    gap = np.abs(energies[0]["kinetic_energy"] - energies[1]["kinetic_energy"]).max()
    yield Finding("kinetic energy, single less double precision", gap, 1e-5)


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
