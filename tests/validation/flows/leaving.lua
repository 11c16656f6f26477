-- A pulse of sound or a vortex leaves a box whose nodes are 1 apart. The speed of sound is 1.
local Ma, angle, half = param("Ma", 0), rad(param("angle", 0)), param("half", 25)
local set, vortex = param("set", "D2Q19"), param("vortex", false)
local solid, gas = set:sub(2, 2) == "3", set == "D2Q19" or set == "D3M45"
local free = { rho = 1, u = Ma * cos(angle), v = Ma * sin(angle), T = gas and 1 / 1.4 or nil }
local axis = { from = -half, to = half, cells = 2 * half // 5 }
local far = { type = "far_field", state = free, layer = param("layer") }
local exit = param("outflow", false) and { type = "outflow", layer = param("layer") } or far
local seen = param("seen", 25)
local function line(name, from, to)
  from[3], to[3] = solid and from[3] or nil, solid and to[3] or nil
  for a = 1, #from do
    from[a], to[a] = 0.999 * seen * from[a], 0.999 * seen * to[a]
  end
  return { name = name, from = from, to = to, points = 2 * seen + 1, every = 1 }
end
return {
  velocity_set = set,
  grid = { order = 4, x = axis, y = axis, z = solid and axis or nil },
  fluid = gas and { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = 1e-4 } or { sound_speed = 1, kinematic_viscosity = 1e-4 },
  scheme = { collision = param("central", false) and "central" or "bgk" },
  time = { stop = param("stop", 110), cfl = 0.7 },
  boundaries = { x_min = far, x_max = exit, y_min = far, y_max = exit, z_min = solid and far or nil, z_max = solid and exit or nil },
  initial = function(x, y, z)
    local r2 = x * x + y * y + (solid and z * z or 0)
    local s = { u = free.u, v = free.v }
    if vortex then
      local spin = 0.05 * exp((1 - r2 / 25) / 2)
      s.u, s.v, s.rho = s.u - spin * y / 5, s.v + spin * x / 5, 1 - spin * spin / 2
    else
      s.rho = 1 + 0.01 * exp(-log(2) * r2 / 9)
    end
    s.T = gas and s.rho ^ 0.4 / 1.4 or nil
    return s
  end,
  output = {
    probes = {
      line("axis", { -1, 0, 0 }, { 1, 0, 0 }),
      line("diagonal", { -1, -1, -1 }, { 1, 1, 1 }),
      line("exit", { 1, -1, 0 }, { 1, 1, 0 }),
      line("side", { -1, 1, 0 }, { 1, 1, 0 }),
    },
  },
}
