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
# # Surface heat flux from a mixed-layer model
#
# *After {cite:t}`kelly1995`. This page was made with the {glue:text}`profile` profile and seed
# {glue:text}`seed`. The paper's Geosat, AVHRR and ECMWF fields are not at hand. We use a simulated
# Gulf Stream, the* twin, *and real climatologies. Each caption says which.*
#
# ## The question
#
# The Gulf Stream gives up more heat than any other part of the Atlantic, and bulk formulas are at their
# worst there. But the ocean keeps its own accounts. If satellites show how fast the surface cools, and
# how much heat the currents bring, the flux through the surface is what is left over. Can it be
# recovered that way?
#
# ## The method
#
# **The model** is a slab of depth $h$ and temperature $T$. With the paper's equation numbers,
#
# $$ \partial_t h + \nabla\cdot\mathbf{U} = A_h \nabla^2 h + w_e, \tag{1} $$
#
# $$
# h\,\partial_t T + \mathbf{U}\cdot\nabla T = h A_T \nabla^2 T
# + \frac{Q - q(-h)}{\rho c_p} - \Delta T\, w_e. \tag{2}
# $$
#
# $A_h$ and $A_T$ are diffusivities, and $\rho c_p$ is the water's heat capacity. $Q$ is the net flux into the ocean, $q(-h)$ is the sunlight that passes through the layer, and $w_e$ is
# the rate at which it entrains water that is $\Delta T$ colder. The transport is geostrophic, with the
# layer's own thermal shear, plus Ekman's:
#
# $$
# f\,\mathbf{U} = \hat{\mathbf{z}} \times \left( g h \nabla\eta - \tfrac12 \alpha g h^2 \nabla T
# - \boldsymbol\tau / \rho \right). \tag{3, 4}
# $$
#
# The altimeter gives the sea surface height (SSH) $\eta$, and a weather model the wind stress $\boldsymbol\tau$; $\alpha$ is the
# thermal expansion. The paper leaves $w_e$ to Qiu and Kelly (1993), which we have not seen, so this closure is our choice. The
# wind and convection supply turbulent energy, which decays with depth, and the buoyancy $B$ that net heating adds uses it up:
#
# $$
# \tfrac12 \alpha g\, \Delta T\, h\, w_e = \left[ m u_*^3 + \tfrac12 n h \max(-B, 0) \right] e^{-h/\delta}
# - \tfrac12 h \max(B, 0).
# $$
#
# Here $u_* = \sqrt{|\boldsymbol\tau| / \rho}$, $m$ and $n$ are efficiencies, and $\delta$ is the depth of the decay.
# When the right side is negative the layer shoals, by at most half its depth in a week.
#
# **The filter** works in two steps each week. The sea surface temperature (SST) responds to $Q/h$, so that is what it estimates, as a
# given time mean plus a few empirical orthogonal functions (EOFs) $\mathbf{F}$ of the SST's *tendency*, or rate of change:
#
# $$ \frac{Q}{\rho c_p h} = \frac{\langle Q \rangle}{\rho c_p h} + \mathbf{F}\boldsymbol\alpha. \tag{18} $$
#
# First, run the model with last week's $\boldsymbol\alpha$, and blame the flux for any error in the tendency:
#
# $$
# \boldsymbol\alpha \leftarrow \boldsymbol\alpha + \mathbf{K}\,\mathbf{F}^{+}
# \left( \frac{\delta T_\text{data}}{\delta t} - \frac{\delta T_\text{model}}{\delta t} \right). \tag{8, 12}
# $$
#
# $\mathbf{F}^+$ is the least-squares fit, and $\mathbf{K}$ is the Kalman gain. Second, rerun the week, and
# nudge the amplitudes $\boldsymbol\beta$ of the temperature's own EOFs towards the data. What they cannot
# describe, $T'$, is kept, but damped:
#
# $$ T = \langle T \rangle + \mathbf{F}_T \boldsymbol\beta + \gamma T'. \tag{20} $$
#
# At the end, a Rauch–Tung–Striebel smoother (14 to 16) revises each $\boldsymbol\alpha$ with the later weeks.

# %% tags=["parameters"]
profile = "quick"  # or "paper"
seed = 0
correction_size = 0.037  # m rms, of the correction to the mean SSH

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
from eddybook import style
from eddybook.book.chapter import Chapter
from eddybook.diagnostics.skill import correlation, rms
from eddybook.earth import DAY, HEAT_CAPACITY, WEEK
from eddybook.estimation.eofs import Modes
from eddybook.io.shipped import load_shipped
from eddybook.numerics.harmonics import anomalies
from eddybook.studies.mixed_layer import ocean as gulf_stream
from eddybook.studies.mixed_layer.climate import (
    DAYS,
    LATITUDE,
    LONGITUDE,
    MAP_DAYS,
    START,
    Climate,
)
from eddybook.studies.mixed_layer.mean_height import height_correction
from eddybook.studies.mixed_layer.optimal_average import optimal_average
from eddybook.studies.mixed_layer.two_step import (
    Settings,
    SstMaps,
    two_step_filter,
)
from matplotlib.patches import Rectangle
from scipy import signal

chapter = Chapter("mixed_layer", profile, seed)
MAP_DATES = START + MAP_DAYS.astype("timedelta64[D]")
DATES = MAP_DATES[:-1] + np.timedelta64(84, "h")  # the middle of each week
MONTH = DATES.astype("datetime64[M]").astype(int) % 12 + 1
LAST_TWO_YEARS = slice(-104, None)
FLUX = "Net flux (W m⁻²)"


def area_mean(maps):
    weight = np.cos(np.radians(LATITUDE))[:, None] * model.wet
    return np.nansum(maps * weight, axis=(-2, -1)) / weight.sum()


def by_month(series):
    """The values of each calendar month in the last two years."""
    return [series[LAST_TWO_YEARS][MONTH[LAST_TWO_YEARS] == month] for month in range(1, 13)]


def draw_maps(panels, limit, label, columns=2):
    """Maps {title: field} with one colour scale."""
    rows = -(-len(panels) // columns)
    size = (style.WIDTH if columns > 1 else 5.5, 0.3 + (2.35 if columns > 1 else 3.0) * rows)
    fig, axes = plt.subplots(rows, columns, figsize=size, sharex=True, sharey=True, squeeze=False)
    for ax, (title, field) in zip(axes.flat, panels.items(), strict=True):
        image = style.show(
            ax, LONGITUDE, LATITUDE, np.where(model.wet, field, np.nan), limit, title
        )
        style.as_map(ax, 38)
        ax.set(xticks=range(285, 306, 5), yticks=range(34, 43, 4))
    fig.colorbar(image, ax=axes, label=label, extend="both", shrink=0.9)
    return fig, axes.flatten()


def time_series(rows=1, height=3.0):
    fig, axes = plt.subplots(rows, 1, figsize=(style.WIDTH, height), sharex=True)
    for ax in np.atleast_1d(axes):
        ax.xaxis.set_major_locator(mdates.MonthLocator((1, 4, 7, 10)))
        ax.xaxis.set_major_formatter(mdates.DateFormatter("%b\n%Y"))
        ax.margins(x=0)
    return fig, axes


# %% [markdown]
# ## The model and the twin
#
# The model has the paper's grid, 0.5° by 1°, and its Table 1: $A_T$ = 2000 and $A_h$ = 5000 m² s⁻¹,
# $\Delta T$ = 0.5 °C, and a step of two hours. We take $m$ = 0.45, $n$ = 0.2 and $\delta$ = 100 m.
#
# The twin's truth is the same model on a grid three times finer, over a wider region, with other values
# of all those constants. For 130 weeks it is forced by the real seasonal cycles of COADS wind and
# Esbensen–Kushnir flux ([credits](../docs/data.md)), plus random weather. The flux also pulls the SST towards a
# prescribed front, at 30 W m⁻² K⁻¹, and the boundary holds that front. A meandering jet and eddies stir it. Its "satellites" see
# SST through clouds with 1 °C of noise, and an SSH that is smoothed and has a planted error of 0.05 m rms
# in its mean. The figures show one twin, and the numbers are means over all the twins. The number of twins in this run is
# {glue:text}`twins`.

# %%
atlantic = load_shipped("north_atlantic")
climate = Climate(atlantic, LATITUDE, LONGITUDE)
model = climate.model()
usual_depth = climate.at("mld", MAP_DAYS)

cases = [(atlantic, chapter.rng("twin", n)) for n in range(chapter.pick(quick=1, paper=6))]
twins = chapter.map(gulf_stream.simulate, cases, "twins")
twin = twins[0]
chapter.numbers(twins=len(twins))


def run_forward(one, flux, temperature, weeks):
    """The model on its own, with a given flux in each week."""
    depth, runs = usual_depth[0], []
    for week in range(weeks):
        forcing = replace(one.forcing[7 * week : 7 * week + 7], net_flux=flux[week])
        runs.append(model.run(temperature, depth, forcing, WEEK))
        temperature, depth = runs[-1].temperature, runs[-1].depth
    return runs


free_run = run_forward(twin, twin.true_flux, twin.true_sst[0], len(DATES))

# %% tags=["hide-input", "remove-output"]
fig, ax = plt.subplots(figsize=(6.4, 4.3))
relief = atlantic.relief
east, north = relief.etopo_longitude, relief.etopo_latitude
ax.pcolormesh(east, north, relief.where(relief < 0) * 0, cmap="Greys", vmin=0, vmax=1)
lines = ax.contour(east, north, -relief, [200, 2000, 4000], colors="k", linewidths=[0.6, 1.4, 0.6])
ax.clabel(lines, fmt="%d m", fontsize=8)
cells = np.meshgrid(LONGITUDE, LATITUDE)
for mask, colour, label in (
    (model.interior, style.BLUE, "Interior cells"),
    (model.wet & ~model.interior, style.RED, "Boundary cells"),
):
    ax.plot(cells[0][mask], cells[1][mask], "o", ms=2.5, color=colour, label=label)
style.as_map(ax, 38)
ax.set(xlim=(282, 307), ylim=(31.5, 45))
style.legend_below(fig, ax)
chapter.figure(fig, "fig01", turbulent=False)

fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.3))
panels = [
    ("(a)", "Depth (m)", [run.mean_depth for run in free_run], "mld"),
    ("(b)", "Temperature (°C)", [run.temperature for run in free_run], "sst"),
]
for ax, (title, label, maps, name) in zip(axes, panels, strict=True):
    months = by_month(area_mean(np.array(maps)))
    mean, spread = (np.array([f(month) for month in months]) for f in (np.mean, np.std))
    ax.fill_between(range(12), mean - spread, mean + spread, color=style.BLUE, alpha=0.2, lw=0)
    ax.plot(mean, color=style.BLUE, label="Model, with its standard deviation")
    ax.plot(area_mean(climate.field(name)), "k--", lw=1, label="Real climatology")
    ax.set_xticks(range(12), labels="JFMAMJJASOND")
    ax.set(title=title, ylabel=label, xlim=(0, 11))
axes[0].set_ylim(260, 0)
style.legend_below(fig, axes[0])
chapter.figure(fig, "fig02", turbulent=False)

fig, ax = plt.subplots(figsize=(style.WIDTH, 2.7))
boxes = [
    (0, 1, "Run the model\nfor a week"),
    (1, 1, "Compare its tendency\nwith the data's"),
    (2, 1, "Kalman update\nof Q / h (12)"),
    (2, 0, "Rerun the week\nwith the new flux"),
    (1, 0, "Compare its SST\nwith the data"),
    (0, 0, "Kalman update\nof SST (20)"),
]
for (x, y, text), (x_next, y_next, _) in zip(boxes, boxes[1:] + boxes[:1], strict=True):
    colour = "#d6e9f5" if y else "#fae3d1"
    ax.add_patch(Rectangle((x - 0.36, y - 0.3), 0.72, 0.6, fc=colour, ec="k", lw=0.8))
    ax.text(x, y, text, ha="center", va="center")
    step = np.array([0.36 * (x_next - x), 0.3 * (y_next - y)])
    ax.annotate(
        "", (x_next, y_next) - step, np.add((x, y), step), arrowprops=dict(arrowstyle="-|>", fc="k")
    )
ax.text(0.04, 0.5, "next week", va="center", style="italic")
ax.set(xlim=(-0.45, 2.45), ylim=(-0.35, 1.35))
ax.axis("off")
chapter.figure(fig, "fig03", turbulent=False)

# %% [markdown]
# ```{glue:figure} fig01
# :alt: The model's grid points between the 2000 metre isobath and 55 degrees west.
#
# **Figure 1.** The model's cells, over real ETOPO relief. Boundary cells have no advection or diffusion,
# and the last column copies the temperature of its neighbour.
# ```
#
# ```{glue:figure} fig02
# :alt: The annual cycles of mixed-layer depth and temperature in the model and in climatology.
#
# **Figure 2.** The area-mean annual cycle when the model is given the twin's simulated flux and no SST
# data. The depth is near the real one, but deepens too early. Unlike the paper's, the temperature drifts
# far too warm, since the flux does not respond to it and the inflow is not held. The dip in May is where the two averaged years begin. That drift is why the filter has a second step.
# ```
#
# ```{glue:figure} fig03
# :alt: A flowchart of the two-step Kalman filter.
#
# **Figure 3.** One week of the filter: the flux step in blue, and the temperature step in orange.
# ```
#
# ## Maps of SST
#
# A week's mean may rest on seven clear images or on none. Appendix A of the paper removes the annual and
# semiannual harmonics, and forms the best linear estimate of each two-week mean from five weeks of data.
# It takes the rest of the SST to have the covariance
#
# $$ C(t) = V_s\, e^{-|t|/T_s} + V_n\, e^{-|t|/T_n}, \tag{A1} $$
#
# with a signal of 3.4 °C² that lasts 5 days, and a noise of 1 °C² that lasts an hour.

# %%
maps = [SstMaps(*optimal_average(one.weekly_sst, one.images)) for one in twins]
eofs = [sst.modes(temperature=30, tendency=4, smoothing=1.0) for sst in maps]
chapter.mean_claim("ml.eof1_temperature", [shapes.shares[0] for shapes, _ in eofs])
chapter.numbers(tendency_shares=", ".join(f"{share:.0%}" for share in eofs[0][1].shares))

# %% tags=["hide-input", "remove-output"]
fig, ax = time_series(height=2.7)
ax.plot(MAP_DATES, area_mean(maps[0].errors), color=style.BLUE, label="Estimated")
actual = np.sqrt(area_mean((maps[0].values - twin.true_sst) ** 2))
ax.plot(MAP_DATES, actual, color=style.GREY, lw=1, label="Actual rms")
ax.set(ylabel="SST error (°C)", ylim=(0, 1.3))
ax.legend()
chapter.figure(fig, "fig04", turbulent=False)

patterns = {f"({'abcd'[n]}) Mode {n + 1}": DAY * mode for n, mode in enumerate(eofs[0][1].patterns)}
chapter.figure(draw_maps(patterns, 0.1, "°C per day")[0], "fig05", turbulent=False)

# %% [markdown]
# ```{glue:figure} fig04
# :alt: The area-mean error of the SST maps through time.
#
# **Figure 4.** The error of the twin's simulated SST maps. It peaks in the cloudy winter of 1987–88. The
# actual error is mostly smaller than the estimate, because the twin's SST varies more slowly than (A1) assumes.
# It is larger in that winter, when some cells go unseen for weeks.
# ```
#
# ```{glue:figure} fig05
# :alt: Four maps of the leading patterns of SST tendency.
#
# **Figure 5.** The smoothed EOFs of the twin's simulated SST tendency, with {glue:text}`tendency_shares` of
# its variance. The first is the seasons. The others are mostly the jet's meanders, and have little to do with the flux.
# ```
#
# ## Three tests without noise
#
# The paper first lets the model make its own data for a year, from a flux that is the time mean plus two
# EOFs. The filter then has a perfect model, and a gain of 0.5. Does it need the mean in (18)? Does it need
# the residual in (20)? And how well does it recover four modes?


# %%
def synthetic_tests(one, gain=0.5, weather=True):
    flux = one.true_flux - (0 if weather else anomalies(DAY * MAP_DAYS[:-1], one.true_flux))
    mean = flux.mean(axis=0)
    leading = Modes.of(flux - mean, 2)
    planted = mean + leading.expand(np.array([leading.project(week - mean) for week in flux[:52]]))
    runs = run_forward(one, planted, one.true_sst[0], 52)
    values = np.array([one.true_sst[0]] + [run.temperature for run in runs])
    sst = SstMaps(
        values, 0.1 + 0 * values
    )  # with the gains given, the errors' size does not matter

    def estimate(mean_flux=mean, residual_kept=1.0):
        settings = Settings(10, 4, 0.5, gain, gain, residual_kept)
        forcing = replace(one.forcing, net_flux=mean_flux)
        return two_step_filter(model, forcing, sst, usual_depth[0], settings)

    full = estimate()
    heating = (planted - mean) / HEAT_CAPACITY / [run.mean_depth for run in runs]
    true, found = np.array([full.modes.project(week) for week in heating]), full.smoothed.mean
    errors = np.sqrt(np.mean((found - true) ** 2, axis=0) / np.mean(true**2, axis=0))
    return {
        "flux": (area_mean(planted), area_mean(full.flux)),
        "amplitudes": (true, found),
        "filter_error": np.abs(area_mean(full.filtered_flux - planted)).max(),
        "filter_modes": min(correlation(true[:, n], full.amplitudes[:, n]) for n in (0, 1)),
        "synthetic_error": np.abs(area_mean(full.flux - planted)).max(),
        "leading_modes": min(correlation(true[:, n], found[:, n]) for n in (0, 1)),
        "higher_modes": errors[2:].mean() / errors[:2].mean(),
        "mean_flux_needed": rms(estimate(mean_flux=0).flux - planted) / rms(full.flux - planted),
        "residual_needed": rms(estimate(residual_kept=0).flux - planted) / rms(full.flux - planted),
    }


tests = chapter.map(synthetic_tests, [(one,) for one in twins], "synthetic")
for name in list(tests[0])[4:]:
    chapter.mean_claim(f"ml.{name}", [test[name] for test in tests])
chapter.numbers(shown_error=tests[0]["synthetic_error"])

# %% tags=["hide-input", "remove-output"]
fig, axes = time_series(3, 6.4)
for series, dashes, label in zip(tests[0]["flux"], ("-", "--"), ("True", "Estimated"), strict=True):
    axes[0].plot(DATES[:52], series, "k", ls=dashes, lw=1.2, label=label)
axes[0].set(title="(a) Area mean", ylabel=FLUX)
for mode in range(4):
    ax, colour = axes[1 + mode // 2], (style.BLUE, style.RED)[mode % 2]
    true, found = (amplitudes[:, mode] for amplitudes in tests[0]["amplitudes"])
    ax.plot(DATES[:52], true, color=colour, lw=1.2, label=f"Mode {mode + 1}")
    ax.plot(DATES[:52], found, color=colour, lw=1.2, ls="--")
    ax.set(title=f"({'bc'[mode // 2]})", ylabel="Amplitude of Q / h")
for ax in axes:
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
chapter.figure(fig, "fig06", turbulent=False)

# %% [markdown]
# ```{glue:figure} fig06
# :alt: True and estimated flux, and four modal amplitudes, in the noise-free test.
#
# **Figure 6.** The noise-free test, on simulated data. The estimate (dashed) follows the seasons, and
# misses single weeks by up to {glue:text}`shown_error` W m⁻² in this twin. It is also too high in spring, when the layer shoals.
# ```
#
# The paper needs the mean flux because, over a year, it balances advection (17), so the tendency's EOFs know
# nothing of its pattern. It needs the residual because the jet would otherwise rebuild the fine structure
# every week, and the filter would take that for a flux. Here neither matters much. Leaving them out multiplies
# the rms error by {glue:text}`ml_mean_flux_needed` and {glue:text}`ml_residual_needed`. We return to this below.
#
# ## The depth, on real data
#
# The flux is $h$ times the estimate of $Q/h$, so the depth matters as much as the SST. The paper tried
# pulling it towards climatology each week, by a share $c$ (13). We repeat that with real fields alone: the
# COADS cycles of SST and wind, the ocean atlas's depths, and the Levitus dynamic height. From Esbensen
# and Kushnir the filter gets the sunlight and the *annual mean* flux. Their monthly net flux is kept for scoring.
# As in the paper, the filter has 30 temperature modes, four flux modes and $\gamma$ = 0.8.

# %%
coads = np.where(model.wet, climate.at("sst", MAP_DAYS), np.nan)
coads = SstMaps(coads, 0.3 + 0 * coads)
observed_cycle = area_mean(climate.field("net_flux"))


def invert_climatology(constraint, physics):
    settings, ocean = Settings(depth_constraint=constraint), replace(model, **physics)
    found = two_step_filter(
        ocean, climate.forcing(DAYS), coads, usual_depth[0], settings, usual_depth
    )
    return tuple(
        np.array([month.mean() for month in by_month(area_mean(maps))])
        for maps in (found.flux, found.depth)
    )


(free, _), (held, _) = chapter.map(invert_climatology, [(0.0, {}), (0.3, {})], "climatology")
chapter.claim("ml.depth_constraint_bias", (held - free)[3:5].mean())
chapter.claim("ml.seasonal_cycle", correlation(free, observed_cycle))
sunlight = area_mean(climate.field("shortwave"))
for id, name, cycle in (
    ("free", "c = 0", free),
    ("held", "c = 0.3", held),
    ("sun", "Sunlight alone", sunlight),
):
    chapter.finding(f"real_{id}_r", f"{name}: correlation", correlation(cycle, observed_cycle))
    text = f"{name}: rms error about the annual mean, W m⁻²"
    chapter.finding(f"real_{id}_rms", text, np.std(cycle - observed_cycle))
chapter.findings_table("real")

# %% tags=["hide-input", "remove-output"]
fig, ax = plt.subplots(figsize=(6.4, 3.6))
ax.plot(observed_cycle, "k:", label="Esbensen and Kushnir")
ax.plot(free, color=style.BLUE, label="Free depth, c = 0")
ax.plot(held, color=style.RED, ls="--", label="Constrained, c = 0.3")
ax.axhline(0, color="k", lw=0.4)
ax.set_xticks(range(12), labels="JFMAMJJASOND")
ax.set(ylabel=FLUX, xlim=(0, 11))
style.legend_below(fig, ax)
chapter.figure(fig, "fig07", turbulent=False)

# %% [markdown]
# ```{glue:figure} fig07
# :alt: The seasonal cycle of heat flux inverted from real climatologies, with and without a depth constraint.
#
# **Figure 7.** The area-mean flux from real climatologies. The constraint holds the layer deep while it
# warms, which adds {glue:text}`ml_depth_constraint_bias` W m⁻² in April and May, as the paper found. But the free
# layer deepens too early, and so loses far too much heat in autumn. Both estimates run early in spring.
# ```
#
# The paper concludes that a free depth is the better choice. Here the constrained one is, with an rms error of
# {glue:text}`real_held_rms` W m⁻² against {glue:text}`real_free_rms`, because our closure's autumn depth is too great.
#
# The correlation, {glue:text}`ml_seasonal_cycle`, falls short of its claim's band, and says little for the method. Sunlight alone, which is an input, earns
# {glue:text}`real_sun_r`, and has a smaller rms error than the free-depth estimate. The likeliest cause of the early spring is
# advection: the SST stops falling in March, while the sea is still losing heat, and the smooth climatological
# currents bring too little heat to explain that. We have not tested that, but neither the
# constraint nor [another closure](#the-closure) brings the correlation into its band.
#
# ## The experiments, on the twin
#
# Now the truth differs from the model, and the data are noisy. The filter is the same, and its mean flux is
# again given: here, the true one, smoothed.
#
# ### The mean SSH
#
# An error in the mean SSH sends a false current across the front, which leaves a steady error in the
# tendency. The paper fits a correction $\delta\eta$ to that error, keeping it small:
#
# $$
# -\frac{g}{f} J(\delta\eta, \langle T \rangle) \approx
# \left\langle \frac{\delta T_\text{data}}{\delta t} - \frac{\delta T_\text{model}}{\delta t} \right\rangle. \tag{21}
# $$


# %%
def assimilate(one, sst, correction=0.0, settings=None, physics=None):
    forcing = replace(one.forcing, height=one.forcing.height + correction)
    ocean = replace(model, **(physics or {}))
    return two_step_filter(ocean, forcing, sst, usual_depth[0], settings or Settings())


def mean_misfit(estimate, sst):
    """Over 104 weeks, without those in which both maps have errors above 1.5 °C."""
    doubtful = np.minimum(sst.errors[1:], sst.errors[:-1]) > 1.5
    return np.average(estimate.tendency_misfit[:104], 0, weights=~doubtful[:104])


def experiments(one, sst):
    before = assimilate(one, sst)
    misfit = mean_misfit(before, sst)
    correction, share = height_correction(misfit, sst.values.mean(0), model.mesh, correction_size)
    variants = {
        "high": Settings(),
        "low": Settings(first_gain=0.4, other_gain=0.06),
        "loose": Settings(temperature_gain=0.6),
        "local": Settings(local_errors=True),
        "one mode": Settings(flux_modes=1),
    }
    runs = {name: assimilate(one, sst, correction, s) for name, s in variants.items()}
    return runs | {"before": before, "correction": correction, "share": share}


results = chapter.map(experiments, zip(twins, maps, strict=True), "experiments")
result = results[0]
chapter.mean_claim("ml.ssh_correction", [r["share"] for r in results])
rerun, recovered = [], []
for r, one, sst in zip(results, twins, maps, strict=True):
    rerun.append(1 - (rms(mean_misfit(r["high"], sst)) / rms(mean_misfit(r["before"], sst))) ** 2)
    recovered.append(correlation(r["correction"], -one.planted_error))
chapter.mean_finding("ssh_rerun", "Share of the squared error gone when the filter is rerun", rerun)
chapter.mean_finding(
    "ssh_recovered", "Correlation of the correction with the one needed", recovered
)
chapter.findings_table("ssh")

# %% tags=["hide-input", "remove-output"]
panels = {"(a) Before": result["before"], "(b) After": result["high"]}
panels = {title: DAY * mean_misfit(run, maps[0]) for title, run in panels.items()}
chapter.figure(draw_maps(panels, 0.1, "Data − model (°C per day)")[0], "fig08", turbulent=False)

panels = {"(a) Fitted": result["correction"], "(b) Needed": -twin.planted_error}
chapter.figure(draw_maps(panels, 0.15, "Correction (m)")[0], "fig09", turbulent=False)

mean_height = twin.forcing.height.mean(axis=0)
panels = {"(a) Before": mean_height, "(b) After": mean_height + result["correction"]}
fig, axes = draw_maps(panels, 0.6, "Mean SSH (m)")
for ax, field in zip(axes, panels.values(), strict=True):
    levels, field = np.arange(-0.5, 0.6, 0.1), np.where(model.wet, field, np.nan)
    ax.contour(LONGITUDE, LATITUDE, field, levels, colors="k", linewidths=0.4, linestyles="-")
chapter.figure(fig, "fig10", turbulent=False)

# %% [markdown]
# ```{glue:figure} fig08
# :alt: Maps of the mean error in SST tendency before and after correcting the mean SSH.
#
# **Figure 8.** The mean error in tendency, in the simulated twin. The fit of (21) accounts for {glue:text}`ml_ssh_correction`
# of its square, and rerunning the filter, as in (b), removes {glue:text}`ssh_rerun`. Much of the rest lies along the jet's warm core, which the coarse model smears.
# ```
#
# ```{glue:figure} fig09
# :alt: The fitted correction to the mean SSH beside the one that would undo the planted error.
#
# **Figure 9.** The correction, in the simulated twin, where we know the answer. The two correlate at
# {glue:text}`ssh_recovered`. The planted error has two lobes. The fit finds the western one, where the jet hardly meanders, and misses the other. It cannot see
# flow along the isotherms, and it also absorbs the model's other errors.
# ```
#
# ```{glue:figure} fig10
# :alt: The mean SSH before and after the correction.
#
# **Figure 10.** The twin's simulated mean SSH, with contours every 0.1 m. The runs below use (b).
# ```
#
# ### The gains
#
# The errors of model and data are poorly known, so the paper sets the gains directly. Its test is the
# *innovation*, data minus forecast, which is white if the filter has used all the information.


# %%
def innovation_spectrum(run):
    return signal.welch(run.innovations[:, 0], nperseg=64)  # cycles per week


def redness(run):
    frequency, power = innovation_spectrum(run)
    return power[(frequency > 0) & (frequency < 1 / 16)].mean() / power[frequency > 1 / 4].mean()


def winter_flux(run):
    return area_mean(run.flux)[np.isin(MONTH, (12, 1, 2))].mean()


def smoothing(run, mode):
    return rms((run.smoothed.mean - run.amplitudes)[:, mode]) / rms(run.amplitudes[:, mode])


chapter.mean_claim(
    "ml.innovation_redness", [redness(r["loose"]) / redness(r["high"]) for r in results]
)
chapter.mean_claim(
    "ml.low_gain_winter", [winter_flux(r["low"]) / winter_flux(r["high"]) for r in results]
)
chapter.mean_claim(
    "ml.smoother_effect", [smoothing(r["high"], 3) / smoothing(r["high"], 0) for r in results]
)

seconds, pairs = DAY * MAP_DAYS[:-1], list(zip(results, twins, strict=True))
series = np.array([[area_mean(r["high"].flux), area_mean(one.true_flux)] for r, one in pairs])
chapter.mean_finding("skill_r", "Area mean: correlation", [correlation(*pair) for pair in series])
chapter.mean_finding(
    "skill_anomaly",
    "Area mean: correlation without the seasonal cycle",
    [correlation(*anomalies(seconds, pair.T).T) for pair in series],
)
chapter.mean_finding(
    "skill_rms", "Area mean: rms error, W m⁻²", [rms(ours - true) for ours, true in series]
)
for id, name, text in (("four", "high", "four modes"), ("one", "one mode", "one mode")):
    errors = [rms(r[name].flux - one.true_flux) for r, one in pairs]
    chapter.mean_finding(f"skill_{id}", f"Each cell: rms error with {text}, W m⁻²", errors)

# %% tags=["hide-input", "remove-output"]
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.0), sharey=True)
for ax, name, title in zip(axes, ("loose", "high"), ("(a) Gain 0.6", "(b) Gain 0.8"), strict=True):
    frequency, power = innovation_spectrum(result[name])
    ax.loglog(frequency[1:-1], power[1:-1], color=style.BLUE)
    ax.set_xticks(1 / 2.0 ** np.arange(1, 7), labels=2 ** np.arange(1, 7))
    ax.set_xticks([], minor=True)
    ax.set(title=title, xlabel="Period (weeks)")
axes[0].set_ylabel("Spectral density (weeks)")
chapter.figure(fig, "fig11", turbulent=False)

fig, ax = time_series(height=3.5)
ax.plot(DATES, area_mean(twin.true_flux), color="0.65", lw=1.2, label="Truth")
ax.plot(DATES, area_mean(result["high"].flux), color=style.BLUE, label="Gains 0.8 and 0.17")
ax.plot(DATES, area_mean(result["low"].flux), color=style.RED, ls="--", label="Gains 0.4 and 0.06")
ax.set_ylabel(FLUX)
style.legend_below(fig, ax)
chapter.figure(fig, "fig12", turbulent=False)

fig, axes = time_series(3, 6.4)
run = result["high"]
in_mean = DAY * area_mean(run.modes.patterns)
panels = {"(a) Mode 1": np.eye(4)[0], "(b) Mode 4": np.eye(4)[3], "(c) Area mean": in_mean}
for ax, (title, weights) in zip(axes, panels.items(), strict=True):
    ax.plot(DATES, run.amplitudes @ weights, color=style.BLUE, lw=1.2, label="Filter")
    ax.plot(DATES, run.smoothed.mean @ weights, color=style.RED, lw=1.2, label="Smoother")
    ax.set(title=title, ylabel="Amplitude")
error = DAY * np.sqrt(run.smoothed.variance @ area_mean(run.modes.patterns**2))
axes[2].plot(DATES, error, "k--", lw=1, label="The smoother's rms error")
axes[2].set_ylabel("Fα (°C per day)")
style.legend_below(fig, axes[2])
chapter.figure(fig, "fig13", turbulent=False)

panels = {"(a) Estimated": run.flux, "(b) True": twin.true_flux}
panels = {title: flux[LAST_TWO_YEARS].mean(axis=0) for title, flux in panels.items()}
chapter.figure(draw_maps(panels, 300, FLUX)[0], "fig14", turbulent=False)

# %% [markdown]
# ```{glue:figure} fig11
# :alt: Spectra of the temperature innovation for two gains.
#
# **Figure 11.** The innovation of the first temperature mode, in the simulated twin. The ratio of slow to
# fast power is {glue:text}`ml_innovation_redness` times as large at the lower gain. Unlike the
# paper's, both spectra are red: the model's bias has a seasonal cycle, and the two-week averages overlap.
# ```
#
# ```{glue:figure} fig12
# :alt: The area-mean heat flux for two choices of gain, with the truth.
#
# **Figure 12.** The area-mean flux in the simulated twin. The lower gains find
# {glue:text}`ml_low_gain_winter` of the winter loss that the higher ones do. As in the paper, they also overshoot in spring.
# ```
#
# ```{glue:figure} fig13
# :alt: Filtered and smoothed amplitudes of two modes, and their area mean.
#
# **Figure 13.** The smoother in the simulated twin. It hardly changes the first mode, whose gain is high,
# and changes the fourth {glue:text}`ml_smoother_effect` times as much. The stated error in (c) is several times the paper's, and
# larger than the winter's signal.
# ```
#
# ```{glue:figure} fig14
# :alt: Maps of the estimated and true two-year mean heat flux.
#
# **Figure 14.** The mean flux of the last two years, in the simulated twin. Like the paper's, the estimate
# has patches of weak and of strong loss along the jet. Here we know that they are false.
# ```
#
# The twin can do what the paper could not, and score the estimate against the truth.

# %% tags=["remove-input"]
chapter.findings_table("skill")

# %% [markdown]
# The area mean follows the seasons, but has little skill from week to week. The maps are another
# matter: modes 2 to 4 turn errors in advection into flux, and the estimate is better without them.
#
# ## The claims
#
# A `twin` claim tests the method. It says nothing about the real Gulf Stream.

# %% tags=["remove-input"]
chapter.claims_table()

# %% [markdown]
# ## Where we depart from the paper
#
# ### The noise-free test
#
# The paper's test comes out much better than ours, in its largest error and in its leading modes. A gain of 0.5 averages over about three
# weeks, so it follows neither storms nor the jump in $Q/h$ when the layer shoals in spring. That error hides the
# effects of the mean and the residual, whose claims are met only barely. With a gain near one, at paper scale, both
# help as the paper says, and the leading modes are recovered. Taking the weather out of the net flux as well leaves a largest error of
# {recorded}`reading_both_synthetic_error` W m⁻², against the paper's 10, but makes the leading modes worse. The table also scores the
# filter without the smoother, since the paper's text can be read that way. Only the flux's gain changes here; the temperature's stays at 0.5.

# %%
readings = {
    "gain": ("Gain 0.95", 0.95, True),
    "calm": ("No weather", 0.5, False),
    "both": ("Both", 0.95, False),
}
scores = {
    "synthetic_error": "largest error of the area mean, W m⁻²",
    "leading_modes": "smaller correlation of modes 1 and 2",
    "mean_flux_needed": "error without the mean / with it",
    "residual_needed": "error without the residual / with it",
}
for id, (title, gain, weather) in readings.items():
    others = chapter.map(synthetic_tests, [(one, gain, weather) for one in twins], title)
    for name, text in scores.items():
        chapter.mean_finding(
            f"reading_{id}_{name}", f"{title}: {text}", [test[name] for test in others]
        )
for name, text in (("error", "synthetic_error"), ("modes", "leading_modes")):
    chapter.mean_finding(
        f"reading_filter_{name}",
        f"No smoother: {scores[text]}",
        [test[f"filter_{name}"] for test in tests],
    )
chapter.findings_table("reading")

# %% [markdown]
# The gain matters most, so the likeliest cause is that $Q/h$ changes faster in our test than in the paper's, through
# both the weather and the spring's sudden shoaling.
#
# ### The closure
#
# Run backwards, a mixed layer has a feedback that it lacks when run forwards. A deeper layer needs more
# cooling to match the SST, and more cooling deepens it. With $\Delta T$ fixed and no decay of the turbulence,
# the depth grows exponentially through the autumn. We began without the decay, saw this, and added it with a
# round $\delta$ = 100 m, which puts the winter depth near the atlas's. Nothing was fitted to a flux.

# %%
closures = {
    "Our closure": {},
    "m = 0.25": {"wind_efficiency": 0.25},
    "m = 0.9": {"wind_efficiency": 0.9},
    "n = 0": {"convective_efficiency": 0.0},
    "n = 0.4": {"convective_efficiency": 0.4},
    "δ = 50 m": {"decay_depth": 50.0},
    "δ = 200 m": {"decay_depth": 200.0},
    "No decay": {"decay_depth": np.inf},
    "ΔT = 1 °C": {"temperature_jump": 1.0},
}
cycles = chapter.map(
    invert_climatology, [(0.0, physics) for physics in closures.values()], "closures"
)
chapter.finding(
    "closure_none",
    "Rms error of the cycle with no decay, W m⁻²",
    np.std(cycles[7][0] - observed_cycle),
)

# %% tags=["hide-input", "remove-output"]
fig, axes = plt.subplots(1, 3, figsize=(style.WIDTH, 3.2), sharey=True)
scores = {
    "Deepest month (m)": [depth.max() for _, depth in cycles],
    "Rms error of the cycle (W m⁻²)": [np.std(flux - observed_cycle) for flux, _ in cycles],
    "Correlation": [correlation(flux, observed_cycle) for flux, _ in cycles],
}
for ax, letter, (label, values) in zip(axes, "abc", scores.items(), strict=True):
    ax.plot(values, range(len(closures)), "o", color=style.BLUE)
    ax.set(title=f"({letter})", xlabel=label)
    ax.grid(axis="y", lw=0.4)
axes[0].axvline(area_mean(climate.field("mld")).max(), color="k", ls="--", lw=1)
axes[0].set_yticks(range(len(closures)), labels=closures)
axes[0].set(ylim=(len(closures) - 0.5, -0.5), xlim=(0, None))
axes[1].set_xlim(0, None)
chapter.figure(fig, "closure", turbulent=False)

# %% [markdown]
# ```{glue:figure} closure
# :alt: Winter depth, flux error and correlation for nine entrainment closures.
#
# **The closure matters.** The inversion of the real climatologies, with one constant changed at a time. The
# dashed line is the atlas's depth. The errors are about the annual mean. With no decay the depth reaches its limit of 1000 m,
# and the rms error is {glue:text}`closure_none` W m⁻².
# ```
#
# ### Smaller things
#
# - **Advection** is upwind with a limited slope. The grid Péclet number in the jet is about 40, and
#   centred differences would ring.
# - **Appendix A** gives each image a random date. We average over the unknown dates exactly. After five
#   weeks with no image we keep the harmonics, with their error, where the paper makes no estimate.
# - **The layer** stays between 10 and 1000 m deep, and sunlight decays in it as in clear ocean water, Jerlov's type IA. We take the
#   SST as its temperature, where the paper corrects for an offset between the two.
# - **The filters' covariances** are those of random walks. The data's error is shared among the modes as
#   in the paper, and the model's is set to give the stated gain in an average week. The errors of successive maps correlate at 0.5.
# - **The first week's flux** is first guessed from that week's budget, not from a weather model. All the fluxes shown are the smoother's.
# - **Misprints.** Equation (6) has $A_h$ for $A_T$, and (15) lacks a closing $\mathbf{G}_{sm}^T$. The $\psi$ of
#   (21) is a streamfunction of velocity, not of transport.
#
# ## Beyond the paper
#
# The paper regrets that its modes lose the pattern of the SST's error: a cloud over one corner lowers the
# gain everywhere. That is easy to mend. Fit the modes with weights $\mathbf{W} = \operatorname{diag}(1/\sigma_i^2)$,
# and give the filter the covariance $(\mathbf{F}^T \mathbf{W} \mathbf{F})^{-1}$ of that fit, scaled to keep the usual gains. In the twin, cloud hides the
# northeast through December 1987 and January 1988.

# %%
cloudy = (MAP_DAYS[:-1] > gulf_stream.CLOUDY_WINTER[0]) & (
    MAP_DAYS[1:] < gulf_stream.CLOUDY_WINTER[1]
)
for id, text, weeks in (
    ("cloudy", "in the cloudy winter", cloudy),
    ("rest", "in the other weeks", ~cloudy),
):
    for kind, where, view in (("cells", "Each cell", np.asarray), ("mean", "Area mean", area_mean)):
        ratios = [
            rms(view(r["local"].flux - one.true_flux)[weeks])
            / rms(view(r["high"].flux - one.true_flux)[weeks])
            for r, one in pairs
        ]
        chapter.mean_finding(
            f"local_{id}_{kind}", f"{where}: rms error, weighted / unweighted, {text}", ratios
        )
chapter.findings_table("local")

# %% tags=["hide-input", "remove-output"]
fig, ax = time_series(height=3.0)
ax.axvspan(*DATES[cloudy][[0, -1]], color="0.92", label="Cloudy winter")
for name, colour, label in (
    ("high", style.BLUE, "One error for each map"),
    ("local", style.RED, "An error for each cell"),
):
    squares = np.mean([area_mean((r[name].flux - one.true_flux) ** 2) for r, one in pairs], axis=0)
    ax.plot(DATES, np.sqrt(squares), color=colour, lw=1.2, label=label)
ax.set(ylabel="Rms flux error (W m⁻²)", ylim=(0, None))
style.legend_below(fig, ax)
chapter.figure(fig, "local_errors", turbulent=False)

# %% [markdown]
# ```{glue:figure} local_errors
# :alt: The rms flux error through time, with and without weighting each cell by its own error.
#
# **Weighting each cell by its own error, in the simulated twin.** In the cloudy winter the rms error is
# {glue:text}`local_cloudy_cells` of the unweighted one in each cell, and {glue:text}`local_cloudy_mean` in the area mean.
# ```
#
# At paper scale the area mean is clearly better in the cloudy weeks, and single cells only just. That is probably because most of the error in winter comes from the
# depth and from advection, and not from the SST.
#
# ## On your own data
#
# ```bash
# eddybook heat-flux mooring.csv -o flux.csv
# eddybook heat-flux sst.nc stress.nc shortwave.nc ssh.nc -o flux.nc
# ```
#
# The command runs the same model and the same two steps, but with a state at every point, as the paper's
# discussion proposes. It therefore needs no EOFs and no mean flux, and it fits its gain to the record.
# Give it the mixed-layer depth if you can. [Using your own data](../docs/your-data.md) has a worked example.
