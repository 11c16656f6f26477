-- The laminar boundary layer on an adiabatic flat plate, which begins at x = 0.
-- The viscosity grows as T, so the skin friction is Blasius's 0.664 / sqrt(Re x) at any Mach number.
local Ma, Re = param("Ma", 0.3), param("Re", 100000)
local free = { rho = 1, u = 1, T = 1 / (1.4 * Ma ^ 2) }
local far, height = { type = "far_field", state = free }, 1

return {
  velocity_set = param("set"),
  grid = {
    x = { from = -0.25, to = 1, nodes = param("nodes_x", 5 * param("cells_x", 15)) },
    y = { from = 0, to = height, nodes = param("nodes_y", 5 * param("cells_y", 15)), map = function(y) return height * sinh(5.4 * y / height) / sinh(5.4) end },
  },
  fluid = { gamma = 1.4, prandtl = 0.72, dynamic_viscosity = 1 / Re, viscosity_law = { power = 1, at_temperature = free.T } },
  time = { stop = param("stop", 6) },
  boundaries = {
    x_min = far,
    x_max = { type = "outflow" },
    y_min = { { type = "symmetry", where = function(x) return x < 0 end }, { type = "wall" } },
    y_max = far,
  },
  initial = free,
  output = {
    diagnostics_every = 0.1,
    probes = { { name = "wall", from = { 0.2, 0 }, to = { 1, 0 }, points = 33, every = 100 } },
    pictures = { { field = "velocity_x" }, { field = "pressure" } },
  },
}
