-- The lid-driven cavity: a square of fluid under a sliding lid.
local Re, Ma = param("Re", 1000), param("Ma", 0.1)

-- Cells are finest at the walls.
local side = { from = 0, to = 1, nodes = param("nodes", 5 * param("cells", 24)), map = function(X) return X - 0.5 * sin(2 * pi * X) / (2 * pi) end }
local wall = { type = "wall" }

return {
  velocity_set = param("set"),
  grid = { x = side, y = side },
  fluid = { sound_speed = 1 / Ma, kinematic_viscosity = 1 / Re },
  scheme = { streaming = param("streaming"), collision = param("collision") },
  time = { cfl = param("cfl"), stop = param("stop", 60) },
  boundaries = { x_min = wall, x_max = wall, y_min = wall, y_max = { type = "wall", velocity = { 1, 0 } } },
  output = {
    diagnostics_every = 0.5,
    fields_every = 10,
    probes = {
      { name = "vertical", from = { 0.5, 0 }, to = { 0.5, 1 }, points = 129, every = 10 },
      { name = "horizontal", from = { 0, 0.5 }, to = { 1, 0.5 }, points = 129, every = 10 },
    },
    pictures = { { field = "vorticity", range = { -6, 6 } }, { field = "mach" } },
  },
}
