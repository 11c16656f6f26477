-- Turbulent flow at Mach 1.5 between cold walls, as in Coleman, Kim and Moser 1995, in a small box.
-- The half height and the bulk density and velocity are 1; Ma and Re take the walls' temperature.
local Re, Ma = param("Re", 3000), param("Ma", 1.5)
local length, span = param("length", 4), param("span", 1.8)
local wall = { type = "wall", temperature = 1 }
local R, heating = 1 / (1.4 * Ma ^ 2), 0.17 * Ma ^ 2

return {
  velocity_set = param("set"),
  grid = {
    x = { from = 0, to = length, nodes = param("nodes_x", 5 * param("cells_x", 8)) },
    y = { from = -1, to = 1, nodes = param("nodes_y", 5 * param("cells_y", 12)), map = function(Y) return tanh(1.6 * Y) / tanh(1.6) end },
    z = { from = 0, to = span, nodes = param("nodes_z", 5 * param("cells_z", 8)) },
  },
  fluid = { gamma = 1.4, prandtl = 0.7, gas_constant = R, dynamic_viscosity = 1 / Re, viscosity_law = { power = 0.7, at_temperature = 1 } },
  time = { stop = param("stop", 150) },
  boundaries = { y_min = wall, y_max = wall },
  mass_flux = { x = 1 },
  -- A flat profile with wavy streamwise rolls. The pressure gives a mean density of 1.
  initial = function(x, y, z)
    local a, b = 2 * pi / length, 4 * pi / span
    local shape, slope = (1 - y ^ 2) ^ 2, -4 * y * (1 - y ^ 2)
    local roll, wave = b * z + 1.5 * sin(a * x) + 0.7 * y, 2 * a * x + sin(b * z / 2 + 1)
    local mean = 1 - y ^ 8
    return {
      u = 1.145 * mean + 0.03 * slope * sin(wave),
      v = 0.015 * b * shape * cos(roll) - 0.06 * a * shape * cos(wave),
      w = -0.015 * (slope * sin(roll) + 0.7 * shape * cos(roll)),
      T = 1 + heating * mean * (2 - mean),
      p = R * (1 + 0.925 * heating),
    }
  end,
  output = {
    diagnostics_every = 1,
    checkpoint_every = 20,
    closing_plane = true,
    statistics = { start = param("settle", 60), every = 0.5, average = { "x", "z" } },
    pictures = { { field = "temperature", every = 50 } },
  },
}
