-- Poiseuille flow in a pipe of radius 1: a mesh of its section, extruded along a periodic z.
-- The steady flow is w = 1 - r^2, so momentum_z ends at 1/2.
local nu, Ma = param("nu", 0.1), param("Ma", 0.1)

return {
  velocity_set = "D3Q27",
  grid = { mesh = "meshes/pipe.msh", order = 3, z = { from = 0, to = 2, cells = 2 } },
  fluid = { sound_speed = 1 / Ma, kinematic_viscosity = nu },
  time = { stop = 2 / nu, cfl = param("cfl") },
  boundaries = { wall = { type = "wall" } },
  acceleration = { 0, 0, 4 * nu },
  output = { pictures = { { field = "velocity_z" } } },
}
