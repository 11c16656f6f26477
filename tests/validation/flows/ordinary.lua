-- Small flows with exact solutions, which ordinary.py has. Each ends with a line of probes.
local wall, slip, flows = { type = "wall" }, { type = "symmetry" }, {}

local function span(from, to, cells) return { from = from, to = to, cells = cells } end
local function liquid(speed, nu) return { sound_speed = 10 * speed, kinematic_viscosity = nu } end
local function gas(mu) return { gamma = 1.4, prandtl = 0.7, dynamic_viscosity = mu } end
local air = { gamma = 1.4, prandtl = 0.71, dynamic_viscosity = 1.8e-5, gas_constant = 287 }

flows.hydrostatic_column = {
  x = span(0, 1, 1), y = span(0, 1, 6), fluid = gas(2e-3), stop = 200 / sqrt(1.4),
  boundaries = { y_min = wall, y_max = wall }, acceleration = { 0, -0.5 },
  initial = function(_, y) return { rho = exp(-0.5 * y), T = 1 } end,
}
flows.sliding_wall = {
  x = span(0, 1e-4, 1), y = span(0, 1e-4, 3), fluid = air, stop = 1e-4,
  boundaries = { y_min = wall, y_max = { type = "wall", velocity = { 1, 0 } } },
  initial = function(_, y) return { rho = 1.2, u = y / 1e-4, T = 300 } end,
}
flows.fast_channel = {
  x = span(0, 3, 6), y = span(0, 1, 4), fluid = liquid(1, 1 / param("Re", 1000)), stop = 0.3 * param("Re", 1000),
  boundaries = { y_min = wall, y_max = wall }, acceleration = { 8 / param("Re", 1000), 0 },
  initial = function(_, y) return { u = 4 * y * (1 - y) } end,
}
flows.fast_air = {
  x = span(0, 1, 4), y = span(0, 1, 4), fluid = air, stop = 0.5,
  initial = function() return { p = 1e5, T = 300, u = 200, v = 1e-6 * (random() - 0.5) } end,
}
flows.womersley = {
  x = span(0, 1, 1), y = span(-1, 1, 8), fluid = liquid(1, 0.02), stop = 40 * pi,
  boundaries = { y_min = wall, y_max = wall },
  acceleration = function(_, _, _, t) return { cos(t), 0 } end,
}
flows.sudden_plate = {
  x = span(0, 0.01, 1), y = span(0, 0.01, 12), fluid = liquid(0.05, 1e-6), stop = 2,
  boundaries = { y_min = { type = "wall", velocity = { 0.05, 0 } }, y_max = slip },
  initial = { rho = 1000 },
}
flows.ultrasound = {
  x = span(0, 1e-4, 1), y = span(0, 1e-4, 6), fluid = air, stop = 20e-4 / sqrt(1.4 * 287 * 300),
  initial = function(_, y) return { rho = 1.2, T = 300, v = 0.01 * sin(2e4 * pi * y) } end,
}
flows.conduction = {
  x = span(0, 1, 1), y = span(0, 1, 6), stop = 300,
  fluid = { gamma = 5 / 3, prandtl = 2 / 3, dynamic_viscosity = 0.005, viscosity_law = { power = 0.7, at_temperature = 1 } },
  boundaries = { y_min = { type = "wall", temperature = 1 }, y_max = { type = "wall", temperature = 3 } },
  initial = function(_, y) return { p = 2, T = 1 + 2 * y } end,
}
flows.heated_floor = {
  x = span(0, 1, 1), y = span(0, 1, 4), fluid = gas(0.005), stop = 600,
  boundaries = { y_min = { type = "wall", heat_flux = 0.005 }, y_max = { type = "wall", temperature = 1 } },
  initial = { T = 1 },
}
flows.lamb_oseen = {
  x = span(-8, 8, 12), y = span(-8, 8, 12), fluid = liquid(0.64, 0.02), stop = 12.5,
  initial = function(x, y)
    local spin = (1 - exp(-x * x - y * y)) / (x * x + y * y + 1e-30) * exp(-((x * x + y * y) / 42) ^ 4)
    return { u = -spin * y, v = spin * x }
  end,
}
flows.square_duct = {
  x = span(0, 1, 1), y = span(-1, 1, 4), z = span(-1, 1, 4), fluid = liquid(1, 0.05), stop = 30,
  boundaries = { y_min = wall, y_max = wall, z_min = wall, z_max = wall }, acceleration = { 0.15, 0, 0 },
}
flows.beltrami = {
  x = span(0, 2 * pi, 4), y = span(0, 2 * pi, 4), z = span(0, 2 * pi, 4), fluid = liquid(2.4, 0.1), stop = 5,
  initial = function(x, y, z)
    local u, v, w = sin(z) + cos(y), sin(x) + cos(z), sin(y) + cos(x)
    return { u = u, v = v, w = w, p = 24 ^ 2 + (3 - u * u - v * v - w * w) / 2 }
  end,
}
flows.reflected_shock = {
  x = span(0, 0.1, 1), y = span(0, 1, 50), fluid = gas(1e-5), stop = 0.6,
  boundaries = { y_min = { type = "inflow", state = { rho = 8 / 3, v = 1.25 * sqrt(1.4), p = 4.5 } }, y_max = wall },
  initial = function(_, y) return y < 0.5 and { rho = 8 / 3, v = 1.25 * sqrt(1.4), p = 4.5 } or { rho = 1, p = 1 } end,
}
flows.discharge = {
  x = span(0, 1, 1), y = span(0, 1, 4), fluid = air, stop = 0.1,
  boundaries = { y_min = { type = "total_inflow", pressure = 1.3e5, temperature = 320 }, y_max = { type = "pressure", pressure = 1e5 } },
  initial = { p = 1e5, T = 300 },
}

local flow = flows[param("flow", "womersley")]
local line = { name = "line", from = { 0, flow.y.from, flow.z and 0 }, to = { 0, flow.y.to, flow.z and 0 }, points = 101 }
return {
  velocity_set = flow.z and "D3Q13" or flow.fluid.gamma and "D2Q19" or "D2Q9",
  grid = { order = 4, x = flow.x, y = flow.y, z = flow.z },
  fluid = flow.fluid,
  time = { stop = flow.stop },
  boundaries = flow.boundaries,
  acceleration = flow.acceleration,
  initial = flow.initial,
  output = { probes = { line } },
}
