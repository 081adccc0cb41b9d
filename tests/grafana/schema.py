"""Checks dashboards against @grafana/schema, by making the TypeScript compiler read them."""

import fcntl
import json
import os
import subprocess

import pytest

from grafana.builder.files import FOLDER
from tests.support.servers import require

HOME = FOLDER.parent
# By panel type: the name of its types, and that of its custom field settings.
BUILT_IN = {
    "geomap": ("Geomap", "{}"),
    "stat": ("Stat", "{}"),
    "statetimeline": ("StateTimeline", "StateTimeline.FieldConfig"),
    "table": ("Table", "Table.FieldConfig"),
    "text": ("Text", "{}"),
    "timeseries": ("TimeSeries", "TimeSeries.FieldConfig"),
}
_PREAMBLE = """
import type { Dashboard, FieldConfig } from "@grafana/schema";
// JSON has no enums, only their values.
type Json<T> = T extends string ? `${T}` : T extends object ? { [K in keyof T]: Json<T[K]> } : T;
"""


def install():
    """Installs the locked packages, unless they are there. Without them: a skip, or under CI a
    failure."""
    npm = require("npm")
    with (HOME / "package-lock.json").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        stamp, locked = HOME / "node_modules/.installed", lock.read()
        if stamp.exists() and stamp.read_text() == locked:
            return
        options = ["--ignore-scripts", "--no-audit", "--no-fund", "--fetch-retries=0"]
        done = subprocess.run([npm, "ci", *options], cwd=HOME, capture_output=True, text=True)
        if done.returncode:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up(f"cannot install @grafana/schema:\n{done.stderr[-1000:]}")
        stamp.write_text(locked)


def _claims(dashboard):
    """The schema of a dashboard leaves options, custom settings and overrides open."""
    yield "Dashboard", dashboard
    for panel in dashboard["panels"]:
        name, custom = BUILT_IN[panel["type"].replace("-", "")]
        custom = "Record<string, never>" if custom == "{}" else f"Partial<{custom}>"
        fields = panel.get("fieldConfig", {})
        yield f"{name}.Options", panel["options"]
        yield custom, fields.get("defaults", {}).get("custom", {})
        for override in fields.get("overrides", []):
            for setting in override["properties"]:
                key = setting["id"].removeprefix("custom.")
                yield "FieldConfig" if key == setting["id"] else custom, {key: setting["value"]}


def complaints(dashboards, folder):
    """What the compiler says about each of `dashboards`, a dict by name."""
    install()
    (folder / "node_modules").symlink_to(HOME / "node_modules")
    imports = "".join(
        f'import type * as {name} from "@grafana/schema/dist/types/raw/composable/'
        f'{kind}/panelcfg/x/{name}PanelCfg_types.gen";\n'
        for kind, (name, _) in BUILT_IN.items()
    )
    for name, dashboard in dashboards.items():
        constants = [
            f"const value{number}: Json<{kind}> = {json.dumps(value, indent=1)};"
            for number, (kind, value) in enumerate(_claims(dashboard))
        ]
        (folder / f"{name}.ts").write_text(imports + _PREAMBLE + "\n".join(constants))
    options = ["--strict", "--noEmit", "--skipLibCheck", "--lib", "es2020"]
    options += ["--moduleResolution", "node10"]
    compiler = [require("node", "nodejs"), HOME / "node_modules/typescript/bin/tsc"]
    files = [f"{name}.ts" for name in dashboards]
    done = subprocess.run([*compiler, *options, *files], cwd=folder, capture_output=True, text=True)
    found = {name: [] for name in dashboards}
    for line in done.stdout.splitlines():
        if not line.startswith(" "):
            found[line.partition(".ts(")[0]].append(line)
    assert bool(done.returncode) == any(found.values()), done.stdout + done.stderr
    return found
