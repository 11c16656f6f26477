-- The Taylor-Green vortex of Chapelier et al. 2024 at Mach 0.5 and Re 500, with all left to icosa.
local T0 = 1 / (1.4 * 0.5 ^ 2)
local side = { from = 0, to = 2 * pi, nodes = param("nodes", 48) }

return {
  grid = { order = param("order"), x = side, y = side, z = side },
  fluid = {
    gamma = 1.4,
    prandtl = 0.71,
    dynamic_viscosity = 1 / 500,
    bulk_viscosity = param("bulk_viscosity"),
    reference_temperature = T0,
    viscosity_law = { sutherland = 0.40417 },
  },
  time = { stop = 10 },
  initial = function(x, y, z)
    local B = (cos(2 * x) + cos(2 * y)) * (cos(2 * z) + 2) / 16
    return { rho = 1 + 0.35 * B, u = sin(x) * cos(y) * cos(z), v = -cos(x) * sin(y) * cos(z), T = T0 }
  end,
  output = { diagnostics_every = 0.25 },
}
