-- A diamond in inviscid gas at Mach 2.
local free = { rho = 1.4, u = 2, p = 1 }

return {
  velocity_set = "D2Q19",
  grid = { mesh = param("mesh"), order = 3 },
  fluid = { gamma = 1.4, prandtl = 0.72, dynamic_viscosity = 0 },
  time = { stop = 2, cfl = param("cfl") },
  boundaries = {
    diamond = { type = "wall", slip = true },
    axis = { type = "symmetry" },
    inlet = { type = "inflow", state = free },
    outlet = { type = "extrapolate" },
    top = { type = "far_field", state = free },
  },
  initial = free,
  output = { diagnostics_every = 0.1 },
}
