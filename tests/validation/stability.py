"""The analysis of stability against real runs of noise, over seeded random settings."""

import random
import re

import numpy as np
from matplotlib.axes import Axes
from runs import Finding, Findings, Run, Runner

GAS_SETS = ["D2Q19", "D2Q19", "D2Q25", "D2Q25", "D2V37", "D3Q45", "D3M45"]
ISOTHERMAL_SETS = ["D2Q9", "D2Q9", "D2Q9", "D2V17", "D2Q19", "D3Q13", "D3Q19", "D3V27"]


def setting(seed: int) -> dict[str, object]:
    draw = random.Random(seed)
    gas = draw.random() < 0.6
    name = draw.choice(GAS_SETS if gas else ISOTHERMAL_SETS)
    spatial = name.startswith("D3")
    return {
        "set": name,
        "gas": gas,
        "order": draw.randint(2, 4 if spatial else 7),
        "cells": draw.randint(2, 3 if spatial else 6),
        "stretch": draw.choice([0, 0, 0.4]),
        "streaming": draw.choice(["interpolation", "projection", "damped"]),
        "collision": draw.choice(["bgk", "regularized", "central" if gas else "bgk"]),
        "cfl": round(2 ** draw.uniform(-1.7, 1), 2),
        "nu": float(f"{10 ** draw.uniform(-6, -2):.1e}"),
        "Ma": round(draw.uniform(0, 1.2 if gas else 0.3), 2),
        "theta": round(draw.uniform(0.6, 1.5), 2),
        "turn": round(draw.uniform(0, 6.28), 2),
        "tilt": round(draw.uniform(-1.5, 1.5), 2),
    }


def growth(result: Run) -> tuple[float, float]:
    """Of the velocity's gradients, from their first and from their least value."""
    if result.diverged:
        return np.inf, np.inf
    rows = result.table()
    noise = np.sqrt(rows["solenoidal_dissipation"] + rows["dilatational_dissipation"])
    return noise[-1] / noise[0], noise[-1] / max(noise.min(), 1e-6 * noise[0])


def wide_range(run: Runner, axes: Axes) -> Findings:
    """The highest Mach number, to a quarter, at which noise decays in four directions."""
    scheme = {"streaming": "damped", "collision": "central", "floor": True, "order": 3, "cfl": 0.7}
    for name in ("D2Q19", "D2Q25") if run.full else ("D2Q25",):
        ratios, limits = (0.05, 0.1, 0.2, 0.4, 0.8, 1, 1.6) if run.full else (0.1,), []
        for theta in ratios:
            stable, unstable = -1, 32
            while unstable - stable > 1:
                middle = (stable + unstable) // 2
                flow = {"set": name, "theta": theta, "Ma": middle / 4, "nu": 1e-7, "steps": 2000}
                grows = any(
                    growth(run("uniform_flow", "double", turn=turn, **flow, **scheme))[0] > 1
                    for turn in (0, 0.4, 0.79, 1.57)
                )
                stable, unstable = (stable, middle) if grows else (middle, unstable)
            limits.append(stable / 4)
            yield Finding(
                f"{name}, T at {theta} of the reference: stable to Mach", limits[-1], least=0
            )
        axes.semilogx(ratios, limits, "o-", label=name)
    axes.set(xlabel="T over the reference", ylabel="highest stable Mach number")


def transport(run: Runner, axes: Axes) -> Findings:
    rates = {"shear": 0.002, "heat": 0.002 / 0.75, "sound": 0.001 * (1.6 + 0.4 / 0.75)}
    for theta, mach in ((1, 0), (1, 0.75), (0.5, 0), (0.5, 1.5), (0.2, 0), (0.2, 3)):
        for wave, rate in rates.items():
            sizes = []
            for time in (0, np.inf):
                line = run("waves", "double", wave=wave, theta=theta, Ma=mach).probe("line", time)[
                    1:
                ]
                signal = {
                    "shear": line["velocity_y"],
                    "heat": np.log(line["pressure"] / line["density"] ** 1.4),
                    "sound": line["pressure"] + (1.4 * theta) ** 0.5 * line["velocity_x"],
                }[wave]
                sizes.append(abs(np.mean(signal * np.exp(-1j * line["x"]))))
            error = np.log(sizes[0] / sizes[1]) / line["time"][0] / rate - 1
            axes.plot(mach, error, "o", color=f"C{list(rates).index(wave)}")
            yield Finding(f"T at {theta}, Mach {mach}: error in the decay of {wave}", error)
    axes.set(xlabel="Mach number", ylabel="relative error")


def stability(run: Runner, axes: Axes) -> Findings:
    count = 240 if run.full else 16
    grown = missed = false_alarms = 0
    for seed in range(count):
        result = run("uniform_flow", "double", **setting(seed))
        warned = "noise would grow" in result.log
        from_first, from_least = growth(result)
        grown += from_first >= 10
        missed += from_first >= 10 and not warned
        false_alarms += warned and from_least < 10
        if predicted := re.search(r"and (\S+) times over", result.log):
            axes.loglog(float(predicted[1]), min(from_least, 1e10), "k.")
    axes.axline((10, 10), (100, 100), linewidth=0.5)
    axes.set(xlabel="predicted growth", ylabel="growth in the run")
    yield Finding(f"of {count} runs, those whose noise grew tenfold", grown, least=1)
    yield Finding("of those, missed by the analysis", missed, 0)
    yield Finding("false alarms", false_alarms, count / 10)
