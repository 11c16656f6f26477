-- Laminar flow past a NACA 0012 at no incidence, on a body-fitted mesh of its upper half.
-- The drag coefficient is 4 times force_x, and should be 0.0556 (Swanson and Langer 2016).
local Re, Ma = param("Re", 5000), param("Ma", 0.5)
local free = { rho = 1, u = 1, T = 1 / (1.4 * Ma ^ 2) }

return {
  grid = { mesh = "meshes/half_aerofoil.msh", order = param("order", 4) },
  fluid = { gamma = 1.4, prandtl = 0.72, dynamic_viscosity = 1 / Re },
  time = { stop = param("stop", 15), cfl = param("cfl") },
  boundaries = {
    aerofoil = { type = "wall" },
    axis = { type = "symmetry" },
    far = { type = "far_field", state = free },
  },
  initial = free,
  output = { pictures = { { field = "mach", window = { from = { -0.3, 0 }, to = { 1.7, 0.6 } } } } },
}
