-- A cylinder at Mach 2 with its bow shock, on a body-fitted mesh of the upper half.
-- By Rayleigh's formula, the pressure at its nose is 5.640 times the stream's.
local Re, Ma = param("Re", 300), param("Ma", 2)
local free = { rho = 1.4, u = Ma, p = 1 }

return {
  velocity_set = "D2Q19", -- it costs less than the set that icosa picks for shocks
  grid = { mesh = "meshes/half_cylinder.msh", order = param("order") },
  fluid = { gamma = 1.4, prandtl = 0.72, dynamic_viscosity = free.rho * Ma / Re },
  time = { stop = param("stop", 10), cfl = param("cfl") },
  boundaries = {
    cylinder = { type = "wall" },
    axis = { type = "symmetry" },
    front = { type = "inflow", state = free },
    rear = { type = "far_field", state = free },
  },
  initial = free,
  output = { pictures = { { field = "mach", window = { from = { -2, 0 }, to = { 4, 3 } } } } },
}
