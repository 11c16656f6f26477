-- Woodward and Colella's double Mach reflection: a Mach 10 shock meets a wedge of 30 degrees.
-- The wedge lies along y = 0 from x = 1/6.
local nodes = param("nodes", 4 * param("cells", 30)) -- over the height
local ahead = { rho = 1.4, p = 1 }
local behind = { rho = 8, u = 8.25 * cos(pi / 6), v = -8.25 * sin(pi / 6), p = 116.5 }

local function plane_shock(x, y, _, t)
  return x < 1 / 6 + (y + 20 * t) / sqrt(3) and behind or ahead
end

return {
  velocity_set = param("set"),
  grid = { x = { from = 0, to = 3.2, nodes = 3.2 * nodes }, y = { from = 0, to = 1, nodes = nodes } },
  fluid = { gamma = 1.4, prandtl = 0.75, dynamic_viscosity = 0 },
  time = { stop = 0.2 },
  boundaries = {
    x_min = { type = "inflow", state = behind },
    x_max = { type = "extrapolate" },
    y_min = { { type = "far_field", state = behind, where = function(x) return x < 1 / 6 end }, { type = "symmetry" } },
    y_max = { type = "far_field", state = plane_shock },
  },
  initial = plane_shock,
  output = {
    diagnostics_every = 0.01,
    extra_fields = { "added_viscosity" },
    pictures = { { field = "density", range = { 1.4, 21 }, pixels = 1200 } },
  },
}
