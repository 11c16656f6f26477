-- Poiseuille flow: a body force drives fluid between two walls, to u = 1 - y^2.
local nu, Ma = param("nu", 0.1), param("Ma", 0.1)
local wall = { type = "wall" }

return {
  velocity_set = param("set"),
  grid = {
    order = param("order"),
    x = { from = 0, to = 1, nodes = 1 },
    y = { from = -1, to = 1, nodes = param("nodes", 5 * param("cells", 8)), map = function(Y) return Y + 0.3 * sin(pi * Y) / pi end },
  },
  fluid = { sound_speed = 1 / Ma, kinematic_viscosity = nu },
  scheme = { streaming = param("streaming") },
  time = { cfl = param("cfl"), stop = param("stop", 6 / nu) },
  boundaries = { y_min = wall, y_max = wall },
  acceleration = { 2 * nu, 0 },
  output = {
    diagnostics_every = 0.1 / nu,
    closing_plane = true,
    probes = { { name = "profile", from = { 0.5, -1 }, to = { 0.5, 1 }, points = 41, every = 6 / nu } },
  },
}
