-- The 2-D Taylor-Green vortex, an exact solution of the incompressible equations, in a moving frame.
local side = { from = 0, to = 2 * pi, cells = param("cells", 8) }
return {
  velocity_set = "D2V17",
  grid = { order = param("order", 4), x = side, y = side },
  fluid = { sound_speed = 1, kinematic_viscosity = 0.01 },
  scheme = { auto = false },
  time = { step = param("dt", 0.02), stop = 8 },
  initial = function(x, y) return { u = 0.1 + 1e-5 * sin(x) * cos(y), v = -1e-5 * cos(x) * sin(y) } end,
  output = { probes = { { name = "line", from = { 0, 0.1 }, to = { 2 * pi, 5 }, points = 200 } } },
}
