# From the project's folder: Rscript tests/ageing/r_answers.R > tests/ageing/r_answers.csv
# The intervals are found by search, with none of labdb's closed forms.
suppressMessages(library(lmerTest))
answers <- list()
note <- function(name, values) answers[[name]] <<- signif(values, 7)

joints <- read.csv("tests/cases/aged_pooled.csv", check.names = FALSE)
joints$strength <- joints$`failure load [N]` / joints$`width [mm]` / joints$`overlap [mm]`
cells <- function(name) with(joints[joints$`surface treatment` == name, ], split(strength, `ageing time [h]`))

# The ratios that Welch's test does not reject, on the degrees of freedom at the estimate.
for (name in c("degreased", "ozone")) {
  aged <- cells(name)$`2000`; control <- cells(name)$`0`
  ratio <- mean(aged) / mean(control)
  t <- qt(0.975, t.test(aged, ratio * control)$parameter)
  end <- function(range) uniroot(function(r) abs(t.test(aged, r * control)$statistic) - t, range, tol = 1e-12)$root
  note(paste("retention", name), c(ratio, end(c(0, ratio)), end(c(ratio, 2))))
}

results <- cells("degreased")
time <- as.numeric(names(results)); means <- sapply(results, mean); variances <- sapply(results, var)
weights <- 5 / ((variances + mean(variances / means) * means) / 2)
weights[1] <- min(weights[1], 5 / variances[1])
least <- function(ss, starts, lower, upper) {
  fits <- apply(starts, 1, function(start) nlminb(start, ss, lower = lower, upper = upper), simplify = FALSE)
  fits[[which.min(sapply(fits, `[[`, "objective"))]]
}
# The curve through a retention at a time, by its unaged mean, its plateau as a share of that retention, and its shape.
through <- function(at, retention) least(function(p) {
  plateau <- p[2] * retention
  left <- ((retention - plateau) / (1 - plateau))^((time / at)^p[3])
  sum(weights * (means - p[1] * (plateau + (1 - plateau) * left))^2)
}, expand.grid(19, c(0.1, 0.6, 0.95), c(0.5, 1)), c(0, 0, 0.35), c(99, 1 - 1e-9, 3))$objective
profiled <- function(ss, range) {
  best <- optimize(ss, range, tol = 1e-7)
  end <- function(part) uniroot(function(x) ss(x) - best$objective - qt(0.975, 8)^2, part, tol = 1e-7)$root
  c(best$minimum, end(c(range[1], best$minimum)), end(c(best$minimum, range[2])))
}
note("time to 80 %", profiled(function(at) through(at, 0.8), c(100, 600)))
note("retention at 4000 h", profiled(function(retention) through(4000, retention), c(0.25, 0.6)))

coupons <- read.csv("data_samples/simulated/simulated_panels.csv")
names(coupons)[4:5] <- c("time", "load")
panels <- aggregate(load ~ panel + primer + time, coupons, mean)
panels$cell <- interaction(panels$primer, panels$time)
panels$share <- panels$load / ave(panels$load, panels$cell)
model <- lmer(share ~ 0 + cell + (1 | panel), panels, control = lmerControl(optimizer = "bobyqa"))
test <- function(r) contest1D(model, c(-r, 0, 1, 0), ddf = "Kenward-Roger")
end <- function(range) uniroot(function(r) abs(test(r)$`t value`) - qt(0.975, test(1)$df), range, tol = 1e-10)$root
ratio <- with(panels, mean(load[cell == "none.1000"]) / mean(load[cell == "none.0"]))
note("retention of panels", ratio * c(1, end(c(0.8, 1)), end(c(1, 1.2))))

write.table(do.call(rbind, answers), sep = ",", col.names = FALSE)
