-- Stokes's oscillating wall: u = exp(-y / depth) sin(t - y / depth).
local depth = 0.1
return {
  velocity_set = "D2Q9",
  grid = { order = 4, x = { from = 0, to = 1, cells = 1 }, y = { from = 0, to = 1, cells = param("cells", 16) } },
  fluid = { sound_speed = 10, kinematic_viscosity = depth ^ 2 / 2 },
  time = { stop = 4 * pi },
  boundaries = { y_min = { type = "wall", velocity = function(_, _, _, t) return { sin(t), 0 } end }, y_max = { type = "wall" } },
  initial = function(_, y) return { u = exp(-y / depth) * sin(-y / depth) } end,
  output = { probes = { { name = "layer", from = { 0.5, 0 }, to = { 0.5, 0.5 }, points = 51, every = pi / 4 } } },
}
