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
# # Assimilating sea surface height at vortices
#
# *After {cite:t}`weiss2017`. This page was made with the {glue:text}`profile` profile and seed
# {glue:text}`seed`. Its data are simulated, as the paper's are, until the last section.*
#
# ## The question
#
# A map of sea surface height (SSH) has far more points than an ocean forecast can afford to
# assimilate one by one. Much of the flow's energy, and of its chaos, lies in a few dozen coherent
# vortices. If only a few hundred points can be used each week, should they go on a regular grid, or
# on the vortices?
#
# ## The method
#
# **The ocean** has two equal layers on an $f$-plane, with mean flows of $\pm 1$. Lengths are in
# deformation radii, and the equation numbers are the paper's:
#
# $$ \partial_t q_1 + \mathbf{u}_1 \cdot \nabla q_1 = -\nu_4 \nabla^4 q_1, \tag{1} $$
#
# $$
# \partial_t q_2 + \mathbf{u}_2 \cdot \nabla q_2
# = -c_d\,\text{curl}(|\mathbf{u}_2'|\,\mathbf{u}_2') - \nu_4 \nabla^4 q_2, \tag{2}
# $$
#
# $$ q_{1,2} = \pm y + \nabla^2 \psi_{1,2} \pm \tfrac12 (\psi_2 - \psi_1). \tag{3, 4} $$
#
# Each layer has a streamfunction $\psi_i$, a velocity $\mathbf{u}_i$ and a potential vorticity (PV) $q_i$, and SSH is
# proportional to $\psi_1$. The drag, with $c_d = 0.1$, acts on $\mathbf{u}_2'$, the lower layer's velocity less its mean flow.
#
# One run is the truth. Another starts from an unrelated state, and once a week its forecast
# $\mathbf{x}^-$ is corrected with observations $\mathbf{y}$ by **optimal interpolation**. The result is the *analysis*,
#
# $$ \mathbf{x} = \mathbf{x}^- + \mathbf{K}\,(\mathbf{y} - \mathbf{H}\mathbf{x}^-), \tag{5} $$
#
# $$ \mathbf{K} = \mathbf{C}\mathbf{H}^T (\mathbf{H}\mathbf{C}\mathbf{H}^T + \mathbf{R})^{-1}. \tag{6} $$
#
# $\mathbf{H}$ picks out what is observed, and $\mathbf{R}$ is the covariance of the observations' errors. That of the
# forecast's, $\mathbf{C}$, is fixed, and falls as $\exp(-\delta^2/L_c^2)$ for points $\delta$ apart. The layers' standard
# deviations are 1.6 and 1.1, and their correlation is 0.78, so that SSH corrects the deep flow too. $\mathbf{C}$ would have
# $10^{10}$ entries, and is never formed. We solve for one weight for each observation, and then
# spread the weights with the Gaussian.
#
# **A vortex** is a connected region of at most 300 points where a field's size is more than twice its
# rms, with the extremum inside the region and not on its rim. The census runs on the observed SSH, and
# on the forecast's potential vorticity, where small vortices stand out better.

# %% tags=["parameters"]
profile = "quick"  # or "paper"
seed = 0
correlation_km = 105  # L_c
ssh_noise = 0.25  # standard deviation, before the mapping smooths it
near_km = 75  # closer than this, two places count as one

# %% tags=["hide-input"]
import time
from dataclasses import replace

import eddybook
import matplotlib.pyplot as plt
import numpy as np
from eddybook import earth, style
from eddybook.book import tables
from eddybook.book.chapter import Chapter
from eddybook.diagnostics import flow, spectra
from eddybook.diagnostics.census import around, farther_than, find_vortices
from eddybook.diagnostics.skill import (
    block_means,
    mean_and_error,
    ratio_of_means,
)
from eddybook.io.shipped import load_shipped
from eddybook.progress import progress
from eddybook.studies.vortex_assimilation.ocean import (
    GRID_KM,
    LENGTH_KM,
    OCEAN,
    OCEAN_DEL8,
    WEEK,
    taper,
)
from eddybook.studies.vortex_assimilation.optimal_interpolation import (
    DIFFERENCE,
    UPPER,
    Background,
    FourierAnalysis,
    Observations,
    analyse,
    lattice,
)
from matplotlib.ticker import LogLocator
from scipy import ndimage
from scipy.spatial import KDTree

chapter = Chapter("vortex_assimilation", profile, seed)
grid, size = OCEAN.grid, OCEAN.grid.nx
FIELDS = ("streamfunction", "velocity", "vorticity")
LABELS = ("Streamfunction (10³ m² s⁻¹)", "Velocity (cm s⁻¹)", "Vorticity (10⁻⁶ s⁻¹)")
UNITS = np.array([LENGTH_KM / 100, 1, 10 / LENGTH_KM])  # of the model's, in those

# %% [markdown]
# ## The truth and its vortices
#
# The [layered QG model](../docs/qg-model.md) runs with $256^2$ modes in a square $32\pi$ wide, and is
# saved weekly for {glue:text}`weeks` weeks, and eight more to verify the last forecasts.

# %%
weeks, scored_weeks, lead_in = chapter.pick(quick=(18, 6, 2), paper=(156, 52, 26))
LEADS = 8


def simulate(ocean, name, count, rng):
    psi = np.roll(load_shipped(name).psi.values, rng.integers(size, size=2), axis=(1, 2))
    states = progress(
        ocean.snapshots(ocean.state(psi) + ocean.noise(rng, 0.1), WEEK), count, "truth"
    )
    return np.array([state.values.astype(np.float32) for state in states])


cases = [
    (OCEAN, "state_weiss_grooms", lead_in + weeks + LEADS + 1, chapter.rng("truth")),
    (OCEAN_DEL8, "state_weiss_grooms_del8", chapter.pick(4, 40), chapter.rng("other damping")),
]
truth, other_truth = chapter.map(simulate, cases, "oceans")
truth = truth[lead_in:]  # truth[n] is week n


def mean_vortex(states):
    """Average the vortices of ψ₁, turned to one sign: the speed, its peak, and the peak's radius."""
    window, total, count = np.moveaxis(np.mgrid[-16:17, -16:17], 0, -1), 0, 0
    for upper in states[:, 0]:
        centres = find_vortices(upper)
        patches = [around(part, centres, window) for part in flow.velocity(upper, grid)]
        total += np.tensordot(np.sign(upper[*centres.T]), patches, (0, 1))
        count += len(centres)
    speed = np.hypot(*total) / count
    radius, angle = np.arange(0, 12, 0.05)[:, None], np.linspace(0, 2 * np.pi, 64, endpoint=False)
    rings = ndimage.map_coordinates(
        speed, [16 + radius * np.sin(angle), 16 + radius * np.cos(angle)]
    ).mean(axis=1)
    return speed, rings.max(), radius[rings.argmax(), 0]


census = [find_vortices(psi[0]) for psi in truth]
mean_speed, top_speed, core = mean_vortex(truth)
chapter.claim("va.composite_speed", top_speed)
chapter.claim("va.composite_radius", GRID_KM * core)

our_length, our_speed = 75 / core * size / grid.length_x, 18 / top_speed  # km, cm/s
chapter.numbers(
    weeks=weeks,
    scored_weeks=scored_weeks,
    vortex_count=f"{np.mean([len(centres) for centres in census]):.0f}",
    core=f"{core:.1f}",
    our_grid=75 / core,
    our_length=our_length,
    our_speed=f"{our_speed:.2f}",
    our_days=f"{our_length * 1e5 / our_speed / earth.DAY:.0f}",
)

# %% tags=["hide-input", "remove-output"]
fig, ax = plt.subplots(figsize=(6.6, 5.5))
km = GRID_KM * np.arange(size)
image = style.show(ax, km, km, UNITS[2] / 10 * flow.vorticity(truth[0, 0], grid), 0.8)
ax.plot(*GRID_KM * census[0].T[::-1], "o", mfc="w", mec="k", ms=5)
ax.set(xlabel="x (km)", ylabel="y (km)")
fig.colorbar(image, label="Upper-layer vorticity (10⁻⁵ s⁻¹)", extend="both")
chapter.figure(fig, "fig01", turbulent=True)

# %% [markdown]
# ```{glue:figure} fig01
# :alt: Simulated vorticity, with circles on the vortices that the census finds.
#
# **Figure 1.** Simulated upper-layer vorticity. Circles mark the vortices that the census finds in
# $\psi_1$, {glue:text}`vortex_count` in an average week. It misses many small ones, which hardly show
# in SSH.
# ```
#
# The model has no units of its own. The paper gets them by giving the mean vortex a radius of 75 km
# and a top speed of 18 cm/s. Ours has its top speed, {glue:text}`va_composite_speed`, at
# {glue:text}`core` grid points. The same rule would make the grid step {glue:text}`our_grid` km, the
# deformation radius {glue:text}`our_length` km, the unit of speed {glue:text}`our_speed` cm/s and that
# of time {glue:text}`our_days` days. We keep the paper's 15 km, 38.2 km, 1 cm/s and six weeks, so that
# the experiments are the same.
#
# Streamfunction, velocity and vorticity hold the same information, but stress ever smaller scales. The
# *integral scale* $\int P\,dk \big/ \int kP\,dk$ of each one's spectrum $P$ says which.


# %%
def mode_power(psi):
    """Each Fourier mode's part of the mean square of the three fields, over both layers."""
    power = (np.abs(np.fft.rfft2(psi, norm="forward")) ** 2).mean(axis=0) * spectra.mode_counts(
        grid
    )
    power[0, 0] = 0  # a constant in ψ means nothing
    return power * grid.wavenumber ** np.array([0, 2, 4])[:, None, None]


def integral_scales(states):
    """For each field, the scale in km and its sampling error."""
    sums = np.array(
        [
            [power.sum(axis=(1, 2)), (grid.wavenumber * power).sum(axis=(1, 2))]
            for power in map(mode_power, states)
        ]
    )
    blocks = block_means(sums, 4)
    return [ratio_of_means(LENGTH_KM * blocks[:, 0, n], blocks[:, 1, n]) for n in range(3)]


for field, printed, other in zip(
    FIELDS, integral_scales(truth), integral_scales(other_truth), strict=True
):
    chapter.claim(f"va.scale_{field}", *printed)
    chapter.finding(f"scale_4_{field}", f"Scale of {field}, ∇⁴ as printed, km", *printed)
    chapter.finding(f"scale_8_{field}", f"Scale of {field}, ∇⁸, km", *other)
climate = np.sqrt(np.mean([mode_power(psi).sum(axis=(1, 2)) for psi in truth], axis=0))
chapter.findings_table("scale")

# %% [markdown]
# The paper prints $\nabla^4$ damping with $\nu_4 = 0.08192$, and we use it. The second author's public
# solver has $\nabla^8$ with $5 \times 10^{-7}$ on the same grid, so the table gives both. The paper's
# scales of 114, 60 and 31 km do not settle which it ran.
#
# ## The observations
#
# SSH is $\psi_1$ plus white noise, smoothed as a mapped product is: wavelengths above 364 km pass, those
# below 30 km do not. Profiling Argo floats, which measure density, give $\psi_1 - \psi_2$ almost exactly, every 240 km. All the experiments
# share one set of observations, and all use every float.

# %%
FLOATS, FLOAT_VARIANCE = lattice(16, size), 2.5e-5
rng = chapter.rng("observations")
seen = truth[: weeks + 1]
ssh = flow.apply_in_fourier_space(
    seen[:, 0] + ssh_noise * rng.standard_normal(seen[:, 0].shape), taper(grid)
).astype(np.float32)
difference = seen[:, 0] - seen[:, 1]
difference[:, *FLOATS.T] += np.sqrt(FLOAT_VARIANCE) * rng.standard_normal((len(seen), len(FLOATS)))
ssh_error = ssh - seen[:, 0]
ssh_variance = float(np.mean(ssh_error**2))
chapter.claim("va.observation_variance", ssh_variance)

wavenumber, signal = spectra.power_spectrum(seen[::3, 0], grid)
_, noise = spectra.power_spectrum(ssh_noise * rng.standard_normal((20, size, size)), grid)
chapter.claim(
    "va.noise_crossing", LENGTH_KM / spectra.first_fall(wavenumber, np.log(signal / noise), 0)
)


def square(*offsets):
    return np.stack(np.meshgrid(offsets, offsets), axis=-1).reshape(-1, 2)


STENCILS = {
    1: square(0),
    5: square(-5, 0, 5)[[1, 3, 4, 5, 7]],
    9: square(-5, 0, 5),
    16: square(-6, -2, 2, 6),
}
observed_vortices = [find_vortices(field) for field in ssh]

# Smoothing blunts a vortex's peak, so the errors over one vortex are correlated. Sample them.
stencil_error = {}
for count, stencil in STENCILS.items():
    samples = np.concatenate(
        [
            around(error, centres, stencil)
            for error, centres in zip(ssh_error, observed_vortices, strict=True)
        ]
    )
    stencil_error[count] = samples.T.astype(float) @ samples / len(samples)

# %% tags=["hide-input", "remove-output"]
fig, ax = plt.subplots(figsize=(6.4, 4.2))
near = GRID_KM * np.arange(-10, 11)
image = style.show(ax, near, near, mean_speed[6:-6, 6:-6], (0, 16), cmap="YlGn")
for count, marker, ms in ((1, "o", 22), (5, "D", 10), (9, "o", 4), (16, "s", 7)):
    ax.plot(
        *GRID_KM * STENCILS[count].T,
        marker,
        color="k",
        mfc=(1, 1, 1, 0.5),
        mew=1.2,
        ms=ms,
        label=f"{count} point" + "s" * (count > 1),
    )
ax.set(xlabel="x (km)", ylabel="y (km)")
fig.colorbar(image, label="Speed (cm s⁻¹)", extend="max")
style.legend_below(fig, ax)
chapter.figure(fig, "fig02", turbulent=True)

# %% [markdown]
# ```{glue:figure} fig02
# :alt: The ring of high speed of the mean vortex, with four patterns of observation points.
#
# **Figure 2.** The speed of the mean simulated vortex, and the four *stencils*, or patterns of points, on which it may be
# observed. The outer points lie near the ring of highest speed.
# ```
#
# ## Three strategies
#
# - **Grid**: a regular lattice of SSH points.
# - **Vortex**: a stencil on each vortex, whether found in the observations or in the forecast. The
#   second kind matters: it lets the data remove a vortex that should not be there.
# - **Hybrid**: those stencils, and a 240 km lattice except near the vortices.


# %%
def upper_pv(psi):
    return flow.vorticity(psi[0], grid) + (psi[1] - psi[0]) / 2


def vortex_centres(week, forecast):
    pv, seen = upper_pv(forecast), observed_vortices[week]
    return np.concatenate([seen, farther_than(find_vortices(pv), seen, near_km / GRID_KM, size)])


def choose_ssh(strategy, number, week, centres):
    """The SSH observations that a strategy uses this week."""
    sets = []
    if strategy in ("vortex", "hybrid"):
        sets.append(
            Observations(
                centres[:, None] + STENCILS[number], UPPER, ssh[week], stencil_error[number]
            )
        )
    if strategy in ("grid", "staggered", "hybrid"):
        if strategy == "hybrid":
            points = farther_than(lattice(16, size), centres, near_km / GRID_KM, size)
        else:  # a staggered grid lies between the floats
            points = lattice(number, size) + (size // number // 2 if strategy == "staggered" else 0)
        sets.append(Observations(points[:, None], UPPER, ssh[week], np.array([[ssh_variance]])))
    return sets


def errors(psi, week):
    """Mean square errors of the three fields."""
    return mode_power(psi - truth[week]).sum(axis=(1, 2))


ssh_error_power = np.mean(
    [np.abs(np.fft.rfft2(error, norm="ortho")) ** 2 for error in ssh_error], axis=0
)
# A quick run is too short to forget its start, so its last state is also moved half a domain.
first_guess = np.roll(truth[weeks], chapter.pick(quick=size // 2, paper=0), axis=(1, 2))


def run_ahead(psi, count):
    """Weekly forecasts. A poor analysis can make a vortex too fast for the paper's time step."""
    try:
        return OCEAN.run(OCEAN.state(psi), WEEK, count).values
    except eddybook.BlowUpError:
        return (
            replace(OCEAN, time_step=OCEAN.time_step / 3).run(OCEAN.state(psi), WEEK, count).values
        )


def cycle(strategy, number, length_km, forecast_weeks):
    """Assimilate weekly, and make an 8-week forecast from each of `forecast_weeks`."""
    background = Background(size, length_km / GRID_KM)
    everywhere = FourierAnalysis(background, ssh_error_power, 16, FLOAT_VARIANCE)
    psi, log = (
        first_guess,
        {
            "error": [errors(first_guess, 0)],
            "count": [],
            "centres": [],
            "cost": [],
            "forecasts": {},
        },
    )
    for week in range(1, weeks + 1):
        began = time.thread_time()
        forecast = run_ahead(psi, 1)[0]
        forecast_done = time.thread_time()
        centres = vortex_centres(week, forecast) if strategy in ("vortex", "hybrid") else None
        sets = choose_ssh(strategy, number, week, centres)
        if strategy == "full":
            psi = everywhere(forecast, ssh[week], difference[week])
        else:
            floats = Observations(
                FLOATS[:, None], DIFFERENCE, difference[week], np.array([[FLOAT_VARIANCE]])
            )
            psi = analyse(forecast, background, [floats, *sets])
        log["cost"].append((time.thread_time() - forecast_done) / (forecast_done - began))
        log["error"].append(errors(psi, week))
        log["count"].append(sum(group.points.size // 2 for group in sets))
        log["centres"].append(centres)
        if week in forecast_weeks:
            later = run_ahead(psi, LEADS)
            log["forecasts"][week] = np.array(
                [errors(state, week + lead) for lead, state in enumerate([psi, *later])]
            )
    return log | {"error": np.array(log["error"])}


COMPARED = [("grid", 22), ("vortex", 9), ("hybrid", 5)]
last_year = list(range(weeks - scored_weeks + 1, weeks + 1))
verified, shown = chapter.pick(
    quick=(last_year[2::3], [5, 10]), paper=(last_year, list(range(13, weeks + 1, 13)))
)
setups = {key: (*key, correlation_km, verified + shown * (key[0] == "hybrid")) for key in COMPARED}
others = [
    ("grid", 16),
    ("grid", 32),
    *[(s, n) for s in ("vortex", "hybrid") for n in STENCILS],
    ("argo", 0),
    ("full", 0),
]
setups |= {key: (*key, correlation_km, []) for key in others if key not in setups}
if profile == "paper":  # other readings of the paper
    setups |= {("length", km): ("hybrid", 5, km, []) for km in (60, 150)}
    setups |= {("long", key): (*key, 150, verified[::4]) for key in COMPARED[:2]}
    setups["staggered", 16] = ("staggered", 16, correlation_km, [])
runs = dict(zip(setups, chapter.map(cycle, setups.values(), "set-ups"), strict=True))

# %% [markdown]
# ## How good is the analysis?
#
# Errors are rms values over both layers and the last {glue:text}`scored_weeks` weeks. Some
# comparisons are close, so each ratio has a standard error, from four stretches of those weeks. It
# is paired: both runs see the same truth and the same noise.


# %%
def final_error(key):
    return np.sqrt(runs[key]["error"][last_year].mean(axis=0))


def ratio_of_rms(squares, other_squares):
    ratio, error = ratio_of_means(squares, other_squares)
    return np.sqrt(ratio), error / (2 * np.sqrt(ratio))


def error_ratio(field, key, *rivals, span=last_year):
    """The rms error of one set-up over that of the best of its rivals."""
    n = FIELDS.index(field)
    best = min(rivals, key=lambda rival: runs[rival]["error"][span, n].mean())
    return ratio_of_rms(*(block_means(runs[k]["error"][span, n], 4) for k in (key, best)))


def mean_count(counts):
    return mean_and_error(block_means(np.array(counts), 6))


chapter.claim("va.count_vortex9", *mean_count(runs["vortex", 9]["count"]))
chapter.claim("va.count_hybrid5", *mean_count(runs["hybrid", 5]["count"]))
chapter.claim(
    "va.dense_grid_best", *error_ratio("velocity", ("grid", 32), ("vortex", 16), ("hybrid", 16))
)
chapter.claim("va.sparse_vorticity", *error_ratio("vorticity", ("vortex", 5), ("grid", 16)))
chapter.claim(
    "va.sparse_streamfunction",
    *error_ratio("streamfunction", ("hybrid", 1), ("grid", 16), ("vortex", 5)),
)
chapter.numbers(
    **{
        f"{key[0]}_alone": f"{final_error(key)[0] / climate[0]:.2f}"
        for key in [("argo", 0), ("vortex", 1)]
    }
)
for key, name in ((("grid", 16), "16² grid"), (("vortex", 5), "5-point vortex")):
    text = f"Vorticity error, {name} / climatology"
    chapter.finding(f"rank_sparse_{key[0]}", text, final_error(key)[2] / climate[2])
for field, key in (
    ("vorticity", ("vortex", 9)),
    ("streamfunction", ("vortex", 16)),
    ("streamfunction", ("hybrid", 5)),
):
    text = f"{field.capitalize()} error, {key[1]}-point {key[0]} / 22² grid"
    chapter.finding(f"rank_{key[0]}{key[1]}", text, *error_ratio(field, key, ("grid", 22)))
chapter.finding(
    "rank_early",
    "Vorticity error in the first 12 weeks, 9-point vortex / 22² grid",
    *error_ratio("vorticity", ("vortex", 9), ("grid", 22), span=range(1, 13)),
)
chapter.findings_table("rank")

# %% tags=["hide-input", "remove-output"]
LOOKS = {
    "grid": dict(color=style.BLUE, marker="s", ls="-", label="Grid"),
    "vortex": dict(color=style.RED, marker="o", ls="--", label="Vortex"),
    "hybrid": dict(color=style.GREEN, marker="^", ls="-.", label="Hybrid"),
}
CLIMATE = dict(color="k", lw=0.9, label="Climatology")
families = {strategy: sorted(key for key in runs if key[0] == strategy) for strategy in LOOKS}


def three_panels(xlabel):
    fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 3.3))
    for ax, letter, label in zip(axes, "abc", LABELS, strict=True):
        ax.set(title=f"({letter}) {label}", xlabel=xlabel)
    axes[0].set_ylabel("Rms error")
    return fig, axes


fig, axes = three_panels("SSH points each week")
for n, ax in enumerate(axes):
    for strategy, keys in families.items():
        keys = [key for key in keys if key != ("vortex", 1)]
        ax.plot(
            [np.mean(runs[key]["count"]) for key in keys],
            [UNITS[n] * final_error(key)[n] for key in keys],
            **LOOKS[strategy],
        )
    ax.axhline(UNITS[n] * climate[n], **CLIMATE)
    ax.set(xlim=(0, 1100), ylim=0)
style.legend_below(fig, axes[0])
chapter.figure(fig, "fig03", turbulent=True)

# %% [markdown]
# ```{glue:figure} fig03
# :alt: Analysis error against the number of observations, for three strategies.
#
# **Figure 3.** Analysis errors in the simulated ocean. The grids have $16^2$, $22^2$ and $32^2$ points;
# the vortex stencils 5, 9 and 16; the hybrid ones 1, 5, 9 and 16. The black line, *climatology*, is the error
# of guessing zero. With few points, the vortex strategy
# has {glue:text}`va_sparse_vorticity` of the grid's vorticity error. With many, the grid has
# {glue:text}`va_dense_grid_best` of its best rival's velocity error.
# ```
#
# The win with few points is over a weak rival. The $16^2$ grid's vorticity error is {glue:text}`rank_sparse_grid` times
# climatology's, and the 5-point vortex's is {glue:text}`rank_sparse_vortex`, so neither knows the small scales well.
#
# Two runs are not shown. With Argo alone the streamfunction error is {glue:text}`argo_alone` of
# the flow's own rms, and with one point on each vortex it is {glue:text}`vortex_alone`. From here on we
# compare three set-ups of about one size: the $22^2$ grid, with 484 points, the 9-point vortex, with
# {glue:text}`va_count_vortex9`, and the 5-point hybrid, with {glue:text}`va_count_hybrid5`.

# %%
if weeks >= 52:  # a quick run has not settled
    hybrid = np.sqrt(runs["hybrid", 5]["error"][:, 0])
    chapter.claim("va.equilibration", np.argmax(hybrid <= 1.2 * hybrid[last_year].mean()))
    early = (
        block_means(np.sqrt(runs[key]["error"][1:27, 1]), 4)
        for key in [("hybrid", 5), ("grid", 22)]
    )
    chapter.claim("va.faster_convergence", *ratio_of_means(*early))

# %% tags=["hide-input", "remove-output"]
fig, axes = three_panels("Time (weeks)")
for n, ax in enumerate(axes):
    for key in COMPARED:
        ax.plot(
            UNITS[n] * np.sqrt(runs[key]["error"][:, n]), **LOOKS[key[0]] | dict(marker="", lw=1.2)
        )
    ax.axhline(UNITS[n] * climate[n], **CLIMATE)
    ax.set(xlim=(0, weeks), ylim=0)
style.legend_below(fig, axes[0])
chapter.figure(fig, "fig04", turbulent=True)

fig, ax = plt.subplots(figsize=(style.WIDTH, 3.2))
ax.plot(np.sqrt(runs["hybrid", 5]["error"][:, 1]), "k", label="Analysis")
for week in shown:
    growth = np.sqrt(runs["hybrid", 5]["forecasts"][week][:, 1])
    ax.plot(
        week + np.arange(LEADS + 1),
        growth,
        "--",
        color=style.RED,
        label="Forecasts" * (week == shown[0]),
    )
ax.set(xlabel="Time (weeks)", ylabel="Rms velocity error (cm s⁻¹)", xlim=0, ylim=0)
ax.legend()
chapter.figure(fig, "fig05", turbulent=True)

# %% [markdown]
# ```{glue:figure} fig04
# :alt: Analysis error against time for three set-ups, falling from above climatology.
#
# **Figure 4.** The approach to the simulated truth, for the $22^2$ grid, the 9-point vortex and the
# 5-point hybrid. Each starts at $\sqrt 2$ times climatology.
# The large scales lock on first; vorticity must wait for the model to build the small scales from them.
# ```
#
# ## How good is the forecast?
#
# ```{glue:figure} fig05
# :alt: The hybrid analysis error, with forecasts whose errors rise away from it.
#
# **Figure 5.** The velocity error of the 5-point hybrid analysis in the simulated ocean, and of 8-week
# forecasts that start from it. Left alone, the chaos takes over again within weeks.
# ```

# %%
forecasts = {key: np.array([runs[key]["forecasts"][week] for week in verified]) for key in COMPARED}
growth = {key: np.sqrt(squares.mean(axis=0)) for key, squares in forecasts.items()}


def first_lead(happened):
    return np.argmax(np.r_[happened, True])  # 9 if never


chapter.claim(
    "va.forecast_crossover", first_lead(growth["vortex", 9][:, 0] < growth["grid", 22][:, 0])
)
chapter.claim("va.vorticity_horizon", first_lead(growth["vortex", 9][:, 2] >= climate[2]))
for lead in (0, 4, 8):
    pair = (
        block_means(forecasts[key][:, lead, 0], min(4, len(verified)))
        for key in [("vortex", 9), ("grid", 22)]
    )
    chapter.finding(
        f"lead_{lead}",
        f"Streamfunction error at {lead} weeks, vortex / grid",
        *ratio_of_rms(*pair),
    )
chapter.numbers(forecast_count=len(verified))

# %% tags=["hide-input", "remove-output"]
fig, axes = three_panels("Forecast length (weeks)")
for n, ax in enumerate(axes):
    for key in COMPARED:
        ax.plot(UNITS[n] * growth[key][:, n], **LOOKS[key[0]], ms=4)
    ax.set_xlim(0, LEADS)
axes[2].axhline(UNITS[2] * climate[2], **CLIMATE)
for ax in axes:
    ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
style.legend_below(fig, axes[2])
chapter.figure(fig, "fig06", turbulent=True)

# %% [markdown]
# ```{glue:figure} fig06
# :alt: Forecast error against lead time for three set-ups.
#
# **Figure 6.** The growth of error in the simulated ocean, over {glue:text}`forecast_count` forecasts.
# The vortex strategy's streamfunction error is {glue:text}`lead_0` of the grid's at the start, and
# {glue:text}`lead_8` after eight weeks.
# ```
#
# ## The claims

# %% tags=["remove-input"]
chapter.claims_table()

# %% [markdown]
# ## Where we depart from the paper
#
# At paper scale, the strategies rank as in the paper at both ends of Fig. 3, but not near 500 points. There the
# paper's vortex strategy is the best for vorticity, and ours is the worst, with {recorded}`rank_vortex9` times the grid's
# error. Our hybrid's streamfunction error is {recorded}`rank_hybrid5` times the grid's. The paper's ranking does hold before our grid has
# locked on: in the first 12 weeks the vorticity ratio is {recorded}`rank_early`. That is also why the quick profile looks more like the
# paper, whose grid took far longer to lock on. So our answer to the question is that vortices are worth observing
# while the points are too few, or the record too short, for a grid to work.
#
# Four of the claims that differ describe the flow: its vorticity scale, the mean vortex's speed and radius, and the
# variance of the SSH error. Run as printed, ours is smoother than the paper's. Its vortices are wider and
# slower, and mapping takes less from it. The table repeats those measures with $\nabla^8$ damping. The paper's
# values, but for the speed, lie between the two, so its run may have had a damping between them.

# %%
for order, states in ((4, truth), (8, other_truth)):
    name, (_, speed, radius) = "∇⁴" if order == 4 else "∇⁸", mean_vortex(states)
    noisy = states[:, 0] + ssh_noise * chapter.rng("damping").standard_normal(states[:, 0].shape)
    measures = {
        "top speed of the mean vortex, cm/s (paper: 18)": speed,
        "its radius, km (paper: 75)": GRID_KM * radius,
        "variance of the SSH error (paper: 0.083)": np.var(
            flow.apply_in_fourier_space(noisy, taper(grid)) - states[:, 0]
        ),
        "vortices in the upper layer's PV": np.mean(
            [len(find_vortices(upper_pv(psi))) for psi in states]
        ),
    }
    for n, (text, value) in enumerate(measures.items()):
        chapter.finding(f"damping_{order}_{n}", f"{name}: {text}", value)
chapter.findings_table("damping")

# %% [markdown]
# The fifth is the forecast. In the paper, the vortex strategy's streamfunction forecast overtakes the grid's. Ours
# never does: the ratio of their errors falls from {recorded}`lead_0` to {recorded}`lead_8`, while the gap between them
# widens. More points do not mend that, since the 16-point vortex still starts with {recorded}`rank_vortex16` times the grid's
# error. With $L_c$ = 150 km, the ratio after eight weeks is {recorded}`check_long`. The likeliest cause is that our smoother
# flow has fewer vortices, and so wider holes between them, where no SSH is seen. We have not repeated the
# assimilation with $\nabla^8$, whose time step is five times shorter.
#
# Where the paper is silent or misprinted, we chose as follows.
#
# - Its (4) has $\nabla^2\psi_1$ for $\nabla^2\psi_2$, and its "$21^2 = 484$" points are $22^2$. They do not
#   divide the domain, so each goes to the nearest grid point. Its "4 grid points (75 km)" are 5.
# - It does not say how near a vortex the hybrid drops a lattice point. We use its one stated distance,
#   75 km, and the table gives the count for twice that.
# - It gives streamfunction in sverdrups but no depth. Our unit is one sverdrup for each kilometre of depth.
# - The SSH lattices start at the same point as the floats', so the $16^2$ grid observes where they do. Put between them, it
#   does better, and the 5-point vortex has {recorded}`check_staggered` of its vorticity error, not {recorded}`va.sparse_vorticity`.
# - The census of PV leaves out the $\pm y$ of (3), and the errors leave out the domain mean of $\psi$.
# - Smoothing blunts every peak, which is a bias. A stencil's $\mathbf{R}$ counts it as noise.
# - Time steps are Runge–Kutta with an
#   integrating factor, 17 to a week, or three times as many if a forecast blows up.
# - As in the paper, the observation errors' statistics come from the same weeks that are assimilated.
#
# In its endnote 36, the paper says that a shorter $L_c$ does harm and a longer one matters
# little. The next table, from the paper profile, bears out the first half; the longer $L_c$ is clearly better
# here, as suits a smoother flow.

# %%
wider = [
    5 * len(c) + len(farther_than(lattice(16, size), c, 2 * near_km / GRID_KM, size))
    for c in runs["hybrid", 5]["centres"]
]
chapter.finding(
    "check_count", "SSH points of the 5-point hybrid, if near means 150 km", *mean_count(wider)
)
checks = {
    "length_60": "Velocity error of the 5-point hybrid, Lc = 60 km / 105 km",
    "length_150": "Velocity error of the 5-point hybrid, Lc = 150 km / 105 km",
    "staggered": "Vorticity error, 5-point vortex / 16² grid between the floats",
    "long": "Streamfunction error at 8 weeks, vortex / grid, Lc = 150 km",
}
ratios = [[np.nan]] * len(checks)
if profile == "paper":
    ratios = [error_ratio("velocity", ("length", km), ("hybrid", 5)) for km in (60, 150)]
    ratios.append(error_ratio("vorticity", ("vortex", 5), ("staggered", 16)))
    last = (
        block_means([errors[LEADS, 0] for errors in runs["long", key]["forecasts"].values()], 4)
        for key in [("vortex", 9), ("grid", 22)]
    )
    ratios.append(ratio_of_rms(*last))
for (id, text), ratio in zip(checks.items(), ratios, strict=True):
    chapter.finding(f"check_{id}", text, *ratio)
chapter.findings_table("check", "lead")

# %% [markdown]
# ## Beyond the paper
#
# The paper's premise is that assimilating all the SSH costs too much. Solved as (6), it does: the cost
# grows as the cube of the number of points. But here $\mathbf{C}$ and $\mathbf{R}$ are the same
# everywhere, so both are diagonal in Fourier space. With all $256^2$ points, (5) becomes
#
# $$
# \hat\psi_i = \hat\psi_i^- + \frac{\hat C_{i1}}{\hat C_{11} + \hat R}\,(\hat y - \hat\psi_1^-)
# $$
#
# for each mode alone, a hat being a Fourier coefficient. The floats follow as a second update, which is a convolution because they lie on
# a lattice. This is the run called `full` above. It uses the same $\mathbf{C}$ and the same data.

# %%
for field in FIELDS:
    rivals = [key for keys in families.values() for key in keys]
    chapter.finding(
        f"full_{field}",
        f"Error in {field}, all the SSH / the best other set-up",
        *error_ratio(field, ("full", 0), *rivals),
    )
cost = {key: 100 * np.median(run["cost"]) for key, run in runs.items()}
chapter.numbers(cost_full=f"{cost['full', 0]:.0f}", cost_hybrid=f"{cost['hybrid', 5]:.0f}")
chapter.findings_table("full")

# %% tags=["hide-input", "remove-output"]
fig, axes = three_panels("Cost (% of the forecast's)")
for n, ax in enumerate(axes):
    alone = {
        ("argo", 0): dict(color=style.GREY, marker="D", label="Argo only"),
        ("full", 0): dict(color="k", marker="*", ms=11, label="All the SSH"),
    }
    for keys, look in [
        *((keys, LOOKS[s]) for s, keys in families.items()),
        *(([key], look | {"ls": ""}) for key, look in alone.items()),
    ]:
        ax.loglog(
            [cost[key] for key in keys],
            [UNITS[n] * final_error(key)[n] for key in keys],
            clip_on=False,
            **look,
        )
    ax.set(gid="timing")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set_xticks([1, 3, 10, 30], labels=[1, 3, 10, 30])
    ax.minorticks_off()
style.legend_below(fig, axes[0])
chapter.figure(fig, "cost", turbulent=True)

# %% [markdown]
# ```{glue:figure} cost
# :alt: Error against measured cost; assimilating everything in Fourier space is the cheapest, and among the best.
#
# **Error against measured cost, in the simulated ocean.** Cost is the processor time of one analysis,
# with the census of the forecast but not that of the observations, as a share of that of the week's forecast in the same run; it varies with the machine.
# Using all the SSH costs {glue:text}`cost_full`%, against {glue:text}`cost_hybrid`% for the 5-point
# hybrid, and has {glue:text}`full_velocity` of the velocity error of the best other set-up.
# ```
#
# Given time, the $32^2$ grid also locks on to the truth, at many times the cost, and then does better at short scales.
# At paper scale, all the SSH gives {recorded}`full_vorticity` times its vorticity error. The likely reason is that the fixed
# $\mathbf{C}$ is by then far too large, so more data also let in more noise.
#
# In this ocean, then, there is no need to choose. A real one has coasts and errors that vary from place
# to place, so the Fourier shortcut does not carry over as it stands, and the paper's question remains.
#
# ## Eddies in a real map
#
# On real absolute topography the bare census finds almost nothing, because the rms is ruled by the
# gyres. `find_eddies` removes the large-scale field first, takes the rms over the surrounding 500 km or
# so, and keeps the size limit in kilometres. With `repeat`, it tries a range of thresholds, as the
# fuller methods that the paper cites do.
#
# We run it on the global map from DUACS, the standard gridded product, of 23 February 2019, and compare with the eddies that
# py-eddy-tracker finds there from closed contours ([credits](../docs/data.md)). That is another
# algorithm's answer, not the truth. One of ours matches one of theirs if it has the same polarity and
# lies within their eddy's radius, each being used once. *Precision* is the share of ours that match, and *recall* the
# share of theirs. Nothing was tuned to these scores.

# %%
adt = load_shipped("global_ssh").adt
reference = load_shipped("global_eddies")
reference = reference.isel(obs=abs(reference.latitude) >= earth.EQUATORIAL_BAND)


def positions(eddies, sign):
    """Points in space, with the polarities set far apart on a fourth axis."""
    north, east = np.radians(eddies.latitude.values), np.radians(eddies.longitude.values)
    return earth.RADIUS * np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north), sign]
    )


def compare(repeat):
    ours = eddybook.find_eddies(adt, repeat=repeat, jobs=1)
    tree = KDTree(positions(ours, np.where(ours.polarity == "cyclonic", -1, 1)))
    distance, nearest = tree.query(positions(reference, reference.sign.values))
    close = np.flatnonzero(distance < reference.effective_radius.values)
    close = close[np.argsort(distance[close], kind="stable")]
    return ours, np.isin(
        np.arange(len(distance)), close[np.unique(nearest[close], return_index=True)[1]]
    )


real = dict(
    zip(
        ("One threshold", "Repeated thresholds"),
        chapter.map(compare, [(False,), (True,)], "real map"),
        strict=True,
    )
)
strong, rows = reference.amplitude.values >= 0.05, []
for name, (ours, matched) in real.items():
    rows.append(
        [
            name,
            ours.sizes["eddy"],
            matched.sum() / ours.sizes["eddy"],
            matched.mean(),
            matched[strong].mean(),
        ]
    )
    for score, value in zip(("precision", "recall"), rows[-1][2:], strict=False):
        chapter.finding(
            f"real_{name.split()[0].lower()}_{score}",
            f"{name}: {score} against py-eddy-tracker",
            value,
        )
chapter.numbers(reference_count=reference.sizes["obs"])
tables.table(["", "Eddies", "Precision", "Recall", "Recall, 5 cm or more"], rows)

# %% tags=["hide-input", "remove-output"]
fig, axes = plt.subplot_mosaic("aa;bc", figsize=(style.WIDTH, 7.0), height_ratios=[1.25, 1])
ours = real["One threshold"][0]
axes["a"].pcolormesh(
    adt.longitude[::2], adt.latitude[::2], 0 * adt[0, ::2, ::2], cmap="Greys", vmin=0, vmax=1
)
for polarity, colour in (("anticyclonic", style.RED), ("cyclonic", style.BLUE)):
    part = ours.isel(eddy=ours.polarity == polarity)
    axes["a"].scatter(
        part.longitude,
        part.latitude,
        30 * part.amplitude_m,
        colour,
        lw=0,
        label=polarity.capitalize(),
    )
style.as_map(axes["a"], 0)
axes["a"].set(
    title="(a) One threshold; area shows amplitude", ylim=(-75, 75), xticks=range(0, 361, 60)
)
axes["a"].legend(loc="upper left", bbox_to_anchor=(0.12, 0.98), fontsize=8, frameon=True)
region = adt[0].sel(longitude=slice(5, 35), latitude=slice(-48, -30))
image = style.show(
    axes["b"],
    region.longitude,
    region.latitude,
    region,
    (-0.5, 2),
    "(b) Repeated thresholds",
    cmap="GnBu",
)
for eddies, look in (
    (reference, dict(marker="o", mfc="none", color="k", ms=7)),
    (real["Repeated thresholds"][0], dict(marker="+", color=style.RED, ms=6)),
):
    axes["b"].plot(eddies.longitude, eddies.latitude, ls="", **look)
style.as_map(axes["b"], -39)
axes["b"].set(xlim=(5, 35), ylim=(-48, -30), yticks=range(-45, -29, 5))
fig.colorbar(image, label="Absolute dynamic topography (m)", location="bottom", shrink=0.9)
edges = np.array([0, 1, 2, 4, 8, 16, 200])
group = np.digitize(100 * reference.amplitude.values, edges) - 1
for (name, (_, matched)), marker in zip(real.items(), "os", strict=True):
    axes["c"].plot(
        np.bincount(group, matched) / np.bincount(group),
        marker=marker,
        label=name,
        color={"o": "k", "s": style.GREEN}[marker],
    )
axes["c"].set_xticks(range(6), labels=["< 1", "1–2", "2–4", "4–8", "8–16", "> 16"])
axes["c"].set(
    title="(c) Recall",
    xlabel="Amplitude in py-eddy-tracker (cm)",
    ylabel="Share found",
    ylim=(0, 1.15),
)
axes["c"].legend(loc="upper left", fontsize=8)
chapter.figure(fig, "real_eddies", turbulent=False)

# %% [markdown]
# ```{glue:figure} real_eddies
# :alt: A world map of detected eddies, a close view south of Africa, and recall against amplitude.
#
# **Eddies in a real map.** (a) One threshold finds the strongest eddies of each region. (b) South of
# Africa: crosses are ours, and circles py-eddy-tracker's. (c) Of its {glue:text}`reference_count`
# eddies, repeated thresholds raise the share found from {glue:text}`real_one_recall` to
# {glue:text}`real_repeated_recall`, while precision goes from {glue:text}`real_one_precision` to
# {glue:text}`real_repeated_precision`.
# ```
#
# ## On your own maps
#
# ```bash
# eddybook eddies ssh.nc -o eddies.csv --repeat
# ```
#
# [Using your own data](../docs/your-data.md) describes the columns and the limits.
