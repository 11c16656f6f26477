-- Compressible Couette flow: friction heats the gas between a wall at rest and a moving one.
-- With H = Pr U^2 / (2 cp), the steady temperature is 1 + H y (1 - y) between isothermal walls,
-- and 1 + H (1 - y^2) if the wall at rest is adiabatic.
local Ma, Pr = param("Ma", 0.5), param("Pr", 0.7)
local adiabatic = param("adiabatic", false)
local U, mu = Ma * sqrt(1.4), 0.01

return {
  velocity_set = param("set"),
  grid = { x = { from = 0, to = 1, nodes = 1 }, y = { from = 0, to = 1, nodes = param("nodes", 5 * param("cells", 8)) } },
  fluid = { gamma = 1.4, prandtl = Pr, dynamic_viscosity = mu },
  scheme = { streaming = param("streaming") },
  time = { cfl = param("cfl"), stop = param("stop", 4 * max(Pr, 1) / mu) },
  boundaries = {
    y_min = { type = "wall", temperature = not adiabatic and 1 or nil },
    y_max = { type = "wall", temperature = 1, velocity = { U, 0 } },
  },
  initial = function(_, y) return { u = U * y, T = 1 } end,
  output = {
    diagnostics_every = 10,
    closing_plane = true,
    probes = { { name = "profile", from = { 0.5, 0 }, to = { 0.5, 1 }, points = 41, every = 1000 } },
  },
}
