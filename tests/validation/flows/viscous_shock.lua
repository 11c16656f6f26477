-- A standing shock, resolved by the gas's own viscosity.
local Ma = param("Ma", 3)
local ahead, ratio = Ma * sqrt(1.4), 6 * Ma ^ 2 / (Ma ^ 2 + 5)
return {
  velocity_set = "D2Q19",
  grid = { order = 4, x = { from = -0.5, to = 0.5, cells = param("cells", 50) }, y = { from = 0, to = 0.1, cells = 1 } },
  fluid = { gamma = 1.4, prandtl = param("Pr", 0.625), dynamic_viscosity = 0.02 },
  time = { stop = 4 },
  boundaries = { x_min = { type = "inflow", state = { rho = 1, u = ahead, T = 1 } }, x_max = { type = "outflow" } },
  initial = function(x)
    local u = ahead + (ahead / ratio - ahead) * (1 + tanh(x / 0.025)) / 2
    return { rho = ahead / u, u = u, T = 1 + (ahead ^ 2 - u ^ 2) / 7 }
  end,
  output = { probes = { { name = "tube", from = { -0.5, 0 }, to = { 0.5, 0 }, points = 2001 } } },
}
