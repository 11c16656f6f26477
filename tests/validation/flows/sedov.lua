-- A quarter of Sedov's cylindrical blast, whose energy takes its shock to a radius of 0.75 at t = 1.
local energy, radius, mirror = 0.311357, 0.12, { type = "symmetry" }
local side = { from = 0, to = 1.2, cells = param("cells", 40) }
return {
  velocity_set = "D2Q25",
  grid = { order = 3, x = side, y = side },
  fluid = { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = 1e-6 },
  time = { stop = 1 },
  boundaries = { x_min = mirror, x_max = mirror, y_min = mirror, y_max = mirror },
  initial = function(x, y)
    return { rho = 1, p = 0.001 + 0.4 * energy / (pi * radius ^ 2) * exp(-(x * x + y * y) / radius ^ 2) }
  end,
  output = {
    probes = {
      { name = "axis", from = { 0, 0 }, to = { 1.2, 0 }, points = 481, every = 100 },
      { name = "diagonal", from = { 0, 0 }, to = { 0.85, 0.85 }, points = 481, every = 100 },
    },
  },
}
