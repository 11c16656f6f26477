"""Throughput against error for the 2-D velocity sets, on a decaying vortex that a stream carries.

python sweep_sets.py [PICTURE.png]
"""

import sys
import time

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import icosa

VISCOSITY, STREAM, SOUND_SPEED = 0.05, 3.0, 15.0
Array = NDArray[np.float64]


def vortex(x: Array, y: Array, t: float = 0) -> dict[str, Array]:
    x, speed = x - STREAM * t, np.exp(-2 * VISCOSITY * t)
    return {
        "rho": 1 + (np.cos(2 * x) + np.cos(2 * y)) * (speed / SOUND_SPEED) ** 2 / 4,
        "u": STREAM + speed * np.sin(x) * np.cos(y),
        "v": -speed * np.cos(x) * np.sin(y),
    }


def measure(velocity_set: str) -> tuple[float, float]:
    side = {"from": 0, "to": 2 * np.pi, "cells": 24}
    solver = icosa.Solver(
        {
            "velocity_set": velocity_set,
            "grid": {"order": 4, "x": side, "y": side},
            "fluid": {"sound_speed": SOUND_SPEED, "kinematic_viscosity": VISCOSITY},
            "scheme": {"frame": [0, 0]},
            "time": {"stop": 2},
            "initial": vortex,
        }
    )
    start = time.perf_counter()
    solver.advance()
    mlups = float(np.prod(solver.info.nodes)) * solver.step / (time.perf_counter() - start) / 1e6
    flow = solver.fields()
    error = flow.velocity_y.values - vortex(flow.x.values, flow.y.values[:, None], solver.time)["v"]
    return mlups, float(np.sqrt(np.mean(error**2)))


figure = Figure(layout="constrained")
axes = figure.add_subplot(
    xlabel="million node updates a second", ylabel="rms error of v", yscale="log"
)
for name in ("D2Q9", "D2V17", "D2Q19", "D2Q25", "D2V37"):
    point = measure(name)
    print(f"{name:6} {point[0]:7.1f} MLUPS, error {point[1]:.2e}")
    axes.plot(*point, "o", label=name)
axes.legend()
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "sweep_sets.png")
