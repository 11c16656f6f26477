-- A weak wave on 32 nodes, in cold or fast gas, with the wide-range scheme less its floor.
local T, size = param("theta", 1), 1e-5
local sound = sqrt(1.4 * T)
local U = param("Ma", 0) * sound
local waves = {
  shear = function(s) return { rho = 1, u = U, v = s, T = T } end,
  heat = function(s) return { p = T, u = U, T = T * (1 + s) } end,
  sound = function(s) return { rho = 1 + s, u = U + sound * s, p = T * (1 + 1.4 * s) } end,
}
local wave = waves[param("wave", "shear")]
return {
  velocity_set = "D2Q25",
  grid = { order = 3, x = { from = 0, to = 2 * pi, cells = param("cells", 8) }, y = { from = 0, to = 1, cells = 1 } },
  fluid = { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = 0.002, reference_temperature = 1 },
  scheme = { auto = false, streaming = "damped", collision = "central", consistent_start = true },
  time = { cfl = 0.7, stop = 50 },
  initial = function(x) return wave(size * sin(x)) end,
  output = { probes = { { name = "line", from = { 0, 0 }, to = { 2 * pi, 0 }, points = 257 } }, final_checkpoint = false },
}
