"""The command line and study files. No arithmetic."""

# Exit statuses.
BAD_INPUT, NOT_CONVERGED, INTERRUPTED = 2, 3, 130
