sdgm <- function(model, data = list(), likelihood = "gaussian", method = c("run", "sample"), draws = NULL,
                 seed = 1, out = tempfile("sdgm"), arguments = character()) {
  method <- match.arg(method)
  work <- tempfile("inputs")
  dir.create(work)
  on.exit(unlink(work, recursive = TRUE))

  inputs <- if (inherits(model, "formula")) {
    formula_inputs(model, data, likelihood, work)
  } else {
    program_inputs(model, data, work)
  }
  counts <- c("--seed", whole_number(seed), if (!is.null(draws)) c("--draws", whole_number(draws)))
  printed <- run_tool(c(method, inputs, counts, "--all-draws", "--out", out, arguments))
  fit <- read_fit(out, printed)
  for (text in setdiff(fit$warnings, fit$verdict_text)) warning(text, call. = FALSE)
  if (fit$verdict != "good") warning("The verdict is ", fit$verdict, ". ", fit$verdict_text, call. = FALSE)
  fit
}

formula_inputs <- function(formula, data, likelihood, work) {
  if (!is.data.frame(data)) stop("a formula needs a data frame", call. = FALSE)
  named <- all.vars(formula)
  if (!"." %in% named) data <- data[intersect(names(data), named)]
  table <- file.path(work, "data.csv")
  # A command line could not hold the levels of a large factor, so they are added to the program afterwards. Until
  # then, plain labels keep a factor from being taken for numbers.
  as_labels <- function(column) {
    if (is.factor(column) || is.character(column)) factor(column, labels = "level") else column
  }
  write_table(list2DF(lapply(data, as_labels)), table)
  program <- file.path(work, "model.sdgm")
  text <- paste(deparse(formula, width.cutoff = 500), collapse = " ")
  run_tool(c("new", text, "--data", table, "--drop-missing", "--likelihood", likelihood, "--out", program))
  write_utf8(c(readLines(program, encoding = "UTF-8"), level_directives(data, names(data))), program)
  write_table(data, table)
  c(program, "--data", table)
}

program_inputs <- function(model, data, work) {
  is_file <- length(model) == 1 && !grepl("{", model, fixed = TRUE)
  if (is_file && !file.exists(model)) stop("there is no file ", model, call. = FALSE)
  lines <- if (is_file) readLines(model, encoding = "UTF-8", warn = FALSE) else model
  program <- file.path(work, if (is_file) basename(model) else "model.sdgm")
  file <- file.path(work, if (is.data.frame(data)) "values.csv" else "values.json")
  if (is.data.frame(data)) write_table(data, file) else write_list(data, file)
  write_utf8(c(lines, if (is.data.frame(data)) level_directives(data)), program)
  c(program, "--data", file, "--include-paths", if (is_file) dirname(model) else ".")
}

draw_files <- function(folder) list.files(folder, "^draws(-[1-8])?[.]csv$", full.names = TRUE)

read_chain <- function(file, is_variational) {
  values <- as.matrix(utils::read.csv(file, comment.char = "#", check.names = FALSE))
  # The first row of a variational file is its mean.
  if (is_variational) values <- values[-1, , drop = FALSE]
  values <- values[, !endsWith(colnames(values), "__"), drop = FALSE]
  colnames(values) <- bracketed(colnames(values))
  posterior::as_draws_array(values)
}

# Stan's files spell b[1,2] as b.1.2.
bracketed <- function(names) {
  has_index <- grepl(".", names, fixed = TRUE) & !grepl(":", names, fixed = TRUE)
  names[has_index] <- paste0(gsub(".", ",", sub(".", "[", names[has_index], fixed = TRUE), fixed = TRUE), "]")
  names
}

read_fit <- function(folder, printed) {
  keys <- jsonlite::read_json(file.path(folder, "fit.json"), simplifyVector = TRUE)
  chains <- lapply(draw_files(folder), read_chain, is_variational = keys$method == "variational")
  summary <- utils::read.csv(file.path(folder, "summary.csv"), encoding = "UTF-8", colClasses = "character",
                             na.strings = character())
  is_number <- !names(summary) %in% c("variable", "label")
  summary[is_number] <- lapply(summary[is_number], as.numeric)
  fit <- list(
    draws = do.call(posterior::bind_draws, c(chains, along = "chain")),
    summary = summary,
    verdict = keys$verdict,
    verdict_text = keys$verdict_text,
    warnings = as.character(unlist(keys$warnings)),
    draws_from = keys$draws_from,
    program = keys$program,
    folder = folder,
    printed = printed
  )
  structure(fit, class = "sdgm_fit")
}

print.sdgm_fit <- function(x, ...) {
  writeLines(x$printed)
  invisible(x)
}

summary.sdgm_fit <- function(object, ...) object$summary

as_draws.sdgm_fit <- function(x, ...) x$draws
