-- An isentropic vortex, carried round a periodic box or out of an open one.
local U, beta = param("Ma", 0.5) * sqrt(1.4), param("beta", 5)
local side, exit = { from = -5, to = 5, cells = param("cells", 26) }, param("exit", "none")
local free = { rho = 1, u = U, T = 1 }
local far = { type = "far_field", state = free }
return {
  velocity_set = "D2Q19",
  grid = { order = 4, x = side, y = side },
  fluid = { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = param("mu", 0) },
  time = { stop = param("periods", 1) * 10 / U },
  boundaries = exit ~= "none" and { x_min = { type = "inflow", state = free }, x_max = exit == "far_field" and far or { type = exit } } or nil,
  initial = function(x, y)
    local spin = beta / (2 * pi) * exp((1 - x * x - y * y) / 2)
    local T = 1 - spin ^ 2 / 7
    return { rho = T ^ 2.5, u = U - spin * y, v = spin * x, T = T }
  end,
  output = { fields_every = param("every", 1) * 10 / U },
}
