-- A pipe of real air, whose viscosity damps nothing on this grid. It is open at x = 0.5.
-- Closed at the other end, it rings with 50 Pa; fed by a reservoir there, it carries a stream.
local Ma, p, T = param("Ma", 0), 1e5, 293
local heating = 1 + 0.2 * Ma ^ 2
local reservoir = { type = "total_inflow", pressure = p * heating ^ 3.5, temperature = T * heating }
local sound = Ma == 0 and 50 / p or 0

return {
  velocity_set = "D2Q19",
  grid = { order = 4, x = { from = 0, to = 0.5, cells = 6 }, y = { from = 0, to = 0.2, cells = 3 } },
  fluid = { gamma = 1.4, gas_constant = 287, prandtl = 0.71, dynamic_viscosity = 1.8e-5 },
  scheme = { collision = param("bgk", false) and "bgk" or nil },
  time = { stop = 0.12 },
  boundaries = {
    x_min = Ma > 0 and reservoir or { type = "wall", temperature = param("isothermal", false) and T or nil },
    x_max = param("extrapolate", false) and { type = "extrapolate" } or { type = "pressure", pressure = p },
  },
  initial = function(x)
    local ratio = 1 + sound * cos(pi * x)
    return { p = p * ratio, T = T * ratio ^ (1 / 3.5), u = Ma * sqrt(1.4 * 287 * T), v = 1e-5 * (random() - 0.5) }
  end,
  output = { diagnostics_every = 2e-4, probes = { { name = "end", from = { 0, 0.07 }, to = { 0.48, 0.07 }, points = 2 } } },
}
