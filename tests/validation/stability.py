"""Measures the highest stable Mach number at each temperature ratio, as docs/schemes.md lists it."""

import sys
import tempfile
from pathlib import Path

from runs import Runner

TEMPERATURE_RATIOS = (0.4, 0.6, 0.8, 1.0, 1.3, 1.6, 2.0, 2.5)
TENTHS_TRIED = 31


def is_stable(run: Runner, **params: object) -> bool:
    result = run("uniform_flow", "single", **params)
    if result.diverged:
        return False
    enstrophy = result.table()["enstrophy"]
    return bool(enstrophy[-1] < enstrophy[0])


def highest_mach(run: Runner, name: str, theta: float) -> float:
    """By bisection, for the worst of four directions. Negative if even rest is unstable."""
    unstable = TENTHS_TRIED + 1
    for direction in (1, 2, 3, 4):
        stable, tried = -1, unstable - 1
        while unstable - stable > 1:
            if is_stable(run, set=name, theta=theta, direction=direction, Ma=tried / 10):
                stable = tried
            else:
                unstable = tried
            tried = (stable + unstable) // 2
    return (unstable - 1) / 10


def main() -> None:
    print("| T / T_ref |", " | ".join(map(str, TEMPERATURE_RATIOS)), "|")
    for name in sys.argv[1:] or ("D2Q19", "D2Q25", "D3Q45", "D3Q77"):
        with tempfile.TemporaryDirectory() as folder:
            limits = [
                highest_mach(Runner(Path(folder), False), name, theta)
                for theta in TEMPERATURE_RATIOS
            ]
        print(
            f"| {name} |",
            " | ".join(f"{mach:.1f}" if mach >= 0 else "none" for mach in limits),
            "|",
            flush=True,
        )


if __name__ == "__main__":
    main()
