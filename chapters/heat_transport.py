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
# [The report](reports/heat_transport.py) has the paper's claims, the controls, and where we depart from it.*
#
# ## The question
#
# Eddies carry heat poleward because their warm water tends to be moving poleward and their cold
# water equatorward. An altimeter is badly placed to measure this. It sees only the upper ocean, on a
# grid coarser than the eddies, about once in the time that an eddy takes to turn over. How much of
# the heat flux can be recovered all the same?
#
# ## The method
#
# **The ocean** has two layers, of fractional depths $d_1 = 0.2$ and $d_2 = 0.8$, with a mean shear
# $U_0 = U_1 - U_2$ that feeds the eddies. Each layer's streamfunction $\psi_i$ carries its potential vorticity (PV) $q_i$
# about. With the paper's equation numbers,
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
# $J$ is advection, $1/k_D$ is the deformation radius, and the drag $r$ acts on the lower layer alone. The mean PV gradients
# are $\Pi_1 = \beta + k_D^2 d_2 U_0$ and $\Pi_2 = \beta - k_D^2 d_1 U_0$, where $\beta$ is the planet's own. Temperature is
# proportional to $\tau = \sqrt{d_1 d_2}\,(\psi_1 - \psi_2)$. With the poleward velocity $v_1$, and brackets for a mean
# over the domain, the heat flux is
#
# $$ \langle v_1 \tau \rangle = -\sqrt{d_1/d_2}\; k_D^{-2} \langle v_1 q_1 \rangle. \tag{2.4} $$
#
# The part from $\psi_1$ alone averages to zero. All of the flux lies in the phase lag between the
# layers, and the lower layer is never seen.
#
# **The vertical structure** of each Fourier mode $\hat\psi$ comes from climatology, as two empirical orthogonal
# functions (EOFs), $(\chi^+, \chi^-)^T = \mathbf{V}\,(\hat\psi_1, \hat\psi_2)^T$. The simplest
# estimate, which the paper calls optimal interpolation (OI), sets the weaker one to zero:
#
# $$ \hat\psi_2 \approx -\frac{V_{21}}{V_{22}}\,\hat\psi_1. \tag{2.6} $$
#
# **The mean stochastic model** (MSM) replaces the turbulence by a damped, randomly forced
# oscillator for each EOF,
#
# $$ \partial_t \chi = -(\gamma - i\omega)\chi + \sigma \dot W, \tag{3.1} $$
#
# where $\dot W$ is white noise. The constants match the EOF's energy $e$, and the time integral $T + i\Theta$
# of its autocorrelation:
#
# $$ \gamma = \frac{T}{T^2 + \Theta^2}, \qquad \omega = \frac{-\Theta}{T^2 + \Theta^2}, \qquad \sigma^2 = 2\gamma e. \tag{3.14} $$
#
# The model is linear, so the Kalman filter is exact for it.
#
# **Super-resolution** makes use of aliasing. A network of $2N \times 2N$ points resolves wavenumbers up to its
# Nyquist wavenumber, $N$. It does not lose the shorter waves: it adds them to the long ones,
#
# $$ \hat\psi^\text{obs}_{kl} = \sum_{p,\,s} \hat\psi_{1}(k + 2Np,\; l + 2Ns) + \text{noise}. \tag{3.7} $$
#
# The members of each *aliasing set* differ in energy, frequency and memory, so a small Kalman filter
# can share the observation among them. We observe at $N_\text{obs}$, and estimate all modes with
# $|k|, |l| \le N_\text{filt}$. We write "4 to 16" for $N_\text{obs} = 4$ and $N_\text{filt} = 16$.
#
# **SPEKF**, the stochastic parameterised extended Kalman filter, lets the damping $m$ and a forcing $a$
# wander, and estimates these two *biases* too:
#
# $$ \partial_t \chi = -m\chi + a + \sigma \dot W, \tag{3.15a} $$
#
# $$ \partial_t m = -\lambda_m (m - \bar m) + \sigma_m \dot W_m, \tag{3.15b} $$
#
# $$ \partial_t a = -\lambda_a a + \sigma_a \dot W_a. \tag{3.15c} $$
#
# Here $\bar m = \gamma - i\omega$, and the paper sets the other constants by a rule of thumb:
#
# $$ \sigma_m = 5\sigma, \qquad \sigma_a = \sigma, \qquad \lambda_m = \lambda_a = 0.1\gamma + 5i\omega. \tag{3.18} $$
#
# The forecast mean is exact, and the forecast covariance comes from an ensemble of 100 random paths, or *members*.

# %% tags=["parameters"]
profile = "quick"  # or "paper"
seed = 0
noise_share = 0.05  # the noise's kinetic energy, as a share of the flow's
other_drag = 1.5  # times the true drag, for a wrong climatology

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import numpy as np
from eddybook.book.page import Page
from eddybook.book.tables import number, table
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

lesson = Page("heat_transport", profile, seed)

# %% [markdown]
# ## Two simulated oceans
#
# The [layered QG model](../docs/qg-model.md) runs in a $2\pi$ square with $k_D = 10$ and $U_0 = 1$.
#
# | | $\beta / d_1 U_0 k_D^2$ | $r / k_D U_0$ | Domain | Altimeter |
# | --- | --- | --- | --- | --- |
# | Low latitudes | 0.9 | 0.3 | 3200 km | $N = 8$ |
# | High latitudes | 0.2 | 0.9 | 800 km | $N = 4$ |

# %%
settings = Settings(profile, noise_share, other_drag)
oceans = lesson.run(survey_oceans, settings)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(rf"""
Time is counted in eddy turnovers, $2\pi/\sqrt{{Z}}$ for enstrophy $Z$, which stand for 15 days. One
stretch of {settings.training_cycles} turnovers gives the climatology. The next is observed once a
turnover: the filters settle for {settings.settling_cycles} cycles and are scored on {settings.scored_cycles}.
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
# From here on, a flux is given as a share of the true time mean. Its ± is a standard error, from ten
# stretches of the record and, at paper scale, from refitting the climatology.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.figure(
    "fig03",
    figures.climatology(oceans),
    alt="Spectra of energy, correlation time and heat flux in both simulated oceans.",
    caption=f"""
    **Figure 3.** The simulated climatology, mode by mode. The squares enclose what the $N = 4$ (dashed)
    and $N = 8$ networks resolve. Outside the black contour in (c, d), the leading EOF forgets itself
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
estimated streamfunctions, and then take the flux.
""")
lesson.figure(
    "fig04",
    figures.optimal_interpolation(oceans, runs),
    alt="Heat flux time series and energy spectra from optimal interpolation.",
    caption=f"""
    **Figure 4.** OI in the simulated oceans. (a, b) The start of the scored record. With $N = 4$ it finds {found["OI", "low", 4, 4]} of the
    mean flux at low latitudes and {found["OI", "high", 4, 4]} at high latitudes. (c, d) Spectra against
    meridional wavenumber, to the left, and zonal, to the right. Aliasing piles the short waves' energy on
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
# Each aliasing set has a Kalman filter of its own. Its state $\chi$ lists both EOFs of every member, and $R$ is the
# covariance of that state's error. In a time $\Delta t$, (3.1) multiplies each EOF by $F = e^{-(\gamma - i\omega)\Delta t}$,
# and its noise makes up the energy that is lost. The observation is the single number $G\chi$, where $G$ holds each
# EOF's part in the upper layer. The gain $K$ shares out what the forecast of that number missed. Below, `rate` is
# $\gamma - i\omega$, and `noise` is the variance of the observation's error.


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
# Super-resolution is then a loop over the Fourier coefficients of the coarse maps. The climatology `model` has, for
# each mode, the constants of (3.14) and the matrix $\mathbf{V}^{-1}$ that turns EOFs into layers.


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
        psi[:, aliases] = np.einsum("mle,tme->tml", V_inverse[aliases], chi)
    return kx, psi


def heat_flux(kx, psi, d1=0.2, d2=0.8):
    v1 = 1j * kx * psi[..., 0]
    tau = np.sqrt(d1 * d2) * (psi[..., 0] - psi[..., 1])
    return (v1 * tau.conj()).real.sum(axis=-1)  # Eq. 2.4, mode by mode


# %% [markdown]
# We try it on the last maps of the low-latitude ocean, seen by the $N = 4$ network.

# %%
example = lesson.run(coarse_maps, settings)
maps, dt, noise = example["maps"], example["turnover"], example["noise"]

n_filt = 8  # from 4, which is no super-resolution, to 16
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
    the forcing $a$, swing about the constants of the MSM, at the frequency that (3.18) gives them.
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
    ["High latitudes, N = 4", "Share of the flux", "Correlation", "Rms error"],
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
# The flux is quadratic in the state: $F = \mathbf{x}^T \mathbf{B}\,\mathbf{x}$, for a fixed matrix $\mathbf{B}$. So the flux of the mean is not the
# mean of the flux. If the state has mean $\boldsymbol\mu$ and covariance $\mathbf{P}$,
#
# $$
# \langle F \rangle = \boldsymbol\mu^T \mathbf{B} \boldsymbol\mu + \operatorname{tr}(\mathbf{BP}), \qquad
# \operatorname{var} F = 4\,\boldsymbol\mu^T \mathbf{BPB} \boldsymbol\mu + 2 \operatorname{tr}(\mathbf{BPBP}).
# $$
#
# The paper keeps only the first term. The second is the heat carried by the eddies that the filter
# knows to be there but cannot place. We add it, and take $\boldsymbol\mu$ and $\mathbf{P}$ from a
# Rauch–Tung–Striebel smoother, which uses the later maps too.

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
    the filter's own flux lacks. (c) Its rms error is {error} of climatology's, in (a) and (b), and falls on finer networks.
    (d) Its 90% interval covers {coverage} of those two records. (e) The time mean from a wrong climatology, alone and with maps.
    """,
    turbulent=True,
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
lesson.say(f"""
The maps do little to correct a wrong climatology. At paper scale it gives {lesson.recorded("posterior_wrong_constant_low")} of the
true flux at low latitudes, and {lesson.recorded("posterior_wrong_mean_low")} with the $N = 8$ maps. At high latitudes it gives
{lesson.recorded("posterior_wrong_constant_high")}, and {lesson.recorded("posterior_wrong_mean_high")} with the $N = 4$ maps.
""")

# %% [markdown]
# That failure is the limit of the whole approach. The flux lies in the phase lag between the layers,
# the maps see one layer, and so the lag always comes from climatology. Finer maps say *when* the eddies
# are strong, but hardly how efficient they are.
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
