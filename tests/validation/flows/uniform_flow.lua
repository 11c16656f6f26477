-- A uniform flow with a little noise, to see whether that grows.
local set, theta = param("set", "D2Q19"), param("theta", 1.0)
local speed = param("Ma", 0.5) * sqrt(1.4 * theta)
local spatial = set:sub(2, 2) == "3"
local n = ({ { 1, 0, 0 }, { 0, 1, 0 }, { 1, 1, spatial and 1 or 0 }, { 2, -1, spatial and 0.5 or 0 } })[param("direction", 1)]
local scale = speed / sqrt(n[1] ^ 2 + n[2] ^ 2 + n[3] ^ 2)
local side = { from = 0, to = 1, cells = spatial and 2 or 4 }
local dt = param("cfl", 2) / 4 / side.cells / ({ D2Q19 = 3.8358, D2Q25 = 2.857, D3Q45 = 3.5256, D3Q77 = 2.857 })[set]
return {
  velocity_set = set,
  grid = { order = 4, x = side, y = side, z = spatial and side or nil },
  fluid = { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = (param("tau", 0.55) - 0.5) * theta * dt, reference_temperature = 1 },
  time = { step = dt, steps = 600 },
  initial = function()
    return { u = scale * n[1] + 1e-4 * (random() - 0.5), v = scale * n[2] + 1e-4 * (random() - 0.5), w = scale * n[3], T = theta }
  end,
}
