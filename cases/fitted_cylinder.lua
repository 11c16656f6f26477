-- A cylinder in a stream sheds vortices, on a body-fitted mesh. Its diameter and the stream's speed are 1.
-- With span=4 the mesh is extruded, and at Re=300 the wake then turns three-dimensional.
local Re, Ma, span = param("Re", 100), param("Ma", 0.1), param("span", 0)
local z = span > 0 and { from = 0, to = span, nodes = 4 * param("span_cells", 8) } or nil

return {
  grid = { mesh = "meshes/cylinder.msh", order = param("order"), refine = param("refine", 1), z = z },
  fluid = { sound_speed = 1 / Ma, kinematic_viscosity = 1 / Re },
  time = { stop = param("stop", 100), cfl = param("cfl") },
  boundaries = {
    cylinder = { type = "wall" },
    far = { type = "far_field", state = { u = 1 } },
  },
  -- Potential flow sends out no pulse of sound. A push across the wake starts the shedding early.
  initial = function(x, y, z)
    local r4 = 4 * (x ^ 2 + y ^ 2) ^ 2
    local u, v = 1 - (x ^ 2 - y ^ 2) / r4, -2 * x * y / r4
    local push = 0.5 * exp(-(x - 1.5) ^ 2 - y ^ 2) * (1 + 0.1 * sin(z + 2 * sin(5 * z)))
    return { rho = 1 + Ma ^ 2 * (1 - u ^ 2 - v ^ 2) / 2, u = u, v = v + push }
  end,
  output = {
    diagnostics_every = 0.1,
    probes = { z and { name = "span", from = { 3, 0, 0 }, to = { 3, 0, span }, points = 25, every = 1 } },
    pictures = {
      { field = "vorticity_z", window = { from = { -2, -3 }, to = { 12, 3 } }, range = { -3, 3 } },
      z and { field = "vorticity_x", normal = "y", at = 0, window = { from = { -1, 0 }, to = { 9, span } } },
    },
  },
}
