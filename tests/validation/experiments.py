"""Each experiment runs its cases, draws on the axes and yields what it measured."""

from collections.abc import Callable, Iterator

import numpy as np
import published
from matplotlib.axes import Axes
from runs import Array, Finding, Run, Runner, differences, rms

Findings = Iterator[Finding]
VORTEX = "compressible_taylor_green"


def mark(axes: Axes, points: dict[float, float], label: str | None) -> None:
    axes.plot(list(points), list(points.values()), "ko", fillstyle="none", label=label)


def curve(axes: Axes, run: Run, column: str, label: str) -> tuple[Array, Array]:
    rows = run.table()
    axes.plot(rows["time"], rows[column], label=label)
    axes.set(xlabel="time", ylabel=column)
    return rows["time"], rows[column]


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
        error = rms(
            differences(
                *curve(axes, result, "solenoidal_dissipation", name), published.BRACHET[1600]
            )
        )
        yield Finding(f"Re 1600, {name}: rms error of the dissipation", error)
    mark(axes, published.BRACHET[1600], "Brachet et al.")


def shock_vortex(run: Runner, axes: Axes) -> Findings:
    size = {} if run.full else {"cells": 64, "stop": 8}
    for name in ("D2Q19", "D2Q25"):
        ray = run("shock_vortex", "single", set=name, **size).probe("ray_t8", 8)
        radius, behind = np.linspace(0, 12, len(ray)), (2.8 * 1.2**2 - 0.4) / 2.4 / 1.4
        sound = ray["pressure"] / behind - 1
        axes.plot(radius[60:], sound[60:], label=name)
        error = differences(radius, sound, published.SOUND_AT_8).max()
        yield Finding(
            f"{name}: error of the sound pressure at t = 8", error, 2e-4 if run.full else 1e-3
        )
    axes.set(xlabel="radius", ylabel="sound pressure")
    mark(axes, published.SOUND_AT_8, "finite differences")


def compressible_vortex(run: Runner, axes: Axes) -> Findings:
    """The coarse form keeps the paper's cell Reynolds number."""
    size = {"cells": 64} if run.full else {"cells": 4, "Re": 25}
    for mach in (0.5, 1, 1.5, 2):
        for name in ("D3Q45", "D3Q103", "D3V107"):
            result = run(
                VORTEX,
                "single",
                Ma=mach,
                set=name,
                lattice=name != "D3Q45",
                fields_every=100,
                **size,
            )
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


def captured_shocks(run: Runner, axes: Axes) -> Findings:
    """The sensor's viscosity grows with the time step, so these keep the paper's CFL numbers."""
    common = {"shock_capturing": True, "fields_every": 100}
    for cells, bound in ((16, 2.1e-3), (32, 1.2e-3)) if run.full else ((16, np.inf),):
        flow = {"Ma": 1.25, "Re": 1600, "chapelier": True, "stop": 20, "dt": 0.0178 * 64 / cells}
        result = run(VORTEX, "single", cells=cells, **flow, **common)
        found = curve(axes, result, "kinetic_energy", f"Ma 1.25, Re 1600, {4 * cells}³")
        error = rms(differences(*found, published.CHAPELIER_MA125_RE1600))
        yield Finding(
            f"Ma 1.25, {4 * cells}^3 nodes: rms error of the kinetic energy", error, bound
        )
        result = run(VORTEX, "single", Ma=2, cells=cells, dt=0.0119 * 64 / cells, **common)
        time, _ = curve(axes, result, "kinetic_energy", f"Ma 2, Re 400, {4 * cells}³")
        yield Finding(
            f"Ma 2, {4 * cells}^3 nodes: time reached", time[-1], least=10 if run.full else -np.inf
        )
    mark(axes, published.CHAPELIER_MA125_RE1600, "Chapelier et al.")
    size = {"cells": 16} if run.full else {"cells": 8, "Re": 100}
    plain, sensed = (
        run(VORTEX, "single", Ma=0.5, shock_capturing=on, **size).table() for on in (False, True)
    )
    change = np.abs(sensed["kinetic_energy"] / plain["kinetic_energy"] - 1).max()
    yield Finding("Ma 0.5: the sensor's relative change of the kinetic energy", change, 1e-3)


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


def order_of(sizes: list[float], errors: list[float]) -> float:
    return float(np.polyfit(np.log(sizes), np.log(errors), 1)[0])


def poiseuille(run: Runner, axes: Axes) -> Findings:
    cells, errors = [2, 4, 8], []
    for count in cells:  # the Mach number falls with the cells' width, as is usual for this method
        profile = run("poiseuille", "double", cells=count, Ma=0.8 / count).probe("profile")
        errors.append(np.abs(profile["velocity_x"] - (1 - profile["y"] ** 2)).max())
    axes.loglog(cells, errors, "o-", label="Ma = 0.8 / cells")
    axes.set(xlabel="cells", ylabel="largest error of u")
    yield Finding("largest error of the profile, 8 cells", errors[-1], 0.005)
    yield Finding(
        "order of convergence", order_of([1 / count for count in cells], errors), least=1.9
    )


def couette(run: Runner, axes: Axes) -> Findings:
    for prandtl in (0.7, 2):
        for adiabatic in (False, True):
            profile = run("couette", "double", Pr=prandtl, adiabatic=adiabatic).probe("profile")
            y, name = profile["y"], f"Pr {prandtl}, {'adiabatic' if adiabatic else 'isothermal'}"
            rise = prandtl * 0.35 / 7 * (1 - y**2 if adiabatic else y * (1 - y))
            axes.plot(y, profile["temperature"], label=name)
            axes.plot(y[::4], 1 + rise[::4], "ko", fillstyle="none")
            error = np.abs(profile["temperature"] - 1 - rise).max() / rise.max()
            yield Finding(f"{name}: error of T over its rise", error, 0.02)
    axes.set(xlabel="y", ylabel="temperature; circles are exact")


def cavity(run: Runner, axes: Axes) -> Findings:
    result = run("cavity") if run.full else run("cavity", cells=16, stop=30)
    lines = (
        ("vertical", "y", "velocity_x", published.GHIA_U),
        ("horizontal", "x", "velocity_y", published.GHIA_V),
    )
    for name, along, column, points in lines:
        line = result.probe(name)
        axes.plot(line[along], line[column], label=f"{column} along {along}")
        mark(axes, points, "Ghia et al." if along == "x" else None)
        error = differences(line[along], line[column], points).max()
        yield Finding(f"error on the {name} centre line", error, 0.02 if run.full else 0.05)
    axes.set(xlabel="position", ylabel="velocity")


def channel(run: Runner, axes: Axes) -> Findings:
    """The short form only shows that the run is stable and holds its mass flow."""
    result = (
        run("channel")
        if run.full
        else run("channel", stop=4, settle=0, cells_x=12, cells_y=14, cells_z=8)
    )
    rows, means = result.table(), result.table("statistics")
    yield Finding("error of the mass flux at the end", abs(rows["momentum_x"][-1] - 1), 1e-3)
    half = len(means) // 2 + 1
    y, u = 1 + means["y"][:half], (means["velocity_x"] + means["velocity_x"][::-1])[:half] / 2
    friction = np.sqrt(np.polyfit(y[:5], u[:5], 4)[-2] / 2800)
    axes.semilogx(y[1:], u[1:] / friction, label="icosa")
    axes.set(xlabel="distance from the wall", ylabel="U+")
    mark(axes, published.MOSER, "Moser et al.")
    if run.full:
        errors = differences(y, u / friction, published.MOSER) / list(published.MOSER.values())
        yield Finding("Re_tau", 2800 * friction)
        yield Finding("relative error of the mean profile", errors.max(), 0.05)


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


EXPERIMENTS: list[Callable[[Runner, Axes], Findings]] = [
    taylor_green,
    taylor_green_1600,
    shock_vortex,
    compressible_vortex,
    vortex_ma05,
    convergence,
    poiseuille,
    couette,
    cavity,
    channel,
    sod,
    captured_shocks,
]
