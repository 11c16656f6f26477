-- Sod's shock tube, nearly inviscid, with shock capturing.
local streaming = param("streaming")
local nodes = param("nodes", 400)

return {
  velocity_set = param("set", "D2Q19"),
  grid = {
    order = streaming == "interpolation" and 4 or 3, -- four nodes a cell either way
    x = { from = 0, to = 1, cells = nodes // 4 },
    y = { from = 0, to = 0.1, cells = 1 },
  },
  fluid = { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = 1e-6, reference_temperature = param("T_ref") },
  scheme = { streaming = streaming },
  time = { step = param("dt"), stop = 0.2 },
  boundaries = { x_min = { type = "outflow" }, x_max = { type = "outflow" } },
  initial = function(x)
    local left = x < 0.5 and 1 or x > 0.5 and 0 or 0.5
    local rho, p = 0.125 + 0.875 * left, 0.1 + 0.9 * left
    return { rho = rho, T = p / rho }
  end,
  output = {
    diagnostics_every = 0.01,
    closing_plane = true,
    extra_fields = { "shock_sensor" },
    probes = { { name = "tube", from = { 0, 0 }, to = { 1, 0 }, points = 2001, every = 0.2 } },
  },
}
