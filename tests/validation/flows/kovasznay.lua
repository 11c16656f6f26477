-- Kovasznay's flow behind a grid, at Re 40, with nodes in proportion to the speed of sound.
local Re, cells = 40, param("cells", 8)
local c, l = 2.5 * cells, Re / 2 - sqrt(Re ^ 2 / 4 + 4 * pi ^ 2)
local function exact(x, y)
  return {
    u = 1 - exp(l * x) * cos(2 * pi * y),
    v = l / (2 * pi) * exp(l * x) * sin(2 * pi * y),
    p = c ^ 2 + (exp(-l) - exp(2 * l * x)) / 2,
  }
end
return {
  velocity_set = "D2Q9",
  grid = { order = 3, x = { from = -0.5, to = 1, cells = cells * 3 // 2 }, y = { from = -0.5, to = 0.5, cells = cells } },
  fluid = { sound_speed = c, kinematic_viscosity = 1 / Re },
  time = { stop = param("stop", 4) },
  boundaries = { x_min = { type = "inflow", state = exact }, x_max = { type = param("exit", "outflow"), pressure = exact(1, 0).p } },
  initial = exact,
}
