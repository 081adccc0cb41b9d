"""What the machine installs from. It has no network, so the wheels are built beforehand."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

REPOSITORY = Path(__file__).parents[2]
RELEASED_COMMIT = "739be66"
RELEASED = REPOSITORY / "build/bundles" / RELEASED_COMMIT
CURRENT = REPOSITORY / "build/bundles/current"
BUILD_TOOLS = REPOSITORY / "build/bundles/tools"  # for `make install` in a clone


def build():
    if not (RELEASED / "scripts").exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.check_output(["git", "archive", RELEASED_COMMIT], cwd=REPOSITORY)
            subprocess.run(["tar", "-xC", source], input=archive, check=True)
            _bundle(Path(source), RELEASED)
    if not any(BUILD_TOOLS.glob("hatchling-*")):
        tools = ["wheel", "--quiet", "--wheel-dir", BUILD_TOOLS, "hatchling"]
        subprocess.run([sys.executable, "-m", "pip", *tools], check=True)
    pins = "".join((REPOSITORY / it).read_text() for it in ("pyproject.toml", "constraints.txt"))
    built_for = CURRENT / "built-for.txt"
    if built_for.exists() and built_for.read_text() == pins:
        only_ours = ["wheel", "--quiet", "--no-deps", "--wheel-dir", CURRENT / "wheels", REPOSITORY]
        for old in CURRENT.glob("wheels/siren_gateway-*"):
            old.unlink()
        subprocess.run([sys.executable, "-m", "pip", *only_ours], check=True)
        shutil.copytree(REPOSITORY / "scripts", CURRENT / "scripts", dirs_exist_ok=True)
    else:
        _bundle(REPOSITORY, CURRENT)
        built_for.write_text(pins)


def _bundle(source, bundle):
    shutil.rmtree(bundle, ignore_errors=True)
    command = ["env", "PYTHON=/usr/bin/python3", source / "scripts/build-wheels", bundle / "wheels"]
    subprocess.run(command, check=True)
    shutil.copytree(source / "scripts", bundle / "scripts")
