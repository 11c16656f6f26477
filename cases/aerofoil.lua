-- The laminar flow past an aerofoil of chord 1, whose outline comes from a file.
local Re, Ma = param("Re", 5000), param("Ma", 0.5)
local nodes = param("nodes", 256) -- a chord
local free = { rho = 1, u = 1, T = 1 / (1.4 * Ma ^ 2) }
local far = { type = "far_field", state = free }

-- A symmetric section at no incidence needs the upper half alone.
local incidence, half = param("incidence", 0), param("half", false)
local depth = 0.08 + abs(sin(incidence * pi / 180))
local fine = { from = half and 0 or -depth, to = depth, nodes = 5 * ceil((half and 0.3 or 0.6) * depth * nodes) }

return {
  velocity_set = param("set"),
  grid = {
    x = { from = -10, to = 12, fine = { from = -0.05, to = 1.05, nodes = 5 * ceil(0.22 * nodes) }, growth = 1.3 },
    y = { from = half and 0 or -10, to = 10, fine = fine, growth = 1.3 },
  },
  fluid = { gamma = 1.4, prandtl = 0.72, dynamic_viscosity = 1 / Re },
  time = { stop = param("stop", 10) },
  boundaries = { x_min = far, x_max = far, y_min = half and { type = "symmetry" } or far, y_max = far },
  bodies = { { name = "wing", outline = param("outline", "naca0012.dat"), rotate = -incidence } },
  initial = free,
  output = {
    diagnostics_every = 0.1,
    pictures = { { field = "mach", contours = 12, window = { from = { -0.5, half and 0 or -0.5 }, to = { 2, 0.5 } } } },
  },
}
