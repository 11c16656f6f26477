-- Decaying compressible isotropic turbulence, from a random field at uniform density and pressure.
-- The rms speed is 1, so Mt is the turbulent Mach number. Re is that of Taylor's microscale, 2 / k0.
local Mt, Re, k0 = param("Mt", 0.3), param("Re", 30), param("k0", 4)
local T0 = 1 / (1.4 * Mt ^ 2)
local turnover = 2 * sqrt(3) / k0
local side = { from = 0, to = 2 * pi, nodes = param("nodes", 5 * param("cells", 16)) }

return {
  velocity_set = param("set"),
  grid = { order = param("order"), x = side, y = side, z = side },
  fluid = {
    gamma = 1.4,
    prandtl = 0.7,
    dynamic_viscosity = 2 / (sqrt(3) * k0 * Re),
    viscosity_law = { power = 0.75, at_temperature = T0 },
  },
  scheme = { subgrid = param("subgrid", "none") },
  time = { stop = param("turnovers", 3) * turnover },
  initial = { file = param("from"), T = not param("from") and T0 or nil },
  turbulence = not param("from") and {
    spectrum = function(k) return 16 / 3 * sqrt(2 / pi) * k ^ 4 / k0 ^ 5 * exp(-2 * (k / k0) ^ 2) end,
    seed = param("seed", 1),
  } or nil,
  output = {
    diagnostics_every = turnover / 20,
    spectrum_every = turnover / 2,
    closing_plane = true,
    pictures = { { field = "vorticity", range = "hold", every = turnover / 4, pixels = 500 } },
  },
}
