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

# %% tags=["parameters", "hide-input"] mystnb={"code_prompt_show": "Show the parameters"}
profile = "quick"  # "quick" for a short run, "paper" for the full one
seed = 0  # of all the random numbers; any whole number from 0
noise_share = 0.05  # noise's kinetic energy over the flow's; 0.01 to 0.5
other_drag = 1.5  # times the true drag, for a wrong climatology; 0.7 to 2
n_filt = 8  # waves across the domain, in the lesson's own filter; 4 to 16

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from eddybook.book.report import Report

report = Report("heat_transport", profile, seed)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from eddybook.book.tables import number, table
from eddybook.studies.heat_transport import claims, comparison, figures
from eddybook.studies.heat_transport.fine_grid import double_grids
from eddybook.studies.heat_transport.ocean import ALTIMETERS, OCEANS, TITLES
from eddybook.studies.heat_transport.posterior import smooth_flux
from eddybook.studies.heat_transport.settings import Settings
from eddybook.studies.heat_transport.survey import survey_oceans

settings = Settings(profile, noise_share, other_drag)
oceans = report.run(survey_oceans, settings)
doubled = report.run(double_grids, settings)
result = report.run(comparison.compare_methods, settings)
rivals = report.run(comparison.run_rivals, settings)
readings = report.run(claims.try_readings, settings)
posteriors = report.run(smooth_flux, settings)
runs = result["runs"]

# %% [markdown]
# ## The claims
#
# The methods are optimal interpolation (OI), the mean stochastic model (MSM) and the adaptive filter SPEKF. An estimated flux
# is given as a share of the true time mean. The tables write "4 to 16" for $N_\text{obs} = 4$ and $N_\text{filt} = 16$: the
# Nyquist wavenumber of the network, and the largest wavenumber that is estimated.
#
# A new seed changes both the scored record and the climatology, so a standard error has two parts. One is from ten stretches
# of the record. The other, at paper scale, is from running the method again with the climatology of each fifth of the training.
# [The manual](../../docs/building.md#another-seed) checks these errors against a dozen other seeds.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.claims(claims.of_oceans(oceans) | claims.of_runs(runs))
report.claim("ht.aliased_energy", *result["aliased_energy"])
for name, its_runs in readings.items():
    report.reading(name, claims.of_runs(its_runs))
report.claims_table()

# %% [markdown]
# ## Beside the simplest rivals
#
# A mean flux can be right with no skill at all. *Scrambled* maps have the true spectrum in space and time, and random phases.
# The *regression* fits each mode to the last three coarse maps by least squares, on the training record. The correlation is
# that of $\psi$ with the truth's, in both layers, and the rms error is over that of guessing zero.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
SCORES = {"share": "flux", "correlation": "correlation", "error": "rms error"}
skill = {}
for regime, n in comparison.HEADLINES:
    key = "SPEKF", regime, n, 16
    skill[regime, n] = methods = {
        "oi": ("OI", runs["OI", regime, n, n]),
        "oi_null": ("OI, scrambled", rivals["OI", regime, n]),
        "regression": ("Regression", rivals["regression", regime, n]),
        "msm": ("MSM", runs["MSM", regime, n, 16]),
        "msm_null": ("MSM, scrambled", rivals["MSM", regime, n]),
        "spekf": ("SPEKF", runs[key]),
        "turnover": ("SPEKF, turnover time", readings["turnover_time"][key]),
        "noisy": ("SPEKF, deformation time", readings["deformation_time"][key]),
        "noisy_null": ("The same, scrambled", readings["scrambled_maps"][key]),
    }
    for id, (method, run) in methods.items():
        for score, quantity in SCORES.items():
            text = f"{TITLES[regime]}, N = {n}, {method}: {quantity}"
            report.finding(f"skill_{regime}{n}_{id}_{score}", text, *run[score])

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from IPython.display import display

for (regime, n), methods in skill.items():
    report.tab(f"{TITLES[regime]}, N = {n}")
    rows = [
        [method, *(number(*run[score]) for score in SCORES)]
        for method, run in methods.values()
    ]
    display(table(["Method", *map(str.capitalize, SCORES.values())], rows))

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
# ## Why three claims differ
#
# ### SPEKF's flux: the unit of time
#
# The paper sets $\sigma_m = 5\sigma$ and $\sigma_a = \sigma$ in (3.18). These quantities have different dimensions, so the rule
# means nothing until units are chosen, and the paper does not state them. We take those of its Fig. 1, the domain's size and
# the rms speed. A shorter unit of time makes the forcing $a$ noisier. Two readings try the eddy turnover time, and the
# *deformation time* $1/k_D U_0$. A control gives the latter scrambled maps.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.readings_table("deformation_time", "turnover_time", "scrambled_maps")

# %% tags=["remove-input"] jupyter={"source_hidden": true}
report.figure(
    "spekf_units",
    figures.units_of_time(oceans, runs, readings),
    alt="SPEKF's heat flux against the number of runs averaged, for three units of time.",
    caption=r"""
    **SPEKF's extra flux is noise.** Its flux in the simulated oceans, from 4 to 16, as more runs are averaged. The paper
    averages ten. With a short unit of time the flux falls steadily as runs are added, and scrambled maps give as much as true ones.
    """,
    turbulent=True,
)
report.say(rf"""
The turnover time meets all three claims, and the deformation time overshoots at low latitudes. So the unit of time is enough to explain the difference, though we cannot know which unit the paper used. But what it adds is not
skill. At low latitudes, at paper scale, the deformation time lowers the correlation with the truth from
{report.recorded("skill_low4_spekf_correlation")} to {report.recorded("skill_low4_noisy_correlation")}, and its rms error is
{report.recorded("skill_low4_noisy_error")} times that of guessing zero. Noise in an EOF has the climatological lag between the
layers, and so carries heat. The best linear regression finds {report.recorded("skill_low4_regression_share")} of the flux at
low latitudes and {report.recorded("skill_high4_regression_share")} at high, about what the MSM does.
""")

# %% [markdown]
# ### OI at high latitudes: aliasing
#
# Aliasing inflates the resolved modes' energy, and with it their flux. The reading gives OI the truth without its wavenumbers of
# $N$ or more, so that nothing is aliased and there are no Nyquist modes.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.readings_table("truncated_samples")

# %% [markdown]
# That accounts for our excess, and keeps the wrong sign at low latitudes. Whether the paper did so is open: its text says that
# its OI saw aliased maps, and its Fig. 4 has the excess of energy that only aliasing gives.
#
# ## Where we depart from the paper
#
# ### The noise
#
# "5% of the total kinetic energy" mixes units. We take it as the noise's own kinetic energy. Read literally, as a variance of
# $\psi$ in the model's units, it is far larger, and the finest network then misses its claim.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
report.readings_table("literal_noise")

# %% [markdown]
# ### The ranking

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for regime, n in ALTIMETERS.items():
    ranked = ("OI", n), ("MSM", n), ("MSM", 2 * n), ("SPEKF", 2 * n)
    for method, n_filt in ranked:
        report.finding(
            f"rank_{regime}_{method}{n_filt}",
            f"{TITLES[regime]}: {method}, {n} to {n_filt}",
            *runs[method, regime, n, n_filt]["share"],
        )
report.findings_table("rank")

# %% [markdown]
# The MSM's values fall in the claims' bands, but by their mean flux the methods do not rank as in the paper.
#
# - **Super-resolution** corrects the flux's sign at low latitudes with $N = 4$. Elsewhere it lowers a flux that is too small
#   already: the filter takes aliased energy off the long waves, and shrinks what it cannot place.
# - **OI** comes closest on both of the altimeters' networks, but it does as well on scrambled maps.
# - **SPEKF**, in our units, gains next to nothing over the MSM. Its one claim that is reproduced, the MSM meets too. Its forecast
#   mean and its ensemble both agree with a brute-force simulation of (3.15).
#
# ### Smaller things
#
# - **The Nyquist modes.** We keep both $+N$ and $-N$, which keeps the fields real. The paper's Fig. 5 writes the
#   same limits, but its (3.6) stops at $N - 1$.
# - **Misprints.** Aliasing in (3.7) is modulo $2N$, so going from 4 to 16 takes about 32 EOFs for each
#   observation, not 18. The mean PV gradient changes sign between the layers. Equations (C.3) to (C.5)
#   are inconsistent, and we derived the mean afresh.
# - **Unstated choices.** The grid, the step and a depth-mean flow of zero are ours. So is the damping of the shortest
#   waves, which (2.1) leaves out, and which is sharper at high latitudes. $Z$ is the depth mean of $\langle q^2 \rangle$, with no factor
#   of a half. The integral in (3.14) stops where the correlation falls to 0.1, and an exponential tail is added. In the larger aliasing sets, the ensemble's own anomalies
#   take the place of the Cholesky factor in (3.20): they have the same covariance, and with more states than members there is no such factor.
# - **Jets.** The paper describes zonal jets at low latitudes. With its stated drag, we see none. Its text also calls
#   Figs. 1 and 2 time means, where ours, in the lesson, are snapshots.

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
