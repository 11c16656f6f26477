-- An aerofoil in a stream of gas, on a mesh that icosa fits to it. Its chord and the stream's speed are 1.
-- With gas=false the fluid is isothermal, which is several times cheaper and suits a low Mach number.
local Re, Ma, gas = param("Re", 1000), param("Ma", 0.2), param("gas", true)
local stream = { rho = 1, u = 1, T = gas and 1 / (1.4 * Ma ^ 2) or nil }
local far = { type = "far_field", state = stream }

return {
  fluid = gas and { gamma = 1.4, prandtl = 0.72, dynamic_viscosity = 1 / Re }
    or { sound_speed = 1 / Ma, kinematic_viscosity = 1 / Re },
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
