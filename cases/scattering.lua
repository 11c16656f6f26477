-- A pulse of sound is scattered by a cylinder of diameter 1, and leaves through the open sides.
-- This is problem 2 of category 1 of the second workshop on benchmarks for computational aeroacoustics
-- (NASA CP-3352, 1997). At the probe the echo peaks at 7.4e-6 of the density, at t = 8.2.
local nodes = param("nodes", 25) -- a diameter
local far = { type = "far_field", state = { rho = 1 } }

return {
  grid = { x = { from = -4, to = 6, nodes = 10 * nodes }, y = { from = 0, to = 5.5, nodes = 5.5 * nodes } },
  fluid = { sound_speed = 1, kinematic_viscosity = 1e-6 },
  time = { stop = param("stop", 10), cfl = param("cfl", 0.5) },
  boundaries = { x_min = far, x_max = far, y_min = { type = "symmetry" }, y_max = far },
  bodies = { { name = "cylinder", sphere = { center = { 0, 0 }, radius = 0.5 }, slip = true } },
  initial = function(x, y) return { rho = 1 + 1e-3 * exp(-log(2) * ((x - 4) ^ 2 + y ^ 2) / 0.04) } end,
  output = {
    probes = { { name = "A", at = { 0, 5 }, every = 0.02 } },
    pictures = { { field = "density", range = { 1 - 4e-5, 1 + 4e-5 }, every = 0.5 } },
  },
}
