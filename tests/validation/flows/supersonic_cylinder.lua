-- The upper half of a cylinder at Mach 2 and Re 300.
local cells = param("nodes", 48) / 4 -- a diameter
local free = { rho = 1, u = 1, T = 1 / 5.6 }
local far = { type = "far_field", state = free }
return {
  velocity_set = "D2Q25",
  grid = {
    order = 3,
    x = { from = -2, to = 4, fine = { from = -1.5, to = 1, cells = ceil(2.5 * cells) } },
    y = { from = 0, to = 6, fine = { from = 0, to = 1.5, cells = ceil(1.5 * cells) } },
  },
  fluid = { gamma = 1.4, prandtl = 0.72, dynamic_viscosity = 1 / 300 },
  time = { stop = param("stop", 20) },
  boundaries = { x_min = far, x_max = { type = "extrapolate" }, y_min = { type = "symmetry" }, y_max = far },
  bodies = { { name = "cylinder", sphere = { center = { 0, 0 }, radius = 0.5 } } },
  initial = free,
  output = {
    diagnostics_every = 0.5,
    probes = { { name = "axis", from = { -2, 0 }, to = { -0.5, 0 }, points = 301 } },
    pictures = { { field = "schlieren", range = { 0, 6 }, window = { from = { -2, 0 }, to = { 4, 3 } } } },
  },
}
