-- A tiny case that uses what format 2 of the checkpoint added. checkpoint_v2.h5 is its state after
-- 12 steps, so its defaults must not change.
local n = param("cells", 2)
return {
  velocity_set = "D2Q19",
  grid = { order = 2, x = { from = 0, to = 2, cells = n }, y = { from = 0, to = 1, cells = n } },
  fluid = { gamma = 1.4, prandtl = 0.7, dynamic_viscosity = 0.01 },
  scheme = { auto = true, streaming = "damped", collision = "central", shock_capturing = true, frame = { 0.1, 0 }, consistent_start = false },
  time = { step = 0.01, steps = param("steps", 12) },
  boundaries = {
    x_min = { type = "total_inflow", pressure = function(_, _, _, t) return 1.1 + 0.01 * sin(9 * t) end, temperature = 1 },
    x_max = { { type = "outflow", pressure = 1, where = function(_, y) return y < 0.5 end }, { type = "extrapolate" } },
    y_min = { type = "wall", heat_flux = 0.001 },
    y_max = { type = "wall", velocity = function(x, _, _, t) return { 0.1 * x * t, 0 } end },
  },
  acceleration = function(_, y, _, t) return { 0.1 * y * t, 0 } end,
  initial = function(x) return { p = 1.05 - 0.02 * x, T = 1, u = 0.2 } end,
  output = {
    diagnostics_every = 0.02,
    fields_every = 0.06,
    probes = { { name = "line", from = { 0, 0.1 }, to = { 2, 0.9 }, points = 3 } },
    statistics = { every = 0.02, start = param("start", 0) },
  },
}
