"""The bulk mixed layer of Kelly and Qiu (1995), Eqs. 1 to 4, in finite volumes.

A face carries the upwind value plus van Leer's limited slope: centred differences would ring in the
Gulf Stream, where the grid Péclet number is about 40. Heat fluxes are kinematic, in K m s⁻¹.
"""

from typing import NamedTuple

import numpy as np

from eddybook.kernels.jit import inlined, kernel

# The terms of the temperature budget, in K, and then the time integrals of depth and surface flux.
GEOSTROPHIC, SHEAR, EKMAN, DIFFUSION, SURFACE, PENETRATION, ENTRAINMENT, BOUNDARY = range(8)
DEPTH, FLUX = 8, 9
# The fields of the forcing. GIVEN_DEPTH is the depth at the segment's end, or NaN to predict it.
HEIGHT, STRESS_X, STRESS_Y, STIRRING, SUNLIGHT, NET_FLUX, HEATING, GIVEN_DEPTH = range(8)
# Rows 0 to 3 of a tendency are the horizontal terms above; these two follow.
THICKENING, EXCHANGE = 4, 5
COURANT = 0.9  # with EXCHANGE counting each face in full, any value up to 1 makes no new extrema


class Geometry(NamedTuple):
    """The cells. Columns wrap round, but only interior cells have faces."""

    y: np.ndarray
    dx: np.ndarray
    dy: np.ndarray
    coriolis: np.ndarray
    wet: np.ndarray
    interior: np.ndarray
    open_east: bool


class Physics(NamedTuple):
    """The constants, as `MixedLayer` names them."""

    gravity: float
    expansion: float
    temperature_diffusivity: float
    depth_diffusivity: float
    temperature_jump: float
    wind_efficiency: float
    convective_efficiency: float
    decay_depth: float
    shoaling_rate: float  # s⁻¹
    min_depth: float
    max_depth: float
    time_step: float


@inlined
def sunlight_shares(depth: float) -> tuple[float, float]:
    """q(−h) / q(0), and the layer's mean of q / q(0), in water of Jerlov type IA."""
    red = np.exp(-depth / 0.6) if depth < 20 else 0.0
    blue = np.exp(-depth / 20)
    return 0.62 * red + 0.38 * blue, (0.62 * 0.6 * (1 - red) + 0.38 * 20 * (1 - blue)) / depth


@inlined
def _mixing_power(depth: float, weather: tuple, p: Physics) -> float:
    """The turbulent energy left for entrainment, in m³ s⁻³ (Niiler and Kraus)."""
    stirring, fixed, heating, sun = weather
    flux, (below, mean) = fixed + depth * heating, sunlight_shares(depth)
    sink = 0.5 * depth * p.gravity * p.expansion * (flux + sun * (below - 2 * mean))
    source = p.wind_efficiency * stirring + p.convective_efficiency * max(-sink, 0.0)
    return source * np.exp(-depth / p.decay_depth) - max(sink, 0.0)


@inlined
def _face_value(behind: float, upwind: float, downwind: float) -> float:
    a, b = upwind - behind, downwind - upwind
    return upwind + (a * b / (a + b) if a * b > 0 else 0.0)


@inlined
def _exchange(
    state: np.ndarray,
    out: np.ndarray,
    cells: tuple,
    flows: tuple[float, float, float],
    conductance: float,
    g: Geometry,
    p: Physics,
) -> None:
    """Add what crosses the face between the middle two of four cells in a line, times their area.

    `flows` are the geostrophic, shear and Ekman velocities times the face's length.
    """
    before, a, b, after = cells
    flow = flows[0] + flows[1] + flows[2]
    behind, upwind, downwind = (before, a, b) if flow > 0 else (after, b, a)
    if not g.interior[upwind]:
        behind = upwind
    temperature, depth = state[0], state[1]
    carried = _face_value(temperature[behind], temperature[upwind], temperature[downwind])
    volume = flow * _face_value(depth[behind], depth[upwind], depth[downwind])
    volume -= p.depth_diffusivity * conductance * (depth[b] - depth[a])
    mixed = p.temperature_diffusivity * conductance * (temperature[b] - temperature[a])
    rate = abs(flow) + max(p.depth_diffusivity, p.temperature_diffusivity) * conductance
    for (j, i), sign in ((a, -1.0), (b, 1.0)):
        for part in range(3):
            out[j, i, part] += sign * flows[part] * (carried - temperature[j, i])
        out[j, i, DIFFUSION] -= sign * mixed
        out[j, i, THICKENING] += sign * volume
        out[j, i, EXCHANGE] += rate


@inlined
def _flows(
    state: np.ndarray, forcing: np.ndarray, cells: tuple, stress: float, f: float, p: Physics
) -> tuple[float, float, float]:
    """Eqs. 3 and 4 over the depth, at the face between two cells with a pair on either hand.

    `stress` is the kinematic stress towards the left hand, times the face's length.
    """
    a, b, left_a, left_b, right_a, right_b = cells
    height, temperature = forcing[HEIGHT], state[0]
    depth = 0.5 * (state[1][a] + state[1][b])
    rise = height[left_a] + height[left_b] - height[right_a] - height[right_b]
    warming = (
        temperature[left_a] + temperature[left_b] - temperature[right_a] - temperature[right_b]
    )
    scale = 0.25 * p.gravity / f
    return -scale * rise, 0.5 * scale * p.expansion * depth * warming, stress / (f * depth)


@kernel
def _horizontal(
    state: np.ndarray, forcing: np.ndarray, out: np.ndarray, g: Geometry, p: Physics
) -> float:
    """Fill `out` with the horizontal tendencies times area; return the fastest rate of exchange."""
    rows, columns = g.wet.shape
    out[:] = 0.0
    for j in range(rows - 1):
        for i in range(columns):
            west, east, beyond = i - 1, i + 1 - columns, i + 2 - columns  # negative indices wrap
            if g.interior[j, i] or g.interior[j, east]:
                a, b = (j, i), (j, east)
                stress = 0.5 * (forcing[STRESS_Y][a] + forcing[STRESS_Y][b]) * g.dy[j]
                around = (a, b, (j + 1, i), (j + 1, east), (j - 1, i), (j - 1, east))
                flows = _flows(state, forcing, around, stress, g.coriolis[j], p)
                _exchange(
                    state, out, ((j, west), a, b, (j, beyond)), flows, g.dy[j] / g.dx[j], g, p
                )
            if g.interior[j, i] or g.interior[j + 1, i]:
                a, b = (j, i), (j + 1, i)
                length, f = 0.5 * (g.dx[j] + g.dx[j + 1]), 0.5 * (g.coriolis[j] + g.coriolis[j + 1])
                stress = -0.5 * (forcing[STRESS_X][a] + forcing[STRESS_X][b]) * length
                around = (a, b, (j, west), (j + 1, west), (j, east), (j + 1, east))
                flows = _flows(state, forcing, around, stress, f, p)
                line = ((j - 1, i), a, b, (j + 2, i))
                _exchange(state, out, line, flows, length / (g.y[j + 1] - g.y[j]), g, p)
    fastest = 0.0
    for j in range(rows):
        for i in range(columns):
            if g.interior[j, i]:
                fastest = max(fastest, out[j, i, EXCHANGE] / (g.dx[j] * g.dy[j]))
    return fastest


@inlined
def _predict_depth(depth: float, weather: tuple, dt: float, p: Physics) -> float:
    """The depth after entrainment or shoaling for `dt`."""
    power = _mixing_power(depth, weather, p)
    if power >= 0:  # ½ α g ΔT h w = power, stepped in h²
        return np.sqrt(depth**2 + 4 * power * dt / (p.gravity * p.expansion * p.temperature_jump))
    # The layer retreats towards the depth at which the power is zero, but only so fast.
    least = depth * np.exp(-p.shoaling_rate * dt)
    spare = _mixing_power(least, weather, p)
    return least + (depth - least) * spare / (spare - power) if spare > 0 else least


@kernel
def _step(
    state: np.ndarray,
    forcing: np.ndarray,
    horizontal: np.ndarray,
    sums: np.ndarray,
    dt: float,
    remaining: float,
    g: Geometry,
    p: Physics,
) -> None:
    rows, columns = g.wet.shape
    for j in range(rows):
        for i in range(columns):
            if not g.wet[j, i]:
                continue
            old, total = state[1, j, i], sums[j, i]
            change, depth = 0.0, old
            if g.interior[j, i]:
                scale = dt / (g.dx[j] * g.dy[j])
                depth += scale * horizontal[j, i, THICKENING]
                for term in range(DIFFUSION + 1):
                    total[term] += scale * horizontal[j, i, term]
                    change += scale * horizontal[j, i, term]
            fixed, heating = forcing[NET_FLUX, j, i], forcing[HEATING, j, i]
            flux = fixed + old * heating
            sun, given = forcing[SUNLIGHT, j, i], forcing[GIVEN_DEPTH, j, i]
            if np.isnan(given):
                new = _predict_depth(depth, (forcing[STIRRING, j, i], fixed, heating, sun), dt, p)
                new = min(max(new, p.min_depth), p.max_depth)
            else:
                new = old + (given - old) * dt / remaining
            lost = sun * sunlight_shares(old)[0]
            entrained = p.temperature_jump * max(new - depth, 0.0)
            total[SURFACE] += dt * flux / old
            total[PENETRATION] -= dt * lost / old
            total[ENTRAINMENT] -= entrained / old
            total[DEPTH] += dt * old
            total[FLUX] += dt * flux
            state[0, j, i] += change + (dt * (flux - lost) - entrained) / old
            state[1, j, i] = new


@kernel
def advance(
    state: np.ndarray,
    forcing: np.ndarray,
    length: float,
    edges: np.ndarray,
    sums: np.ndarray,
    g: Geometry,
    p: Physics,
) -> bool:
    """Step state[(T, h), y, x] through forcing[segment, field, y, x]; False if the flow is absurd.

    Each segment lasts `length`. A row (j, i, j', i') of `edges` names a boundary cell, and the
    interior cell whose depth it takes.
    """
    horizontal = np.zeros((*g.wet.shape, EXCHANGE + 1))
    flowing = g.interior.any()
    for now in forcing:
        remaining = length
        while remaining > 0:
            fastest = _horizontal(state, now, horizontal, g, p) if flowing else 0.0
            if not fastest < 0.1:
                return False
            longest = min(p.time_step, COURANT / fastest)
            dt = remaining / np.ceil(remaining / longest * (1 - 1e-12))
            _step(state, now, horizontal, sums, dt, remaining, g, p)
            remaining -= dt
            for n in range(len(edges)):
                j, i, source = edges[n, 0], edges[n, 1], (edges[n, 2], edges[n, 3])
                if np.isnan(now[GIVEN_DEPTH, j, i]):
                    state[1, j, i] = state[1][source]
            for j in range(len(g.y) if g.open_east else 0):
                if g.wet[j, -1] and g.wet[j, -2]:
                    sums[j, -1, BOUNDARY] += state[0, j, -2] - state[0, j, -1]
                    state[0, j, -1] = state[0, j, -2]
    return True
