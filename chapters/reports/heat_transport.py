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
# # Report: heat transport
#
# *What we reproduce of [Keating, Majda and Smith (2012)](../references.md). [The lesson](../heat_transport.py) has the
# method, its equations and most of the figures, from the same run. All the data are simulated, as the paper's are.*

# %% tags=["parameters"]
profile = "quick"  # or "paper"
seed = 0
noise_share = 0.05  # the noise's kinetic energy, as a share of the flow's
other_drag = 1.5  # times the true drag, for a wrong climatology

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from eddybook.book.report import Report
from eddybook.diagnostics.skill import block_means, mean_and_error
from eddybook.studies.heat_transport import figures, spekf_units
from eddybook.studies.heat_transport.comparison import compare_methods
from eddybook.studies.heat_transport.fine_grid import double_grids
from eddybook.studies.heat_transport.ocean import ALTIMETERS, OCEANS, TITLES
from eddybook.studies.heat_transport.posterior import smooth_flux
from eddybook.studies.heat_transport.readings import try_readings
from eddybook.studies.heat_transport.settings import Settings
from eddybook.studies.heat_transport.survey import survey_oceans

report = Report("heat_transport", profile, seed)
settings = Settings(profile, noise_share, other_drag)
oceans = report.run(survey_oceans, settings)
doubled = report.run(double_grids, settings)
result = report.run(compare_methods, settings)
sweep = report.run(spekf_units.sweep_units, settings)
capped = report.run(spekf_units.cap_noise, settings)
readings = report.run(try_readings, settings)
posteriors = report.run(smooth_flux, settings)

# %% [markdown]
# ## The claims
#
# The methods are optimal interpolation (OI), the mean stochastic model (MSM) and the adaptive filter SPEKF. An estimated flux
# is given as a share of the true time mean. Its ± is the standard error from ten stretches of the record. The tables write
# "4 to 16" for $N_\text{obs} = 4$ and $N_\text{filt} = 16$: the Nyquist wavenumber of the network, and the largest
# wavenumber that is estimated.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
shares = {key: tuple(run["share"]) for key, run in result["runs"].items()}
for regime, ocean in oceans.items():
    true_mean = mean_and_error(block_means(ocean["flux"]))
    report.claim(f"ht.true_flux_{regime}", *true_mean)
    report.claim(f"ht.oi_{regime}_n4", *shares["OI", regime, 4, 4])
    report.claim(f"ht.msm_ssr_{regime}_n4", *shares["MSM", regime, 4, 8])
    report.claim(f"ht.spekf_ssr_{regime}_n4", *shares["SPEKF", regime, 4, 16])
report.claim("ht.large_scale_flux_low", *oceans["low"]["share_within"][4])
report.claim("ht.truncated_high_n4", *oceans["high"]["share_within"][4])
report.claim("ht.aliased_energy", *result["aliased_energy"])
report.claim("ht.msm_low_n4", *shares["MSM", "low", 4, 4])
for n in (8, 16):
    smaller = min(shares["MSM", regime, n, n] for regime in OCEANS)
    report.claim(f"ht.msm_n{n}", *smaller)
report.claim("ht.msm_variability", result["variability"])
report.claim("ht.spekf_ssr_low_n8", *shares["SPEKF", "low", 8, 16])
report.claims_table()

# %% [markdown]
# ## The grids

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
The grids have {OCEANS["low"].grid.nx}² and {OCEANS["high"].grid.nx}² points. Are they fine enough? The paper
profile doubles them, and halves the step. At paper scale the flux changes by a factor of {report.recorded("grid_low")} at
low latitudes, and {report.recorded("grid_high")} at high.
The high latitudes have the finer grid because their vortices are compact. Both oceans run in single precision.
""")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
where = {regime: title.lower() for regime, title in TITLES.items()}
for regime, ratio in doubled.items():
    text = f"Flux on the doubled grid / flux, {where[regime]}"
    report.finding(f"grid_{regime}", text, *ratio)
report.findings_table("grid")

# %% [markdown]
# ## The filters' spectra
#
# These are the runs whose flux is in Figs. 7 and 8 of the lesson.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.tab("Figure 9: MSM")
report.figure(
    "fig09",
    figures.spectra(oceans, result["runs"], "MSM"),
    alt="Energy spectra from the mean stochastic model for three networks.",
    caption="""
    **Figure 9.** The MSM's kinetic energy spectra in the simulated oceans, against meridional wavenumber
    to the left and zonal to the right. In the top row, super-resolution takes the aliased energy off the
    long waves, and gives some to the short ones. Its total is too small: a filter shrinks what it cannot place towards zero.
    """,
    turbulent=True,
)
report.tab("Figure 10: SPEKF")
report.figure(
    "fig10",
    figures.spectra(oceans, result["runs"], "SPEKF"),
    alt="Energy spectra from SPEKF for three networks.",
    caption="""
    **Figure 10.** The same for SPEKF, in the simulated oceans. It hardly differs from the MSM, where the paper finds it better.
    """,
    turbulent=True,
)

# %% [markdown]
# ## Where we depart from the paper
#
# The MSM's values fall in the claims' bands, but the methods do not rank as in the paper.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(f"""
- **Super-resolution** helps at low latitudes with $N = 4$, where it corrects the flux's sign. Elsewhere it
  lowers a flux that is too small already: from {report.recorded("rank_low_MSM8")} to {report.recorded("rank_low_MSM16")} at low latitudes with $N = 8$.
  The filter hands energy to modes whose phase it cannot find, and their mean carries no heat.
- **OI** comes closest on both of the altimeters' networks, because aliased energy stands in for the flux that it misses.
  At high latitudes it finds {report.recorded("ht.oi_high_n4")}, where the paper has 0.13.
- **SPEKF** gains next to nothing over the MSM, on any network. Its one claim that is reproduced, the MSM meets too.
""")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for regime, n in ALTIMETERS.items():
    ranked = ("OI", n), ("MSM", n), ("MSM", 2 * n), ("SPEKF", 2 * n)
    for method, n_filt in ranked:
        report.finding(
            f"rank_{regime}_{method}{n_filt}",
            f"{TITLES[regime]}: {method}, {n} to {n_filt}",
            *shares[method, regime, n, n_filt],
        )
report.findings_table("rank")

# %% [markdown]
# ### SPEKF and its units
#
# The paper sets $\sigma_m = 5\sigma$ and $\sigma_a = \sigma$ in (3.18). These quantities have different
# dimensions, so the rule means nothing until units are chosen, and the paper does not state them. We
# take those of its Fig. 1: the domain's size and the rms speed. A shorter unit of length makes both
# biases noisier. The model's own units, in which the domain is $2\pi$ long and the shear is 1, are the
# other natural reading.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for regime, tried in sweep["shares"].items():
    text = f"SPEKF, 4 to 16, best stable units, {where[regime]}"
    report.finding(f"units_{regime}", text, *spekf_units.best_share(tried))
for name, text in (("once", "one run"), ("mean", "all the runs")):
    for regime in OCEANS:
        report.finding(
            f"units_{name}_{regime}",
            f"SPEKF, 4 to 16, the model's units, capped, {text}, {where[regime]}",
            *capped[name, regime],
        )
report.findings_table("units")

# %% tags=["remove-input"] jupyter={"source_hidden": true}
import math

runaways = [
    math.isnan(share)
    for tried in sweep["shares"].values()
    for points in tried.values()
    for share, _ in points
]
report.figure(
    "spekf_units",
    figures.units_sweep(sweep, result["runs"]),
    alt="SPEKF's heat flux against the choice of units.",
    caption=rf"""
    **SPEKF depends on the units.** Its flux in the simulated oceans, for $N_\text{{obs}} = 4$ and
    $N_\text{{filt}} = 16$. Each point averages only {settings.sweep_repeats} of the runs, which raises it slightly. Our choice is at the left. Noisier biases raise the flux.
    The filter runs away if the real part of $m$ stays negative for a mode that the data cannot tell from its aliases.
    We count that when an estimate has more energy than the flow, as at {sum(runaways)} of these {len(runaways)} points.
    """,
    turbulent=True,
)
report.say(rf"""
At paper scale, the best stable choices give {report.recorded("units_low")} and {report.recorded("units_high")}, against the paper's 0.5 and 0.75.
Over that long record, the filter runs away in the model's own units. Capping $\sigma_m$ at $|\lambda_m| \sqrt\gamma$ cures that. One run then gives
{report.recorded("units_once_low")} and {report.recorded("units_once_high")}, but the mean of ten gives only {report.recorded("units_mean_low")} and {report.recorded("units_mean_high")}.
""")

# %% [markdown]
# So much of the gain is noise that averaging removes. Noise in an EOF has the climatological phase lag between the layers, so it
# carries heat, and looks like skill in the time mean. Our likeliest explanation is that the paper's filter was noisier than ours.
# The forecast mean and the ensemble both agree with a brute-force simulation of (3.15), so we doubt a fault there.
#
# ### Other readings

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for name, text in (
    ("literal", "MSM, 4 to 8, literal noise"),
    ("literal16", "MSM, 16 to 16, literal noise"),
    ("open_oi", "OI, N = 4, without the Nyquist modes"),
    ("clean_oi", "OI, N = 4, without aliasing"),
    ("clean_open", "OI, N = 4, without aliasing or the Nyquist modes"),
    ("open_msm", "MSM, 4 to 4, without the Nyquist modes"),
):
    for regime in OCEANS:
        report.finding(
            f"reading_{name}_{regime}",
            f"{text}, {where[regime]}",
            *readings[name, regime],
        )
for regime, ocean in oceans.items():
    report.finding(
        f"reading_band_{regime}",
        f"Truth within N = 4, without the Nyquist modes, {where[regime]}",
        *ocean["share_within"][3],
    )
report.findings_table("reading")

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.say(rf"""
- **OI at high latitudes.** Aliasing inflates the resolved modes' energy, and with it their flux. Given the same
  modes from a fine network, OI finds {report["reading_clean_oi_high"]}, or {report["reading_clean_open_high"]} without the Nyquist
  modes. At paper scale the paper's 0.13 lies between those two. Its OI may have been computed from truncated fields, though its text says otherwise.
- **The Nyquist modes.** We keep both $+N$ and $-N$, which keeps the fields real. The paper's Fig. 5 writes the
  same limits, but its (3.6) stops at $N - 1$. The table also leaves them out.
- **The noise**, "5% of the total kinetic energy", mixes units. Read literally, as a variance of $\psi$
  in the model's units, it is far larger, and even the finest network then misses its claim.
- **Misprints.** Aliasing in (3.7) is modulo $2N$, so going from 4 to 16 takes about 32 EOFs for each
  observation, not 18. The mean PV gradient changes sign between the layers. Equations (C.3) to (C.5)
  are inconsistent, and we derived the mean afresh.
- **Unstated choices.** The grid, the step and a depth-mean flow of zero are ours. So is the damping of the shortest
  waves, which (2.1) leaves out, and which is sharper at high latitudes. $Z$ is the depth mean of $\langle q^2 \rangle$, with no factor
  of a half. The integral in (3.14) stops where the correlation falls to 0.1, and an exponential tail is added. In the larger aliasing sets, the ensemble's own anomalies
  take the place of the Cholesky factor in (3.20): they have the same covariance, and with more states than members there is no such factor.
- **Jets.** The paper describes zonal jets at low latitudes. With its stated drag, we see none. Its text also calls
  Figs. 1 and 2 time means, where ours, in the lesson, are snapshots.
""")

# %% [markdown]
# ## Beyond the paper
#
# The scores of the lesson's posterior flux, on the networks of the paper's altimeters.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for regime, n in ALTIMETERS.items():
    for kind, score, text in (
        ("right", "mean", "time mean / truth"),
        ("right", "correlation", "correlation with the true flux"),
        ("right", "error", "rms error / that with no maps"),
        ("right", "coverage", "coverage of the 90% interval"),
        ("wrong", "constant", "wrong climatology alone / truth"),
        ("wrong", "mean", "wrong climatology and maps / truth"),
    ):
        report.finding(
            f"posterior_{kind}_{score}_{regime}",
            f"{TITLES[regime]}, N = {n}: {text}",
            *posteriors[kind, regime, n]["scores"][score],
        )
report.findings_table("posterior")
