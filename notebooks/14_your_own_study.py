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
# # 14 · Your own study
#
# **You will be able to** read your own spreadsheet, check that it was understood, correct it, and write up the result.
#
# About 25 minutes. This lesson goes beyond the paper.
#
# > **Never upload patient data to a public Binder,** or to any server that your institution has not approved. A file that you upload goes to the computer that runs this notebook. Binder is a free public service that runs notebooks, so if you came here through a link, that computer is probably someone else's. For real patients, install pvbtutor on your own machine.

# %%
import html
import re
import textwrap
import warnings
from io import BytesIO

import pvbtutor as pvb
from pvbtutor.course import check, diagrams, download_link, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes

# %% [markdown]
# ## What the spreadsheet needs
#
# A colleague sends you an audit of ultrasound for appendicitis. Surgery is the reference standard, and few patients with a normal scan had it. Can she quote the sensitivity?
#
# First see that the file has:
#
# - **a row for everyone who had the index test,** verified or not;
# - a column for the test result;
# - a column for the disease status, **left empty for the unverified**, and never filled with "no";
# - a column for each thing that influenced who was verified.
#
# It may be CSV or other text, Excel, LibreOffice, Stata, SPSS or SAS, and may be zipped. The project's `docs/own-data.md` has the details.

# %% [markdown]
# **Predict first.** Real files are untidy. Which of these values should a program refuse to interpret by itself? Click your answer.
#
# <details><summary>(a) "POS", as a scan result.</summary>
#
# ✗ In a column of positives and negatives, that can mean only one thing.
#
# </details>
#
# <details><summary>(b) "not done", as a finding at surgery.</summary>
#
# ✗ That says plainly that the patient was not verified.
#
# </details>
#
# <details><summary>(c) 999, as a finding at surgery.</summary>
#
# ✓ A code means whatever its author meant by it. See below what the reader does with one.
#
# </details>

# %% [markdown]
# Here is her file, made up for this lesson. It has a title, semicolons, mixed spellings, and a row for each group of patients instead of each patient.

# %%
audit = """Ultrasound audit;;;

Scan;Surgery found;Pain;Patients
Positive;yes;severe;58
positive ;yes;mild;22
POS;no;severe;9
Positive;No;mild;11
Positive;not done;severe;3
Positive;999;mild;17
Negative;yes;severe;9
Negative;yes;mild;2
neg;no;severe;27
Negative;no;mild;28
Negative;;severe;34
Negative;999;mild;280
"""


def her_file():
    return BytesIO(audit.encode())  # for a real file, pass its name: "audit.xlsx"


# %% [markdown]
# ## Read it
#
# Name the columns that hold the test, the disease status and the counts.

# %%
columns = {"test": "Scan", "disease": "Surgery found", "count": "Patients"}
try:
    pvb.read_study(her_file(), **columns)
except pvb.StudyError as refusal:
    print(textwrap.fill(str(refusal), 80))

# %% [markdown]
# "POS", "No" and "not done" can mean only one thing. But 999 might mean anything, and a wrong guess would look just like a result. So the reader stops, and says how to settle it. Your colleague confirms that 999 means no surgery.

# %%
study = pvb.read_study(her_file(), **columns, missing=[999])
study

# %% [markdown]
# **Check this every time.** Are the totals the ones that you know? Is "positive" what you call positive? A column coded 1 and 2 is refused in the same way, until you say which is which with `positive={"Scan": 1}`.
#
# If you have only a published table, skip the file and use `pvb.Study.from_counts`. If one patient can fill several rows, as with lesions or eyes, name the patient's column with `cluster=`, or the intervals are likely to be too short.
#
# ## Look at who was verified
#
# Start with the flow of patients.

# %%
diagrams.patient_flow(study)

# %% [markdown]
# Then ask whether anything besides the scan mattered. This is lesson 03 again, with counts in place of single patients. In the table, 1 is a positive scan.

# %%
rows = study.to_frame()
rows["verified"] = rows["count"].where(rows["Surgery found"].notna(), 0)
groups = rows.groupby(["Scan", "Pain"])[["count", "verified"]].sum()
groups.assign(share=(groups["verified"] / groups["count"]).round(2))

# %% [markdown]
# Both the scan and the pain swayed the surgeons, and pain is a sign of appendicitis. So the correction needs it.
#
# ## Correct it
#
# Start with `pvb.correct`, and give it everything that may have guided who was verified. It assumes MAR and little else. It is a published estimator with three steps of our own, which [lesson 15](15_does_the_model_fit.ipynb) lists.

# %%
corrected = pvb.correct(study, covariates=["Pain"])
corrected

# %% [markdown]
# Any doubt about the data or the model would stand there as a note, and there is none. Now set it beside the uncorrected figures, and two methods from the paper.

# %%
results = pvb.compare(
    {
        "Uncorrected": pvb.cca(study),
        "Flexible": corrected,
        "BG with pain": pvb.bg(study, covariates=["Pain"]),
        "EBG with pain": pvb.ebg(study, covariates=["Pain"]),
    }
)
results.summary()[["Se", "Sp"]]

# %%
show(
    results.plot(measures=["Se", "Sp"]),
    "All three corrections lower the ultrasound's Se, with a longer interval, and raise its Sp.",
)

# %% [markdown]
# So no, she should not quote 0.879. If MAR holds, the scan finds about 69% of cases, and the data leave anything from 52% to 82% plausible. Its specificity is much better than it looked.
#
# Why do the three corrections differ? Each fills in the four groups of scan and pain in its own way.
#
# - **BG** (0.711) takes each group's share diseased as it stands.
# - **EBG** (0.693) gives pain the same effect on the odds of disease after either scan result.
# - **Flexible** (0.687), which is `pvb.correct`, lets the two effects differ, but shrinks them, and their difference, towards zero.
#
# The differences are tiny beside the intervals. Had they been large, you would need to know why, which is the subject of the next lesson.
#
# ## Report it
#
# A reader needs five things:
#
# 1. the full table, with the unverified;
# 2. how patients were chosen for verification;
# 3. the uncorrected and the corrected estimates, with intervals;
# 4. the assumption, and the covariates used;
# 5. what happens if the assumption is wrong.
#
# Only you can supply the second. `html_report` puts the rest in one page, with the model checks, the notes and a draft of a methods paragraph.
#
# The fifth answers the reviewer before she asks, for the surgeons surely saw more than a pain score. Here is the report's section **If MAR is wrong**.

# %%
report = pvb.html_report(study, results)

# %% jupyter={"source_hidden": true}
# Quotes that section of the report. Click to see the code.
section = re.search(r"If MAR is wrong</h2>\s*<p>(.*?)</p>", report)
print(textwrap.fill(html.unescape(section[1]), 80))

# %% [markdown]
# Even with the odds doubled, Se would be 0.765, well below the uncorrected figure. To try another odds ratio, give `pvb.correct` the option `mnar_odds_ratio=`, as in [lesson 10](10_bounds.ipynb).
#
# To save the report:
#
# ```python
# with open("report.html", "x", encoding="utf-8") as file:  # "x" will not overwrite a file
#     file.write(report)
# ```
#
# With the audit saved as `audit.csv`, the same is one command in a terminal:
#
# ```
# pvbtutor analyze audit.csv --test Scan --disease "Surgery found" --count Patients --missing 999 --covariates Pain --methods correct,bg,ebg --report report.html
# ```
#
# ## Indeterminate results
#
# Your colleague now remembers 80 more patients, whose scans were reported as equivocal. She had left them out of the file. A result that is neither positive nor negative is called **indeterminate**. Does leaving them out matter?
#
# Add their rows, and name the value with `indeterminate=`. Do not list it under `missing`, because these patients did have the test.

# %%
equivocal = """Equivocal;yes;severe;10
Equivocal;yes;mild;4
Equivocal;no;severe;10
Equivocal;no;mild;12
Equivocal;;severe;10
Equivocal;;mild;34
"""
longer_file = BytesIO((audit + equivocal).encode())
everyone = pvb.read_study(
    longer_file, **columns, missing=[999], indeterminate={"Scan": ["Equivocal"]}
)
pvb.indeterminates(everyone, covariates=["Pain"]).summary(measures=["Se", "Sp"])

# %% [markdown]
# `pvb.indeterminates` first corrects for verification within the three results, and then counts the equivocal scans in four ways.
#
# - **Excluded** describes only the scans that gave a clear answer. Every other method does this, with a note. Se differs slightly from the 0.687 above, because the new patients also help to estimate the effect of pain.
# - **As negative** fits a hospital that sends these patients home. Se falls, because some of them have appendicitis.
# - **As positive** fits a hospital that treats them as it treats a positive scan. Se rises, and Sp falls.
# - **As errors** counts every equivocal scan as wrong. It has the lower Se and the lower Sp of the previous two rows.
#
# So it does matter. She should report how many scans were equivocal, and quote the row that matches what her hospital does after such a scan.
#
# ## Try it
#
# The panel does all this without code. To practise, download the audit from the link below. Remember the warning at the top of this page.
#
# 1. Upload the file, and choose **Scan** as the index test and **Surgery found** as the reference standard.
# 2. Under **What the values mean**, mark 999 as not known.
# 3. Under **Counts, clusters and design**, choose **Patients** as the count.
# 4. Choose **Pain** as a covariate, check that the table has 500 patients, and press **Run**.
#
# The row **Flexible** should show the Se of 0.687 that we found above, and **If MAR is wrong** follows the plot. BG and EBG are under **Other methods**.

# %%
download_link("audit.csv", audit)

# %%
pvb.panels.own_study()

# %% [markdown]
# ## Exercises

# %% [markdown]
# ### Exercise 14.1: Calculate
#
# A paper reports: "Of 300 patients, 75 tested positive. 60 of those had a biopsy, which showed disease in 48. Of the test-negatives, 40 had a biopsy, which showed disease in 4." What is BG's sensitivity?
#
# To work this out in Python, replace the quotation marks with a Python expression.

# %%
answer = ""
check("14.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Work out the six counts. They must add up to 300.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# There are 15 unverified test-positives and 185 unverified test-negatives.
#
# ```python
# published = pvb.Study.from_counts(s1=48, r1=12, u1=15, s0=4, r0=36, u0=185)
# answer = pvb.bg(published)["Se"]
# ```
#
# </details>

# %% [markdown]
# ### Exercise 14.2: Decide
#
# A file codes its test result as 1 and 2. What should you do?
#
# - (a) Take 1 as positive, as usual.
# - (b) Take the rarer code as positive.
# - (c) Ask whoever made the file.

# %%
answer = ""
check("14.2", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# What would the results look like if you guessed wrong in both the test and the disease column?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Both conventions are common. With both columns reversed, Se and Sp change places and still look plausible.
#
# ```python
# answer = "c"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 14.3: Decide
#
# A student asks what to enter in the disease column for patients who never had the reference standard. What do you say?
#
# - (a) Enter "no".
# - (b) Leave the cell empty.
# - (c) Delete those rows.

# %%
answer = ""
check("14.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Which choice keeps both the patient and the fact that we do not know?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# An empty cell. Entering "no" is the mistake of lesson 04, and no program can detect it afterwards. Deleting the rows leaves only the complete cases.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - Keep every tested patient, and leave the unknown blank.
# - Check how the file was read before you look at a result.
# - Start with `pvb.correct`, and read its notes.
# - Keep indeterminate results in the file, and say how you counted them.
# - Report the table, both estimates, the assumption and a sensitivity analysis.
#
# Next: [15 · Does the model fit?](15_does_the_model_fit.ipynb)
