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
# # 10 · Bounds
#
# **You will be able to** say what a study shows with no assumption at all, narrow that down with a clinical judgement, and find how wrong MAR must be to change your conclusion.
#
# About 30 minutes. Section 2.3 of the paper.

# %%
import warnings

import numpy as np

import pvbtutor as pvb
from pvbtutor.course import check, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes
study = pvb.datasets.hepatic()

# %% [markdown]
# ## A reviewer objects
#
# You have corrected the liver scan study of lesson 02 with BG, and report a sensitivity of 0.836. A reviewer writes: "Surely the patients who looked ill were the ones who had a biopsy. How can you assume MAR?"
#
# You cannot prove her wrong, and lesson 07 showed that a model cannot settle it. What you can do is show how much it matters. That is a **sensitivity analysis**. (The word here means "how sensitive is the conclusion", and has nothing to do with Se.)

# %%
pvb.bg(study)

# %% [markdown]
# ## Assume nothing
#
# Between 0 and 166 of the unverified test-positives are diseased, and between 0 and 140 of the unverified test-negatives. Call these numbers $x_1$ and $x_0$, and try every pair.

# %%
s1, r1, u1, s0, r0, u0 = study.counts
x1, x0 = np.meshgrid(np.arange(u1 + 1), np.arange(u0 + 1))

tp, fp, fn, tn = s1 + x1, r1 + u1 - x1, s0 + x0, r0 + u0 - x0
Se, Sp = tp / (tp + fn), tn / (tn + fp)
print(f"Se from {Se.min():.3f} to {Se.max():.3f}, Sp from {Sp.min():.3f} to {Sp.max():.3f}")

# %% [markdown]
# Kosinski and Barnhart (2003) call the set of all these pairs of Se and Sp the **test ignorance region**.

# %%
region = pvb.ignorance_region(study)
region

# %%
show(
    region.plot({"CCA": pvb.cca(study), "BG": pvb.bg(study)}),
    "The ignorance region of the liver study, with curved edges. It holds the BG and CCA estimates.",
)

# %% [markdown]
# Whatever the mechanism, verifying everyone would have given a point in the inner region. The outer one also allows for the luck of which patients entered the study.
#
# The region is not a rectangle, so not every Se goes with every Sp. It even narrows to a point, where Se + Sp = 1: the scan would be useless there, and many different guesses give that same table of shares. And CCA's estimate need not even lie inside it. In a study of knee MRI (Dorsay and Helms, 2003), no possible status of the unverified would give the complete-case result.

# %%
knee = pvb.Study.from_counts(s1=39, r1=6, u1=91, s0=4, r0=22, u0=2094)
for name, result in {"CCA": pvb.cca(knee), "BG": pvb.bg(knee)}.items():
    possible = pvb.ignorance_region(knee).contains(result["Se"], result["Sp"])
    print(f"{name}: Se {result['Se']:.3f}, Sp {result['Sp']:.3f}, possible: {possible}")

# %% [markdown]
# ## Assume a little
#
# The region's corners are absurd: that *every* unverified test-negative was diseased, say, and no unverified test-positive. A clinician knows better than that. Zhou (1993) gives her a way to say so. For each test result $t$, ask how many times more likely a diseased patient was to be verified:
#
# $$
# k_t = \frac{P(V=1 \mid T=t, D=1)}{P(V=1 \mid T=t, D=0)}
# $$
#
# MAR says that $k_1 = k_0 = 1$. If $k_0 = 2$, the verified test-negatives hold twice their fair share of diseased patients. Doubling the non-diseased restores the balance:
#
# $$
# \rho_t = \frac{s_t}{s_t + k_t r_t}
# $$
#
# The rest is BG. Suppose that the reviewer suggests $k_1 = 1.5$ and $k_0 = 2$.

# %%
rho1, rho0 = s1 / (s1 + 1.5 * r1), s0 / (s0 + 2 * r0)
n1, n0 = s1 + r1 + u1, s0 + r0 + u0
print(f"Se = {n1 * rho1 / (n1 * rho1 + n0 * rho0):.3f}")

# %%
pvb.zhou(study, k1=1.5, k0=2)

# %% [markdown]
# The data cannot estimate $k$. They only rule out values that would need a chance of verification above 1.

# %%
pvb.feasible_k(study).round(2)

# %% [markdown]
# ## Try it
#
# **Predict first.** If diseased test-negatives were more likely to be verified, so that $k_0 > 1$, is the true Se above or below BG's?
#
# Move the two sliders, and watch the point travel through the region.

# %%
pvb.panels.zhou_bounds(study)

# %% [markdown]
# Above. The verified test-negatives are then sicker than the rest, so BG imagines too many false negatives. For Se, raising $k_0$ and raising $k_1$ pull in opposite directions.
#
# Nobody knows $k$ exactly, so give ranges. Say that disease did not make verification *less* likely, and at most doubled it.

# %%
pvb.zhou(study, k1=(1, 2), k0=(1, 2)).details["bounds"].round(3)

# %% [markdown]
# That is a far narrower range for Se than the ignorance region's, bought with one sentence that a reader can judge.
#
# ## Find the tipping point
#
# You can also turn the question round. Suppose that the SPECT scan is worth using only if its Se is above 0.75. Under MAR it passes. How strong must MNAR be for it to fail?
#
# A **sensitivity curve** fixes the disease coefficient of lesson 07 at one value after another, and fits the rest of the selection model each time.

# %%
curve = pvb.sensitivity_curve(pvb.datasets.spect(), covariates=["X3"])
show(
    curve.plot(),
    "Se rises from about 0.5 to 0.96 as the disease coefficient goes from −4 to 4. "
    "The data reject none of these values.",
)

# %%
tipping_point = curve.tipping_point("Se", 0.75)
print(
    f"Se is 0.75 at a coefficient of {tipping_point:.2f}, an odds ratio of {np.exp(tipping_point):.2f}"
)

# %% [markdown]
# The right-hand plot confirms that the data object to none of these assumptions. But the estimate falls below 0.75 only if diseased patients had about a *third* of the odds of angiography of similar patients without disease. That is hard to believe, so MNAR is unlikely to overturn the verdict.
#
# Chance still could. The curve shows estimates only, and `at` adds the interval for any one assumption.

# %%
pvb.compare({"MAR": curve.at(0), "Odds doubled": curve.at(np.log(2))}).summary()[["Se", "Sp"]]

# %% [markdown]
# ## Exercises

# %% [markdown]
# ### Exercise 10.1: Calculate
#
# The SPECT study has $s_0 = 5$ and $r_0 = 39$. If $k_0 = 3$, what share of all its test-negatives are diseased?

# %%
answer = ...
check("10.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Use Zhou's formula for $\rho_0$. Which count does $k_0$ multiply?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# About 4%, against 11% under MAR.
#
# ```python
# answer = 5 / (5 + 3 * 39)
# ```
#
# </details>

# %% [markdown]
# ### Exercise 10.2: Calculate
#
# For the liver study, at what disease coefficient does Se fall to 0.80?

# %%
answer = ...
check("10.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Make a curve for `study`, and ask it for its `tipping_point`.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# It is negative. The reviewer's worry, that the ill were favoured, would move Se up and not down, if it acted alike in both rows.
#
# ```python
# answer = pvb.sensitivity_curve(study).tipping_point("Se", 0.80)
# ```
#
# </details>

# %% [markdown]
# ### Exercise 10.3: Predict
#
# The liver study is repeated with ten times as many patients, referred in the same way. What happens to the inner ignorance region?
#
# - (a) It shrinks to about a third.
# - (b) It stays the same.
# - (c) It grows, because more patients are unverified.

# %%
answer = ...
check("10.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Multiply all six counts by ten and try it.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Only the outer region shrinks, towards the inner one. Ignorance is not sampling error.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - The ignorance region is what the data alone can say. Every narrower answer rests on an assumption.
# - Zhou's $k_1$ and $k_0$ put that assumption into words that a clinician can judge.
# - Report the MAR estimate together with what it would take to overturn it.
#
# Next: [11 · Other MNAR models](11_other_mnar_models.ipynb)
