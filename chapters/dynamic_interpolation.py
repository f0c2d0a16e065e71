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
# *After [Ubelmann, Klein and Fu (2015)](references.md). [The report](reports/dynamic_interpolation.py) has the paper's
# claims, the controls, and where we depart from it.*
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

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import numpy as np
from eddybook import Grid
from eddybook.book.page import Page
from eddybook.book.tables import number
from eddybook.diagnostics.flow import apply_in_fourier_space
from eddybook.diagnostics.skill import rms
from eddybook.earth import DAY, GRAVITY
from eddybook.estimation.gap_filling import Gap, one_way_estimates
from eddybook.models.mesh import Mesh
from eddybook.models.propagator import Propagator
from eddybook.studies.dynamic_interpolation import (
    experiments,
    figures,
    ocean,
    real_maps,
)
from eddybook.studies.dynamic_interpolation.claims import resolved_km
from eddybook.studies.dynamic_interpolation.gaps import mid_gap_gain
from eddybook.studies.dynamic_interpolation.settings import Settings

lesson = Page("dynamic_interpolation", profile, seed)

# %% [markdown]
# ## The method in code
#
# On a periodic square, a derivative multiplies each Fourier mode by its wavenumber, and (2) is inverted by a
# division. So the whole propagator is a few lines.

# %%
f = 1e-4  # s⁻¹
grid = Grid(nx=96, ny=96, length_x=480e3, length_y=480e3)
to_pv = -(grid.wavenumber**2) - 1 / rossby_radius**2  # Eq. 2, mode by mode


def jacobian(a, b):
    a_x, b_x = apply_in_fourier_space(np.array([a, b]), 1j * grid.kx)
    a_y, b_y = apply_in_fourier_space(np.array([a, b]), 1j * grid.ky)
    return a_x * b_y - a_y * b_x


def tendency(eta):
    psi = GRAVITY / f * eta  # Eq. 3
    q = apply_in_fourier_space(psi, to_pv)  # Eq. 2
    q_t = -jacobian(psi, q)  # Eq. 1
    return f / GRAVITY * apply_in_fourier_space(q_t, 1 / to_pv)


def propagate(eta, duration, steps=200):
    dt = duration / steps  # negative to run backward
    for _ in range(steps):
        eta = eta + dt * tendency(eta + dt / 2 * tendency(eta))
    return eta


# %% [markdown]
# Dynamic interpolation is then one run each way. To try it, we set a high beside a low, so that each carries the
# other along, and take that pair's maps four days apart.


# %%
def interpolate(first, last, gap, time):
    forward = propagate(first, time)
    backward = propagate(last, time - gap)
    return (forward + backward) / 2


x, y = grid.x - grid.x.mean(), grid.y[:, None] - grid.y.mean()
first = -0.3 * y / 50e3 * np.exp(-(x**2 + y**2) / 50e3**2)  # m
last = propagate(first, 4 * DAY)
middle = interpolate(first, last, gap=4 * DAY, time=2 * DAY)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
model = Propagator(Mesh.plane(grid.ny, grid.y[1], f), rossby_radius)
runs = one_way_estimates(Gap(first, last, 4 * DAY, np.array([2 * DAY])), model)
lesson.agrees(
    "the change from the first map to the middle one",
    middle - first,
    np.mean(runs, axis=0)[0] - first,
    tolerance=0.03,
)

# %% [markdown]
# The library solves the same equations by finite differences, so that it can also have edges and coasts. The
# experiments use it.
#
# ## A simulated ocean
#
# The paper's truth is a primitive-equation channel on a 2 km grid, which we do not have. Our
# stand-in is a five-layer [quasigeostrophic ocean](../docs/qg-model.md), 1000 km by 2000 km on a
# 3 km grid, which we map at 5 km. Its eddies feed on an eastward current that is strongest at the surface, and its thin top
# layers make fronts. It has a barotropic mode, higher baroclinic modes, β and bottom drag. The interpolator knows none of these.

# %%
settings = Settings(profile, rossby_radius, oi_time_scale)
shown = lesson.run(experiments.show_ocean, settings)
result = lesson.run(experiments.fill_gaps, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(f"""
We start from a spun-up state, shifted and disturbed according to the seed, and save the SSH every
12 hours. The first {settings.training_days} days are set aside for fitting; the next
{settings.scored_days} are scored. At paper scale there are four such records. The current's own SSH slope is part of each map, as it would be
in a map of absolute dynamic topography.
""")
lesson.figure(
    "fig01",
    figures.ocean(shown),
    alt="Maps of simulated sea surface height and vorticity, full of eddies and filaments.",
    caption="""
    **Figure 1.** The simulated truth on the first scored day. SSH shows the large eddies on a slope
    that falls to the north. Vorticity shows the small vortices and filaments that they carry. The
    square is the region of Fig. 2.
    """,
    turbulent=True,
)
lesson.say(f"""
The flow is nearly steady. When the spin-up ends, its surface eddy energy is growing by {ocean.energy_drift():.0%} in 100 days.
""")

# %% [markdown]
# ## One eddy, one gap
#
# Keep two maps four days apart and estimate the one between them. Like the paper's channel, the
# domain is periodic in $x$. The propagator needs values at the northern and southern edges. It gets them by a straight line in time between the two maps, so nothing of
# the withheld truth leaks in.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
example = shown["example"]
journey = np.hypot(*(example["path_km"][-1] - example["path_km"][0]))
linear, dynamic = (
    100 * rms(example[name] - example["truth"][1])
    for name in ("linear", "dynamic")
)
lesson.figure(
    "fig02",
    figures.one_gap(example),
    alt="Seven small maps comparing linear and dynamic estimates of a moving eddy with the truth.",
    caption=f"""
    **Figure 2.** (a–c) Simulated SSH at two-day intervals. The cross marks the fastest of the dozen strongest
    eddies. It ends {journey:.0f} km from where it began. (d, e) Estimates of (b) from (a) and (c). (f, g) Their
    errors, on one colour scale. The paper's eddy moves twice its own width, and so leaves two ghosts. Ours moves less than its
    width, and the linear estimate smears it. The rms error in the box is {linear:.1f} cm for linear and
    {dynamic:.1f} cm for dynamic interpolation.
    """,
    turbulent=True,
)

# %% [markdown]
# ## How long a gap?
#
# Cut the scored record into gaps that do not overlap, fill each one, and take the error variance
# over the whole domain, as the paper does. The *gain* is the share of the linear error variance
# that dynamic interpolation removes at mid-gap. Its ± is the standard error over the records,
# or over their gaps if that is larger.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
gaps = result["gaps"]
counts = [run["linear"][..., 0].size for run in gaps.values()]
lesson.figure(
    "fig03",
    figures.error_through_gaps(gaps),
    alt="Error variance against time through gaps of 6, 10 and 20 days.",
    caption=f"""
    **Figure 3.** Error variance through gaps of three lengths in the simulated ocean, averaged over
    {counts[0]}, {counts[1]} and {counts[2]} gaps. Each panel has its own scale. The mid-gap gain is
    {number(*mid_gap_gain(gaps[6]))} at 6 days and {number(*mid_gap_gain(gaps[20]))} at 20. The one-way runs drift
    steadily from the truth, and out of the frame. Their mean is better than both in the middle. Near the ends it is
    worse than a straight line, because it still gives half its weight to the run from the far end.
    """,
    turbulent=True,
)

# %% [markdown]
# ## Which scales are recovered?
#
# Error variance is ruled by the large eddies. To see each scale alone, take the coherence between
# an estimate and the truth, from their cross-spectrum $C_s$ and their spectra $S$:
#
# $$ C = \frac{|C_s(\eta_\text{true}, \eta_\text{est})|^2}{S(\eta_\text{true})\,S(\eta_\text{est})}. $$

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig04",
    figures.coherence(result),
    alt="Coherence against wavenumber; the dynamic curve stays high to shorter wavelengths.",
    caption=f"""
    **Figure 4.** Coherence with the simulated truth in the middle of 10-day gaps. It falls to one half
    at a wavelength of {number(*resolved_km(result, "linear"))} km for linear interpolation, and
    {number(*resolved_km(result, "dynamic"))} km for dynamic interpolation.
    """,
    turbulent=True,
)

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
refined = lesson.run(experiments.refine, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "improvements",
    figures.refinements(refined),
    alt="Error variance for three refinements, and the fit of the Rossby radius.",
    caption=f"""
    **Three refinements, on the simulated ocean.** (a) Weighting by time removes the error at the ends
    of the gap, and is by far the largest gain. (b) The fit, whose dashed line is at
    {refined["radius"] / 1e3:.0f} km. That is below the first mode's radius, as expected if the higher
    modes hold part of the surface flow.
    """,
    turbulent=True,
)

# %% [markdown]
# ## Real maps
#
# Now the same test on real altimetry: 91 daily maps of the Mediterranean from DUACS, the standard gridded product, April to June 2005
# ([credits](../docs/data.md)). We use the public function, which weights by time, includes β, and
# takes the Rossby radius from a climatology. Nothing is fitted.

# %%
real = lesson.run(real_maps.fill_real_gaps, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
ratios = {
    days: number(*real_maps.error_ratio(scores))
    for days, scores in real["gaps"].items()
}
lesson.figure(
    "mediterranean",
    figures.mediterranean(real, gaps),
    alt="A map of Mediterranean sea level, and the errors of both methods against gap length.",
    caption=f"""
    **Real DUACS maps.** (a) A dynamic estimate; the median Rossby radius is {real["gaps"][2]["radius_km"]:.0f}
    km. (b) Dynamic interpolation is a little worse than a straight line. (c) Their ratio, with standard errors,
    beside that for the simulated ocean. It is {ratios[6]} for 6-day gaps and {ratios[20]} for 20-day gaps.
    """,
    turbulent=True,
)
lesson.say(f"""
The gain has become a loss, most of all for short gaps. A Rossby radius of 5 km brings the 6-day ratio to
{lesson.recorded("real_small")}, but only by bringing the estimate nearer to the straight line. DUACS maps are not snapshots: each is itself an optimal
interpolation of several weeks of tracks, which smooths away the fast, small eddies. We have not shown that this is the cause of
the loss. But it makes these maps a poor test of the paper's idea, since the withheld map shares its data with the two that are kept. We
have shown a gain only on noise-free simulated snapshots.
""")

# %% [markdown]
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
