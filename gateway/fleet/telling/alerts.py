"""The alerts, by the names that Prometheus's rules give them too, and how urgent each is."""

OF_SITES = {
    "sabotage": "SirenSabotage",
    "missed_opening": "SirenMissedOpening",
    "overheat": "SirenOverheat",
    "mains_and_battery": "SirenMainsAndBattery",
    "not_triggered": "SirenNotTriggered",
    "technical": "SirenTechnicalFault",
    "switched_off": "SirenSwitchedOff",
    "silent": "SirenSilent",
    "mains": "SirenMainsFailure",
    "battery": "SirenBatteryFault",
    "flapping": "SirenFlapping",
    "unlisted": "SirenUnlistedSender",
    "battery_running_out": "SirenBatteryRunningOut",
    "repair_overdue": "SirenRepairOverdue",
    "service_due": "SirenServiceDue",
    "inspection_due": "SirenInspectionDue",
}
ALARM_OF = {alert: alarm for alarm, alert in OF_SITES.items()}
AREAS = POWER_CUT, TOO_FEW = "SirenWidePowerCut", "SirenTooFewAvailable"

# Worst first.
CRITICAL = (
    "SirenSabotage",
    "SirenMissedOpening",
    "SirenOverheat",
    "SirenActivationFailed",
    "SirenUnauthorisedCallout",
    "SirenGatewayDown",
    "SirenAlertingDown",
    "SirenRadioDown",
    "SirenWidePowerCut",
    "SirenTooFewAvailable",
    "SirenMainsAndBattery",
    "SirenRepairOverdue",
    "SirenJournalTrouble",
    "SirenJournalCorrupt",
    "SirenMailTrouble",
    "SirenPageUnconfirmed",
    "SirenTrial",
)

POWER, REPAIR = "power", "repair"
# These come in waves, so they share mails and pages even if they are critical.
STORMS = {
    "SirenMainsFailure": POWER,
    "SirenMainsAndBattery": POWER,
    "SirenWidePowerCut": POWER,
    "SirenTooFewAvailable": POWER,
    "SirenRepairOverdue": REPAIR,
}
# Moments that Prometheus cannot make out from the metrics.
WITHOUT_A_RULE = (
    *("SirenDailyReport", "SirenDoubt", "SirenStatusesLost", "SirenJournalReplaced"),
    *("SirenMaintenanceOpenings", "SirenTestNotHeld"),
)
# These have no end, and each is news of its own.
MOMENTS = (
    *("SirenActivationFailed", "SirenTestFailed", "SirenUnauthorisedCallout"),
    *("SirenTrial", "SirenPageUnconfirmed", *WITHOUT_A_RULE),
)
_ALONE = ("SirenPagerTrouble",)

# Trouble with one channel is told over the other.
ONLY_PAGED = ("SirenMailTrouble",)
ONLY_MAILED = ("SirenPagerTrouble", "SirenPageUnconfirmed", *WITHOUT_A_RULE)
# Neither recalled nor called off. The daily report lists them while they stand.
TOLD_ONCE = ("SirenAddressRefused",)


def severity(alert: str) -> str:
    return "critical" if alert in CRITICAL else "warning"


def rank(alert: str) -> tuple[int, str]:
    """For sorting, worst first."""
    order = (*CRITICAL, *OF_SITES.values())
    return order.index(alert) if alert in order else len(order), alert


def lane_of(alert: str) -> str | None:
    """The alerts of one lane share their mails. None: it goes at once, on its own."""
    if alert in STORMS:
        return STORMS[alert]
    return None if alert in CRITICAL or alert in _ALONE else alert
