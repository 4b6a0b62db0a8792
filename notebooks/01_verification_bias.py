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
# **You will be able to** compute the four measures of a test's accuracy, predict which way selective verification bends them, name the three ways in which patients go unverified, and say when a correction fails.
#
# About 30 minutes. Section 1 of the paper.

# %%
import warnings

import numpy as np
import pandas as pd

import pvbtutor as pvb
from pvbtutor.course import check, diagrams, figure, look, show
from pvbtutor.simulation import Mechanism, Population, simulate

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes

# %% [markdown]
# ## A test that we know everything about
#
# A clinic tries a quick new test on 1,000 patients. The test under study is the **index test**. The truth comes from a **reference standard** (or gold standard), such as a biopsy, which we take to be always right.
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
# Like the paper, this course is mostly about a test that says yes or no. A test that gives a number, such as a blood level, has one Se and one Sp for each threshold that you might choose. Its **ROC curve** (receiver operating characteristic) plots Se against 1 − Sp over all thresholds, and the area under the curve, **AUC**, sums it up. Lesson 16 corrects both.
#
# The same measures are used to judge a machine learning model, whose prediction plays the part of the index test. So what follows applies to it too, if only selected cases have a true label.
#
# ## The same test in a real clinic
#
# A reference standard may be costly, slow or risky, and it may be unethical to put a patient who is probably well through it. So suppose that every test-positive has a biopsy, but only one test-negative in ten. A patient who had the reference standard is **verified**, and we write $V = 1$.
#
# Six counts describe such a study: the verified diseased (`s`), the verified non-diseased (`r`) and the unverified (`u`), among test-positives (`1`) and among test-negatives (`0`).

# %%
clinic = pvb.Study.from_counts(s1=240, r1=140, u1=0, s0=6, r0=56, u0=558)
diagrams.patient_flow(clinic)

# %% [markdown]
# Only the verified reach the two-by-two table, so its second row has shrunk.

# %%
verified = everyone.mul([1, 0.1], axis="index")
verified.round().astype(int)

# %%
pd.DataFrame({"Everyone": accuracy(everyone), "Verified only": accuracy(verified)}).round(3)

# %% [markdown]
# The test has not changed, yet its sensitivity now reads 0.976 and its specificity 0.286. This is **partial verification bias**. Clinical journals also call it **work-up bias**, because the test decides who gets the full work-up. Trust that sensitivity, and you would adopt the test too soon and send home patients who have the disease.
#
# The reason is in the last column of the table of measures. Shrinking a *row* upsets every share that reads down a *column*. Nine in ten false negatives have vanished, which flatters sensitivity. So have nine in ten true negatives, which ruins specificity. PPV and NPV each stay within one row, so they do not move.
#
# The library does the same sum. `cca` stands for **complete case analysis** (CCA), which means using only the verified.

# %%
pvb.cca(clinic, interval=None).to_frame()["estimate"].round(3)

# %% [markdown]
# The fewer test-negatives are verified, the worse it gets.

# %%
shares = np.linspace(0.02, 1, 50)
seen = pd.DataFrame([accuracy(everyone.mul([1, share], axis="index")) for share in shares])

# %% jupyter={"source_hidden": true}
# Draws apparent Se and Sp against the share verified. Click to see the code.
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
# The unverified patients' disease status is missing data. What can be done about it depends on *why* it is missing, which is called the **mechanism**. A **covariate**, $X$, is anything else recorded for every patient, such as sex, age or symptoms. In the picture, look at which arrows reach verification.

# %%
diagrams.mechanisms()

# %% [markdown]
# | Mechanism | Verification depends on | For example | Can it be corrected? |
# |---|---|---|---|
# | **MCAR**, missing completely at random | nothing that matters | The laboratory was shut on some days | There is no bias to correct |
# | **MAR**, missing at random | only what was recorded: $T$, and perhaps $X$ | Doctors refer more of the test-positives, and more of the older patients | Yes, if every kind of patient had some chance of being verified |
# | **MNAR**, missing not at random, or **non-ignorable** | the disease itself, even allowing for $T$ and $X$ | Doctors also refer patients who look ill, and nobody wrote that down | Only with further assumptions |
#
# The name MAR misleads. It does not say that everyone had the same chance. It says that *among patients with the same test result and covariates*, the verified are like the unverified. A correction can then let the verified stand in for the others.
#
# ## Try it
#
# The lab simulates a study, so it knows the truth. It shows the patients as dots, the table that an analyst would see, and each method's estimates with their intervals.
#
# - **CCA** is the uncorrected analysis.
# - **BG**, Begg and Greenes' method, is the correction of lesson 00. It allows for the test result.
# - **EBG + age**, extended BG, allows for age as well. Lesson 05 explains both.
#
# Two of the sliders multiply a patient's **odds** of being verified, which is the chance that they are, divided by the chance that they are not. At 1 they have no effect.

# %% [markdown]
# **Predict first.** The lab opens with everyone verified. You then verify only one test-negative in twenty, chosen by lot. What happens to BG's interval for Se? Click your answer.
#
# <details><summary>(a) It stays as it was, because BG makes up for the missing patients.</summary>
#
# ✗ BG can remove a bias. Can it bring back information that was never collected?
#
# </details>
#
# <details><summary>(b) It grows longer.</summary>
#
# ✓ Few false negatives are seen, and each must stand for many. Drag **Verified among test-negatives** slowly to the left, and watch the lines under Sensitivity.
#
# </details>
#
# <details><summary>(c) It grows shorter, and moves towards 1.</summary>
#
# ✗ That is what the uncorrected interval does.
#
# </details>

# %% [markdown]
# **Predict first.** Now doctors can partly tell which test-negatives are diseased, and verify those more often. BG still assumes MAR. Where does its Se land? Click your answer.
#
# <details><summary>(a) On the truth.</summary>
#
# ✗ That needs the verified test-negatives to be like the unverified ones. Are they?
#
# </details>
#
# <details><summary>(b) Always between the uncorrected Se and the truth.</summary>
#
# ✗ It can land there, but nothing makes it stop at the truth.
#
# </details>
#
# <details><summary>(c) Below the truth, and perhaps further off than the uncorrected Se.</summary>
#
# ✓ The verified test-negatives are sicker than the rest, so BG imagines too much missed disease. Choose **MNAR**, and compare how far CCA and BG lie from the dashed line for Se.
#
# </details>

# %% [markdown]
# Work through the presets in order.
#
# 1. From **Everyone verified**, drag **Verified among test-negatives** slowly to the left.
# 2. Choose **MCAR**, and then **Like the SPECT study**, which mimics the heart scans of lesson 00.
# 3. Choose **Driven by age**. Which method still finds the truth?
# 4. Choose **MNAR**, and then **No test-negative verified**.

# %%
pvb.panels.verification_lab("Everyone verified")

# %% [markdown]
# <details><summary>What the panel shows</summary>
#
# - Under **MCAR** no method is biased. Losing patients costs precision and nothing else.
# - Under **MAR** with the test result alone deciding, CCA's Se and Sp are wrong while its PPV and NPV hold. BG mends Se and Sp. Its interval for Se is longer, because it admits how few test-negatives were checked.
# - When **age** drives both verification and disease, only the method that uses age is right, for PPV and NPV as well.
# - Under **MNAR** all three are wrong, and nothing in the analyst's table gives that away. BG's Se is further from the truth than CCA's.
# - With **no test-negative verified**, only PPV can be estimated.
#
# </details>

# %% [markdown]
# ## Two limits of a correction
#
# ### Somebody must stand in
#
# A correction lets verified patients speak for unverified ones of the same kind. So every kind of patient, by test result and covariates, must have had *some* chance of verification. This condition is called **positivity**.
#
# Suppose that the clinic verifies every test-positive and no test-negative. That is MAR, since the test result alone decided. Yet nobody can speak for the 620 test-negatives, and the library says so.

# %%
positives_only = pvb.Study.from_counts(s1=240, r1=140, u1=0, s0=0, r0=0, u0=620)
try:
    pvb.bg(positives_only)
except pvb.StudyError as refusal:
    print(refusal)

# %% [markdown]
# ### They must be like the others
#
# Suppose instead that the doctors have a good eye. Among the test-negatives they verify half of the 60 who are diseased, but only a tenth of the 560 who are not. That is MNAR.

# %%
good_eye = pvb.Study.from_counts(s1=240, r1=140, u1=0, s0=30, r0=56, u0=534)
pd.DataFrame(
    {
        "Truth": accuracy(everyone),
        "Uncorrected": pvb.cca(good_eye, interval=None).to_frame()["estimate"],
        "BG": pvb.bg(good_eye, interval=None).to_frame()["estimate"],
    }
).round(3)

# %% [markdown]
# Of the 86 verified test-negatives, 30 are diseased. BG applies that share to all 620, and so imagines 216 false negatives where there are 60. Its Se of 0.526 is three times as far from the truth as the uncorrected 0.889, although its Sp is a gain. **Under MNAR a correction can do worse than none.** Lesson 15 meets this in a real study.
#
# *On the one-hour path, skip to [the exercises](01_verification_bias.ipynb#Exercises).*
#
# ## The mechanisms side by side
#
# Here are three simulated studies of 20,000 patients each, so that chance plays little part. The settings `covariate` and `disease` say how strongly being older, or being diseased, raises the odds of verification.

# %%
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

# %% jupyter={"source_hidden": true}
# Draws the nine analyses against the truth. Click to see the code.
show(
    pvb.compare(results).plot(measures=["Se", "Sp"], truth=population.truth),
    "Under MAR, BG and EBG find the true Se and Sp. Under MAR given age only EBG does. "
    "Under MNAR none does, and both corrections miss Se by more than CCA.",
)

# %% [markdown]
# ## Exercises

# %% [markdown]
# ### Exercise 1.1: Decide
#
# In another clinic the reference standard is a long follow-up. Every test-negative completes it, but most test-positives are treated elsewhere and are never verified. What happens to the uncorrected estimates?
#
# - (a) Se is too high and Sp too low.
# - (b) Se is too low and Sp too high.
# - (c) Both are too high.
#
# Answer with the letter of your choice. In Jupyter, type it between the quotation marks.

# %%
answer = ""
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
answer = ""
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
# answer = "140 / (140 + 140)"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 1.3: Decide
#
# Surgeons operate when a scan is positive or when the patient is in severe pain. Pain is commoner in the diseased, and the study did not record it. Which mechanism is this?
#
# - (a) MCAR
# - (b) MAR
# - (c) MNAR

# %%
answer = ""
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
# ### Exercise 1.4: Decide
#
# A protocol verifies every test-positive. Among test-negatives it verifies a random fifth of those aged 50 or over, and nobody younger. Age is recorded for everyone, and the disease is commoner in the old. Can Se be corrected for the whole study?
#
# - (a) Not without a further assumption about the young test-negatives.
# - (b) Yes. Verification is MAR given age, and that is all that a correction needs.
# - (c) There is no need, because the fifth was chosen at random.

# %%
answer = ""
check("1.4", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# There are four kinds of patient, by test result and age. Who stands in for each?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The design is MAR, but it lacks positivity: no young test-negative could be verified. A model may still print a number, by borrowing from the older patients, and the data cannot check it. Report Se for those aged 50 or over, or state the assumption.
#
# ```python
# answer = "a"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - Verifying mostly test-positives makes Se look too high and Sp too low. This is partial verification bias, or work-up bias.
# - MAR can be corrected, if every kind of patient had some chance of being verified.
# - Under MNAR, a correction that assumes MAR can do worse than none.
# - The data alone cannot tell MAR from MNAR. Find out how patients were referred.
#
# *The one-hour path goes on in [lesson 05](05_begg_and_greenes.ipynb).*
#
# Next: [02 · The methods](02_the_methods.ipynb)
