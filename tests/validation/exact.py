"""Exact solutions of the Euler and Navier-Stokes equations."""

from collections.abc import Callable

import numpy as np
from runs import Array

State = tuple[float, float, float]  # density, velocity, pressure


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """Of a function that rises."""
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) < 0 else (low, middle)
    return low


def velocity_drop(state: State, pressure: float, gamma: float) -> float:
    """Across the left-running wave that takes a state to this pressure."""
    rho, _, p = state
    if pressure > p:
        return float(
            (pressure - p) * (rho * ((gamma + 1) * pressure + (gamma - 1) * p) / 2) ** -0.5
        )
    exponent = (gamma - 1) / (2 * gamma)
    return float((gamma * p / rho) ** 0.5 * 2 / (gamma - 1) * ((pressure / p) ** exponent - 1))


def left_density(state: State, pressure: float, speed: Array, gamma: float) -> Array:
    rho, u, p = state
    sound = (gamma * p / rho) ** 0.5
    if pressure > p:
        flux = (pressure - p) / velocity_drop(state, pressure, gamma)
        return np.where(speed < u - flux / rho, rho, 1 / (1 / rho - (pressure - p) / flux**2))
    fan = np.maximum(0, (2 + (gamma - 1) * (u - speed) / sound) / (gamma + 1)) ** (2 / (gamma - 1))
    return np.asarray(rho * np.clip(fan, (pressure / p) ** (1 / gamma), 1))


def riemann_density(left: State, right: State, speed: Array, gamma: float = 1.4) -> Array:
    """At x / t = speed."""
    pressure = root(
        lambda p: (
            velocity_drop(left, p, gamma) + velocity_drop(right, p, gamma) + right[1] - left[1]
        ),
        0,
        1e7,
    )
    mirrored = (right[0], -right[1], right[2])
    return np.where(
        speed < left[1] - velocity_drop(left, pressure, gamma),
        left_density(left, pressure, speed, gamma),
        left_density(mirrored, pressure, -speed, gamma),
    )


def becker_shock(mach: float, viscosity: float) -> tuple[Array, Array]:
    """x and u of a shock that stands in gas with gamma 1.4 and rho = p = 1 ahead of it. `viscosity`
    is the longitudinal one, and equals the conductivity over cp."""
    ahead = mach * 1.4**0.5
    behind = ahead * (mach**2 + 5) / (6 * mach**2)
    u = behind + (ahead - behind) * (1 - np.tanh(np.linspace(-6, 6, 4001))) / 2
    length = 2.8 / 2.4 * viscosity / ahead / (ahead - behind)
    x = length * (ahead * np.log(ahead - u) - behind * np.log(u - behind))
    return x - x[len(x) // 2], u


def pulse_pressure(x: Array, y: Array, time: float) -> Array:
    """Tam and Webb's pulse of height 0.01 and half width 3, in a stream at Mach 0.5."""
    alpha = np.log(2) / 9
    k, step = np.linspace(0, 2.5, 2500, retstep=True)
    phases, angles = np.linspace(0, 500, 20001), (np.arange(400) + 0.5) * np.pi / 400
    bessel = np.cos(np.outer(phases, np.sin(angles))).mean(axis=1)
    radii = np.linspace(0, 200, 1001)
    spectrum = 0.01 / (2 * alpha) * np.exp(-(k**2) / (4 * alpha)) * np.cos(k * time) * k * step
    profile = np.interp(np.outer(radii, k), phases, bessel) @ spectrum
    return np.asarray(np.interp(np.hypot(x - 0.5 * time, y), radii, profile))
