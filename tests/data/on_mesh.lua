-- A tiny case with all that a checkpoint of a mesh holds. checkpoint_v4.h5 is its state after 12
-- steps, so its defaults must not change.
local deep = param("z_cells", 0) > 0

return {
  velocity_set = deep and "D3M45" or "D2Q19",
  grid = {
    mesh = param("mesh", "duct.msh"),
    order = param("order", 2),
    z = deep and { from = 0, to = 1, cells = param("z_cells", 0) } or nil,
  },
  fluid = { gamma = 1.4, prandtl = 0.7, dynamic_viscosity = 0.01, reference_temperature = 1 },
  scheme = { auto = false, shock_capturing = true },
  time = { step = 0.01, steps = param("steps", 12) },
  boundaries = {
    left = { type = "inflow", state = function(x, y, z, t) return { u = 0.2 + 0.05 * sin(9 * t) } end },
    right = { type = "outflow" },
    bottom = { type = "wall", temperature = 1.1 },
    top = { type = "wall", slip = true },
    z_min = param("closed", false) and { type = "wall" } or nil,
    z_max = param("closed", false) and { type = "symmetry" } or nil,
  },
  initial = function(x, y, z) return { rho = 1 + 0.05 * cos(2 * pi * (y + z)), u = 0.2, v = 0.03 * x } end,
  output = {
    diagnostics_every = 0.02,
    fields_every = 0.06,
    checkpoint_every = 0.06,
    extra_fields = { "vorticity", "shock_sensor" },
    probes = { { name = "line", from = { 0, 0.1, deep and 0 or nil }, to = { 2, 0.9, deep and 0.8 or nil }, points = 3 } },
    pictures = { { field = "density", pixels = 32 } },
    statistics = { every = 0.02, average = { deep and not param("closed", false) and "z" or nil } },
  },
}
