# Simulates a two-phase study, keeps the sampled patients, and analyses them with the survey package.
# Run it in this folder with: Rscript survey.R
suppressMessages(library(survey))
set.seed(21)
n <- 6000
clinic <- sample(150, n, replace = TRUE)
older <- rbinom(n, 1, 0.4)
disease <- rbinom(n, 1, plogis(-1.4 + 0.8 * older + rnorm(150, sd = 0.8)[clinic]))
marker <- round(rnorm(n, 1.3 * disease), 1)
test <- as.integer(marker >= 0.6)
other <- rbinom(n, 1, ifelse(disease == 1, 0.7, 0.2))
p <- ifelse(test == 1, 0.25, 0.08) * ifelse(older == 1, 2, 1)
rows <- data.frame(clinic, older, marker, test, other, disease, p)[runif(n) < p, ]
write.csv(rows, "patients.csv", row.names = FALSE)

# Every quantity is a function of weighted totals, which svycontrast linearises.
accuracy <- list(
  Se = quote(tp / (tp + fn)), Sp = quote(tn / (tn + fp)),
  PPV = quote(tp / (tp + fp)), NPV = quote(tn / (tn + fn)),
  prevalence = quote((tp + fn) / (tp + fn + tn + fp))
)
rows <- transform(rows,
  tp = test * disease, fn = (1 - test) * disease,
  fp = test * (1 - disease), tn = (1 - test) * (1 - disease),
  other_tp = other * disease, older_tp = older * test * disease, older_d = older * disease
)
analyse <- function(analysis, ids, quantities) {
  design <- svydesign(ids = ids, probs = ~p, data = rows)
  totals <- svytotal(~ tp + fn + fp + tn + other_tp + older_tp + older_d, design)
  found <- svycontrast(totals, quantities)
  data.frame(analysis, measure = names(quantities), estimate = coef(found), se = as.vector(SE(found)))
}

# The AUC is not such a function, so its standard error comes from survey's jackknife.
d <- rows$disease == 1
above <- outer(rows$marker[d], rows$marker[!d], function(x, y) (x > y) + (x == y) / 2)
auc <- function(w, data) drop(w[d] %*% above %*% w[!d]) / sum(w[d]) / sum(w[!d])
area <- withReplicates(as.svrepdesign(svydesign(ids = ~1, probs = ~p, data = rows)), auc)

write.csv(rbind(
  analyse("accuracy", ~1, accuracy),
  analyse("clusters", ~clinic, accuracy),
  analyse("paired", ~1, list("Se difference" = quote((tp - other_tp) / (tp + fn)))),
  analyse("subgroups", ~1, list(
    Se = quote((tp - older_tp) / (tp + fn - older_d) - older_tp / older_d)
  )),
  data.frame(analysis = "roc", measure = "AUC", estimate = coef(area), se = SE(area))
), "survey.csv", row.names = FALSE)
