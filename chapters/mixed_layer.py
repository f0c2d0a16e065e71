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
# *After [Kelly and Qiu (1995)](references.md). The paper's satellite and weather data are not at hand. We use a simulated
# Gulf Stream, the* twin, *and real climatologies. Each caption says which. [The report](reports/mixed_layer.py) has the
# paper's claims, its tests without noise, and where we depart from it. From the primer you need [geostrophy](primer.py#geostrophy),
# [the Kalman filter](primer.py#the-kalman-filter), [the smoother](primer.py#the-smoother) and [EOFs](primer.py#empirical-orthogonal-functions).*

# %% tags=["parameters", "hide-input"] mystnb={"code_prompt_show": "Show the parameters"}
profile = "quick"  # "quick" for a short run, "paper" for the full one
seed = 0  # of all the random numbers; any whole number from 0
correction_size = 0.037  # m rms, of the correction to the mean SSH; 0.01 to 0.1
first_gain = 0.8  # share of the misfit for flux mode 1; 0.3 to 0.9
other_gain = 0.17  # share of the misfit for flux modes 2 to 4; 0.05 to 0.5

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from eddybook.book.page import Page

lesson = Page("mixed_layer", profile, seed)

# %% tags=["hide-input"] jupyter={"source_hidden": true} mystnb={"code_prompt_show": "Show the imports"}
from dataclasses import replace

import numpy as np
from eddybook import style
from eddybook.book.tables import number
from eddybook.diagnostics.skill import mean_and_error, rms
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


def over_twins(scores):
    return number(*mean_and_error(scores))


# %% [markdown]
# ## The question

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "problem",
    method.problem(),
    alt="Maps of February's sea surface temperature and heat flux off North America.",
    caption="""
    **The problem, in real climatologies for February** ([credits](../docs/data.md)). (a) The Gulf Stream brings warm water past North America. Satellites map such temperatures every
    week. (b) Cold air takes hundreds of watts from each square metre of it. No satellite sees that.
    """,
)

# %% [markdown]
# The Gulf Stream gives up more heat than any other part of the Atlantic. That flux is usually estimated by *bulk formulas*, from the wind and the air's temperature and humidity, and they are at their
# worst there. But the ocean keeps its own accounts. If satellites show how fast the surface cools, and
# how much heat the currents bring, the flux through the surface is what is left over. Can it be
# recovered that way?
#
# ## The idea, on a toy
#
# Wind and winter cooling keep the top tens of metres stirred to one temperature. This is the **mixed layer**, and its temperature $T$ is the sea surface temperature (SST). If it has a fixed depth $h$, and no currents, then a net flux $Q$ into the ocean warms it at the rate
#
# $$ \frac{dT}{dt} = \frac{Q}{\rho c_p h}, $$
#
# where $\rho c_p$ is the heat that warms a cubic metre by one degree. Read backward, this gives $Q$ from each week's change in SST. We call that the *raw* estimate. It is very noisy, since a week's true change is about as large as the error in the difference of two readings.
#
# So we filter it. The model of the flux is the simplest one, that it stays as it was but for a random kick: a *random walk*. That is the primer's filter with $A = 1$. Its gain $K$ soon settles, so we just choose one. The smoother's share is then $P^a/P$, which is $1 - K$. From here on $Q$ is the flux, and not the primer's variance.

# %%
rho_c = 4.09e6  # J m⁻³ K⁻¹
toy_weeks = np.arange(520)
seasons = -50 - 200 * np.cos(2 * np.pi * toy_weeks / 52)  # W m⁻²


def raw_flux(Q, h=50):
    T = np.r_[0, np.cumsum(Q * WEEK / (rho_c * h))]
    seen = T + np.random.default_rng(seed).normal(0, 0.3, len(T))  # °C
    return rho_c * h * np.diff(seen) / WEEK


def smooth(raw, K):
    Q = raw.copy()
    for t in range(1, len(Q)):  # the filter
        Q[t] = Q[t - 1] + K * (raw[t] - Q[t - 1])
    for t in reversed(range(len(Q) - 1)):  # the smoother
        Q[t] += (1 - K) * (Q[t + 1] - Q[t])
    return Q


raw = raw_flux(seasons)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, (left, right) = style.panels(
    "Two years", "The choice of gain", width_ratios=[2, 1], height=3.3
)
left.plot(raw[52:156], ".", color=style.GREY, label="Raw")
left.plot(seasons[52:156], "k", label="Truth")
left.plot(
    smooth(raw, 0.4)[52:156], "--", color=style.RED, label="Smoothed, K = 0.4"
)
left.set(xlabel="Week", ylabel="Net flux (W m⁻²)")
gains = np.linspace(0.05, 1, 20)
right.plot(
    gains, [rms(smooth(raw, K) - seasons) for K in gains], color=style.RED
)
right.set(xlabel="Gain K", ylabel="Rms error (W m⁻²)", xlim=(0, 1), ylim=0)
style.legend_below(fig, left)
lesson.figure(
    "toy",
    fig,
    alt="A noisy raw flux, its smoothed version, and the error against the gain.",
    caption=f"""
    **A simulated slab, 50 m deep.** (a) An SST error of 0.3 °C gives the raw flux an error of {rms(raw - seasons):.0f} W m⁻². Smoothing brings it to {rms(smooth(raw, 0.4) - seasons):.0f}. It works so well because one bad SST
    raises one week's estimate and lowers the next. (b) Too high a
    gain lets in the noise, and too low a one flattens the seasons.
    """,
)

# %% [markdown]
# **Exercise 1: Winter.** In winter the layer is 200 m deep. Predict the raw estimate's error. Check, and explain why the method is weakest just when the flux is greatest.

# %% tags=["solution"] jupyter={"source_hidden": true}
deep_error = rms(raw_flux(seasons, h=200) - seasons)

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
It is {deep_error:.0f} W m⁻², four times as large. The same flux warms four times the water, so the SST changes a quarter as much, while its error stays the same. We multiply by $h$ to get $Q$, and that multiplies the error.
It also means that any relative error in $h$ is the same relative error in $Q$.
""")

# %% [markdown]
# **Exercise 2: Storms.** Add weather to the true flux: 100 W m⁻² rms, new each week. Draw it with `seed + 1`, so that it is independent of the noise. Predict whether the best gain goes up or down, and whether the error stays as small. Find the best gain, and explain.


# %% tags=["solution"] jupyter={"source_hidden": true}
def best_gain(Q):
    gains = np.linspace(0.05, 1, 20)
    errors = [rms(smooth(raw_flux(Q), K) - Q) for K in gains]
    return gains[np.argmin(errors)], min(errors)


weather = np.random.default_rng(seed + 1).normal(0, 100, len(seasons))
calm, stormy = best_gain(seasons), best_gain(seasons + weather)

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
The best gain goes up, from {calm[0]:.2f} to {stormy[0]:.2f}, and the least error from {calm[1]:.0f} to {stormy[1]:.0f} W m⁻². The random walk is now a poorer model, so the data deserve more weight. But a one-week storm looks much like noise,
and no gain can keep the one and drop the other. Expect this method to find seasons, and to blur weather.
""")

# %% [markdown]
# ## The method
#
# A real layer changes its depth, and currents move it. The paper's model has both, and its filter must cope with whole maps. The numbers of equations and figures are the paper's, so some are skipped or out of order.
#
# ### The heat budget
#
# The layer carries a *transport* $\mathbf{U}$, its velocity times its depth. It also deepens by stirring up, or *entraining*, the water beneath it, at a rate $w_e$. So its depth obeys
#
# $$ \partial_t h + \nabla\cdot\mathbf{U} = A_h \nabla^2 h + w_e, \tag{1} $$
#
# and its temperature
#
# $$
# h\,\partial_t T + \mathbf{U}\cdot\nabla T = h A_T \nabla^2 T
# + \frac{Q - q(-h)}{\rho c_p} - \Delta T\, w_e. \tag{2}
# $$
#
# The toy had only the first term and $Q$. The others are these.
#
# | Term | What it is |
# | --- | --- |
# | $\mathbf{U}\cdot\nabla T$ | Advection: the current brings warmer or colder water. |
# | $A_h \nabla^2 h$, $A_T \nabla^2 T$ | Mixing by eddies that are too small for the grid. |
# | $q(-h)$ | Sunlight that passes right through the layer, and so does not warm it. |
# | $\Delta T\, w_e$ | Cooling by the entrained water, which is $\Delta T$ colder. |
#
# ### The currents
#
# This is where the altimeter comes in. Its sea surface height (SSH), $\eta$, gives the geostrophic current at the surface. The vertical unit vector in $\hat{\mathbf{z}} \times$ turns a gradient a quarter turn anticlockwise, and so
#
# $$
# f\,\mathbf{U} = \hat{\mathbf{z}} \times \left( g h \nabla\eta - \tfrac12 \alpha g h^2 \nabla T
# - \boldsymbol\tau / \rho \right). \tag{3, 4}
# $$
#
# The second term is there because warm water is light, by a share $\alpha$ for each degree, so that the slope of the pressure changes with depth. The third is the *Ekman transport*. The wind drags on the sea with a stress $\boldsymbol\tau$, which a weather
# model gives, and the Coriolis force balances it when the layer moves at right angles to the wind.
#
# **Exercise 3: Why an altimeter?** A current of 0.1 m s⁻¹ crosses a *front*, a sharp change of SST. Here it changes by 1 °C in 100 km. Suppose that we leave it out of the budget of our 50 m layer. Predict whether the false flux is nearer 2, 20 or
# 200 W m⁻². Add it to the toy, and explain why smoothing cannot remove it.

# %% tags=["solution"] jupyter={"source_hidden": true}
brought = rho_c * 50 * 0.1 * 1 / 100e3  # W m⁻², from ρ c h u ∂T/∂x
fooled = smooth(raw_flux(seasons + brought), K=0.4)
bias = np.mean(fooled - seasons)

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
It is {bias:.0f} W m⁻², as large as the seasons. The SST cannot tell heat that came through the surface from heat that came sideways, so the estimate takes all that the model leaves out. Smoothing removes only what is fast, and this is steady.
The Gulf Stream is ten times as fast as this current, so even a slight error in its direction matters.
""")

# %% [markdown]
# ### The depth
#
# Entraining lifts heavy water, which takes energy. The paper leaves the rule for $w_e$, the *closure*, to Qiu and Kelly (1993), which we have not seen, so this one is our choice:
#
# $$
# \tfrac12 \alpha g\, \Delta T\, h\, w_e = \left[ m u_*^3 + \tfrac12 n h \max(-B, 0) \right] e^{-h/\delta}
# - \tfrac12 h \max(B, 0).
# $$
#
# On the left is the work of lifting. In the bracket are the two supplies of turbulence. One is the wind, through $u_* = \sqrt{|\boldsymbol\tau| / \rho}$. The other is cooled water that sinks: $B \approx \alpha g Q/\rho c_p$ is the rate at which heating makes the layer lighter, so it is negative when the sea cools.
# Only shares $m$ and $n$ of these supplies go into lifting, and they fade over a depth $\delta$. The last term is the work of stirring warm, light water down. When the right side is negative the layer *shoals*, or gets shallower, by at most half its depth in a week.
#
# ### The filter
#
# **What to estimate.** By (2), the SST responds to $Q/h$, and so that is the unknown. A value in every cell would be too many for a filter of 1995, and too noisy. So the paper writes it as a
# given time mean, $\langle Q \rangle$, plus four patterns. These are the leading empirical orthogonal functions (EOFs), $\mathbf{F}$, of the SST's *tendency*, or rate of change. Their amplitudes $\boldsymbol\alpha$, which have nothing to do with the $\alpha$ above, are the state:
#
# $$ \frac{Q}{\rho c_p h} = \frac{\langle Q \rangle}{\rho c_p h} + \mathbf{F}\boldsymbol\alpha. \tag{18} $$
#
# The mean must be given, for two reasons. Over a year it balances the currents and leaves no tendency, so the EOFs lack its pattern. And as Exercise 3 showed, a steady error in the currents looks just like a steady flux.
#
# **The first step** of each week is the toy's. Run the model with last week's $\boldsymbol\alpha$, and blame the flux for any error in the tendency:
#
# $$
# \boldsymbol\alpha \leftarrow \boldsymbol\alpha + \mathbf{K}\,\mathbf{F}^{+}
# \left( \frac{\delta T_\text{data}}{\delta t} - \frac{\delta T_\text{model}}{\delta t} \right). \tag{8, 12}
# $$
#
# Here $\delta$ is a change over the week. The bracket is a map, $\mathbf{F}^+$ fits the four patterns to it by least squares, and $\mathbf{K}$ holds their gains.
#
# **The second step** is needed because a right tendency does not mend a wrong temperature. Small errors would add up, and the currents would then carry the wrong front. So rerun the week with the new flux, and
# nudge the amplitudes $\boldsymbol\beta$ of the temperature's own EOFs, $\mathbf{F}_T$, towards the data. What those cannot
# describe, $T'$, is fine structure that the model has made. It is kept, but damped by a factor $\gamma$:
#
# $$ T = \langle T \rangle + \mathbf{F}_T \boldsymbol\beta + \gamma T'. \tag{20} $$
#
# At the end, the smoother (14 to 16) revises each $\boldsymbol\alpha$ with the later weeks.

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
    heated = replace(days, heating=F.expand(alpha))  # a copy, with Eq. 18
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
# mode's gain $K$ is a constant, as in the toy. The paper's are 0.8 for the first mode, and 0.17 for the others.
#
# One step remains. The smoother revises $Q/h$, and we want $Q$. But $h$ itself responds to the heating, so the filter's depth
# no longer belongs with it. We therefore run the model once more, with the smoothed heating.

# %%
K = np.array([first_gain, other_gain, other_gain, other_gain])  # by mode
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
chosen = FilterSettings(first_gain=first_gain, other_gain=other_gain)
library = two_step_filter(model, forcing, maps, first_depth, chosen)
lesson.agrees("the flux in each cell and week", Q, library.flux, tolerance=1e-4)

# %% [markdown]
# The library's filter also carries the covariances, so that its gains fall when clouds spoil a map. The
# experiments use it.
#
# **Exercise 4: No second step.** Run the filter's year again, but never correct the temperature. The flux step still acts each week. Predict whether the SST is then still right after a year, in its area mean and cell by cell. Check, and explain.


# %% tags=["solution"] jupyter={"source_hidden": true}
def last_sst_error(correct):
    T, h = sst[0], first_depth
    alpha = flux_step(T, h, np.zeros(4), week=0, K=1)
    for week in range(weeks):
        alpha = flux_step(T, h, alpha, week, K)
        run = run_week(T, h, alpha, week)
        T, h = correct(run.temperature, week), run.depth
    return T - sst[weeks]


both_steps = last_sst_error(temperature_step)
one_step = last_sst_error(lambda T, week: T)

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
No, in both senses. The area mean is out by {abs(region.area_mean(one_step)):.1f} °C, and single cells by {rms(one_step):.1f} °C rms. With both steps those are {abs(region.area_mean(both_steps)):.2f} and {rms(both_steps):.2f} °C. Four patterns of flux can only
match four patterns of tendency, and with gains below one, a miss is never paid back. Every other error of the model goes unopposed, and adds up week after week.
""")

# %% [markdown]
# ## The model and the twin
#
# The model has the paper's grid, 0.5° by 1°, and its Table 1: $A_T$ = 2000 and $A_h$ = 5000 m² s⁻¹,
# $\Delta T$ = 0.5 °C, and a step of two hours. We take $m$ = 0.45, $n$ = 0.2 and $\delta$ = 100 m.
#
# The twin's truth is the same model on a grid three times finer, over a wider region, with other values
# of all those constants. For 130 weeks it is forced by the real seasonal cycles of two atlases made from ships' reports, the COADS wind and
# the Esbensen–Kushnir flux ([credits](../docs/data.md)), plus random weather. The flux also pulls the SST towards a
# prescribed front, at 30 W m⁻² K⁻¹, and the boundary holds that front. Eddies stir it, and so does a narrow current, or *jet*, whose bends, or *meanders*, travel east. Its "satellites" see
# SST only between clouds, with 1 °C of noise, and an SSH that is smoothed and has a planted error of 0.05 m rms
# in its mean.
#
# `lesson.run` gives the result of one of the library's costly experiments.

# %%
settings = Settings(profile, correction_size, first_gain, other_gain)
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
    **Figure 1.** The model's cells, over the real sea floor's contours. Boundary cells have no advection or diffusion,
    and the last column copies the temperature of its neighbour.
    """,
)
lesson.figure(
    "fig02",
    method.free_cycles(free_run),
    alt="The annual cycles of mixed-layer depth and temperature in the model and in climatology.",
    caption="""
    **Figure 2.** The area-mean annual cycle when the model is given the twin's simulated flux and no SST
    data. The depth is near the real one from January to July, but twice too great in autumn. Unlike the paper's, the temperature drifts
    far too warm, since the flux does not respond to it and nothing fixes the temperature of the water that flows in.
    That drift is why the filter has a second step. The dip in May is where the two averaged years begin.
    """,
)

# %% [markdown]
# ## Maps of SST
#
# A week's mean may rest on seven clear images or on none. Appendix A of the paper removes the seasons, as sine waves of a year and
# of half a year. It then estimates each two-week mean from five weeks of data, by [optimal interpolation](primer.py#optimal-interpolation) in time.
# It takes the rest of the SST to have the covariance
#
# $$ C(t) = V_s\, e^{-|t|/T_s} + V_n\, e^{-|t|/T_n}, \tag{A1} $$
#
# with a signal of $V_s$ = 3.4 °C² that lasts $T_s$ = 5 days, and a noise of $V_n$ = 1 °C² that lasts $T_n$ = 1 hour.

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
# pulling it towards climatology each week, by a share $c$ of the difference, which is its (13). We repeat that with real fields alone: the
# COADS cycles of SST and wind, the ocean atlas's depths, and a mean SSH worked out from its densities. From Esbensen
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
    **Figure 7.** The area-mean flux from real climatologies. "Sunlight, shifted" is the simplest rival: the sunlight alone, moved to have the given annual mean.
    The constraint adds {number(real["spring_bias"])} W m⁻² in April and May, as the paper found. But the free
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
# tendency. The paper finds the small correction $\delta\eta$ whose current, carrying the mean temperature, would best account for that error:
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
    **Figure 8.** The mean error in tendency, in the simulated twin. The fit of (21) predicts that {over_twins(scores["ssh"]["fitted"])}
    of its mean square will go. Rerunning the filter, as in (b), removes {over_twins(scores["ssh"]["rerun"])}. Much of the rest lies along the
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
    meanders, and misses the other. It cannot see flow along the contours of temperature, and it also absorbs the model's other errors.
    """,
)

# %% [markdown]
# The runs below use the corrected mean SSH (Fig. 10 of the report).
#
# ### The gains
#
# The errors of model and data are poorly known, so the paper sets the gains directly. Its test is the
# *innovation*, data minus forecast, which is *white*, or uncorrelated from week to week, if the filter has used all the information.
# Fig. 11 of the report has that test, and its Fig. 13 shows what the smoother changes.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig12",
    estimates.flux_series(shown),
    alt="The area-mean heat flux for two choices of gain, with the truth.",
    caption=f"""
    **Figure 12.** The area-mean flux in the simulated twin. The lower gains find
    {over_twins(scores["gains"]["low_gain_winter"])} of the winter loss that the higher ones do. In this twin, both lose too much heat in the last winter.
    """,
)
lesson.figure(
    "fig14",
    estimates.mean_flux(shown),
    alt="Maps of the estimated and true two-year mean heat flux.",
    caption="""
    **Figure 14.** The mean flux of the last two years, in the simulated twin. Like the paper's, the estimate
    has patches of weak and of strong loss along the jet. Here we know that they are false. The given mean is only a start, since
    the rest of (18), times $h$, need not average to zero.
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
{usual_error}. So the estimate follows the seasons, but a climatology does better. Single cells err more still, and dropping modes 2 to 4 improves them. [The report](reports/mixed_layer.py) has all the scores.
""")

# %% [markdown]
# ## Beyond the paper
#
# The paper regrets that its modes lose the pattern of the SST's error: a cloud over one corner lowers the
# gain everywhere. That is easy to mend. With $\sigma_i$ for the error in cell $i$, fit the modes with weights $\mathbf{W} = \operatorname{diag}(1/\sigma_i^2)$,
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
# ## What we learnt
#
# - The surface flux is what is left of the layer's heat budget, so it inherits every error of that budget. A missing current or a wrong depth looks just like a flux.
# - A week's change in SST is noisy, so the gain trades noise against lag. The seasons come through, and single storms do not.
# - Here the estimate beats sunlight alone on the twin, but a climatology of the flux beats it.
#
# **When not to use it.** Not for the annual mean, which inherits any steady error of the currents. Not where the layer's depth is unknown and changes much, nor in a strong front whose currents are poorly mapped. And not in place of a good local
# climatology, if you have one.
#
# ## On your own data
#
# ```bash
# eddybook heat-flux mooring.csv -o flux.csv --prior earlier_flux.csv
# eddybook heat-flux sst.nc stress.nc shortwave.nc ssh.nc -o flux.nc
# ```
#
# The command runs the same model and the same two steps, but with a state at every point, as the paper's
# discussion proposes. It therefore needs no EOFs, and it fits its gain to the record. Since a climatology is so hard to beat, `--prior` takes the seasonal cycle from a record of the flux in other years, and learns there how far to trust the budget.
# Give it the mixed-layer depth if you can. [Using your own data](../docs/your-data.md) has a worked example.
