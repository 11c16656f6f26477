-- A cylinder in a stream sheds vortices. Its diameter and the stream's speed are 1.
local Re, Ma = param("Re", 100), param("Ma", 0.1)
local nodes = param("nodes", 40) -- a diameter, beside the body
local free = { type = "far_field", state = { u = 1 } }

return {
  velocity_set = param("set"),
  grid = {
    x = { from = -50, to = 50, fine = { from = -0.75, to = 1.25, nodes = 2 * nodes } },
    y = { from = -50, to = 50, fine = { from = -0.75, to = 0.75, nodes = 1.5 * nodes }, growth = 1.25 },
  },
  fluid = { sound_speed = 1 / Ma, kinematic_viscosity = 1 / Re },
  time = { stop = param("stop", 120) },
  boundaries = { x_min = free, x_max = { type = "outflow" }, y_min = free, y_max = free },
  bodies = { { name = "cylinder", sphere = { center = { 0, 0 }, radius = 0.5 } } },
  -- A gust behind the cylinder starts the shedding.
  initial = function(x, y) return { u = 1, v = 0.5 * exp(-(x - 1.5) ^ 2 - y ^ 2) } end,
  output = {
    diagnostics_every = 0.1,
    pictures = { { field = "vorticity", range = { -2, 2 }, window = { from = { -2, -3.5 }, to = { 16, 3.5 } }, every = 5 } },
  },
}
