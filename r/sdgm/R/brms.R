# Arguments of brm() that only say how Stan's own sampler works, or how it is built and shown.
sampler_arguments <- c("control", "warmup", "init", "inits", "algorithm", "backend", "threads", "opencl", "future",
                       "stan_model_args", "file", "file_refit", "save_model", "fit")

sdgm_brm <- function(formula, data, ..., method = c("run", "sample"), draws = NULL, seed = 1) {
  for (package in c("brms", "rstan")) {
    if (!requireNamespace(package, quietly = TRUE)) stop("sdgm_brm needs the package ", package, call. = FALSE)
  }
  method <- match.arg(method)
  given <- list(...)
  unused <- intersect(names(given), c(sampler_arguments, "iter", "chains", "thin"))
  if (length(unused) > 0) {
    warning("sdgmc tunes itself, and does not use ", paste(unused, collapse = ", "),
            "; 'draws' sets the number of draws", call. = FALSE)
  }

  kept <- given[!seq_along(given) %in% which(names(given) %in% unused)]
  empty <- do.call(brms::brm, c(list(formula = formula, data = data, empty = TRUE, backend = "rstan"), kept))
  attr(empty$data, "data_name") <- substr(paste(deparse(substitute(data)), collapse = " "), 1, 50)
  fit <- sdgm(as.character(brms::stancode(empty)), unclass(brms::standata(empty)), method = method,
              draws = draws, seed = if (is.na(seed)) 1 else seed)
  on.exit(unlink(fit$folder, recursive = TRUE))

  empty$fit <- rstan::read_stan_csv(draw_files(fit$folder))
  # brms looks for a sampler's diagnostics only under the algorithm "sampling".
  if (method == "run") empty$algorithm <- "sdgm"
  result <- brms::rename_pars(empty)
  result$sdgm <- fit[c("verdict", "verdict_text", "warnings", "draws_from")]
  result
}
