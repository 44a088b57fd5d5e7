import io
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import natmort


def test_running_out_of_memory_is_one_line_with_this_commands_remedies(cli, monkeypatch):
    # More bytes than any machine can address, so NumPy raises its own error.
    monkeypatch.setattr("natmort.api.command.Command.run", lambda *_: np.empty(2**58))
    status, _, error = cli("fit", "tags.csv", "--reporting", 0.5)
    assert status == 2
    assert error.count("\n") == 1
    assert "more memory" in error
    assert "fewer terms in --m and --f" in error
    assert cli("prior", "--max-age", 15)[2].count("--") == 0


@pytest.mark.parametrize("encoding", ["ascii", "cp932"])
def test_an_error_survives_a_console_that_lacks_its_characters(encoding):
    command = [sys.executable, "-m", "natmort", "prior", "--max-age", "é∞ก"]
    done = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": encoding}
    )
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith(b"natmort: error: --max-age")


def test_python_prints_a_result_on_a_console_that_lacks_its_characters(monkeypatch):
    result = replace(natmort.prior(max_age=15), notes=("L∞ is ≥ 80",))
    console = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    print(result)
    assert b"Linf is >= 80" in console.buffer.getvalue()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("arguments", ["--version", "prior --max-age 15"])
def test_a_full_disk_on_standard_output_is_one_line(arguments):
    command = [sys.executable, "-m", "natmort", *arguments.split()]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert "No space left" in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr and "Exception" not in done.stderr


CTRL_C_IN_AN_IMPORT = """
import signal, sys, time

class Finaliser:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

def plain():
    signal.raise_signal(signal.SIGINT)

def disguised():
    try:
        plain()
    except KeyboardInterrupt:
        raise ImportError("the library is broken") from None

def dropped():
    Finaliser()
    for _ in range(3000):
        time.sleep(0.01)

class Finder:
    def find_spec(name, *_):
        if name == "{module}":
            {way}()

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder)
sys.argv[1:] = ["prior", "--max-age", "15"]
from natmort.__main__ import main
main()
"""


@pytest.mark.parametrize(
    ("module", "way"), [("typer", "plain"), ("numpy", "disguised"), ("typer", "dropped")]
)
def test_ctrl_c_while_starting_is_one_line(module, way):
    script = CTRL_C_IN_AN_IMPORT.format(module=module, way=way)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    said = [line for line in done.stderr.splitlines() if not line.startswith("Working: ")]
    assert (done.returncode, done.stdout, said) == (130, "", ["natmort: interrupted"])
