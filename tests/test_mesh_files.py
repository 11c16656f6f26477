"""Mesh files as people have them, and those that must be refused."""

import re
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, icosa, run, table, written_case
from mesh_files import Mesh, rectangle, run_gmsh

CASE = """
local wall = { type = "wall" }
return {
  velocity_set = "D2Q9",
  grid = { mesh = param("mesh"), order = 2, %s },
  fluid = { sound_speed = 1, kinematic_viscosity = 0.01 },
  time = { step = 0.02, steps = 5 },
  boundaries = { %s },
  initial = function(x, y) return { u = 0.1 * x * y, rho = 1 + 0.1 * x } end,
}
"""
SIDES = "left = wall, right = wall, bottom = wall, top = { type = 'outflow' }"
PIPE = ROOT / "cases/meshes/pipe.geo"


def flow_on(mesh, boundaries=SIDES, grid=""):
    run(written_case(CASE % (grid, boundaries)), "out", "--overwrite", mesh=mesh)
    last = table("out/diagnostics.csv")[-1]
    return pytest.approx([last["density"], last["momentum_x"], last["kinetic_energy"]], 1e-9, 1e-13)


def checked(mesh, boundaries=SIDES, status=0):
    return icosa("check", written_case(CASE % ("", boundaries)), mesh=mesh, status=status)


SAVED_BY_GMSH = {
    "2.2 text": "-format msh22",
    "2.2 binary": "-format msh22 -bin",
    "2.2 parametric": "-format msh22 -save_parametric",
    "4.1 binary": "-format msh41 -bin",
    "4.1 parametric": "-format msh41 -save_parametric",
    "4.1 binary parametric": "-format msh41 -bin -save_parametric",
    "4.1 with all entities": "-format msh41 -save_all",
}


@pytest.mark.parametrize("words", SAVED_BY_GMSH.values(), ids=SAVED_BY_GMSH)
def test_each_of_gmshs_formats_gives_the_same_flow(words):
    expected = flow_on(run_gmsh(PIPE, "plain.msh", "-order", 2), "wall = wall")
    saved = run_gmsh(PIPE, "saved.msh", "-order", 2, *words.split())
    assert flow_on(saved, "wall = wall").expected == expected


def test_su2_from_gmsh_gives_the_same_flow():
    expected = flow_on(run_gmsh(PIPE, "plain.msh"), "wall = wall")
    assert flow_on(run_gmsh(PIPE, "pipe.su2"), "wall = wall").expected == expected


@pytest.mark.parametrize("seed", range(6))
def test_the_numbering_and_the_sense_of_the_cells_do_not_matter(seed):
    random = np.random.default_rng(seed)
    mesh = rectangle(*random.integers(2, 5, 2), warp=0.05 * random.random())
    expected = flow_on((mesh.straight() if seed % 2 else mesh).gmsh("clean.msh"))
    number = random.permutation(len(mesh.points))
    cells = []
    for cell in random.permutation(mesh.cells):
        corners, middles = np.roll(cell[:8].reshape(2, 4), random.integers(4), axis=1)
        if random.integers(2):
            corners, middles = corners[::-1], np.roll(middles[::-1], -1)
        cells.append(number[[*corners, *middles, cell[8]]])
    groups = {name: number[random.permutation(lines)] for name, lines in mesh.groups.items()}
    mixed = Mesh(mesh.points[np.argsort(number)], [*cells, cells[0]], groups)
    assert flow_on(mixed.straight().su2() if seed % 2 else mixed.gmsh()).expected == expected


RESAVED = {
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "byte order mark": lambda text: text.encode("utf-8-sig"),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("form", [Mesh.gmsh, Mesh.su2], ids=["Gmsh", "SU2"])
@pytest.mark.parametrize("save", RESAVED.values(), ids=RESAVED)
def test_a_resaved_file_reads_alike(form, save):
    path = Path(form(rectangle().straight()))
    expected = flow_on(path)
    path.write_bytes(save(path.read_text()))
    assert flow_on(path).expected == expected


def test_groups_go_by_their_numbers_too():
    expected = flow_on(rectangle().gmsh())
    text = re.sub(r"(?s)\$PhysicalNames.*Names\n", "", Path("mesh.msh").read_text())
    numbered = "['1'] = wall, ['2'] = wall, ['3'] = wall, ['4'] = { type = 'outflow' }"
    assert flow_on(written_case(text, "bare.msh"), numbered).expected == expected


def test_scale_and_refine_give_the_mesh_that_they_describe():
    expected = flow_on(rectangle(4, 2, warp=0).gmsh())
    small = rectangle(2, 1, width=0.2, height=0.1, warp=0).gmsh()
    assert flow_on(small, grid="scale = 10, refine = 2").expected == expected


def test_triangles_are_split_and_the_run_says_so():
    mesh = rectangle(2, 2, warp=0).straight()
    a, b, c, d = mesh.cells.pop()
    mesh.cells += [[a, b, c], [a, c, d]]
    assert re.search(r"18 cells.*\n.*2 triangles", checked(mesh.gmsh()))
    assert flow_on("mesh.msh", SIDES.replace("{ type = 'outflow' }", "wall")).expected[
        0
    ] == pytest.approx(1.1, 1e-10)


def test_a_curved_wall_is_rounded():
    """The mean of 1 + x / 10 + r^2 over the unit disc is 3/2."""
    case = written_case(CASE.replace("0.1 * x }", "x ^ 2 + y ^ 2 }") % ("", "wall = WALL"))
    errors = []
    for wall in ("wall", "{ type = 'wall', curved = true }"):
        text = Path(case).read_text().replace("WALL", wall)
        run(written_case(text, "disc.lua"), "out", "--overwrite", mesh=run_gmsh(PIPE, "disc.msh"))
        errors.append(abs(table("out/diagnostics.csv")["density"][0] - 1.5))
    assert errors[0] > 0.02 and errors[1] < 3e-4


def folded():
    mesh = rectangle(2, 2, warp=0).straight()
    mesh.points[12] = 2.5, 0.5
    return mesh.gmsh()


def overlapping():
    a, b = rectangle(1, 1, warp=0), rectangle(1, 1, warp=0)
    groups = {name: [*lines, *np.add(lines, 9)] for name, lines in a.groups.items()}
    cells = [*a.cells, *np.add(b.cells, 9)]
    return Mesh(np.r_[a.points, b.points + 0.3], cells, groups).gmsh()


def with_bare_edges():
    mesh = rectangle()
    mesh.groups["top"].pop()
    return mesh.gmsh()


def of_hexahedra():
    script = "Point(1) = {0, 0, 0}; Extrude {1, 0, 0} { Point{1}; Layers{1}; }"
    script += "Extrude {0, 1, 0} { Curve{1}; Layers{1}; Recombine; }"
    script += "Extrude {0, 0, 1} { Surface{:}; Layers{1}; Recombine; }"
    return run_gmsh(written_case(script + "\n", "cube.geo"), "cube.msh", "-3")


def truncated():
    return written_case(Path(rectangle().gmsh()).read_text()[:-200], "cut.msh")


REFUSED = {
    "folded": (folded, r"(folded|overlap).* \([\d.]+, [\d.]+\)"),
    "overlapping": (overlapping, r"cells overlap at \("),
    "edges without a group": (with_bare_edges, r"neither a neighbour nor a group.*\((1.5|2), 1\)"),
    "other names": (lambda: run_gmsh(PIPE, "p.msh"), 'no group of lines named.*it has "wall"'),
    "order 3": (lambda: run_gmsh(PIPE, "p.msh", "-order", 3), "order is above 2"),
    "format 4.0": (lambda: run_gmsh(PIPE, "p.msh", "-format", "msh40"), "format 4.0"),
    "lines alone": (lambda: run_gmsh(PIPE, "p.msh", "-1"), "lines alone"),
    "hexahedra": (of_hexahedra, "hexahedra"),
    "a script": (lambda: PIPE, "mesh it first"),
    "truncated": (truncated, "truncated"),
    "missing": (lambda: "none.msh", "none.msh: cannot open it"),
}


@pytest.mark.parametrize(("make", "message"), REFUSED.values(), ids=REFUSED)
def test_a_bad_mesh_is_refused_with_its_cause(make, message):
    assert re.search(message, checked(make(), status=2))


def test_a_group_without_a_boundary_is_named():
    message = checked(rectangle().gmsh(), "left = wall, right = wall, bottom = wall", status=2)
    assert 'its group "top" has no entry' in message


def test_a_new_case_brings_its_mesh_and_the_script():
    Path("own").mkdir()
    icosa("new", "own/tube", "--from", "pipe")
    assert "33 cells" in icosa("check", "own/tube.lua")
    assert Path("own/meshes/pipe.geo").exists()
