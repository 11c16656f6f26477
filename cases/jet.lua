-- A laminar plane jet from a slot in a wall; its upper half.
-- Lengths are in slot widths, and velocities in the slot's greatest. Far from the slot, Bickley's
-- u^3 = 3 M^2 / (32 nu (x + x0)) holds on the axis, with the momentum flux M = 8/15.
local Re, Ma = param("Re", 100), param("Ma", 0.1)
local length, height = 40, 10
local ambient = { type = "pressure", pressure = 1 / Ma ^ 2 }

local function slot(_, y, _, t) return { u = (1 - 4 * y ^ 2) * tanh(t / 10) } end

-- Two cells span the half slot, and the others grow from there.
local edges, cells = { 0, 0.25, 0.5 }, param("cells_y", 12)
for i = 1, cells do edges[#edges + 1] = 0.5 * (2 * height) ^ (i / cells) + 0.5 * sin(pi * i / cells) end

return {
  velocity_set = param("set"),
  grid = { x = { from = 0, to = length, nodes = param("nodes_x", 5 * param("cells_x", 32)), map = function(x) return x * (0.3 + 0.7 * x / length) end }, y = { edges = edges, nodes = 5 * (#edges - 1) } },
  fluid = { sound_speed = 1 / Ma, kinematic_viscosity = 1 / Re },
  time = { stop = param("stop", 400) },
  boundaries = {
    x_min = { { type = "inflow", state = slot, where = function(_, y) return y < 0.5 end }, { type = "wall" } },
    x_max = ambient,
    y_min = { type = "symmetry" },
    y_max = ambient,
  },
  output = {
    diagnostics_every = 5,
    probes = { { name = "axis", from = { 0, 0 }, to = { length, 0 }, points = 41, every = 100 } },
    pictures = { { field = "velocity_x" } },
  },
}
