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
# *After {cite:t}`keating2012`. This page was made with the {glue:text}`profile` profile and seed
# {glue:text}`seed`. All its data are simulated, as the paper's are.*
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
# $|k|, |l| \le N_\text{filt}$. The tables write "4 to 16" for $N_\text{obs} = 4$ and $N_\text{filt} = 16$.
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

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
from eddybook import style
from eddybook.book.chapter import Chapter
from eddybook.diagnostics import flow
from eddybook.diagnostics.skill import (
    block_means,
    correlation,
    mean_and_error,
    ratio_of_means,
    rms,
)
from eddybook.diagnostics.two_layer import Band
from eddybook.estimation.super_resolution.filters import (
    leading_eof_estimate,
    msm_filter,
    posterior_flux,
)
from eddybook.estimation.super_resolution.spekf import Biases, spekf_filter
from eddybook.estimation.super_resolution.stochastic_model import (
    fit_mean_stochastic_model,
)
from eddybook.io.shipped import load_shipped
from eddybook.progress import progress
from eddybook.studies.heat_transport.ocean import (
    DEFORMATION_WAVENUMBER,
    OCEANS,
    UPPER_FRACTION,
)
from matplotlib.colors import SymLogNorm, to_rgb

chapter = Chapter("heat_transport", profile, seed)
TITLES = {"low": "Low latitudes", "high": "High latitudes"}

# %% [markdown]
# ## Two simulated oceans
#
# The [layered QG model](../docs/qg-model.md) runs in a $2\pi$ square with $k_D = 10$ and $U_0 = 1$.
#
# | | $\beta / d_1 U_0 k_D^2$ | $r / k_D U_0$ | Domain | Altimeter |
# | --- | --- | --- | --- | --- |
# | Low latitudes | 0.9 | 0.3 | 3200 km | $N = 8$ |
# | High latitudes | 0.2 | 0.9 | 800 km | $N = 4$ |
#
# Time is counted in eddy turnovers, $2\pi/\sqrt{Z}$ for enstrophy $Z$, which stand for 15 days. One
# stretch of {glue:text}`training_cycles` turnovers gives the climatology. The next is observed once a
# turnover: the filters settle for {glue:text}`settling` cycles and are scored on {glue:text}`scored`.

# %%
training_cycles, settling, scored, repeats = chapter.pick(
    quick=(120, 15, 60, 2), paper=(1000, 100, 400, 10)
)
SNAPSHOTS = 6  # of the truth, in each turnover


def band(largest):
    return Band(largest, largest, 2 * np.pi, 2 * np.pi, UPPER_FRACTION, DEFORMATION_WAVENUMBER)


WIDE = band(24)  # the modes for which we keep statistics


def settle(ocean, regime, rng, duration):
    """A state of this seed's own, and the turnover time."""
    psi = flow.resample(
        load_shipped(f"state_keating_{regime}").psi.values, ocean.grid.ny, ocean.grid.nx
    )
    states = ocean.run(ocean.state(psi) + ocean.noise(rng, 0.02 * psi.std()), duration / 20, 20)
    late = states.values[10:]
    pv = flow.vorticity(late, ocean.grid) + np.einsum(
        "ij,tjyx->tiyx", ocean.layers.stretching(1), late
    )
    return states[-1], 2 * np.pi / np.sqrt((pv**2).mean(axis=(0, 2, 3)) @ ocean.layers.thickness)


def true_flux(psi, grid):
    northward = flow.apply_in_fourier_space(psi[0], 1j * grid.kx)
    return np.sqrt(UPPER_FRACTION * (1 - UPPER_FRACTION)) * np.mean(northward * (psi[0] - psi[1]))


def climatology(ocean, states, turnover, cycles):
    """The stochastic model, and the flux in the stretch that it was fitted to."""
    modes, flux = [], []
    for psi in progress(states, SNAPSHOTS * cycles, "climatology"):
        modes.append(WIDE.modes(psi.values).astype(np.complex64))
        flux.append(true_flux(psi.values, ocean.grid))
    return fit_mean_stochastic_model(np.array(modes), WIDE, turnover / SNAPSHOTS), flux


def simulate(regime, rng, lead_in):
    ocean = OCEANS[regime]
    start, turnover = settle(ocean, regime, rng, lead_in)
    states = ocean.snapshots(start, turnover / SNAPSHOTS)
    model, early_flux = climatology(ocean, states, turnover, training_cycles)
    flux, samples, modes = [], [], []
    for n, psi in enumerate(progress(states, SNAPSHOTS * (settling + scored), "truth"), 1):
        flux.append(true_flux(psi.values, ocean.grid))
        if n % SNAPSHOTS == 0:
            skip = ocean.grid.nx // 32
            samples.append(psi.values[0, ::skip, ::skip].copy())  # point values, so truly aliased
            modes.append(WIDE.modes(psi.values))
    return {
        "turnover": turnover,
        "model": model,
        "samples": np.array(samples),
        "flux": np.array(flux[SNAPSHOTS * settling :]),
        "whole_flux": np.array(early_flux + flux),
        "flux_spectrum": WIDE.heat_flux(np.array(modes[settling:])),
        "energy_spectrum": WIDE.kinetic_energy(np.array(modes[settling:])),
        "snapshot": psi.values,
    }


lead_in = chapter.pick(quick=3.0, paper=20.0)
cases = [(regime, chapter.rng(regime), lead_in) for regime in OCEANS]
truths = dict(zip(OCEANS, chapter.map(simulate, cases, "oceans"), strict=True))
for regime, truth in truths.items():
    chapter.claim(f"ht.true_flux_{regime}", *mean_and_error(block_means(truth["flux"])))
    chapter.numbers(**{f"turnover_{regime}": truth["turnover"]})
chapter.numbers(
    training_cycles=training_cycles,
    settling=settling,
    scored=scored,
    repeats=repeats,
    noise_share=f"{noise_share:.0%}",
    other_drag=f"{other_drag:g}",
    **{f"points_{regime}": ocean.grid.nx for regime, ocean in OCEANS.items()},
)

# %% tags=["hide-input", "remove-output"]
for name, regime, network, width in (("fig01", "low", 8, 3200), ("fig02", "high", 4, 800)):
    psi = truths[regime]["snapshot"] / (
        2 * np.pi * np.sqrt(2 * truths[regime]["model"].kinetic_energy)
    )
    km = np.arange(psi.shape[-1]) * width / psi.shape[-1]
    points = np.meshgrid(*[km[:: len(km) // (2 * network)]] * 2)
    fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 5.4), sharey=True)
    for ax, layer, title in zip(axes, psi, ("(a) Upper layer", "(b) Lower layer"), strict=True):
        image = style.show(ax, km, km, layer, 4 * layer.std(), title)
        fig.colorbar(
            image,
            label="ψ / (rms speed × domain size)",
            location="bottom",
            shrink=0.85,
            extend="both",
        )
        ax.set_xlabel("x (km)")
    axes[0].scatter(
        *points, s=14, c="white", edgecolors="k", linewidths=0.6, clip_on=False, zorder=3
    )
    axes[0].set_ylabel("y (km)")
    chapter.figure(fig, name, turbulent=True)

# %% [markdown]
# ```{glue:figure} fig01
# :alt: Streamfunctions of the two layers at low latitudes.
#
# **Figure 1.** A snapshot of the simulated low-latitude ocean. The lower layer is much the weaker, and
# has its own colour scale. The circles are the $N = 8$ network. A turnover takes {glue:text}`turnover_low` time units.
# ```
#
# ```{glue:figure} fig02
# :alt: Streamfunctions of the two layers at high latitudes, with round eddies.
#
# **Figure 2.** The same at high latitudes, where compact vortices form. Many of them fit between the
# points of the $N = 4$ network. A turnover takes {glue:text}`turnover_high` time units.
# ```
#
# The grids have {glue:text}`points_low`² and {glue:text}`points_high`² points. Are they fine enough? The paper
# profile doubles them, and halves the step.


# %%
def fine_flux(regime, rng):
    ocean = OCEANS[regime]
    grid = replace(ocean.grid, nx=2 * ocean.grid.nx, ny=2 * ocean.grid.ny)
    fine = replace(ocean, grid=grid, time_step=ocean.time_step / 2, precision="float32")
    states = fine.snapshots(settle(fine, regime, rng, 6.0)[0], 0.05)
    return [true_flux(psi.values, grid) for psi in progress(states, 1000, "fine grid")]


cases = [(regime, chapter.rng(f"fine {regime}", n)) for regime in OCEANS for n in range(2)]
fine_fluxes = chapter.map(fine_flux, cases, "fine grids") if profile == "paper" else [np.nan] * 20
for (regime, truth), series in zip(truths.items(), np.reshape(fine_fluxes, (2, -1)), strict=True):
    ratio = ratio_of_means(block_means(series), block_means(truth["whole_flux"]))
    chapter.finding(
        f"grid_{regime}", f"Flux on the doubled grid / flux, {TITLES[regime].lower()}", *ratio
    )
chapter.findings_table("grid")

# %% [markdown]
# At paper scale the flux changes by a factor of {recorded}`grid_low` at low latitudes, and {recorded}`grid_high` at high.
# The high latitudes have the finer grid because their vortices are compact, and run in single precision to pay for it.
#
# ## Where the flux is
#
# From here on, a flux is given as a share of the true time mean. Its ± is the standard error from ten
# stretches of the record.


# %%
def share(flux, regime):
    return ratio_of_means(block_means(flux), block_means(truths[regime]["flux"]))


def flux_within(regime, largest):
    return truths[regime]["flux_spectrum"][:, WIDE.within(largest, largest)].sum(axis=1)


chapter.claim("ht.large_scale_flux_low", *share(flux_within("low", 4), "low"))
chapter.claim("ht.truncated_high_n4", *share(flux_within("high", 4), "high"))

# %% tags=["hide-input", "remove-output"]
fig, axes = plt.subplots(3, 2, figsize=(7.2, 8.8), sharex=True, sharey=True)
shown, k = band(16), np.arange(-16, 17)
for column, (regime, truth) in enumerate(truths.items()):
    model = truth["model"].narrowed(16, 16)
    energy = shown.plane(model.energy.sum(axis=1) / truth["model"].energy.sum() / 2)
    memory = shown.plane((1 / model.rate[:, 0]).real / truth["turnover"])
    flux = shown.plane(shown.heat_flux(model.typical_modes).sum(axis=0) / truth["flux"].mean() / 2)
    top, middle, bottom = axes[:, column]
    images = [
        style.show(
            top, k, k, np.log10(energy), (-5, -1.5), f"({'ab'[column]}) {TITLES[regime]}: energy"
        ),
        style.show(middle, k, k, np.log10(memory), (-1.5, 1), f"({'cd'[column]}) Correlation time"),
        bottom.pcolormesh(k, k, flux, cmap=style.SIGNED, norm=SymLogNorm(1e-4, 0.5, -0.03, 0.03)),
    ]
    bottom.set(title=f"({'ef'[column]}) Heat flux", aspect="equal", xlabel="Zonal wavenumber k")
    middle.contour(k, k, np.nan_to_num(memory, nan=1), [1], colors="k", linewidths=1.2)
    for ax, colour in zip(axes[:, column], "wwk", strict=True):
        for size, dashes in ((4.5, "--"), (8.5, "-.")):
            ax.plot(
                size * np.array([-1, 1, 1, -1, -1]),
                size * np.array([-1, -1, 1, 1, -1]),
                colour,
                ls=dashes,
                lw=1,
            )
labels = ["log₁₀ share of the total energy", "log₁₀ turnovers", "Share of the flux"]
for row, image, label in zip(axes, images, labels, strict=True):
    row[0].set_ylabel("Meridional wavenumber l")
    fig.colorbar(image, ax=row, label=label, extend="both")
chapter.figure(fig, "fig03", turbulent=True)

# %% [markdown]
# ```{glue:figure} fig03
# :alt: Spectra of energy, correlation time and heat flux in both simulated oceans.
#
# **Figure 3.** The simulated climatology, mode by mode. The squares enclose what the $N = 4$ (dashed)
# and $N = 8$ networks resolve. Outside the black contour in (c, d), the leading EOF forgets itself
# between observations. In (e, f), blue is heat carried equatorward. The $N = 4$ square holds
# {glue:text}`ht_large_scale_flux_low` of the flux at low latitudes, and
# {glue:text}`ht_truncated_high_n4` at high latitudes.
# ```
#
# ## Observing, and the simplest estimate
#
# The noise has the same variance in every observed Fourier mode, and its kinetic energy is {glue:text}`noise_share` of the
# flow's. OI runs once, and each filter {glue:text}`repeats` times with fresh noise. As in the paper, we average the
# estimated streamfunctions, and then take the flux.


# %%
def observe(truth, n_obs, rng, literal=False):
    """Noisy maps on a 2N by 2N network, and the noise's variance in each Fourier mode."""
    points, k = 2 * n_obs, np.arange(-n_obs, n_obs)
    per_unit_variance = points**2 if literal else np.sum(k**2 + k[:, None] ** 2) / 2
    variance = noise_share * truth["model"].kinetic_energy / per_unit_variance
    maps = truth["samples"][:, :: 32 // points, :: 32 // points]
    return maps + points * np.sqrt(variance) * rng.standard_normal(maps.shape), variance


def estimate(method, regime, n_obs, n_filt, rngs, literal=False, units=(None, None), cap=False):
    """The flux and the energy spectrum of the mean of several runs."""
    truth = truths[regime]
    model, cycle = truth["model"].narrowed(n_filt, n_filt), truth["turnover"]
    biases = Biases.of(model, units[0], units[1] or np.sqrt(2 * truth["model"].kinetic_energy))
    if cap:  # keep the mean growth that m's noise causes below the damping
        limit = np.abs(biases.bias_rate) * np.sqrt(biases.rate.real)
        biases = replace(
            biases, multiplicative_noise=np.minimum(biases.multiplicative_noise, limit)
        )
    total, example = 0, None
    for rng in rngs:
        maps, variance = observe(truth, n_obs, rng, literal)
        if method == "OI":
            total += leading_eof_estimate(model, maps)
        elif method == "MSM":
            total += msm_filter(model, maps, cycle, variance)
        else:
            states = spekf_filter(model, biases, maps, cycle, variance, rng)
            total += model.layers(states[0])
            example = states[
                1:, settling:, np.argmax((model.band.index[0] == 3) & (model.band.index[1] == 0)), 0
            ].copy()
    modes = total[settling:] / len(rngs)
    energy = model.band.kinetic_energy(modes)
    return {
        "flux": model.band.heat_flux(modes).sum(axis=1),
        "energy": energy.sum(axis=1),
        "spectrum": energy.mean(axis=0),
        "biases": example,
    }


def generators(count):
    return [chapter.rng("observations", n) for n in range(count)]


NETWORKS = (4, 8, 16)
PAIRS = [(n_obs, n_filt) for n_obs in NETWORKS for n_filt in NETWORKS if n_filt >= n_obs]
keys = [
    (method, regime, *pair) for method in ("SPEKF", "MSM") for regime in OCEANS for pair in PAIRS
]
keys += [("OI", regime, n, n) for regime in OCEANS for n in NETWORKS]
cases = [(*key, generators(1 if key[0] == "OI" else repeats)) for key in keys]
runs = dict(zip(keys, chapter.map(estimate, cases, "filters"), strict=True))
shares = {key: share(run["flux"], key[1]) for key, run in runs.items()}

chapter.claim("ht.oi_low_n4", *shares["OI", "low", 4, 4])
chapter.claim("ht.oi_high_n4", *shares["OI", "high", 4, 4])
energy_within = truths["high"]["energy_spectrum"][:, WIDE.within(4, 4)].sum(axis=1)
chapter.claim(
    "ht.aliased_energy",
    *ratio_of_means(block_means(runs["OI", "high", 4, 4]["energy"]), block_means(energy_within)),
)

# %% tags=["hide-input"]
COLOURS = {4: style.RED, 8: style.BLUE, 16: style.BLACK}


def draw_series(ax, regime, curves, title):
    """The true flux, and estimates by the wavenumber that they reach."""
    true = truths[regime]["flux"]
    ax.plot(
        np.arange(1, len(true) + 1) / SNAPSHOTS,
        true / true.mean(),
        color="0.72",
        lw=1.6,
        label="Truth",
    )
    for n, (label, run) in curves.items():
        ax.plot(
            np.arange(1, scored + 1), run["flux"] / true.mean(), color=COLOURS[n], lw=1, label=label
        )
    ax.axhline(0, color="k", lw=0.4, alpha=0.4)
    ax.set(title=title, xlim=(0, min(scored, 100)), ylim=(-0.7, 1.7))


def draw_spectra(ax, regime, curves, title):
    """Kinetic energy against k, on the right of zero, and against l, on the left."""
    true = truths[regime]["energy_spectrum"].mean(axis=0)
    lines = [(WIDE, true, dict(color="0.72", lw=3, label="Truth"))]
    if 4 in curves:
        lines += [
            (
                band(4),
                true[WIDE.within(4, 4)],
                dict(color=style.RED, lw=1, ls=":", label="Truth within N = 4"),
            )
        ]
    lines += [
        (band(n), run["spectrum"], dict(color=COLOURS[n], lw=1.2, label=label))
        for n, (label, run) in curves.items()
    ]
    for modes, spectrum, look in lines:
        zonal, meridional = (
            np.bincount(np.abs(index), spectrum)[:17] / true.sum() for index in modes.index
        )
        k = np.arange(len(zonal))
        ax.semilogy(np.r_[-1 - k, np.nan, 1 + k], np.r_[meridional, np.nan, zonal], **look)
    ticks = np.arange(0, 17, 4)
    ax.set_xticks(np.r_[-1 - ticks, 1 + ticks], labels=np.r_[ticks, ticks])
    ax.axvline(0, color="k", lw=0.8)
    ax.set(title=title, xlim=(-17, 17), ylim=(1e-3, 0.3))


SERIES = dict(xlabel="Time (turnovers)", ylabel="Flux / true mean")
SPECTRA = dict(xlabel="← meridional $l$          zonal $k$ →", ylabel="Share of kinetic energy")


def network_figure(method, draw, labels):
    """A row for each network and a column for each ocean."""
    fig, axes = plt.subplots(3, 2, figsize=(style.WIDTH, 6.8), sharex=True, sharey=True)
    for (row, column), ax in np.ndenumerate(axes):
        n_obs, regime = NETWORKS[row], list(OCEANS)[column]
        curves = {
            n: (f"$N_{{filt}}$ = {n}", runs[method, regime, n_obs, n]) for n in NETWORKS[row:]
        }
        draw(
            ax,
            regime,
            curves,
            f"({'abcdef'[2 * row + column]}) {TITLES[regime]}, $N_{{obs}}$ = {n_obs}",
        )
        ax.set(**labels)
        ax.label_outer()
    style.legend_below(fig, axes[0, 0])
    return fig


# %% tags=["hide-input", "remove-output"]
fig, axes = plt.subplots(2, 2, figsize=(style.WIDTH, 5.4), sharey="row")
for column, regime in enumerate(OCEANS):
    curves = {n: (f"N = {n}", runs["OI", regime, n, n]) for n in NETWORKS}
    draw_series(axes[0, column], regime, curves, f"({'ab'[column]}) {TITLES[regime]}")
    draw_spectra(axes[1, column], regime, curves, f"({'cd'[column]}) {TITLES[regime]}")
    for ax, labels in zip(axes[:, column], (SERIES, SPECTRA), strict=True):
        ax.set(xlabel=labels["xlabel"], ylabel="" if column else labels["ylabel"])
style.legend_below(fig, axes[1, 0])
chapter.figure(fig, "fig04", turbulent=True)

# %% [markdown]
# ```{glue:figure} fig04
# :alt: Heat flux time series and energy spectra from optimal interpolation.
#
# **Figure 4.** OI in the simulated oceans. (a, b) The start of the scored record. With $N = 4$ it finds {glue:text}`ht_oi_low_n4` of the
# mean flux at low latitudes and {glue:text}`ht_oi_high_n4` at high latitudes. (c, d) Spectra against
# meridional wavenumber, to the left, and zonal, to the right. Aliasing piles the short waves' energy on
# the long ones: at high latitudes the $N = 4$ band holds {glue:text}`ht_aliased_energy` times its true energy.
# The dip at $N$ is there because $+N$ and $-N$ share one observed coefficient.
# ```
#
# ## Super-resolution

# %% tags=["hide-input", "remove-output"]
fig, (left, right) = plt.subplots(1, 2, figsize=(style.WIDTH, 3.6), width_ratios=[1, 1.25])
lattice = np.mgrid[-11:14:8, -8:9:8].reshape(2, -1)
left.plot(*lattice, "o", mfc="w", mec="k")
left.plot(-3, 0, "ko")
for size, dashes in ((4, "--"), (8, "-.")):
    left.plot(
        size * np.array([-1, 1, 1, -1, -1]),
        size * np.array([-1, -1, 1, 1, -1]),
        color=style.GREY,
        ls=dashes,
        zorder=0,
    )
left.set(
    title="(a) The aliasing set of (−3, 0)",
    xlabel="k",
    ylabel="l",
    aspect="equal",
    xlim=(-14, 15),
    ylim=(-14, 15),
)
truth = truths["high"]
history = np.fft.fft2(truth["samples"][-25:], norm="forward")
members = {(-3, 0): style.BLUE, (5, 0): style.RED, (-3, -8): style.GREEN, (5, -8): style.PURPLE}
for (zonal, meridional), colour in members.items():
    right.plot(
        history[:, meridional, zonal].real,
        color=colour,
        lw=1.1,
        label=f"({zonal}, {meridional})".replace("-", "−"),
    )
right.plot(
    np.fft.fft2(truth["samples"][-25:, ::4, ::4], norm="forward")[:, 0, -3].real,
    "ko--",
    ms=3,
    lw=1,
    label="Observed",
)
right.set(
    title="(b) Four members, and what is observed",
    xlabel="Time (turnovers)",
    ylabel=r"Re $\hat\psi_1$ (model units)",
)
style.legend_below(fig, right)
chapter.figure(fig, "fig05", turbulent=True)
power = (np.abs(np.fft.fft2(truth["samples"])[:, 0, [5, -3]]) ** 2).mean(axis=0)
chapter.numbers(alias_ratio=f"{power[0] / power[1]:.1f}")

# %% [markdown]
# ```{glue:figure} fig05
# :alt: An aliasing set in wavenumber space, and time series of its members.
#
# **Figure 5.** (a) An $8 \times 8$ network resolves the dashed square, and cannot tell the circled modes
# apart. Doubling the resolution means filtering those within the outer square, edge included. (b) At
# high latitudes, the simulated observation, here without noise, is the sum of the whole set. The alias $(5, 0)$ has
# {glue:text}`alias_ratio` times the variance of the resolved mode $(-3, 0)$.
# ```

# %% tags=["hide-input", "remove-output"]
model = truths["low"]["model"]
mode = np.argmax((WIDE.index[0] == 3) & (WIDE.index[1] == 0))
rate = model.rate[mode, 0].conj()  # (−3, 0) is the conjugate of (3, 0)
m, a = runs["SPEKF", "low", 4, 8]["biases"].conj() + np.array([[rate], [0]])
fig, axes = plt.subplots(2, 2, figsize=(style.WIDTH, 4.2), sharex=True)
panels = [
    ("Re m", m.real, rate.real),
    ("Im m", m.imag, rate.imag),
    ("Re a", a.real, 0),
    ("Im a", a.imag, 0),
]
for ax, letter, (title, series, constant) in zip(axes.flat, "abcd", panels, strict=True):
    ax.plot(np.arange(1, scored + 1), series, color=style.BLUE, lw=1, label="SPEKF")
    ax.axhline(constant, color="k", ls="--", lw=1, label="MSM")
    ax.set(
        title=f"({letter}) {title}",
        xlim=(0, scored),
        xlabel="Time (turnovers)" * (letter in "cd"),
        ylabel="Model units",
    )
style.legend_below(fig, axes[0, 0])
chapter.figure(fig, "fig06", turbulent=True)

# %% [markdown]
# ```{glue:figure} fig06
# :alt: SPEKF's estimates of the damping and the forcing of one mode, wandering about constants.
#
# **Figure 6.** What one SPEKF run learns of the leading EOF of mode $(-3, 0)$, in the simulated
# low-latitude ocean with $N_\text{obs} = 4$ and $N_\text{filt} = 8$. The damping and frequency $m$, and
# the forcing $a$, swing about the constants of the MSM, at the frequency that (3.18) gives them.
# ```
#
# ## The filters' heat flux

# %%
chapter.claim("ht.msm_low_n4", *shares["MSM", "low", 4, 4])
for regime in OCEANS:
    chapter.claim(f"ht.msm_ssr_{regime}_n4", *shares["MSM", regime, 4, 8])
    chapter.claim(f"ht.spekf_ssr_{regime}_n4", *shares["SPEKF", regime, 4, 16])
for n in (8, 16):
    chapter.claim(f"ht.msm_n{n}", *min(shares["MSM", regime, n, n] for regime in OCEANS))
chapter.claim(
    "ht.msm_variability", runs["MSM", "high", 4, 8]["flux"].std() / truths["high"]["flux"].std()
)
chapter.claim("ht.spekf_ssr_low_n8", *shares["SPEKF", "low", 8, 16])
for regime, n in (("low", 8), ("high", 4)):  # the altimeters of the paper's day
    for method, n_filt in (("OI", n), ("MSM", n), ("MSM", 2 * n), ("SPEKF", 2 * n)):
        text = f"{TITLES[regime]}: {method}, {n} to {n_filt}"
        chapter.finding(f"rank_{regime}_{method}{n_filt}", text, *shares[method, regime, n, n_filt])
chapter.findings_table("rank")

# %% tags=["hide-input", "remove-output"]
chapter.figure(network_figure("MSM", draw_series, SERIES), "fig07", turbulent=True)
chapter.figure(network_figure("SPEKF", draw_series, SERIES), "fig08", turbulent=True)
chapter.figure(network_figure("MSM", draw_spectra, SPECTRA), "fig09", turbulent=True)
chapter.figure(network_figure("SPEKF", draw_spectra, SPECTRA), "fig10", turbulent=True)

fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 4.0), sharey=True)
marks = {"OI": ("o", style.BLACK), "MSM": ("s", style.BLUE), "SPEKF": ("^", style.RED)}
for ax, letter, regime, today in zip(axes, "ab", OCEANS, (1, 0), strict=True):
    ax.axvspan(today - 0.45, today + 0.45, color="0.92")
    groups = [("OI", 1)] + [(method, factor) for factor in (1, 2, 4) for method in ("MSM", "SPEKF")]
    for shift, (method, factor) in zip(np.linspace(-0.33, 0.33, 7), groups, strict=True):
        values = np.array(
            [shares[method, regime, n, factor * n] for n in NETWORKS if factor * n <= 16]
        )
        marker, colour = marks[method]
        fill = {1: "w", 2: np.add(to_rgb(colour), 1.5) / 2.5, 4: colour}[factor]
        label = method + f" ×{factor}" * (factor > 1)
        ax.errorbar(
            np.arange(len(values)) + shift,
            *values.T,
            marker=marker,
            color=colour,
            mfc=fill,
            ls="",
            lw=1,
            ms=5.5,
            capsize=4,
            label=label,
        )
    for level in (0, 1):
        ax.axhline(level, color=style.GREY, lw=0.8, ls=":")
    ax.set_xticks(range(3), labels=NETWORKS)
    ax.set(
        xlim=(-0.5, 2.2),
        title=f"({letter}) {TITLES[regime]}",
        xlabel="Nyquist wavenumber of the network, $N_{obs}$",
    )
axes[0].set_ylabel("Time-mean flux / truth")
style.legend_below(fig, axes[0])
chapter.figure(fig, "fig11", turbulent=True)

# %% [markdown]
# ::::{tab-set}
# :::{tab-item} Figure 7: MSM
# ```{glue:figure} fig07
# :alt: Heat flux time series from the mean stochastic model for three networks.
#
# **Figure 7.** The MSM's flux in the simulated oceans, at the start of the scored record. At $N_\text{obs} = 4$, doubling the resolution
# gives {glue:text}`ht_msm_ssr_low_n4` of the mean at low latitudes and {glue:text}`ht_msm_ssr_high_n4`
# at high. The estimate also varies too little: in (b), {glue:text}`ht_msm_variability` as much as the truth.
# ```
# :::
# :::{tab-item} Figure 8: SPEKF
# ```{glue:figure} fig08
# :alt: Heat flux time series from SPEKF for three networks.
#
# **Figure 8.** SPEKF's flux in the simulated oceans. With $N_\text{obs} = 4$ and $N_\text{filt} = 16$ it
# finds {glue:text}`ht_spekf_ssr_low_n4` of the mean at low latitudes and
# {glue:text}`ht_spekf_ssr_high_n4` at high, which is close to the MSM's share.
# ```
# :::
# ::::
#
# ::::{tab-set}
# :::{tab-item} Figure 9: MSM
# ```{glue:figure} fig09
# :alt: Energy spectra from the mean stochastic model for three networks.
#
# **Figure 9.** The MSM's kinetic energy spectra in the simulated oceans, against meridional wavenumber
# to the left and zonal to the right. In the top row, super-resolution takes the aliased energy off the
# long waves, and gives some to the short ones. Its total is too small: a filter shrinks what it cannot place towards zero.
# ```
# :::
# :::{tab-item} Figure 10: SPEKF
# ```{glue:figure} fig10
# :alt: Energy spectra from SPEKF for three networks.
#
# **Figure 10.** The same for SPEKF, in the simulated oceans. It hardly differs from the MSM, where the paper finds it better.
# ```
# :::
# ::::
#
# ```{glue:figure} fig11
# :alt: Time-mean heat flux of each method against the network's resolution.
#
# **Figure 11.** Time-mean flux in the simulated oceans, with standard errors. ×2 and ×4 are the
# super-resolved estimates, and the shading marks the altimeters of the paper's day. A finer network
# gains far more than a cleverer filter.
# ```
#
# ## The claims

# %% tags=["remove-input"]
chapter.claims_table()

# %% [markdown]
# ## Where we depart from the paper
#
# The MSM's values fall in the claims' bands, but the methods do not rank as in the paper.
#
# - **Super-resolution** helps at low latitudes with $N = 4$, where it corrects the flux's sign. Elsewhere it
#   lowers a flux that is too small already: from {recorded}`rank_low_MSM8` to {recorded}`rank_low_MSM16` at low latitudes with $N = 8$.
#   The filter hands energy to modes whose phase it cannot find, and their mean carries no heat.
# - **OI** comes closest on both of the altimeters' networks, because aliased energy stands in for the flux that it misses.
#   At high latitudes it finds {recorded}`ht.oi_high_n4`, where the paper has 0.13.
# - **SPEKF** gains next to nothing over the MSM, on any network. Its one claim that is reproduced, the MSM meets too.
#
# ### SPEKF and its units
#
# The paper sets $\sigma_m = 5\sigma$ and $\sigma_a = \sigma$ in (3.18). These quantities have different
# dimensions, so the rule means nothing until units are chosen, and the paper does not state them. We
# take those of its Fig. 1: the domain's size and the rms speed. A shorter unit of length makes both
# biases noisier. The model's own units, in which the domain is $2\pi$ long and the shear is 1, are the
# other natural reading.

# %%
lengths = (
    2 * np.pi / np.array(chapter.pick(quick=[1, 2, 2 * np.pi], paper=[1, 2, 4, 2 * np.pi, 10, 16]))
)
sweep_repeats = chapter.pick(quick=1, paper=3)
speeds = {"Speed in units of its rms": None, "Speed in units of the shear": 1.0}
keys = [
    (regime, speed, length) for regime in OCEANS for speed in speeds.values() for length in lengths
]
cases = [
    ("SPEKF", regime, 4, 16, generators(sweep_repeats), False, (length, speed))
    for regime, speed, length in keys
]
sweep = {}
for key, run in zip(keys, chapter.map(estimate, cases, "units"), strict=True):
    # A least-squares estimate has less energy than the flow, so one with more has run away.
    stable = np.all(run["energy"] < truths[key[0]]["model"].kinetic_energy)
    sweep[key] = share(run["flux"], key[0]) if stable else (np.nan, np.nan)
for regime in OCEANS:
    best = max(value for key, value in sweep.items() if key[0] == regime and np.isfinite(value[0]))
    chapter.finding(
        f"units_{regime}", f"SPEKF, 4 to 16, best stable units, {TITLES[regime].lower()}", *best
    )
chapter.numbers(sweep_repeats=sweep_repeats)

for name, text, count in (("once", "one run", 1), ("mean", "all the runs", repeats)):
    cases = [("SPEKF", regime, 4, 16, generators(count), False, (1, 1), True) for regime in OCEANS]
    for regime, run in zip(OCEANS, chapter.map(estimate, cases, "capped"), strict=True):
        chapter.finding(
            f"units_{name}_{regime}",
            f"SPEKF, 4 to 16, the model's units, capped, {text}, {TITLES[regime].lower()}",
            *share(run["flux"], regime),
        )
chapter.findings_table("units")

# %% tags=["hide-input", "remove-output"]
fig, axes = plt.subplots(1, 2, figsize=(style.WIDTH, 3.4), sharey=True)
for ax, letter, regime in zip(axes, "ab", OCEANS, strict=True):
    for (label, speed), marker in zip(speeds.items(), "os", strict=True):
        values = [sweep[regime, speed, length][0] for length in lengths]
        ax.plot(
            2 * np.pi / lengths,
            np.nan_to_num(values, nan=1),
            marker=marker,
            mfc="none",
            lw=0,
            label=label,
        )
    ax.axhspan(0.93, 1.07, color="0.92")
    ax.set_yticks(np.linspace(0, 1, 6), labels=[0, 0.2, 0.4, 0.6, 0.8, "Runs\naway"])
    ax.axhline(
        {"low": 0.5, "high": 0.75}[regime], color=style.GREY, ls=":", label="The paper's SPEKF"
    )
    ax.axhline(shares["MSM", regime, 4, 16][0], color="k", lw=1, ls="--", label="MSM")
    ax.set(
        title=f"({letter}) {TITLES[regime]}", xscale="log", xlabel="Domain size / unit of length"
    )
    ax.set_xticks(
        2 * np.pi / lengths,
        labels=[f"{2 * np.pi / length:.3g}".replace("6.28", "2π") for length in lengths],
    )
    ax.set_ylim(0, 1.07)
    ax.minorticks_off()
axes[0].set_ylabel("Time-mean flux / truth")
style.legend_below(fig, axes[0])
chapter.figure(fig, "spekf_units", turbulent=True)

# %% [markdown]
# ```{glue:figure} spekf_units
# :alt: SPEKF's heat flux against the choice of units.
#
# **SPEKF depends on the units.** Its flux in the simulated oceans, for $N_\text{obs} = 4$ and
# $N_\text{filt} = 16$. Each point averages only {glue:text}`sweep_repeats` of the runs, which raises it slightly. Our choice is at the left. Noisier biases raise the flux a little, and
# then the filter runs away, as it must if the real part of $m$ stays negative for a mode that the data
# cannot tell from its aliases. A run counts as a runaway if its estimate ever has more energy than the flow.
# ```
#
# At paper scale, the best stable choices give {recorded}`units_low` and {recorded}`units_high`, against the paper's 0.5 and 0.75.
# In the model's own units the filter runs away. Capping $\sigma_m$ at $|\lambda_m| \sqrt\gamma$ cures that. One run then gives
# {recorded}`units_once_low` and {recorded}`units_once_high`, but the mean of ten gives only {recorded}`units_mean_low` and {recorded}`units_mean_high`.
#
# So much of the gain is noise that averaging removes. Noise in an EOF has the climatological phase lag between the layers, so it
# carries heat, and looks like skill in the time mean. Our likeliest explanation is that the paper's filter was noisier than ours.
# The forecast mean and the ensemble both agree with a brute-force simulation of (3.15), so we doubt a fault there.
#
# ### Other readings
#
# - **OI at high latitudes.** Aliasing inflates the resolved modes' energy, and with it their flux. Given the same
#   modes from a fine network, OI finds {glue:text}`reading_clean_oi_high`, or {glue:text}`reading_clean_open_high` without the Nyquist
#   modes. At paper scale the paper's 0.13 lies between those two. Its OI may have been computed from truncated fields, though its text says otherwise.
# - **The Nyquist modes.** We keep both $+N$ and $-N$, which keeps the fields real. The paper's Fig. 5 writes the
#   same limits, but its (3.6) stops at $N - 1$. The table also leaves them out.
# - **The noise**, "5% of the total kinetic energy", mixes units. Read literally, as a variance of $\psi$
#   in the model's units, it is far larger, and even the finest network then misses its claim.
# - **Misprints.** Aliasing in (3.7) is modulo $2N$, so going from 4 to 16 takes about 32 EOFs for each
#   observation, not 18. The mean PV gradient changes sign between the layers. Equations (C.3) to (C.5)
#   are inconsistent, and we derived the mean afresh.
# - **Unstated choices.** The grid, the step and a depth-mean flow of zero are ours. So is the damping of the shortest
#   waves, which (2.1) leaves out, and which is sharper at high latitudes. $Z$ is the depth mean of $\langle q^2 \rangle$, with no factor
#   of a half. The integral in (3.14) stops where the correlation falls to 0.1, and an exponential tail is added. With more states than members, the
#   ensemble's own anomalies take the place of the Cholesky factor in (3.20).
# - **Jets.** The paper describes zonal jets at low latitudes. With its stated drag, we see none. Its text also calls
#   Figs. 1 and 2 time means, where ours are snapshots.

# %%
readings = {
    "literal": (
        "MSM, 4 to 8, literal noise",
        lambda regime: ("MSM", regime, 4, 8, generators(repeats), True),
    ),
    "literal16": (
        "MSM, 16 to 16, literal noise",
        lambda regime: ("MSM", regime, 16, 16, generators(repeats), True),
    ),
    "open_oi": (
        "OI, N = 4, without the Nyquist modes",
        lambda regime: ("OI", regime, 4, 3, generators(1)),
    ),
    "clean_oi": (
        "OI, N = 4, without aliasing",
        lambda regime: ("OI", regime, 16, 4, generators(1)),
    ),
    "clean_open": (
        "OI, N = 4, without aliasing or the Nyquist modes",
        lambda regime: ("OI", regime, 16, 3, generators(1)),
    ),
    "open_msm": (
        "MSM, 4 to 4, without the Nyquist modes",
        lambda regime: ("MSM", regime, 4, 3, generators(repeats)),
    ),
}
for name, (text, case) in readings.items():
    for regime, run in zip(OCEANS, chapter.map(estimate, map(case, OCEANS), name), strict=True):
        chapter.finding(
            f"reading_{name}_{regime}",
            f"{text}, {TITLES[regime].lower()}",
            *share(run["flux"], regime),
        )
for regime in OCEANS:
    chapter.finding(
        f"reading_band_{regime}",
        f"Truth within N = 4, without the Nyquist modes, {TITLES[regime].lower()}",
        *share(flux_within(regime, 3), regime),
    )
chapter.findings_table("reading")

# %% [markdown]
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
#
# This is almost too easy. With no observations at all, $\boldsymbol\mu = 0$ and the second term is the
# climatological flux, so a right time mean proves nothing. Three harder tests remain. Does the estimate
# follow the flux *in time* better than that constant? Is its interval honest? And do the maps correct
# a wrong climatology, here one from an ocean with {glue:text}`other_drag` times the drag?


# %%
def wrong_climatology(regime, rng, cycles):
    ocean = replace(OCEANS[regime], linear_drag=other_drag * OCEANS[regime].linear_drag)
    start, turnover = settle(ocean, regime, rng, 2 * lead_in)
    return climatology(ocean, ocean.snapshots(start, turnover / SNAPSHOTS), turnover, cycles)[0]


def posterior(regime, n_obs, model, rng):
    maps, variance = observe(truths[regime], n_obs, rng)
    result = posterior_flux(model, maps, truths[regime]["turnover"], variance, 16, 16)
    return (
        result.mean[settling:],
        result.deviation[settling:],
        WIDE.heat_flux(model.typical_modes).sum(),
    )


cases = [(regime, chapter.rng(f"drag {regime}"), chapter.pick(40, 300)) for regime in OCEANS]
climates = {"right": {regime: truth["model"] for regime, truth in truths.items()}}
climates["wrong"] = dict(
    zip(OCEANS, chapter.map(wrong_climatology, cases, "other drag"), strict=True)
)
keys = [(kind, regime, n) for kind in climates for regime in OCEANS for n in NETWORKS]
cases = [(regime, n, climates[kind][regime], *generators(1)) for kind, regime, n in keys]
posteriors = dict(zip(keys, chapter.map(posterior, cases, "smoothers"), strict=True))

scores = {}
for (kind, regime, n), (mean, deviation, constant) in posteriors.items():
    true = truths[regime]["flux"][SNAPSHOTS - 1 :: SNAPSHOTS]
    scores[kind, regime, n] = {
        "mean": share(mean, regime),
        "error": (rms(mean - true) / rms(constant - true), None),
        "correlation": (correlation(mean, true), None),
        "coverage": mean_and_error(block_means(np.abs(mean - true) < 1.645 * deviation)),
        "constant": (constant / truths[regime]["flux"].mean(), None),
    }
for regime, n in (("low", 8), ("high", 4)):
    where = f"{TITLES[regime]}, N = {n}"
    for kind, score, text in (
        ("right", "mean", "time mean / truth"),
        ("right", "correlation", "correlation with the true flux"),
        ("right", "error", "rms error / that with no maps"),
        ("right", "coverage", "coverage of the 90% interval"),
        ("wrong", "constant", "wrong climatology alone / truth"),
        ("wrong", "mean", "wrong climatology and maps / truth"),
    ):
        chapter.finding(
            f"posterior_{kind}_{score}_{regime}",
            f"{where}: {text}",
            *scores[kind, regime, n][score],
        )
chapter.findings_table("posterior")

# %% tags=["hide-input", "remove-output"]
fig, axes = plt.subplot_mosaic("aaabbb;ccddee", figsize=(style.WIDTH, 5.8))
for letter, regime, n in (("a", "low", 8), ("b", "high", 4)):
    scale, time = truths[regime]["flux"].mean(), np.arange(1, scored + 1)
    mean, deviation, _ = (part / scale for part in posteriors["right", regime, n])
    draw_series(
        axes[letter],
        regime,
        {4: ("Flux of the MSM's mean", runs["MSM", regime, n, 16])},
        f"({letter}) {TITLES[regime]}, N = {n}",
    )
    axes[letter].fill_between(
        time, mean - 1.645 * deviation, mean + 1.645 * deviation, color=style.BLUE, alpha=0.2, lw=0
    )
    axes[letter].plot(time, mean, color=style.BLUE, lw=1.2, label="Posterior, 90% interval")
    axes[letter].set(**SERIES, xlim=(0, 60), ylim=(-0.8, 1.7))
axes["a"].legend(loc="lower left", fontsize=8)
panels = [
    ("c", "right", "error", "Rms error / that with no maps", 1),
    ("d", "right", "coverage", "Coverage of the interval", 0.9),
    ("e", "wrong", "mean", "Wrong climatology: mean / truth", 1),
]
for letter, kind, score, label, level in panels:
    for regime, colour, marker in zip(OCEANS, (style.GREEN, style.PURPLE), "os", strict=True):
        values = [scores[kind, regime, n][score][0] for n in NETWORKS]
        values = [scores[kind, regime, 4]["constant"][0] if letter == "e" else np.nan, *values]
        axes[letter].plot(values, color=colour, marker=marker, label=TITLES[regime])
    axes[letter].axhline(level, color=style.GREY, lw=0.8, ls=":")
    axes[letter].set_xticks(range(4), labels=["none", *NETWORKS])
    axes[letter].set(
        title=f"({letter})",
        ylabel=label,
        xlabel="Network, N",
        xlim=(-0.3 if letter == "e" else 0.7, 3.3),
        ylim=(0.6, 1.02) if letter == "d" else (0, 1.2),
    )
axes["d"].legend(loc="lower left")
chapter.figure(fig, "posterior", turbulent=True)

# %% [markdown]
# ```{glue:figure} posterior
# :alt: The posterior heat flux with its interval, and three scores against network resolution.
#
# **The posterior flux, in the simulated oceans.** (a, b) With $N_\text{filt} = 16$, the covariance term restores the mean that
# the filter's own flux lacks. What follows holds at paper scale; a quick run is too short to show all of it. (c) The gain over climatology is real on the
# finer networks, and almost nil at $N = 4$. (d) The 90% interval is too wide, most of all at high latitudes.
# (e) Fine maps remove a small error in the climatology at low latitudes, and none of a large one at high.
# ```
#
# That failure is the limit of the whole approach. The flux lies in the phase lag between the layers,
# the maps see one layer, and so the lag always comes from climatology. Finer maps say *when* the eddies
# are strong, but hardly how efficient they are.
#
# ## On your own model output
#
# ```python
# statistics = eddybook.fit_eddy_statistics(psi)  # both layers, well resolved; pyqg's dataset will do
# result = eddybook.estimate_eddy_flux(coarse_upper_layer, statistics, noise=0.01)
# ```
#
# The method needs a periodic domain and a regular network, so it suits simulations and
# observing-system studies, not real tracks. [Using your own data](../docs/your-data.md) has a worked
# example.
