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
# # 00 · Start here
#
# A heart scan was given to 2,688 patients. Judged on the patients whose diagnosis was then confirmed, it finds 97.5% of the disease. A simple correction brings that down to 82%. Nobody cheated and nobody miscounted: the doctors were just far more likely to send a worrying scan for confirmation than a reassuring one.
#
# That distortion is **partial verification bias**. This course shows where it comes from, how to correct it, and when no correction can be trusted.
#
# **You will be able to** see the bias, run a lesson and pick your way through the course. About 10 minutes.
#
# **You need** to have met a two-by-two table. The [one-hour path](00_start_here.ipynb#One-hour) needs no Python, and the rest needs a little.
#
# ## How to run a lesson
#
# A lesson is made of text and of grey **cells** of code. Choose **Run ▸ Run All Cells** in the menu. The page jumps towards its end, so scroll back to the top and read on. To run one cell, click it and press **Shift+Enter**. Later cells use what earlier ones made, so go from the top. If you are reading this as a plain web page, there is nothing to run.
#
# You cannot break anything. If you double-click some text and it turns into code, press **Shift+Enter**. A pink box means that Python could not follow a cell: mend the cell, and run it again. If a lesson gets into a muddle, choose **Kernel ▸ Restart Kernel and Run All Cells**. (The kernel is the Python process behind the page.)
#
# **On Binder, your work is deleted when the session ends.** To keep a lesson, choose **File ▸ Save Notebook** and then **File ▸ Download**. The saved file keeps its panels as pictures. If the connection to Binder has been lost, use the **Download** button in the toolbar instead. That copy keeps your answers, but its panels show an error message until you run them again.

# %%
import warnings

import pvbtutor as pvb
from pvbtutor.course import check, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes

# %%
pvb.panels.hidden_patients()

# %% [markdown]
# ## The hidden patients
#
# That is a **panel**, and it comes alive when you run its cell. Every figure in it is a patient who had a test. A patient is **verified** when a further examination, the *reference standard*, settles whether they have the disease.
#
# Drag the slider. The test never changes: it always finds 80 of the 100 diseased patients. But the 20 whom it misses look like any other test-negative, and the study learns of them only if they are verified. The fewer it verifies, the better the test seems.
#
# Now tick **Apply the correction**. Each verified test-negative stands in for the unverified ones beside them, and the truth comes back, so long as any are verified. It comes back exactly because we arranged these patients so. In a real study chance plays a part, and the verified may not be like the rest. The course is about both.

# %% [markdown]
# ## A first taste
#
# Here is the heart scan study. Each patient had the scan, which was positive or negative. Only some went on to angiography, the invasive examination that settles whether they have coronary artery disease. Those are the verified.

# %%
study = pvb.datasets.spect()
study

# %% [markdown]
# Look at the second row. Of 1,265 patients with a negative scan, only 44 were verified, and 5 of those had the disease. How much disease went home with the other 1,221?
#
# The next cell estimates the scan's accuracy twice. **Sensitivity** (Se) is the share of diseased patients whom the scan calls positive. **Specificity** (Sp) is the share of non-diseased patients whom it calls negative. The first analysis ignores the unverified patients. The second supposes that they resemble the verified patients with the same scan result. It uses `pvb.correct`, the call that we recommend for your own studies too.

# %%
both = pvb.compare({"Uncorrected": pvb.cca(study), "Corrected": pvb.correct(study)})
both.summary()[["Se", "Sp"]]

# %% jupyter={"source_hidden": true}
# Draws both analyses with their intervals. Click to see the code.
show(
    both.plot(measures=["Se", "Sp"]),
    "Correction lowers sensitivity from 0.975 to 0.819 and raises specificity from 0.144 to 0.592.",
)

# %% [markdown]
# Sensitivity falls from 0.975 to 0.819, and specificity rises from 0.144 to 0.592. The lines, and the numbers in brackets, are 95% confidence intervals: the values that the data leave plausible. The uncorrected ones are short and lie far from the corrected ones. A biased answer can look very sure of itself.
#
# The corrected estimates here are those of a published method, Begg and Greenes'. The intervals are not. Later lessons show them labelled "mid-P", after an interval for a single proportion, but **carrying that over to corrections is our own construction**. Lesson 13 tests it by simulation, and the lessons show the published intervals too.
#
# ## Exercises
#
# Every lesson has exercises that check your answer and explain common mistakes. In Jupyter, type your answer between the quotation marks, as in `answer = "0.71"`, and press **Shift+Enter**. On the course's web pages, pick an option or type in the box, without quotation marks.
#
# | To answer with | Type, for example |
# |---|---|
# | An option's letter, or its words | `b` or `MAR` |
# | A number, with a decimal point, comma or raised point | `0.71`, `0,71` or `0·71` |
# | A percentage | `71%` |
# | A number followed by its unit | `17 patients` |
# | Arithmetic with `+ - × ÷ * / ^`, `sqrt` and brackets | `12 ÷ (12 + 5)` or `sqrt(0.3^2 + 0.4^2)` |
#
# Some exercises in later lessons ask you to use Python. There you can replace the quotation marks with a Python expression, as in `answer = pvb.correct(study)["Se"]`.
#
# Where you see **Predict first**, click an answer before you read on. A wrong guess costs nothing.
#
# ### Exercise 0.1: Calculate
#
# How many of the patients with a negative scan were verified?

# %%
answer = ""
check("0.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Add the diseased and the non-diseased in the table's second row.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# ```python
# answer = "5 + 39"
# ```
#
# </details>
#
# ## Notes and seeds
#
# Some results carry a **note**, marked with an orange bar, about what to know before trusting them. In your own scripts a note also raises a Python warning. The first cell of each lesson turns that warning off, so that you do not read everything twice.
#
# Many results also name a **seed**. Some methods, and the default interval, use random numbers, and the seed fixes which ones, so that you get the same answer every time.
#
# ## The map
#
# Lessons 01 to 12 follow a tutorial by Wan Nor Arifin and Umi Kalsom Yusof, "Correcting for partial verification bias in diagnostic accuracy studies: A tutorial using R" (*Statistics in Medicine* 2022;41:1709–1727). We call it **the paper**. You do not need a copy. If you have one, the third column tells you where you are.
#
# | Lesson | The question | Paper | Minutes |
# |---|---|---|---|
# | 00 Start here | What goes wrong? | | 10 |
# | [01 Verification bias](01_verification_bias.ipynb) | Where does the bias come from? | 1 | 30 |
# | [02 The methods](02_the_methods.ipynb) | Which correction assumes what? | 2 | 25 |
# | [03 The SPECT study](03_the_spect_study.ipynb) | Who was verified? | 3.1–3.3 | 20 |
# | [04 Complete cases](04_complete_cases.ipynb) | What if we ignore the unverified? | 3.4.1 | 25 |
# | [05 Begg and Greenes](05_begg_and_greenes.ipynb) | Can we scale the verified up? | 3.4.2 | 45 |
# | [06 Multiple imputation](06_multiple_imputation.ipynb) | Can we fill in the blanks? | 3.4.3 | 40 |
# | [07 EM](07_em.ipynb) | What if disease itself decides who is verified? | 3.4.4 | 50 |
# | [08 Table 2](08_table_2.ipynb) | Do we get the paper's numbers? | 3.5, 4 | 25 |
# | [09 Weighting](09_weighting.ipynb) | What if our model is wrong? | 2.2 | 40 |
# | [10 Bounds](10_bounds.ipynb) | What can we say without assumptions? | 2.3 | 40 |
# | [11 Other MNAR models](11_other_mnar_models.ipynb) | Can a cleverer model find the answer? | 2.3 | 30 |
# | [12 Bayesian methods](12_bayesian.ipynb) | How do we bring in outside knowledge? | 2.3 | 40 |
# | [13 Do intervals cover?](13_do_intervals_cover.ipynb) | Does 95% mean 95%? | | 35 |
# | [14 Your own study](14_your_own_study.ipynb) | How do I do this with my spreadsheet? | | 25 |
# | [15 Does the model fit?](15_does_the_model_fit.ipynb) | Can a correction do harm? | | 35 |
# | [16 Scores and ROC curves](16_scores_and_roc_curves.ipynb) | What if the test gives a number? | | 30 |
# | [17 Comparing two tests](17_comparing_two_tests.ipynb) | Is the new test better than the old? | | 30 |
# | [18 Reading and reporting a study](18_reading_and_reporting.ipynb) | Can I trust this paper, and defend my own? | | 45 |
#
# Three appendices are for looking things up: a [glossary](appendix_glossary.ipynb), a [bibliography](appendix_bibliography.ipynb) and a [one-page summary](appendix_summary.ipynb) to print.
#
# ## Three ways through
#
# The minutes are our estimates. Every lesson runs by itself, but each uses terms from earlier ones.
#
# ### One hour
#
# For a clinician who reads accuracy studies, and knows no Python. In Jupyter, choose **Run ▸ Run All Cells** on this page and as you open lessons 01 and 05, then scroll back to the top. On the course's web pages there is nothing to run. Skip all the code and formulas. A line in italics marks each stop, and links to the next. You need only the pictures, tables, panels and predictions, and a pocket calculator.
#
# | Minutes | Start at | Stop at | Do |
# |---|---|---|---|
# | 10 | This page | Here | The hidden patients, and exercise 0.1 |
# | 20 | [Lesson 01](01_verification_bias.ipynb) | "The mechanisms side by side" | Two predictions, and the lab |
# | 5 | [Its exercises](01_verification_bias.ipynb#Exercises) | The end of that lesson | Exercises 1.1 to 1.4 |
# | 10 | [Lesson 05](05_begg_and_greenes.ipynb) | "Adding a covariate" | Scale the verified up by hand |
# | 10 | [Lesson 18, "Spot the bias"](18_reading_and_reporting.ipynb#Spot-the-bias) | "The same in code" | Correct a real study from its flow diagram |
# | 5 | [The summary](appendix_summary.ipynb) | Its end | Print it |
#
# *When you have tried the hidden patients and exercise 0.1, the one-hour path goes on in [lesson 01](01_verification_bias.ipynb).*
#
# ### Half a day
#
# A workshop of four hours, for someone who will analyse a study. Do the exercises of each lesson that you take whole.
#
# | Minutes | Start at | Stop at |
# |---|---|---|
# | 10 | This page | Here |
# | 30 | [Lesson 01](01_verification_bias.ipynb) | Its end |
# | 20 | [Lesson 03](03_the_spect_study.ipynb) | Its end |
# | 10 | [Lesson 04](04_complete_cases.ipynb) | "Why both numbers are wrong" |
# | 45 | [Lesson 05](05_begg_and_greenes.ipynb) | Its end, leaving out "The algebra" |
# | 10 | A break | |
# | 5 | [Lesson 02, "How to choose"](02_the_methods.ipynb#How-to-choose) | "Exercises" |
# | 25 | [Lesson 15](15_does_the_model_fit.ipynb) | "Several lesions in one patient" |
# | 40 | [Lesson 10](10_bounds.ipynb) | Its end |
# | 45 | [Lesson 18](18_reading_and_reporting.ipynb) | Its end |
#
# ### The whole course
#
# Take the lessons in order. They come to about 10 hours, without the sections that they say you can skip.
#
# | Sitting | Lessons | Then you can |
# |---|---|---|
# | 1 | 00 to 04 | Explain the bias, and find it in a data set |
# | 2 | 05 and 06 | Correct it, if what decided verification was recorded |
# | 3 | 07 and 08 | Reproduce the paper, and read it critically |
# | 4 | 09 and 10 | Defend your assumptions |
# | 5 | 11 and 12 | Judge an analysis in which disease itself decides who is verified |
# | 6 | 13 to 15 | Plan, correct and check your own study |
# | 7 | 16 to 18 | Handle scores and pairs of tests, and write a study up |
#
# **To check the paper,** go straight to lesson 08. **With data waiting,** take 01, 02, 03, 14 and 15.
#
# Next: [01 · Verification bias](01_verification_bias.ipynb)
