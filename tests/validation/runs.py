"""Runs the shipped cases, and keeps each run so that an unfinished validation can go on."""

import os
import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader

ROOT = Path(__file__).resolve().parents[2]
ICOSA = Path(os.environ.get("ICOSA_BUILD", ROOT / "build")).resolve() / "icosa"
FLOWS = Path(__file__).resolve().parent / "flows"
DIVERGED = 3
VORTEX = "compressible_taylor_green"

Array = NDArray[Any]


@dataclass
class Run:
    folder: Path
    log: str

    @property
    def diverged(self) -> bool:
        return "diverged" in self.log

    @property
    def seconds(self) -> float:
        found = re.search(r"after (\S+) s", self.log)
        return float(found[1]) if found else np.nan

    @property
    def warned(self) -> bool:
        return "warning" in self.log

    def planes(self, name: str) -> Iterator[tuple[float, Array, Array, Array]]:
        """The time, x, y and one field of a 2-D run, from its last output back to its first."""
        for path in sorted(self.folder.glob("fields_*.vtr"), reverse=True):
            reader = vtkXMLRectilinearGridReader()
            reader.SetFileName(str(path))
            reader.Update()
            grid = reader.GetOutput()
            x, y = vtk_to_numpy(grid.GetXCoordinates()), vtk_to_numpy(grid.GetYCoordinates())
            values = vtk_to_numpy(grid.GetPointData().GetArray(name))
            time = grid.GetFieldData().GetArray("TimeValue").GetValue(0)
            yield time, x, y, values.reshape(len(y), len(x), *values.shape[1:])

    def last_plane(self, name: str) -> tuple[Array, Array, Array]:
        return next(self.planes(name))[1:]

    def last(self, name: str) -> Array:
        rows = self.table(name)
        return np.asarray(rows[rows["step"] == rows["step"][-1]])

    def table(self, name: str = "diagnostics") -> Array:
        return np.genfromtxt(self.folder / f"{name}.csv", delimiter=",", names=True)

    def probe(self, name: str, time: float = np.inf) -> Array:
        """The rows of the first step that reaches the time, or else of the last."""
        rows = self.table(f"probe_{name}")
        later = rows["step"][rows["time"] >= time - 1e-9]
        return np.asarray(rows[rows["step"] == (later[0] if len(later) else rows["step"][-1])])


@dataclass
class Runner:
    folder: Path
    full: bool

    def mesh(self, script: str, **numbers: float) -> str:
        """Has Gmsh run a script in cases/meshes/, or else in flows/. Gives the mesh's name."""
        name = "-".join([script, *(f"{key}{value}" for key, value in numbers.items())]) + ".msh"
        shipped = ROOT / f"cases/meshes/{script}.geo"
        words = ["gmsh", "-2", "-order", "2", "-o", name]
        words += [str(shipped if shipped.exists() else FLOWS / shipped.name)]
        for key, value in numbers.items():
            words += ["-setnumber", key, str(value)]
        self.folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(words, capture_output=True, check=True, cwd=self.folder)
        return name

    def __call__(self, case: str, precision: str = "single", **params: object) -> Run:
        """`case` is a file in cases/, or else in flows/."""
        overrides = [
            f"{key}={str(value).lower() if isinstance(value, bool) else value}"
            for key, value in sorted(params.items())
        ]
        folder = self.folder / ",".join([case, precision, *overrides])
        log = folder / "log.txt"
        if not log.exists():
            shipped = ROOT / f"cases/{case}.lua"
            source = shipped if shipped.exists() else FLOWS / shipped.name
            words = [str(ICOSA), "run", str(source), "--precision", precision, "--overwrite"]
            words += ["--output", folder.name, *(f"--set={override}" for override in overrides)]
            self.folder.mkdir(parents=True, exist_ok=True)
            result = subprocess.run(
                words, capture_output=True, text=True, check=False, cwd=self.folder
            )
            if result.returncode not in (0, DIVERGED) or "interrupted" in result.stdout:
                raise RuntimeError(result.stdout + result.stderr)
            log.write_text(result.stdout + result.stderr)
        return Run(folder, log.read_text())


@dataclass
class Finding:
    """A measured figure. It has failed if it lies outside its bounds or is not a number."""

    name: str
    value: float
    most: float = np.inf
    least: float = -np.inf

    @property
    def passed(self) -> bool:
        return self.least <= self.value <= self.most

    def __str__(self) -> str:
        bounds = [
            f"{word} {bound:g}"
            for word, bound in (("at least", self.least), ("at most", self.most))
            if np.isfinite(bound)
        ]
        verdict = "FAILED" if not self.passed else "ok" if bounds else "measured"
        return f"{verdict:9}{self.name:66}{self.value:<11.4g}{', '.join(bounds)}"


Findings = Iterator[Finding]


def differences(x: Array, y: Array, published: dict[float, float]) -> Array:
    """At each published point; infinite where the run has not come near it."""
    at = np.array(list(published))
    found = np.where(at <= x[-1] + 1e-6, np.interp(at, x, y), np.inf)
    return np.asarray(np.abs(found - np.array(list(published.values()))))


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def order_of(sizes: list[float], errors: list[float]) -> float:
    return float(np.polyfit(np.log(sizes), np.log(errors), 1)[0])
