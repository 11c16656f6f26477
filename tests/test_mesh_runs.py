"""The results of runs on meshes, restarts, and several ranks."""

import re
from pathlib import Path

import numpy as np
import pytest
from conftest import (
    ON_MESH,
    assert_same_tables,
    icosa,
    needs_mpi,
    results,
    run,
    table,
    written_case,
)
from mesh_files import rectangle
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkFiltersCore import vtkProbeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from icosa import open as open_results

SHAPES = {"2-D": {}, "periodic z": {"z_cells": 4}, "closed z": {"z_cells": 4, "closed": "true"}}

CUBIC = """
local deep = param("deep", false)
local wall, z = { type = "wall" }, deep and 0 or nil
return {
  velocity_set = deep and "D3Q13" or "D2Q9",
  grid = { %s, order = 3, z = deep and { edges = { 0, 0.3, 1 } } or nil },
  fluid = { sound_speed = 1, kinematic_viscosity = 0.01 },
  time = { step = 0.01, steps = 1 },
  boundaries = { %s, z_min = deep and wall or nil, z_max = deep and wall or nil },
  initial = %s,
  output = {
    probes = { { name = "line", from = { 0.1, 0.2, z }, to = { 1.9, 0.7, z }, points = 5 } }, %s },
}
"""
FORMULA = "function(x, y, z) return { rho = 1 + 0.1 * (x ^ 3 - x * y + y * z ^ 3) } end"


def cubic_case(mesh, initial=FORMULA, output=""):
    if mesh:
        grid, sides = f"mesh = '{mesh.gmsh()}'", ["left", "right", "bottom", "top"]
    else:
        grid = "x = { from = 0, to = 2, cells = 3 }, y = { from = 0, to = 1, cells = 2 }"
        sides = ["x_min", "x_max", "y_min", "y_max"]
    return written_case(CUBIC % (grid, ", ".join(f"{s} = wall" for s in sides), initial, output))


def cubic(x, y, z=0):
    return 1 + 0.1 * (x**3 - x * y + y * z**3)


@pytest.mark.parametrize("deep", [False, True], ids=["2-D", "extruded"])
def test_vtk_and_python_read_the_cells_polynomials(deep):
    run(cubic_case(rectangle(warp=0)), "out", deep=str(deep).lower())
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName("out/fields_00000000.vtu")
    reader.Update()
    assert reader.GetOutput().GetCell(0).GetClassName().startswith("vtkLagrange")
    places = np.random.default_rng(0).random((50, 3)) * [2, 1, deep]
    points, cloud, probe = vtkPoints(), vtkPolyData(), vtkProbeFilter()
    points.SetData(numpy_to_vtk(places))
    cloud.SetPoints(points)
    probe.SetInputData(cloud)
    probe.SetSourceData(reader.GetOutput())
    probe.Update()
    found = vtk_to_numpy(probe.GetOutput().GetPointData().GetArray("density"))
    np.testing.assert_allclose(found, cubic(*places.T), atol=1e-6)
    flow = open_results("out").isel(time=0)
    assert abs(flow.density - cubic(flow.x, flow.y, flow.z)).max() < 1e-6


STARTS = {
    "mesh from a run": (True, True, "first"),
    "mesh from fields": (True, True, "first/fields_00000001.vtu"),
    "mesh from a box": (False, True, "first"),
    "box from a mesh": (True, False, "first/checkpoint.h5"),
}


@pytest.mark.parametrize(("first", "second", "file"), STARTS.values(), ids=STARTS)
def test_a_run_starts_from_another_on_other_cells(first, second, file):
    run(cubic_case(first and rectangle(3, 2, warp=0)), "first")
    run(cubic_case(second and rectangle(12, 8, warp=0.02), f"{{ file = '{file}' }}"), "second")
    expected = table("first/probe_line.csv")["density"][-5:]
    np.testing.assert_allclose(table("second/probe_line.csv")["density"][:5], expected, atol=2e-4)


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_a_restart_is_bit_for_bit(shape):
    run(ON_MESH, "whole", steps=18, **shape)
    run(ON_MESH, "parts", steps=12, **shape)
    run(ON_MESH, "parts", "--restart", steps=18, **shape)
    assert results("parts") == results("whole")


def test_a_restart_refuses_another_mesh():
    run(ON_MESH, "out")
    other = Path(rectangle(3, 2, warp=0).gmsh()).resolve()
    assert "mesh" in run(ON_MESH, "out", "--restart", mesh=other, steps=18, status=2)


def test_the_record_runs_without_the_mesh_that_it_was_given():
    run(ON_MESH, "first", mesh=Path(rectangle().gmsh()).resolve())
    Path("mesh.msh").unlink()
    run("first/case_as_run.lua", "again")
    assert_same_tables("first", "again", 0)


@needs_mpi
@pytest.mark.parametrize("shape", ["periodic z", "closed z"])
def test_ranks_split_z(shape):
    run(ON_MESH, "one", steps=18, **SHAPES[shape])
    run(ON_MESH, "two", ranks=2, **SHAPES[shape])
    run(ON_MESH, "two", "--restart", ranks=3, steps=18, **SHAPES[shape])
    assert_same_tables("one", "two", 1e-11)
    for name in ("forces_bottom.csv", "wall_top.csv"):
        np.testing.assert_allclose(
            table(f"two/{name}").tolist(), table(f"one/{name}").tolist(), 0, 1e-11
        )
    np.testing.assert_allclose(open_results("two").density, open_results("one").density, 1e-6)


@needs_mpi
def test_ranks_cannot_split_a_plane():
    assert re.search("mesh.*z", run(ON_MESH, "out", ranks=2, status=2))


@pytest.mark.parametrize("key", ["spectrum_every = 1", "statistics = { average = { 'x' } }"])
def test_outputs_that_need_a_box_are_refused_by_name(key):
    message = icosa("check", cubic_case(rectangle(), output=key), status=2)
    assert f"output.{key.split()[0]}" in message
