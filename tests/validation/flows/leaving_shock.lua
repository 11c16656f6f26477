-- A shock leaves the box at t = 0.33.
local Ms = param("Ms", 1.3)
local exit = param("exit", "extrapolate")
local rho, p = 6 * Ms ^ 2 / (Ms ^ 2 + 5), (7 * Ms ^ 2 - 1) / 6
local behind = { rho = rho, u = Ms * sqrt(1.4) * (1 - 1 / rho), p = p }
return {
  velocity_set = "D2Q19",
  grid = { order = 3, x = { from = 0, to = 1, cells = 40 }, y = { from = 0, to = 0.1, cells = 1 } },
  fluid = { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = 1e-4 },
  time = { stop = 4 },
  boundaries = { x_min = { type = "inflow", state = behind }, x_max = { type = exit, state = exit == "far_field" and { rho = 1, p = 1 } or nil, layer = param("layer") } },
  initial = function(x) return x < 0.5 and behind or { rho = 1, p = 1 } end,
  output = { probes = { { name = "point", at = { 0.8, 0 }, every = 0.05 } } },
}
