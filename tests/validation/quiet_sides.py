"""What open sides send back, whether they let noise grow, and the order of an inflow."""

from typing import Any

import exact
import numpy as np
from matplotlib.axes import Axes
from runs import Finding, Findings, Runner, order_of, rms

LINES = ("axis", "diagonal", "exit", "side")


def left_behind(run: Runner, seen: int = 25, stop: int = 110, **keys: Any) -> float:
    """The largest difference from a box that is too large to send anything back in time, over the
    wave that arrives at the exit, or over a vortex's dip in pressure."""
    outflow = keys.pop("outflow", False)
    small = run("leaving", half=seen, seen=seen, stop=stop, outflow=outflow, **keys)
    large = run("leaving", half=seen + (stop // 2 + 9) // 5 * 5, seen=seen, stop=stop, **keys)
    at_rest = 1 if keys.get("set") == "D3Q13" else 1 / 1.4
    arriving = large.table("probe_axis" if keys.get("vortex") else "probe_exit")["pressure"]
    differences = (
        small.table(f"probe_{line}")["pressure"] - large.table(f"probe_{line}")["pressure"]
        for line in LINES
    )
    return float(max(np.abs(d).max() for d in differences) / np.abs(arriving - at_rest).max())


def reflections(run: Runner, axes: Axes) -> Findings:
    rows: dict[str, dict[str, Any]] = {
        "pulse at 45 degrees, outflows": {"Ma": 0.5, "angle": 45, "outflow": True},
        "vortex, outflows": {"Ma": 0.5, "vortex": True, "outflow": True},
    }
    if run.full:
        solid = {"seen": 15, "stop": 50}
        rows |= {
            "pulse at rest": {},
            "pulse at Mach 0.5": {"Ma": 0.5},
            "pulse at 45 degrees, central collision": {"Ma": 0.5, "angle": 45, "central": True},
            "vortex at 45 degrees": {"Ma": 0.5, "angle": 45, "vortex": True},
            "3-D pulse at rest": {"set": "D3Q13", **solid},
            "3-D pulse at Mach 0.5 and 30 degrees": {
                "set": "D3M45",
                "Ma": 0.5,
                "angle": 30,
                **solid,
            },
        }
    for label, keys in rows.items():
        share = left_behind(run, **keys)
        axes.barh(label, share)
        yield Finding(f"{label}: what comes back", share, 0.03 if "vortex" in keys else 0.005)
    axes.set(xlabel="what comes back")


def leaving_shock(run: Runner, axes: Axes) -> Findings:
    """An outflow then begins to restore its own pressure."""
    for side in ("extrapolate", "outflow"):
        rows = run("leaving_shock", exit=side).table("probe_point")
        axes.plot(rows["time"], rows["pressure"], label=side)
        after = (rows["time"] > 0.4) & (rows["time"] < (4 if side == "extrapolate" else 0.8))
        errors = rows["pressure"][after] / 1.805 - 1
        yield Finding(f"{side}: error of the pressure behind it", np.abs(errors).max(), 0.02)
    axes.set(xlabel="time", ylabel="pressure")


def convected_pulse(run: Runner, axes: Axes) -> Findings:
    """Against the exact solution, so the grid's own error counts too."""
    times, errors = [], []
    for time, x, y, pressure in run("pulse").planes("pressure"):
        times.append(time)
        errors.append(np.abs(pressure - 1 / 1.4 - exact.pulse_pressure(x, y[:, None], time)).max())
    arriving = exact.pulse_pressure(np.array([25]), np.linspace(40, 60, 99), 50).max()
    axes.plot(times, np.array(errors) / arriving)
    axes.set(xlabel="time", ylabel="error, over the wave that arrives")
    yield Finding("largest error, over the wave that arrives", max(errors) / arriving, 0.02)


def noise_at_sides(run: Runner, axes: Axes) -> Findings:
    """Each name has the first letters of the types at x_min, x_max, y_min and y_max."""
    for sides in ("ffff", "fooo", "ioss", "ipss") if run.full else ("ioss",):
        for mach in (0.3, 0.6) if run.full else (0.6,):
            rows = run(
                "noisy_stream", "double", sides=sides, Ma=mach, steps=30000 if run.full else 12000
            ).table()
            noise = np.sqrt(rows["enstrophy"] + 1e4 * rows["dilatational_dissipation"])
            axes.semilogy(rows["step"], noise, label=f"{sides}, Mach {mach}")
            left = noise[-10:].max() / noise[0]
            yield Finding(f"{sides}, Mach {mach}: share of the noise that is left", left, 0.01)
    axes.set(xlabel="step", ylabel="noise")


def kovasznay(run: Runner, axes: Axes) -> Findings:
    """The outflow does not know the exact flow, so the third of the box before it is left out."""
    counts, errors = (4, 8, 16) if run.full else (4, 8), []
    rate = 20 - np.sqrt(400 + 4 * np.pi**2)
    for cells in counts:
        x, y, velocity = run("kovasznay", "double", cells=cells).last_plane("velocity")
        wake = np.exp(rate * x + 2j * np.pi * y[:, None])
        along, across = 1 - wake.real, rate / (2 * np.pi) * wake.imag
        error = np.hypot(velocity[..., 0] - along, velocity[..., 1] - across)
        errors.append(rms(error[:, x < 0.5]))
    axes.loglog(4 * np.array(counts), errors, "o-")
    axes.set(xlabel="nodes a period", ylabel="rms error of the velocity")
    yield Finding("rms error on 32 nodes a period", errors[1], 0.003)
    yield Finding("order of convergence", order_of([1 / n for n in counts], errors), least=1.5)
