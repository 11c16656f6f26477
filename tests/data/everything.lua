-- A tiny case that uses all that a checkpoint holds. checkpoint_v1.h5 is its state after 12 steps,
-- so its defaults must not change.
local n = param("cells", 2)
return {
  velocity_set = param("set", "D2Q19"),
  grid = {
    order = 2,
    x = { from = 0, to = 2, cells = n, map = function(X) return X + 0.1 * sin(pi * X) end },
    y = { from = 0, to = 1, cells = n },
  },
  fluid = { gamma = 1.4, prandtl = 0.7, dynamic_viscosity = 0.01, reference_temperature = 1 },
  scheme = { auto = false, streaming = param("streaming", "interpolation"), shock_capturing = true },
  time = { step = param("dt", 0.01), steps = param("steps", 12) },
  boundaries = {
    x_min = { type = "inflow", state = function(x, y, z, t) return { u = 0.2 + 0.05 * sin(9 * t) } end },
    x_max = { type = "outflow" },
  },
  mass_flux = { y = 0.05 },
  initial = function(x, y) return { rho = 1 + 0.05 * cos(2 * pi * y), u = 0.2, v = 0.03 * x } end,
  output = {
    diagnostics_every = 0.02,
    fields_every = param("every", 0.06),
    checkpoint_every = param("every", 0.06),
    extra_fields = { "vorticity", "shock_sensor" },
    probes = { { name = "line", from = { 0, 0.1 }, to = { 2, 0.9 }, points = 3 } },
    pictures = { { field = "density", pixels = 32 } },
    statistics = { every = 0.02, average = { "y" }, favre = false },
  },
}
