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
# # 03 · The SPECT study
#
# **You will be able to** load patient data as a `Study`, find out who was verified, and judge whether a covariate needs to be in the correction.
#
# About 20 minutes. Sections 3.1 to 3.3 of the paper.

# %%
import warnings

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

import pvbtutor as pvb
from pvbtutor.course import check, diagrams, figure, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes
study = pvb.datasets.spect()

# %% [markdown]
# ## The question
#
# A patient has chest pain. Angiography would show whether a coronary artery is narrowed by more than half, but it means threading a catheter to the heart. A SPECT thallium scan (single-photon emission computed tomography) takes pictures of the heart under stress, from outside the body. How far can the scan be trusted?
#
# Cecil and colleagues (1996) studied 2,688 patients who had the scan, and Kosinski and Barnhart (2003) analysed them again. The data come to us through the paper's R package, where they are called `cad_pvb`.
#
# | Column | Meaning | 1 | 0 |
# |---|---|---|---|
# | `T` | the scan, our index test | positive | negative |
# | `D` | coronary artery disease at angiography | present | absent |
# | `X1` | sex | male | female |
# | `X2` | how the heart was stressed for the scan | by the drug dipyridamole | by exercise |
# | `X3` | age | 60 or over | under 60 |
#
# Dipyridamole is for patients who cannot exercise.

# %% [markdown]
# **Predict first.** The scan result surely swayed the doctors. Among patients with the same result, which covariate most changed the chance of angiography? Click your answer.
#
# <details><summary>(a) Sex.</summary>
#
# ✗ A fair guess, but these doctors referred men and women about equally.
#
# </details>
#
# <details><summary>(b) The kind of stress.</summary>
#
# ✗ A fair guess, but it made little difference here.
#
# </details>
#
# <details><summary>(c) Age.</summary>
#
# ✓ Older patients were referred more often, after either result. You will see by how much under "Who was verified?".
#
# </details>

# %% [markdown]
# ## The tools
#
# The paper works in R 3.6.3 with its authors' package PVBcorrect 0.1.0, which calls on the packages boot and mice. You need none of them: the first cell loaded all that we use.
#
# | To | In the paper | Here |
# |---|---|---|
# | Load the tools | `library(PVBcorrect)` | `import pvbtutor as pvb` |
# | Get the data | `cad_pvb` | `pvb.datasets.spect()` |
# | Read about them | `?cad_pvb` | `help(pvb.datasets.spect)` |
# | List the columns | `str(cad_pvb)` | `study.to_frame().info()` |
#
# ## A first look
#
# Here are six of the patients. `NaN` is pandas' mark for an empty value: that patient had no angiography.

# %%
patients = study.to_frame()
patients.iloc[::500]

# %% [markdown]
# The mean of a column of ones and zeros is the share of ones. These means, and the count of empty values, match the paper's `summary(cad_pvb)`.

# %%
pd.DataFrame({"mean": patients.mean().round(4), "empty": patients.isna().sum()})

# %% [markdown]
# Only `D` has gaps, but it has 2,217 of them: 82.5% of the patients. Its mean of 0.4246 is the prevalence *among the verified*, which need not be the prevalence in the study.
#
# To turn any such table into a `Study`, name the test and disease columns. The others become available as covariates.

# %%
pvb.Study(patients, test="T", disease="D")

# %% [markdown]
# ## Who was verified?
#
# Ask this before any correction.

# %%
diagrams.patient_flow(study)

# %% [markdown]
# To get the shares verified from the rows, add the column $V$ and take its mean for each scan result.

# %%
patients["V"] = patients["D"].notna()
patients.groupby("T")["V"].agg(patients="size", verified="sum", share="mean").round(3)

# %% [markdown]
# A positive scan led to angiography in 30.0% of patients, and a negative scan in 3.5%. That rules out MCAR.
#
# Now split each scan result by each covariate.

# %%
percent_verified = {
    column: 100 * patients.groupby(["T", column])["V"].mean() for column in ["X1", "X2", "X3"]
}

# %% jupyter={"source_hidden": true}
# Draws the shares verified as bars. Click to see the code.
names = {"X1": ["Female", "Male"], "X2": ["Exercise", "Drug"], "X3": ["Under 60", "60 or over"]}

fig, panes = figure(panes=3, width=9, height=3.2)
for ax, (column, labels) in zip(panes, names.items(), strict=True):
    share = percent_verified[column]
    for result, shift, colour in [(1, -0.2, "dimgrey"), (0, 0.2, "lightgrey")]:
        label = "Scan positive" if result else "Scan negative"
        bars = ax.bar(np.arange(2) + shift, share[result], 0.4, color=colour, label=label)
        ax.bar_label(bars, fmt="%.1f")
    ax.set(xticks=[0, 1], xticklabels=labels, xlabel=column, ylim=(0, 48))
panes[0].set_ylabel("Verified (%)")
panes[0].legend(loc="upper left", frameon=False)
show(
    fig,
    "The share verified depends mostly on the scan, somewhat on age, and little on sex or stress.",
)

# %% [markdown]
# The scan dominates. Sex and the kind of stress make little difference, but older patients were verified more often after either result.
#
# **Logistic regression** makes that comparison for all columns at once, and it is the workhorse of this course. The **odds** of an event with probability $p$ are $p / (1 - p)$, and their logarithm is called the **logit**. The model says that the logit is a sum:
#
# $$
# \mathrm{logit}(P(V=1)) = b_0 + b_1 T + b_2 X_1 + b_3 X_2 + b_4 X_3
# $$
#
# Each **coefficient** $b$ is fitted to the data. $e^b$ is an **odds ratio**: the factor by which that column multiplies the odds. A ratio of 1 means no effect.


# %%
def odds_ratios(formula, data):
    fit = smf.logit(formula, data.astype(float)).fit(disp=False)
    table = pd.concat([fit.params, fit.conf_int()], axis="columns").drop("Intercept")
    return np.exp(table).set_axis(["odds ratio", "lower", "upper"], axis="columns").round(2)


odds_ratios("V ~ T + X1 + X2 + X3", patients)

# %% [markdown]
# A positive scan multiplies the odds of angiography by about 12, and being 60 or over by about 1.5. The 95% intervals for `X1` and `X2` include 1.
#
# ## Which covariates matter?
#
# Leaving a covariate out of the correction causes bias only if it is tied to *both* verification and disease, among patients with the same test result. So look at disease too, among the verified.

# %%
odds_ratios("D ~ T + X1 + X2 + X3", patients[patients["V"]])

# %% [markdown]
# All three covariates predict disease, but only age clearly predicts verification as well. The verified are older than the others with their scan result, and so more often diseased. The paper adjusts for `X3`, and so shall we.
#
# An interval that includes 1 does not prove that there is no tie. In your own study, include whatever the doctors say they acted on.
#
# No table can answer the last question: did the doctors also act on things that they saw and the data do not hold, such as the character of the pain? If those things also point to disease, verification is MNAR.
#
# ## Exercises

# %% [markdown]
# ### Exercise 3.1: Calculate
#
# Each verified test-negative has to speak for a number of test-negatives, counting themselves. How many?

# %%
answer = ""
check("3.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Divide all test-negatives by the verified test-negatives.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Each of the 44 speaks for nearly 29 patients. One false negative more or fewer among them moves the corrected table by that many.
#
# ```python
# answer = "1265 / 44"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 3.2: Calculate
#
# Among the verified patients with a negative scan who are 60 or over, what share had the disease?
#
# Use Python for this exercise. You can replace the quotation marks with a Python expression.

# %%
answer = ""
check("3.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Select rows with `patients.query("T == 0 and X3 == 1")`. The mean of `D` skips empty values.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# 4 of 22, against 1 of 22 among the younger patients.
#
# ```python
# answer = study.to_frame().query("T == 0 and X3 == 1")["D"].mean()
# ```
#
# </details>

# %% [markdown]
# ### Exercise 3.3: Explain
#
# Sex predicts disease here, but not verification. What happens if a correction leaves it out?
#
# - (a) The corrected Se is badly biased.
# - (b) Little or no bias results.
# - (c) The mechanism becomes MCAR.

# %%
answer = ""
check("3.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Among patients with the same scan result, are the verified any more often male than the unverified?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The verified have about the same mix of men and women as the unverified, so they represent them fairly without adjustment.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 3.4: Decide
#
# Of the verified patients, 42% had the disease. Suppose that the unverified are like the verified with the same scan result. What is the prevalence among all 2,688?
#
# - (a) Lower than 42%.
# - (b) 42% as well.
# - (c) Higher than 42%.

# %%
answer = ""
check("3.4", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# What share of the verified had a positive scan? What share of all the patients did?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Positive scans are 91% of the verified but only 53% of everyone, and disease is commoner after a positive scan. Scaling each row up gives 1,423 × 195/427 + 1,265 × 5/44, or about 794 diseased patients. That is 30%.
#
# ```python
# answer = "a"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - Start by finding out who was verified.
# - Adjust for covariates that are tied to both verification and disease.
# - In this study, all that we know about missed disease rests on 44 patients, 5 of them diseased.
#
# Next: [04 · Complete cases](04_complete_cases.ipynb)
