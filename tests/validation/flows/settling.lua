-- Flows that come to a steady state, or at Re 100 a cylinder that does not.
local flow, Re, nodes = param("flow", "cavity"), param("Re", 100), param("nodes", 60)
local wall, far = { type = "wall" }, { type = "far_field", state = { u = 1 } }
local side = { from = 0, to = 1, nodes = nodes, map = function(X) return X - 0.5 * sin(2 * pi * X) / (2 * pi) end }
local liquid = { sound_speed = 10, kinematic_viscosity = 1 / Re }
local function profile(_, y) return { u = 6 * y * (1 - y) } end
local function outskirts(from, to) return { from = from, to = to, fine = { from = -0.7, to = 0.7, nodes = nodes / 3 }, growth = 1.4 } end

local flows = {
  cavity = {
    grid = { x = side, y = side },
    boundaries = { x_min = wall, x_max = wall, y_min = wall, y_max = { type = "wall", velocity = { 1, 0 } } },
  },
  cube = {
    grid = { x = side, y = side, z = side },
    boundaries = { x_min = wall, x_max = wall, y_min = wall, y_max = { type = "wall", velocity = { 1, 0, 0 } }, z_min = wall, z_max = wall },
  },
  heated = { -- at Ra 1e4
    grid = { x = side, y = side },
    fluid = { gamma = 1.4, prandtl = 0.71, dynamic_viscosity = sqrt(0.71e-4) },
    boundaries = { x_min = { type = "wall", temperature = 1050 }, x_max = { type = "wall", temperature = 950 }, y_min = wall, y_max = wall },
    acceleration = { 0, -10 },
    initial = function(x, y) return { p = 1000 * exp((0.5 - y) / 100), T = 1050 - 100 * x } end,
  },
  duct = {
    grid = { x = { from = 0, to = 3, nodes = nodes }, y = { from = 0, to = 1, nodes = nodes / 3 } },
    boundaries = { x_min = { type = "pressure", pressure = 100 + 24 / Re }, x_max = { type = "pressure", pressure = 100 }, y_min = wall, y_max = wall },
  },
  fed_duct = {
    grid = { x = { from = 0, to = 3, nodes = nodes }, y = { from = 0, to = 1, nodes = nodes / 3 } },
    boundaries = { x_min = { type = "inflow", state = profile }, x_max = { type = "outflow" }, y_min = wall, y_max = wall },
  },
  cylinder = {
    grid = { x = outskirts(-6, 12), y = outskirts(-6, 6) },
    boundaries = { x_min = far, x_max = far, y_min = far, y_max = far },
    bodies = { { name = "cylinder", sphere = { center = { 0, 0 }, radius = 0.5 } } },
    initial = { u = 1 },
  },
  meshed_cylinder = {
    grid = { mesh = "../../../cases/meshes/cylinder.msh" },
    boundaries = { cylinder = wall, far = far },
    initial = { u = 1 },
  },
}
local case = flows[flow]
case.fluid, case.grid.order = case.fluid or liquid, param("order")
case.time = { steady = param("steady"), stop = param("stop", 1000) }
case.output = { fields_every = param("fields_every") }
return case
