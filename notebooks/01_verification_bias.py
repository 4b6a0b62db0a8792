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
# # 01 · Verification bias
#
# **You will be able to** compute the four measures of a test's accuracy, predict which way selective verification bends them, and name the three ways in which patients go unverified.
#
# About 25 minutes. Section 1 of the paper.

# %%
import warnings

import numpy as np
import pandas as pd

import pvbtutor as pvb
from pvbtutor.course import check, figure, look, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes

# %% [markdown]
# ## A test that we know everything about
#
# A clinic tries a quick new test on 1,000 patients. The test under study is the **index test**. The truth comes from a **reference standard** (or gold standard), such as a biopsy, which is accurate but painful or costly.
#
# Suppose for now that everyone has both. 300 patients have the disease, so its **prevalence** is 30%. The new test is right in 80% of them, and in 80% of the others.

# %%
everyone = pd.DataFrame(
    {"Diseased": [240, 60], "Non-diseased": [140, 560]},
    index=["Test positive", "Test negative"],
)
everyone

# %% [markdown]
# The 240 are **true positives** and the 60 **false negatives**. The 140 are **false positives** and the 560 **true negatives**.
#
# Write $T = 1$ for a positive test and $D = 1$ for disease, with 0 for the opposite. $P(A \mid B)$ means "the share with $A$, among patients with $B$". Four such shares describe the test.
#
# | Measure | In words | In symbols | Reads along |
# |---|---|---|---|
# | Sensitivity, Se | Of the diseased, how many test positive? | $P(T=1 \mid D=1)$ | a column |
# | Specificity, Sp | Of the non-diseased, how many test negative? | $P(T=0 \mid D=0)$ | a column |
# | Positive predictive value, PPV | Of the test-positives, how many are diseased? | $P(D=1 \mid T=1)$ | a row |
# | Negative predictive value, NPV | Of the test-negatives, how many are not? | $P(D=0 \mid T=0)$ | a row |


# %%
def accuracy(table):
    (tp, fp), (fn, tn) = table.to_numpy()
    return pd.Series(
        {"Se": tp / (tp + fn), "Sp": tn / (tn + fp), "PPV": tp / (tp + fp), "NPV": tn / (tn + fn)}
    )


accuracy(everyone).round(3)

# %% [markdown]
# ## The same test in a real clinic
#
# No doctor wants to take a biopsy from a patient who is probably well. So suppose that every test-positive has one, but only one test-negative in ten. A patient who had the reference standard is **verified**, and we write $V = 1$.
#
# The table that reaches the statistician has a shrunken second row.

# %%
verified = everyone.mul([1, 0.1], axis="index")
verified

# %%
pd.DataFrame({"Everyone": accuracy(everyone), "Verified only": accuracy(verified)}).round(3)

# %% [markdown]
# The test has not changed, yet its sensitivity now reads 0.976 and its specificity 0.286. This is **partial verification bias**.
#
# The reason is in the last column of the table of measures. Shrinking a *row* upsets every share that reads down a *column*. Nine in ten false negatives have vanished, which flatters sensitivity. So have nine in ten true negatives, which ruins specificity. PPV and NPV each stay within one row, so they do not move.
#
# The library does the same sum. It takes six counts: for test-positives and then test-negatives, the verified diseased (`s`), the verified non-diseased (`r`) and the unverified (`u`). `cca` stands for **complete case analysis**, which means using only the verified.

# %%
clinic = pvb.Study.from_counts(s1=240, r1=140, u1=0, s0=6, r0=56, u0=558)
pvb.cca(clinic, interval=None).to_frame()["estimate"].round(3)

# %% [markdown]
# The fewer test-negatives are verified, the worse it gets.

# %%
shares = np.linspace(0.02, 1, 50)
seen = pd.DataFrame([accuracy(everyone.mul([1, share], axis="index")) for share in shares])

fig, ax = figure()
ax.plot(shares, seen["Se"], color=look("cca")["color"], label="Se among the verified")
ax.plot(shares, seen["Sp"], ":", color=look("cca")["color"], label="Sp among the verified")
ax.axhline(0.8, color="black", linestyle="--", label="True Se and Sp")
ax.set(xlabel="Share of test-negatives verified", ylabel="Apparent accuracy", ylim=(0, 1.02))
ax.legend()
show(
    fig, "As fewer test-negatives are verified, apparent Se climbs to 1 and apparent Sp falls to 0."
)

# %% [markdown]
# ## Three ways to go unverified
#
# The unverified patients' disease status is missing data. What can be done about it depends on *why* it is missing, which is called the **mechanism**. A **covariate**, $X$, is anything else recorded for every patient, such as age.
#
# | Mechanism | Verification depends on | For example | Can it be corrected? |
# |---|---|---|---|
# | **MCAR**, missing completely at random | nothing that matters | The laboratory was shut on some days | There is no bias to correct |
# | **MAR**, missing at random | only what was recorded: $T$, and perhaps $X$ | Doctors refer test-positives, and older patients | Yes, using what was recorded |
# | **MNAR**, missing not at random | the disease itself, even allowing for $T$ and $X$ | Doctors also refer patients who look ill, and nobody wrote that down | Only with further assumptions |
#
# The name MAR misleads. It does not say that the choice was random. It says that *among patients with the same test result and covariates*, the verified are like the unverified.
#
# ## Try it
#
# The lab simulates a study, so it knows the truth. It shows the patients as dots, the table that an analyst would see, and each method's estimates. **CCA** is the uncorrected analysis. **BG** corrects for the test result, and **EBG + age** for age as well; lesson 05 explains both. MI and EM can wait for lessons 06 and 07. Two of the sliders multiply a patient's **odds** of being verified, which is the chance that they are, divided by the chance that they are not. At 1 they have no effect.
#
# **Predict first.** When you verify fewer test-negatives, which of CCA's four estimates will leave the truth? What will happen to the length of BG's interval for Se?
#
# Then run the cell and work through the presets in order.
#
# 1. Choose **Everyone verified**, and drag **Verified among test-negatives** slowly to the left.
# 2. Choose **MCAR**, and then **Like the SPECT study**, which mimics the heart scans of lesson 00.
# 3. Choose **Driven by age**. Which method still finds the truth?
# 4. Choose **MNAR**. Does any?

# %%
pvb.panels.verification_lab()

# %% [markdown]
# Here are three of those situations as still pictures. Each study has 20,000 patients, so that chance plays little part. The settings `covariate` and `disease` say how strongly being older, or being diseased, raises the chance of verification.

# %%
from pvbtutor.simulation import Mechanism, Population, simulate

population = Population(prevalence=0.3, se=0.8, sp=0.8, covariate="binary", effect_on_disease=2)
mechanisms = {
    "MAR": Mechanism(positives=0.7, negatives=0.2),
    "MAR given age": Mechanism(positives=0.7, negatives=0.2, covariate=3),
    "MNAR": Mechanism(positives=0.7, negatives=0.2, disease=2),
}
results = {}
for name, mechanism in mechanisms.items():
    study = simulate(population, mechanism, n=20_000, seed=1).study
    results[f"{name}: CCA"] = pvb.cca(study)
    results[f"{name}: BG"] = pvb.bg(study)
    results[f"{name}: EBG + age"] = pvb.ebg(study, covariates=["older"])

show(
    pvb.compare(results).plot(measures=["Se", "Sp"], truth=population.truth),
    "Under MAR, BG and EBG find the true Se and Sp. Under MAR given age only EBG does. "
    "Under MNAR no method finds both.",
)

# %% [markdown]
# ## What the lab showed
#
# - Under **MCAR** every method is right. Losing patients costs precision and nothing else.
# - Under **MAR** with the test result alone deciding, CCA's Se and Sp are wrong while its PPV and NPV hold. BG mends Se and Sp. Its interval for Se is longer, because it admits how few test-negatives were checked.
# - When **age** also drives verification, only a method that uses age is right, for PPV and NPV as well.
# - Under **MNAR** all three are wrong, and nothing in the analyst's table gives that away.
#
# ## Exercises

# %% [markdown]
# ### Exercise 1.1: Predict
#
# In another clinic the reference standard is a long follow-up. Every test-negative completes it, but most test-positives are treated elsewhere and are never verified. What happens to the uncorrected estimates?
#
# - (a) Se is too high and Sp too low.
# - (b) Se is too low and Sp too high.
# - (c) Both are too high.
#
# Answer with a letter in quotes, such as `"a"`.

# %%
answer = ...
check("1.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# This time the first row shrinks. Which two kinds of patient vanish?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# True positives vanish, which lowers Se. False positives vanish, which raises Sp. The direction of the bias depends on which row is thinned.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 1.2: Calculate
#
# Go back to the clinic's 1,000 patients. All test-positives are verified, and one test-negative in four. What specificity would you compute from the verified?

# %%
answer = ...
check("1.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# The 140 false positives all stay. How many of the 560 true negatives do?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# A quarter of 560 is 140 true negatives, beside 140 false positives. The test looks no better than a coin.
#
# ```python
# answer = 140 / (140 + 140)
# ```
#
# </details>

# %% [markdown]
# ### Exercise 1.3: Interpret
#
# Surgeons operate when a scan is positive or when the patient is in severe pain. Pain is commoner in the diseased, and the study did not record it. Which mechanism is this?
#
# - (a) MCAR
# - (b) MAR
# - (c) MNAR

# %%
answer = ...
check("1.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Take two patients with negative scans, one diseased and one not. Are they equally likely to have the operation?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Among test-negatives the diseased are more often in pain, and so more often verified. With pain unrecorded that is MNAR. Had it been recorded, the same study would be MAR given pain. So write down the reasons for referral.
#
# ```python
# answer = "c"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - Verifying mostly test-positives makes Se look too high and Sp too low.
# - A correction is only as good as its assumption about the mechanism.
# - The data cannot tell MAR from MNAR. Knowing how patients were referred can.
#
# Next: [02 · The methods](02_the_methods.ipynb)
