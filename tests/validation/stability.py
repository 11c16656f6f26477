"""Measures the highest stable Mach number at each temperature ratio, for docs/schemes.md."""

import sys
import tempfile
from pathlib import Path

from runs import Runner

TEMPERATURE_RATIOS = (0.4, 0.6, 0.8, 1.0, 1.3, 1.6, 2.0, 2.5)
RELAXATION_TIMES = (0.55, 1.0)
TENTHS_TRIED = 31


def is_stable(run: Runner, **params: object) -> bool:
    result = run("uniform_flow", "single", **params)
    if result.diverged:
        return False
    enstrophy = result.table()["enstrophy"]
    return bool(enstrophy[-1] < enstrophy[0])


def highest_mach(run: Runner, name: str, tau: float, theta: float) -> float:
    """By bisection, for the worst of four directions. Negative if even rest is unstable."""
    unstable = TENTHS_TRIED + 1
    for direction in (1, 2, 3, 4):
        stable, tried = -1, unstable - 1
        while unstable - stable > 1:
            if is_stable(run, set=name, tau=tau, theta=theta, direction=direction, Ma=tried / 10):
                stable = tried
            else:
                unstable = tried
            tried = (stable + unstable) // 2
    return (unstable - 1) / 10


def main() -> None:
    print("| Set | tau |", " | ".join(map(str, TEMPERATURE_RATIOS)), "|")
    for tau in [float(word) for word in sys.argv[1:]] or RELAXATION_TIMES:
        for name in ("D2Q19", "D2Q25", "D3Q45", "D3Q77"):
            with tempfile.TemporaryDirectory() as folder:
                run = Runner(Path(folder), False)
                limits = [highest_mach(run, name, tau, theta) for theta in TEMPERATURE_RATIOS]
            cells = [f"{mach:.1f}" if mach >= 0 else "none" for mach in limits]
            print(f"| {name} | {tau} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
