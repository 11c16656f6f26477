-- A tiny case that uses what format 4 of the checkpoint added for a box. checkpoint_v4_box.h5 is its
-- state after 12 steps, so its defaults must not change.
return {
  velocity_set = "D2Q9",
  grid = { order = 2, x = { from = 0, to = 2, cells = 5 }, y = { from = 0, to = 1, cells = 3 } },
  fluid = { sound_speed = 1, kinematic_viscosity = 0.01 },
  scheme = { auto = false, streaming = "projection" },
  time = { step = 0.01, steps = param("steps", 12) },
  boundaries = { x_min = { type = "inflow", state = { u = 0.2 } }, x_max = { type = "outflow", layer = 2 } },
  bodies = {
    { name = "disc", sphere = { center = { 1.4, 0.5 }, radius = 0.3 }, motion = function(t) return { translate = { 0, 0.1 * t } } end },
  },
  initial = { u = 0.2 },
  output = {
    diagnostics_every = 0.02,
    probes = { { name = "line", from = { 0, 0.1 }, to = { 2, 0.9 }, points = 3 } },
    statistics = { every = 0.02 },
  },
}
