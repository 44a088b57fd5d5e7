# One call of the program. src/natmort/cli/r_bridge is the other end.

protocol <- 2L
longest_silence_seconds <- 15

refuse <- function(...) stop(errorCondition(paste0(...), class = "natmort_error"))

# Called by each function of commands.R, with its environment and its `...`.
run_command <- function(command, frame, dots, first = NULL, several = FALSE) {
  arguments <- given_arguments(command, frame, dots, first, several)
  folder <- new_folder()
  on.exit(unlink(folder, recursive = TRUE))
  request <- list(
    command = command, arguments = send_arguments(arguments, folder), width = getOption("width")
  )
  reply <- exchange(request, folder)
  result <- new_result(reply, folder, given = Filter(contains_table, arguments))
  warn_of(reply)
  result
}

warn_of <- function(reply) {
  for (text in reply$warnings) warning(warningCondition(text, class = "natmort_warning"))
  for (text in reply$doubts) {
    warning(warningCondition(text, class = c("natmort_failed_check", "natmort_warning")))
  }
}

given_arguments <- function(command, frame, dots, first, several) {
  # A required argument that was left out is the empty symbol. The program says what it is for.
  arguments <- Filter(Negate(is.symbol), as.list(frame))
  named <- nzchar(names(dots) %or% character(length(dots)))
  if (!all(named) && !several) {
    refuse(
      "natmort::", command, "() needs a name for each argument",
      if (!is.null(first)) paste0(" after '", first, "'"), "; see ?natmort::", command
    )
  }
  if (!all(named)) arguments[[first]] <- unname(c(arguments[first], dots[!named]))
  # An unknown name goes too, so that the program can suggest the right one.
  Filter(Negate(is.null), c(arguments, dots[named]))
}

`%or%` <- function(value, otherwise) if (is.null(value)) otherwise else value

new_folder <- function() {
  folder <- tempfile("natmort-", tempdir(check = TRUE))
  dir.create(folder)
  folder
}

new_file <- function(folder) basename(tempfile("r-", folder))

exchange <- function(request, folder) {
  # In the environment, the folder's name needs no quoting for any shell.
  before <- set_environment(c(NATMORT_R_FOLDER = folder, LD_LIBRARY_PATH = own_library_path()))
  on.exit(set_environment(before))
  words <- program()
  request$protocol <- protocol
  json <- jsonlite::toJSON(request, auto_unbox = TRUE, json_verbatim = TRUE, null = "null")
  writeBin(charToRaw(json), file.path(folder, "request.json"))
  show_progress(command_line(c(words, "r-bridge")), request[["command"]] %or% "read_result")
  path <- file.path(folder, "reply.json")
  if (!file.exists(path)) {
    refuse(
      "natmort (", words[1], ") stopped with no answer. Any cause that it gave is above. It may ",
      "have run out of memory, or be older than this R package.\n", how_to_install()
    )
  }
  reply <- jsonlite::read_json(path)
  if (!is.null(reply$error)) refuse(reply$error)
  reply
}

# The program prints an empty line several times a second, so R can be interrupted.
show_progress <- function(command_line, command) {
  output <- pipe(command_line, "r")
  on.exit(close(output))
  now <- function() proc.time()[["elapsed"]]
  started <- spoke <- now()
  while (length(line <- readLines(output, 1, warn = FALSE, encoding = "UTF-8"))) {
    if (!nzchar(line) && now() - spoke > max(longest_silence_seconds, (spoke - started) / 2)) {
      line <- sprintf("natmort::%s() is still working, after %.0f s", command, now() - started)
    }
    if (nzchar(line)) {
      message(line)
      spoke <- now()
    }
    # Lets R act on an interrupt, and a console redraw itself.
    Sys.sleep(0)
  }
}
