-- Tam and Webb's acoustic pulse, in a stream at Mach 0.5.
local free = { rho = 1, u = 0.5, p = 1 / 1.4 }
local half = param("half", 50)
local side, open = { from = -half, to = half, cells = half // 2 }, { type = param("sides", "far_field") }
open.state = open.type == "far_field" and free or nil
local strength = param("sponge", 0)
local sponge = strength > 0 and { width = param("width", 12), strength = strength, state = free } or nil
return {
  velocity_set = "D2Q19",
  grid = { order = 4, x = side, y = side },
  fluid = { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = 1e-6 },
  time = { stop = 160 },
  boundaries = { x_min = open, x_max = open, y_min = open, y_max = open },
  sponges = { x_min = sponge, x_max = sponge, y_min = sponge, y_max = sponge },
  initial = function(x, y)
    local pulse = 0.01 * exp(-log(2) * (x * x + y * y) / 9)
    return { rho = 1 + pulse, u = free.u, p = free.p + pulse }
  end,
  output = { fields_every = 10 },
}
