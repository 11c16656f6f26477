-- A few steps on grids so large that a GPU times its paths and tiles, and uses all its multiprocessors.
local flow, flat, gas = param("flow"), param("flat", false), param("gas", false)
local nodes = param("nodes", flat and 560 or 70)
local wall, far = { type = "wall" }, { type = "far_field", state = { u = 0.2, T = gas and 1 or nil } }
local function crowded(X) return X - 0.4 * sin(2 * pi * X) / (2 * pi) end
local function axis(count, map) return { from = 0, to = 1, nodes = count, map = map } end
local function all_sides(boundary, x_max)
  local across = not flat and boundary or nil
  return { x_min = boundary, x_max = x_max, y_min = boundary, y_max = boundary, z_min = across, z_max = across }
end

local flows = {
  vortex = {},
  channel = { boundaries = { y_min = wall, y_max = wall }, acceleration = { 0.1, 0, not flat and 0 or nil } },
  cavity = { boundaries = all_sides(wall, { type = "wall", velocity = { 0, 0.2, not flat and 0 or nil } }) },
  wake = {
    boundaries = all_sides(far, { type = "outflow" }),
    bodies = { { name = "ball", sphere = { center = { 0.4, 0.5, not flat and 0.5 or nil }, radius = 0.15 } } },
  },
}
local case, map = flows[flow], (flow == "channel" or flow == "cavity") and crowded or nil
case.grid = { order = param("order", 4), x = axis(nodes * 1.5, flow == "cavity" and map or nil), y = axis(nodes, map), z = not flat and axis(nodes * 0.6) or nil }
case.fluid = gas and { gamma = 1.4, prandtl = 0.7, dynamic_viscosity = 1e-3 } or { sound_speed = 1.2, kinematic_viscosity = 1e-3 }
case.scheme = { streaming = param("streaming", "projection"), collision = param("collision", "bgk"), subgrid = param("subgrid"), positivity = param("positivity") }
case.time = { cfl = 0.7, steps = param("steps", 7) }
case.initial = function(x, y, z)
  local a, b = 2 * pi * x, 2 * pi * y
  local swirl = 0.1 * cos(2 * pi * (z or 0))
  return { u = 0.2 + swirl * sin(a) * cos(b), v = -swirl * cos(a) * sin(b), T = gas and 1 + 0.05 * sin(a + b) or nil }
end
return case
