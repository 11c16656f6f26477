-- A cylinder oscillates in fluid at rest, at Re 100 and a Keulegan-Carpenter number of 5.
local cells, period = param("nodes", 32) / 5, 5
local far = { type = "far_field", state = { rho = 1 } }
return {
  velocity_set = "D2Q9",
  grid = {
    order = 4,
    x = { from = -8, to = 8, fine = { from = -1.75, to = 1.75, cells = floor(3.5 * cells) }, growth = 1.3 },
    y = { from = 0, to = 8, fine = { from = 0, to = 1.1, cells = floor(1.1 * cells) }, growth = 1.3 },
  },
  fluid = { sound_speed = 10, kinematic_viscosity = 0.01 },
  time = { stop = 3 * period },
  boundaries = { x_min = far, x_max = far, y_min = { type = "symmetry" }, y_max = far },
  bodies = {
    {
      name = "a",
      sphere = { center = { 0, 0 }, radius = 0.5 },
      motion = function(t) return { translate = { period / (2 * pi) * cos(2 * pi * t / period), 0 } } end,
    },
  },
  output = { diagnostics_every = 0.02 },
}
