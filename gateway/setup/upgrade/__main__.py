"""The steps that scripts/install takes: python -m gateway.setup.upgrade STEP PLAN_FILE"""

import json
import sys
from pathlib import Path

from gateway.errors import GatewayError
from gateway.private_files import write_private
from gateway.setup.upgrade.plan import Plan
from gateway.setup.upgrade.planning import make_plan
from gateway.setup.upgrade.servers import Server, running_servers
from gateway.setup.upgrade.services import installed_services, systemctl
from gateway.setup.upgrade.settling import settle

_GRACE = 15.0


def wait_for_alertmanager(plan: Plan) -> None:
    if plan.sending:
        print("Waiting until Alertmanager has sent what it has gathered ...", flush=True)
        longest = max(it.longest_wait for it in plan.sending)
        settle(plan.sending, _servers(plan, "alertmanager"), longest + _GRACE)


def name_journals(plan: Plan, folder: Path) -> None:
    """Settings for `backup` and `restore`, as the real ones may need a service's own secrets."""
    for unit, data_dir in plan.data_dirs.items():
        text = f"data_dir = {json.dumps(str(data_dir), ensure_ascii=False)}\n"
        write_private(folder / unit.removesuffix(".service"), text)


def write(plan: Plan) -> None:
    for change in plan.changes:
        change.make()


def take_over(plan: Plan) -> None:
    """Where the telling changes hands, the gateways are stopped while the servers reload, so that
    only one side ever tells. Otherwise they are not: a stop closes the radios' ports."""
    if plan.sending and (untold := settle(plan.sending, _servers(plan, "alertmanager"), _GRACE)):
        print(f"Look at the board: nobody may have been told of {'; '.join(untold)}.", flush=True)
    if plan.sending:
        systemctl("stop", *plan.gateways)
    # Alertmanager first, so that its old routes never see the alerts of the new rules.
    for server in (*_servers(plan, "alertmanager"), *_servers(plan, "prometheus")):
        server.reload()


def undo(plan: Plan) -> None:
    for change in reversed(plan.changes):
        change.undo()
    for server in (*_servers(plan, "prometheus"), *_servers(plan, "alertmanager")):
        server.reload()


def report(plan: Plan) -> None:
    for note in plan.notes:
        print(note)


def _servers(plan: Plan, kind: str) -> list[Server]:
    return [it for it in plan.servers if it.kind == kind]


def main(step: str, file: str, takes_over_telling: str = "") -> None:
    if step == "plan":
        plan = make_plan(list(installed_services()), list(running_servers()))
        plan.sending = plan.sending if takes_over_telling and plan.gateways else []
        write_private(Path(file), plan.model_dump_json())
        return
    plan = Plan.model_validate_json(Path(file).read_bytes())
    if step == "name_journals":
        name_journals(plan, Path(file).with_name("journals"))
        return
    steps = {it.__name__: it for it in (wait_for_alertmanager, write, take_over, undo, report)}
    steps[step](plan)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except (GatewayError, OSError) as error:
        sys.exit(f"install: {error}")
