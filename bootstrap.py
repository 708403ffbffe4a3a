"""Set up .venv beside this file if need be, then run a command in it. Needs only Python 3.11+.

python3 bootstrap.py demo [ARGUMENTS]    any effint command works in place of demo
python3 bootstrap.py test [ARGUMENTS]    the tests, on every core; the arguments go to pytest
python3 bootstrap.py setup               only install, with the development tools
"""

import hashlib
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)
# A worker for each core, up to eight: each loads the libraries and holds about a gigabyte.
WORKERS = ("--numprocesses=logical", "--maxprocesses=8", "--dist=worksteal")
# The workers fill the cores already, and BLAS's idle threads would spin on them.
ONE_BLAS_THREAD = {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


def succeeds(*command: object) -> bool:
    """Run a command quietly."""
    try:
        return subprocess.run(list(map(str, command)), capture_output=True).returncode == 0
    except OSError:
        return False


def create_environment() -> None:
    """Make .venv with pip in it."""
    venv.create(ENVIRONMENT, symlinks=os.name != "nt")
    if succeeds(PYTHON, "-m", "ensurepip"):
        return
    # Debian and Ubuntu ship Python without ensurepip; a pip outside can do its job.
    with tempfile.TemporaryDirectory() as neutral:
        install = [sys.executable, "-m", "pip", "--python", str(PYTHON), "install", "pip"]
        if subprocess.run(install, cwd=neutral, capture_output=True).returncode:
            sys.exit("This Python has no pip. On Debian or Ubuntu: sudo apt install python3-venv")


def install(extras: str) -> None:
    """Install the project, unless that was done here for the same dependencies."""
    wanted = hashlib.sha256((ROOT / "setup.cfg").read_bytes() + bytes(ROOT)).hexdigest()
    stamps = [ENVIRONMENT / f"installed{name}" for name in (extras, "[dev]")]
    if PYTHON.exists() and any(s.exists() and s.read_text() == wanted for s in stamps):
        return
    print(f"Installing effint into {ENVIRONMENT}; this takes a minute or two, once.", flush=True)
    if not succeeds(PYTHON, "-m", "pip", "--version"):
        create_environment()
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f".{extras}"]
    if subprocess.run(command, cwd=ROOT).returncode:
        sys.exit("The installation failed; pip's messages above say why.")
    # pip leaves this out of an editable install.
    succeeds(PYTHON, "-m", "compileall", "-q", ROOT / "effint", ROOT / "matlab_bridge")
    stamps[0].write_text(wanted)


def main(words: list[str]) -> int:
    """Return the command's exit status."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"effint needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not words:
        sys.exit(__doc__)
    install("[dev]" if words[0] in ("test", "setup") else "")
    if words[0] == "setup":
        return 0
    if words[0] == "test":
        command = [str(PYTHON), "-m", "pytest", *WORKERS, *words[1:]]
        return subprocess.run(command, cwd=ROOT, env=ONE_BLAS_THREAD | os.environ).returncode
    return subprocess.run([str(PYTHON), "-m", "effint", *words]).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
