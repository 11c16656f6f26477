-- An aerofoil in a stream of gas, on a mesh that icosa fits to it. Its chord and the stream's speed are 1.
local Re, Ma = param("Re", 1000), param("Ma", 0.2)
local stream = { rho = 1, u = 1, T = 1 / (1.4 * Ma ^ 2) }
local far = { type = "far_field", state = stream }

return {
  fluid = { gamma = 1.4, prandtl = 0.72, dynamic_viscosity = 1 / Re },
  grid = { fitted = true, size = param("size"), x = { from = -20, to = 30 }, y = { from = -20, to = 20 } },
  bodies = { { name = "wing", outline = param("outline", "naca0012.dat"), rotate = -param("incidence", 5) } },
  boundaries = { x_min = far, x_max = far, y_min = far, y_max = far },
  initial = stream,
  reference = { density = 1, speed = 1, length = 1, center = { 0.25, 0 } },
  time = { steady = 1e-3, stop = param("stop", 200) },
  output = {
    pictures = { { field = "mach", window = { from = { -0.4, -0.5 }, to = { 1.8, 0.5 } }, streamlines = true } },
  },
}
