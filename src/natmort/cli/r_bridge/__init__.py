"""The Python end of the R package in `r/`. It is internal, and no command for people to type.

R writes `request.json` into a folder of its own, names the folder in NATMORT_R_FOLDER, and runs
`natmort r-bridge`. It shows each line that is printed as progress, then reads `reply.json`.
"""

NAME = "r-bridge"
# Those of the R packages that it can answer. Add one, and raise `protocol` in r/R/call.R, when the
# package asks for something new.
PROTOCOLS = (1, 2)
