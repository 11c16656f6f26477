"""NACA four-digit aerofoils, as outline files."""

from pathlib import Path

import numpy as np


def write_naca(
    path: Path, thickness: float, camber: float, crest: float, base: float, points: int = 81
) -> None:
    """`crest` is where the camber is greatest, and `base` the trailing edge's thickness."""
    x = (1 - np.cos(np.linspace(0, np.pi, points))) / 2
    shape = 0.2969 * np.sqrt(x) + np.polyval([-0.1036, 0.2843, -0.3516, -0.126, 0], x)
    half = 5 * thickness * shape + base / 2 * x
    reach = np.where(x < crest, crest, 1 - crest)
    line = x + 1j * camber * (1 - ((x - crest) / reach) ** 2)
    normal = 1j * np.exp(1j * np.arctan(-2 * camber * (x - crest) / reach**2))
    outline = np.concatenate([(line + half * normal)[::-1], (line - half * normal)[1:]])
    np.savetxt(path, np.column_stack([outline.real, outline.imag]), "%.5f")


def write_random_naca(path: Path, seed: int) -> float:
    """Returns an incidence to go with it."""
    random = np.random.default_rng(seed)
    thickness, camber, crest, incidence = random.uniform([0.04, 0, 0.2, 0], [0.24, 0.08, 0.6, 15])
    base = [0, 0.021 * thickness, 10 ** random.uniform(-3.5, -1.5)][seed % 3]
    write_naca(path, thickness, camber, crest, base, int(random.choice([18, 31, 61, 101, 201])))
    return float(incidence)
