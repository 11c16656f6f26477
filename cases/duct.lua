-- A plane duct, driven from rest by the pressures at its two ends.
-- The steady flow is u = 4 y (1 - y), with a flux of 2/3.
local nu, Ma, length = param("nu", 0.05), param("Ma", 0.05), 3
local nodes = param("nodes", 5 * param("cells", 4)) -- over the height
local drop, mean = 8 * nu * length, 1 / Ma ^ 2
local wall = { type = "wall" }

local function pressure(x) return mean + drop * (0.5 - x / length) end

return {
  velocity_set = param("set"),
  grid = { x = { from = 0, to = length, nodes = length * nodes }, y = { from = 0, to = 1, nodes = nodes } },
  fluid = { sound_speed = 1 / Ma, kinematic_viscosity = nu },
  time = { stop = param("stop", 1 / nu) },
  boundaries = {
    x_min = { type = "pressure", pressure = pressure(0) },
    x_max = { type = "pressure", pressure = pressure(length) },
    y_min = wall,
    y_max = wall,
  },
  initial = function(x) return { p = pressure(x) } end,
  output = { diagnostics_every = 0.025 / nu, pictures = { { field = "velocity_x" } } },
}
