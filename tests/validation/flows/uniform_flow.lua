-- A uniform flow with a little noise, to see whether that grows.
local set, theta = param("set", "D2Q19"), param("theta", 1.0)
local gas, spatial = param("gas", true), set:sub(2, 2) == "3"
local speed, turn, tilt = param("Ma", 0.5) * sqrt(gas and 1.4 * theta or 1), param("turn", 0), param("tilt", 0) * (spatial and 1 or 0)
local stretch = param("stretch", 0)
local side = { from = 0, to = 1, cells = param("cells", 4), map = stretch > 0 and function(X) return X + stretch * sin(2 * pi * X) / (2 * pi) end or nil }
local nu, steps = param("nu", 1e-4), param("steps", 1000)
local function noise() return 1e-7 * (random() - 0.5) end

return {
  velocity_set = set,
  grid = { order = param("order", 4), x = side, y = side, z = spatial and side or nil },
  fluid = gas and { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = nu, reference_temperature = 1 } or { sound_speed = 1, kinematic_viscosity = nu },
  scheme = { auto = false, streaming = param("streaming", "interpolation"), collision = param("collision", "bgk"), shock_capturing = param("floor", false) },
  time = { cfl = param("cfl", 1), steps = steps },
  initial = function()
    local u, v, w = speed * cos(turn) * cos(tilt), speed * sin(turn) * cos(tilt), speed * sin(tilt)
    return { rho = 1 + noise(), u = u + noise(), v = v + noise(), w = spatial and w + noise() or nil, T = gas and theta + noise() or nil }
  end,
  output = { diagnostics_every = 0.25, final_checkpoint = false },
}
