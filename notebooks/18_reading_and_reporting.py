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
# # 18 · Reading and reporting a study
#
# **You will be able to** spot verification bias in a published study and correct it from the counts, tell partial from differential verification and correct for each, say what STARD and QUADAS-2 ask, and take an untidy file to a paragraph that you can defend.
#
# About 45 minutes. The first part, "Spot the bias", takes 10 and needs no Python. This lesson goes beyond the paper.

# %%
import warnings

import pandas as pd

import pvbtutor as pvb
from pvbtutor.course import capstone, check, diagrams, download_link

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes

# %% [markdown]
# ## Spot the bias
#
# Diaphanography shines light through the breast to look for cancer. In a real study, 900 patients had it, and the reference standard was a biopsy. Read its **flow diagram** from the top, and watch where patients drop out.
#
# (The study is by Marshall, Williams and Smith, *Radiology* 1984;150:339. We drew the diagram from its counts as distributed with the R package PVBcorrect.)

# %%
diagrams.patient_flow(pvb.datasets.diaphanography())

# %% [markdown]
# The biopsies found 33 cancers, and the test had flagged 26 of them. That is a sensitivity of 79%.
#
# **Predict first.** Suppose that in each branch the patients without a biopsy were like those with one. What sensitivity would a biopsy of all 900 have shown? Click your answer.
#
# <details><summary>(a) About 90%.</summary>
#
# ✗ Se would rise if most of the unseen cancers were among the test-positives. Which branch lost more patients?
#
# </details>
#
# <details><summary>(b) Still about 80%.</summary>
#
# ✗ Se would stay if both branches had lost the same share of their patients. Did they?
#
# </details>
#
# <details><summary>(c) About 30%.</summary>
#
# ✓ More than half of the test-positives had a biopsy, but only 1 in 16 test-negatives. So most of the cancers that the test missed were never counted. Open the arithmetic below.
#
# </details>

# %% [markdown]
# <details><summary>The correction, with a pocket calculator</summary>
#
# Take one branch at a time. Find the share with cancer among those who had a biopsy, and apply it to the whole branch.
#
# | Branch | Patients | Cancers among the biopsies | Cancers in the whole branch | The rest |
# |---|---|---|---|---|
# | Test positive | 67 | 26 of 37 | 67 × 26 ÷ 37 = **47** | 20 |
# | Test negative | 833 | 7 of 51 | 833 × 7 ÷ 51 = **114** | 719 |
#
# - Sensitivity is 47 ÷ (47 + 114) = **29%**, where the biopsies alone gave 79%.
# - Specificity is 719 ÷ (719 + 20) = **97%**, where they gave 80%.
#
# That is Begg and Greenes' correction. Do not take its 29% for the truth. It rests on just 7 missed cancers, and on those 51 patients being a fair sample of the 833. But why would anyone have a biopsy after a negative test? Perhaps something else worried the doctor. If cancer was only half as common in the other 782, sensitivity is 44%. If none of them had cancer, it is 87%.
#
# So this study cannot support 79%, and the counts alone cannot say what should replace it.
#
# </details>
#
# ### Five questions for any paper
#
# 1. **How many had the test, and how many are in the two-by-two table?** Look for the gap in the flow diagram, or in words such as "patients who underwent both".
# 2. **Was the same share verified after a positive and after a negative result?** If more positives were, expect Se to be too high and Sp too low.
# 3. **What else decided who was verified?** A correction must allow for it, and can do so only if it was recorded.
# 4. **Did everyone get the same reference standard?** "Biopsy or follow-up" is two standards. And "no biopsy" does not mean "no disease".
# 5. **How many false negatives were actually seen?** If a handful, Se is uncertain however large the study.
#
# Papers also call the problem **work-up bias**, because the test result decides who is investigated further, or **referral bias**, because it decides who is referred for the reference standard.
#
# *The one-hour path ends here. Take the [one-page summary](appendix_summary.ipynb) with you.*
#
# ## The same in code
#
# Six counts from a flow diagram make a study. In each branch, `s` is the number found diseased, `r` the number found non-diseased and `u` the number unverified.

# %%
published = pvb.Study.from_counts(s1=26, r1=11, u1=30, s0=7, r0=44, u0=782)
results = pvb.compare({"Uncorrected": pvb.cca(published), "Corrected": pvb.correct(published)})
results.summary()[["Se", "Sp"]]

# %% [markdown]
# Without covariates `correct` is Begg and Greenes' method, so it agrees with the calculator. It adds an interval, which allows for chance but not for an unfair sample.
#
# If a paper gives only its verified patients, you cannot do this. Ask the authors how many positives and negatives they left out.
#
# ## Partial or differential?
#
# | | Who gets what | What is wrong with the data |
# |---|---|---|
# | **Partial verification** | Some get the reference standard, and the rest get nothing | Some diagnoses are missing, and you can see which |
# | **Differential verification** | Some get the reference standard, and the rest get another, usually weaker | Some diagnoses are wrong, and you cannot see which |
#
# Take 1,000 made-up patients, of whom 200 have cancer. The test finds 140 of those and misses 60, so its Se is 70%. Every test-positive has a biopsy. The 780 test-negatives are followed for a year instead, and in that time only half of their cancers come to light. The other 30 are recorded as true negatives.

# %%
all_biopsied = pvb.Study.from_counts(s1=140, r1=80, u1=0, s0=60, r0=720, u0=0)
followed_up = pvb.Study.from_counts(s1=140, r1=80, u1=0, s0=30, r0=750, u0=0)
pvb.compare(
    {
        "Biopsy for all": pvb.cca(all_biopsied),
        "Follow-up, uncorrected": pvb.cca(followed_up),
        "Follow-up, corrected": pvb.correct(followed_up),
    }
).summary()[["Se", "Sp"]]

# %% [markdown]
# Follow-up raises Se from 0.700 to 0.824, and the interval misses the truth. **The correction changes nothing, and gives no warning.** Every method so far fills in missing diagnoses and trusts the recorded ones. Here none is missing.
#
# What can you do?
#
# **Turn it into partial verification.** If some test-negatives did have a biopsy, count those who had only follow-up as unverified. This needs MAR, as ever, and a random sample guarantees it. Say that one negative in ten was drawn for biopsy, and that 6 of those 78 had cancer.

# %%
sampled = pvb.Study.from_counts(s1=140, r1=80, u1=0, s0=6, r0=72, u0=702)
pvb.compare({"Follow-up set aside": pvb.correct(sampled)}).summary()[["Se", "Sp"]]

# %% [markdown]
# The bias has gone, at the price of a longer interval.
#
# **State the accuracy of follow-up.** What if no test-negative had a biopsy? Suppose that other studies show that a year of follow-up finds half of all cancers and gives no false positives. The 30 cancers that it found then represent 30 ÷ 0.5 = 60. `pvb.differential` makes this correction, and can also allow for false positives. It needs the two reference standards in separate columns.

# %%
rows = pd.DataFrame(
    {
        "test": [1, 1, 0, 0],
        "biopsy": [1, 0, None, None],
        "follow_up": [None, None, 1, 0],
        "patients": [140, 80, 30, 750],
    }
)
two_standards = pvb.Study(rows, test="test", disease="biopsy", count="patients")
known = pvb.differential(two_standards, second="follow_up", se=0.5, sp=1)
uncertain = pvb.differential(two_standards, second="follow_up", se=(10, 10), sp=1)
pvb.compare({"Accuracy known": known, "Accuracy uncertain": uncertain}).summary()[["Se", "Sp"]]

# %% [markdown]
# Both rows give the true Se of 0.700. In the second, `se=(10, 10)` is a Beta prior, which is roughly what you would know if follow-up had found 10 of 20 cancers in another study. That uncertainty makes the confidence interval wider.
#
# The correction does not need MAR. It assumes instead that follow-up has the stated accuracy in these patients, whatever their test result. That may be false: a cancer that is too small for the test may also be slow to cause symptoms. The data cannot estimate the accuracy of follow-up, so report how the answer depends on it.

# %%
known.details["by_sensitivity"].round(3)

# %% [markdown]
# In the panel, lower the true sensitivity of follow-up and watch the two estimates. Then press **Stated too high**. Does the correction still remove the bias?

# %%
pvb.panels.follow_up()

# %% [markdown]
# <details><summary>What the panel shows</summary>
#
# The fewer cancers follow-up finds, the higher the reported Se. The corrected Se stays at 0.700 as long as you state the right sensitivity, although its interval becomes wider. If you state 0.8 when the truth is 0.5, the corrected Se is 0.789, so only part of the bias is removed. If you state too low a value, the correction goes too far.
#
# </details>
#
# De Groot and colleagues (2011) give a full Bayesian model of two reference standards, which this library does not have. Whatever you do, **report a table for each standard**, so that readers can see who got which.
#
# ## What STARD and QUADAS-2 ask
#
# **STARD 2015** (Bossuyt and colleagues) is for authors. It lists 30 items that the report of an accuracy study should contain. These bear most on verification. The wording is ours, and the last column is our advice.
#
# | Item | STARD asks for | With unverified patients |
# |---|---|---|
# | 10b, 11 | The reference standard, and why it was chosen | If there were two, say who got which |
# | 14 | How accuracy was estimated | Name the correction and its covariates |
# | 15 | What was done with indeterminate results | Say which side they joined, or how many were left out |
# | 16 | What was done about missing results of either test | State the assumption, such as MAR |
# | 19 | A diagram of the patients' flow | Show the unverified in each branch, and why they were not verified |
# | 23 | The test's results tabulated against the reference standard's | Add a column for the unverified |
# | 24 | The estimates and their precision | Give them uncorrected and corrected, with intervals |
# | 26 | The limitations, including possible bias | Show how far MNAR would move the answer |
#
# **QUADAS-2** (Whiting and colleagues, 2011) is for those who appraise a study, as in a systematic review. They rate its risk of bias as low, high or unclear in four domains: patient selection, the index test, the reference standard, and **flow and timing**. Short "signalling questions" guide each rating. The fourth domain has these, again in our words.
#
# | It asks whether | A "no" warns of |
# |---|---|
# | the time between the two tests was suitable | disease that changed in between |
# | every patient had a reference standard | partial verification |
# | it was the same one for all | differential verification |
# | every patient was in the analysis | a table of complete cases only |
#
# A "no" is a reason to look closer, and the rating is still a judgement. The third domain asks whether the reference standard is itself likely to be right. (A revision, QUADAS-3, is not covered here.)
#
# Neither list removes a bias. A study can meet every item of STARD and still be biased, but its readers will be able to tell. The [bibliography](appendix_bibliography.ipynb) has the sources.
#
# ## Exercises

# %% [markdown]
# ### Exercise 18.1: Calculate
#
# In the liver study of lesson 02, 429 of 650 scans were positive. Pathology was obtained for 344 patients, of whom 263 had a positive scan. It showed disease in 231 of those with a positive scan, and in 27 of those with a negative scan. Sketch the flow on paper. What is the corrected **specificity**?

# %%
answer = ""
check("18.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Subtract to find the size of the negative branch, and how many in it were verified. Then scale up the *non-diseased* in each branch.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# There were 221 negative scans. Of those, 81 were verified and 54 had no disease. Of the 263 verified positives, 32 had none.
#
# ```python
# answer = "(221 * 54 / 81) / (221 * 54 / 81 + 429 * 32 / 263)"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 18.2: Decide
#
# You review a paper in which every test-positive had a biopsy, and every test-negative had only a telephone call after six months. The authors write: "All patients were verified, so there is no verification bias." What do you reply?
#
# - (a) This is partial verification. Please apply Begg and Greenes' correction.
# - (b) This is differential verification. Please show how Se depends on what the calls missed.
# - (c) Agreed, since every patient has a diagnosis.

# %%
answer = ""
check("18.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Who could have been given a wrong diagnosis? And is there any biopsy of a test-negative to scale up?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# A cancer that the test and the call both missed counts as a true negative, so Se is overestimated. Begg and Greenes' correction has nothing to work with. If the calls count as verification, nobody is unverified. If they do not, no test-negative is verified. Only outside knowledge of the calls' accuracy can help, and `pvb.differential` can use it.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ## Capstone: from a file to a paragraph
#
# Now the work is yours. The study is simulated, so its numbers say nothing about real MRI, and its biopsy is never wrong. A urologist writes:
#
# > We audited 1,800 consecutive men who were referred to three hospitals with suspected prostate cancer. All were sent for MRI, though a few could not finish the scan. We then chose whom to biopsy, with the MRI and the PSA in front of us. The hospitals serve different populations, and some are keener on biopsy than others.
# >
# > I make the sensitivity 91%. May we write that MRI misses fewer than one cancer in ten?
#
# | Column | Her note on it |
# |---|---|
# | `Hospital` | The hospital's code |
# | `PSA` | Prostate-specific antigen, a blood test, in ng/mL. 999 means that it was not measured |
# | `MRI` | The index test. Our protocol counts an equivocal scan as positive |
# | `Cancer` | What the biopsy found. For no biopsy, one hospital wrote "not done", one nothing, and one 999 |
# | `Surgery` | Whether the man had a prostate operation in the following year |
#
# ### Step 1: Look at the file
#
# Here are its first lines. The link gives you a copy to open in a spreadsheet. The lesson itself writes no file.

# %%
text = capstone.file().read().decode()
print("\n".join(text.splitlines()[:16]))
download_link("mri_audit.csv", text)

# %% [markdown]
# ### Step 2: Read it, and account for every man
#
# The next cell is refused. Read why, add an option that follows her notes, and run it again, until the file is accepted. [Lesson 14](14_your_own_study.ipynb) introduced the options. They take the forms `positive={"column": [values]}` and `missing={"column": [codes]}`.

# %%
try:
    audit = pvb.read_study(
        capstone.file(),
        test="MRI",
        disease="Cancer",
        # Your options go here.
    )
    print(audit)
except pvb.StudyError as refusal:
    print(refusal)

# %% [markdown]
# Then draw the flow with `diagrams.patient_flow(audit)`, and see that you can place all 1,800 men.

# %%
# Your code: draw the flow.

# %% [markdown]
# ### Exercise 18.3: Calculate
#
# How many men had an MRI result but no biopsy?
#
# Use Python for this exercise. You can replace the quotation marks with a Python expression.

# %%
answer = ""
check("18.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Name both "positive" and "equivocal" as positive. The code 999 stands in two columns, and only one of them stops the reading.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Of the 1,800 men, 32 had no MRI result, 778 had a result and a biopsy, and 990 had a result and no biopsy. Left undeclared, the 999 in `PSA` would be used as a very high PSA, with a note.
#
# ```python
# audit = pvb.read_study(
#     capstone.file(),
#     test="MRI",
#     disease="Cancer",
#     positive={"MRI": ["positive", "equivocal"]},
#     missing={"Cancer": [999], "PSA": [999]},
# )
# answer = audit.table().loc["Total", "Unverified"]
# ```
#
# </details>

# %% [markdown]
# ### Step 3: Choose the covariates
#
# Choose from how the patients were managed, and do it before you see a corrected estimate.

# %% [markdown]
# ### Exercise 18.4: Decide
#
# Which covariates should the correction use?
#
# - (a) `PSA` and `Hospital`.
# - (b) `PSA`, `Hospital` and `Surgery`, since all three go with having a biopsy.
# - (c) `PSA` alone, since a hospital's code is not a clinical finding.

# %%
answer = ""
check("18.4", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Read her letter again. Which of these could have influenced the decision to biopsy, and which came from it?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# PSA and the hospital both bear on who has cancer and on who gets a biopsy. The codes are only labels. `correct` reads them as numbers, but it also gives each of so few values an effect of its own.
#
# Surgery is a *result* of the biopsy. Among verified men, no surgery mostly means no cancer. Among the unverified it means only that nobody looked. Adjusting for it would treat the two alike, and hide the missed cancers again.
#
# ```python
# answer = "a"
# ```
#
# </details>

# %% [markdown]
# ### Step 4: Correct, and read the notes
#
# Call `pvb.correct` with your covariates, and keep the answer as `result`. Read its notes. Then look at `result.details["terms"]`, which [lesson 15](15_does_the_model_fit.ipynb) describes. Which covariate has the most effective degrees of freedom (`df`)?

# %%
# Your code: correct the audit, and show the result.

# %%
# Your code: show the terms of its model.

# %% [markdown]
# ### Exercise 18.5: Calculate
#
# What is the corrected sensitivity, to three decimals?
#
# Use Python for this exercise. You can replace the quotation marks with a Python expression.

# %%
answer = ""
check("18.5", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Pass `covariates=[...]` with the names in quotes. If a note speaks of 999, go back to step 2.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Se is 0.829. The terms of PSA have the most effective degrees of freedom. The terms describe the model, and cannot show that MAR holds. A note says that 77 men without a PSA were kept as a group of their own. That is sound here, since a PSA that was never measured cannot have guided a biopsy.
#
# ```python
# audit = pvb.read_study(
#     capstone.file(),
#     test="MRI",
#     disease="Cancer",
#     positive={"MRI": ["positive", "equivocal"]},
#     missing={"Cancer": [999], "PSA": [999]},
# )
# result = pvb.correct(audit, covariates=["PSA", "Hospital"])
# answer = result["Se"]
# ```
#
# </details>

# %% [markdown]
# ### Step 5: Make the report, and doubt MAR
#
# Run these two lines in the next cell, and open the file that the link gives you.
#
# ```python
# report = pvb.html_report(audit, {"Corrected": result})
# download_link("mri_report.html", report)
# ```
#
# If your editor ignores such links, [lesson 14](14_your_own_study.ipynb) shows how to save a report. The report has the flow, both estimates, the notes and a draft of your methods. Its section "If MAR is wrong" does for `correct` what lesson 10's curve did for EM's model.

# %%
# Your code: make the report.

# %% [markdown]
# ### Exercise 18.6: Calculate
#
# A reviewer objects that urologists also examine the prostate, and that the file does not record what they felt. Suppose that cancer doubled the odds of a biopsy, among men with the same MRI result, PSA and hospital. What would the sensitivity be, to three decimals?

# %%
answer = ""
check("18.6", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# It is in the report. Before you look, decide which way it must move. Would the unverified have more cancer than MAR supposes, or less?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# If the urologists were good at picking out the cancers, fewer are left among the unverified, most of whom had a negative scan. So Se rises, though not to her 91%. The report gives:
#
# ```python
# answer = "0.863"
# ```
#
# </details>

# %% [markdown]
# ### Step 6: Write the paragraph
#
# Write the results for her paper, in about 200 words. Give yourself a mark for each line of this rubric.
#
# | Your paragraph | STARD item |
# |---|---|
# | 1. accounts for all 1,800 men, and says how equivocal scans were counted | 15, 19 |
# | 2. gives the number verified, and the cancers found, after each MRI result | 19, 23 |
# | 3. gives Se and Sp, uncorrected and corrected, with intervals | 24 |
# | 4. names the method, its covariates, and what was done about missing PSA | 14, 16 |
# | 5. states the assumption in plain words, and that the data cannot confirm it | 16, 26 |
# | 6. says how far Se moves if the assumption is wrong | 26 |
# | 7. answers her question, and claims no more than the numbers allow | |

# %% [markdown]
# **Your paragraph.** *Double-click here, write in place of this sentence, and press Shift+Enter.*

# %% [markdown]
# <details><summary>A model paragraph</summary>
#
# > Of 1,800 consecutive men, 32 had no MRI result and were excluded. Equivocal scans counted as positive. Biopsy was done in 554 of 678 men with a positive scan (82%) and found 347 cancers. It was done in 224 of 1,090 with a negative scan (21%) and found 35. Among biopsied men, sensitivity was 91% (95% interval 88% to 93%) and specificity 48% (43% to 53%). We corrected for partial verification by mean score imputation from a penalised additive logistic model, which predicts cancer in the unbiopsied from the MRI result, PSA and hospital. The 77 men without a PSA formed a group of their own. Corrected sensitivity was 83% (76% to 88%) and specificity 78% (75% to 80%). The correction assumes that, among men alike in MRI result, PSA and hospital, biopsy was unrelated to cancer. The data cannot confirm this. If cancer doubled the odds of biopsy, sensitivity would be 86%; if it halved them, 78%. We estimate that MRI missed about one cancer in six. The audit does not support a claim that it misses fewer than one in ten.
#
# The estimator is published, but three steps in its model and interval are this library's own. The report's draft of the methods says so, and your paper should too.
#
# </details>
#
# <details><summary>The truth: open this last</summary>
#
# A simulation knows what every biopsy would have found, and `capstone.truth()` tells you. Verification really was MAR, given the MRI result, PSA and hospital.
#
# | | Se | Sp |
# |---|---|---|
# | **Every man biopsied** | **0.811** | **0.778** |
# | Uncorrected | 0.908 | 0.477 |
# | Corrected with no covariates | 0.714 | 0.784 |
# | Corrected with PSA | 0.799 | 0.781 |
# | Corrected with PSA and hospital | 0.829 | 0.778 |
# | Corrected with PSA, hospital and surgery | 0.876 | 0.769 |
#
# Your intervals hold the truth, and the uncorrected ones do not. Without covariates the correction overshoots, because the test-negatives who had a biopsy were at higher risk than the rest. With surgery it falls short.
#
# PSA alone happens to come closest to the true Se. That is luck: over many such audits it comes out too low, while PSA and hospital together are about right. You can try other audits with `capstone.file(seed=1)` and `capstone.truth(seed=1)`. A real study has no such fold to open, which is why you defend the reasoning.
#
# </details>

# %% [markdown]
# ## What to remember
#
# - In a flow diagram, compare the shares verified in the two branches. Six counts are enough for a first correction.
# - Partial verification leaves diagnoses missing. Differential verification can leave them wrong, and these corrections do not mend that.
# - STARD tells authors what to report. QUADAS-2 asks about verification under "flow and timing".
# - Adjust for what guided verification, and never for what followed from it.
# - Report every patient, both estimates, the assumption, and what happens if it is wrong.
#
# That is the end of the course. When you next read of a test with a splendid sensitivity, you know what to ask: *who was verified?*
#
# Next: keep the [one-page summary](appendix_summary.ipynb), the [glossary](appendix_glossary.ipynb) and the [bibliography](appendix_bibliography.ipynb) at hand.
