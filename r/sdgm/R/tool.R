# The path of sdgmc: the option sdgm.path, the variable SDGMC, or the search path.
tool_path <- function() {
  given <- getOption("sdgm.path", Sys.getenv("SDGMC"))
  installed <- path.expand("~/.dotnet/tools/sdgmc")
  found <- if (nzchar(given)) Sys.which(path.expand(given)) else Sys.which(c("sdgmc", installed))
  if (!any(nzchar(found))) {
    stop("sdgmc was not found; install it, or give its path with options(sdgm.path = ...)", call. = FALSE)
  }
  unname(found[nzchar(found)][1])
}

# Runs sdgmc, and gives the lines that it printed. Its failure becomes an error with its own message.
run_tool <- function(words) {
  output <- tempfile()
  errors <- tempfile()
  on.exit(unlink(c(output, errors)))
  status <- system2(tool_path(), shQuote(enc2utf8(words)), stdout = output, stderr = errors)
  if (status != 0) {
    stop(paste(readLines(errors, encoding = "UTF-8"), collapse = "\n"), call. = FALSE)
  }
  readLines(output, encoding = "UTF-8")
}

whole_number <- function(x) format(x, scientific = FALSE)

write_utf8 <- function(lines, path) writeLines(enc2utf8(lines), path, useBytes = TRUE)
