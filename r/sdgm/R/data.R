quoted <- function(text) paste0("\"", gsub("\"", "\"\"", text, fixed = TRUE), "\"")

# As text, with every digit of a number. A missing value is an empty cell.
cells_of <- function(column, name) {
  if (!is.null(dim(column)) && NCOL(column) != 1 || is.list(column)) {
    stop("the column '", name, "' is a matrix or a list; give each part a column of its own", call. = FALSE)
  }
  cells <- if (is.numeric(column)) sprintf("%.17g", as.numeric(column)) else quoted(as.character(column))
  ifelse(is.na(column), "", cells)
}

write_table <- function(data, path) {
  columns <- unname(Map(cells_of, data, names(data)))
  # Row names keep a row of missing values from looking like a blank line.
  rows <- do.call(paste, c(list(seq_len(nrow(data))), columns, sep = ","))
  write_utf8(c(paste(quoted(c("", names(data))), collapse = ","), rows), path)
}

write_list <- function(data, path) {
  plain <- function(value) {
    if (is.data.frame(value)) data.matrix(value) else if (is.factor(value)) as.integer(value) else unclass(value)
  }
  text <- jsonlite::toJSON(lapply(data, plain), digits = I(17), auto_unbox = TRUE, force = TRUE)
  write_utf8(if (length(data) == 0) "{}" else text, path)
}

# Any text as one name of a directive.
backticked <- function(text) {
  escaped <- gsub("([`\\\\])", "\\\\\\1", text)
  paste0("`", gsub("\r", "\\u000d", gsub("\n", "\\u000a", escaped, fixed = TRUE), fixed = TRUE), "`")
}

# Lines for the end of a program, which give each factor R's own order. So do text columns that a formula names.
level_directives <- function(data, text_columns = character()) {
  is_factor <- vapply(data, is.factor, logical(1))
  is_text <- vapply(data, is.character, logical(1)) & names(data) %in% text_columns
  directive <- function(name) {
    column <- if (is.factor(data[[name]])) data[[name]] else factor(data[[name]])
    paste("// sdgmc: levels", paste(backticked(c(name, levels(column))), collapse = ", "))
  }
  vapply(names(data)[is_factor | is_text], directive, character(1), USE.NAMES = FALSE)
}
