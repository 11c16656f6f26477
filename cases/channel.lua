-- Turbulent channel flow at Re_tau 180, in a small box, with the mass flow held.
-- Lengths are in half heights and velocities in the bulk velocity; Re 2800 gives Re_tau 178.
local Re, Ma = param("Re", 2800), param("Ma", 0.2)
local length, span = param("length", 5), param("span", 2)
local stop = param("stop", 120)
local wall = { type = "wall" }

return {
  velocity_set = param("set"),
  grid = {
    x = { from = 0, to = length, nodes = param("nodes_x", 5 * param("cells_x", 16)) },
    y = { from = -1, to = 1, nodes = param("nodes_y", 5 * param("cells_y", 16)), map = function(Y) return tanh(1.5 * Y) / tanh(1.5) end },
    z = { from = 0, to = span, nodes = param("nodes_z", 5 * param("cells_z", 14)) },
  },
  fluid = { sound_speed = 1 / Ma, kinematic_viscosity = 1 / Re },
  scheme = { streaming = param("streaming"), collision = param("collision") },
  time = { step = param("dt"), stop = stop },
  boundaries = { y_min = wall, y_max = wall },
  mass_flux = { x = 1 },
  -- A flat profile with wavy streamwise rolls, free of divergence, which break down quickly.
  initial = function(x, y, z)
    local a, b = 2 * pi / length, 4 * pi / span
    local shape, slope = (1 - y ^ 2) ^ 2, -4 * y * (1 - y ^ 2)
    local roll, wave = b * z + 1.5 * sin(a * x) + 0.7 * y, 2 * a * x + sin(b * z / 2 + 1)
    return {
      u = 7 / 6 * (1 - y ^ 6) + 0.03 * slope * sin(wave),
      v = 0.015 * b * shape * cos(roll) - 0.06 * a * shape * cos(wave),
      w = -0.015 * (slope * sin(roll) + 0.7 * shape * cos(roll)),
    }
  end,
  output = {
    diagnostics_every = 1,
    closing_plane = true,
    checkpoint_every = 20,
    statistics = { start = param("settle", 40), every = 0.5, average = { "x", "z" } },
    pictures = { { field = "velocity_x", every = 50 } },
  },
}
