-- Creeping flow through a square array of cylinders. The mesh's file states its periods.
return {
  velocity_set = "D2Q9",
  grid = { mesh = param("mesh"), order = 3 },
  fluid = { sound_speed = param("sound_speed", 2000), kinematic_viscosity = 1 },
  time = { stop = 0.03, cfl = param("cfl") },
  boundaries = { cylinder = { type = "wall" } },
  acceleration = { 1, 0 },
  output = { diagnostics_every = 0.005 },
}
