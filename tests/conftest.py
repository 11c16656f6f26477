import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPRectilinearGridReader, vtkXMLRectilinearGridReader

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("ICOSA_BUILD", ROOT / "build"))
sys.path.insert(0, str(BUILD / "python"))
EVERYTHING = ROOT / "tests/data/everything.lua"
WIDE_RANGE = ROOT / "tests/data/wide_range.lua"
WITH_BODIES = ROOT / "tests/data/with_bodies.lua"
ON_MESH = ROOT / "tests/data/on_mesh.lua"
LAUNCHER = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader", "-np"]

needs_mpi = pytest.mark.skipif(
    "ranks_mpi.c" not in (BUILD / "compile_commands.json").read_text(), reason="built without MPI"
)

CASE = """
local side = { from = 0, to = 2 * pi, cells = param("cells", 3) }
return {
  velocity_set = "D2Q19",
  grid = { order = 4, x = side, y = side },
  fluid = { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = 0.01, reference_temperature = 2 },
  scheme = { auto = false },
  time = { step = 0.05, stop = 0.5 },
  initial = function(x, y) return { rho = 1 + 0.1 * cos(y), u = 0.2 * sin(x), T = 2.1 } end,
  output = { diagnostics_every = 0.2 },
}
"""


def command(*words, ranks=1, **params):
    overrides = [word for name, value in params.items() for word in ("--set", f"{name}={value}")]
    launcher = [*LAUNCHER, ranks] if ranks > 1 else []
    return [str(word) for word in (*launcher, BUILD / "icosa", *words, *overrides)]


def icosa(*words, status=0, before=None, **params):
    result = subprocess.run(
        command(*words, **params), capture_output=True, text=True, timeout=120, preexec_fn=before
    )
    assert result.returncode == status, result.stdout + result.stderr
    return result.stderr if status else result.stdout


def warnings(*words, **params):
    """Of a command that succeeds, each once."""
    result = subprocess.run(command(*words, **params), capture_output=True, text=True, timeout=120)
    assert result.returncode == 0 and "warning" not in result.stdout, result.stdout + result.stderr
    return "\n".join(dict.fromkeys(result.stderr.splitlines()))


def run(case, folder, *words, **params):
    return icosa("run", case, "--output", folder, "--threads", 1, *words, **params)


def edited_case(*replacements):
    text = CASE
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return written_case(text)


def written_case(text, name="flow.lua"):
    Path(name).write_text(text)
    return name


def with_scheme(keys):
    """For edited_case: the paper's scheme with these keys."""
    return "auto = false", f"auto = false, {keys}"


def table(path):
    return np.atleast_1d(np.genfromtxt(path, delimiter=",", names=True))


def fields(path):
    """The point arrays and the nodes' positions, as VTK reads them."""
    pieces = str(path).endswith(".pvtr")
    reader = vtkXMLPRectilinearGridReader() if pieces else vtkXMLRectilinearGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    data = grid.GetPointData()
    arrays = {
        data.GetArrayName(i): vtk_to_numpy(data.GetArray(i))
        for i in range(data.GetNumberOfArrays())
    }
    axes = [grid.GetXCoordinates(), grid.GetYCoordinates(), grid.GetZCoordinates()]
    z, y, x = np.meshgrid(*[vtk_to_numpy(axis) for axis in axes[::-1]], indexing="ij")
    return arrays | {"x": x.ravel(), "y": y.ravel(), "z": z.ravel()}


def results(folder):
    skipped = ("report.html", "case_as_run", "checkpoint.h5")
    paths = [path for path in Path(folder).iterdir() if not path.name.startswith(skipped)]
    return {path.name: path.read_bytes() for path in paths if "draft" not in path.name}


def assert_same_tables(a, b, tolerance):
    for name in ("diagnostics.csv", "probe_line.csv", "statistics.csv"):
        found, expected = table(Path(a, name)).tolist(), table(Path(b, name)).tolist()
        np.testing.assert_allclose(found, expected, rtol=tolerance, atol=tolerance)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
