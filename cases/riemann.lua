-- A 2-D Riemann problem: four shocks of Mach number Ms meet in a corner.
-- Quadrant 1 (top right) and quadrant 3 hold the shocked gas, and 2 and 4 the gas ahead.
local Ms, gamma = param("Ms", 2.5), 1.4
local cells = param("cells", 100)
local rho = (gamma + 1) * Ms ^ 2 / ((gamma - 1) * Ms ^ 2 + 2)
local p = (2 * gamma * Ms ^ 2 - (gamma - 1)) / (gamma + 1)
local jump = sqrt((p - 1) * (1 - 1 / rho)) -- in velocity, across each shock
local side, open = { from = 0, to = 1, cells = cells }, { type = "outflow" }

return {
  velocity_set = param("set", "D2Q25"),
  grid = { order = 3, x = side, y = side },
  fluid = { gamma = gamma, prandtl = 0.75, dynamic_viscosity = 1e-6, reference_temperature = param("T_ref", p / rho) },
  scheme = { streaming = "projection", shock_capturing = true },
  time = { cfl = param("cfl", 3), stop = param("stop", 0.2) },
  boundaries = { x_min = open, x_max = open, y_min = open, y_max = open },
  -- In the frame that moves with the mean of the four velocities.
  initial = function(x, y)
    local shocked = (x > 0.5) == (y > 0.5)
    return {
      rho = shocked and rho or 1,
      u = x > 0.5 and -jump / 2 or jump / 2,
      v = y > 0.5 and -jump / 2 or jump / 2,
      T = shocked and p / rho or 1,
    }
  end,
  output = { diagnostics_every = 0.01, pictures = { { field = "density" }, { field = "schlieren", range = { 0, 30 } } } },
}
