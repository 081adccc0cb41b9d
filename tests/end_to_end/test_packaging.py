"""The package must run away from the checkout."""

import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_wheel_holds_everything_and_runs_elsewhere(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
        packed = set(archive.namelist())
    sources = (it for it in (ROOT / "gateway").rglob("*") if "__pycache__" not in it.parts)
    assert {str(it.relative_to(ROOT)) for it in sources if it.is_file()} <= packed

    def python(*arguments):
        command = [sys.executable, *arguments]
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)

    assert str(tmp_path) in python("-c", "import gateway; print(gateway.__file__)").stdout
    (tmp_path / "sites.csv").write_text("issi\n1001\n")
    assert "1001" in python("-m", "gateway", "sites", "sites.csv").stdout
