# Checks that R reads our draw files, and agrees with our summaries and diagnostics: draws.R RUN_FOLDER SAMPLE_FOLDER
suppressMessages({ library(rstan); library(posterior) })
folders <- commandArgs(TRUE)
agree <- function(what, ours, theirs, tolerance) {
  gap <- max(abs(ours - theirs) / pmax(1, abs(theirs)), na.rm = TRUE)
  if (!(gap >= 0 && gap <= tolerance)) stop(what, " differs by ", gap)
}

for (folder in folders) {
  ours <- read.csv(file.path(folder, "summary.csv"))
  files <- Sys.glob(file.path(folder, "draws*.csv"))
  draws <- as_draws_array(as.array(read_stan_csv(files)))
  stopifnot(nchains(draws) == length(files), ndraws(draws) == jsonlite::fromJSON(file.path(folder, "fit.json"))$draws)
  theirs <- suppressWarnings(summarise_draws(subset_draws(draws, ours$variable), mean, sd, ~quantile2(.x, 0.05), ess_bulk, ess_tail, rhat))
  theirs <- lapply(theirs[match(ours$variable, theirs$variable), -1], as.numeric)
  for (column in c("mean", "sd", "q5")) agree(column, ours[[column]], theirs[[column]], 1e-6)
  if (length(files) > 1) for (column in c("ess_bulk", "ess_tail", "rhat")) agree(column, ours[[column]], theirs[[column]], 1e-3)

  # The posterior package also takes the plain table.
  stopifnot("beta.1" %in% variables(as_draws_df(read.csv(files[1], comment.char = "#"))))
  cat("R agrees with", folder, "\n")
}
