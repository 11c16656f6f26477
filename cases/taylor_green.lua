-- The weakly compressible Taylor-Green vortex (Wilde et al. 2021, section 4.2).
local Ma, Re = param("Ma", 0.1), param("Re", 400)
local cells = param("cells", 32)

-- The flow is its own mirror image, so a set that is too needs only an eighth of the box.
local octant = param("octant", false)
local part, mirror = octant and 0.5 or 1, octant and { type = "symmetry" } or nil
local side = { from = 0, to = 2 * pi * part, cells = cells * part }

-- The paper's time steps, scaled with the cells and the speed of sound.
local step = (Re > 400 and 0.00075 or 0.0015) * (32 / cells) * (Ma / 0.1)

return {
  velocity_set = param("set", "D3Q13"),
  grid = { order = param("order", 4), x = side, y = side, z = side },
  fluid = { sound_speed = 1 / Ma, kinematic_viscosity = 1 / Re },
  scheme = { auto = false, streaming = param("streaming"), collision = param("collision"), subgrid = param("subgrid") },
  time = { step = param("dt", step), stop = param("stop", 10) },
  boundaries = { x_min = mirror, x_max = mirror, y_min = mirror, y_max = mirror, z_min = mirror, z_max = mirror },
  initial = function(x, y, z)
    local B = (cos(2 * x) + cos(2 * y)) * (cos(2 * z) + 2) / 16
    return { rho = 1 + B * Ma ^ 2, u = sin(x) * cos(y) * cos(z), v = -cos(x) * sin(y) * cos(z) }
  end,
  output = { diagnostics_every = 0.1, closing_plane = true, pictures = { { field = "vorticity", normal = "x", at = pi } } },
}
