-- Schäfer and Turek's cylinder in a channel, case 2D-1: Re 20.
local n, wall = param("nodes", 32) / 5, { type = "wall" } -- cells a diameter
local function profile(_, y) return { u = 1.2 * y * (0.41 - y) / 0.41 ^ 2 } end
local fine = { from = 0.125, to = 0.275, cells = ceil(1.5 * n) }
return {
  velocity_set = "D2Q9",
  grid = { order = 4, x = { from = 0, to = 2.2, fine = fine, growth = 1.25 }, y = { from = 0, to = 0.41, fine = fine, growth = 1.25 } },
  fluid = { sound_speed = 4, kinematic_viscosity = 1e-3 },
  time = { stop = param("stop", 16) },
  boundaries = { x_min = { type = "inflow", state = profile }, x_max = { type = "outflow" }, y_min = wall, y_max = wall },
  bodies = { { name = "cylinder", sphere = { center = { 0.2, 0.2 }, radius = 0.05 } } },
  initial = profile,
  output = { diagnostics_every = 0.5 },
}
