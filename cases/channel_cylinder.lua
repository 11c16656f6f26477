-- Schaefer and Turek's benchmark 2D-1: steady flow at Re 20 past a cylinder in a channel.
-- The drag and lift coefficients are 500 times the forces over the inlet's density.
-- They should be 5.5795 and 0.010619.
local mean, Ma = 0.2, param("Ma", 0.05)
local function profile(x, y) return { u = 6 * mean * y * (0.41 - y) / 0.41 ^ 2 } end

return {
  grid = { mesh = "meshes/channel_cylinder.msh", order = param("order", 4) },
  fluid = { sound_speed = mean / Ma, kinematic_viscosity = 1e-3 },
  time = { stop = param("stop", 12), cfl = param("cfl") },
  boundaries = {
    inlet = { type = "inflow", state = profile },
    outlet = { type = "outflow" },
    walls = { type = "wall" },
    cylinder = { type = "wall" },
  },
  initial = profile,
  output = {
    diagnostics_every = 0.02,
    probes = { { name = "inlet", at = { 0, 0.2 }, every = 0.02 } },
    pictures = { { field = "velocity_x" } },
  },
}
