"""The words for machine names, by group. A group is also their context in the catalogue."""

from datetime import tzinfo

from gateway.fleet.events import Event
from gateway.fleet.reasons import decoded
from gateway.words import Language as Language
from gateway.words import words_in

ENGLISH: dict[str, dict[str, str]] = {
    "fault": {
        "sabotage": "Sabotage",
        "overheat": "Overheat",
        "not_triggered": "Not triggered",
        "technical": "Technical fault",
        "switched_off": "Switched off",
        "silent": "Silent",
        "mains": "Mains failure",
        "battery": "Battery fault",
        "missed_opening": "Missed opening",
        "unlisted": "Not listed",
    },
    "state": {
        "sabotage": "Sabotage",
        "unavailable": "Unavailable",
        "degraded": "Degraded",
        "unknown": "Unknown",
        "ok": "OK",
    },
    "doubt": {
        "never_heard": "Never heard",
        "restored": "Journal or radio replaced",
        "not_listening": "Too long without listening",
        "no_reply": "Did not answer an alarm",
        "battery_estimate": "Battery probably spent",
        "long_quiet": "Not heard for a long time",
    },
    "readiness": {
        "can_sound": "Can sound",
        "cannot_sound": "Cannot sound",
        "not_known": "Not known",
    },
    "kind": {
        "electronic": "Electronic siren",
        "motor": "Motor siren",
        "building_radio": "In-building radio",
        "repeater": "POCSAG repeater",
    },
    "code": {
        "triggered": "Triggered",
        "not_triggered": "Not triggered",
        "busy_stored": "Busy, alarm stored",
        "busy_rejected": "Busy, alarm rejected",
        "ok": "Technical status OK",
        "technical_fault": "Technical fault",
        "switched_off": "Temporarily switched off",
        "sabotage": "Sabotage (door open)",
        "mains_fault": "Mains fault",
        "battery_fault": "Battery fault",
        "overheat": "Overheat",
        "sabotage_cleared": "Door closed",
        "mains_ok": "Mains OK",
        "battery_ok": "Battery OK",
        "overheat_cleared": "Overheat over",
        "reserved": "Reserved",
    },
    "programme": {
        "test": "Test",
        "fire": "Fire",
        "warning": "Warning",
        "all_clear": "All clear",
        "general_warning": "General warning",
        "shelter_indoors": "Shelter indoors",
        "leave_area": "Leave the area",
        "all_clear_spoken": "All clear (spoken)",
        "test_scenario": "Test scenario",
        "end_of_test": "End of test",
        "unknown": "Unknown programme",
    },
    "source": {
        "callout": "Callout",
        "pocsag": "POCSAG",
        "operator": "announced",
        "schedule": "schedule",
        "replies": "replies alone",
    },
    "result": {
        "not_triggered": "Not triggered",
        "busy_rejected": "Rejected",
        "no_reply": "No reply",
        "unknown": "Unknown",
        "busy_stored": "Stored",
        "waiting": "Waiting",
        "triggered": "Triggered",
    },
    "deadline": {
        "battery": "Battery (estimate)",
        "repair": "Repair deadline",
        "service": "Service",
        "inspection": "Inspection",
    },
    "stage": {
        "passed": "Passed",
        "soon": "Soon",
        "unknown": "No date",
        "running": "Running",
    },
    "channel": {
        "mail": "Mail",
        "pager": "Pager",
    },
    "turn": {
        "new": "New",
        "escalated": "Still unacknowledged",
        "reminder": "Reminder",
        "ended": "Ended",
        "unmonitored": "No longer monitored",
        "moved": "Wrong place",
        "standing": "Still open",
    },
    "event": {
        "status": "Status",
        "raised": "Raised",
        "cleared": "Cleared",
        "blip": "Blip",
        "flapping": "Flapping",
        "missed_opening": "Missed opening",
        "acknowledged": "Acknowledged",
        "maintenance_started": "Maintenance begun",
        "maintenance_ended": "Maintenance ended",
        "site_changed": "Site changed",
        "list_replaced": "Site list replaced",
        "deadline_soon": "Deadline near",
        "deadline_passed": "Deadline passed",
        "visit_recorded": "Visit recorded",
        "activation_opened": "Activation",
        "activation_updated": "Activation extended",
        "activation_tally": "Tally",
        "activation_closed": "Result",
        "activation_corrected": "Result corrected",
        "unauthorised_callout": "Unauthorised Callout",
        "undecodable_callout": "Undecodable Callout",
        "pocsag_silent": "POCSAG silent",
        "pocsag_heard": "POCSAG heard",
        "doubted": "No longer known",
        "confirmed": "Confirmed",
        "told": "Told",
        "not_told": "Not delivered",
        "trial": "Trial alert",
        "journal_gap": "Gap in the journal",
        "journal_replaced": "Journal replaced",
        "listening": "Listening",
        "not_listening": "Not listening",
    },
}


def pick(language: Language, german: str, english: str) -> str:
    """For other programs. The gateway's own words are in the catalogue."""
    return german if language == "de" else english


def label(language: Language, group: str, name: str) -> str:
    """The words for a machine name. One from the settings, which has none, stands for itself."""
    english = ENGLISH[group].get(name)
    return name if english is None else words_in(language).pgettext(group, english)


def labels(language: Language) -> dict[str, dict[str, str]]:
    return {
        group: {name: label(language, group, name) for name in names}
        for group, names in ENGLISH.items()
    }


def reason_of(event: Event) -> str:
    """For `Words.reason`. A person's reason has no code, nor has one of an earlier release."""
    stored = event.detail.get("coded_reason")
    return decoded(stored) if stored else str(event.detail.get("reason") or "")


def local_time(wall: float | None, language: Language, zone: tzinfo) -> str:
    return words_in(language).moment(wall, zone)


def span(seconds: float) -> str:
    """A length of time in its two largest units, which read the same in both languages."""
    minutes = int(max(seconds, 0) // 60)
    if minutes < 60:
        return f"{minutes} min" if minutes else f"{max(seconds, 0):.0f} s"
    hours, minutes = divmod(minutes, 60)
    return f"{hours} h {minutes} min" if hours < 48 else f"{hours // 24} d {hours % 24} h"
