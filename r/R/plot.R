# M in R's own graphics, and natmort's figures as images.

with_m_to_draw <- c("fit", "compare", "cohort", "prior")
axis_labels <- c(length = "Length (cm)", age = "Age (years)")
value_columns <- c("estimate", "se", "lower", "upper", "flag")
# What the last plot went by, so that lines() goes by the same.
last_plot <- new.env()

plot.natmort_result <- function(x, name = NULL, ..., by = NULL, xlim = NULL, ylim = NULL,
                                xlab = NULL, ylab = "M (per year)", log = "", col = NULL, lwd = 2,
                                legend = "topright") {
  if (!is.null(name) || !x$command %in% with_m_to_draw) {
    unused <- setdiff(names(match.call())[-1], c("x", "name"))
    if (length(unused)) {
      warning("natmort's figure is an image, so these are ignored: ", toString(unused))
    }
    return(draw_figure(x, name))
  }
  m <- curve_to_draw(x, by, xlim)
  axis <- intersect(names(axis_labels), names(m))
  series <- series_of(m)
  col <- rep_len(col %or% colours_for(series), nlevels(series))
  limits <- c(if (!grepl("y", log)) 0, m$lower, m$estimate, m$upper)
  ylim <- ylim %or% range(limits, finite = TRUE)
  if (!length(axis)) {
    graphics::plot.default(
      NA, xlim = xlim %or% c(0.5, nrow(m) + 0.5), ylim = ylim, xlab = xlab %or% "", ylab = ylab,
      log = log, xaxt = "n", ...
    )
    draw_intervals(m, series, col, lwd)
    last_plot$without_axis <- graphics::par("usr")
    return(invisible(x))
  }
  graphics::plot.default(
    NA, xlim = xlim %or% range(m[[axis]]), ylim = ylim, xlab = xlab %or% axis_labels[[axis]],
    ylab = ylab, log = log, ...
  )
  last_plot$by <- axis
  last_plot$corners <- graphics::par("usr")
  draw_curves(m, axis, series, col, lwd)
  draw_legend(legend, levels(series), col, lwd, any(nzchar(m$flag)))
  invisible(x)
}

lines.natmort_result <- function(x, ..., by = NULL, col = NULL, lwd = 2) {
  chkDots(...)
  if (identical(last_plot$corners, graphics::par("usr"))) by <- by %or% last_plot$by
  across <- graphics::grconvertX(c(0, 1), "npc")
  m <- curve_to_draw(x, by, across)
  axis <- intersect(names(axis_labels), names(m))
  series <- series_of(m)
  if (length(axis) && identical(last_plot$without_axis, graphics::par("usr"))) {
    refuse("this plot has no axis of ", axis, "; plot() the curve first, and add the one M with lines()")
  }
  col <- rep_len(col %or% colours_for(series, after = 1), nlevels(series))
  if (!length(axis)) {
    # One M for all fish is a level line right across the plot.
    axis <- "age"
    m <- m[rep(seq_len(nrow(m)), each = 2), ]
    series <- rep(series, each = 2)
    m$age <- across
  }
  draw_curves(m, axis, series, col, lwd)
  invisible(x)
}

curve_to_draw <- function(result, by, limits) {
  if (!is.null(by) && !(is_one_text(by) && by %in% names(axis_labels))) {
    refuse("'by' must be \"length\" or \"age\"")
  }
  frame_from(result, "curve", list(by = by, limits = unname(limits)))
}

# A name for the curve of each row, from the factors that differ between curves.
series_of <- function(m) {
  factors <- m[setdiff(names(m), c(names(axis_labels), value_columns, "basis"))]
  factors <- Filter(function(levels) length(unique(levels)) > 1, factors)
  words <- Map(paste, gsub("_", " ", names(factors)), factors)
  labels <- if (length(words)) do.call(paste, c(unname(words), sep = ", ")) else rep("M", nrow(m))
  factor(labels, unique(labels))
}

colours_for <- function(series, after = 0) {
  colours <- unname(grDevices::palette.colors(palette = "Okabe-Ito"))[c(6, 7, 4, 8, 2, 3, 1, 9)]
  rep_len(colours, nlevels(series) + after)[after + seq_len(nlevels(series))]
}

draw_curves <- function(m, axis, series, col, lwd) {
  for (number in seq_len(nlevels(series))) {
    own <- m[as.integer(series) == number, ]
    at <- own[[axis]]
    shade <- grDevices::adjustcolor(col[number], 0.2)
    graphics::polygon(c(at, rev(at)), c(own$lower, rev(own$upper)), col = shade, border = NA)
    is_marked <- nzchar(own$flag)
    graphics::lines(at, replace(own$estimate, is_marked, NA), col = col[number], lwd = lwd)
    marked <- replace(own$estimate, !is_marked, NA)
    graphics::lines(at, marked, col = col[number], lwd = lwd, lty = "dotted")
  }
}

draw_intervals <- function(m, series, col, lwd) {
  at <- seq_len(nrow(m))
  is_marked <- nzchar(m$flag)
  graphics::segments(at, m$lower, at, m$upper, col = col, lwd = lwd)
  graphics::points(at, m$estimate, col = col, pch = ifelse(is_marked, 21, 19), bg = "white")
  graphics::axis(1, at, paste0(series, ifelse(is_marked, " (marked)", "")))
}

draw_legend <- function(place, labels, col, lwd, has_marks) {
  shown <- if (length(labels) > 1) seq_along(labels)
  if (is.null(place) || isFALSE(place) || !(length(shown) || has_marks)) {
    return()
  }
  graphics::legend(
    place, c(labels[shown], if (has_marks) "marked: use with caution"),
    col = c(col[shown], if (has_marks) "grey30"),
    lty = c(rep("solid", length(shown)), if (has_marks) "dotted"), lwd = lwd, bty = "n"
  )
}

draw_figure <- function(x, name) {
  if (!is.null(name) && !is_one_text(name)) {
    refuse("'name' must be the name of one figure, or \"main\"")
  }
  if (identical(name, "main")) name <- NULL
  folder <- new_folder()
  on.exit(unlink(folder, recursive = TRUE))
  sent <- send_result(x, folder, with_inputs = FALSE)
  figure <- exchange(list(command = x$command, plot = sent, figure = name), folder)
  picture <- structure(
    read_array(figure$pixels, folder, "integer"),
    dim = c(figure$height, figure$width), class = "nativeRaster", channels = 4L
  )
  before <- graphics::par(mar = c(0, 0, 0, 0))
  on.exit(graphics::par(before), add = TRUE)
  graphics::plot.new()
  graphics::plot.window(c(0, figure$width), c(0, figure$height), asp = 1, xaxs = "i", yaxs = "i")
  graphics::rasterImage(picture, 0, 0, figure$width, figure$height)
  invisible(x)
}
