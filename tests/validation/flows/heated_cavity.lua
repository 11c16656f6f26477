-- De Vahl Davis's cavity at Ra 1e4, with one hot and one cold wall.
local Ra, Pr, rise, g = 1e4, 0.71, 0.1, 0.01
local U = sqrt(g * rise)
local side, wall = { from = 0, to = 1, cells = param("cells", 10) }, { type = "wall" }
return {
  velocity_set = "D2Q19",
  grid = { order = 4, x = side, y = side },
  fluid = { gamma = 1.4, prandtl = Pr, dynamic_viscosity = U * sqrt(Pr / Ra) },
  time = { stop = 25 / U },
  boundaries = {
    x_min = { type = "wall", temperature = 1 + rise / 2 },
    x_max = { type = "wall", temperature = 1 - rise / 2 },
    y_min = wall,
    y_max = wall,
  },
  acceleration = { 0, -g },
  initial = function(x, y) return { p = exp(-g * (y - 0.5)), T = 1 + rise * (0.5 - x) } end,
  output = { diagnostics_every = 1 / U },
}
