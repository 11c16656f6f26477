"""Fitted meshes against finer ones, and the error bars of studies against exact values."""

import subprocess

import numpy as np
from aerofoils import write_random_naca
from matplotlib.axes import Axes
from meshes import error_of
from runs import FLOWS, ICOSA, ROOT, Finding, Findings, Run, Runner

NACA_0012 = ROOT / "cases/naca0012.dat"
TORQUE = -1.6 * np.pi / 3
SHAKEN_MOMENTUM = ((np.exp(1j) * (1 - np.exp(-15 - 15j))) / (10 + 10j)).real / 1.5

# The flow's params, its result, and the exact value of that.
EXACT_VALUES: list[tuple[dict[str, object], str, float]] = [
    ({"flow": "vortex"}, "kinetic_energy", 1e-8 * np.exp(-0.8) / 4),
    ({"flow": "vortex", "order": 2}, "kinetic_energy", 1e-8 * np.exp(-0.8) / 4),
    ({"flow": "shaken_wall"}, "momentum_x", SHAKEN_MOMENTUM),
    ({"flow": "immersed_circles", "nodes": 60}, "torque_z_inner", TORQUE),
    ({"flow": "meshed_circles"}, "torque_z_inner", TORQUE),
    ({"flow": "channel"}, "momentum_x", 2 / 3),
]


def error_bars(run: Runner, axes: Axes) -> Findings:
    for params, result, exact in EXACT_VALUES[: None if run.full else -1]:
        name = ",".join(map(str, params.values()))
        folder = run.folder / f"study,{name}"
        words = [
            str(ICOSA),
            "study",
            str(FLOWS / "exact_values.lua"),
            "--refine=3",
            f"--output={folder}",
        ]
        words += [f"--set={key}={value}" for key, value in params.items()]
        subprocess.run(words, capture_output=True, check=True)
        rows = Run(folder, "").table("study")
        errors = np.abs(rows[result] - exact)
        axes.loglog(rows["node_count"], errors / abs(exact), "o-", label=name)
        ratio = rows[f"{result}_error"][-1] / errors[-1]
        yield Finding(f"{name}: the bar over the true error", ratio, 10, 1)
    axes.set(xlabel="nodes", ylabel="true error")


def fifty_aerofoils(run: Runner, axes: Axes) -> Findings:
    finished = []
    run.folder.mkdir(parents=True, exist_ok=True)
    for seed in range(50 if run.full else 3):
        incidence = write_random_naca(run.folder / f"naca_{seed}.dat", seed)
        result = run(
            "fitted_stream", outline=f"naca_{seed}.dat", incidence=round(incidence, 1), steps=100
        )
        finished.append(not result.diverged and "[mesh]" not in result.log)
        surface = result.last("surface_body")
        axes.plot(surface["x"], surface["y"], linewidth=0.5)
    axes.set(xlabel="x", ylabel="y", aspect="equal")
    yield Finding("share that takes 100 steps on a sound mesh", float(np.mean(finished)), least=1)


def late_mean(result: Run, column: str) -> float:
    rows = result.table("forces_body")
    return float(rows[column][len(rows) // 2 :].mean())


def default_meshes(run: Runner, axes: Axes) -> Findings:
    cylinder: dict[str, object] = {"Re": 20, "stop": 40}
    aerofoil: dict[str, object] = {"outline": NACA_0012.name, "incidence": 7}
    run.folder.mkdir(parents=True, exist_ok=True)
    (run.folder / NACA_0012.name).write_bytes(NACA_0012.read_bytes())
    for name, column, params in (
        ("cylinder's drag", "cd", cylinder),
        ("aerofoil's lift", "cl", aerofoil),
    )[: 2 if run.full else 1]:
        usual = run("fitted_stream", "single", **params)
        fine = run("fitted_stream", "single", **params, order=4, size=0.06 if run.full else 0.15)
        for result in (usual, fine):
            surface = result.last("surface_body")
            axes.plot(surface["x"], -surface["cp"])
        yield error_of(name, late_mean(usual, column), late_mean(fine, column), 0.02)
    axes.set(xlabel="x", ylabel="-cp")
