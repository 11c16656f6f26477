-- A sponge whose state is a travelling wave sends sound of wavelength 1 down a tube at rest.
local function wave(x, y, t)
  local e = 1e-3 * sin(2 * pi * (x - t))
  return { rho = 1 + e, u = e }
end
local exit = param("exit", "outflow")
return {
  velocity_set = "D2Q9",
  grid = { order = 4, x = { from = 0, to = 5, cells = param("cells", 30) }, y = { from = 0, to = 0.3, cells = 1 } },
  fluid = { sound_speed = 1, kinematic_viscosity = 1e-4 },
  time = { stop = 10 },
  boundaries = { x_min = { type = "extrapolate" }, x_max = { type = exit, state = exit == "far_field" and { rho = 1 } or nil } },
  sponges = { x_min = { width = 1.5, strength = 20, state = wave } },
  output = { probes = { { name = "tube", from = { 2, 0 }, to = { 4.9, 0 }, points = 59, every = 100 } } },
}
