-- Shock tubes of inviscid gas. Each gives density, velocity and pressure on either side, the place
-- of the jump and the last time.
local tubes = {
  sod = { { 1, 0, 1 }, { 0.125, 0, 0.1 }, 0.5, 0.2 },
  lax = { { 0.445, 0.698, 3.528 }, { 0.5, 0, 0.571 }, 0.5, 0.14 },
  mach10 = { { 8, 8.25, 116.5 }, { 1.4, 0, 1 }, 0.2, 0.06 },
  ratio1e5 = { { 1, 0, 1000 }, { 1, 0, 0.01 }, 0.5, 0.012 },
  toro123 = { { 1, -2, 0.4 }, { 1, 2, 0.4 }, 0.5, 0.15 },
  shu_osher = { { 3.857143, 2.629369, 10.33333 }, { 1, 0, 1 }, 0.1, 0.18, ripple = 0.2 },
}
local tube = tubes[param("tube", "lax")] or error("choose sod, lax, mach10, ratio1e5, toro123 or shu_osher")
local open = { type = "extrapolate" }

return {
  velocity_set = param("set", "D2Q19"),
  grid = { order = 3, x = { from = 0, to = 1, cells = param("nodes", 400) // 4 }, y = { from = 0, to = 0.1, cells = 1 } },
  fluid = { gamma = param("gamma", 1.4), prandtl = 0.75, dynamic_viscosity = 0 },
  time = { stop = tube[4] },
  boundaries = { x_min = open, x_max = open },
  initial = function(x)
    local side = x < tube[3] and tube[1] or tube[2]
    local ripple = x < tube[3] and 0 or (tube.ripple or 0) * sin(50 * x - 25)
    return { rho = side[1] + ripple, u = side[2], p = side[3] }
  end,
  output = {
    diagnostics_every = tube[4] / param("rows", 20),
    closing_plane = true,
    extra_fields = { "added_viscosity" },
    probes = { { name = "tube", from = { 0, 0 }, to = { 1, 0 }, points = 2001, every = tube[4] } },
  },
}
