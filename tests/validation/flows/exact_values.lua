-- Flows with one exact number each, for grid studies. All are so slow or so dense that the error of
-- the lattice Boltzmann model is small beside that of the grid.
local nodes, wall = param("nodes", 40), { type = "wall" }
local period, one_cell = { from = 0, to = 2 * pi, nodes = nodes }, { from = 0, to = 1, nodes = 1 }
local flows = {}

-- The kinetic energy is exp(-4 nu t) / 4.
flows.vortex = {
  grid = { order = param("order"), x = period, y = period },
  fluid = { sound_speed = 1, kinematic_viscosity = 1e-3 },
  time = { stop = 200 },
  initial = function(x, y) return { u = 1e-4 * sin(x) * cos(y), v = -1e-4 * cos(x) * sin(y) } end,
}

-- The steady mean momentum is 2 / 3.
flows.channel = {
  grid = { order = param("order"), x = one_cell, y = { from = -1, to = 1, nodes = nodes } },
  fluid = { sound_speed = 20, kinematic_viscosity = 0.01 },
  time = { steady = 1e-8, stop = 5000 },
  boundaries = { y_min = wall, y_max = wall },
  acceleration = { 0.02, 0 },
}

-- Stokes's second problem: u = exp(-k y) cos(t - k y), with k = 10.
flows.shaken_wall = {
  grid = { order = param("order"), x = one_cell, y = { from = 0, to = 1.5, nodes = nodes } },
  fluid = { sound_speed = 20, kinematic_viscosity = 0.005 },
  time = { stop = 1 },
  boundaries = { y_min = { type = "wall", velocity = function(_, _, _, t) return { cos(t), 0 } end }, y_max = wall },
  initial = function(_, y) return { u = exp(-10 * y) * cos(10 * y) } end,
}

-- Taylor-Couette flow between immersed circles: the torque on the inner one is -16 pi nu / 3.
local box = { from = -2.3, to = 2.3, nodes = nodes }
flows.immersed_circles = {
  grid = { order = param("order"), x = box, y = box },
  fluid = { sound_speed = 20, kinematic_viscosity = 0.1 },
  time = { steady = 1e-5, stop = 100 },
  bodies = {
    { name = "inner", sphere = { center = { 0, 0 }, radius = 1 }, spin = 1 },
    { name = "outer", distance = function(x, y) return 2 - sqrt(x ^ 2 + y ^ 2) end },
  },
}

-- The same between the circles of a mesh.
flows.meshed_circles = {
  grid = { order = param("order"), mesh = "../../../cases/meshes/annulus.msh", refine = param("refine") },
  fluid = { sound_speed = 100, kinematic_viscosity = 0.1 },
  time = { steady = 1e-6, stop = 100 },
  boundaries = { inner = { type = "wall", velocity = function(x, y) return { -y, x } end }, outer = wall },
}

return flows[param("flow", "vortex")]
