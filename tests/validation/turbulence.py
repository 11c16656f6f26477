"""Isotropic turbulence, a run continued on a finer grid, and the subgrid models."""

import numpy as np
import published
from matplotlib.axes import Axes
from plots import mark
from runs import Finding, Findings, Runner, differences, rms


def isotropic_turbulence(run: Runner, axes: Axes) -> Findings:
    peak, grids = (4, (16, 24)) if run.full else (2, (8, 12))
    results = [run("turbulence", cells=cells, k0=peak) for cells in grids]
    shells = results[0].table("spectrum")
    first = shells[shells["step"] == 0]
    asked = (
        16
        / 3
        * np.sqrt(2 / np.pi)
        * first["k"] ** 4
        / peak**5
        * np.exp(-2 * (first["k"] / peak) ** 2)
    )
    telling = asked > 1e-3 * asked.max()
    yield Finding(
        "error of the initial spectrum",
        np.abs(first["energy"][telling] / asked[telling] - 1).max(),
        0.02,
    )
    yield Finding(
        "its sum against the kinetic energy",
        abs(first["energy"].sum() / results[0].table()["kinetic_energy"][0] - 1),
        1e-3,
    )
    finest = results[-1].table()
    bound = 0.03
    for cells, result in zip(grids, results, strict=True):
        last, rows = result.last("spectrum")[1:], result.table()
        axes.loglog(last["k"], last["solenoidal"], label=f"{5 * cells} nodes")
        axes.loglog(last["k"], last["dilatational"], ":", color=axes.lines[-1].get_color())
        if result is not results[-1]:
            gap = np.abs(
                np.interp(rows["time"], finest["time"], finest["kinetic_energy"])
                / rows["kinetic_energy"]
                - 1
            ).max()
            yield Finding(
                f"{5 * cells} nodes: kinetic energy against the finest grid's", gap, bound
            )
            bound = gap
    axes.set(xlabel="k", ylabel="energy; dots are its dilatational part", ylim=(1e-10, 0.1))


def continued_run(run: Runner, axes: Axes) -> Findings:
    peak, cells = (4, 16) if run.full else (2, 8)
    coarse = run("turbulence", cells=cells, k0=peak)
    before = coarse.table()
    axes.plot(before["time"], before["kinetic_energy"], label=f"{5 * cells} nodes")
    start = {"from": coarse.folder.name}
    after = run(
        "turbulence", "single", cells=cells * 3 // 2, k0=peak, turnovers=0.5, **start
    ).table()
    axes.plot(before["time"][-1] + after["time"], after["kinetic_energy"], label="continued")
    axes.set(xlabel="time", ylabel="kinetic energy")
    yield Finding(
        "jump of the kinetic energy",
        abs(after["kinetic_energy"][0] / before["kinetic_energy"][-1] - 1),
        1e-4,
    )


def subgrid_models(run: Runner, axes: Axes) -> Findings:
    for nodes in (48, 64) if run.full else (32,):
        for streaming, order in (("interpolation", 4), ("projection", 3)):
            for model in ("none", "wale", "smagorinsky"):
                rows = run(
                    "taylor_green",
                    Re=1600,
                    cells=nodes // 4,
                    order=order,
                    streaming=streaming,
                    subgrid=model,
                ).table()
                name = f"{nodes} nodes, {streaming}, {model}"
                error = rms(
                    differences(rows["time"], rows["kinetic_energy"], published.SPECTRAL_ENERGY)
                )
                yield Finding(f"{name}: error of the energy", error)
                if nodes != 48:
                    axes.plot(rows["time"], rows["kinetic_energy"], label=name)
    mark(axes, published.SPECTRAL_ENERGY, "spectral")
    axes.set(xlabel="time", ylabel="kinetic energy")
