-- A quarter of the flow past a sphere at Re 100, given by its radius or by a file.
local cells, file = param("nodes", 32) / 5, param("stl")
local far, mirror = { type = "far_field", state = { u = 1 } }, { type = "symmetry" }
local across = { from = 0, to = 8, fine = { from = 0, to = 0.625, cells = ceil(0.625 * cells) }, growth = 1.5 }
return {
  velocity_set = "D3Q13",
  grid = { order = 4, x = { from = -8, to = 12, fine = { from = -0.625, to = 0.625, cells = ceil(1.25 * cells) }, growth = 1.4 }, y = across, z = across },
  fluid = { sound_speed = 6, kinematic_viscosity = 0.01 },
  time = { stop = param("stop", 15) },
  boundaries = { x_min = far, x_max = { type = "outflow" }, y_min = mirror, y_max = far, z_min = mirror, z_max = far },
  bodies = { { name = "ball", stl = file, sphere = not file and { center = { 0, 0, 0 }, radius = 0.5 } or nil } },
  initial = { u = 1 },
  output = { diagnostics_every = 0.5, final_checkpoint = false },
}
