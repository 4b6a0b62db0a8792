# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 11 · Other MNAR models
#
# **You will be able to** fit log-linear and neural-network models of verification, read a fit statistic and a boundary solution, and explain why neither a stricter nor a more flexible model finds the truth for you.
#
# About 30 minutes. Section 2.3 of the paper. It describes both methods briefly, and the versions here are our reading of those descriptions. Both sources are cited through it.

# %%
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import pvbtutor as pvb
from pvbtutor.course import check, figure, look, show
from pvbtutor.palette import SKY, VERMILION

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes
study = pvb.datasets.hepatic()

# %% [markdown]
# ## What if only the disease mattered?
#
# Suppose that the liver scans were never shown to the doctors. They ordered a biopsy on symptoms alone, and so more often for the diseased. Test-positives would still be verified more often than test-negatives, simply because more of them are diseased.

# %% [markdown]
# **Predict first.** One story says that the scan decided who had a biopsy, and the other that the disease did. Which will fit the liver study's six counts better? Click your answer.
#
# <details><summary>(a) The scan.</summary>
#
# ✗ That story fits perfectly, but is it the only one that does?
#
# </details>
#
# <details><summary>(b) The disease.</summary>
#
# ✗ To be better it would have to beat BG's story, which reproduces all six counts.
#
# </details>
#
# <details><summary>(c) Neither: both fit perfectly.</summary>
#
# ✓ Each has five coefficients for five degrees of freedom. You will see the two fits side by side below.
#
# </details>

# %% [markdown]
# ## By hand
#
# Lesson 07's model had one coefficient too many. MAR drops the disease from its verification component. This story drops the *test* instead, and the count comes right again.
#
# Let $w_1$ be the odds that a diseased patient goes unverified, and $w_0$ the same for a non-diseased patient. Each verified diseased patient then stands beside $w_1$ unverified ones. The two rows of the table give two equations:
#
# $$
# u_1 = s_1 w_1 + r_1 w_0 \qquad u_0 = s_0 w_1 + r_0 w_0
# $$


# %%
def odds_of_going_unverified(study):
    s1, r1, u1, s0, r0, u0 = study.counts
    return np.linalg.solve([[s1, r1], [s0, r0]], [u1, u0])


w1, w0 = odds_of_going_unverified(study)
print(f"w1 = {w1:.2f}, w0 = {w0:.2f}")

# %%
completed = study.table().iloc[:2, :2] * [1 + w1, 1 + w0]
(tp, fp), (fn, tn) = completed.to_numpy()
print(f"Se = {tp / (tp + fn):.3f}, Sp = {tn / (tn + fp):.3f}, PPV = {tp / (tp + fp):.3f}")

# %% [markdown]
# This time we scaled up *columns*, where BG scaled up rows. So Se and Sp stay at their complete-case values, and the predictive values are the ones that move.
#
# ## In one call
#
# Rochani and colleagues (2015) write this as a **log-linear model**, which is a way of saying which variables in a table of counts may be related. A pair in brackets is allowed a relation. Their three models take no covariates.
#
# | `mechanism` | Model | Verification is related to |
# |---|---|---|
# | `"mcar"` | `[TD][V]` | nothing |
# | `"mar"` | `[TD][TV]` | the test result |
# | `"mnar"` | `[TD][DV]` | disease |
#
# The statistic $G^2$ measures how far a model's fitted counts are from the observed ones. Zero is a perfect fit. With one degree of freedom to spare, a value above 3.84 is evidence against the model.


# %%
fits = {
    mechanism: pvb.loglinear(study, mechanism=mechanism, interval=None)
    for mechanism in ["mcar", "mar", "mnar"]
}
rows = {name: {**fit.to_frame()["estimate"], "G²": fit.details["G2"]} for name, fit in fits.items()}
pd.DataFrame(rows).T.round(3)

# %% jupyter={"source_hidden": true}
# Draws how each model divides the unverified. Click to see the code.
fig, panes = figure(panes=2, width=9, height=2.8)
titles = {"mar": "The scan decided (MAR)", "mnar": "The disease decided (MNAR)"}
for ax, (name, title) in zip(panes, titles.items(), strict=True):
    fitted, edge = fits[name].details["fitted"], np.zeros(2)
    for (seen, status), patients in fitted.items():
        bars = ax.barh(
            fitted.index,
            patients,
            left=edge,
            color=VERMILION if status == "Diseased" else SKY,
            alpha=0.8 if seen == "Verified" else 0.3,
            hatch="//" if status == "Diseased" else None,
            edgecolor="white",
            label=f"{status}, {seen.lower()}",
        )
        ax.bar_label(bars, fmt="%.0f", label_type="center", fontsize=9, weight="bold")
        edge = edge + patients.to_numpy()
    ax.set(title=title, xlabel="Patients")
    ax.invert_yaxis()
panes[1].set_yticks([])
fig.legend(
    *panes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False
)
show(
    fig,
    "Both models give the same verified patients, and the same number of unverified ones. "
    "They differ only in how many of the unverified are diseased, which nobody saw.",
)

# %% [markdown]
# MCAR is firmly rejected, but MAR and MNAR both fit perfectly, while one says that Se is 0.836 and the other 0.895. Only someone who knows whether the doctors saw the scans can choose.
#
# (The MCAR model gives BG's estimates and not CCA's. Even under MCAR, the unverified tell us how often the test is positive, and CCA wastes that.)
#
# ## When the equations have no sensible answer
#
# Now try the SPECT study.

# %%
spect = pvb.datasets.spect()
w1, w0 = odds_of_going_unverified(spect)
print(f"w1 = {w1:.1f}, w0 = {w0:.1f}")

# %% [markdown]
# Odds cannot be negative. No mechanism that depends on disease alone could verify so few test-negatives. The best that the model can do is to put $w_1$ at zero, the edge of what is allowed. This is a **boundary solution**.

# %%
boundary = pvb.loglinear(spect, mechanism="mnar")
boundary

# %% [markdown]
# It declares every unverified patient non-diseased, the very mistake of lesson 04, and gives short intervals for doing so.
#
# **How can there be a p-value?** Five coefficients for five degrees of freedom should leave $G^2$ at zero, with nothing to test. But $w_1$ is stuck at its edge, so only four are free, and a misfit can show. A $G^2$ of 175 is enormous. Here the data *can* speak: they reject this particular MNAR model. That does not prove MAR. It shows only that disease alone cannot explain who was verified.
#
# **Why does NPV have a standard error of 0.105, with limits of 0.991 to 0.999?** Both come from the same 4,000 draws, each a refit with randomly weighted patients. Look at the draws.

# %%
npv = boundary.draws["NPV"]
far = npv < 0.5
print(f"{(~far).sum():,} draws have an NPV near {npv[~far].median():.3f}")
print(f"{far.sum()} draws ({far.mean():.1%}) have an NPV near {npv[far].median():.3f}")

# %% [markdown]
# A few draws leap to the opposite edge, where all the unverified are diseased. They are fewer than the 2.5% that the lower limit cuts off, so the limits ignore them. The standard error is the spread of *all* the draws, and they swell it. Trust neither figure: both assume a model that the data reject.

# %% [markdown]
# ## A more flexible model
#
# Perhaps the trouble is that our models are too rigid. Ünal and Burgut (2014) keep the three components of lesson 07, and replace each logistic regression with a small **neural network**. A network feeds its inputs to a few logistic curves, its **hidden units**, and then runs a logistic regression on their outputs. That lets it bend.
#
# **Predict first.** We will run EM with these networks from nine starts, which make different guesses about the unverified. Will the nine runs end at the same Se? Click your answer.
#
# <details><summary>(a) No, and all will fit equally well.</summary>
#
# ✓ A network can fit the observed counts under any of those guesses. The runs are plotted at the end of this section.
#
# </details>
#
# <details><summary>(b) No, but one will fit clearly best.</summary>
#
# ✗ The likelihood sees only the observed counts. What if every run can match those?
#
# </details>
#
# <details><summary>(c) Yes, because a network can find the true mechanism.</summary>
#
# ✗ It could learn that only from unverified patients whose disease status is known, and there are none.
#
# </details>

# %% jupyter={"source_hidden": true}
# Draws two made-up curves of verification against age. Click to see the code.
age = np.linspace(30, 90, 200)
curve = stats.logistic.cdf
hidden_units = [curve((age - 50) / 4), curve((age - 75) / 3)]

fig, ax = figure()
ax.plot(age, curve(-4 + 0.055 * age), "--", color="black", label="logistic regression")
ax.plot(
    age,
    curve(-2.5 + 3.5 * hidden_units[0] - 2.5 * hidden_units[1]),
    color=look("neural_em")["color"],
    label="network with two hidden units",
)
ax.set(xlabel="Age (years)", ylabel="Chance of verification", ylim=(0, 1))
ax.legend()
show(
    fig, "A logistic curve can only rise or fall with age. A small network can rise and then fall."
)

# %% [markdown]
# Those curves are made up, but the shape is plausible: the very old are often spared an invasive test. With no hidden units a network is a logistic regression, and `neural_em` is `em`.

# %%
pvb.compare(
    {
        "em": pvb.em(spect, covariates=["X3"], interval=None),
        "neural_em, hidden=0": pvb.neural_em(spect, covariates=["X3"], hidden=0, interval=None),
    }
).summary()

# %% [markdown]
# Now take three hidden units. The nine starts give the unverified from a quarter to four times the odds of disease of the verified.

# %%
neural = pvb.neural_em(spect, covariates=["X3"], hidden=3)
starts = neural.details["starts"]

# %% jupyter={"source_hidden": true}
# Draws where each run ended. Click to see the code.
fig, (left, right) = figure(panes=2, width=9)
left.semilogx(starts["odds_ratio"], starts["Se"], **look("neural_em"))
right.semilogx(starts["odds_ratio"], starts["log_likelihood"], **look("neural_em"))
left.set(ylabel="Se at the end", ylim=(0.5, 1))
right.set(ylabel="Log-likelihood at the end", ylim=(-3196, -3192))
for ax in (left, right):
    ax.set_xticks([0.25, 0.5, 1, 2, 4], ["1/4", "1/2", "1", "2", "4"])
    ax.minorticks_off()
    ax.set_xlabel("Start: odds of disease, unverified against verified")
show(
    fig,
    "Se at the end falls steadily from 0.9 to 0.7 with the start, while the log-likelihood is "
    "flat.",
)

# %%
neural

# %% [markdown]
# Each run keeps about the guess that it began with, and all fit equally well. The estimate above is only their average. In lesson 07, age gave the likelihood a faint peak only because the model forbade interactions. A network allows them, and the peak is gone.
#
# Flexibility helps with what the data can see, such as how verification varies with age. The disease status of the unverified is not among those things.
#
# ## Exercises

# %% [markdown]
# ### Exercise 11.1: Calculate
#
# A log-linear fit gives $w_0 = 2$. What is the chance that a non-diseased patient is verified?

# %%
answer = ""
check("11.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# For each verified patient there are two unverified ones.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# One in three.
#
# ```python
# answer = "1 / (1 + 2)"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 11.2: Explain
#
# The MNAR log-linear model fits the liver study with $G^2 = 0$. What follows?
#
# - (a) MAR is rejected.
# - (b) Verification depended on disease.
# - (c) Nothing about which mechanism is true.

# %%
answer = ""
check("11.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# How many coefficients does it have, and how many degrees of freedom has the table?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Five coefficients can usually match five degrees of freedom exactly. MAR does so too.
#
# ```python
# answer = "c"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 11.3: Decide
#
# You give the networks 100 hidden units and a million patients. What becomes of the disagreement between starts?
#
# - (a) It vanishes, as the networks learn the true mechanism.
# - (b) It stays.
# - (c) It vanishes, as every run ends at MAR.

# %%
answer = ""
check("11.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# How many of the million are unverified patients with a known disease status?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# None is. Any guess about them can be fitted perfectly, so the start still decides.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 11.4: Write it
#
# Write the PPV of the model in which only disease decides who is verified. The studies that it will be tried on have no boundary solution.


# %%
def loglinear_ppv(s1, r1, u1, s0, r0, u0):
    """Return the PPV if verification depended on disease alone."""
    return ...


check("11.4", loglinear_ppv)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Solve the two equations with `np.linalg.solve`. Then each verified diseased patient stands for $1 + w_1$ patients, and each non-diseased one for $1 + w_0$.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The 1 is the verified patient, and $w$ the unverified ones beside them. BG keeps the complete-case PPV, and this model does not.
#
# ```python
# def loglinear_ppv(s1, r1, u1, s0, r0, u0):
#     w1, w0 = np.linalg.solve([[s1, r1], [s0, r0]], [u1, u0])
#     true_positives, false_positives = s1 * (1 + w1), r1 * (1 + w0)
#     return true_positives / (true_positives + false_positives)
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - An MNAR model gets a single answer only by forbidding something. Ask what, and whether you believe it.
# - Data can reject a particular MNAR model. They cannot choose between MAR and MNAR in general.
# - A boundary solution is a warning, however short its interval.
#
# Next: [12 · Bayesian methods](12_bayesian.ipynb)
