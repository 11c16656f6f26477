-- Configuration 3 of the 2-D Riemann problems of Lax and Liu (1998).
local side, open = { from = 0, to = 1, cells = param("cells", 50) }, { type = "extrapolate" }
local corner = param("corner", 0.8)
return {
  velocity_set = param("set", "D2Q25"),
  grid = { order = 3, x = side, y = side },
  fluid = { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = 0 },
  time = { stop = param("stop", 0.8) },
  boundaries = { x_min = open, x_max = open, y_min = open, y_max = open },
  initial = function(x, y)
    if x > corner and y > corner then return { rho = 1.5, p = 1.5 } end
    if y > corner then return { rho = 0.5323, u = 1.206, p = 0.3 } end
    if x > corner then return { rho = 0.5323, v = 1.206, p = 0.3 } end
    return { rho = 0.138, u = 1.206, v = 1.206, p = 0.029 }
  end,
  output = { diagnostics_every = 0.02, pictures = { { field = "density", pixels = 600 } } },
}
