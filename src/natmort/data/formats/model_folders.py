"""Which assessment a folder or file is, and so which reader takes it."""

import re
from pathlib import Path
from typing import Any

from natmort.data.formats.mfcl_contents import read_mfcl_contents
from natmort.data.formats.mfcl_files import SUFFIXES, ModelFolder
from natmort.data.formats.model_contents import ModelContents
from natmort.data.formats.model_file import files_in
from natmort.data.formats.ss3_contents import read_ss3_contents
from natmort.data.formats.ss3_files import control_files
from natmort.errors import InputError
from natmort.inference.ledger import locate

_SS3_FILE = re.compile(r"(?i).*\.(ss|ss_new|sso|ctl|dat)|ss3?\.par")
_WANTED = "give a Stock Synthesis or MULTIFAN-CL folder, or a file in one"


def read_contents(
    source: Any, *, fitted: bool = True, year_months: float | None = None
) -> ModelContents:
    """With `fitted`, the values of the model's last run are preferred to a named input file's.

    `year_months` is what the user says of the months between the model's ages.
    """
    if not isinstance(source, str | Path) or not str(source):
        raise InputError(_WANTED)
    path = Path(source).expanduser()
    if not locate(path).exists():
        raise InputError(f"there is no '{source}'; {_WANTED}")
    named = None if locate(path).is_dir() else path
    files, fitted = files_in(path.parent if named else path), fitted or named is None
    of_ss3 = named is not None and _SS3_FILE.fullmatch(named.name)
    of_mfcl = named is not None and not of_ss3 and named.suffix.lower() in SUFFIXES
    controls = [] if of_mfcl else control_files(files, named)
    if len(controls) > 1:
        raise InputError(
            f"{controls[0].parent} contains {len(controls)} Stock Synthesis control files and no "
            f"starter.ss; name one, such as {controls[0]}"
        )
    if controls and not of_ss3 and named != controls[0] and (inis := ModelFolder(files).inis):
        raise InputError(
            f"{controls[0].parent} contains a Stock Synthesis and a MULTIFAN-CL model; name "
            f"{controls[0]} or {inis[0]}"
        )
    if controls:
        fitted = fitted or named != controls[0]
        return read_ss3_contents(controls[0], fitted=fitted, year_months=year_months)
    folder = ModelFolder(files, named)
    if of_ss3 or not (of_mfcl or folder.ini or folder.par):
        raise InputError(f"'{source}' has no control file, .ini file or .par file; {_WANTED}")
    return read_mfcl_contents(folder, fitted=fitted, year_months=year_months)
