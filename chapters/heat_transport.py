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
# # Eddy heat transport from sparse altimetry
#
# *After [Keating, Majda and Smith (2012)](references.md). All the data are simulated, as the paper's are.
# [The report](reports/heat_transport.py) has the paper's claims, the controls, and where we depart from it. From the primer you need
# [potential vorticity](primer.py#potential-vorticity), [the Kalman filter](primer.py#the-kalman-filter), [aliasing](primer.py#aliasing) and
# [EOFs](primer.py#empirical-orthogonal-functions).*

# %% tags=["parameters", "hide-input"] mystnb={"code_prompt_show": "Show the parameters"}
profile = "quick"  # "quick" for a short run, "paper" for the full one
seed = 0  # of all the random numbers; any whole number from 0
noise_share = 0.05  # noise's kinetic energy over the flow's; 0.01 to 0.5
other_drag = 1.5  # times the true drag, for a wrong climatology; 0.7 to 2
n_filt = 8  # waves across the domain, in the lesson's own filter; 4 to 16

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from eddybook.book.page import Page

lesson = Page("heat_transport", profile, seed)

# %% tags=["hide-input"] jupyter={"source_hidden": true} mystnb={"code_prompt_show": "Show the imports"}
import numpy as np
from eddybook import style
from eddybook.book.tables import number, table
from eddybook.diagnostics.skill import rms
from eddybook.estimation.super_resolution.filters import msm_filter
from eddybook.studies.heat_transport import figures
from eddybook.studies.heat_transport.comparison import (
    compare_methods,
    run_rivals,
)
from eddybook.studies.heat_transport.example import coarse_maps, whole_plane
from eddybook.studies.heat_transport.posterior import smooth_flux
from eddybook.studies.heat_transport.settings import Settings
from eddybook.studies.heat_transport.survey import survey_oceans
from eddybook.studies.heat_transport.truth import unpack

# %% [markdown]
# ## The question

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "problem",
    figures.problem(),
    alt="A wave in two layers, with the lower one shifted. Warm water then moves poleward, and cold water equatorward.",
    caption="""
    **The problem, in a sketch.** (a) One wave in an ocean of two layers. The lower layer's wave is shifted, and the altimeter sees only the dots. (b) Because of that shift, the
    water that moves poleward is, on average, the warmer.
    """,
)

# %% [markdown]
# Eddies carry heat poleward because their warm water tends to be moving poleward and their cold
# water equatorward. An altimeter is badly placed to measure this. It sees only the upper ocean, on a
# grid coarser than the eddies, about once in the time that an eddy takes to turn over. How much of
# the heat flux can be recovered all the same?
#
# ## The idea, on two toys
#
# ### The flux is a lag
#
# Let the upper layer have the streamfunction $\psi_1$, and the lower one $\psi_2$. Where $\psi_1$ exceeds $\psi_2$, the boundary between them is pushed down, and the column holds more warm water. So $\psi_1 - \psi_2$
# stands for temperature. The poleward velocity in the upper layer is $v_1 = \partial\psi_1/\partial x$, and the heat flux is the mean of their product.

# %%
x = np.linspace(0, 2 * np.pi, 200, endpoint=False)


def flux_of_one_wave(lag_degrees):
    psi1, v1 = np.cos(x), -np.sin(x)
    psi2 = 0.5 * np.cos(x - np.radians(lag_degrees))  # shifted east by the lag
    return np.mean(v1 * (psi1 - psi2))


# %% [markdown]
# **Exercise 1: The best lag.** Predict the flux when the layers are in step, and the lag that makes it greatest. Try some lags. Then explain why even a perfect map of $\psi_1$ cannot give the flux.

# %% tags=["solution"] jupyter={"source_hidden": true}
lags = np.arange(-180, 181, 15)
fluxes = np.array([flux_of_one_wave(lag) for lag in lags])

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
In step, the flux is {abs(flux_of_one_wave(0)):.2f}. It is greatest, {fluxes.max():.2f}, at a lag of {lags[fluxes.argmax()]}°, and the opposite lag reverses it. The part $v_1\\psi_1$ is the derivative of $\\psi_1^2/2$, so it averages to zero round
the line. All the flux is in $-v_1\\psi_2$. Every one of these oceans has the same $\\psi_1$, and so looks the same from space.
""")

# %% [markdown]
# ### Two waves in one number
#
# The second trouble is aliasing: a coarse grid sees only the *sum* of a long wave and a short one. One sum cannot be split. But a series of sums can, if the two waves behave differently in time.
#
# Write each wave as a complex amplitude $\chi$. A travelling wave's phase turns steadily, at its frequency $\omega$, and turbulence makes it forget itself, at a rate $\gamma$. So in a time $\Delta t$ it is multiplied by
# $F = e^{-(\gamma - i\omega)\Delta t}$, and gets a random kick, which makes up the lost share $1 - |F|^2$ of its mean square, or *energy*.
#
# That is a linear model with noise, which is what the Kalman filter needs. Below is the primer's filter for a vector of such waves, with one observed number, $G\chi$. We use the paper's letters: $F$ for the primer's $A$, $G$ for $\mathbf{H}$,
# $R$ for $\mathbf{P}$, and $R_\text{sys}$ for $\mathbf{Q}$. With complex numbers, a transpose also takes the conjugate. `rate` is $\gamma - i\omega$, and `noise` is the variance of the observation's error.


# %%
def filter_set(observed, G, rate, energy, dt, noise):
    F = np.exp(-rate * dt)  # Eq. 3.5
    R_sys = np.diag(energy * (1 - abs(F) ** 2))  # Eq. 3.5
    chi, R = np.zeros(len(F)), np.diag(energy)  # start from climatology
    history = []
    for y in observed:
        chi = F * chi  # Eq. 3.3, the forecast
        R = F[:, None] * R * F.conj() + R_sys
        K = R @ G.conj() / (G @ R @ G.conj() + noise)
        chi = chi + K * (y - G @ chi)  # Eq. 3.4, the analysis
        R = R - np.outer(K, G @ R)
        history.append(chi)
    return np.array(history)


# %% [markdown]
# We give it two waves that travel opposite ways, and are equally strong on average, and let it see only their sum.


# %%
def split_two_waves(omega, gamma, steps=2000):
    rate = gamma - 1j * np.array(omega)
    F = np.exp(-rate)
    rng = np.random.default_rng(seed)
    kicks = rng.normal(size=(steps, 2, 2)) @ [1, 1j] / np.sqrt(2)
    true = kicks.copy()
    for t in range(1, steps):
        true[t] = F * true[t - 1] + np.sqrt(1 - abs(F) ** 2) * kicks[t]
    both = np.ones(2)
    found = filter_set(true @ both, both, rate, energy=both, dt=1, noise=0)
    return true, found, rms(abs(found - true)) / rms(abs(true))


true, found, toy_error = split_two_waves(omega=[0.3, -1.0], gamma=0.03)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fig, axes = style.panels(
    "The sum, as observed", "The slow wave", "The fast wave", sharey=True
)
axes[0].plot(true[:90].sum(axis=1).real, "o-", color=style.GREY, ms=3, lw=1)
for n, ax in enumerate(axes[1:]):
    ax.plot(true[:90, n].real, "k", label="Truth")
    ax.plot(found[:90, n].real, "--", color=style.RED, label="Filter")
for ax in axes:
    ax.set_xlabel("Step")
axes[0].set_ylabel("Real part of χ")
style.legend_below(fig, axes[1])
lesson.figure(
    "toy",
    fig,
    alt="The sum of two waves, and each of them as the filter recovers it.",
    caption=f"""
    **Two simulated waves, from their sum alone.** Within a few steps the filter has parted them. Its rms error is {toy_error:.2f} of their size. Giving each wave half of the sum would
    leave {rms(abs(true.mean(axis=1, keepdims=True) - true)) / rms(abs(true)):.2f}.
    """,
)

# %% [markdown]
# This is **super-resolution**: recovering waves that are too short for the grid.
#
# **Exercise 2: When it fails.** Predict the error if the two waves have the same frequency. Predict it again if they keep their frequencies, but forget themselves within a step, with $\gamma = 2$. Try both, and explain.

# %% tags=["solution"] jupyter={"source_hidden": true}
*_, same_frequency = split_two_waves(omega=[0.3, 0.3], gamma=0.03)
*_, no_memory = split_two_waves(omega=[0.3, -1.0], gamma=2)

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
The errors are {same_frequency:.2f} and {no_memory:.2f}, which is what giving each wave half would leave: $1/\\sqrt 2$, apart from chance. The filter tells waves apart by how each goes on from one observation to the next. That needs them to go on differently,
and to go on at all. In Fig. 3, only the waves inside the black contour remember themselves from map to map.
""")

# %% [markdown]
# ## The method
#
# The paper joins those two ideas. It takes the lag between the layers from *climatology*, which here means statistics from a long, fully known run of the same ocean. And it takes each wave's present amplitude from the filter. The numbers of equations and figures are the paper's, so some are skipped or out of order.
#
# ### The ocean and its flux
#
# The ocean has two layers, which take the shares $d_1 = 0.2$ and $d_2 = 0.8$ of its depth. They have steady eastward currents $U_1$ and $U_2$, whose difference $U_0$ feeds the eddies. Each layer carries its own potential vorticity (PV) $q_i$:
#
# $$
# \partial_t q_i + J(\psi_i, q_i) + U_i\,\partial_x q_i + \Pi_i\,\partial_x \psi_i
# = -\delta_{i2}\, r \nabla^2 \psi_i, \tag{2.1}
# $$
#
# $$
# q_1 = \nabla^2\psi_1 + d_2 k_D^2 (\psi_2 - \psi_1), \qquad
# q_2 = \nabla^2\psi_2 + d_1 k_D^2 (\psi_1 - \psi_2). \tag{2.2}
# $$
#
# This is the primer's model, with $1/k_D$ for the Rossby radius, and three additions. The steady current carries PV too. It also tilts the boundary between the layers, which changes the northward gradient of PV from $\beta$ to
# $\Pi_1 = \beta + k_D^2 d_2 U_0$ and $\Pi_2 = \beta - k_D^2 d_1 U_0$. And the bottom drags at the rate $r$, where $\delta_{i2}$ means that only layer 2 feels it.
#
# Temperature is proportional to $\tau = \sqrt{d_1 d_2}\,(\psi_1 - \psi_2)$. With brackets for a mean over the domain, the heat flux is
#
# $$ \langle v_1 \tau \rangle = -\sqrt{d_1/d_2}\; k_D^{-2} \langle v_1 q_1 \rangle. \tag{2.4} $$
#
# Different Fourier modes average to zero against each other, so this is a sum of the first toy's flux over all the modes.
#
# ### The unseen layer
#
# Each Fourier mode has two amplitudes, $\hat\psi_1$ and $\hat\psi_2$, and in a long run they tend to keep a certain ratio and lag. So we describe the pair by its two empirical orthogonal
# functions (EOFs): $\chi^+$ is the amplitude of the usual shape, and $\chi^-$ that of the departure from it. A 2 by 2 matrix $\mathbf{V}$ for each mode gives them, as $(\chi^+, \chi^-)^T = \mathbf{V}\,(\hat\psi_1, \hat\psi_2)^T$. The simplest
# estimate is that the shape is always the usual one. Set $\chi^- = V_{21}\hat\psi_1 + V_{22}\hat\psi_2$ to zero, and
#
# $$ \hat\psi_2 \approx -\frac{V_{21}}{V_{22}}\,\hat\psi_1. \tag{2.6} $$
#
# The paper calls this **optimal interpolation** (OI), since it carries news from the seen layer to the unseen one with fixed statistics. It takes each coarse map at face value, aliases and all.
#
# ### A model that a filter can afford
#
# A Kalman filter with (2.1) as its model would need the covariance of every mode with every other. So the **mean stochastic model** (MSM) replaces the turbulence by the second toy. Each EOF of each mode goes its own way:
#
# $$ \partial_t \chi = -(\gamma - i\omega)\chi + \sigma \dot W. \tag{3.1} $$
#
# The last term is the random kicks: $\dot W$ is white noise, and $\sigma$ its strength. Three constants need three facts from climatology. One is the EOF's energy $e$. The others come from its *autocorrelation*, the mean of $\chi$ times its own conjugate a time $t$
# later, over $e$. In (3.1) that is $\exp[-(\gamma + i\omega)t]$, whose integral over $t$ is $1/(\gamma + i\omega)$. Set that equal to the ocean's own integral, $T + i\Theta$, and ask the kicks to make up what the damping takes:
#
# $$ \gamma = \frac{T}{T^2 + \Theta^2}, \qquad \omega = \frac{-\Theta}{T^2 + \Theta^2}, \qquad \sigma^2 = 2\gamma e. \tag{3.14} $$
#
# ### What is observed
#
# The altimeter is a *network* of $2N \times 2N$ points, so $N$ is its Nyquist wavenumber. Each Fourier coefficient of its map is the sum of a whole *aliasing set*, over all whole numbers $p$ and $s$:
#
# $$ \hat\psi^\text{obs}_{kl} = \sum_{p,\,s} \hat\psi_{1}(k + 2Np,\; l + 2Ns) + \text{noise}. \tag{3.7} $$
#
# No mode is in two sets, and (3.1) does not couple the modes. So one huge filter falls apart into a small one for each set. We observe with $N = N_\text{obs}$, and estimate all modes with
# $|k|, |l| \le N_\text{filt}$. We write "4 to 16" for $N_\text{obs} = 4$ and $N_\text{filt} = 16$.
#
# ### Letting the model learn
#
# Real eddies come in bursts, which constants cannot describe. The paper's last method, the *stochastic parameterised extended Kalman filter* (**SPEKF**), lets the rate $m$ wander about the MSM's value $\bar m = \gamma - i\omega$. It adds a wandering
# push $a$. Both go into the state, so that the filter estimates them too:
#
# $$ \partial_t \chi = -m\chi + a + \sigma \dot W, \tag{3.15a} $$
#
# $$ \partial_t m = -\lambda_m (m - \bar m) + \sigma_m \dot W_m, \tag{3.15b} $$
#
# $$ \partial_t a = -\lambda_a a + \sigma_a \dot W_a. \tag{3.15c} $$
#
# The new constants say how far and how fast those two wander, and the imaginary part of each $\lambda$ makes them swing as they do so. The paper sets them by a rule of thumb:
#
# $$ \sigma_m = 5\sigma, \qquad \sigma_a = \sigma, \qquad \lambda_m = \lambda_a = 0.1\gamma + 5i\omega. \tag{3.18} $$
#
# The product $m\chi$ makes this model nonlinear. Its forecast's mean can still be worked out exactly, and its covariance is taken from an *ensemble* of 100 random paths.
#
# ## Two simulated oceans
#
# The [layered QG model](../docs/qg-model.md) runs in a periodic square $2\pi$ wide, with $k_D = 10$ and $U_0 = 1$. A strong $\beta$ and a weak drag stand for low latitudes, and the reverse for high ones.
# The Rossby radius is smaller at high latitudes, so there the square stands for less ocean, and an altimeter has fewer points in it, even though its tracks draw closer towards the pole.
#
# | | $\beta / d_1 U_0 k_D^2$ | $r / k_D U_0$ | Domain | Altimeter |
# | --- | --- | --- | --- | --- |
# | Low latitudes | 0.9 | 0.3 | 3200 km | $N = 8$ |
# | High latitudes | 0.2 | 0.9 | 800 km | $N = 4$ |
#
# `lesson.run` gives the result of one of the library's costly experiments.

# %%
settings = Settings(profile, noise_share, other_drag)
oceans = lesson.run(survey_oceans, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(rf"""
Time is counted in eddy *turnovers*, which stand for 15 days. A turnover is $2\pi/\sqrt{{Z}}$, where $Z$ is the mean square of the PV. One
stretch of {settings.training_cycles} turnovers gives the climatology. The next is observed once a
turnover: the filters settle for {settings.settling_cycles} such *cycles* and are scored on {settings.scored_cycles}.
""")
lesson.figure(
    "fig01",
    figures.snapshot(oceans, "low"),
    alt="Streamfunctions of the two layers at low latitudes.",
    caption=f"""
    **Figure 1.** A snapshot of the simulated low-latitude ocean. The lower layer is much the weaker, and
    has its own colour scale. The circles are the $N = 8$ network. A turnover takes {number(oceans["low"]["turnover"])} time units.
    """,
    turbulent=True,
)
lesson.figure(
    "fig02",
    figures.snapshot(oceans, "high"),
    alt="Streamfunctions of the two layers at high latitudes, with round eddies.",
    caption=f"""
    **Figure 2.** The same at high latitudes, where compact vortices form. Many of them fit between the
    points of the $N = 4$ network. A turnover takes {number(oceans["high"]["turnover"])} time units.
    """,
    turbulent=True,
)

# %% [markdown]
# ## Where the flux is
#
# Much of the flux is in waves just too short for the coarsest network. From here on, a flux is given as a share of the true time mean. Its ± is a standard error, from ten
# stretches of the record and, at paper scale, from refitting the climatology.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig03",
    figures.climatology(oceans),
    alt="Spectra of energy, correlation time and heat flux in both simulated oceans.",
    caption=f"""
    **Figure 3.** The simulated climatology, mode by mode. The squares enclose what the $N = 4$ (dashed)
    and $N = 8$ networks resolve. The *correlation time* is the $T$ of (3.14). Outside the black contour in (c, d), the leading EOF forgets itself
    between observations. In (e, f), blue is heat carried equatorward. The $N = 4$ square holds
    {number(*oceans["low"]["share_within"])} of the flux at low latitudes, and
    {number(*oceans["high"]["share_within"])} at high latitudes.
    """,
    turbulent=True,
)

# %% [markdown]
# ## Observing, and the simplest estimate
#
# The paper's experiment runs each method on networks of $N = 4$, 8 and 16, in both oceans.

# %%
result = lesson.run(compare_methods, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
runs = result["runs"]
found = {key: number(*run["share"]) for key, run in runs.items()}
lesson.say(f"""
The noise has the same variance in every observed Fourier mode, and its kinetic energy is {noise_share:.0%} of the
flow's. OI runs once, and each filter {settings.repeats} times with fresh noise. As in the paper, we average the
estimated streamfunctions, and then take the flux. A real altimeter could not do that, so it flatters the filters.
""")
lesson.figure(
    "fig04",
    figures.optimal_interpolation(oceans, runs),
    alt="Heat flux time series and energy spectra from optimal interpolation.",
    caption=f"""
    **Figure 4.** OI in the simulated oceans. (a, b) The start of the scored record. With $N = 4$ it finds {found["OI", "low", 4, 4]} of the
    mean flux at low latitudes and {found["OI", "high", 4, 4]} at high latitudes. (c, d) Spectra of kinetic energy against
    the northward (*meridional*) wavenumber, to the left, and the eastward (*zonal*) one, to the right. Aliasing piles the short waves' energy on
    the long ones: at high latitudes the $N = 4$ band holds {number(*result["aliased_energy"])} times its true energy.
    The dip at $N$ is there because $+N$ and $-N$ share one observed coefficient.
    """,
    turbulent=True,
)

# %% [markdown]
# ## Super-resolution

# %% tags=["remove-input"] jupyter={"source_hidden": true}
aliasing = oceans["high"]["aliasing"]
lesson.figure(
    "fig05",
    figures.aliasing_set(aliasing),
    alt="An aliasing set in wavenumber space, and time series of its members.",
    caption=rf"""
    **Figure 5.** (a) An $8 \times 8$ network resolves the dashed square, and cannot tell the circled modes
    apart. Doubling the resolution means filtering those within the outer square, edge included. (b) At
    high latitudes, the simulated observation, here without noise, is the sum of the whole set. The alias $(5, 0)$ has
    {aliasing["variance_ratio"]:.1f} times the variance of the resolved mode $(-3, 0)$.
    """,
    turbulent=True,
)

# %% [markdown]
# ## The method in code
#
# We have the filter already. For an aliasing set, its state $\chi$ lists both EOFs of every member, and $G$ holds each EOF's part in the upper layer. So super-resolution is a loop over the Fourier coefficients of the coarse maps. The climatology `model` has, for
# each mode, the constants of (3.14) and the matrix $\mathbf{V}^{-1}$ that turns EOFs into layers. `whole_plane` lists them for every mode, with both signs of $k$ and $l$.


# %%
def super_resolve(maps, model, dt, noise):
    kx, ky, V_inverse, rate, energy = whole_plane(model)
    times, points, _ = maps.shape  # points is 2N
    coefficients = np.fft.fft2(maps, norm="forward")
    psi = np.zeros((times, len(kx), 2), complex)  # [time, mode, layer]
    for row, column in np.ndindex(points, points):
        aliases = (kx % points == column) & (ky % points == row)  # Eq. 3.7
        G = V_inverse[aliases, 0].ravel()  # Eq. 3.12
        constants = rate[aliases].ravel(), energy[aliases].ravel()
        chi = filter_set(coefficients[:, row, column], G, *constants, dt, noise)
        chi = chi.reshape(times, -1, 2)  # [time, member, EOF]
        # From EOFs back to layers.
        psi[:, aliases] = np.einsum("mle,tme->tml", V_inverse[aliases], chi)
    return kx, psi


def heat_flux(kx, psi, d1=0.2, d2=0.8):
    v1 = 1j * kx * psi[..., 0]
    tau = np.sqrt(d1 * d2) * (psi[..., 0] - psi[..., 1])
    return (v1 * tau.conj()).real.sum(axis=-1)  # Eq. 2.4, mode by mode


# %% [markdown]
# We try it on the last maps of the low-latitude ocean, seen by the $N = 4$ network. `narrowed` keeps the modes up to a largest $|k|$ and a largest $|l|$.

# %%
example = lesson.run(coarse_maps, settings)
maps, dt, noise = example["maps"], example["turnover"], example["noise"]

model = unpack(example["model"]).narrowed(n_filt, n_filt)
flux = heat_flux(*super_resolve(maps, model, dt, noise))

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(f"""
From {len(maps)} maps, and going from 4 to {n_filt}, this one run finds {number(flux.mean() / example["true_flux"])} of
the true flux over the same time.
""")
lesson.agrees(
    "the flux at each map's time",
    flux,
    model.band.heat_flux(msm_filter(model, maps, dt, noise)).sum(axis=1),
    tolerance=1e-6,
)

# %% [markdown]
# The library's filter is the same but for its bookkeeping: it works in real numbers, and on one mode of each conjugate pair.
# The experiments use it.
#
# **Exercise 3: A cautious filter.** Keep the maps, but tell the filter that their noise has a thousand times the variance. Its estimate of $\psi$ will shrink. Predict whether the flux shrinks by about the same factor, by less, or by more. Check, and explain.

# %% tags=["solution"] jupyter={"source_hidden": true}
kx, usual = super_resolve(maps, model, dt, noise)
_, cautious = super_resolve(maps, model, dt, 1000 * noise)
size_ratio = rms(abs(cautious)) / rms(abs(usual))
flux_ratio = heat_flux(kx, cautious).mean() / heat_flux(kx, usual).mean()

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
By more. The estimate of $\\psi$ is {number(size_ratio)} of what it was, and the flux {number(flux_ratio)}. A filter shrinks what it is unsure of towards the mean, which is zero, and the flux is a *product* of two such estimates. It need not go just as the square, because
the modes that carry heat shrink by other factors than those that rule $\\psi$. Even with the right noise, a filter is unsure which alias holds the signal, and shrinks them all. That is why the filters below find too little flux, and the last section mends it.
""")

# %% [markdown]
# **Exercise 4: No super-resolution.** Estimate only the modes that the network resolves, from 4 to 4. Look at Fig. 3e, and predict the sign of the flux. Check, and explain.

# %% tags=["solution"] jupyter={"source_hidden": true}
resolved = unpack(example["model"]).narrowed(4, 4)
plain = heat_flux(*super_resolve(maps, resolved, dt, noise)).mean()

# %% tags=["solution", "remove-input"] jupyter={"source_hidden": true}
lesson.answer(f"""
It is {number(plain / example["true_flux"])} of the true flux: the wrong sign. In this ocean the longest waves carry heat equatorward, and the poleward flux is in shorter ones. A filter that has only the long waves gives them all the observed energy, and their own lag.
""")

# %% [markdown]
# ## What SPEKF learns
#
# SPEKF filters the same sets, with each EOF's $m$ and $a$ added to the state.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig06",
    figures.learnt_biases(result["biases"]),
    alt="SPEKF's estimates of the damping and the forcing of one mode, wandering about constants.",
    caption=r"""
    **Figure 6.** What one SPEKF run learns of the leading EOF of mode $(-3, 0)$, in the simulated
    low-latitude ocean with $N_\text{obs} = 4$ and $N_\text{filt} = 8$. The damping and frequency $m$, and
    the forcing $a$, swing about the constants of the MSM, at the frequency that (3.18) gives them. So most of what we see is built in, and not learnt.
    """,
    turbulent=True,
)

# %% [markdown]
# ## The filters' heat flux

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.tab("Figure 7: MSM")
lesson.figure(
    "fig07",
    figures.flux_series(oceans, runs, "MSM"),
    alt="Heat flux time series from the mean stochastic model for three networks.",
    caption=rf"""
    **Figure 7.** The MSM's flux in the simulated oceans, at the start of the scored record. At $N_\text{{obs}} = 4$, doubling the resolution
    gives {found["MSM", "low", 4, 8]} of the mean at low latitudes and {found["MSM", "high", 4, 8]}
    at high. The estimate also varies too little: in (b), {number(*runs["MSM", "high", 4, 8]["variability"])} as much as the truth.
    """,
    turbulent=True,
)
lesson.tab("Figure 8: SPEKF")
lesson.figure(
    "fig08",
    figures.flux_series(oceans, runs, "SPEKF"),
    alt="Heat flux time series from SPEKF for three networks.",
    caption=rf"""
    **Figure 8.** SPEKF's flux in the simulated oceans. With $N_\text{{obs}} = 4$ and $N_\text{{filt}} = 16$ it
    finds {found["SPEKF", "low", 4, 16]} of the mean at low latitudes and
    {found["SPEKF", "high", 4, 16]} at high, which is close to the MSM's share.
    """,
    turbulent=True,
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig11",
    figures.mean_fluxes(runs),
    alt="Time-mean heat flux of each method against the network's resolution.",
    caption="""
    **Figure 11.** Time-mean flux in the simulated oceans, with standard errors. ×2 and ×4 are the
    super-resolved estimates, and the shading marks the altimeters of the paper's day. A finer network
    gains far more than a cleverer filter.
    """,
    turbulent=True,
)

# %% [markdown]
# ## Is a right mean flux skill?
#
# Not by itself. Any field with the right spectrum, given the climatological lag between the layers, carries about the right
# heat, wherever its eddies are. So we set the methods beside two rivals. *Scrambled* maps have the true spectrum and random
# phases, and so say nothing of where the eddies are. The *regression* fits each mode to the last three coarse maps by least
# squares, with no model at all. And we score the pattern too: the correlation of the estimated $\psi$ with the truth in both
# layers, and its rms error over that of guessing zero.

# %%
rivals = lesson.run(run_rivals, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
compared = {
    "OI": runs["OI", "high", 4, 4],
    "OI, scrambled maps": rivals["OI", "high", 4],
    "MSM": runs["MSM", "high", 4, 16],
    "MSM, scrambled maps": rivals["MSM", "high", 4],
    "SPEKF": runs["SPEKF", "high", 4, 16],
    "Regression": rivals["regression", "high", 4],
}
table(
    [
        "High latitudes, N = 4; filters to 16",
        "Share of the flux",
        "Correlation",
        "Rms error",
    ],
    [
        [name, *(number(*run[s]) for s in ("share", "correlation", "error"))]
        for name, run in compared.items()
    ],
)

# %% [markdown]
# Scrambling the maps leaves the mean flux nearly as it was, and destroys the pattern. OI has the most flux, and the worst
# pattern of the methods that see true maps. The filters do about as well as the regression, so there is little more to be had from
# these maps by a linear estimate.
#
# The paper's SPEKF finds two or three times the flux that ours does. Equation (3.18) leaves its unit of time open, and
# [the report](reports/heat_transport.py) shows that a shorter one gives the paper's flux, as noise and not as skill. Its Figs. 9
# and 10 have the filters' energy spectra.
#
# ## Beyond the paper
#
# Exercise 3 showed that a filter's caution costs flux. For one number with a mean $\mu$ and a variance $P$, the mean of $x^2$ is $\mu^2 + P$, and not $\mu^2$. The flux is a sum of such products of the state:
# $\Phi = \mathbf{x}^T \mathbf{B}\,\mathbf{x}$, for a fixed matrix $\mathbf{B}$. Write the state in real numbers, and choose $\mathbf{B}$ symmetric. If the filter says that the state is
# Gaussian, with the mean $\boldsymbol\mu$ and the covariance $\mathbf{P}$, then the flux's own mean and variance, its *posterior*, are
#
# $$
# \operatorname{mean} \Phi = \boldsymbol\mu^T \mathbf{B} \boldsymbol\mu + \operatorname{tr}(\mathbf{BP}), \qquad
# \operatorname{var} \Phi = 4\,\boldsymbol\mu^T \mathbf{BPB} \boldsymbol\mu + 2 \operatorname{tr}(\mathbf{BPBP}).
# $$
#
# Here tr is the sum of a matrix's diagonal. The paper keeps only the first term. The second is the heat carried by the eddies that the filter
# knows to be there but cannot place. We add it, and take $\boldsymbol\mu$ and $\mathbf{P}$ from a
# [smoother](primer.py#the-smoother), which uses the later maps too.

# %%
posteriors = lesson.run(smooth_flux, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(rf"""
This is almost too easy. With no observations at all, $\boldsymbol\mu = 0$ and the second term is the
climatological flux, so a right time mean proves nothing. Three harder tests remain. Does the estimate
follow the flux *in time* better than that constant? Is its interval honest? And do the maps correct
a wrong climatology, here one from an ocean with {other_drag:g} times the drag?
""")
error, coverage = (
    " and ".join(
        number(posteriors["right", regime, n]["scores"][score][0])
        for regime, n in (("low", 8), ("high", 4))
    )
    for score in ("error", "coverage")
)
lesson.figure(
    "posterior",
    figures.posterior_flux(oceans, runs, posteriors),
    alt="The posterior heat flux with its interval, and three scores against network resolution.",
    caption=rf"""
    **The posterior flux, in the simulated oceans.** (a, b) With $N_\text{{filt}} = 16$, the covariance term restores the mean that
    the filter's own flux lacks. (c) Its rms error is {error} of climatology's, in (a) and (b), so at $N = 4$ it follows the flux no better than a constant. It falls on finer networks.
    (d) Its 90% interval covers {coverage} of those two records. (e) The time mean from a wrong climatology, alone and with maps.
    """,
    turbulent=True,
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(f"""
An altimeter's maps do little to correct a wrong climatology, and at high latitudes no network helps. At paper scale it gives {lesson.recorded("posterior_wrong_constant_low")} of the
true flux at low latitudes, and {lesson.recorded("posterior_wrong_mean_low")} with the $N = 8$ maps. At high latitudes it gives
{lesson.recorded("posterior_wrong_constant_high")}, and {lesson.recorded("posterior_wrong_mean_high")} with the $N = 4$ maps.
""")

# %% [markdown]
# That failure is the limit of the whole approach. The flux lies in the phase lag between the layers,
# the maps see one layer, and so the lag always comes from climatology. Finer maps say *when* the eddies
# are strong, but hardly how efficient they are.
#
# ## What we learnt
#
# - The eddies' heat flux lies in a lag between the layers. An altimeter cannot see it, so it must come from climatology.
# - A Kalman filter can undo aliasing, as far as the waves differ, and remember themselves from one map to the next. On the coarsest low-latitude network, that mends the sign of the flux. Elsewhere it lowers
#   a mean flux that is too small already, though the filters find a better pattern than OI does.
# - A finer network gains far more than a cleverer filter.
# - A mean flux is not skill: scrambled maps give the same one. Score the pattern.
#
# **When not to use it.** Not to find out *whether* eddies carry heat somewhere, since the answer is built into the climatology. Not where no trusted simulation can supply that climatology. And not near coasts or strong fronts, where the
# statistics change from place to place, and Fourier modes are no longer independent.
#
# ## On your own model output
#
# ```python
# # psi has both layers, well resolved; pyqg's dataset will do
# statistics = eddybook.fit_eddy_statistics(psi)
# result = eddybook.estimate_eddy_flux(coarse_maps, statistics, noise=0.01)
# ```
#
# The method needs a periodic domain and a regular network, so it suits simulations and
# observing-system studies, not real tracks. [Using your own data](../docs/your-data.md) has a worked
# example.
