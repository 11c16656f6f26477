-- A 2-D Riemann problem: four shocks of Mach number Ms meet in a corner.
local Ms, gamma = param("Ms", 2.4), 1.4
local rho = (gamma + 1) * Ms ^ 2 / ((gamma - 1) * Ms ^ 2 + 2)
local p = (2 * gamma * Ms ^ 2 - (gamma - 1)) / (gamma + 1)
local speed = sqrt((p - 1) * (1 - 1 / rho)) / 2 -- of each quadrant towards the middle, along each axis

-- The four plane shocks, before they interact: shocked gas at the top right and the bottom left.
local function quadrants(x, y, _, t)
  local front = (Ms * sqrt(gamma) - speed) * t
  if -x > front and y > front then return { u = speed, v = -speed, T = 1 } end
  if x > front and -y > front then return { u = -speed, v = speed, T = 1 } end
  local inwards = x + y > 0 and -speed or speed
  return { rho = rho, u = inwards, v = inwards, T = p / rho }
end

local side = { from = -0.5, to = 0.5, nodes = param("nodes", 4 * param("cells", 100)) }
local open = { type = "far_field", state = quadrants }

return {
  velocity_set = param("set"),
  grid = { x = side, y = side },
  fluid = { gamma = gamma, prandtl = 0.75, dynamic_viscosity = 1e-6 },
  time = { cfl = param("cfl"), stop = param("stop", 0.3 / Ms) },
  boundaries = { x_min = open, x_max = open, y_min = open, y_max = open },
  initial = quadrants,
  output = { diagnostics_every = 0.01, pictures = { { field = "density" }, { field = "schlieren", range = { 0, 60 } } } },
}
