"""Bundles the page in browser/, whose packages `make test-walls` installs."""

import shutil
import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).parent / "browser"


def bundle(folder):
    esbuild = SOURCE / "node_modules/.bin/esbuild"
    if not esbuild.exists():
        pytest.fail("Grafana's packages are not installed: run make test-walls")
    aliases = {
        "react-router-dom-v5-compat": "react-router-dom",
        "monaco-editor": "./no-editor.cjs",
    }
    # The schema's package does not export the files that Grafana's other packages import.
    for file in SOURCE.glob("node_modules/@grafana/schema/dist/esm/raw/**/*.gen.*js"):
        aliases[str(file.relative_to(SOURCE / "node_modules").with_suffix(""))] = str(file)
    options = ["--bundle", "--format=esm", "--jsx=automatic", "--log-level=error"]
    options += ['--define:process.env.NODE_ENV="production"', "--define:global=window"]
    options += [f"--loader:.{it}=dataurl" for it in ("woff", "woff2")]
    options += [f"--alias:{name}={to}" for name, to in aliases.items()]
    subprocess.run([esbuild, "main.jsx", f"--outdir={folder}", *options], cwd=SOURCE, check=True)
    shutil.copy(SOURCE / "index.html", folder)
    return folder
