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
# About 50 minutes, and 15 more for "From the coefficients to the four measures", which you can skip. Section 3.4.4 of the paper.

# %%
import warnings

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf

import pvbtutor as pvb
from pvbtutor.course import check, diagrams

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
# ## Three logits
#
# A logistic regression adds up effects on the scale of the **logit**, or log odds: $\mathrm{logit}(p) = \log(p / (1 - p))$. With one covariate the three components are
#
# $$
# \mathrm{logit} P(D=1 \mid X) = \alpha_0 + \alpha_X X
# $$
#
# $$
# \mathrm{logit} P(T=1 \mid D, X) = \beta_0 + \beta_X X + \beta_D D
# $$
#
# $$
# \mathrm{logit} P(V=1 \mid T, D, X) = \gamma_0 + \gamma_X X + \gamma_T T + \gamma_D D
# $$
#
# Each further covariate adds a term to each line. We begin with none, so the $X$ terms drop out. (In the last line the paper writes $R$ for $V$.)
#
# The news is $\gamma_D$, which we call the **disease coefficient**. It is 0 under MAR. It is positive if, among patients with the same record, the diseased are more likely to be verified.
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
#
# So the **weight** of an unverified patient's diseased row is
#
# $$
# w = \frac{P(V=0, T, D=1 \mid X)}{P(V=0, T, D=1 \mid X) + P(V=0, T, D=0 \mid X)}
# $$
#
# and the other row gets $1 - w$. This is Bayes' theorem again. It gives the chance of disease from all that we know of the patient, including that they went unverified.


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
pseudo.round(3)

# %% [markdown]
# The last four weights are EM's verdict on the unverified. It takes about 30% of the unverified test-negatives to be diseased, where the verified ones had 5 in 44, or 11%.
#
# ## In one call
#
# The paper's `acc_em` is our `em`. It takes the same 143 iterations to the same answer. With the paper's bootstrap, this is the EM column of Table 2. Its notes will make sense in a moment.

# %%
bootstrap = pvb.Bootstrap(
    replicates=999, kind="bca", resample="verified", acceleration="regression"
)
plain = pvb.em(study, cutoff=0.0002, max_iter=5000, interval=bootstrap, seed=pvb.RSeed(12345))
plain

# %% [markdown]
# Se is 0.712, and its interval is *shorter* than BG's. That should puzzle you. We dropped an assumption, so how can we know more?
#
# ## Try it
#
# The paper's start gives equal weight to each unverified patient's two rows, as if half of them were diseased.

# %% [markdown]
# **Predict first.** Start instead by taking only 5% of them to be diseased. Where will Se end? Click your answer.
#
# <details><summary>(a) Below 0.712.</summary>
#
# ✗ Most of the unverified tested negative. Does less disease among them mean more missed cases, or fewer?
#
# </details>
#
# <details><summary>(b) Between 0.712 and BG's 82%.</summary>
#
# ✗ BG takes 11% of the unverified test-negatives to be diseased. Compare this start with that.
#
# </details>
#
# <details><summary>(c) Above BG's 82%.</summary>
#
# ✓ Few false negatives are assumed at the start, and nothing in the data brings them back. Press **Start at 5%** in the panel, then **Start at 50%**, and compare their log-likelihoods too.
#
# </details>

# %%
pvb.panels.em_path(study)

# %% [markdown]
# <details><summary>What the panel shows</summary>
#
# Every start climbs to the same log-likelihood, but each ends at its own Se. With **Assume MAR**, all the starts head for the same Se, though the third decimal is still moving when the panel stops.
#
# </details>

# %% [markdown]
# ## The start decides
#
# Here is where EM ends from four starts, and under MAR.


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
# Se runs from 0.571 to 0.924, and every one of these fits has the same likelihood. So has MAR. The data have no preference at all.

# %%
diagrams.em_ridge(study)

# %% [markdown]
# Count to see why. Six counts with a fixed total hold five independent facts, or **degrees of freedom**. The model has six coefficients: one for disease, two for the test and three for verification. Five equations cannot fix six unknowns, and so the model is **not identified**. Its likelihood has a level ridge instead of a peak, and EM stays wherever it reaches the ridge.
#
# That solves the puzzle. The paper's 0.712 is computed correctly, but it reflects the start at one half. Every bootstrap replicate began there too, which is why they agree so well. Our default interval, which is our own construction, tries many starts and spans nearly the whole ridge.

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
# A covariate model that fits badly can also pass for MNAR. So fit the MAR model well first: `pvb.correct` does that, and [lesson 15](15_does_the_model_fit.ipynb) shows how to check it.
#
# ### Kosinski and Barnhart's own analysis
#
# The SPECT data come from Kosinski and Barnhart's article. The paper invites its readers to fit all three covariates, and to check the result against that article. It does not print their figures, and we have not seen them, so we cannot make that check for you. Exercise 7.1 gets you the numbers to take to it. Our tests confirm that they match the authors' R package.

# %% [markdown]
# ## From the coefficients to the four measures
#
# You can skip to the exercises. This section works the paper's formulas that turn the fitted components into Se, Sp, PPV and NPV.
#
# ### Without covariates
#
# The test component is a model of the test result given disease, so it holds Se and Sp themselves. These are equations 34 and 35, which our loop used:
#
# $$
# \mathrm{Se} = P(T=1 \mid D=1) \qquad \mathrm{Sp} = 1 - P(T=1 \mid D=0)
# $$
#
# The disease component gives the prevalence, $p = P(D=1)$. Bayes' theorem then gives the predictive values, as in lesson 05. The paper adds these to Kosinski and Barnhart's method, as equations 36 and 37:
#
# $$
# \mathrm{PPV} = \frac{p \cdot \mathrm{Se}}{p \cdot \mathrm{Se} + (1 - p)(1 - \mathrm{Sp})} \qquad \mathrm{NPV} = \frac{(1 - p) \mathrm{Sp}}{(1 - p) \mathrm{Sp} + p (1 - \mathrm{Se})}
# $$


# %%
def four_measures(p, se, sp):
    ppv = p * se / (p * se + (1 - p) * (1 - sp))
    npv = (1 - p) * sp / ((1 - p) * sp + p * (1 - se))
    return pd.Series({"Se": se, "Sp": sp, "PPV": ppv, "NPV": npv})


by_hand = four_measures(fits["D"].fittedvalues.iloc[0], if_diseased, 1 - if_not)
pd.DataFrame({"by hand": by_hand, "em": plain.to_frame()["estimate"]}).round(3)

# %% [markdown]
# ### With covariates, group by group
#
# Now each age group $x$ has its own prevalence $p_x$, its own $\mathrm{Se}_x$ and its own $\mathrm{Sp}_x$. `em` hands over the fitted components as statsmodels results, so we can ask them. We use the fit at the maximum.

# %%
result = pvb.em(study, covariates=["X3"], interval=None)
patients = study.to_frame()


def predicted(rows):
    x = sm.add_constant(rows[["X3"]])
    return rows.assign(
        p=result.models["disease"].predict(x),
        Se=result.models["test"].predict(x.assign(D=1)),
        Sp=1 - result.models["test"].predict(x.assign(D=0)),
    )


groups = predicted(patients["X3"].value_counts(normalize=True).reset_index(name="share"))
groups.round(3)

# %% [markdown]
# The overall, or **marginal**, Se is an average over the groups, in which each counts by its diseased patients. For Sp each counts by its non-diseased patients. With $f_x$ for the group's share of all patients, these are equations 38 and 39:
#
# $$
# \mathrm{Se} = \frac{\sum_x f_x p_x \mathrm{Se}_x}{\sum_x f_x p_x} \qquad \mathrm{Sp} = \frac{\sum_x f_x (1 - p_x) \mathrm{Sp}_x}{\sum_x f_x (1 - p_x)}
# $$

# %%
se = np.average(groups["Se"], weights=groups["share"] * groups["p"])
sp = np.average(groups["Sp"], weights=groups["share"] * (1 - groups["p"]))
print(f"Se = {se:.3f}, Sp = {sp:.3f}")

# %% [markdown]
# ### With covariates, patient by patient
#
# Age in years would give no handy groups. So let each patient $i$ be a group of one. Predict their test result once as if diseased and once as if not, whatever their true status. That gives equations 40 and 41:
#
# $$
# \mathrm{Se} = \frac{\sum_i p_i \mathrm{Se}_i}{\sum_i p_i} \qquad \mathrm{Sp} = \frac{\sum_i (1 - p_i) \mathrm{Sp}_i}{\sum_i (1 - p_i)}
# $$
#
# Equations 42 and 43 are the formulas for PPV and NPV above, with the average of the $p_i$ as the prevalence $p$.
#
# If you have the paper open, take care with its subscripts. These four equations call the disease and test components 1 and 2, where its earlier text numbers them 0 and 1.

# %%
each = predicted(patients)
se = np.average(each["Se"], weights=each["p"])
sp = np.average(each["Sp"], weights=1 - each["p"])

by_hand = four_measures(each["p"].mean(), se, sp)
pd.DataFrame({"by hand": by_hand, "em": result.to_frame()["estimate"]}).round(3)

# %% [markdown]
# ## Exercises
#
# The first two are the paper's own suggestions to its readers.

# %% [markdown]
# ### Exercise 7.1: Calculate
#
# Run EM with all three covariates and the paper's cutoff of 0.0002. What is Se, to three decimals?
#
# Use Python for this exercise. You can replace the quotation marks with a Python expression.

# %%
answer = ""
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
# It takes 846 iterations to Se 0.661 and Sp 0.647. Those are the figures to set beside Kosinski and Barnhart's. Show the whole result and read its notes: this fit also stops short of its maximum, and is also barely identified.
#
# ```python
# answer = pvb.em(study, covariates=["X1", "X2", "X3"], cutoff=0.0002, interval=None)["Se"]
# ```
#
# </details>

# %% [markdown]
# ### Exercise 7.2: Decide
#
# Run EM under MAR, with `mnar=False` and no covariates. Do it for the liver study, `pvb.datasets.hepatic()`. Whose estimates will it give? Predict, then try.
#
# - (a) CCA's
# - (b) BG's
# - (c) That depends on the start.

# %%
answer = ""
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
# Five coefficients for five degrees of freedom is identified. BG is the maximum likelihood estimate under MAR, so `em` finds it from any start.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 7.3: Explain
#
# A manuscript says: "Our MNAR model without covariates converged, and gave a lower Se than BG. Verification was therefore MNAR." What is your comment as its reviewer?
#
# - (a) Sound, as long as EM converged.
# - (b) Sound, but only in a larger study.
# - (c) Unsound: the model fits no better than MAR, and the start chose the answer.

# %%
answer = ""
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
# ### Exercise 7.4: Write it
#
# Write the E-step for one unverified patient, in a model without covariates. The M-step has just given you these numbers:
#
# - `prevalence`, `se` and `sp`;
# - `v_diseased` and `v_healthy`, the chances of being *verified* for a diseased and for a non-diseased patient who has this patient's test result.
#
# That result is `test`, 1 or 0. Return the weight $w$ of the patient's diseased row.


# %%
def my_weight(test, prevalence, se, sp, v_diseased, v_healthy):
    """Return the chance that this unverified patient is diseased."""
    return ...


check("7.4", my_weight)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Multiply three chances for the diseased row: of disease, of this test result, and of *not* being verified. Do the same for the other row. Then divide the first product by the sum of the two.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# If `v_diseased` equals `v_healthy`, the last factors cancel. That is MAR: going unverified then says nothing about disease.
#
# ```python
# def my_weight(test, prevalence, se, sp, v_diseased, v_healthy):
#     diseased = prevalence * (se if test == 1 else 1 - se) * (1 - v_diseased)
#     healthy = (1 - prevalence) * (1 - sp if test == 1 else sp) * (1 - v_healthy)
#     return diseased / (diseased + healthy)
# ```
#
# </details>

# %% [markdown]
# ### Exercise 7.5: Explain
#
# A cardiologist is sure that, whatever the scan showed, diseased patients were more likely to be sent for angiography. In the model without covariates, what would that mean for the SPECT study's Se?
#
# - (a) It is higher than BG's.
# - (b) It is BG's, since all these fits have the same likelihood.
# - (c) It is lower than BG's, as in the paper's EM column.

# %%
answer = ""
check("7.5", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# She is saying that the disease coefficient is positive. Find such fits in the table of starts.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# If the doctors picked out the diseased, those who went home were healthier than the verified. BG then imagines too many false negatives. The fits with a positive coefficient have Se 0.847 and 0.924, and the paper's 0.712 needs a negative one. Her knowledge can narrow the ridge, where the data cannot.
#
# ```python
# answer = "a"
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
