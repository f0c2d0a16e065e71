"""The covariance of sea surface height between places and times, and its derivatives.

A set of places is [4, n]: km east, north and up from some centre, and days. The parameters are
those of `estimation.mapping.covariance`, in its order. There are three parts: eddies, which drift,
with a Matérn correlation of order 5/2, and two broader ones, Gaussian in space and exponential in
time.
"""

import numpy as np

from eddybook.kernels.jit import inlined, reducing_kernel


@inlined
def _decay(x: float) -> float:
    """exp(−x) for x ≥ 0, to 10⁻⁹. Unlike the library's, it can use vector instructions."""
    y = min(x, 40.0) * (-1 / 256)
    y = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120)))))
    for _ in range(8):
        y *= y
    return y


@reducing_kernel
def signal(a: np.ndarray, b: np.ndarray, p: np.ndarray, out: np.ndarray) -> None:
    """Fill out[i, j] with the covariance of a's place i and b's place j."""
    near, soon = 5 / p[1] ** 2, 5 / p[2] ** 2
    wide, slow, wider, slower = 1 / p[6] ** 2, 1 / p[7], 1 / p[9] ** 2, 1 / p[10]
    eddies, regional, basin, east, north = p[0] ** 2, p[5] ** 2, p[8] ** 2, p[3], p[4]
    xs, ys, zs, ts = b[0], b[1], b[2], b[3]
    for i in range(a.shape[1]):
        x0, y0, z0, t0, row = a[0, i], a[1, i], a[2, i], a[3, i], out[i]
        for j in range(len(row)):
            x, y, z, t = x0 - xs[j], y0 - ys[j], z0 - zs[j], t0 - ts[j]
            d2 = near * ((x - east * t) ** 2 + (y - north * t) ** 2 + z * z) + soon * t * t
            d, r2 = np.sqrt(d2), x * x + y * y + z * z
            total = eddies * (1 + d + d2 * (1 / 3)) * _decay(d)
            total += regional * _decay(wide * r2 + slow * abs(t))
            row[j] = total + basin * _decay(wider * r2 + slower * abs(t))


@reducing_kernel
def signal_gradient(a: np.ndarray, p: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The derivatives of Σ weights × covariance: by each drift, and by the others' logarithms."""
    near, soon = 5 / p[1] ** 2, 5 / p[2] ** 2
    wide, slow, wider, slower = 1 / p[6] ** 2, 1 / p[7], 1 / p[9] ** 2, 1 / p[10]
    xs, ys, zs, ts, east, north = a[0], a[1], a[2], a[3], p[3], p[4]
    g0 = g1 = g2 = g3 = g4 = g5 = g6 = g7 = g8 = g9 = g10 = 0.0
    for i in range(a.shape[1]):
        x0, y0, z0, t0, row = xs[i], ys[i], zs[i], ts[i], weights[i]
        for j in range(len(row)):
            x, y, z, t = x0 - xs[j], y0 - ys[j], z0 - zs[j], t0 - ts[j]
            u, v = x - east * t, y - north * t
            space, time = near * (u * u + v * v + z * z), soon * t * t
            d, r2 = np.sqrt(space + time), x * x + y * y + z * z
            eddy = row[j] * _decay(d)
            slope = eddy * (1 + d) * (1 / 3)
            g0 += 2 * eddy * (1 + d + d * d * (1 / 3))
            g1 += slope * space
            g2 += slope * time
            g3 += slope * near * u * t
            g4 += slope * near * v * t
            middle = row[j] * _decay(wide * r2 + slow * abs(t))
            g5 += 2 * middle
            g6 += 2 * middle * wide * r2
            g7 += middle * slow * abs(t)
            broad = row[j] * _decay(wider * r2 + slower * abs(t))
            g8 += 2 * broad
            g9 += 2 * broad * wider * r2
            g10 += broad * slower * abs(t)
    found = np.array([g0, g1, g2, g3, g4, g5, g6, g7, g8, g9, g10])
    found[:5] *= p[0] ** 2
    found[5:8] *= p[5] ** 2
    found[8:] *= p[8] ** 2
    return found
