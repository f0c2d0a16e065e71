# ---
# jupyter:
#   jupytext:
#     text_representation:
#       extension: .py
#       format_name: percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Dynamic interpolation of sea surface height
#
# *After {cite:t}`ubelmann2015`. This page was made with the {glue:text}`profile` profile and seed
# {glue:text}`seed`.*
#
# ## The question
#
# A wide-swath altimeter sees eddies a few tens of kilometres across, but comes back only every ten
# days or so. By then a small eddy has travelled several times its own width. Averaging the two maps
# does not put it halfway: it leaves two half-strength ghosts, one at each end of the journey. Can
# the simplest possible dynamics carry the eddy across the gap instead?
#
# ## The method
#
# Sea surface height (SSH) $\eta$ gives the geostrophic streamfunction,
#
# $$ \psi = \frac{g}{f}\,\eta, \tag{3} $$
#
# for gravity $g$ and Coriolis parameter $f$. Suppose that the flow is all in the first baroclinic mode: a
# moving upper ocean over a still abyss. Its one length is the Rossby radius $L_R$, and one map
# also gives its potential vorticity (PV),
#
# $$ q = \nabla^2\psi - \frac{\psi}{L_R^2}, \tag{2} $$
#
# and over a few weeks the flow merely carries its PV about:
#
# $$ \frac{\partial q}{\partial t} + J(\psi, q) = 0. \tag{1} $$
#
# Here $J(\psi, q) = \psi_x q_y - \psi_y q_x$ is advection, and the equation numbers are the paper's. We call
# this model the *propagator*. It has no forcing or friction, so it runs backward as well as forward. Carry the first map forward to get $\eta_f(t)$, and the second backward to get
# $\eta_b(t)$. The paper's *dynamic interpolation* is their mean, $(\eta_f + \eta_b)/2$.
#
# The mean is better than either run for a simple reason. Whatever (1) leaves out, such as the deep
# flow, pushes the forward run one way and the backward run the other. To first order in time these
# errors cancel at the middle of the gap.

# %% tags=["parameters"]
profile = "quick"  # or "paper"
seed = 0
rossby_radius = 25e3  # m, the interpolator's
oi_time_scale = 10  # days

# %% tags=["hide-input"]
from dataclasses import replace

import eddybook
import matplotlib.pyplot as plt
import numpy as np
from eddybook.book import style
from eddybook.book.chapter import Chapter
from eddybook.book.progress import progress
from eddybook.diagnostics import flow, spectra
from eddybook.diagnostics.skill import ratio_of_means, rms
from eddybook.earth import DAY, GRAVITY
from eddybook.estimation.gap_filling import (
    Gap,
    linear_estimate,
    one_way_estimates,
    optimal_estimate,
)
from eddybook.io.shipped import load_shipped
from eddybook.models.mesh import Mesh
from eddybook.models.propagator import Propagator
from eddybook.setups.ubelmann import OCEAN
from matplotlib.patches import Rectangle
from scipy import ndimage

chapter = Chapter("dynamic_interpolation", profile, seed)

# %% [markdown]
# ## A simulated ocean
#
# The paper's truth is a primitive-equation channel on a 2 km grid, which we do not have. Our
# stand-in is a three-layer [quasigeostrophic ocean](../docs/qg-model.md), 1000 km by 2000 km on a
# 5 km grid, whose eddies feed on an eastward current that is strongest at the surface. It has a
# barotropic mode, a second baroclinic mode, β and bottom drag. The interpolator knows none of these.
#
# We start from a spun-up state, shifted and disturbed according to the seed, and save the SSH every
# 12 hours. The first {glue:text}`training_days` days are set aside for fitting; the next
# {glue:text}`scored_days` are scored. The current's own SSH slope is part of each map, as it would be
# in a map of absolute dynamic topography.

# %%
grid, f = OCEAN.grid, OCEAN.coriolis
spun_up = load_shipped("state_ubelmann")
training_days, scored_days = chapter.pick(quick=(10, 40), paper=(30, 60))


@chapter.cached
def simulate(days, rng):
    """The eddies' SSH every 12 hours."""
    psi = np.roll(spun_up.psi.values, rng.integers([grid.ny, grid.nx]), axis=(1, 2))
    start = OCEAN.state(psi) + OCEAN.noise(rng, 1e-3 * psi.std())
    states = progress(OCEAN.snapshots(start, DAY / 2), 2 * days + 1, "truth")
    return np.array([f / GRAVITY * state.values[0] for state in states])


eddy_ssh = simulate(training_days + scored_days, chapter.rng("truth"))
current = OCEAN.layers.mean_flow[0]
slope = -f / GRAVITY * current * (grid.y - grid.y.mean())[:, None]
training = eddy_ssh[: 2 * training_days + 1] + slope
truth = eddy_ssh[2 * training_days :] + slope

# %% [markdown]
# The stand-in was tuned to three figures of the paper, and to nothing else: its Rossby radius, its
# top speed, and the fall in SSH across the eddy field, which the imposed current sets.

# %%
u, v = flow.velocity(GRAVITY / f * (truth[::2] - slope), grid)
profile_ssh = truth.mean(axis=(0, 2))
span = round(1000e3 / grid.y[1])
chapter.claim("di.rossby_radius", OCEAN.layers.rossby_radii(f)[0] / 1e3)
chapter.claim("di.top_speed", np.hypot(u + current, v).max(axis=(1, 2)).mean())
chapter.claim("di.ssh_drop", np.mean(profile_ssh[:-span] - profile_ssh[span:]))

wavenumber, density = spectra.power_spectrum(truth[::2] - slope, grid)
chapter.claim("di.ssh_slope", spectra.spectral_slope(wavenumber, density, 200e3, 30e3))

vorticity = flow.vorticity(GRAVITY / f * (truth[:9] - slope), grid)
energy = spun_up.kinetic_energy.values[-16:]
chapter.numbers(
    training_days=training_days,
    scored_days=scored_days,
    rossby_number=f"{vorticity.std() / f:.2f}",
    energy_drift=f"{100 * abs(energy[8:].mean() / energy[:8].mean() - 1):.1f}",
)

# %% tags=["hide-input"]
# Fig. 2 follows the fastest of the dozen strongest eddies: the peaks of SSH less its surroundings.
bumps = truth[:9] - slope - ndimage.gaussian_filter(truth[:9] - slope, (0, 10, 10), mode="wrap")
row, column = np.indices(bumps[0].shape)


def follow(start):
    path = [tuple(start)]
    for snapshot in np.sign(bumps[0][path[0]]) * bumps[1:]:
        nearby = np.hypot(row - path[-1][0], column - path[-1][1]) < 8
        path.append(np.unravel_index(np.argmax(snapshot * nearby), nearby.shape))
    return path


strength = np.abs(bumps[0])
inland = (np.minimum(row, grid.ny - row) > 30) & (np.minimum(column, grid.nx - column) > 30)
peaks = np.argwhere((strength == ndimage.maximum_filter(strength, 15)) & inland)
paths = [follow(peak) for peak in peaks[np.argsort(-strength[*peaks.T], kind="stable")[:12]]]
path = max(paths, key=lambda p: np.hypot(*np.subtract(p[-1], p[0])))
centre = np.clip(np.add(path[0], path[-1]) // 2, 30, [grid.ny - 31, grid.nx - 31])
box = tuple(slice(middle - 30, middle + 31) for middle in centre)
x, y = grid.x / 1e3, grid.y / 1e3
chapter.numbers(journey=f"{x[1] * np.hypot(*np.subtract(path[-1], path[0])):.0f}")

# %% tags=["hide-input", "remove-output"]
fig, axes = plt.subplots(1, 2, figsize=(6.6, 7.7), sharey=True)
image = style.show(axes[0], x, y, truth[0], 1.0, "(a) Sea surface height")
fig.colorbar(image, label="SSH (m)", location="bottom", shrink=0.7, extend="both")
image = style.show(axes[1], x, y, 1e5 * vorticity[0], 5.0, "(b) Relative vorticity")
fig.colorbar(image, label="Vorticity (10⁻⁵ s⁻¹)", location="bottom", shrink=0.7, extend="both")
for ax in axes:
    ax.add_patch(Rectangle((x[box[1].start], y[box[0].start]), 300, 300, fill=False, lw=1.5))
    ax.set_xlabel("x (km)")
axes[0].set_ylabel("y (km)")
chapter.figure(fig, "fig01", turbulent=True)

# %% [markdown]
# ```{glue:figure} fig01
# :alt: Maps of simulated sea surface height and vorticity, full of eddies and filaments.
#
# **Figure 1.** The simulated truth on the first scored day. SSH shows the large eddies on a slope
# that falls to the north. Vorticity shows the small vortices and filaments that they carry. The
# square is the region of Fig. 2.
# ```
#
# The flow is statistically steady: the surface eddy energy of the spin-up's last eight months
# differs by {glue:text}`energy_drift`% from that of the eight before.
#
# ## One eddy, one gap
#
# Keep two maps four days apart and estimate the one between them. Like the paper's channel, the
# domain is periodic in $x$. The propagator needs values at the northern and southern edges. It gets them by a straight line in time between the two maps, so nothing of
# the withheld truth leaks in.


# %%
def propagator(radius=rossby_radius, beta=0.0, periodic=True):
    return Propagator(replace(Mesh.plane(grid.ny, grid.y[1], f, beta), periodic=periodic), radius)


example = Gap(truth[0], truth[8], length=4 * DAY, times=np.array([2 * DAY]))
forward, backward = one_way_estimates(example, propagator())
linear, dynamic = linear_estimate(example)[0], (forward[0] + backward[0]) / 2
chapter.numbers(
    box_linear=f"{100 * rms((linear - truth[4])[box]):.1f}",
    box_dynamic=f"{100 * rms((dynamic - truth[4])[box]):.1f}",
)

# %% tags=["hide-input", "remove-output"]
fig, axes = plt.subplot_mosaic("abc;de.;fg.", figsize=(style.WIDTH, 7.4))
level, near = truth[4][box].mean(), x[1] * np.arange(-30, 31)
heights = {
    "a": ("Truth, day 0", truth[0], path[0]),
    "b": ("Truth, day 2", truth[4], path[4]),
    "c": ("Truth, day 4", truth[8], path[8]),
    "d": ("Linear, day 2", linear, path[4]),
    "e": ("Dynamic, day 2", dynamic, path[4]),
}
limit = np.abs(truth[[0, 4, 8]][:, *box] - level).max()
for key, (title, field, vortex) in heights.items():
    image = style.show(axes[key], near, near, field[box] - level, limit, f"({key}) {title}")
    axes[key].contour(
        near,
        near,
        field[box] - level,
        np.linspace(-limit, limit, 21),
        colors="k",
        linewidths=0.3,
        linestyles="-",
    )
    axes[key].plot(*(x[1] * (vortex - centre))[::-1], "X", color="k", mec="w", ms=8)
fig.colorbar(
    image, cax=axes["e"].inset_axes([1.1, 0, 0.06, 1]), label="SSH about the box's mean (m)"
).ax.set_in_layout(False)
limit = np.abs(linear - truth[4])[box].max()
for key, title, field in (("f", "Linear − truth", linear), ("g", "Dynamic − truth", dynamic)):
    image = style.show(axes[key], near, near, (field - truth[4])[box], limit, f"({key}) {title}")
fig.colorbar(
    image, cax=axes["g"].inset_axes([1.1, 0, 0.06, 1]), label="Error (m)"
).ax.set_in_layout(False)
for key, ax in axes.items():
    ax.set(xlabel="x (km)" if key in "cfg" else "", ylabel="y (km)" if key in "adf" else "")
chapter.figure(fig, "fig02", turbulent=True)

# %% [markdown]
# ```{glue:figure} fig02
# :alt: Seven small maps comparing linear and dynamic estimates of a moving eddy with the truth.
#
# **Figure 2.** (a–c) Simulated SSH at two-day intervals. The cross marks the fastest of the dozen strongest
# eddies. It ends {glue:text}`journey` km from where it began. (d, e) Estimates of (b) from (a) and (c). (f, g) Their
# errors, on one colour scale. The paper's eddy moves twice its own width, and so leaves two ghosts. Ours moves less than its
# width, and the linear estimate smears it. The rms error in the box is {glue:text}`box_linear` cm for linear and
# {glue:text}`box_dynamic` cm for dynamic interpolation.
# ```
#
# ## How long a gap?
#
# Cut the scored record into gaps that do not overlap, fill each one, and take the error variance
# over the whole domain, as the paper does. The *gain* is the share of the linear error variance
# that dynamic interpolation removes at mid-gap. Its ± is the standard error over the gaps.


# %%
def gaps_in(maps, days):
    """Successive stretches of a 12-hourly record, each sharing its last map with the next."""
    return [maps[n : n + 2 * days + 1] for n in range(0, len(maps) - 2 * days, 2 * days)]


def fill(maps, radius, beta, periodic):
    """Estimate a stretch from its ends: the error variance against time, and the middle maps."""
    times = DAY / 2 * np.arange(len(maps))
    gap = Gap(maps[0], maps[-1], times[-1], times)
    forward, backward = one_way_estimates(gap, propagator(radius, beta, periodic))
    estimates = {
        "linear": linear_estimate(gap),
        "forward": forward,
        "backward": backward,
        "dynamic": (forward + backward) / 2,
        "weighted": (1 - gap.fraction) * forward + gap.fraction * backward,
    }
    result = {name: (field - maps).var(axis=(1, 2)) for name, field in estimates.items()}
    middle = len(maps) // 2
    return result | {
        "maps": np.array([maps[middle], estimates["linear"][middle], estimates["dynamic"][middle]])
    }


def experiment(maps, days, radius=rossby_radius, beta=0.0, periodic=True):
    """The results of `fill`, stacked over all the gaps of one length."""
    cases = [(stretch, radius, beta, periodic) for stretch in gaps_in(maps, days)]
    results = chapter.map(fill, cases, f"{days}-day gaps")
    return {name: np.array([result[name] for result in results]) for name in results[0]}


def gain(new, old):
    """1 − new / old, and its standard error."""
    ratio, error = ratio_of_means(new, old)
    return 1 - ratio, error


def mid_gap(variance):
    return variance[:, variance.shape[1] // 2]


runs = {days: experiment(truth, days) for days in (6, 10, 20)}
gains = {days: gain(mid_gap(run["dynamic"]), mid_gap(run["linear"])) for days, run in runs.items()}
chapter.claim("di.gain_6d", *gains[6])
chapter.claim("di.gain_20d", *gains[20])
chapter.claim("di.gain_declines", gains[6][0] - gains[20][0], np.hypot(gains[6][1], gains[20][1]))

better_way = min(mid_gap(runs[10]["forward"]), mid_gap(runs[10]["backward"]), key=np.mean)
chapter.claim("di.two_way_better", *ratio_of_means(mid_gap(runs[10]["dynamic"]), better_way))
chapter.numbers(gap_counts="{}, {} and {}".format(*(len(run["linear"]) for run in runs.values())))

# %% tags=["hide-input", "remove-output"]
fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 3.2))
curves = {
    "linear": dict(label="Linear", color=style.BLACK, lw=2.4),
    "dynamic": dict(label="Dynamic", color=style.RED, lw=2.4),
    "forward": dict(label="Forward only", color=style.RED, lw=0.9),
    "backward": dict(label="Backward only", color=style.RED, lw=0.9, ls="--"),
}
for ax, letter, (days, run) in zip(axes, "abc", runs.items(), strict=True):
    for name, look in curves.items():
        ax.plot(np.arange(2 * days + 1) / 2, 1e4 * run[name].mean(axis=0), **look)
    top = 1.5e4 * run["linear"].mean(axis=0).max()
    ax.set(title=f"({letter}) {days}-day gap", xlabel="Time (days)", xlim=(0, days), ylim=(0, top))
axes[0].set_ylabel("Error variance (cm²)")
fig.legend(handles=axes[0].lines, loc="outside lower center", ncols=4)
chapter.figure(fig, "fig03", turbulent=True)

# %% [markdown]
# ```{glue:figure} fig03
# :alt: Error variance against time through gaps of 6, 10 and 20 days.
#
# **Figure 3.** Error variance through gaps of three lengths in the simulated ocean, averaged over
# {glue:text}`gap_counts` gaps. Each panel has its own scale. The mid-gap gain is
# {glue:text}`di_gain_6d` at 6 days and {glue:text}`di_gain_20d` at 20. The one-way runs drift
# steadily from the truth, and out of the frame. Their mean is better than both in the middle. Near the ends it is
# worse than a straight line, because it still gives half its weight to the run from the far end.
# ```
#
# Two controls follow. The paper treats a straight line as a fair stand-in for optimal
# interpolation (OI), and we check that. With both maps complete and free of noise, the spatial part
# of OI's Gaussian covariance cancels, whether its scale is the paper's 100 km or any other, and only
# the time scale matters. We also repeat the 6-day gaps on maps without the mean slope, as if we had
# been given sea level *anomalies*.

# %%
background = truth.mean(axis=0)  # from the scored record itself, which can only flatter OI
variances = []
for maps in gaps_in(truth, 4):
    gap = Gap(maps[0], maps[-1], 4 * DAY, np.array([2 * DAY]))
    optimal = optimal_estimate(gap, background, oi_time_scale * DAY)
    variances.append([(optimal - maps[4]).var(), (linear_estimate(gap) - maps[4]).var()])
chapter.claim("di.oi_like_linear", *ratio_of_means(*np.transpose(variances)))

no_slope = experiment(truth - slope, 6)
chapter.claim(
    "di.gain_6d_no_slope", *gain(mid_gap(no_slope["dynamic"]), mid_gap(no_slope["linear"]))
)

# %% [markdown]
# OI leaves {glue:text}`di_oi_like_linear` of the linear error variance. Without the slope, the 6-day
# gain is {glue:text}`di_gain_6d_no_slope`: the propagator no longer knows of the mean current.
#
# ## Which scales are recovered?
#
# Error variance is ruled by the large eddies. To see each scale alone, take the coherence between
# an estimate and the truth, from their cross-spectrum $C_s$ and their spectra $S$:
#
# $$ C = \frac{|C_s(\eta_\text{true}, \eta_\text{est})|^2}{S(\eta_\text{true})\,S(\eta_\text{est})}. $$

# %%
true_maps, *estimated_maps = (runs[10]["maps"] - slope).swapaxes(0, 1)
coherence, resolved = {}, {}
for name, maps in zip(("linear", "dynamic"), estimated_maps, strict=True):
    wavenumber, coherence[name] = spectra.coherence(true_maps, maps, grid)
    resolved[name] = 1e3 * spectra.first_fall(wavenumber, coherence[name], 0.5)  # cycles per km
    chapter.claim(f"di.coherence_{name}", 1 / resolved[name])

# %% tags=["hide-input", "remove-output"]
fig, ax = plt.subplots(figsize=(6.2, 3.6))
shown = wavenumber <= 1 / 20e3
for name in coherence:
    ax.semilogx(1e3 * wavenumber[shown], coherence[name][shown], **curves[name])
    ax.plot(resolved[name], 0.5, "o", color=curves[name]["color"])
ax.axhline(0.5, color=style.GREY, lw=0.8, ls=":")
ax.set(xlabel="Wavenumber (cycles per km)", ylabel="Coherence", xlim=(1e-3, 0.05), ylim=(0, 1.02))
top = ax.secondary_xaxis(
    "top", functions=(lambda k: 1 / np.maximum(k, 1e-9),) * 2, xlabel="Wavelength (km)"
)
top.set_ticks([1000, 500, 200, 100, 50, 20], labels=[1000, 500, 200, 100, 50, 20])
top.minorticks_off()
ax.tick_params(which="minor", labelbottom=False)
ax.legend()
chapter.figure(fig, "fig04", turbulent=True)

# %% [markdown]
# ```{glue:figure} fig04
# :alt: Coherence against wavenumber; the dynamic curve stays high to shorter wavelengths.
#
# **Figure 4.** Coherence with the simulated truth in the middle of 10-day gaps. It falls to one half
# at a wavelength of {glue:text}`di_coherence_linear` km for linear interpolation, and
# {glue:text}`di_coherence_dynamic` km for dynamic interpolation. At paper scale the first is
# {recorded}`di.coherence_linear` km. That is at the edge of its band, so another seed may change its verdict.
# ```
#
# ## The claims
#
# These are *twin* claims: they test the method on our stand-in, not on the paper's own ocean.

# %% tags=["remove-input"]
chapter.claims_table()

# %% [markdown]
# ## Where we depart from the paper
#
# - **The truth is quasigeostrophic.** It has no surface fronts: its rms Rossby number, vorticity over $f$, is
#   {glue:text}`rossby_number` against the paper's 0.6, and its SSH spectrum has a slope of
#   {glue:text}`di_ssh_slope` against −11/3. It also shares the interpolator's geostrophic
#   approximation, which favours the method.
# - **The 20-day gain is too good.** At paper scale it is {recorded}`di.gain_20d`, against the paper's 0.4. The
#   likeliest cause is that smooth truth: large, slow eddies hold its variance, and they stay predictable for longer.
# - **The edges** do not explain it. The paper's eddies stay clear of its walls. Ours cross the northern and southern
#   edges, where the estimate can be no better than linear, so away from them the gain is higher still. Treating the
#   eastern and western edges in the same way lowers it to {recorded}`open_20`, but the paper's channel has no such edges.
# - **Numerics.** We step $\eta$ itself, on one grid where the paper staggers its own. We use third-order upwind advection of vorticity, and invert
#   (2) by Chebyshev iteration where the paper uses conjugate gradients. Upwinding damps the
#   grid scale in both directions of time.
# - **The coherence.** The paper prints the numerator as $C_s$, which would not be dimensionless.

# %%
for days, run in runs.items():
    inner = (run["maps"][:, 1:] - run["maps"][:, :1])[..., 20:-20, :].var(axis=(2, 3))
    chapter.finding(f"whole_{days}", f"Gain at {days} days, whole domain", *gains[days])
    chapter.finding(
        f"inner_{days}",
        f"Gain at {days} days, 100 km or more from the edges",
        *gain(inner[:, 1], inner[:, 0]),
    )
opened = [np.nan]
if profile == "paper":
    run = experiment(truth, 20, periodic=False)
    opened = gain(mid_gap(run["dynamic"]), mid_gap(run["linear"]))
chapter.finding("open_20", "Gain at 20 days, with edges in the east and west too", *opened)
chapter.findings_table("whole", "inner", "open")

# %% [markdown]
# ## Beyond the paper
#
# Three changes leave the cost of filling a gap as it is.
#
# 1. **Weight by time.** With $s$ the fraction of the gap that has passed, take
#    $(1-s)\,\eta_f + s\,\eta_b$. This returns the observed map at each end, and cancels a steady
#    drift of the two runs at *every* time, not only in the middle.
# 2. **Add β**, the northward gradient of $f$, as a term $\beta\,\partial\psi/\partial x$ in (1).
# 3. **Fit the Rossby radius.** The surface flow is not all in the first mode, so the best $L_R$ need
#    not be the true one. We choose it by leaving maps out of the training days, which are not scored.
#
# Each change is added to those before it, and scored on the error variance over the whole of the
# 10-day gaps.

# %%
radii = 1e3 * np.array([10, 14, 20, 28, 40])
trials = [experiment(training, 10, radius, OCEAN.beta) for radius in radii]
misfit = np.array([trial["weighted"].mean() / trial["linear"].mean() for trial in trials])
best = np.clip(misfit.argmin(), 1, len(radii) - 2) + np.array([-1, 0, 1])
parabola = np.polyfit(np.log(radii[best]), misfit[best], 2)
fitted_radius = 1e3 * np.round(np.exp(-parabola[1] / (2 * parabola[0])) / 1e3)

variants = {
    "The paper's mean": runs[10]["dynamic"],
    "Weighted by time": runs[10]["weighted"],
    "and with β": experiment(truth, 10, beta=OCEAN.beta)["weighted"],
    "and a fitted radius": experiment(truth, 10, fitted_radius, OCEAN.beta)["weighted"],
}
linear_total, paper_total, weighted_total, beta_total, fitted_total = (
    variance.mean(axis=1) for variance in (runs[10]["linear"], *variants.values())
)
chapter.finding(
    "step_paper", "Gain of the paper's mean over linear", *gain(paper_total, linear_total)
)
chapter.finding(
    "step_weight", "Further gain from weighting by time", *gain(weighted_total, paper_total)
)
chapter.finding("step_beta", "Further gain from β", *gain(beta_total, weighted_total))
chapter.finding("step_fit", "Further gain from the fitted radius", *gain(fitted_total, beta_total))
chapter.finding("step_all", "Gain of all three over linear", *gain(fitted_total, linear_total))
chapter.finding("step_radius", "The fitted radius, km", fitted_radius / 1e3)
chapter.findings_table("step")

# %% tags=["hide-input", "remove-output"]
fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.5), width_ratios=[1.5, 1])
left.plot(np.arange(21) / 2, 1e4 * runs[10]["linear"].mean(axis=0), **curves["linear"])
looks = [(style.RED, "-"), (style.BLUE, "-"), (style.ORANGE, ":"), (style.GREEN, "--")]
for (label, variance), (colour, dashes) in zip(variants.items(), looks, strict=True):
    left.plot(
        np.arange(21) / 2, 1e4 * variance.mean(axis=0), label=label, color=colour, ls=dashes, lw=2
    )
left.set(
    title="(a) Scored gaps",
    xlabel="Time (days)",
    ylabel="Error variance (cm²)",
    xlim=(0, 10),
    ylim=0,
)
right.semilogx(radii / 1e3, misfit, "o-", color=style.BLACK)
right.axvline(fitted_radius / 1e3, color=style.GREEN, ls="--")
right.set(
    title="(b) Training days", xlabel="Rossby radius (km)", ylabel="Error variance / linear", ylim=0
)
right.set_xticks(radii / 1e3, labels=[f"{r / 1e3:.0f}" for r in radii])
right.minorticks_off()
fig.legend(handles=left.lines, loc="outside lower center", ncols=5, columnspacing=1.2)
chapter.figure(fig, "improvements", turbulent=True)

# %% [markdown]
# ```{glue:figure} improvements
# :alt: Error variance for three refinements, and the fit of the Rossby radius.
#
# **Three refinements, on the simulated ocean.** (a) Weighting by time removes the error at the ends
# of the gap, and is by far the largest gain. (b) The fit, whose dashed line is at
# {glue:text}`step_radius` km. That is below the first mode's radius, as expected if the second
# mode holds part of the surface flow.
# ```
#
# ## Real maps
#
# Now the same test on real altimetry: 91 daily maps of the Mediterranean from DUACS, the standard gridded product, April to June 2005
# ([credits](../docs/data.md)). We use the public function, which weights by time, includes β, and
# takes the Rossby radius from a climatology. Nothing is fitted.

# %%
mediterranean = load_shipped("mediterranean").adt


def leave_out(days, radius_km=None):
    """Mean squared errors at the middle of gaps that do not overlap."""
    scores = eddybook.validate_interpolation(
        mediterranean[:: days // 2], rossby_radius=radius_km, jobs=1
    )
    return scores.isel(time=slice(None, None, 2)) ** 2, scores.attrs["rossby_radius_km"]


real_gaps = [2, 6, 10, 20, 30]
real_scores, real_radii = zip(
    *chapter.map(leave_out, [(days,) for days in real_gaps], "real maps"), strict=True
)
real_ratios = np.array([ratio_of_means(s.dynamic_error, s.linear_error) for s in real_scores])
for days, ratio in zip(real_gaps, real_ratios, strict=True):
    chapter.finding(
        f"real_{days}", f"Dynamic / linear squared error, real maps, {days}-day gap", *ratio
    )
smaller = [np.nan]
if profile == "paper":
    scores, _ = chapter.cached(leave_out)(6, 5.0)
    smaller = ratio_of_means(scores.dynamic_error, scores.linear_error)
chapter.finding("real_small", "The same for a 6-day gap, with a radius of 5 km", *smaller)
chapter.numbers(real_radius=f"{real_radii[0]:.0f}")
filled = eddybook.interpolate(mediterranean[[30, 50]], step="10D")

# %% tags=["hide-input", "remove-output"]
fig, axes = plt.subplot_mosaic("aa;bc", figsize=(style.WIDTH, 6.2), height_ratios=[1.25, 1])
image = style.show(
    axes["a"],
    filled.longitude,
    filled.latitude,
    filled[1],
    0.3,
    "(a) 11 May 2005, from the maps ten days before and after",
)
style.as_map(axes["a"], 38)
fig.colorbar(image, label="Absolute dynamic topography (m)", shrink=0.85, extend="both")
for name in ("linear", "dynamic"):
    errors = [100 * np.sqrt(scores[f"{name}_error"].mean()) for scores in real_scores]
    axes["b"].plot(real_gaps, errors, marker="o", **curves[name] | {"lw": 1.5})
axes["b"].set(
    title="(b) Error at mid-gap", xlabel="Gap (days)", ylabel="Rms error (cm)", xlim=0, ylim=0
)
axes["b"].legend()
axes["c"].errorbar(
    real_gaps, *real_ratios.T, color=style.RED, marker="o", ms=3, capsize=4, label="Real maps"
)
axes["c"].errorbar(
    list(gains),
    *np.abs(np.array(list(gains.values())) - [1, 0]).T,
    color=style.BLUE,
    marker="s",
    ms=3,
    capsize=4,
    ls="--",
    label="Simulated snapshots",
)
axes["c"].axhline(1, color=style.GREY, lw=0.8, ls=":")
axes["c"].set(
    title="(c) Dynamic / linear",
    xlabel="Gap (days)",
    ylabel="Ratio of squared errors",
    xlim=0,
    ylim=0,
)
axes["c"].legend(loc="center right")
chapter.figure(fig, "mediterranean", turbulent=True)

# %% [markdown]
# ```{glue:figure} mediterranean
# :alt: A map of Mediterranean sea level, and the errors of both methods against gap length.
#
# **Real DUACS maps.** (a) A dynamic estimate; the median Rossby radius is {glue:text}`real_radius`
# km. (b) Dynamic interpolation is a little worse than a straight line. (c) Their ratio, with standard errors,
# beside that for the simulated ocean. It is {glue:text}`real_6` for 6-day gaps and
# {glue:text}`real_20` for 20-day gaps.
# ```
#
# The gain has become a loss, most of all for short gaps. A Rossby radius of 5 km brings the 6-day ratio to
# {recorded}`real_small`, but only by bringing the estimate nearer to the straight line. The likely cause is that DUACS
# maps are not snapshots: each is itself an optimal interpolation of
# several weeks of tracks, so the fast, small eddies are already smoothed away, and what remains
# fades in and out more than it moves. A straight line fits that well. These maps are therefore a
# poor test of the paper's idea, and poor candidates for it. We have shown a gain only on noise-free
# simulated snapshots.
#
# ## On your own maps
#
# Ask first whether the method helps, then fill the gaps:
#
# ```bash
# eddybook interpolate ssh.nc --validate
# eddybook interpolate ssh.nc -o daily.nc --step 1D
# ```
#
# Give absolute topography rather than anomalies if you have it. [Using your own
# data](../docs/your-data.md) has the options and the limits.
