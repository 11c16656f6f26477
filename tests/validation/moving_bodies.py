"""Bodies that move, against the same flows in the bodies' own frames and against Dütsch et al."""

import numpy as np
from matplotlib.axes import Axes
from runs import Finding, Findings, Runner, rms


def towed_body(run: Runner, axes: Axes) -> Findings:
    for name in ("cylinder", "sphere") if run.full else ("cylinder",):
        for reynolds in (20, 100) if run.full else (100,):
            towed, fixed = (
                run("towed_body", Re=reynolds, sphere=name == "sphere", towed=way).table("forces_a")
                for way in (True, False)
            )
            late = towed["time"] > 3
            drag, expected = towed["force_x"][late], fixed["force_x"][late]
            label = f"{name}, Re {reynolds}"
            axes.plot(towed["time"][late], drag / expected - 1, label=label)
            yield Finding(
                f"{label}: error of the mean drag", abs(drag.mean() / expected.mean() - 1), 0.01
            )
            yield Finding(f"{label}: rms noise of the drag", np.std(drag / expected), 0.015)
    axes.set(xlabel="time", ylabel="drag over that of the fixed body, less 1")


def oscillating_cylinder(run: Runner, axes: Axes) -> Findings:
    """Fits Morison's equation to the last period."""
    rows = run("oscillating_cylinder", nodes=32 if run.full else 16).table("forces_a")
    rows = rows[rows["time"] > 10]
    phase, force = 2 * np.pi * rows["time"] / 5, 2 * rows["force_x"]
    terms = np.column_stack(
        [np.sin(phase) * np.abs(np.sin(phase)) / 2, np.pi**2 / 10 * np.cos(phase)]
    )
    drag, added_mass = np.linalg.lstsq(terms, force)[0]
    axes.plot(rows["time"], force)
    axes.set(xlabel="time", ylabel="force")
    yield Finding("error of the drag", abs(drag / 2.09 - 1), 0.06 if run.full else np.inf)
    yield Finding(
        "error of the added mass", abs(added_mass / 1.45 - 1), 0.03 if run.full else np.inf
    )


def paddle(run: Runner, axes: Axes) -> Findings:
    turning, fixed = (
        run("paddle", turning=way, cells=24 if run.full else 16).table("forces_paddle")
        for way in (True, False)
    )
    for rows, label in ((turning, "the paddle turns"), (fixed, "the vessel turns")):
        axes.plot(rows["time"], rows["torque_z"], label=label)
    axes.set(xlabel="time", ylabel="torque")
    late = turning["time"] > 2
    expected = np.interp(turning["time"], fixed["time"], fixed["torque_z"])[late]
    yield Finding("rms error of the torque", rms(turning["torque_z"][late] / expected - 1), 0.05)
