-- NACA 0012 at Re 1000. The stream is turned by 7 degrees.
local free = { u = cos(7 * pi / 180), v = sin(7 * pi / 180) }

return {
  velocity_set = "D2Q9",
  grid = { mesh = param("mesh"), order = param("order", 3) },
  fluid = { sound_speed = 1 / 0.15, kinematic_viscosity = 1e-3 },
  time = { stop = param("stop", 16), cfl = param("cfl") },
  boundaries = { aerofoil = { type = "wall" }, far = { type = "far_field", state = free } },
  initial = free,
  output = { diagnostics_every = 0.25 },
}
