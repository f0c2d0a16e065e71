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
# *After [Kelly and Qiu (1995)](references.md). The paper's Geosat, AVHRR and ECMWF fields are not at hand. We use a simulated
# Gulf Stream, the* twin, *and real climatologies. Each caption says which. [The report](reports/mixed_layer.py) has the
# paper's claims, its tests without noise, and where we depart from it.*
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

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from dataclasses import replace

import numpy as np
from eddybook.book.page import Page
from eddybook.book.tables import number
from eddybook.diagnostics.skill import mean_and_error
from eddybook.earth import WEEK
from eddybook.studies.mixed_layer import (
    assimilation,
    real_cycle,
    region,
    survey,
)
from eddybook.studies.mixed_layer.climate import DAYS
from eddybook.studies.mixed_layer.figures import estimates, method
from eddybook.studies.mixed_layer.settings import Settings
from eddybook.studies.mixed_layer.two_step import (
    FilterSettings,
    two_step_filter,
)

lesson = Page("mixed_layer", profile, seed)


def over_twins(scores):
    return number(*mean_and_error(scores))


# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig03",
    method.flowchart(),
    alt="A flowchart of the two-step Kalman filter.",
    caption="""
    **Figure 3.** One week of the filter: the flux step in blue, and the temperature step in orange.
    """,
)

# %% [markdown]
# ## The method in code
#
# We take the model from the library, and write the filter. To try it we need weekly maps of SST, and a year of the real
# seasonal cycle will do. A set of EOFs has two methods: `expand` turns amplitudes into a map, as
# $\mathbf{F}$ does, and `project` fits them to a map, as $\mathbf{F}^+$ does.

# %%
model = region.model()
forcing = region.climate().forcing(DAYS)  # daily; its net flux is ⟨Q⟩
weeks = 52
maps = real_cycle.coads_sst(weeks)
sst, mean_sst = maps.values, maps.values.mean(axis=0)
F_T, F = maps.modes(temperature=30, tendency=4, smoothing=1.0)


def run_week(T, h, alpha, week):
    days = forcing[7 * week : 7 * week + 7]
    heated = replace(days, heating=F.expand(alpha))  # Eq. 18
    return model.run(T, h, heated, WEEK)  # Eqs. 1 to 4


def flux_step(T, h, alpha, week, K):
    data_tendency = (sst[week + 1] - sst[week]) / WEEK
    model_tendency = (run_week(T, h, alpha, week).temperature - T) / WEEK
    return alpha + K * F.project(data_tendency - model_tendency)  # Eqs. 8, 12


def temperature_step(T, week, K=0.8, gamma=0.8):
    beta = F_T.project(T - mean_sst)
    residual = T - mean_sst - F_T.expand(beta)  # Eq. 19
    beta = beta + K * F_T.project(sst[week + 1] - T)  # Eq. 8
    return mean_sst + F_T.expand(beta) + gamma * residual  # Eq. 20


# %% [markdown]
# The filter takes those two steps each week, and the smoother then goes back through the weeks. These maps all have the same error, so each
# mode's gain $K$ is a constant, and the smoother's gain (16) is $1 - K$.
#
# One step remains. The smoother revises $Q/h$, and we want $Q$. But $h$ itself responds to the heating, so the filter's depth
# no longer belongs with it. We therefore run the model once more, with the smoothed heating.

# %%
K = np.array([0.8, 0.17, 0.17, 0.17])  # the paper's gains for the four modes
first_depth = region.usual_depth()[0]

T, h = sst[0], first_depth
alpha = flux_step(T, h, np.zeros(4), week=0, K=1)  # a first guess
filtered = np.zeros((weeks, 4))
for week in range(weeks):
    filtered[week] = alpha = flux_step(T, h, alpha, week, K)
    run = run_week(T, h, alpha, week)
    T, h = temperature_step(run.temperature, week), run.depth

smoothed = filtered.copy()
for week in reversed(range(weeks - 1)):
    smoothed[week] += (1 - K) * (smoothed[week + 1] - filtered[week])  # Eq. 14

T, h, Q = sst[0], first_depth, []
for week in range(weeks):
    run = run_week(T, h, smoothed[week], week)
    T, h = temperature_step(run.temperature, week), run.depth
    Q.append(run.mean_flux)  # Eq. 18, times ρ c h

# %% tags=["remove-input"] jupyter={"source_hidden": true}
library = two_step_filter(model, forcing, maps, first_depth, FilterSettings())
lesson.agrees("the flux in each cell and week", Q, library.flux, tolerance=1e-4)

# %% [markdown]
# The library's filter also carries the covariances, so that its gains fall when clouds spoil a map. The
# experiments use it.
#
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
# in its mean.

# %%
settings = Settings(profile, correction_size)
free_run = lesson.run(survey.run_freely, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(f"""
The figures show one twin, and the numbers are means over all the twins. The number of twins in this run is
{settings.twins}.
""")
lesson.figure(
    "fig01",
    method.grid(),
    alt="The model's grid points between the 2000 metre isobath and 55 degrees west.",
    caption="""
    **Figure 1.** The model's cells, over real ETOPO relief. Boundary cells have no advection or diffusion,
    and the last column copies the temperature of its neighbour.
    """,
)
lesson.figure(
    "fig02",
    method.free_cycles(free_run),
    alt="The annual cycles of mixed-layer depth and temperature in the model and in climatology.",
    caption="""
    **Figure 2.** The area-mean annual cycle when the model is given the twin's simulated flux and no SST
    data. The depth is near the real one, but deepens too early. Unlike the paper's, the temperature drifts
    far too warm, since the flux does not respond to it and the inflow is not held. The dip in May is where
    the two averaged years begin. That drift is why the filter has a second step.
    """,
)

# %% [markdown]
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
mapped = lesson.run(survey.map_sst, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
shares = ", ".join(f"{share:.0%}" for share in mapped["tendency_shares"])
lesson.figure(
    "fig04",
    method.sst_error(mapped),
    alt="The area-mean error of the SST maps through time.",
    caption="""
    **Figure 4.** The error of the twin's simulated SST maps. It peaks in the cloudy winter of 1987–88. The
    actual error is mostly smaller than the estimate, because the twin's SST varies more slowly than (A1) assumes.
    It is larger in that winter, when some cells go unseen for weeks.
    """,
)
lesson.figure(
    "fig05",
    method.tendency_modes(mapped),
    alt="Four maps of the leading patterns of SST tendency.",
    caption=f"""
    **Figure 5.** The smoothed EOFs of the twin's simulated SST tendency, with {shares} of
    its variance. The first is the seasons. The others are mostly the jet's meanders, and have little to do with the flux.
    """,
)

# %% [markdown]
# ## The depth, on real data
#
# The flux is $h$ times the estimate of $Q/h$, so the depth matters as much as the SST. The paper tried
# pulling it towards climatology each week, by a share $c$ (13). We repeat that with real fields alone: the
# COADS cycles of SST and wind, the ocean atlas's depths, and the Levitus dynamic height. From Esbensen
# and Kushnir the filter gets the sunlight and the *annual mean* flux. Their monthly net flux is kept for scoring.
# As in the paper, the filter has 30 temperature modes, four flux modes and $\gamma$ = 0.8.

# %%
real = lesson.run(real_cycle.constrain_depth, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig07",
    estimates.real_flux(real),
    alt="The seasonal cycle of heat flux inverted from real climatologies, with and without a depth constraint.",
    caption=f"""
    **Figure 7.** The area-mean flux from real climatologies. The constraint holds the layer deep while it
    warms, which adds {number(real["spring_bias"])} W m⁻² in April and May, as the paper found. But the free
    layer deepens too early, and so loses far too much heat in autumn. Both estimates run early in spring.
    """,
)
lesson.say(f"""
The paper concludes that a free depth is the better choice. Here the constrained one is, with an rms error of
{number(real["held"]["rms_error"])} W m⁻² against {number(real["free"]["rms_error"])}, because our closure's autumn depth is too great.
""")

# %% [markdown]
# [The report](reports/mixed_layer.py) sets both beside sunlight alone, and tries other closures.
#
# ## The experiments, on the twin
#
# The paper first tests the filter on the model's own data (Fig. 6 of the report).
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
result = lesson.run(assimilation.assimilate, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
shown, scores = result["shown"], result["scores"]
lesson.figure(
    "fig08",
    estimates.mean_misfit(shown),
    alt="Maps of the mean error in SST tendency before and after correcting the mean SSH.",
    caption=f"""
    **Figure 8.** The mean error in tendency, in the simulated twin. The fit of (21) accounts for {over_twins(scores["ssh"]["fitted"])}
    of its square, and rerunning the filter, as in (b), removes {over_twins(scores["ssh"]["rerun"])}. Much of the rest lies along the
    jet's warm core, which the coarse model smears.
    """,
)
lesson.figure(
    "fig09",
    estimates.correction(shown),
    alt="The fitted correction to the mean SSH beside the one that would undo the planted error.",
    caption=f"""
    **Figure 9.** The correction, in the simulated twin, where we know the answer. The two correlate at
    {over_twins(scores["ssh"]["recovered"])}. The planted error has two lobes. The fit finds the western one, where the jet hardly
    meanders, and misses the other. It cannot see flow along the isotherms, and it also absorbs the model's other errors.
    """,
)

# %% [markdown]
# The runs below use the corrected mean SSH (Fig. 10 of the report).
#
# ### The gains
#
# The errors of model and data are poorly known, so the paper sets the gains directly. Its test is the
# *innovation*, data minus forecast, which is white if the filter has used all the information.
# Fig. 11 of the report has that test, and its Fig. 13 shows what the smoother changes.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig12",
    estimates.flux_series(shown),
    alt="The area-mean heat flux for two choices of gain, with the truth.",
    caption=f"""
    **Figure 12.** The area-mean flux in the simulated twin. The lower gains find
    {over_twins(scores["gains"]["low_gain_winter"])} of the winter loss that the higher ones do. As in the paper, they also overshoot in spring.
    """,
)
lesson.figure(
    "fig14",
    estimates.mean_flux(shown),
    alt="Maps of the estimated and true two-year mean heat flux.",
    caption="""
    **Figure 14.** The mean flux of the last two years, in the simulated twin. Like the paper's, the estimate
    has patches of weak and of strong loss along the jet. Here we know that they are false.
    """,
)

# %% [markdown]
# The twin can do what the paper could not, and score the estimate against the truth.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
filter_error, usual_error, sun_error = (
    over_twins(scores["rivals"][name]["rms"])
    for name in ("filter", "climatology", "sunlight")
)
lesson.say(f"""
The rms error of the weekly area mean is {filter_error} W m⁻². Sunlight alone gives {sun_error}, and a climatology of the flux
{usual_error}. So the estimate follows the seasons, but adds little from week to week. The maps are worse: they are better
without modes 2 to 4. [The report](reports/mixed_layer.py) has all the scores.
""")

# %% [markdown]
# ## Beyond the paper
#
# The paper regrets that its modes lose the pattern of the SST's error: a cloud over one corner lowers the
# gain everywhere. That is easy to mend. Fit the modes with weights $\mathbf{W} = \operatorname{diag}(1/\sigma_i^2)$,
# and give the filter the covariance $(\mathbf{F}^T \mathbf{W} \mathbf{F})^{-1}$ of that fit, scaled to keep the usual gains. In the twin, cloud hides the
# northeast through December 1987 and January 1988.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "local_errors",
    estimates.local_errors(result["weekly_errors"]),
    alt="The rms flux error through time, with and without weighting each cell by its own error.",
    caption=f"""
    **Weighting each cell by its own error, in the simulated twin.** In the cloudy winter the rms error is
    {over_twins(scores["local"]["cloudy", "cells"])} of the unweighted one in each cell, and
    {over_twins(scores["local"]["cloudy", "mean"])} in the area mean.
    """,
)

# %% [markdown]
# At paper scale the area mean is clearly better in the cloudy weeks, and single cells only just.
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
