-- A channel with a steady parabolic inflow. The pressure drops by 0.6 along it.
local wall = { type = "wall" }
local function profile(_, y) return { u = 6 * y * (1 - y) } end
return {
  velocity_set = "D2Q9",
  grid = { order = 4, x = { from = 0, to = 5, cells = 10 }, y = { from = 0, to = 1, cells = 4 } },
  fluid = { sound_speed = 10, kinematic_viscosity = 0.01 },
  time = { steps = param("steps", 40000) },
  boundaries = { x_min = { type = "inflow", state = profile }, x_max = { type = "outflow" }, y_min = wall, y_max = wall },
  initial = profile,
  output = { probes = { { name = "exit", from = { 4, 0.5 }, to = { 5, 0.5 }, points = 2, every = 1 } } },
}
