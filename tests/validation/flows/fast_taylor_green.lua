-- The paper's compressible Taylor-Green vortex, at Mach 3.
local T0 = 1 / (1.4 * param("Ma", 3) ^ 2)
local side = { from = 0, to = 2 * pi, cells = param("cells", 16) }
return {
  velocity_set = "D3M45",
  grid = { order = 3, x = side, y = side, z = side },
  fluid = {
    gamma = 1.4,
    prandtl = 0.75,
    dynamic_viscosity = 1 / 400,
    viscosity_law = { sutherland_temperature = 0.40417 * T0, at_temperature = T0 },
  },
  time = { stop = 10 },
  initial = function(x, y, z)
    local rho = 1 + (cos(2 * x) + cos(2 * y)) * (cos(2 * z) + 2) / 16
    return { rho = rho, u = sin(x) * cos(y) * cos(z), v = -cos(x) * sin(y) * cos(z), T = T0 }
  end,
  output = { diagnostics_every = 0.1, final_checkpoint = false },
}
