"""Flows between walls."""

import numpy as np
import published
from matplotlib.axes import Axes
from plots import mark
from runs import Finding, Findings, Runner, differences, order_of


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
