-- A tiny case that uses what format 3 of the checkpoint added. checkpoint_v3.h5 is its state after
-- 12 steps, so its defaults must not change.
local side = { type = param("side", "wall") }
return {
  velocity_set = "D2Q19",
  grid = { order = 2, x = { from = 0, to = 2, cells = 4 }, y = { from = 0, to = 1, cells = 3 } },
  fluid = { gamma = 1.4, prandtl = param("Pr", 0.7), dynamic_viscosity = param("mu", 0.01), reference_temperature = 1 },
  scheme = { streaming = param("streaming", "projection"), collision = "central", shock_capturing = false, frame = { 0, 0 } },
  time = { step = 0.01, steps = param("steps", 12) },
  boundaries = {
    x_min = { type = "inflow", state = function(_, _, _, t) return { u = 0.2 + param("gust", 0.05) * sin(9 * t) } end },
    x_max = { type = "pressure", pressure = param("p", 1) },
    y_min = { { type = "symmetry", where = function(x) return x < param("start", 0.5) end }, { type = "wall" } },
    y_max = side,
  },
  bodies = {
    { name = "disc", sphere = { center = { param("x", 0.7), 0.5 }, radius = 0.3 }, spin = param("spin", 0.1) },
    param("plate", true) and { name = "plate", box = { from = { 1.2, 0.2 }, to = { 1.8, 0.5 } }, temperature = 1.05 } or nil,
  },
  acceleration = { 0, param("g", -0.01) },
  initial = { u = 0.2 },
  output = {
    diagnostics_every = 0.02,
    probes = { { name = "line", from = { 0, 0.1 }, to = { 2, 0.9 }, points = 3 } },
    statistics = { every = 0.02 },
  },
}
