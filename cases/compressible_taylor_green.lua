-- The compressible Taylor-Green vortex (Wilde et al. 2021, section 4.3).
-- The paper has cells=64. With set=D3Q103 or D3V107, lattice=true streams on the lattice.
local Ma, Re = param("Ma", 1.0), param("Re", 400)
local cells, order = param("cells", 16), param("order", 4)
local on_lattice = param("lattice", false)
local auto = param("auto", false) -- icosa's default scheme and step, in place of the paper's
local T0 = 1 / (1.4 * Ma ^ 2)

-- The paper's time steps at 64 cells; at other Mach numbers, that of the next higher one.
local paper_step = Ma <= 0.5 and 0.033 * Ma or Ma <= 1 and 0.0329 * Ma or Ma <= 1.5 and 0.0178 or 0.0119
local step = param("dt", not auto and paper_step * min(1, 64 / cells) or nil)

-- The paper's density varies by B; that of Chapelier et al. 2024 by gamma Ma^2 B.
local chapelier = param("chapelier", false)
local contrast = chapelier and 1.4 * Ma ^ 2 or 1

-- The flow is its own mirror image, so a set that is too (D3Q45 is not) needs an eighth of the box.
local octant = param("octant", false)
local part, mirror = octant and 0.5 or 1, octant and { type = "symmetry" } or nil
local side = { from = 0, to = 2 * pi * part, cells = (on_lattice and cells * order or cells) * part }

return {
  velocity_set = param("set", "D3Q45"),
  grid = { order = on_lattice and 1 or order, x = side, y = side, z = side },
  fluid = {
    gamma = 1.4,
    prandtl = chapelier and 0.71 or 0.75,
    dynamic_viscosity = 1 / Re,
    reference_temperature = not auto and T0 or nil,
    viscosity_law = { sutherland = 0.40417, at_temperature = T0 },
  },
  scheme = {
    auto = auto,
    streaming = param("streaming"),
    collision = param("collision"),
    shock_capturing = param("shock_capturing"),
  },
  time = { step = on_lattice and "lattice" or step, stop = param("stop", 10) },
  boundaries = { x_min = mirror, x_max = mirror, y_min = mirror, y_max = mirror, z_min = mirror, z_max = mirror },
  initial = function(x, y, z)
    local B = (cos(2 * x) + cos(2 * y)) * (cos(2 * z) + 2) / 16
    return { rho = 1 + contrast * B, u = sin(x) * cos(y) * cos(z), v = -cos(x) * sin(y) * cos(z), T = T0 }
  end,
  output = {
    diagnostics_every = param("diagnostics_every", 0.1),
    fields_every = param("fields_every", 5),
    closing_plane = true,
    pictures = { { field = "density", at = 0, pixels = 520 } },
  },
}
