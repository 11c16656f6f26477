-- A cylinder or a sphere leaves the speed of the fluid smoothly, in a periodic box. It is either towed
-- through fluid at rest, or comes to rest in a stream.
local Re, cells, solid = param("Re", 100), param("nodes", 20) / 5, param("sphere", false)
local stream = param("towed", true) and 0 or 1
local function way(t)
  local s, k = min(1, t / 2), 2 * pi
  return stream * t - 2 * (s * s / 2 + (cos(k * s) - 1) / k ^ 2) - max(0, t - 2)
end
local side = { from = 0, to = 1.5, cells = ceil(1.5 * cells) }
local mirror = { type = "symmetry" }
return {
  velocity_set = solid and "D3Q13" or "D2Q9",
  grid = { order = 4, x = { from = -3, to = 3, cells = ceil(6 * cells) }, y = side, z = solid and side or nil },
  fluid = { sound_speed = 10, kinematic_viscosity = 1 / Re },
  time = { stop = 5 },
  boundaries = { y_min = mirror, y_max = mirror, z_min = solid and mirror or nil, z_max = solid and mirror or nil },
  bodies = {
    {
      name = "a",
      sphere = { center = { 0, 0, 0 }, radius = 0.5 },
      motion = function(t) return { translate = { way(t), 0, 0 } } end,
    },
  },
  initial = { u = stream },
  output = { diagnostics_every = 0.013 },
}
