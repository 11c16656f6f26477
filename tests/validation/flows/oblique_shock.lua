-- A shock of 29 degrees in a stream at Mach 2.9, reflected by a slip wall.
local ahead = { rho = 1, u = 2.9, p = 1 / 1.4 }
local behind = { rho = 1.69997, u = 2.61934, v = -0.50632, p = 1.52819 }
local cells = param("cells", 10)
return {
  velocity_set = "D2Q25",
  grid = { order = 3, x = { from = 0, to = 4, cells = 3 * cells }, y = { from = 0, to = 1, cells = cells } },
  fluid = { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = 0 },
  time = { stop = 4 },
  boundaries = {
    x_min = { type = "inflow", state = ahead },
    x_max = { type = "extrapolate" },
    y_min = { type = "symmetry" },
    y_max = { type = "far_field", state = behind },
  },
  initial = ahead,
  output = { probes = { { name = "middle", from = { 0, 0.5 }, to = { 4, 0.5 }, points = 401 } } },
}
