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
# # 07 · EM
#
# **You will be able to** fit a model in which disease itself affects verification, follow the EM algorithm step by step, and recognise when its answer comes from its start and not from the data.
#
# About 40 minutes. Section 3.4.4 of the paper.

# %%
import warnings

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf

import pvbtutor as pvb
from pvbtutor.course import check, figure, look, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes
study = pvb.datasets.spect()

# %% [markdown]
# ## What if the doctors knew more than the data?
#
# So far we have taken the 44 verified test-negatives to be a fair sample. But why would a cardiologist send a patient for angiography *after a normal scan*? Perhaps something else worried her. Then verification depends on disease even among patients with the same record, which is MNAR.
#
# Kosinski and Barnhart (2003) proposed a **selection model** for this. It tells each patient's story in three steps, with a logistic regression for each.
#
# | Component | It models | From |
# |---|---|---|
# | Disease | whether the patient is diseased, $D$ | covariates $X$ |
# | Test | whether the test is positive, $T$ | $X$ and $D$ |
# | Verification | whether the patient is verified, $V$ | $X$, $T$ and $D$ |
#
# $$
# P(V, T, D \mid X) = P(D \mid X) \times P(T \mid D, X) \times P(V \mid T, D, X)
# $$
#
# The news is $D$ in the last line. We call its coefficient the **disease coefficient**. It is 0 under MAR, and positive if the diseased are more likely to be verified.
#
# We want the coefficients under which the data that we saw are most probable. That probability is the **likelihood**. We work with its logarithm, a negative number for which higher is better.
#
# ## By hand
#
# With $D$ known for everyone, we could fit the three regressions. With the three regressions known, we could work out each unverified patient's chance of disease. The **EM algorithm** breaks this circle by going round it.
#
# First make **pseudo-data**: enter each unverified patient twice, once as diseased and once as not. Identical patients can share a row, so without covariates eight rows will do.

# %%
s1, r1, u1, s0, r0, u0 = study.counts
pseudo = pd.DataFrame(
    {
        "V": [1, 1, 1, 1, 0, 0, 0, 0],
        "T": [1, 1, 0, 0, 1, 1, 0, 0],
        "D": [1, 0, 1, 0, 1, 0, 1, 0],
        "patients": [s1, r1, s0, r0, u1, u1, u0, u0],
        "weight": 1.0,
    }
)
pseudo

# %% [markdown]
# Then repeat two steps.
#
# - The **M-step** (maximisation) fits the three regressions to the weighted rows.
# - The **E-step** (expectation) multiplies the three fitted probabilities of each row. An unverified patient's two rows then share a weight of 1, in proportion to those products. Verified rows keep weight 1.


# %%
def m_step(pseudo):
    size = pseudo["patients"] * pseudo["weight"]
    formulas = {"D": "D ~ 1", "T": "T ~ D", "V": "V ~ T + D"}
    return {
        outcome: smf.glm(formula, pseudo, family=sm.families.Binomial(), freq_weights=size).fit()
        for outcome, formula in formulas.items()
    }


def e_step(pseudo, fits):
    joint = pd.Series(1.0, index=pseudo.index)
    for outcome, fit in fits.items():
        joint *= np.where(pseudo[outcome] == 1, fit.fittedvalues, 1 - fit.fittedvalues)
    share = joint / joint.groupby([pseudo["V"], pseudo["T"]]).transform("sum")
    return share.where(pseudo["V"] == 0, 1.0)


# %% [markdown]
# The paper stops when no coefficient moves by as much as 0.0002, which it calls the **cutoff**. Se and Sp then come straight from the test component.

# %%
pseudo["weight"] = 1.0
iterations, previous = 0, np.inf
while True:
    fits = m_step(pseudo)
    pseudo["weight"] = e_step(pseudo, fits)
    iterations += 1
    coefficients = np.concatenate([fit.params for fit in fits.values()])
    if np.abs(coefficients - previous).max() < 0.0002:
        break
    previous = coefficients

if_diseased, if_not = fits["T"].predict(pd.DataFrame({"D": [1, 0]}))
print(f"{iterations} iterations: Se = {if_diseased:.3f}, Sp = {1 - if_not:.3f}")

# %% [markdown]
# ## In one call
#
# The paper's `acc_em` is our `em`. It takes the same 143 iterations to the same answer. With the paper's bootstrap, this is the EM column of Table 2. Its notes will make sense in a moment.

# %%
bootstrap = pvb.Bootstrap(
    replicates=999, kind="bca", resample="verified", acceleration="regression"
)
pvb.em(study, cutoff=0.0002, max_iter=5000, interval=bootstrap, seed=pvb.RSeed(12345))

# %% [markdown]
# Se is 0.712, and its interval is *shorter* than BG's. That should puzzle you. We dropped an assumption, so how can we know more?
#
# ## Try it
#
# The paper's start gives equal weight to each unverified patient's two rows, as if half of them were diseased.
#
# **Predict first.** If we start by taking only 5% of them to be diseased, will EM end with a higher Se or a lower one? And with a better likelihood, or a worse?
#
# Press play, then move the start and play again. Watch both the likelihood and Se.

# %%
pvb.panels.em_path(study)

# %%
fig, (left, right) = figure(panes=2, width=9)
for start, dashes in [(0.05, ":"), (0.2, "-."), (0.5, "-"), (0.8, "--")]:
    path = pvb.em_path(study, start=start, iterations=150)
    style = {"linestyle": dashes, "color": look("em")["color"], "label": f"start {start:.0%}"}
    left.plot(path["log_likelihood"], **style)
    right.plot(path["Se"], **style)
left.set(xlabel="Iteration", ylabel="Log-likelihood", ylim=(-3240, -3228))
right.set(xlabel="Iteration", ylabel="Se", ylim=(0.45, 1))
left.legend()
show(fig, "From four starts the log-likelihood climbs to one level, while Se ends at four values.")


# %%
def ending(**options):
    result = pvb.em(study, interval=None, **options)
    return {
        "Se": round(result["Se"], 3),
        "Sp": round(result["Sp"], 3),
        "disease coefficient": round(result.details["disease_coefficient"], 2),
        "log-likelihood": round(result.details["log_likelihood"], 2),
    }


endings = {
    f"start {start:.0%}": ending(start=start, cutoff=0.0002) for start in [0.05, 0.2, 0.5, 0.8]
}
pd.DataFrame({**endings, "MAR": ending(mnar=False)}).T

# %% [markdown]
# ## The start decides
#
# Se comes out anywhere from 0.571 to 0.924, and every one of these fits has the same likelihood. So has MAR. The data have no preference at all.
#
# Count to see why. Six counts with a fixed total hold five independent facts, or **degrees of freedom**. The model has six coefficients: one for disease, two for the test and three for verification. Five equations cannot fix six unknowns, and so the model is **not identified**. Its likelihood has a level ridge instead of a peak, and EM stops wherever it first reaches the ridge.
#
# That solves the puzzle. The paper's 0.712 is computed correctly, but it reflects the start at one half. Every bootstrap replicate began there too, which is why they agree so well. Our default interval tries many starts, and spans all the fits that the data cannot tell apart.

# %%
pvb.em(study)

# %% [markdown]
# ## Does a covariate help?
#
# With age there are two tables, so ten degrees of freedom for nine coefficients. Now the likelihood has a peak. The paper's rule stops at the estimates of the EMX column, but leaving `cutoff` out goes all the way to the top.

# %%
pd.DataFrame(
    {
        "paper's cutoff": ending(covariates=["X3"], cutoff=0.0002),
        "the maximum": ending(covariates=["X3"]),
        "MAR": ending(covariates=["X3"], mnar=False),
    }
).T

# %% [markdown]
# Two things stand out.
#
# **EM stopped early.** It moves so slowly here that its steps fell below the cutoff at Se 0.713, while the peak is at 0.751. Small steps do not mean that you have arrived. That is why `em` goes to the maximum by default.
#
# **The peak is barely a peak.** Its log-likelihood beats MAR's by less than 0.2, and a gain of about 1.9 is the usual threshold for evidence. The model is **barely identified**. What little the data say comes from assuming that there are no interactions, and nothing in medicine promises that.
#
# Notice also that the disease coefficient is negative. It claims that diseased patients were *less* likely to be sent for angiography, the opposite of the worry that we began with. A cardiologist would not believe it, and the data do not ask her to.
#
# With covariates, Se is an average over the patients, each weighted by their chance of disease:
#
# $$
# \mathrm{Se} = \frac{\sum_i P(T=1 \mid D=1, X_i) P(D=1 \mid X_i)}{\sum_i P(D=1 \mid X_i)}
# $$
#
# You can compute it from the fitted components, which `em` hands over as statsmodels results.

# %%
result = pvb.em(study, covariates=["X3"], interval=None)
x = sm.add_constant(study.to_frame()[["X3"]])
diseased = result.models["disease"].predict(x)
positive_if_diseased = result.models["test"].predict(x.assign(D=1))
print(f"Se = {(positive_if_diseased * diseased).sum() / diseased.sum():.3f}")

# %% [markdown]
# ## Exercises
#
# The first two are the paper's own suggestions to its readers.

# %% [markdown]
# ### Exercise 7.1: Calculate
#
# Run EM with all three covariates and the paper's cutoff of 0.0002. What is Se, to three decimals?

# %%
answer = ...
check("7.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Pass `covariates=["X1", "X2", "X3"]` and `cutoff=0.0002`. Add `interval=None` to skip the slow part.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# It takes 846 iterations. Show the whole result and read its notes: this fit also stops short of its maximum, and is also barely identified.
#
# ```python
# answer = pvb.em(study, covariates=["X1", "X2", "X3"], cutoff=0.0002, interval=None)["Se"]
# ```
#
# </details>

# %% [markdown]
# ### Exercise 7.2: Predict
#
# Run EM under MAR, with `mnar=False` and no covariates. Do it for the liver study, `pvb.datasets.hepatic()`. Whose estimates will it give? Predict, then try.
#
# - (a) CCA's
# - (b) BG's
# - (c) That depends on the start.

# %%
answer = ...
check("7.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Without the disease coefficient, how many coefficients are left for the five degrees of freedom?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Five coefficients for five degrees of freedom is identified. BG is the maximum likelihood estimate under MAR, so `em` finds it in any study and from any start.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 7.3: Interpret
#
# A manuscript says: "Our MNAR model without covariates converged, and gave a lower Se than BG. Verification was therefore MNAR." What is your comment as its reviewer?
#
# - (a) Sound, as long as EM converged.
# - (b) Sound, but only in a larger study.
# - (c) Unsound: the model fits no better than MAR, and the start chose the answer.

# %%
answer = ...
check("7.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Compare the log-likelihoods in the table of starts.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Convergence says that the algorithm stopped moving, not that the data chose the place. No sample size changes five degrees of freedom into six. Ask for a sensitivity analysis, as in lesson 10.
#
# ```python
# answer = "c"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - EM alternates between sharing out the unverified and refitting the model.
# - Without covariates the MNAR model is not identified. With them it is often barely so.
# - Try several starts, and compare the likelihood with MAR's, before you believe an MNAR estimate.
#
# Next: [08 · Table 2](08_table_2.ipynb)
