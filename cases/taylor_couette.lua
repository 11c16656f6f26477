-- Taylor-Couette flow on a mesh: the inner circle, of radius 1, turns within one of radius 2.
-- The steady speed is (4 / r - r) / 3, and the torque on the inner wall is -16 pi nu / 3.
local nu, Ma = param("nu", 0.1), param("Ma", 0.02)

return {
  grid = { mesh = param("mesh", "meshes/annulus.msh"), order = param("order") },
  fluid = { sound_speed = 1 / Ma, kinematic_viscosity = nu },
  time = { stop = param("stop", 10), step = param("step") },
  boundaries = {
    inner = { type = "wall", velocity = function(x, y) return { -y, x } end },
    outer = { type = "wall" },
  },
  output = {
    probes = { { name = "gap", from = { 0.6, 0.8 }, to = { 1.2, 1.6 }, points = 41 } },
    pictures = { { field = "mach" } },
  },
}
