import json
import shlex
import shutil
import subprocess
import sys

import pytest

from natmort.report.quoting import quoted

WORDS = [
    "--reporting", "0.4,US$100=0.9", "41,51,61", "80.30,0.848,-0.1", "-0.5,1", "1e3", "1,2kb",
    "007,010", r"C:\My tags\skj.tag", r"data\a.csv", "size+time", "spline(size)", "@growth", "a;b",
    "#1", "O'Brien", "O’Brien’s $5", "“tagged”", "`n", "$(exit)", "a&b|c>d", "Réunion", "{x}", "",
    'the "old" fleet', "m=size,f=1", "a b",
]  # fmt: skip
ECHO = "import json, sys; print(json.dumps(sys.argv[1:]))"


def test_a_posix_shell_gives_each_word_back():
    assert shlex.split(" ".join(quoted(word, powershell=False) for word in WORDS)) == WORDS


@pytest.mark.parametrize(
    ("word", "shown"),
    [("41,51", "41,51"), ("a b", '"a b"'), ("US$100", "'US$100'"), ("it's $5", "'it''s $5'")],
)
def test_powershell_gets_single_quotes_where_it_would_read_inside_double_ones(word, shown):
    assert quoted(word, powershell=True) == shown


@pytest.mark.skipif(not shutil.which("pwsh"), reason="needs PowerShell 7")
def test_powershell_gives_each_word_back(tmp_path):
    words = (quoted(word, powershell=True) for word in (sys.executable, "-c", ECHO, *WORDS))
    (tmp_path / "echo.ps1").write_text(f"& {' '.join(words)}", encoding="utf-8")
    command = ["pwsh", "-NoProfile", "-File", tmp_path / "echo.ps1"]
    assert json.loads(subprocess.run(command, capture_output=True, check=True).stdout) == WORDS
