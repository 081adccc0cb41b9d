"""Working out what an upgrade must change, while the old release runs on."""

from collections.abc import Mapping, Sequence

from gateway.errors import InputError
from gateway.settings.load import INSTALLED_SETTINGS
from gateway.settings.model import Settings
from gateway.setup.alerting import alerting_files
from gateway.setup.upgrade.generated import Generated
from gateway.setup.upgrade.plan import Change, Plan, Sending
from gateway.setup.upgrade.servers import Server
from gateway.setup.upgrade.services import Service
from gateway.setup.upgrade.sharing import Sharing
from gateway.web.settings import WebSettings

_USUAL_FOLDER = INSTALLED_SETTINGS.parent / "generated"


def make_plan(services: Sequence[Service], servers: Sequence[Server]) -> Plan:
    """Raises an InputError that names what a person must mend first."""
    plan = Plan(gateways=[it.unit for it in services if it.runs and it.is_gateway])
    outs = dict.fromkeys([*(it.out for it in servers), _USUAL_FOLDER])
    folders = [it for it in map(Generated, outs) if it.gateways]
    gateways = _share_secrets(plan, services, folders)
    for change in (change for it in services for change in it.additions()):
        if change not in plan.changes:
            plan.changes.append(change)
            plan.notes.append(f"Added {change.path}, for a copied unit.")
    for folder in folders:
        _renew(plan, folder, gateways, [it for it in servers if it.out == folder.out])
    if plan.gateways and not any(it.runs and not it.is_gateway for it in services):
        plan.notes.append("No watcher runs here. To start one: systemctl enable --now siren-pager")
    return plan


def _share_secrets(
    plan: Plan, services: Sequence[Service], folders: Sequence[Generated]
) -> dict[str, Settings]:
    gateways: dict[str, Settings] = {}
    in_use = {it.config for it in services if it.runs}
    for config in dict.fromkeys(it.config for it in services):
        is_alone = not any(it != config and it.parent == config.parent for it in in_use)
        try:
            sharing = Sharing(config, [it for it in services if it.config == config], folders)
            changes, settings = list(sharing.changes(is_alone)), sharing.settings()
        except InputError:
            if config in in_use:
                raise
            continue
        own = (it for it in services if it.config == config and it.unit in plan.gateways)
        plan.data_dirs |= {it.unit: settings.data_dir for it in own}
        if gateways.setdefault(settings.name, settings) is settings or config in in_use:
            plan.changes += changes
            plan.notes += [f"Both services now need {it.path}; it was written." for it in changes]
    return gateways


def _renew(
    plan: Plan, folder: Generated, known: Mapping[str, Settings], servers: list[Server]
) -> None:
    if strangers := [it for it in folder.gateways if it not in known]:
        plan.notes.append(
            f"{folder.out} was NOT renewed, as no service here has usable settings for "
            f"{', '.join(strangers)}. Alarms may come twice until you run `siren-gateway setup` "
            "and reload Prometheus and Alertmanager."
        )
        return
    gateways = [known[it] for it in folder.gateways]
    for settings in gateways if servers else ():
        _check_nobody_is_dropped(folder, settings)
        alerts = settings.alerts
        wait = max(alerts.group_wait, alerts.group_interval)
        if alerts.via == "gateway":
            it = Sending(name=settings.name, data_dir=settings.data_dir, longest_wait=wait)
            plan.sending.append(it)
    served = [it if it.web else it.model_copy(update={"web": WebSettings()}) for it in gateways]
    for file in alerting_files(served, folder.out):
        change = Change.of(folder.out / file.path, file.text, 0o640 if file.secret else 0o644)
        if change.before != change.after:
            plan.changes.append(change)
    plan.servers += servers
    reloaded = "".join(f", reloaded {it.kind}" for it in servers)
    plan.notes.append(f"Renewed the alerting files in {folder.out}{reloaded}.")


def _check_nobody_is_dropped(folder: Generated, settings: Settings) -> None:
    """As when `setup` alone was given a part of the settings."""
    name, alerts = settings.name, settings.alerts
    kept = {it.lower() for it in (*alerts.control_room, *alerts.escalation)}
    told = [it for role in ("control-room", "escalation") for it in folder.values(name, role, "to")]
    dropped = [it for it in told if it.lower() not in kept]
    if folder.has(name, "pager") and not settings.pager:
        dropped.append("the pagers")
    if dropped:
        raise InputError(
            f"{folder.file} tells {', '.join(dropped)}, but the settings of {name} do not. Add "
            "them there or, if that is meant, run `siren-gateway setup`; then install again"
        )
