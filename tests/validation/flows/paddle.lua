-- A paddle is spun up in a round vessel. Seen from the paddle, the vessel's wall slides
-- past, and the fluid feels the forces of a turning frame. A plane incompressible flow answers the
-- Coriolis and centrifugal forces with its pressure alone, so the torque does not depend on them.
local side, turning = { from = -1.2, to = 1.2, cells = param("cells", 24) }, param("turning", true)
local function angle(t) return t < 1 and t * t / 2 or t - 0.5 end
return {
  velocity_set = "D2Q9",
  grid = { order = 4, x = side, y = side },
  fluid = { sound_speed = 10, kinematic_viscosity = 0.02 },
  time = { stop = 6 },
  acceleration = not turning and function(x, y, t) return t < 1 and { y, -x } or { 0, 0 } end or nil,
  bodies = {
    {
      name = "paddle",
      box = { from = { -0.2, -0.1 }, to = { 0.6, 0.1 } },
      pivot = { 0, 0 },
      motion = turning and function(t) return { rotate = deg(angle(t)) } end or nil,
    },
    {
      name = "vessel",
      distance = function(x, y) return 1 - sqrt(x * x + y * y) end,
      spin = not turning and function(t) return -min(t, 1) end or nil,
    },
  },
  output = { diagnostics_every = 0.05 },
}
