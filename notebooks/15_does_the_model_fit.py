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
# # 15 · Does the model fit?
#
# **You will be able to** choose the covariates that a correction needs, test its model, say what a passed test does not prove, and allow for several lesions in one patient.
#
# About 35 minutes. This lesson goes beyond the paper, and builds on its section 3.4.2 (lesson 05).

# %%
import warnings

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from scipy.special import logit
from scipy.stats import chi2

import pvbtutor as pvb
from pvbtutor.course import check, diagrams, figure, look, show

warnings.simplefilter("ignore", pvb.PVBWarning)  # each result shows its own notes
wilms = pvb.datasets.wilms()

# %% [markdown]
# ## A study with the answers at the back
#
# Wilms tumour is a kidney cancer of childhood. Under the microscope some tumours have *unfavourable histology*, which makes a relapse more likely. Can the local hospital's pathologist be trusted to spot it?
#
# The National Wilms Tumor Study has two readings for each of 4,028 children (Breslow and Chatterjee, 1999). The local hospital's is our test $T$, and a central laboratory's is our reference standard $D$. The data are real, and the laboratory saw *every* child. So we can hide some of its readings, correct, and then look up the truth.
#
# We keep the readings that a thrifty study would have paid for: those of a random sample of about one child in six, and of every child who later relapsed.
#
# **Predict first.** We shall estimate Se from the complete cases (CCA), and with Begg and Greenes' correction (BG), using no covariates. How will BG do? Click your answer.
#
# <details><summary>(a) It will remove the bias.</summary>
#
# ✗ It would if the test result alone had decided who was verified. Did it?
#
# </details>
#
# <details><summary>(b) It will remove part of the bias.</summary>
#
# ✗ That is a natural hope, but nothing promises that a correction on a false assumption moves the right way, or stops in time.
#
# </details>
#
# <details><summary>(c) It will be further from the truth than CCA.</summary>
#
# ✓ Much further. BG takes the verified test-negatives for a fair sample, and these were partly chosen for having relapsed. Read on to see how much that matters.
#
# </details>

# %%
diagrams.patient_flow(wilms)

# %% [markdown]
# The flow looks like many that you have seen: half of the test-positives were verified, and a quarter of the test-negatives. Here are the two analyses, and the truth from all 4,028 readings.

# %%
everyone = pvb.datasets.wilms(complete=True)
truth = pvb.cca(everyone, interval=None)
careless = {"CCA": pvb.cca(wilms), "BG": pvb.bg(wilms)}
pvb.compare({"Truth": truth, **careless}).summary()

# %% [markdown]
# The true Se is 0.719. CCA gives 0.731, and the "correction" gives 0.589, with an interval that is nowhere near the truth. Nothing in BG's result warns of it.
#
# ## What went wrong
#
# Look at who the test-negatives were.

# %%
cells = wilms.to_frame()
cells["verified"] = cells["count"].where(cells["D"].notna(), 0)
cells["diseased"] = cells["count"].where(cells["D"] == 1, 0)
groups = cells.groupby(["T", "relapse"])[["count", "verified", "diseased"]].sum()
groups["rho"] = groups["diseased"] / groups["verified"]
groups.round(3)

# %% jupyter={"source_hidden": true}
# Draws the share who relapsed, among all test-negatives and the verified ones. Click to see the code.
negatives = groups.loc[0, ["count", "verified"]]
shares = 100 * negatives / negatives.sum()
rows = [f"All {negatives['count'].sum():,}", f"The {negatives['verified'].sum():,} verified"]

fig, ax = figure(width=8, height=2.2)
for relapse, left, colour, ink in [
    ("yes", 0, "dimgrey", "white"),
    ("no", shares.loc["yes"], "gainsboro", "black"),
]:
    label = "Relapsed" if relapse == "yes" else "Did not relapse"
    bars = ax.barh(rows, shares.loc[relapse], left=left, color=colour, label=label)
    ax.bar_label(bars, fmt="%.0f%%", label_type="center", color=ink)
ax.set(xlabel="Test-negatives (%)", xlim=(0, 100))
ax.invert_yaxis()
fig.legend(loc="outside upper center", ncols=2, frameon=False)
show(fig, "Children who relapsed are 11% of the test-negatives, but 44% of the verified ones.")

# %% [markdown]
# The column `rho` is $\rho$, the share diseased among the verified. Among test-negatives it is 0.113 after a relapse, and 0.035 otherwise. The verified hold far too many children who relapsed, so plain BG imagines far too much missed disease.
#
# The cure is lesson 05's: scale up within each group $g$ of test result and relapse. With $n_g$ children in the group,
#
# $$
# \mathrm{Se} = \frac{\sum_{\text{test-positive } g} n_g \rho_g}{\sum_{\text{all } g} n_g \rho_g}
# $$

# %%
cases = groups["count"] * groups["rho"]
within = pvb.bg(wilms, covariates=["relapse"])
print(f"Se by hand {cases.loc[1].sum() / cases.sum():.3f}, from bg {within['Se']:.3f}")

# %%
results = pvb.compare({**careless, "BG within relapse": within})
show(
    results.plot(measures=["Se", "PPV"], truth=truth.to_frame()["estimate"]),
    "Only BG within relapse holds the truth in both intervals. CCA misses PPV, and plain BG "
    "misses both.",
)

# %% [markdown]
# Only the analysis that knows about relapse holds the truth both times. CCA's good Se is no credit to it. It leans on the children who relapsed, and the test happens to be only a little less sensitive in the others. Its PPV and NPV are wrong, and without the answers you could not have told which to trust.
#
# Still, 0.667 is some way from 0.719. Is that bias, or the luck of one random sample? Since we know every child's status, we can draw the sample again, a thousand times.

# %% jupyter={"source_hidden": true}
# Draws the random sample 1,000 times, and corrects each both ways. Click to see the code.
children = everyone.to_frame()
chance = np.where(children["relapse"] == "yes", 1, 1 / 6)
drawn = np.random.default_rng(1).binomial(children["count"], chance, (1000, len(children)))
kinds = pd.MultiIndex.from_frame(children[["T", "relapse", "D"]])
verified = pd.DataFrame(drawn.T, index=kinds)  # a column for each sample


def scaled_se(by):
    rho = verified.xs(1, level="D").groupby(by).sum() / verified.groupby(by).sum()
    cases = rho.mul(children.groupby(by)["count"].sum(), axis="index")
    return cases.groupby("T").sum().loc[1] / cases.sum()


again = pd.DataFrame({"BG": scaled_se(["T"]), "BG within relapse": scaled_se(["T", "relapse"])})
again.agg(["mean", "std"]).round(3)

# %% [markdown]
# It was luck. Within relapse, BG is right on average, and our estimate lies less than two standard deviations (`std`) from that average. Plain BG is wrong on average.
#
# **Before any correction, ask how patients came to be verified.** Whatever guided that choice, and is related to the disease, belongs among the covariates.
#
# ## The right covariate in the wrong model
#
# Naming the covariate is not always enough. Here is a made-up clinic of 3,000 patients. Its test finds 90% of the disease in patients with symptoms, and only 60% in those without, whose disease is milder. Accuracy that changes with the kind of patient is called a **spectrum effect**.
#
# Every test-positive is verified. So are 60% of the test-negatives with symptoms, and 10% of those without. The counts are exactly what those shares lead one to expect, so chance plays no part in them. The test finds 540 of 700 diseased patients: the true Se is 0.771.

# %%
clinic = pd.DataFrame(
    {
        "symptoms": 5 * ["yes"] + 5 * ["no"],
        "T": 2 * [1, 1, 0, 0, 0],
        "D": 2 * [1, 0, 1, 0, np.nan],
        "n": [360, 60, 24, 324, 232, 180, 170, 12, 153, 1485],
    }
)
patients = clinic.loc[clinic.index.repeat(clinic["n"]), ["symptoms", "T", "D"]]
spectrum = pvb.Study(patients, test="T", disease="D")

main_effects = smf.logit("D ~ T + symptoms", patients.dropna()).fit(disp=False)
fit = patients.groupby(["T", "symptoms"], as_index=False)["D"].agg(seen="mean", verified="count")
fit["model"] = main_effects.predict(fit)
fit.round(3)

# %% jupyter={"source_hidden": true}
# Draws the share diseased in each group, beside the model's. Click to see the code.
fig, ax = figure(height=3.8)
for result, group in fit.groupby("T"):
    (line,) = ax.plot([0, 1], logit(group["model"]), **look("ebg"))
    (dots,) = ax.plot([0, 1], logit(group["seen"]), "x", color="black", markersize=10, mew=2)
    name = "Test-positives" if result else "Test-negatives"
    ax.text(1.06, logit(group["model"].iloc[1]), name, va="center")
ticks = np.array([0.02, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9])
ax.set_yticks(logit(ticks), [f"{tick:.0%}" for tick in ticks])
ax.set_xticks([0, 1], ["No symptoms", "Symptoms"])
ax.set(xlim=(-0.2, 1.4), ylabel="Diseased (on the scale of log odds)")
ax.legend([dots, line], ["Seen among the verified", "Main-effects model"], loc="center left")
show(
    fig,
    "The model's two lines must be parallel. It misses most for test-negatives without symptoms, "
    "where it sees too little disease.",
)

# %% [markdown]
# A model with main effects only gives symptoms the same effect after either test result, so its lines are parallel. The many verified test-positives set the slope. For test-negatives without symptoms the model then says 0.023, where the data say 0.073. That is the very group in which 1,485 patients are unverified, and EBG fills them in from the model. (The crosses show that symptoms say next to nothing about a test-negative here, so plain BG happens to do well. The harm is all the model's.)
#
# ## Testing the model
#
# To test a model, add what it leaves out and see whether the fit improves by more than chance would allow. Here we add the interaction. The **likelihood ratio test** takes twice the gain in log-likelihood, $\ell$, and compares it with a chi-squared distribution. That has one degree of freedom (`df`) for each added coefficient.
#
# $$
# G^2 = 2 (\ell_{\text{larger}} - \ell_{\text{smaller}})
# $$

# %%
interaction = smf.logit("D ~ T * symptoms", patients.dropna()).fit(disp=False)
gain = 2 * (interaction.llf - main_effects.llf)
print(f"G² = {gain:.1f}, p = {chi2.sf(gain, df=1):.6f}")

# %% [markdown]
# A result that rests on such a model has tested it already, and keeps the tests in `checks`. (It starts with a quicker relative, the score test, and below 0.05 reports the larger p of the two.) Where they apply, it also looks for curves, for numbers that are really labels, and for covariates that interact. A failure becomes a note.

# %%
rigid = pvb.ebg(spectrum, covariates=["symptoms"])
rigid.checks[["check", "df", "p", "failed"]].round(6)

# %%
rigid

# %% [markdown]
# ## A correction that bends
#
# With one yes-or-no covariate, BG within its groups needs no model at all. With age in years and a dozen hospitals, the groups run out of verified patients, and you need a model that can bend.
#
# `pvb.correct` is mean score imputation (Alonzo and Pepe 2005) from one **penalised additive logistic model** (Wood 2011). Every effect may differ between test-positives and test-negatives, so the lines need not be parallel. A continuous covariate may follow a curve, and pairs of covariates may interact. The penalty shrinks each term towards zero, and the data decide by how much. No term is tested or chosen, so the result has no `checks`. Instead, `details["terms"]` gives each term's effective degrees of freedom, which are near 0 for a term that was shrunk away.
#
# **Three steps are our own:** the choice of terms and of the priors on their variances, the redrawing of those priors for the interval, and the interval's extra patients (lesson 13). Our evidence for them is simulation. When main effects are right, the price is usually a slightly longer interval.

# %%
flexible = pvb.correct(spectrum, covariates=["symptoms"])
pvb.compare(
    {
        "EBG, main effects": rigid,
        "BG within symptoms": pvb.bg(spectrum, covariates=["symptoms"]),
        "pvb.correct": flexible,
    }
).summary()[["Se", "Sp"]]

# %% [markdown]
# EBG's Se of 0.856 has the shortest interval, and that interval misses the true 0.771. An interval measures chance, and makes no allowance for a wrong model.
#
# If a protocol *fixed* each patient's chance of verification, you need not model anything. Name that column with `probability=`, and IPW (lesson 09) weights each verified patient by one over it.

# %%
by_protocol = np.select([patients["T"] == 1, patients["symptoms"] == "yes"], [1, 0.6], 0.1)
planned = pvb.Study(
    patients.assign(chance=by_protocol), test="T", disease="D", probability="chance"
)
print(f"IPW with the known chances: Se = {pvb.ipw(planned)['Se']:.3f}")

# %% [markdown]
# ## What a passed check does not prove
#
# **It may only mean that the study is small.** Draw 30 studies of 400 patients from the same clinic. The model is as wrong as before.

# %%
rng = np.random.default_rng(1)
small = []
for _ in range(30):
    sample = pvb.Study(patients.sample(400, replace=True, random_state=rng), test="T", disease="D")
    result = pvb.ebg(sample, covariates=["symptoms"], interval=None)
    small.append({"Se": result["Se"], "passed": not result.checks["failed"].any()})
passed = pd.DataFrame(small).query("passed")
print(f"{len(passed)} of 30 passed the check. Their mean Se is {passed['Se'].mean():.2f}.")

# %% [markdown]
# Many pass, with an Se that is still far above 0.771.
#
# **It cannot see a covariate that you left out.** Go back to the Wilms study, and use the tumour's stage in place of relapse.

# %%
by_stage = pvb.ebg(wilms, covariates=["stage"])
print(f"EBG: Se = {by_stage['Se']:.3f}, and its check has p = {by_stage.checks['p'].min():.2f}")
print(f"pvb.correct: Se = {pvb.correct(wilms, covariates=['stage'])['Se']:.3f}")

# %% [markdown]
# The check passes, and both answers are as far from 0.719 as plain BG's. No amount of bending makes up for relapse.
#
# **It cannot see MNAR.** A check of the disease model looks only at the verified. Give the unverified any disease status you like: the data, and so the checks, stay exactly the same. For that doubt you need lesson 10's sensitivity analysis.
#
# ## Several lesions in one patient
#
# Every interval so far has taken the rows to be independent. Imaging studies often have a row for each *lesion*, and one patient's lesions tend to be alike. Such a set of rows is a **cluster**.
#
# **Predict first.** As an extreme case, enter every row of a study four times, and analyse the file as usual. What happens to the interval for Se? Click your answer.
#
# <details><summary>(a) It shrinks to about half its length.</summary>
#
# ✓ A standard error falls with the square root of the number of rows, and the method cannot know that the copies add nothing. Try `pvb.bg(pvb.Study(pd.concat(4 * [patients]), test="T", disease="D"))` beside `pvb.bg(spectrum)`.
#
# </details>
#
# <details><summary>(b) It stays as it was.</summary>
#
# ✗ It ought to, since there is nothing more to learn. But who has told the method so?
#
# </details>
#
# <details><summary>(c) It shrinks to about a quarter of its length.</summary>
#
# ✗ Look for the square root in lesson 04's formula for a standard error.
#
# </details>
#
# The folded cell simulates 300 patients with one to five lesions each. One patient's lesions tend to share their disease status, their test result and their verification. The true Se is 0.8.


# %% jupyter={"source_hidden": true}
# Defines lesions(seed), which simulates a row for each lesion. Click to see the code.
def lesions(seed):
    rng = np.random.default_rng(seed)
    patient = np.repeat(np.arange(300), rng.integers(1, 6, 300))

    def happens(chance):
        """Four lesions in five use their patient's random number, and the rest their own."""
        shared, own = rng.random(300)[patient], rng.random(len(patient))
        return np.where(rng.random(len(patient)) < 0.8, shared, own) < chance

    diseased = happens(0.3)
    positive = happens(np.where(diseased, 0.8, 0.15))
    seen = np.where(happens(np.where(positive, 0.9, 0.35)), diseased, np.nan)
    return pd.DataFrame({"patient": patient, "T": positive.astype(int), "D": seen})


# %%
as_rows = pvb.Study(lesions(0), test="T", disease="D")
as_clusters = pvb.Study(lesions(0), test="T", disease="D", cluster="patient")
both = {"cluster=None": pvb.bg(as_rows), "cluster='patient'": pvb.bg(as_clusters)}
pd.DataFrame({name: result.to_frame().loc["Se"] for name, result in both.items()}).T.round(3)

# %% [markdown]
# The estimate is the same, and is still per lesion. Only the standard error and the interval change. Which standard error is honest? Repeat the study 50 times, and set what each analysis claims beside how much Se really varies.

# %%
quick, repeats = pvb.MidP(draws=200), []
for seed in range(50):
    rows = lesions(seed)
    for cluster in [None, "patient"]:
        result = pvb.bg(pvb.Study(rows, test="T", disease="D", cluster=cluster), interval=quick)
        repeats.append({"cluster": f"cluster={cluster!r}", **result.to_frame().loc["Se"]})
summary = {"mean standard error": ("se", "mean"), "real spread of Se": ("estimate", "std")}
pd.DataFrame(repeats).groupby("cluster", sort=False).agg(**summary).round(3)

# %% [markdown]
# Taking lesions as independent claims more precision than the study has. With `cluster=`, the interval treats each patient's lesions as one unit, and its standard error is about right.
#
# ## Exercises

# %% [markdown]
# ### Exercise 15.1: Decide
#
# Surgeons chose whom to biopsy from the scan and from the patient's family history. Family history also predicts the disease. Your file has the scan, the biopsy, age and family history. EBG with age alone passes every check. What should you do?
#
# - (a) Report it, since the checks passed.
# - (b) Add family history to the covariates, and read the checks again.
# - (c) Run `pvb.correct` with age alone, since it is more flexible.

# %%
answer = ""
check("15.1", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Which column plays the part that relapse played in the Wilms study?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Family history guided verification and is related to the disease, so MAR holds only once it is among the covariates. Checks and flexible models work with the columns that you give them.
#
# ```python
# answer = "b"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 15.2: Write it
#
# Write BG's sensitivity for any set of groups. Each argument is a NumPy array with one entry for each group: `positive` is 1 for a group of test-positives and 0 otherwise, `s` and `r` count its verified diseased and non-diseased patients, and `u` its unverified ones.


# %%
def se_within_groups(positive, s, r, u):
    """Return Se, after scaling up the verified within each group."""
    return ...


check("15.2", se_within_groups)

# %% [markdown]
# <details><summary>Hint</summary>
#
# First find the number of diseased patients in each whole group. Sum only after that. Multiplying by `positive` picks out the test-positive groups.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Summing the counts *before* dividing would give plain BG, the careless correction.
#
# ```python
# def se_within_groups(positive, s, r, u):
#     diseased = (s + r + u) * s / (s + r)
#     return (positive * diseased).sum() / diseased.sum()
# ```
#
# </details>

# %% [markdown]
# ### Exercise 15.3: Calculate
#
# In the made-up clinic, the test-positives held 540 true positives. Of the test-negatives, 24 were found diseased among those with symptoms, and 12 among those without. Suppose that the 232 unverified with symptoms hold 16 more cases, as MAR says. But the 1,485 unverified without symptoms are diseased only *half* as often as the 165 verified ones. What is the true Se then?

# %%
answer = ""
check("15.3", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Under MAR the 1,485 would hold $1485 \times 12 / 165$ cases. Halve that, and add up all the false negatives, seen and unseen.
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# The 1,485 hold 54 cases instead of 108, and Se is 0.836. This clinic's data would be the same to the last patient, so `pvb.correct` would still say 0.775, and no check could object.
#
# ```python
# answer = "540 / (540 + 24 + 16 + 12 + 1485 * (12 / 165) / 2)"
# ```
#
# </details>

# %% [markdown]
# ### Exercise 15.4: Explain
#
# A study has 400 polyps from 90 patients, and reports a corrected Se with an interval that ignores the patients. One patient's polyps tend to be alike. What is the likely harm?
#
# - (a) The interval is too short. The estimate per polyp stands.
# - (b) The estimate is too high. The interval's length stands.
# - (c) None, because 400 rows are plenty.

# %%
answer = ""
check("15.4", answer)

# %% [markdown]
# <details><summary>Hint</summary>
#
# Which columns changed when we added `cluster=`?
#
# </details>
#
# <details><summary>Worked solution</summary>
#
# Polyps that are alike tell you less than as many independent ones would. The study is worth somewhere between 90 and 400 independent rows, and its interval claims all 400.
#
# ```python
# answer = "a"
# ```
#
# </details>

# %% [markdown]
# ## What to remember
#
# - A correction that leaves out what guided verification can be worse than none.
# - The right covariates in too rigid a model still give a wrong answer. Read `checks` and the notes, or start with `pvb.correct`.
# - A failed check is evidence against the model. A passed check is no evidence for MAR.
# - With several rows to a patient, name the patient in `cluster=`.
#
# Next: [16 · Scores and ROC curves](16_scores_and_roc_curves.ipynb)
