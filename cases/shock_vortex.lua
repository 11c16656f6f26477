-- A vortex passes through a Mach 1.2 shock and emits sound (Wilde et al. 2021, section 4.1).
-- The defaults are the paper's case b; Mv=0.5 and Re=400 give its case a.
local Ma, Mv, Re = param("Ma", 1.2), param("Mv", 0.25), param("Re", 800)
local cells = param("cells", 256)
local gamma = 1.4
local T_up = 1 / gamma

-- Behind the shock, by Rankine and Hugoniot.
local rho_B = (gamma + 1) * Ma ^ 2 / ((gamma - 1) * Ma ^ 2 + 2)
local T_B = T_up * (2 * gamma * Ma ^ 2 - (gamma - 1)) / (gamma + 1) / rho_B

-- A ray at 135 degrees from where the vortex of case b is at the given time.
local function ray(time, x)
  local reach = 12 / sqrt(2)
  return { name = "ray_t" .. time, from = { x, 12.047 }, to = { x - reach, 12.047 + reach }, points = 241, every = time }
end

return {
  velocity_set = param("set", "D2Q19"),
  grid = {
    order = 4,
    x = { from = 0, to = 60, cells = cells, map = function(X) return X + 0.95 * 30 / pi * sin(pi * X / 30) end },
    y = { from = 0, to = 24, cells = cells },
  },
  fluid = { gamma = gamma, prandtl = 0.75, dynamic_viscosity = 1 / Re, reference_temperature = T_up },
  scheme = { auto = false },
  time = { step = param("dt", 0.002 * min(1, 256 / cells)), stop = param("stop", 10) },
  boundaries = {
    x_min = { type = "outflow" },
    x_max = { type = "inflow", state = { rho = 1, u = -Ma, T = T_up } },
  },
  initial = function(x, y)
    local behind = (1 - tanh((x - 30) / 0.015)) / 2
    local rho, T = 1 + (rho_B - 1) * behind, T_up + (T_B - T_up) * behind
    local dx, dy = x - 32, y - 12
    local spin = Mv * exp((1 - dx ^ 2 - dy ^ 2) / 2)
    local b = 1 - (gamma - 1) / 2 * spin ^ 2
    return { rho = rho * b ^ (1 / (gamma - 1)), u = -Ma / rho - spin * dy, v = spin * dx, T = T * b }
  end,
  output = {
    diagnostics_every = 0.5,
    fields_every = 2,
    closing_plane = true,
    probes = { ray(6, 26.121), ray(8, 24.327), ray(10, 22.538) },
    pictures = { { field = "density", range = { 1.31, 1.37 }, pixels = 1200 } },
  },
}
