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
# # Partial verification bias on one page
#
# To print this page on one sheet, choose **File ▸ Print** in JupyterLab. On the course's web pages, use your browser's Print command.
#
# ## The problem, in six counts
#
# Everyone has the test, but only some are **verified** by the reference standard. Leaving out the rest distorts **sensitivity** (Se, the share of the diseased who test positive) and **specificity** (Sp, the share of the non-diseased who test negative). The numbers are from the course's study of heart scans.
#
# | | Verified, diseased | Verified, non-diseased | Unverified | Total |
# |---|---|---|---|---|
# | Test positive | s₁ = 195 | r₁ = 232 | u₁ = 996 | n₁ = 1,423 |
# | Test negative | s₀ = 5 | r₀ = 39 | u₀ = 1,221 | n₀ = 1,265 |
#
# **Which way?** If the test result alone decides, and positives are verified more often, **Se comes out too high and Sp too low**, while the predictive values stay right. If anything else plays a part, all four can be wrong, in either direction.
#
# ## The correction of Begg and Greenes (BG)
#
# Scale each row's verified patients up to the whole row, by a weight w. This assumes that the unverified are like the verified with the same test result. Here Se falls from 0.975 to 0.819, and Sp rises from 0.144 to 0.592.
#
# | Weights | Corrected estimates |
# |---|---|
# | w₁ = n₁ ÷ (s₁ + r₁) | **Se** = w₁s₁ ÷ (w₁s₁ + w₀s₀) |
# | w₀ = n₀ ÷ (s₀ + r₀) | **Sp** = w₀r₀ ÷ (w₀r₀ + w₁r₁) |
#
# ## Which method when
#
# | Missing | Verification depends on | What to do |
# |---|---|---|
# | completely at random (**MCAR**) | nothing about the patient | Use the verified alone: `cca` |
# | at random (**MAR**) | only the test result and recorded covariates | `correct`, a flexible extension of BG, with those covariates. Or `bg`, `ebg`, `mi`, `ipw`, `spe` |
# | not at random (**MNAR**) | disease too, through signs that nobody recorded | Show how far the answer could move: `sensitivity_curve`, bounds (`zhou`) or priors (`bayes`) |
#
# - A MAR correction needs **every kind of patient to have had some chance of verification**. Otherwise report what is still possible: `ignorance_region`.
# - **The data alone cannot tell MAR from MNAR.** Under MNAR a correction can do worse than none, and a fitted MNAR model (`em`) may owe its answer to where it started.
# - Few verified false negatives make Se uncertain, however large the study. Go by the interval, and read the notes and checks.
#
# ## What to ask of a paper
#
# 1. Does a flow diagram account for everyone who was tested? What share of each test result was verified?
# 2. Who chose the verified, a protocol or a doctor? Was everything that guided the choice recorded, and used?
# 3. Were the unverified dropped (partial verification, or work-up bias), counted as non-diseased, or given another reference standard (differential verification)? Each brings a bias of its own.
# 4. Are there corrected and uncorrected estimates, with intervals, a stated assumption and a sensitivity analysis?
#
# ## The calls

# %%
import pvbtutor as pvb

study = pvb.Study.from_counts(s1=195, r1=232, u1=996, s0=5, r0=39, u0=1221)
results = {"Verified alone": pvb.cca(study), "Corrected": pvb.correct(study)}
curve = pvb.sensitivity_curve(study)  # curve.plot() shows what MNAR would change
pvb.compare(results).summary()[["Se", "Sp"]]

# %% [markdown]
# For a file, use `pvb.read_study`, and give `correct` its `covariates=[...]`. In brackets are 95% intervals; the corrected ones are our own construction. After Arifin and Yusof, *Statistics in Medicine* 2022;41(9):1709–1727.
#
# <style>
# /* Fits JupyterLab's printout on one sheet. It runs no scripts, so keep LaTeX off this page. */
# @media print {
#   body.jp-Notebook { --jp-content-font-size1: 9pt; --jp-content-line-height: 1.25; --jp-code-font-size: 8pt; padding: 0 !important; }
#   body.jp-Notebook :is(.jp-InputPrompt, .jp-OutputPrompt, .jp-Collapser, .anchor-link) { display: none !important; }
#   body.jp-Notebook :is(.jp-Cell, .jp-RenderedHTMLCommon) { padding: 0 !important; }
#   body.jp-Notebook h1 { margin: 0 !important; font-size: 15pt !important; }
#   body.jp-Notebook h2 { margin: 7pt 0 3pt !important; font-size: 11pt !important; }
#   body.jp-Notebook :is(p, ul, ol, table) { margin-block: 3pt !important; font-size: 9pt !important; }
#   body.jp-Notebook :is(th, td) { padding: 1pt 6pt !important; text-align: left !important; }
# }
# </style>
