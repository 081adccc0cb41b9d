"""The words operators read, in German and English."""

from datetime import datetime, tzinfo
from typing import Literal

Language = Literal["de", "en"]

_LABELS: dict[str, dict[str, tuple[str, str]]] = {
    "fault": {
        "sabotage": ("Sabotage", "Sabotage"),
        "overheat": ("Übertemperatur", "Overheat"),
        "not_triggered": ("Nicht ausgelöst", "Not triggered"),
        "technical": ("Technischer Fehler", "Technical fault"),
        "switched_off": ("Abgeschaltet", "Switched off"),
        "silent": ("Meldet sich nicht", "Silent"),
        "mains": ("Netzausfall", "Mains failure"),
        "battery": ("Batteriefehler", "Battery fault"),
        "missed_opening": ("Öffnung verpasst", "Missed opening"),
        "unlisted": ("Nicht gelistet", "Not listed"),
    },
    "state": {
        "sabotage": ("Sabotage", "Sabotage"),
        "unavailable": ("Nicht verfügbar", "Unavailable"),
        "degraded": ("Eingeschränkt", "Degraded"),
        "unknown": ("Unbekannt", "Unknown"),
        "ok": ("In Ordnung", "OK"),
    },
    "kind": {
        "electronic": ("Elektronische Sirene", "Electronic siren"),
        "motor": ("Motorsirene", "Motor siren"),
        "building_radio": ("Gebäudefunkanlage", "In-building radio"),
        "repeater": ("Alarmumsetzer", "POCSAG repeater"),
    },
    "code": {
        "triggered": ("Ausgelöst", "Triggered"),
        "not_triggered": ("Nicht ausgelöst", "Not triggered"),
        "busy_stored": ("Besetzt und gespeichert", "Busy, alarm stored"),
        "busy_rejected": ("Besetzt und abgelehnt", "Busy, alarm rejected"),
        "ok": ("Technischer Status OK", "Technical status OK"),
        "technical_fault": ("Technischer Status Fehler", "Technical fault"),
        "switched_off": ("Sirene temporär abgeschaltet", "Temporarily switched off"),
        "sabotage": ("Sabotage (Türkontakt offen)", "Sabotage (door open)"),
        "mains_fault": ("Stromnetzfehler", "Mains fault"),
        "battery_fault": ("Batteriefehler", "Battery fault"),
        "overheat": ("Übertemperatur", "Overheat"),
        "sabotage_cleared": ("Sabotage aufgehoben", "Door closed"),
        "mains_ok": ("Stromnetz ok", "Mains OK"),
        "battery_ok": ("Batterie ok", "Battery OK"),
        "overheat_cleared": ("Übertemperatur aufgehoben", "Overheat over"),
        "reserved": ("Reserviert", "Reserved"),
    },
    "programme": {
        "test": ("Probe", "Test"),
        "fire": ("Feuer", "Fire"),
        "warning": ("Warnung", "Warning"),
        "all_clear": ("Entwarnung", "All clear"),
        "general_warning": ("Allgemeine Warnung", "General warning"),
        "shelter_indoors": ("Gebäude aufsuchen", "Shelter indoors"),
        "leave_area": ("Gebiet verlassen", "Leave the area"),
        "all_clear_spoken": ("Entwarnung (Sprache)", "All clear (spoken)"),
        "test_scenario": ("Testszenario", "Test scenario"),
        "end_of_test": ("Ende des Tests", "End of test"),
        "unknown": ("Unbekanntes Programm", "Unknown programme"),
    },
    "source": {
        "callout": ("Callout", "Callout"),
        "pocsag": ("POCSAG", "POCSAG"),
        "operator": ("angekündigt", "announced"),
        "schedule": ("Zeitplan", "schedule"),
        "replies": ("nur Rückmeldungen", "replies alone"),
    },
    "result": {
        "not_triggered": ("Nicht ausgelöst", "Not triggered"),
        "busy_rejected": ("Abgelehnt", "Rejected"),
        "no_reply": ("Keine Rückmeldung", "No reply"),
        "unknown": ("Unbekannt", "Unknown"),
        "busy_stored": ("Gespeichert", "Stored"),
        "waiting": ("Ausstehend", "Waiting"),
        "triggered": ("Ausgelöst", "Triggered"),
    },
    "deadline": {
        "battery": ("Batterie (geschätzt)", "Battery (estimate)"),
        "repair": ("Reparaturfrist", "Repair deadline"),
        "service": ("Regelwartung", "Service"),
        "inspection": ("Prüfung", "Inspection"),
    },
    "stage": {
        "passed": ("Abgelaufen", "Passed"),
        "soon": ("Bald", "Soon"),
        "unknown": ("Kein Datum", "No date"),
        "running": ("Läuft", "Running"),
    },
    "event": {
        "status": ("Status", "Status"),
        "raised": ("Störung", "Raised"),
        "cleared": ("Behoben", "Cleared"),
        "blip": ("Kurze Störung", "Blip"),
        "flapping": ("Flattert", "Flapping"),
        "missed_opening": ("Öffnung verpasst", "Missed opening"),
        "acknowledged": ("Quittiert", "Acknowledged"),
        "maintenance_started": ("Wartung begonnen", "Maintenance begun"),
        "maintenance_ended": ("Wartung beendet", "Maintenance ended"),
        "site_changed": ("Standort geändert", "Site changed"),
        "deadline_soon": ("Frist läuft ab", "Deadline near"),
        "deadline_passed": ("Frist abgelaufen", "Deadline passed"),
        "visit_recorded": ("Termin erfasst", "Visit recorded"),
        "activation_opened": ("Auslösung", "Activation"),
        "activation_updated": ("Auslösung ergänzt", "Activation extended"),
        "activation_tally": ("Zwischenstand", "Tally"),
        "activation_closed": ("Ergebnis", "Result"),
        "activation_corrected": ("Ergebnis berichtigt", "Result corrected"),
        "unauthorised_callout": ("Unberechtigter Callout", "Unauthorised Callout"),
        "undecodable_callout": ("Callout unlesbar", "Undecodable Callout"),
        "pocsag_silent": ("POCSAG-Netz stumm", "POCSAG silent"),
        "pocsag_heard": ("POCSAG-Netz gehört", "POCSAG heard"),
        "trial": ("Testalarm", "Trial alert"),
        "journal_gap": ("Lücke im Journal", "Gap in the journal"),
        "journal_replaced": ("Journal ersetzt", "Journal replaced"),
        "listening": ("Empfang", "Listening"),
        "not_listening": ("Kein Empfang", "Not listening"),
    },
}


def pick(language: Language, german: str, english: str) -> str:
    return german if language == "de" else english


def label(language: Language, group: str, name: str) -> str:
    """The words for a machine name. One from the settings, which has none, stands for itself."""
    return pick(language, *_LABELS[group].get(name, (name, name)))


def labels(language: Language) -> dict[str, dict[str, str]]:
    return {
        group: {name: pick(language, *words) for name, words in names.items()}
        for group, names in _LABELS.items()
    }


def local_time(wall: float | None, language: Language, zone: tzinfo) -> str:
    if wall is None:
        return ""
    layout = pick(language, "%d.%m.%Y %H:%M:%S", "%Y-%m-%d %H:%M:%S")
    return datetime.fromtimestamp(wall, zone).strftime(layout)


def span(seconds: float) -> str:
    """A length of time in its two largest units, which read the same in both languages."""
    minutes = int(max(seconds, 0) // 60)
    if minutes < 60:
        return f"{minutes} min" if minutes else f"{max(seconds, 0):.0f} s"
    hours, minutes = divmod(minutes, 60)
    return f"{hours} h {minutes} min" if hours < 48 else f"{hours // 24} d {hours % 24} h"
