-- Noise in a uniform stream at tau 0.5005. `sides` has a letter for each of x_min, x_max, y_min and y_max.
local Ma, angle, gas = param("Ma", 0.3), rad(param("angle", 0)), param("gas", true)
local sound, step = gas and sqrt(1.4) or 1, param("step", 0.25)
local free = { rho = 1, u = Ma * sound * cos(angle), v = Ma * sound * sin(angle), T = gas and 1 or nil }
local types = {
  f = { type = "far_field", state = free, layer = param("layer") },
  o = { type = "outflow", pressure = param("pressure"), layer = param("layer") },
  i = { type = "inflow", state = free },
  p = { type = "pressure", pressure = 1 },
  e = { type = "extrapolate" },
  s = { type = "symmetry" },
}
local sides, nu = param("sides", "ffff"), (param("tau", 0.5005) - 0.5) * step
local function side(n) return types[sides:sub(n, n)] end
return {
  velocity_set = gas and "D2Q25" or "D2Q9",
  grid = { order = 4, x = { from = 0, to = 30, cells = 6 }, y = { from = 0, to = 20, cells = 4 } },
  fluid = gas and { gamma = 1.4, prandtl = 0.72, dynamic_viscosity = nu, reference_temperature = 1 } or { sound_speed = 1, kinematic_viscosity = nu },
  scheme = { auto = param("auto", true), collision = param("collision", "any") ~= "any" and param("collision", "any") or nil, frame = param("frame") and { param("frame"), 0 } },
  time = { steps = param("steps", 12000), step = step },
  boundaries = { x_min = side(1), x_max = side(2), y_min = side(3), y_max = side(4) },
  initial = function()
    local function noise() return 1e-6 * (math.random() - 0.5) end
    return { rho = 1 + noise(), u = free.u + noise(), v = free.v + noise(), T = free.T }
  end,
  output = { diagnostics_every = 100 * step },
}
