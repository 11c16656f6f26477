"""Flows on meshes, against exact values."""

import numpy as np
import pytest
from conftest import ROOT, written_case
from mesh_files import rectangle, run_gmsh

from icosa import BadInput, Solver

WALL, SLIP, MIRROR = {"type": "wall"}, {"type": "wall", "slip": True}, {"type": "symmetry"}
ALONG_X = {"left": {"type": "periodic", "with": "right"}}
ALONG_Y = {"bottom": {"type": "periodic", "with": "top"}}
SIDES = ["left", "right", "bottom", "top"]


def fluid(gas, viscosity, sound_speed=1):
    if gas:
        return {"gamma": 1.4, "prandtl": 0.72, "dynamic_viscosity": viscosity}
    return {"sound_speed": sound_speed, "kinematic_viscosity": viscosity}


def solver_on(mesh, boundaries, gas=False, viscosity=1e-6, grid=(), **keys):
    """The default step and viscosity give tau = 0.5001."""
    case = {
        "velocity_set": "D2Q19" if gas else "D2Q9",
        "grid": {"mesh": mesh if isinstance(mesh, str) else mesh.gmsh(), "order": 3, **dict(grid)},
        "fluid": fluid(gas, viscosity),
        "time": {"step": 0.01, "steps": 1000},
        "boundaries": boundaries,
    }
    return Solver(case | keys, threads=1)


def finished(*arguments, **keys):
    solver = solver_on(*arguments, **keys)
    solver.advance()
    return solver


def random_mesh(seed):
    """Gmsh's triangles, quadrilaterals or both, in a disc with a hole."""
    x, y, size = np.random.default_rng(seed).uniform([-0.3, -0.3, 0.5], [0.3, 0.3, 0.8])
    script = f"""
        SetFactory("OpenCASCADE"); Disk(1) = {{0, 0, 0, 1.2}}; Disk(2) = {{{x}, {y}, 0, 0.4, 0.3}};
        BooleanDifference(3) = {{ Surface{{1}}; Delete; }}{{ Surface{{2}}; Delete; }};
        Mesh.MeshSizeMax = {size}; Mesh.RecombineAll = {seed % 2}; Mesh.MinimumCirclePoints = 12;
        Physical Curve("all") = Curve{{:}}; Physical Surface("fluid") = {{3}};
    """
    return run_gmsh(written_case(script, "disc.geo"), "disc.msh", "-order", 1 + seed // 2 % 2)


@pytest.mark.filterwarnings("ignore:.*cell")
@pytest.mark.parametrize("seed", range(4))
def test_any_mesh_keeps_a_stream_and_its_mass_and_damps_noise(seed):
    mesh, stream = random_mesh(seed), {"u": 0.1, "v": -0.05}
    far = {"all": {"type": "far_field", "state": stream}}
    flow = finished(mesh, far, initial=stream).fields()
    assert abs(flow.velocity_x - 0.1).max() + abs(flow.density - 1).max() < 1e-10
    random = np.random.default_rng(seed)
    noise = {"rho": lambda x, y: 1 + 1e-3 * random.normal(size=x.shape)}
    closed = solver_on(mesh, {"all": WALL}, initial=noise)
    mass, sizes = closed.diagnostics()["density"], []
    for _ in range(2):
        closed.advance(500)
        sizes.append(closed.diagnostics()["noise"])
    assert abs(closed.diagnostics()["density"] - mass) < 1e-8 and sizes[1] < sizes[0] < 1e-3


OPEN_PAIRS = {
    "far fields": ("far_field", {"type": "far_field"}),
    "inflow and outflow": ("inflow", {"type": "outflow", "pressure": 1}),
    "inflow and pressure": ("inflow", {"type": "pressure", "pressure": 1}),
    "far field and extrapolation": ("far_field", {"type": "extrapolate"}),
}


@pytest.mark.parametrize(("gas", "speed"), [(False, 0.25), (True, 0.6), (True, 2.4)])
@pytest.mark.parametrize(("inlet", "outlet"), OPEN_PAIRS.values(), ids=OPEN_PAIRS)
def test_noise_leaves_through_open_boundaries(gas, speed, inlet, outlet):
    stream, random = {"rho": 1, "u": speed} | ({"T": 1} if gas else {}), np.random.default_rng(0)
    outlet = outlet | ({"state": stream} if outlet["type"] == "far_field" else {})
    solver = solver_on(
        rectangle(),
        {"left": {"type": inlet, "state": stream}, "right": outlet} | ALONG_Y,
        gas,
        initial=stream | {"v": lambda x, y: 1e-6 * random.normal(size=x.shape)},
    )
    solver.advance(5000)
    assert solver.fields().velocity_y.std() < 5e-8


def test_a_channel_passes_poiseuilles_flow_through_its_outlet():
    profile = "function(x, y) return { u = 4 * y * (1 - y) } end"
    case = f"""return {{
      velocity_set = "D2Q9", grid = {{ mesh = "{rectangle(5, 3, warp=0).gmsh()}", order = 3 }},
      fluid = {{ sound_speed = 40, kinematic_viscosity = 0.1 }}, time = {{ stop = 10 }},
      boundaries = {{ left = {{ type = "inflow", state = {profile} }},
        right = {{ type = "outflow" }},
        bottom = {{ type = "wall" }}, top = {{ type = "wall" }} }}, initial = {profile} }}"""
    solver = Solver(written_case(case), threads=1)
    solver.advance()
    flow, pressure = solver.fields(), solver.probe([[0.5, 0.5], [1.5, 0.5], [2, 0.5]]).pressure
    assert np.hypot(flow.velocity_x - 4 * flow.y * (1 - flow.y), flow.velocity_y).max() < 0.015
    assert float(pressure[0] - pressure[1]) == pytest.approx(0.8, 0.005)
    assert float(pressure[2]) == pytest.approx(1600, abs=0.03)


HOT_WALLS = {
    "adiabatic": (WALL, lambda y: 1 + 0.72 * 0.25 / 7 * (1 - y**2)),
    "isothermal": (WALL | {"temperature": 1.1}, lambda y: 1.1 - 0.1 * y + 0.18 / 7 * y * (1 - y)),
    "heat flux": (
        WALL | {"heat_flux": 0.002},
        lambda y: 1 + 0.18 / 7 * (1 - y**2) + 0.002 * 0.72 / 0.0175 * (1 - y),
    ),
}


@pytest.mark.parametrize(("bottom", "temperature"), HOT_WALLS.values(), ids=HOT_WALLS)
def test_couette_flow_heats_a_gas_in_a_slanting_channel(bottom, temperature):
    along = np.array([np.cos(0.4), np.sin(0.4)])
    top = WALL | {"velocity": list(0.5 * along), "temperature": 1}
    mesh, sides = rectangle(2, 3, turn=0.4), ALONG_X | {"bottom": bottom, "top": top}
    solver = finished(mesh, sides, True, 0.005, time={"stop": 500}, initial={"rho": 1, "T": 1})
    flow = solver.fields()
    y = flow.y * along[0] - flow.x * along[1]
    assert abs(flow.velocity_x - 0.5 * along[0] * y).max() < 1e-3
    assert abs(flow.temperature - temperature(y)).max() < 1e-3
    loads = [solver.loads(name) for name in ("bottom", "top")]
    assert np.dot([loads[0]["force_x"], loads[0]["force_y"]], along) == pytest.approx(0.005, 0.005)
    assert loads[0]["heat_flow"] + loads[1]["heat_flow"] == pytest.approx(-0.0025, 0.01)


FREE_SIDES = {
    "periods": ALONG_X | ALONG_Y,
    "mirrors": dict.fromkeys(SIDES, MIRROR),
    "slip": dict.fromkeys(SIDES, SLIP),
}


@pytest.mark.parametrize("sides", FREE_SIDES.values(), ids=FREE_SIDES)
@pytest.mark.parametrize("collision", ["bgk", "regularized"])
def test_a_vortex_decays_at_its_rate(sides, collision):
    def vortex(x, y):
        u, v = 0.01 * np.sin(x) * np.cos(y), -0.01 * np.cos(x) * np.sin(y)
        return {"u": u, "v": v, "rho": 1 + 0.25e-4 * (np.cos(2 * x) + np.cos(2 * y))}

    mesh, scheme = rectangle(5, 5, 2 * np.pi, 2 * np.pi, 0.04), {"collision": collision}
    solver = finished(mesh, sides, viscosity=0.02, initial=vortex, scheme=scheme)
    assert solver.diagnostics()["kinetic_energy"] == pytest.approx(0.25e-4 * np.exp(-0.8), 0.003)


def test_fluid_rests_under_gravity_and_buoys_a_hole():
    solver = finished(
        str(ROOT / "cases/meshes/annulus.msh"),
        {"inner": WALL, "outer": WALL},
        viscosity=0.01,
        acceleration=[0, -0.01],
        initial=lambda x, y: {"rho": np.exp(-0.01 * y)},
    )
    assert solver.diagnostics()["max_mach"] < 1e-5
    assert solver.loads("inner")["force_y"] == pytest.approx(0.01 * np.pi, 1e-3)


def test_sods_tube_at_a_slant():
    def halves(x, y):
        left = x * np.cos(0.5) + y * np.sin(0.5) < 0.5
        return {"rho": np.where(left, 1, 0.125), "p": np.where(left, 1, 0.1)}

    mesh = rectangle(40, 2, 1, 0.05, 0.01, 0.5)
    sides = dict.fromkeys(SIDES, SLIP)
    solver = finished(mesh, sides, True, 0, initial=halves, time={"stop": 0.2})
    places = (np.array([0.58, 0.77, 0.95]) + 0.025j) * np.exp(0.5j)
    found = solver.probe(np.column_stack([places.real, places.imag]))
    assert found.density.values == pytest.approx([0.4263, 0.2656, 0.125], 0.02)
    assert found.pressure.values == pytest.approx([0.3031, 0.3031, 0.1], 0.02)


def test_a_sponge_takes_up_a_pulse():
    def energy_left(sponges):
        pulse = {"rho": lambda x, y: 1 + 1e-3 * np.exp(-(((x - 3) / 0.4) ** 2))}
        sides = ALONG_Y | {"left": WALL, "right": WALL}
        mesh, time = rectangle(12, 1, 6, warp=0), {"step": 0.02, "stop": 8}
        solver = finished(mesh, sides, viscosity=1e-4, initial=pulse, time=time, sponges=sponges)
        return solver.diagnostics()["kinetic_energy"]

    sponge = {"width": 2, "strength": 10, "state": {"rho": 1}}
    assert energy_left({"left": sponge, "right": sponge}) < 1e-3 * energy_left({})


def test_a_duct_between_stretched_walls_along_z_has_its_flux():
    """A square duct's mean speed is 0.035144 of the force times the side squared over nu."""
    solver = finished(
        rectangle(2, 3),
        ALONG_X | dict.fromkeys(["bottom", "top", "z_min", "z_max"], WALL),
        viscosity=0.005,
        velocity_set="D3Q27",
        grid={"z": {"edges": [0, 0.2, 0.6, 1]}},
        acceleration=[0.005, 0, 0],
        time={"stop": 80},
    )
    assert solver.diagnostics()["momentum_x"] == pytest.approx(0.035144, 0.004)
    assert solver.loads("z_max")["force_x"] == pytest.approx(0.0025, 0.01)


def test_a_pipe_carries_a_flow_between_pressures_at_its_ends():
    ends = [{"type": "pressure", "pressure": p} for p in (1.004, 0.996)]
    solver = finished(
        str(ROOT / "cases/meshes/pipe.msh"),
        {"wall": WALL, "z_min": ends[0], "z_max": ends[1]},
        viscosity=0.01,
        velocity_set="D3Q27",
        grid={"order": 2, "z": {"from": 0, "to": 8, "cells": 6}},
        time={"stop": 120, "step": 0.03},
    )
    assert solver.diagnostics()["momentum_z"] == pytest.approx(0.001 / 0.08, 0.02)


ONLY_IN_A_BOX = {
    "bodies": {"bodies": [{"name": "ball", "sphere": {"center": [1, 0.5], "radius": 0.2}}]},
    "scheme.frame": {"scheme": {"frame": [0.1, 0]}},
    "interpolation": {"scheme": {"streaming": "interpolation"}},
    "lattice": {"time": {"step": "lattice", "steps": 1}},
}


@pytest.mark.parametrize("name", ONLY_IN_A_BOX)
def test_what_needs_a_box_is_refused_by_name(name):
    with pytest.raises(BadInput, match=f"{name}.*mesh"):
        solver_on(rectangle(), ALONG_X | ALONG_Y, **ONLY_IN_A_BOX[name])


def test_python_starts_from_fields_on_the_same_nodes_only():
    first = solver_on(rectangle(), ALONG_X | ALONG_Y, initial={"u": lambda x, y: 0.01 * x * y})
    flow = first.fields()
    assert flow.velocity_x.dims == ("node",)
    np.testing.assert_allclose(flow.velocity_x, 0.01 * flow.x * flow.y, atol=1e-14)
    case = {"initial": {"u": flow.velocity_x.values}}
    again = solver_on(rectangle(), ALONG_X | ALONG_Y, **case).fields()
    np.testing.assert_allclose(again.velocity_x, flow.velocity_x, atol=1e-14)
    with pytest.raises(BadInput, match="do not fit the mesh's nodes"):
        solver_on(rectangle(2, 2), ALONG_X | ALONG_Y, **case)
