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
# # 06 · Multiple imputation
#
# **You will be able to** fill in the unverified patients' disease status honestly, combine the results by Rubin's rules, and decide how many imputations are enough.
#
# About 30 minutes. Section 3.4.3 of the paper.

# %%
import warnings

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from scipy import stats

import pvbtutor as pvb
from pvbtutor.course import check, figure, look, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes
study = pvb.datasets.spect()

# %% [markdown]
# ## Why not fill in the blanks?
#
# A patient had a negative scan and no angiography. Among verified patients like her, 5 in 44 were diseased. So roll a 44-sided die, and write "diseased" if it shows 5 or less. Do likewise for all 2,217 unverified patients. This is called **imputing**, and it leaves a complete table that needs no correction.

# %%
s1, r1, u1, s0, r0, u0 = study.counts
rng = np.random.default_rng(2)


def impute(rho1, rho0):
    """Complete the table once, and return its Se and the variance of that Se."""
    tp = s1 + rng.binomial(u1, rho1)
    fn = s0 + rng.binomial(u0, rho0)
    return {"Se": tp / (tp + fn), "variance": tp * fn / (tp + fn) ** 3}


once = impute(s1 / (s1 + r1), s0 / (s0 + r0))
print(f"Se = {once['Se']:.3f}, standard error = {once['variance'] ** 0.5:.3f}")

# %% [markdown]
# A **variance** is a standard error squared. The estimate is near BG's, but the standard error is less than a quarter of BG's. We have made up 2,217 angiograms and then believed them.
#
# Two doubts have been lost. Other rolls of the die would give another table. And the die itself is uncertain: 5 in 44 is only an estimate, and the true share could well be half or twice that.
#
# ## By hand
#
# **Multiple imputation** (MI) restores both. Harel and Zhou (2006) applied it to verification bias. Repeat these steps $m$ times:
#
# 1. Draw plausible values for the chances of disease. We fit a logistic model to the verified, and jiggle its coefficients by their own uncertainty.
# 2. Impute every unverified patient with those chances.
# 3. Analyse the completed table as if it were real. That gives an estimate $Q$ and its variance $U$.

# %%
model = smf.logit("D ~ T", study.to_frame().dropna()).fit(disp=False)
root = np.linalg.cholesky(model.cov_params())  # turns plain normal draws into the right jiggle

m, completed = 85, []
for _ in range(m):
    intercept, slope = model.params + root @ rng.standard_normal(2)
    completed.append(impute(stats.logistic.cdf(intercept + slope), stats.logistic.cdf(intercept)))

completed = pd.DataFrame(completed)
completed.head().round(5)

# %%
margin = 1.96 * np.sqrt(completed["variance"])

fig, ax = figure(width=8)
ax.errorbar(completed.index + 1, completed["Se"], margin, linestyle="", markersize=4, **look("mi"))
ax.axhline(completed["Se"].mean(), color="black", label="average")
ax.set(xlabel="Imputation", ylabel="Se, with its own 95% interval", ylim=(0.5, 1))
ax.legend(loc="lower right")
show(fig, "85 imputations of Se. Each has a short interval, but they scatter widely about 0.8.")

# %% [markdown]
# Each imputation is sure of itself, and they disagree. **Rubin's rules** count that disagreement as part of the uncertainty. The estimate is the average $\bar Q$. Its variance has two parts:
#
# - the **within** variance $\bar U$, the average of the $U$s: the doubt that we would have even with everyone verified;
# - the **between** variance $B$, the variance of the $Q$s: the price of not verifying them.
#
# $$
# \text{total variance} = \bar U + \left(1 + \frac{1}{m}\right) B
# $$
#
# The $1/m$ pays for stopping at $m$ imputations. For the same reason the interval uses a multiplier a little above 1.96, from Student's $t$ distribution. How far above depends on a number $\nu$, which is small when there are few imputations:
#
# $$
# \nu = (m - 1) \left(1 + \frac{\bar U}{(1 + 1/m) B}\right)^2
# $$

# %%
estimate = completed["Se"].mean()
within, between = completed["variance"].mean(), completed["Se"].var()
total = within + (1 + 1 / m) * between
nu = (m - 1) * (1 + within / ((1 + 1 / m) * between)) ** 2
margin = stats.t.ppf(0.975, nu) * np.sqrt(total)

print(f"within {within:.5f}, between {between:.5f}, standard error {np.sqrt(total):.3f}")
print(f"Se = {estimate:.3f} ({estimate - margin:.3f} to {estimate + margin:.3f})")

# %% [markdown]
# The standard error is back at about BG's size, and nearly all of it is between variance.
#
# ## In one call
#
# The paper's `acc_mi` is our `mi`. A rule of thumb asks for at least as many imputations as the percentage of patients unverified. That is 82.5 here, and the paper takes 85. With R's random numbers we get the MI column of Table 2.

# %%
as_in_paper = {"imputations": 85, "interval": "wald", "seed": pvb.RSeed(12345)}
plain = pvb.mi(study, **as_in_paper)
plain

# %% [markdown]
# This differs a little from our own run, mostly because the dice fell differently. The **Monte Carlo error** says how far another seed would typically move the estimate: 0.0071 for Se. So its third decimal means nothing, and even its second is shaky.
#
# Chance is not the whole reason why MI's 0.803 lies below BG's estimate. With only five false negatives, jiggling a logit raises the chance of disease more than it lowers it. R's imputer, which we follow, also adds a few lightweight made-up patients to keep the model stable. Both put a little more disease among the test-negatives.
#
# A covariate simply joins the logistic model. This is the MIX column.

# %%
pvb.compare({"MI": plain, "MIX": pvb.mi(study, covariates=["X3"], **as_in_paper)}).summary()

# %% [markdown]
# There are two other imputers. `"bootstrap"` refits the model to reweighted patients instead of jiggling it. `"pmm"`, **predictive mean matching**, copies the status of a verified patient with a similar predicted chance.

# %%
pvb.compare(
    {
        imputer: pvb.mi(study, covariates=["X3"], imputer=imputer, imputations=1000)
        for imputer in ["logistic", "bootstrap", "pmm"]
    }
).summary()

# %% [markdown]
# Compare the estimates only. The default mid-P interval does not depend on the imputer, so these three differ just by chance. It holds up better than Rubin's when false negatives are very few.
#
# ## Try it
#
# **Predict first.** As $m$ grows from 5 to 100, will the interval for Se shrink towards nothing?
#
# Drag $m$ upwards, and watch the within and between variances.

# %%
pvb.panels.imputations(study)

# %% [markdown]
# It will not. With few imputations the estimate and the interval jump about, and with many they settle. But they settle at a length that the 44 verified test-negatives dictate. More imputations remove the noise of the dice. Only more angiograms could remove the rest.
#
# ## Exercises

# %% [markdown]
# ### Exercise 6.1: Calculate
#
# Five imputations have a within variance of 0.0004 and a between variance of 0.0050. What is the pooled standard error, to three decimals?

# %%
answer = ...
check("6.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Find the total variance first, and do not forget the $1/m$.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The total variance is 0.0004 + 1.2 × 0.0050 = 0.0064.
#
# ```python
# answer = (0.0004 + (1 + 1 / 5) * 0.0050) ** 0.5
# ```
#
# </details>

# %% [markdown]
# ### Exercise 6.2: Predict
#
# You go from 100 imputations to 400. What happens?
#
# - (a) The standard error of Se halves.
# - (b) The Monte Carlo error halves, and the standard error hardly changes.
# - (c) The between variance falls to a quarter.

# %%
answer = ...
check("6.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Try it. Which of these measures the dice, and which the data?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The Monte Carlo error is $\sqrt{B / m}$, so it halves. $B$ and $\bar U$ describe the study, and more imputations only measure them better.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 6.3: Interpret
#
# Suppose that the doctors verified test-negatives mainly when they looked ill, and that this was not recorded. What does MI do?
#
# - (a) It stays unbiased, because it imputes at random.
# - (b) It imputes too little disease among the test-negatives, so Se is too high.
# - (c) It imputes too much disease among the test-negatives, so Se is too low.

# %%
answer = ...
check("6.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# The model learns from the verified. Are they sicker or healthier than the unverified?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The verified test-negatives are sicker than the rest, so the model imputes too many false negatives. MI assumes MAR, just as BG does.
#
# ```python
# answer = "c"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - One imputation pretends to knowledge. Many imputations measure its lack.
# - Total variance is within plus between, with a little extra for a finite $m$.
# - MI and BG share an assumption, so expect them to agree.
#
# Next: [07 · EM](07_em.ipynb)
