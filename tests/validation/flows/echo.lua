-- A cylinder scatters a pulse of sound: problem 2 of category 1 in NASA CP-3352 (1997).
local far = { type = "far_field", state = { rho = 1 } }

return {
  velocity_set = "D2Q9",
  grid = { mesh = param("mesh"), order = param("order", 5) },
  fluid = { sound_speed = 1, kinematic_viscosity = 1e-6 },
  time = { stop = 9, cfl = param("cfl") },
  boundaries = { cylinder = { type = "wall", slip = true }, axis = { type = "symmetry" }, front = far, rear = far },
  initial = function(x, y) return { rho = 1 + 1e-3 * exp(-log(2) * ((x - 4) ^ 2 + y ^ 2) / 0.04) } end,
  output = { probes = { { name = "A", at = { 0, 5 }, every = 0.02 } } },
}
