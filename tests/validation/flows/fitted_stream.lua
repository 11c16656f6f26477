-- A cylinder or an aerofoil in an isothermal stream, on the mesh that icosa fits to it.
local outline, steps = param("outline"), param("steps")
local far = { type = "far_field", state = { u = 1 } }

return {
  grid = {
    fitted = true, size = param("size"), refine = param("refine"), order = param("order"),
    x = { from = -20, to = 30 }, y = { from = -20, to = 20 },
  },
  fluid = { sound_speed = 1 / param("Ma", 0.2), kinematic_viscosity = 1 / param("Re", 1000) },
  bodies = {
    {
      name = "body", rotate = -param("incidence", 0),
      outline = outline, sphere = not outline and { center = { 0, 0 }, radius = 0.5 } or nil,
    },
  },
  boundaries = { x_min = far, x_max = far, y_min = far, y_max = far },
  initial = { u = 1 },
  reference = { density = 1, speed = 1, length = 1 },
  time = { steps = steps, stop = not steps and param("stop", 20) or nil, cfl = param("cfl") },
}
