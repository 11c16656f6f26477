-- A NACA 0012 pitches about its quarter chord at Re 1000, fast enough to shed a reversed vortex street.
local Re, Ma = param("Re", 1000), param("Ma", 0.1)
local amplitude, frequency = param("amplitude", 10), param("frequency", 1) -- degrees, and cycles a chord
local nodes = param("nodes", 100) -- a chord
local free = { type = "far_field", state = { u = 1 } }

return {
  grid = {
    x = { from = -2, to = 4, fine = { from = -0.1, to = 1.3, nodes = 1.4 * nodes }, growth = 1.06 },
    y = { from = -2, to = 2, fine = { from = -0.25, to = 0.25, nodes = 0.5 * nodes }, growth = 1.2 },
  },
  fluid = { sound_speed = 1 / Ma, kinematic_viscosity = 1 / Re },
  time = { stop = param("stop", 5) },
  boundaries = { x_min = free, x_max = { type = "outflow" }, y_min = free, y_max = free },
  bodies = {
    {
      name = "wing",
      outline = "naca0012.dat",
      pivot = { 0.25, 0 },
      motion = function(t) return { rotate = -amplitude * sin(2 * pi * frequency * t) * tanh(4 * t) } end,
    },
  },
  initial = { u = 1 },
  output = {
    diagnostics_every = 0.02,
    pictures = { { field = "vorticity", range = { -15, 15 }, window = { from = { -0.4, -1 }, to = { 4, 1 } }, every = 0.25 } },
  },
}
