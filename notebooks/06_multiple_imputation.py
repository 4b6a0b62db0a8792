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
# About 40 minutes, and 10 more for "All four measures", which you can skip. Section 3.4.3 of the paper.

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

# %% jupyter={"source_hidden": true}
# Draws each imputation's Se with its own interval. Click to see the code.
fig, ax = figure(width=8)
ax.errorbar(completed.index + 1, completed["Se"], margin, linestyle="", markersize=4, **look("mi"))
ax.axhline(completed["Se"].mean(), color="black", label="average")
ax.set(xlabel="Imputation", ylabel="Se, with its own 95% interval", ylim=(0.5, 1))
ax.legend(loc="lower right")
show(fig, "85 imputations of Se. Each has a short interval, but they scatter widely about 0.8.")

# %% [markdown]
# Each imputation is sure of itself, and they disagree.
#
# ## Rubin's rules
#
# **Rubin's rules** count that disagreement as part of the uncertainty. Number the imputations $j = 1, \ldots, m$. The estimate is their average, which for Se is the paper's equation 20:
#
# $$
# \bar Q = \frac{1}{m} \sum_j Q_j
# $$
#
# Its variance has two parts, equations 24 and 25. The **within** variance $\bar U$ is the doubt that we would have even with everyone verified. The **between** variance $B$ is the price of not verifying them.
#
# $$
# \bar U = \frac{1}{m} \sum_j U_j \qquad B = \frac{1}{m - 1} \sum_j (Q_j - \bar Q)^2
# $$
#
# Equation 26 adds them up:
#
# $$
# \text{total variance} = \bar U + \left(1 + \frac{1}{m}\right) B
# $$
#
# The $1/m$ pays for stopping at $m$ imputations. Also, $B$ is itself only estimated from those $m$. So the interval takes its multiplier $t$ from Student's distribution, which puts it above 1.96. How far above depends on the **degrees of freedom** $\nu$ (a Greek nu): the fewer, the further. These are equations 32 and 33:
#
# $$
# \bar Q \pm t \sqrt{\text{total variance}} \qquad \nu = (m - 1) \left(1 + \frac{\bar U}{(1 + 1/m) B}\right)^2
# $$

# %%
estimate = completed["Se"].mean()
within, between = completed["variance"].mean(), completed["Se"].var()
total = within + (1 + 1 / m) * between
nu = (m - 1) * (1 + within / ((1 + 1 / m) * between)) ** 2
t = stats.t.ppf(0.975, nu)
margin = t * np.sqrt(total)

print(f"within {within:.5f}, between {between:.5f}, standard error {np.sqrt(total):.3f}")
print(f"{nu:.0f} degrees of freedom, t = {t:.2f}")
print(f"Se = {estimate:.3f} ({estimate - margin:.3f} to {estimate + margin:.3f})")

# %% [markdown]
# The standard error is back at about BG's size, and nearly all of it is between variance.
#
# ## In one call
#
# The paper's `acc_mi` is our `mi`. A rule of thumb asks for at least as many imputations as the percentage of patients unverified. That is 82.5 here, and the paper takes 85. Below, `interval="wald"` asks for Rubin's rules, and `imputer="logistic"` for the jiggled coefficients. With R's random numbers we get the MI column of Table 2.

# %%
as_in_paper = {
    "imputations": 85,
    "imputer": "logistic",
    "interval": "wald",
    "seed": pvb.RSeed(12345),
}
plain = pvb.mi(study, **as_in_paper)
plain

# %% [markdown]
# This differs a little from our own run, mostly because the dice fell differently. The **Monte Carlo error** is the typical distance between the estimate and the value that endless imputations would give. It is $\sqrt{B / m}$, or 0.0071 for Se. So its third decimal means nothing, and even its second is shaky.
#
# Chance is not the whole reason why MI's 0.803 lies below BG's estimate. With only five false negatives, jiggling a logit raises the chance of disease more than it lowers it. R's imputer, which `"logistic"` follows, also adds a few lightweight made-up patients to keep the model stable. Both put a little more disease among the test-negatives.
#
# A covariate simply joins the logistic model. This is the MIX column.

# %%
pvb.compare({"MI": plain, "MIX": pvb.mi(study, covariates=["X3"], **as_in_paper)}).summary()

# %% [markdown]
# The imputations are only as good as that model. `result.checks` tests it, and `pvb.correct` uses a more flexible one. [Lesson 15](15_does_the_model_fit.ipynb) covers both.
#
# ## What `mi` does by default
#
# Left to itself, `mi` departs from the paper in two ways.
#
# **The imputer is `"bootstrap"`.** It refits the model to randomly reweighted patients instead of jiggling it, and needs no made-up patients. (With an `RSeed` the default stays `"logistic"`, as in R.) A third choice is `"pmm"`, **predictive mean matching**. It copies the status of a verified patient with a similar predicted chance. Both are our own versions of these ideas.
#
# **The interval is not Rubin's.** It is the default interval of lesson 05, our own construction, which holds up better when false negatives are very few. It is worked out from the disease model and not from the imputations. Pass `interval="wald"` whenever you want Rubin's rules.
#
# Here are the three imputers, with enough imputations to quieten the dice, and EBG with the same model.

# %%
results = {
    imputer: pvb.mi(study, covariates=["X3"], imputer=imputer, imputations=1000)
    for imputer in ["logistic", "bootstrap", "pmm"]
}
pvb.compare({**results, "EBG": pvb.ebg(study, covariates=["X3"])}).summary()[["Se", "Sp"]]

# %% [markdown]
# The `"bootstrap"` estimate of Se is the nearest to EBG's, and `"logistic"` again lies lower. The four intervals are the same but for chance, because the imputer plays no part in them.
#
# ## Try it
#
# The panel uses the `"bootstrap"` imputer, and pools by Rubin's rules.

# %% [markdown]
# **Predict first.** As $m$ grows from 5 to 100, what happens to the interval for Se? Click your answer.
#
# <details><summary>(a) It shrinks steadily towards nothing.</summary>
#
# ✗ That would take more patients. An imputation is not a new patient.
#
# </details>
#
# <details><summary>(b) It jumps about, and then settles at a fair length.</summary>
#
# ✓ More imputations measure the doubt better, but cannot remove it. Drag **Imputations, m** upwards, and watch the pooled interval.
#
# </details>
#
# <details><summary>(c) It grows steadily, as more tables disagree.</summary>
#
# ✗ The between variance is an average of the disagreements, not their sum.
#
# </details>

# %%
pvb.panels.imputations(study)

# %% [markdown]
# <details><summary>What the panel shows</summary>
#
# With few imputations the estimate and the interval jump about, and the interval can even pass 1. With many they settle, at a length that the 44 verified test-negatives dictate. More imputations remove the noise of the dice. Only more angiograms could remove the rest.
#
# </details>

# %% [markdown]
# ## All four measures
#
# You can skip to the exercises. This section applies the same rules to Sp, PPV and NPV, and recomputes the whole MI column from its 85 imputations.
#
# In a completed table nobody is unverified, so $s_1$, $r_1$, $s_0$ and $r_0$ here include the imputed patients. Each measure is a plain proportion, with a proportion's variance. Those four variances are equations 27 to 30:
#
# | Measure | $Q$ | $U$ |
# |---|---|---|
# | Se | $s_1 / (s_1 + s_0)$ | $s_1 s_0 / (s_1 + s_0)^3$ |
# | Sp | $r_0 / (r_1 + r_0)$ | $r_1 r_0 / (r_1 + r_0)^3$ |
# | PPV | $s_1 / (s_1 + r_1)$ | $s_1 r_1 / (s_1 + r_1)^3$ |
# | NPV | $r_0 / (s_0 + r_0)$ | $s_0 r_0 / (s_0 + r_0)^3$ |
#
# `mi` keeps every imputation's $Q$ and $U$. We can rebuild its completed tables from PPV and NPV, because imputing leaves the row totals alone.

# %%
kept = plain.details["estimates"]
n1, n0 = s1 + r1 + u1, s0 + r0 + u0
tp, tn = n1 * kept["PPV"], n0 * kept["NPV"]
fp, fn = n1 - tp, n0 - tn

right = pd.DataFrame({"Se": tp, "Sp": tn, "PPV": tp, "NPV": tn})
wrong = pd.DataFrame({"Se": fn, "Sp": fp, "PPV": fp, "NPV": fn})
Q = right / (right + wrong)
U = right * wrong / (right + wrong) ** 3
print("The same variances as mi's:", np.allclose(U, plain.details["variances"]))

# %% [markdown]
# Now pool each measure by itself. The four averages of $Q$ are equations 20 to 23, and the four averages of $U$ are equation 31. The rest is as before.

# %%
within, between = U.mean(), Q.var()
total = within + (1 + 1 / m) * between
nu = (m - 1) * (1 + within / ((1 + 1 / m) * between)) ** 2
margin = stats.t.ppf(0.975, nu) * np.sqrt(total)

pd.DataFrame(
    {
        "estimate": Q.mean(),
        "se": np.sqrt(total),
        "lower": Q.mean() - margin,
        "upper": Q.mean() + margin,
        "df by hand": nu.round().astype(int),
        "df from mi": plain.details["pooling"]["df"].round().astype(int),
    }
).round(3)

# %% [markdown]
# The first four columns are the MI column of Table 2, as `mi` gave it above.
#
# ## Exercises

# %% [markdown]
# ### Exercise 6.1: Calculate
#
# Five imputations have a within variance of 0.0004 and a between variance of 0.0050. What is the pooled standard error, to three decimals?

# %%
answer = ""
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
# answer = "sqrt(0.0004 + (1 + 1 / 5) * 0.0050)"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 6.2: Decide
#
# You go from 100 imputations to 400. What happens?
#
# - (a) The standard error of Se halves.
# - (b) The Monte Carlo error halves, and the standard error hardly changes.
# - (c) The between variance falls to a quarter.

# %%
answer = ""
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
# ### Exercise 6.3: Explain
#
# Suppose that the doctors verified test-negatives mainly when they looked ill, and that this was not recorded. What does MI do?
#
# - (a) It stays unbiased, because it imputes at random.
# - (b) It imputes too little disease among the test-negatives, so Se is too high.
# - (c) It imputes too much disease among the test-negatives, so Se is too low.

# %%
answer = ""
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
# ### Exercise 6.4: Write it
#
# Write one imputation, patient by patient. Your function gets three NumPy arrays, with an entry for each patient:
#
# - `test` is 1 or 0;
# - `disease` is 1 or 0, or `nan` if the patient is unverified;
# - `uniform` is a random number between 0 and 1, which is that patient's roll of the die.
#
# An unverified patient is diseased if their number is **below** the share diseased among the verified patients with the same test result. Return every patient's disease status, as 1 or 0. Use the shares as they are, with no jiggling.


# %%
def impute_once(test, disease, uniform):
    """Return every patient's disease status, with the blanks filled in."""
    return ...


check("6.4", impute_once)

# %% [markdown]
# <details><summary>Hint</summary>
#
# `np.isnan(disease)` marks the unverified, and `np.nanmean(disease[test == 1])` is the share for test-positives. `np.where(condition, x, y)` takes `x` where the condition holds and `y` elsewhere.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# A uniform number falls below a chance just that often, so the comparison is the die. This is step 2 of MI. Step 1 would first draw the two shares afresh.
#
# ```python
# def impute_once(test, disease, uniform):
#     rho1, rho0 = np.nanmean(disease[test == 1]), np.nanmean(disease[test == 0])
#     chance = np.where(test == 1, rho1, rho0)
#     return np.where(np.isnan(disease), uniform < chance, disease)
# ```
#
# </details>

# %% [markdown]
# ### Exercise 6.5: Write it
#
# Write Rubin's rules for any number of imputations. Your function gets two NumPy arrays, which hold each imputation's $Q$ and its $U$. Return the pooled estimate and its standard error, in that order.


# %%
def rubin(estimates, variances):
    """Return the pooled estimate and its standard error."""
    return ...


check("6.5", rubin)

# %% [markdown]
# <details><summary>Hint</summary>
#
# `len(estimates)` is $m$. Take care with `.var()`: pandas divides by $m - 1$, but NumPy divides by $m$ unless you pass `ddof=1`.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# With few imputations, both the $m - 1$ and the $1/m$ matter. Leaving either out makes the interval too short.
#
# ```python
# def rubin(estimates, variances):
#     m = len(estimates)
#     total = variances.mean() + (1 + 1 / m) * estimates.var(ddof=1)
#     return estimates.mean(), np.sqrt(total)
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - One imputation pretends to knowledge. Many imputations measure its lack.
# - Total variance is within plus between, with a little extra for a finite $m$.
# - MI and BG share an assumption, so expect them to agree closely. That does not confirm it.
# - `mi` gives Rubin's interval only when you pass `interval="wald"`.
#
# Next: [07 · EM](07_em.ipynb)
