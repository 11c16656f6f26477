-- An inflow that swings to and fro, so that for half of the time the fluid enters by the outflow.
local wall = { type = "wall" }
local function profile(x, y, t) return { u = 6 * y * (1 - y) * sin(t / 2) } end
return {
  velocity_set = "D2Q9",
  grid = { order = 4, x = { from = 0, to = 4, cells = 6 }, y = { from = 0, to = 1, cells = 4 } },
  fluid = { sound_speed = 30, kinematic_viscosity = 0.02 },
  time = { stop = 26 },
  boundaries = { x_min = { type = "inflow", state = profile }, x_max = { type = "outflow" }, y_min = wall, y_max = wall },
  output = { diagnostics_every = 0.25 },
}
