-- Tam and Webb's acoustic pulse, in a stream at Mach 0.5.
local free = { rho = 1, u = 0.5, p = 1 / 1.4 }
local side, open = { from = -50, to = 50, cells = 25 }, { type = "far_field", state = free }
return {
  velocity_set = "D2Q19",
  grid = { order = 4, x = side, y = side },
  fluid = { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = 1e-6 },
  time = { stop = 160 },
  boundaries = { x_min = open, x_max = open, y_min = open, y_max = open },
  initial = function(x, y)
    local pulse = 0.01 * exp(-log(2) * (x * x + y * y) / 9)
    return { rho = 1 + pulse, u = free.u, p = free.p + pulse }
  end,
  output = { fields_every = 10 },
}
