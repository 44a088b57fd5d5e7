\name{read_result}
\alias{read_result}
\title{Open a saved result}
\description{
Reads a folder that natmort saved: from R, Python or the command line, or in the web page's download.
Its failed checks are warnings again.
}
\usage{
read_result(folder)
}
\arguments{
\item{folder}{The folder's path. For one step of a study, give that step's subfolder.}
}
\value{A \link{natmort_result}.}
\examples{
\dontrun{
result <- natmort::read_result("results")
}
}
