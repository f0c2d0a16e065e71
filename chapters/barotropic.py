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
# # Testing barotropic dynamics by regression and Kalman smoothing
#
# *After {cite:t}`chechelnitsky1996`. This page was made with the {glue:text}`profile` profile and seed
# {glue:text}`seed`. The thesis's TOPEX/POSEIDON and ECMWF grids are not at hand, so all the SSH here is
# simulated. A twin tests the thesis's methods. It cannot confirm its verdict on the real Pacific.*
#
# ## The question
#
# Theory says that at periods of days to months the wind moves the whole water column as one. If so,
# the sea surface height $\eta$ should obey one linear equation, with no free parameters:
#
# $$
# \partial_t \nabla^2 \eta + h\,J\!\left(\eta, \frac{f}{h}\right)
# = \frac{f}{\rho g h} \operatorname{curl} \boldsymbol\tau + \frac{\beta \tau^x}{\rho g h}, \tag{1.6}
# $$
#
# for depth $h$, wind stress $\boldsymbol\tau$, density $\rho$, and the Coriolis parameter $f$ with its gradient $\beta$. The
# Jacobian $J$ measures flow across the contours of $f/h$. Such depth-independent flow is called *barotropic*. The thesis tested this on the first two years of
# TOPEX/POSEIDON, and rejected it. We repeat its tests on an ocean whose barotropic share we know. Then we
# ask what it could not: would they have accepted an ocean that *was* barotropic?
#
# ## The method
#
# **Differentiate the data.** At each grid point, take terms from the left of (1.6) as an output $z$, and
# terms from the right as inputs $\mathbf{u}$. Then fit an autoregression with external inputs (ARX),
#
# $$ z(t) + \sum_k a_k\, z(t - k) = \sum_j \mathbf{b}_j \cdot \mathbf{u}(t - j) + e(t), \tag{3.3} $$
#
# by least squares. If the balance holds, the fit explains the output, and its coefficients are positive
# everywhere. No boundary conditions are needed, but differences amplify noise.
#
# **Or integrate the model.** Step (1.6) from one ten-day map to the next,
#
# $$ \mathbf{q}(t + 1) = \mathbf{A}\mathbf{q}(t) + \mathbf{B}\mathbf{w}(t) + \mathbf{u}(t), \tag{4.1} $$
#
# where $\mathbf{q}$ is the map of $\eta$, and $\mathbf{w}$ is the wind and the boundary values. Here $\mathbf{u}$ is the *control*, the
# model's unknown error. A [Kalman filter](introduction.md#one-update-five-times) corrects each forecast with the data (4.7 to 4.11), and a smoother then uses the
# later data too (4.12 to 4.18). If the balance holds, the *forecast* explains the data.

# %% tags=["parameters"]
profile = "quick"  # or "paper"
seed = 0

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
from eddybook import style
from eddybook.book.chapter import Chapter
from eddybook.diagnostics.skill import correlation
from eddybook.earth import DAY, GRAVITY, coriolis
from eddybook.estimation import arx
from eddybook.estimation.barotropic.assimilation import (
    CYCLE,
    Errors,
    Problem,
    error_products,
    explained_variances,
    spatial_variance,
)
from eddybook.estimation.barotropic.regression import regression
from eddybook.io.shipped import load_shipped
from eddybook.models.barotropic import Barotropic
from eddybook.models.mesh import Mesh
from eddybook.numerics.harmonics import anomalies, band_pass, shuffle_phases
from eddybook.numerics.regrid import box_average
from eddybook.studies.barotropic import ocean as pacific
from eddybook.studies.barotropic.ocean import (
    AXES,
    CYCLES,
    LATITUDE,
    LONGITUDE,
    SECONDS,
)
from matplotlib.colors import ListedColormap

chapter = Chapter("barotropic", profile, seed)
CM2 = 1e4  # cm² in a m²
PACIFIC = (120, 290, -60, 60)
BOXES = {
    "northeast": (180, 224, 30, 50),
    "southeast": (220, 270, -50, -30),
    "central": (208, 242, 10, 30),
}
NORTHEAST = BOXES["northeast"]


def window(box, axes=AXES):
    """The index of a box (west, east, south, north) in maps [..., y, x]."""
    west, east, south, north = box
    rows, columns = (
        slice(np.searchsorted(axis, low), np.searchsorted(axis, high, "right"))
        for axis, (low, high) in zip(axes, ((south, north), (west, east)), strict=True)
    )
    return ..., rows, columns


def at(maps, east, north):
    return maps[window((east, east, north, north))][..., 0, 0]


# %% tags=["hide-input", "remove-output"]
fig, ax = plt.subplots(figsize=(5.5, 1.8))
ax.text(
    0, 0, "The ocean", ha="center", va="center", bbox=dict(boxstyle="square,pad=1.3", fc="#d6e9f5")
)
for text, place, start, end in (
    ("Inputs u:\nwind, pressure", (-1.15, 0), (-0.8, 0), (-0.33, 0)),
    ("Output z:\nsea surface height", (1.22, 0), (0.33, 0), (0.8, 0)),
    ("Noise e", (0, 0.95), (0, 0.8), (0, 0.32)),
):
    ax.text(*place, text, ha="center", va="center")
    ax.annotate("", end, start, arrowprops=dict(arrowstyle="-|>", fc="k"))
ax.set(xlim=(-1.6, 1.7), ylim=(-0.4, 1.1))
ax.axis("off")
chapter.figure(fig, "fig01", turbulent=False)

# %% [markdown]
# ```{glue:figure} fig01
# :alt: A box with inputs, noise and an output.
#
# **Figure 1.** Both tests treat the ocean as a system that turns known inputs and unknown noise
# into an output.
# ```
#
# ## The twin
#
# The twin covers the Pacific at 2°, for 82 cycles, over real ETOPO relief. Its winds are the real monthly
# means from July 1989 on, plus random storms. Its SSH is the sum of:
#
# - the **barotropic** response to those winds, with a 20-day drag, stepped twice a day. Each cell is seen
#   at only two instants in a cycle, so that fast signals alias;
# - a seasonal **steric** signal, from the warming and cooling of the water;
# - baroclinic **waves** and **eddies**, which drift west, and ignore the wind;
# - 2 cm of **noise**, and **outliers** in the six cycles when the POSEIDON instrument flew.
#
# Four amplitudes were tuned to five figures that the thesis reports, the `calibration` rows of the claims. The outliers are put
# where the thesis found them, so Figures 4, 6 and 7 agree with it by construction.
#
# The figures keep the thesis's numbers, and are grouped by subject. They show one twin, and a caption's number is that
# twin's own. The tables give means over all this run's twins, of which it has {glue:text}`twins`.

# %%
monthly, relief = load_shipped("pacific"), load_shipped("relief").relief
cases = [(monthly, relief, chapter.rng("twin", n)) for n in range(chapter.pick(quick=1, paper=8))]
twins = chapter.map(pacific.simulate, cases, "twins")


def deseasoned(fields):
    return fields.changed(lambda series: anomalies(SECONDS, series))


def averaged(fields, width, axes=AXES):
    """Means over squares of `width` degrees, centred on `axes`."""
    mesh = Mesh.sphere(axes[0], axes[1][1] - axes[1][0], periodic=False)
    means = fields.changed(lambda series: box_average(series, AXES, axes, width))
    return replace(means, mesh=mesh, depth=box_average(fields.depth, AXES, axes, width))


def stages(height):
    """The SSH as gridded, and after each filter of the thesis's chapter 2."""
    gridded = height - height.mean(axis=0)
    smooth = box_average(gridded, AXES, AXES, 10)
    return {
        "gridded": gridded,
        "averaged": smooth,
        "filtered": anomalies(SECONDS, smooth),
        "deseasoned": anomalies(SECONDS, gridded),
    }


def variances(height):
    return {
        name: CM2 * maps[window(NORTHEAST)].var(axis=0).mean()
        for name, maps in stages(height).items()
    }


def term_sizes(fields):
    """The rms of the wind's term and of the planetary term at 200°E, 40°N, in s⁻²."""
    terms = fields.curl + fields.zonal_stress, fields.beta * fields.d_dx(fields.height)
    return [GRAVITY / coriolis(40) * at(term, 200, 40).std() for term in terms]


totals = [variances(twin.fields.height) for twin in twins]
for name in totals[0]:
    chapter.mean_claim(f"bt.variance_{name}", [total[name] for total in totals])
chapter.mean_claim("bt.forcing_rms", [1e14 * term_sizes(twin.fields)[0] for twin in twins])
chapter.mean_claim(
    "bt.forcing_ratio", [np.divide(*term_sizes(averaged(twin.fields, 10))) for twin in twins]
)
for name, text in (("deseasoned", "at 2°"), ("filtered", "after 10° averaging")):
    shares = [
        variances(t.parts["barotropic"])[name] / v[name] for t, v in zip(twins, totals, strict=True)
    ]
    chapter.mean_finding(
        f"share_{name}",
        f"Barotropic share of the non-seasonal variance, northeast box, {text}",
        shares,
    )
filtered = [stages(twin.fields.height)["filtered"][window(NORTHEAST)] for twin in twins]
chapter.mean_finding(
    "share_waves",
    "The baroclinic waves' share of the same",
    [
        variances(t.parts["waves"])["filtered"] / v["filtered"]
        for t, v in zip(twins, totals, strict=True)
    ],
)
chapter.mean_finding(
    "filtered_spatial",
    "Its mean spatial variance, cm² (thesis: 3.1)",
    [CM2 * spatial_variance(maps).mean() for maps in filtered],
)
chapter.mean_finding(
    "filtered_memory",
    "Correlation of its first two maps (thesis: 0.06)",
    [correlation(*maps[:2]) for maps in filtered],
)
chapter.numbers(twins=len(twins), **{f"shown_{name}": value for name, value in totals[0].items()})
chapter.findings_table("share", "filtered")

# %% tags=["hide-input"]
depth = twins[0].fields.depth
CYCLE_LABEL = "Cycle (9.9 days)"


def draw_map(ax, field, limit, title="", box=PACIFIC, axes=AXES, **options):
    """A field over a box, with the 4000 m isobath."""
    _, rows, columns = window(box, axes)
    field = field if field.shape != tuple(map(len, axes)) else field[rows, columns]
    image = style.show(ax, axes[1][columns], axes[0][rows], field, limit, title, **options)
    _, rows, columns = window(box)
    ax.contour(
        LONGITUDE[columns], LATITUDE[rows], depth[rows, columns], [4000], colors="k", linewidths=0.3
    )
    style.as_map(ax, 0 if box == PACIFIC else (box[2] + box[3]) / 2)
    east, north = (60, 40) if box == PACIFIC else (20, 10)
    ax.xaxis.set_major_locator(plt.MultipleLocator(east))
    ax.yaxis.set_major_locator(plt.MultipleLocator(north))
    ax.set(xlim=box[:2], ylim=box[2:])
    return image


def map_figure(panels, limit, label, box=PACIFIC, axes=AXES, **options):
    """Maps {title: field} with one colour scale. Returns the figure and its colour bar."""
    columns = {1: 1, 3: 2 if box == PACIFIC else 3}.get(len(panels), 2)
    rows, width = -(-len(panels) // columns), 5.5 if columns == 1 else style.WIDTH
    shape = (box[3] - box[2]) / (box[1] - box[0]) / np.cos(np.radians((box[2] + box[3]) / 2))
    size = width, 0.85 + rows * (0.3 + shape * (width - 0.7) / columns)
    fig, grid = plt.subplots(rows, columns, figsize=size, sharex=True, sharey=True, squeeze=False)
    for ax, letter, (title, field) in zip(grid.flat, "abcd", panels.items(), strict=False):
        image = draw_map(
            ax, field, limit, f"({letter}) " * (len(panels) > 1) + title, box, axes, **options
        )
    if grid.size > len(panels):
        grid[-1, -1].remove()
        grid[0, -1].tick_params(labelbottom=True)
    ends = "both" if np.ndim(limit) == 0 or limit[0] < 0 else "max"
    ends = "neither" if "cmap" in options else ends
    return fig, fig.colorbar(
        image, ax=fig.axes, label=label, location="bottom", shrink=0.6, aspect=35, extend=ends
    )


def series_figure(curves, label, cycles=CYCLES):
    """Series {name: values} against the cycle."""
    fig, ax = plt.subplots(figsize=(style.WIDTH, 2.6 + 0.5 * (len(curves) > 1)))
    looks = [
        ("k", "-"),
        (style.RED, "--"),
        (style.BLUE, "-"),
        (style.PURPLE, "-."),
        (style.GREY, ":"),
    ]
    for (name, values), (colour, dashes) in zip(curves.items(), looks, strict=False):
        ax.plot(cycles, values, color=colour, ls=dashes, lw=1.1, label=name)
    ax.set(xlabel=CYCLE_LABEL, ylabel=label, xlim=(CYCLES[0], CYCLES[-1]))
    if len(curves) > 1:
        style.legend_below(fig, ax)
    return fig


# %% [markdown]
# ### What the filters leave
#
# The thesis looks closely at a quiet box in the northeast, 180° to 136°W and 30° to 50°N.

# %% tags=["hide-input", "remove-output"]
ssh = stages(twins[0].fields.height)
for number, name, east, north in (
    (2, "gridded", 200, 40),
    (3, "deseasoned", 200, 40),
    (7, "gridded", 182, 50),
):
    fig = series_figure({"SSH": 100 * at(ssh[name], east, north)}, "SSH (cm)")
    chapter.figure(fig, f"fig{number:02}", turbulent=False)

for number, name, top in (
    (4, "gridded", 120),
    (8, "averaged", 50),
    (10, "filtered", 30),
    (12, "deseasoned", 80),
):
    inside = ssh[name][window(NORTHEAST)]
    fig = series_figure({"Variance": CM2 * spatial_variance(inside)}, "Spatial variance (cm²)")
    fig.axes[0].set_ylim(0, None)
    chapter.figure(fig, f"fig{number:02}", turbulent=False)
    fig, _ = map_figure(
        {"": CM2 * inside.var(axis=0)}, (0, top), "Temporal variance (cm²)", NORTHEAST
    )
    chapter.figure(fig, f"fig{number + 1:02}", turbulent=False)

fig, axes = plt.subplots(3, 1, figsize=(style.WIDTH, 4.2), sharex=True, sharey=True)
for ax, letter, cycle in zip(axes, "abc", (78, 79, 80), strict=True):
    ax.plot(100 * ssh["gridded"][cycle == CYCLES][window(NORTHEAST)].ravel(), "k", lw=0.9)
    ax.set(title=f"({letter}) Cycle {cycle}", ylabel="SSH (cm)", xlim=(0, 252))
axes[2].set_xlabel("Cell of the box, row by row from the southwest")
chapter.figure(fig, "fig06", turbulent=False)

# %% [markdown]
# ::::{tab-set}
# :::{tab-item} One point
# ```{glue:figure} fig02
# :alt: SSH against time at one point.
#
# **Figure 2.** Simulated SSH at 160°W, 40°N, less its mean.
# ```
# ```{glue:figure} fig03
# :alt: The same series without its seasonal cycle.
#
# **Figure 3.** The same simulated series, less its annual and semiannual harmonics too.
# ```
# :::
# :::{tab-item} As gridded
# ```{glue:figure} fig04
# :alt: Spatial variance against time, with spikes.
#
# **Figure 4.** The simulated SSH's variance across the box. The two large spikes are POSEIDON cycles 31 and 79.
# ```
# ```{glue:figure} fig05
# :alt: A map of temporal variance.
#
# **Figure 5.** The simulated variance in time, {glue:text}`shown_gridded` cm² on average. The outliers' cells are off the scale. The
# thin line, here and below, is the 4000 m isobath.
# ```
# :::
# :::{tab-item} Outliers
# ```{glue:figure} fig06
# :alt: SSH at every cell in three cycles.
#
# **Figure 6.** The simulated SSH in three cycles. A few cells of cycle 79 make the whole spike.
# ```
# ```{glue:figure} fig07
# :alt: SSH against time at a cell with outliers.
#
# **Figure 7.** The simulated SSH at one of those cells, 178°W, 50°N.
# ```
# :::
# :::{tab-item} Averaged
# ```{glue:figure} fig08
# :alt: Spatial variance after averaging.
#
# **Figure 8.** Averaging over 10° squares removes most of the simulated spatial variance, and shrinks the spikes
# to the size of the other peaks.
# ```
# ```{glue:figure} fig09
# :alt: Temporal variance after averaging.
#
# **Figure 9.** The simulated temporal variance falls less, to {glue:text}`shown_averaged`
# cm², since the seasons are large-scale.
# ```
# :::
# :::{tab-item} Both filters
# ```{glue:figure} fig10
# :alt: Spatial variance after both filters.
#
# **Figure 10.** The simulated SSH, averaged and without its seasonal cycle. The Kalman filter gets
# these data.
# ```
# ```{glue:figure} fig11
# :alt: Temporal variance after both filters.
#
# **Figure 11.** Only {glue:text}`shown_filtered` cm² of the simulated variance is left.
# ```
# :::
# :::{tab-item} Seasons removed
# ```{glue:figure} fig12
# :alt: Spatial variance without the seasonal cycle.
#
# **Figure 12.** Removing the seasonal cycle alone leaves the spikes in the simulated SSH.
# ```
# ```{glue:figure} fig13
# :alt: Temporal variance without the seasonal cycle.
#
# **Figure 13.** It leaves {glue:text}`shown_deseasoned` cm² of simulated variance. The outliers'
# cells are again off the scale.
# ```
# :::
# ::::
#
# ## The regressions
#
# The thesis climbs a ladder of balances. The *inverted barometer*, $\zeta_a = -p/\rho g$, is the sea's static
# response to the air pressure $p$. Columns of the grid are numbered $i$, from the west.
#
# | Model | Output | Inputs | Data |
# | --- | --- | --- | --- |
# | (3.15) | $\eta(i)$ | curl $\tau$, $\tau^x$, $\partial_x \zeta_a$, and the western neighbour $\eta(i-1)$ | 2°, or 6° |
# | (3.17) | $\eta(i) - \eta(i-1)$ | curl $\tau$, $\tau^x$, $\partial_x \zeta_a$ | 2° |
# | (3.18) | $hJ(\eta, f/h)$ | curl $\tau$, $\tau^x$, the two parts of $hJ(\zeta_a, f/h)$ | 10° means every 5°; periods of 40 to 200 days |
# | (3.19) | $hJ(\eta, f/h)$ | curl $\tau$, $\tau^x$ | The same |
# | (3.20) | All the left of (1.6) | curl $\tau$, with or without $\tau^x$ | The same |
# | (3.21) | $\nabla^2\eta(t)$ | curl $\tau$, $\tau^x$, $-hJ(\eta, f/h)$, and $\nabla^2\eta(t-1)$ | The same |
#
# Every series loses its seasonal cycle, and is scaled to unit variance. Each input carries its factors from
# (1.6), such as $f$, so **the physics expects a positive coefficient in both hemispheres**. The pressure's should be
# zero, since the SSH is already corrected for it. As in the
# thesis, a fit is scored on the data that it was fitted to, and "significant" means one standard error. Cells
# within 5° of the equator are left out. The table has three more fits: "3.15-split" takes the curl's two derivatives as
# separate inputs, "seasons kept" skips the first step, and "10°" skips the band-pass.

# %%
SIX = (LATITUDE[1::3], LONGITUDE[1::3])
FIVE = (np.arange(-60.0, 61, 5), np.arange(125.0, 286, 5))


def passed(fields, shortest, longest=np.inf):
    return fields.changed(lambda series: band_pass(series, CYCLE / DAY, shortest, longest))


def off_equator(fields, axes):
    return fields.changed(lambda h: np.where(np.abs(axes[0][:, None]) < 5, np.nan, h), "height")


def prepare(fields):
    """Each version of the data, with its axes."""
    plain = deseasoned(fields)
    versions = {
        "gridded": (plain, AXES),
        "low-passed": (passed(plain, 100), AXES),
        "6°": (averaged(plain, 6, SIX), SIX),
        "10°": (averaged(plain, 10, FIVE), FIVE),
        "band-passed": (passed(averaged(plain, 10, FIVE), 40, 200), FIVE),
        "seasons kept": (fields, AXES),
    }
    return {name: (off_equator(data, axes), axes) for name, (data, axes) in versions.items()}


RUNS = [(model, data) for model in ("3.15", "3.17") for data in ("gridded", "low-passed")]
RUNS += [("3.15-split", "gridded"), ("3.15", "6°")]
RUNS += [(model, "band-passed") for model in ("3.18", "3.19", "3.20-curl", "3.20", "3.21")]
RUNS += [("3.15", "seasons kept"), ("3.21", "10°")]  # other readings


def fit_all(twin):
    versions = prepare(twin.fields)
    return {(model, data): regression(model, versions[data][0]).fit() for model, data in RUNS}


all_fits = chapter.map(fit_all, [(twin,) for twin in twins], "regressions")
fits, versions = all_fits[0], prepare(twins[0].fields)
explained = {run: [np.nanmean(one[run].explained) for one in all_fits] for run in RUNS}
chapter.mean_claim("bt.explained_gridded", explained["3.15", "gridded"])
chapter.mean_claim("bt.explained_lowpass", explained["3.15", "low-passed"])
chapter.mean_claim("bt.explained_differenced", explained["3.17", "gridded"])
chapter.mean_claim("bt.explained_differenced_lowpass", explained["3.17", "low-passed"])
chapter.mean_claim("bt.explained_autoregressive", explained["3.21", "band-passed"])
for n, (model, data) in enumerate(RUNS):
    chapter.mean_finding(
        f"fit_{n}", f"({model}), {data}: mean explained variance", explained[model, data]
    )
for model in ("3.15", "3.15-split"):
    errors = [np.nanmean(one[model, "gridded"].final_prediction_error) for one in all_fits]
    chapter.mean_finding(
        f"fpe_{model[2:].replace('-', '_')}", f"({model}), gridded: final prediction error", errors
    )
plain = deseasoned(twins[0].fields)
white = replace(
    plain, height=chapter.rng("white").standard_normal(plain.height.shape) + 0 * plain.height
)
chapter.finding(
    "fit_white",
    "(3.21), band-passed: the same for SSH that is white noise",
    np.nanmean(regression("3.21", prepare(white)["band-passed"][0]).fit().explained),
)
scores_of_curl = [
    np.divide(*arx.average_parameters(one["3.15", "gridded"], 3, 0.25))[np.abs(LATITUDE) > 30, :, 0]
    for one in all_fits
]
for name, sign in (("negative", -1), ("positive", 1)):
    chapter.mean_finding(
        f"curl_{name}",
        f"(3.15), gridded: cells beyond 30° whose averaged curl coefficient is {name}",
        [np.mean(sign * score[np.isfinite(score)] > 1) for score in scores_of_curl],
    )
chapter.numbers(**{f"shown_fit_{n}": f"{explained[run][0]:.0%}" for n, run in enumerate(RUNS)})
chapter.findings_table("fit", "fpe", "curl")

# %% tags=["hide-input"]
NORTH, SOUTH = (170, 230, 40, 60), (190, 240, -60, -20)
TERMS = {
    "curl": "curl τ",
    "tau_x": "$τ^x$",
    "pressure_x": "$∂_x ζ_a$",
    "pressure_y": "$∂_y ζ_a$",
    "ssh_west": "η(i − 1)",
    "advection": "−h J(η, f/h)",
    "past_vorticity": "∇²η(t − 1)",
}


def explained_figure(model, data, box=PACIFIC):
    share, axes = 100 * fits[model, data].explained, versions[data][1]
    top = 100 if model in ("3.15", "3.21") or data == "low-passed" else 50
    fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.9), width_ratios=[1.7, 1])
    image = draw_map(left, share, (0, top), "(a)", box, axes, cmap="YlGnBu")
    fig.colorbar(
        image,
        ax=left,
        label="Explained variance (%)",
        location="bottom",
        shrink=0.7,
        extend="max" if top < 100 else "neither",
    )
    inside = share[window(box, axes)]
    counts, edges = np.histogram(inside, 2000 // top, (0, 100))
    right.stairs(100 * counts / counts.sum(), edges, fill=True, color=style.SKY)
    right.axvline(np.nanmean(inside), color="k", ls="--", lw=1)
    right.set(title="(b)", xlabel="Explained variance (%)", ylabel="Cells (%)", xlim=(0, top))
    return fig


def sign_figure(model, data, box=PACIFIC, smooth=False, only=slice(None)):
    fit, (fields, axes) = fits[model, data], versions[data]
    # Cells 4° apart count as independent, so a quarter of them are.
    value, error = (
        arx.average_parameters(fit, 3, 0.25) if smooth else (fit.coefficient, fit.standard_error)
    )
    signs = np.moveaxis(np.trunc(np.clip(value / error, -1, 1)), -1, 0)
    names = [TERMS[name] for name in regression(model, fields).terms]
    colours = ListedColormap([style.BLUE, "#f7f7f7", style.RED])
    fig, bar = map_figure(
        dict(zip(names[only], signs[only], strict=True)),
        1.5,
        "Coefficient",
        box,
        axes,
        cmap=colours,
    )
    bar.set_ticks([-1, 0, 1], labels=["Negative", "Within one error", "Positive"])
    return fig


def size_figure(model, box=PACIFIC, ratios=False):
    problem = regression(model, versions["band-passed"][0])
    sizes = {"Output": problem.output.std(axis=0)}
    sizes |= {
        TERMS[name]: term.std(axis=0) + 0 * sizes["Output"]
        for name, term in problem.forcing.items()
    }
    if not ratios:
        return map_figure(
            {k: np.log10(v) for k, v in sizes.items()},
            (-21, -17.5),
            "log₁₀ rms (m⁻¹ s⁻¹)",
            box,
            FIVE,
        )[0]
    panels = {name: np.log10(size / sizes["Output"]) for name, size in list(sizes.items())[1:]}
    return map_figure(panels, 3, "log₁₀ (rms of the input / rms of the output)", box, FIVE)[0]


def publish(first, *figures):
    for number, figure in enumerate(figures, first):
        chapter.figure(figure, f"fig{number:02}", turbulent=False)


# %% tags=["hide-input", "remove-output"]
for first, (model, data) in zip((14, 17, 20, 23), RUNS, strict=False):
    publish(
        first,
        explained_figure(model, data),
        sign_figure(model, data),
        sign_figure(model, data, smooth=True),
    )
publish(26, explained_figure("3.15", "6°"), sign_figure("3.15", "6°"))

# %% [markdown]
# ### A flat bottom
#
# The simplest balance is Sverdrup's, in which the wind's curl drives a steady flow across the lines of latitude. Written as (3.15) it seems to work, and better still on slow signals or
# averaged data. But the neighbour's SSH does nearly all the explaining. Move it to the left, as (3.17) does,
# and little is left. Splitting the curl in two explains slightly more, and Akaike's final prediction
# error, which charges for the extra input, shows no gain.
#
# ::::{tab-set}
# :::{tab-item} (3.15)
# ```{glue:figure} fig14
# :alt: Explained variance of model 3.15.
#
# **Figure 14.** Model (3.15) explains {glue:text}`shown_fit_0` of the simulated SSH. The
# dashed line is the mean. Grey is land, or left out, as the equatorial band is.
# ```
# ```{glue:figure} fig15
# :alt: Signs of the coefficients of model 3.15.
#
# **Figure 15.** Its coefficients, for the simulated SSH. Only the neighbour's is significant nearly
# everywhere. By chance alone, a third of the cells would be coloured, or more, since the series are autocorrelated.
# ```
# ```{glue:figure} fig16
# :alt: Signs of the averaged coefficients of model 3.15.
#
# **Figure 16.** The same simulated coefficients, averaged over 6° squares, with weights from their errors and explained variance.
# At mid-latitudes the curl's is more often negative than positive, against the physics.
# ```
# :::
# :::{tab-item} (3.15), slow
# ```{glue:figure} fig17
# :alt: Explained variance of model 3.15 for long periods.
#
# **Figure 17.** For periods over 100 days, (3.15) explains {glue:text}`shown_fit_1` of the
# simulated SSH.
# ```
# ```{glue:figure} fig18
# :alt: Signs of the coefficients for long periods.
#
# **Figure 18.** Most simulated coefficients now look significant, with signs that change from cell
# to cell. The errors are too small, because the filtered values are not independent.
# ```
# ```{glue:figure} fig19
# :alt: Signs of the averaged coefficients for long periods.
#
# **Figure 19.** The same simulated coefficients, averaged.
# ```
# :::
# :::{tab-item} (3.17)
# ```{glue:figure} fig20
# :alt: Explained variance of model 3.17.
#
# **Figure 20.** Without the neighbour, the fit explains {glue:text}`shown_fit_2` of
# the simulated SSH difference.
# ```
# ```{glue:figure} fig21
# :alt: Signs of the coefficients of model 3.17.
#
# **Figure 21.** The coefficients of (3.17), for the simulated SSH.
# ```
# ```{glue:figure} fig22
# :alt: Signs of the averaged coefficients of model 3.17.
#
# **Figure 22.** The same simulated coefficients, averaged.
# ```
# :::
# :::{tab-item} (3.17), slow
# ```{glue:figure} fig23
# :alt: Explained variance of model 3.17 for long periods.
#
# **Figure 23.** For periods over 100 days, (3.17) explains
# {glue:text}`shown_fit_3` of the simulated SSH difference. We show below that
# this is chance.
# ```
# ```{glue:figure} fig24
# :alt: Signs of the coefficients of model 3.17 for long periods.
#
# **Figure 24.** Its coefficients, for the simulated SSH.
# ```
# ```{glue:figure} fig25
# :alt: Signs of the averaged coefficients of model 3.17 for long periods.
#
# **Figure 25.** The same simulated coefficients, averaged.
# ```
# :::
# :::{tab-item} (3.15), 6°
# ```{glue:figure} fig26
# :alt: Explained variance of model 3.15 on averaged data.
#
# **Figure 26.** Model (3.15), with the simulated data averaged over 6° squares first.
# ```
# ```{glue:figure} fig27
# :alt: Signs of the coefficients on averaged data.
#
# **Figure 27.** Its coefficients, for the simulated SSH. Averaging the data is not the same as
# averaging the coefficients, as in Figure 16.
# ```
# :::
# ::::
#
# The thesis found that wrong sign too, called it the anti-$f$ effect, and held it against the balance. Beyond 30°, it is significant in
# {glue:text}`curl_negative` of our cells, and the right sign in {glue:text}`curl_positive`. Yet the twin's only response to the wind *is*
# barotropic. So the effect speaks against a steady, flat-bottomed ocean, and not against a barotropic one.
#
# ### Relief, and time
#
# The other models add the bottom's slope, and then the change of vorticity. A regression of scaled variables
# tests only correlation, so the thesis also compares the terms' sizes.

# %% tags=["hide-input", "remove-output"]
BAND = "band-passed"
for first, model, box in (
    (28, "3.18", PACIFIC),
    (30, "3.19", PACIFIC),
    (32, "3.19", NORTH),
    (38, "3.20-curl", PACIFIC),
    (41, "3.20", PACIFIC),
):
    publish(first, explained_figure(model, BAND, box), sign_figure(model, BAND, box))
for first, model, box in ((34, "3.19", NORTH), (36, "3.19", PACIFIC), (43, "3.20", PACIFIC)):
    publish(first, size_figure(model, box), size_figure(model, box, ratios=True))
publish(40, size_figure("3.20-curl", ratios=True))
publish(
    45,
    explained_figure("3.21", BAND),
    sign_figure("3.21", BAND, only=slice(3)),
    map_figure({"": fits["3.21", BAND].coefficient[..., 3]}, (0, 1), "Coefficient", axes=FIVE)[0],
    explained_figure("3.21", BAND, SOUTH),
)

# %% [markdown]
# ::::{tab-set}
# :::{tab-item} (3.18)
# ```{glue:figure} fig28
# :alt: Explained variance of model 3.18.
#
# **Figure 28.** The topographic Sverdrup balance with pressure, (3.18), on the simulated data.
# ```
# ```{glue:figure} fig29
# :alt: Signs of the coefficients of model 3.18.
#
# **Figure 29.** Its coefficients. The simulated SSH has no response to pressure at all, so any in
# (c) and (d) is chance, or the wind's by proxy.
# ```
# :::
# :::{tab-item} (3.19)
# ```{glue:figure} fig30
# :alt: Explained variance of model 3.19.
#
# **Figure 30.** The same balance without pressure, (3.19), on the simulated data.
# ```
# ```{glue:figure} fig31
# :alt: Signs of the coefficients of model 3.19.
#
# **Figure 31.** Its coefficients. The curl's is mostly positive under the simulated storm tracks.
# ```
# ```{glue:figure} fig36
# :alt: Sizes of the terms of model 3.19.
#
# **Figure 36.** The sizes of its terms, in the simulated data.
# ```
# ```{glue:figure} fig37
# :alt: Ratios of the sizes of the terms of model 3.19.
#
# **Figure 37.** Their ratios. The simulated forcing is far too weak to explain the output, except
# in the central North Pacific and the far southeast.
# ```
# :::
# :::{tab-item} (3.19), north
# ```{glue:figure} fig32
# :alt: Explained variance of model 3.19 in the north.
#
# **Figure 32.** Model (3.19) in the simulated North Pacific.
# ```
# ```{glue:figure} fig33
# :alt: Signs of the coefficients of model 3.19 in the north.
#
# **Figure 33.** Its coefficients, in the simulated North Pacific.
# ```
# ```{glue:figure} fig34
# :alt: Sizes of the terms in the north.
#
# **Figure 34.** The sizes of its terms, in the simulated North Pacific.
# ```
# ```{glue:figure} fig35
# :alt: Ratios of the sizes of the terms in the north.
#
# **Figure 35.** Their ratios, in the simulated North Pacific. White would be a balance.
# ```
# :::
# :::{tab-item} (3.20), curl
# ```{glue:figure} fig38
# :alt: Explained variance of model 3.20 with the curl alone.
#
# **Figure 38.** The time-dependent balance, (3.20), with the curl as its only input, on the
# simulated data.
# ```
# ```{glue:figure} fig39
# :alt: The sign of the curl's coefficient.
#
# **Figure 39.** Its one coefficient, for the simulated data.
# ```
# ```{glue:figure} fig40
# :alt: The ratio of the curl's size to the output's.
#
# **Figure 40.** The size of the simulated curl term, against the output's.
# ```
# :::
# :::{tab-item} (3.20)
# ```{glue:figure} fig41
# :alt: Explained variance of model 3.20.
#
# **Figure 41.** All of (3.20), on the simulated data. The twin's barotropic part obeys a close
# relative of this equation, with drag.
# ```
# ```{glue:figure} fig42
# :alt: Signs of the coefficients of model 3.20.
#
# **Figure 42.** Its coefficients, for the simulated data.
# ```
# ```{glue:figure} fig43
# :alt: Sizes of the terms of model 3.20.
#
# **Figure 43.** The sizes of its terms, in the simulated data.
# ```
# ```{glue:figure} fig44
# :alt: Ratios of the sizes of the terms of model 3.20.
#
# **Figure 44.** Their ratios. The simulated zonal stress is too small to close the gap.
# ```
# :::
# :::{tab-item} (3.21)
# ```{glue:figure} fig45
# :alt: Explained variance of model 3.21.
#
# **Figure 45.** The autoregressive model, (3.21), explains {glue:text}`shown_fit_10`
# of the simulated vorticity.
# ```
# ```{glue:figure} fig46
# :alt: Signs of the input coefficients of model 3.21.
#
# **Figure 46.** Its inputs' coefficients, for the simulated data.
# ```
# ```{glue:figure} fig47
# :alt: The coefficient on past vorticity.
#
# **Figure 47.** The coefficient on the last cycle's simulated vorticity, which is $-a_1$.
# It is large and positive everywhere: persistence does the explaining.
# ```
# ```{glue:figure} fig48
# :alt: Explained variance of model 3.21 in the south.
#
# **Figure 48.** Model (3.21) in the simulated South Pacific.
# ```
# :::
# ::::
#
# ## The Kalman filter
#
# The model now runs in a box, in half-day steps, with its boundary values taken from the data. The data are
# averaged over 10°, and have no seasonal cycle. The errors of the model, the data and the first map have the
# variances $Q$ = 1, $R$ = 2 and $P(0)$ = 4 cm². Their correlations are Gaussian, over 1000 by 400 km for the model and 200 km for the
# others. Each estimate is scored by the spatial variance that it explains:
#
# $$ E = \operatorname{var}(\text{data}) - \operatorname{var}(\text{data} - \text{estimate}). \tag{4.41} $$
#
# We quote its time mean as a share of the data's variance. A negative share is worse than predicting a flat map.

# %%
LARGE = Errors(model=3e-4, data=4e-4, initial=36e-4)  # the thesis's, for its Figs. 53 and 60


def problem(fields, box, errors=None, **physics):
    smooth, inside = averaged(deseasoned(fields), 10), window(BOXES[box])
    mesh = Mesh.sphere(LATITUDE[inside[1]], 2.0, periodic=False)
    model = Barotropic(mesh, fields.depth[inside], **physics)
    wind = replace(smooth, depth=fields.depth)
    wind = (wind.curl + wind.zonal_stress)[inside][:, model.wet]
    return Problem(model, SECONDS, smooth.height[inside][:, model.wet], wind, errors or Errors())


def scores(case, result, cells=slice(None)):
    """The share of the data's variance that each estimate explains."""
    series = explained_variances(case.observed, result, cells)
    return {name: values.mean() / series["data"].mean() for name, values in series.items()}


def run_filters(twin):
    no_waves = replace(twin.fields, height=twin.fields.height - twin.parts["waves"])
    cases = {
        "northeast": problem(twin.fields, "northeast"),
        "southeast": problem(twin.fields, "southeast"),
        "central": problem(twin.fields, "central", LARGE),
        "northeast, large": problem(twin.fields, "northeast", LARGE),
        "central, usual": problem(twin.fields, "central"),
        "conserving": problem(twin.fields, "northeast", conserving=True),
        "drag": problem(twin.fields, "northeast", drag=pacific.DRAG),
        "no_waves": problem(no_waves, "northeast"),
        "central, conserving": problem(twin.fields, "central", LARGE, conserving=True),
    }
    runs = {name: (case, case.assimilate()) for name, case in cases.items()}
    runs["steady"] = (
        runs["northeast"][0],
        cases["northeast"].assimilate(steady_after=6),
    )  # the first is the prior
    return runs


all_runs = chapter.map(run_filters, [(twin,) for twin in twins], "filters")
shares = {name: [scores(*runs[name]) for runs in all_runs] for name in all_runs[0]}
northeast = shares["northeast"]
chapter.mean_claim("bt.forecast", [s["forecast"] for s in northeast])
chapter.mean_claim("bt.filter", [s["filter"] for s in northeast])
chapter.mean_claim("bt.smoother_gain", [s["smoother"] - s["filter"] for s in northeast])
chapter.mean_claim("bt.beats_persistence", [s["forecast"] - s["persistence"] for s in northeast])
chapter.mean_claim("bt.forecast_southeast", [s["forecast"] for s in shares["southeast"]])
chapter.mean_claim("bt.misfit_central", [1 - s["forecast"] for s in shares["central"]])

chapter.numbers(
    shown_forecast=northeast[0]["forecast"],
    shown_filter=northeast[0]["filter"],
    shown_southeast=shares["southeast"][0]["forecast"],
    shown_central=1 - shares["central"][0]["forecast"],
)


def cycles_to_settle(name):
    spread = all_runs[0][name][1].variances[0].mean(axis=1)  # the data do not affect it
    return np.flatnonzero(np.abs(spread / spread[-1] - 1) > 0.01).max() + 1


chapter.claim("bt.steady_after", cycles_to_settle("northeast"))
chapter.finding("kalman_settle", "Cycles to settle, with the twin's drag", cycles_to_settle("drag"))
cases = [runs["northeast"][0] for runs in all_runs]
products = [error_products(case.observed[1:], case.simulate()) for case in cases]
chapter.mean_claim(
    "bt.data_error_share",
    [
        r.mean() / c.observed[1:].var(axis=1).mean()
        for (r, _), c in zip(products, cases, strict=True)
    ],
)

inner = [scores(*runs["northeast"], cases[0].model.free) for runs in all_runs]
for name in ("forecast", "persistence"):
    chapter.mean_finding(
        f"kalman_inner_{name}",
        f"Share explained by the {name}, without the boundary cells",
        [s[name] for s in inner],
    )
for id, text in (
    ("steady", "with the gain frozen after five cycles"),
    ("conserving", "with the energy-conserving model"),
    ("drag", "with the twin's drag"),
    ("no_waves", "in a twin without the waves"),
):
    chapter.mean_finding(
        f"kalman_{id}",
        f"Share explained by the forecast, {text}",
        [s["forecast"] for s in shares[id]],
    )
chapter.mean_finding(
    "kalman_no_waves_persistence",
    "Share explained by persistence, in a twin without the waves",
    [s["persistence"] for s in shares["no_waves"]],
)
chapter.mean_finding(
    "kalman_drag_smoother",
    "The smoother's share less the filter's, with the twin's drag",
    [s["smoother"] - s["filter"] for s in shares["drag"]],
)
for id, text in (("usual", "the usual errors"), ("conserving", "the energy-conserving model")):
    chapter.mean_finding(
        f"kalman_central_{id}",
        f"Misfit in the central box, with {text}",
        [1 - s["forecast"] for s in shares[f"central, {id}"]],
    )
for box in BOXES:
    growth = np.abs(np.linalg.eigvals(all_runs[0][box][0].model.transition(CYCLE))).max()
    chapter.finding(f"kalman_growth_{box}", f"Fastest mode's growth in a cycle, {box} box", growth)

# %% tags=["hide-input", "remove-output"]
runs = all_runs[0]
case, result = runs["northeast"]


def as_maps(series, case=case):
    """States [..., cell] as maps, in cm."""
    maps = np.full((*series.shape[:-1], *case.model.wet.shape), np.nan)
    maps[..., case.model.wet] = 100 * series
    return maps


def estimates(case, result):
    return {
        "Data": case.observed,
        "Forecast": result.forecast,
        "Filter": result.filtered,
        "Smoother": result.smoothed,
    }


def variance_figure(name):
    series = explained_variances(runs[name][0].observed, runs[name][1])
    return series_figure(
        {k.capitalize().replace("Data", "All the data's"): CM2 * v for k, v in series.items()},
        "Explained variance (cm²)",
        CYCLES[1:],
    )


def point_figure(name, box, east, north):
    place = (north - BOXES[box][2]) // 2, (east - BOXES[box][0]) // 2
    curves = {
        k: as_maps(v, runs[name][0])[:, place[0], place[1]]
        for k, v in estimates(*runs[name]).items()
    }
    return series_figure(curves, "SSH (cm)")


fig, axes = plt.subplots(2, 1, figsize=(style.WIDTH, 4.0), sharex=True, sharey=True)
panels = zip(
    ("(a) Data", "(b) Ten-day run"), products[0], (case.observed[1:], case.simulate()), strict=True
)
for ax, (title, product, series) in zip(axes, panels, strict=True):
    ax.plot(
        CYCLES[1:], CM2 * product.mean(axis=1), color=style.BLUE, lw=1.1, label="Estimated error"
    )
    ax.plot(CYCLES[1:], CM2 * series.var(axis=1), "k--", lw=1, label="Whole variance")
    ax.set(title=title, ylabel="Variance (cm²)", xlim=(CYCLES[0], CYCLES[-1]))
axes[1].set_xlabel(CYCLE_LABEL)
style.legend_below(fig, axes[0])
chapter.figure(fig, "fig49", turbulent=False)

panels = dict(
    zip(
        ("Data", "Ten-day run"),
        [100 * as_maps(p.mean(axis=0)) for p in products[0]],
        strict=True,
    )
)
pv = 1e8 * case.model.mesh.coriolis[:, None] / case.model.depth
pv_figure = map_figure({"": pv}, (1.2, 3), "f / h (10⁻⁸ m⁻¹ s⁻¹)", NORTHEAST)[0]
pv_figure.axes[0].collections[-1].remove()  # the isobath
pv_figure.axes[0].contour(
    LONGITUDE[window(NORTHEAST)[2]],
    LATITUDE[window(NORTHEAST)[1]],
    pv,
    np.arange(1, 4, 0.2),
    colors="w",
    linewidths=0.6,
)
large = {k: as_maps(v)[CYCLES == 25][0] for k, v in estimates(*runs["northeast, large"]).items()}
publish(
    50,
    map_figure(panels, 20, "Error variance (cm²)", NORTHEAST)[0],
    map_figure(
        {f"Cycle {CYCLES[n]}": as_maps(case.observed[n]) for n in (0, 1)}, 8, "SSH (cm)", NORTHEAST
    )[0],
    pv_figure,
    map_figure(
        {name: large[name] for name in ("Forecast", "Filter", "Data")}, 8, "SSH (cm)", NORTHEAST
    )[0],
    variance_figure("northeast"),
)

fig, ax = plt.subplots(figsize=(style.WIDTH, 3.0))
spread, frozen = (runs[name][1].variances.mean(axis=2) for name in ("northeast", "steady"))
for name, colour, exact, steady in zip(
    ("Forecast", "Filter", "Smoother"),
    (style.RED, style.BLUE, style.PURPLE),
    spread,
    frozen,
    strict=True,
):
    ax.plot(CYCLES, CM2 * exact, color=colour, lw=1.1, label=name)
    ax.plot(CYCLES, CM2 * steady, color=colour, lw=1.1, ls=":")
ax.plot([], "k:", lw=1.1, label="With the gain frozen")
ax.set(
    xlabel=CYCLE_LABEL,
    ylabel="Mean error variance (cm²)",
    xlim=(CYCLES[0], CYCLES[-1]),
    ylim=(0, None),
)
style.legend_below(fig, ax)
publish(
    55,
    fig,
    point_figure("northeast", "northeast", 200, 40),
    point_figure("central, usual", "central", 220, 20),
)

fig, axes = plt.subplots(1, 4, figsize=(style.WIDTH, 4.2), sharey=True)
for ax, letter, (name, series) in zip(axes, "abcd", estimates(case, result).items(), strict=True):
    image = style.show(
        ax, np.arange(180, 225, 2), CYCLES, as_maps(series)[:, 5], 12, f"({letter}) {name}"
    )
    ax.set_xticks([190, 210], labels=["170°W", "150°W"])
    ax.set_aspect("auto")
axes[0].set_ylabel(CYCLE_LABEL)
fig.colorbar(image, ax=axes, label="SSH at 40°N (cm)", extend="both")
publish(58, fig, variance_figure("southeast"), variance_figure("central"))

# %% [markdown]
# ### The errors
#
# A ten-day run of the model from each map, with no assimilation, tells the data's error from the model's, if the two
# are independent (4.33, 4.34). The variance of their difference is the sum of the two errors, and the difference of their
# variances is the difference of the errors.
#
# ::::{tab-set}
# :::{tab-item} In time
# ```{glue:figure} fig49
# :alt: Estimated errors of the data and of a ten-day run, against time.
#
# **Figure 49.** The two errors in the simulated northeast box. Over all the twins, that of the data is
# {glue:text}`bt_data_error_share` of their variance.
# ```
# :::
# :::{tab-item} In space
# ```{glue:figure} fig50
# :alt: Maps of the estimated errors of the data and of a ten-day run.
#
# **Figure 50.** The same simulated errors, averaged in time. Nothing keeps such an estimate from
# being negative.
# ```
# :::
# :::{tab-item} The first maps
# ```{glue:figure} fig51
# :alt: The first two SSH maps.
#
# **Figure 51.** The simulated initial state, and the data ten days later.
# ```
# :::
# :::{tab-item} f / h
# ```{glue:figure} fig52
# :alt: A map of f over h.
#
# **Figure 52.** The potential vorticity, from real relief. A steady, unforced flow would follow its
# contours.
# ```
# :::
# ::::
#
# ### The northeast
#
# ```{glue:figure} fig54
# :alt: Variance explained by each estimate against time.
#
# **Figure 54.** In the simulated northeast box, the forecast explains {glue:text}`shown_forecast` of
# the variance and the filter {glue:text}`shown_filter`. Persistence is the last cycle's filtered map.
# ```
#
# The filter's share says nothing about the dynamics, since it has just seen the data. Only the forecast is a test.
#
# ::::{tab-set}
# :::{tab-item} One cycle
# ```{glue:figure} fig53
# :alt: Forecast, filtered and observed maps at one cycle.
#
# **Figure 53.** Cycle 25 of the simulated data, with the thesis's larger errors: $Q$ = 3, $R$ = 4
# and $P(0)$ = 36 cm².
# ```
# :::
# :::{tab-item} Stated errors
# ```{glue:figure} fig55
# :alt: The filter's stated error variances against time.
#
# **Figure 55.** The stated errors, which do not depend on the simulated data. The forecast's is
# within 1% of its last value after {glue:text}`bt_steady_after` cycles. Dotted lines freeze the
# gain after five, as the thesis does.
# ```
# :::
# :::{tab-item} One point
# ```{glue:figure} fig56
# :alt: The data and three estimates at one point.
#
# **Figure 56.** The simulated data and the estimates at 160°W, 40°N.
# ```
# :::
# :::{tab-item} Along 40°N
# ```{glue:figure} fig58
# :alt: Longitude-time plots of the data and three estimates.
#
# **Figure 58.** The simulated data and the estimates along 40°N.
# ```
# :::
# ::::
#
# ### Elsewhere
#
# ::::{tab-set}
# :::{tab-item} Southeast
# ```{glue:figure} fig59
# :alt: Explained variance in the southeast box.
#
# **Figure 59.** In the simulated southeast box, 140° to 90°W and 50° to 30°S, the forecast explains
# {glue:text}`shown_southeast` of the variance.
# ```
# :::
# :::{tab-item} Central east
# ```{glue:figure} fig60
# :alt: Explained variance in the central east box.
#
# **Figure 60.** In the simulated central east box, 152° to 118°W and 10° to 30°N, with the larger
# errors. The forecast's misfit is {glue:text}`shown_central` times the data's variance.
# ```
# ```{glue:figure} fig57
# :alt: The data and three estimates at a point in the central east box.
#
# **Figure 57.** The simulated data and the estimates at 140°W, 20°N, with the usual errors.
# ```
# :::
# ::::
#
# ## The claims
#
# A `calibration` row is what the twin was tuned to, and is no evidence of anything. The tuning was of the mean
# of several twins, so the quick profile's single one can miss a band.

# %% tags=["remove-input"]
chapter.claims_table()

# %% [markdown]
# ## Where we depart from the thesis
#
# The regressions agree with the thesis where chance and the neighbour decide the result. The Kalman forecast
# does not agree. The values here are from the paper-scale run.
#
# - **The forecast loses to persistence** because the twin was tuned to variances, and not to how long its signals last. Slow
#   waves hold {recorded}`share_waves` of its filtered variance, and its first two maps correlate at {recorded}`filtered_memory`, where the thesis's
#   gave 0.06. Without the waves, the forecast explains {recorded}`kalman_no_waves` and persistence {recorded}`kalman_no_waves_persistence`.
# - **The forecast explains too little,** {recorded}`bt.forecast` against the thesis's 0.33, and removing the waves does not mend that. The
#   model has no drag, so it keeps every pattern at full strength while it sends it west. With the twin's drag it explains
#   {recorded}`kalman_drag`. The thesis had no drag either, so its ocean must have suited its model better than our twin does.
# - **The southeast** is no worse than the northeast. That claim is reproduced, but the thesis's contrast between the boxes is not.
# - **The spatial variance,** by which every share is divided, is {recorded}`filtered_spatial` cm², against the thesis's 3.1. So $Q$ and
#   $R$ are smaller here, relative to the signal.
# - **The forecast's share** includes the boundary cells, a quarter of the box, where the forecast *is* the
#   data. The table shows the share without them. The thesis does not say that it left them out of its 33%. Persistence gets no such help, so the comparison with it is unfair too.
# - **The slow fit of (3.17)** is what chance gives with our filter, as shown below. Three inputs fit a quarter of twelve degrees of
#   freedom. The thesis's 38% would be chance too, if its filter left about eight.
# - **Model (3.21)** explains more than in the thesis, because our vorticity persists. Without the band-pass, the
#   other possible reading, it still explains {recorded}`fit_12`. And with it, even white noise gives {recorded}`fit_white`.
# - **The equation has growing modes.** Over rough relief (1.6) does not conserve energy, as it has no $1/h$ inside
#   its Laplacian. The table gives the growth, and the forecast from a form that does conserve it, which the twin and
#   `eddybook assimilate` use.
# - **The central box** does not give the thesis's large misfit, with either set of errors or either form of the model. A misfit of five
#   times the data's variance needs a forecast much larger than the data. We guess that the thesis's run had a growing mode or an error in
#   its forcing, but we could not make ours do the same.
# - **The gain settles more slowly** than in the thesis. With no drag, and a smooth $Q$, the short waves' errors take
#   many cycles to reach their limit. With the twin's drag it takes {recorded}`kalman_settle`. Freezing the gain early does no harm.
# - **The smoother fits the data less well than the filter.** The thesis takes the opposite as given, but nothing guarantees it.
#   The likeliest cause is that the smoother leans on the model twice, forward and backward, and here the model is poor. With the
#   twin's drag the smoother's share less the filter's is {recorded}`kalman_drag_smoother`, against {recorded}`bt.smoother_gain`.

# %% tags=["remove-input"]
chapter.findings_table("kalman")

# %% [markdown]
# - **The step** is Crank and Nicolson's. Forward Euler, as printed in (4.24), amplifies every Rossby wave, and
#   the thesis's runs used leapfrog. We let $f$ and $\beta$ vary with latitude.
# - **The errors** $Q$, $R$ and $P(0)$ are those in the footers of the thesis's figures, where its text has $Q$ = 2 cm².
#   We add the model's error straight to the SSH of every cell, so the thesis's $\Gamma$, which maps the control to the state, is the
#   identity. The filter is exact, and the steady one is shown beside it.
# - **The averages of coefficients** are over three cells each way, as its text says. Its figures' headers say four.
# - **The time derivative** in (3.20) is centred, over two cycles.
# - **The seasonal cycle** is a least-squares fit to the whole record, not a Fourier transform of two years.
# - **Misprints.** Equation (4.8) means $P(t)$, and (4.16) should be $M = Q \Gamma^T P(t+1, -)^{-1}$. The potential
#   vorticity is $(1 + \beta_0 y)/h$. The inverted barometer is −1 cm per millibar.
#
# ## Beyond the thesis
#
# ### How much of the fit is chance?
#
# Two years hold only eight frequencies with periods over 100 days, and removing the seasons uses two. With a
# dozen degrees of freedom, three inputs fit a good deal of anything. To measure how much, we give the forcing
# random Fourier phases. That keeps its spectra, and cuts its link to the ocean.


# %%
def chance_fits(twin, rng, repeats):
    """The mean explained variance of the first four regressions, for each shuffled forcing."""
    plain, found = off_equator(deseasoned(twin.fields), AXES), []
    for _ in range(repeats):
        forcing = shuffle_phases(np.stack([plain.stress_x, plain.stress_y, plain.pressure], 1), rng)
        shuffled = replace(
            plain, stress_x=forcing[:, 0], stress_y=forcing[:, 1], pressure=forcing[:, 2]
        )
        data = {"gridded": shuffled, "low-passed": passed(deseasoned(shuffled), 100)}
        found.append([np.nanmean(regression(m, data[d]).fit().explained) for m, d in RUNS[:4]])
    return np.mean(found, axis=0)


cases = [(twin, chapter.rng("phases", n), chapter.pick(5, 10)) for n, twin in enumerate(twins)]
by_chance = np.array(chapter.map(chance_fits, cases, "null"))
for n, (model, data) in enumerate(RUNS[:4]):
    chapter.mean_finding(
        f"null_{n}", f"({model}), {data}: explained with shuffled forcing", by_chance[:, n]
    )
    chapter.mean_finding(
        f"null_gain_{n}",
        f"({model}), {data}: gain from the true forcing",
        explained[model, data] - by_chance[:, n],
    )
chapter.findings_table("null")

# %% [markdown]
# The low-passed fits are almost wholly chance and the neighbour. The thesis distrusted them because their
# coefficients were patchy, and it was right to.
#
# ### Could the tests have said yes?
#
# We now remix the twin. The barotropic part keeps its true size, so that it still matches the wind, and all the
# rest is scaled to give any barotropic share of the filtered variance in the northeast box. At a share of one the
# ocean is wholly barotropic, and has no noise. At zero, it is the rest alone. This uses four twins at most.

# %%
SHARES = np.array(
    chapter.pick(quick=[0, 0.25, 0.5, 0.75, 1], paper=[0, 0.1, 0.25, 0.5, 0.75, 0.9, 1])
)
TESTS = {
    "sverdrup": "(3.17): explained variance",
    "full": "(3.20): explained variance",
    "significant": "(3.20): cells with p < 0.05",
    "forecast": "A forecast with the thesis's model",
    "matched": "A forecast with the twin's own physics",
    "persistence": "Persistence",
}


def run_tests(twin, share):
    wanted = twin.parts["barotropic"]
    rest = twin.fields.height - wanted
    ratio = variances(wanted)["filtered"] / variances(rest)["filtered"]
    fields = replace(
        twin.fields, height=wanted + rest * np.sqrt(ratio * (1 / share - 1)) if share else rest
    )
    plain, case = deseasoned(fields), problem(fields, "northeast")
    full = regression("3.20", passed(averaged(plain, 10, FIVE), 40, 200))
    inside, inner = window(NORTHEAST, FIVE), scores(case, case.assimilate(), case.model.free)
    matched = problem(fields, "northeast", conserving=True, drag=pacific.DRAG)
    return [
        np.nanmean(regression("3.17", plain).fit().explained[window(NORTHEAST)]),
        np.nanmean(full.fit().explained[inside]),
        np.mean(full.p_value()[inside] < 0.05),
        inner["forecast"],
        scores(matched, matched.assimilate(), case.model.free)["forecast"],
        inner["persistence"],
    ]


cases = [(twin, share) for twin in twins[:4] for share in SHARES]
sweep = np.reshape(chapter.map(run_tests, cases, "shares"), (-1, len(SHARES), len(TESTS)))
for n, (id, text) in enumerate(TESTS.items()):
    chapter.mean_finding(f"pure_{id}", f"A wholly barotropic ocean. {text}", sweep[:, -1, n])
for n in (3, 4):
    id = list(TESTS)[n]
    chapter.mean_finding(
        f"pure_crossing_{id}",
        f"{TESTS[id]} beats persistence above a barotropic share of",
        [np.interp(0, np.maximum.accumulate(one[:, n] - one[:, 5]), SHARES) for one in sweep],
    )
chapter.findings_table("pure")

# %% tags=["hide-input", "remove-output"]
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 4.0))
looks = list(zip((style.RED, style.BLUE, style.BLACK), "os^", strict=True)) * 2
for n, (text, (colour, marker)) in enumerate(zip(TESTS.values(), looks, strict=True)):
    axes[n // 3].plot(
        SHARES, sweep[..., n].mean(axis=0), color=colour, marker=marker, ms=4, label=text
    )
for ax, title, label in zip(
    axes,
    ("(a) Regression", "(b) Kalman filter"),
    ("Share", "Share of the variance explained"),
    strict=True,
):
    ax.axhline(0, color="k", lw=0.4)
    ax.set(title=title, xlabel="True barotropic share", ylabel=label)
    ax.set_ylim(None, 1.05)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2))
chapter.figure(fig, "barotropic_share", turbulent=False)

# %% [markdown]
# ```{glue:figure} barotropic_share
# :alt: What each test reports, against the true barotropic share.
#
# **What the tests report in the simulated northeast box,** as the barotropic share goes from none to all.
# Panel (b) leaves out the boundary cells.
# ```
#
# Even in a wholly barotropic ocean, the flat-bottom balance explains only {glue:text}`pure_sverdrup`. That test could never
# have said yes. The full equation explains {glue:text}`pure_full`, limited by finite differences, averaging and aliasing. A
# forecast with the thesis's model explains {glue:text}`pure_forecast` away from the boundary, where one with the twin's own drag and
# energy-conserving form explains {glue:text}`pure_matched`. So a poor forecast may reject the model's details, and not
# barotropic dynamics.
#
# Other tests do tell the oceans apart. The thesis's model beats persistence on the interior cells once the barotropic share
# passes {glue:text}`pure_crossing_forecast`, and the twin's own at {glue:text}`pure_crossing_matched`. The most sensitive is the significance of the
# fit to (3.20), with autocorrelation allowed for. It detects even a small barotropic part, and so does not show that the part is large.
#
# ## On your own data
#
# ```bash
# eddybook regress ssh.nc wind.nc -o fit.nc --model 3.20 --resolution 5
# eddybook assimilate ssh.nc wind.nc -o smoothed.nc --box 180 224 30 50 --resolution 2
# ```
#
# `regress` adds a `p_value` that allows for autocorrelation. [Using your own data](../docs/your-data.md) has worked
# examples.
