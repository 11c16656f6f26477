-- A cylinder of radius 1 spins within one of radius 2.
local side = { from = -2.5, to = 2.5, cells = param("cells", 16) }
return {
  velocity_set = "D2Q9",
  grid = { order = 4, x = side, y = side },
  fluid = { sound_speed = 10, kinematic_viscosity = 0.05 },
  time = { stop = 20 },
  bodies = {
    { name = "inner", sphere = { center = { 0, 0 }, radius = 1 }, spin = 1 },
    { name = "outer", distance = function(x, y) return 2 - sqrt(x * x + y * y) end },
  },
  output = { probes = { { name = "gap", from = { 0.78, 1.04 }, to = { 1.02, 1.36 }, points = 21 } } },
}
