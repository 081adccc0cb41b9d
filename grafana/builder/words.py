"""The texts of one language."""

from dataclasses import dataclass

from gateway.labels import Language, labels, pick


@dataclass(frozen=True)
class Words:
    language: Language

    def __call__(self, german: str, english: str) -> str:
        return pick(self.language, german, english)

    def group(self, name: str) -> dict[str, str]:
        return labels(self.language)[name]

    @property
    def no_data(self) -> str:
        return self("Keine Daten", "No data")

    def column(self, name: str) -> str:
        """The heading for a label, tag or field that several tables show."""
        return self(*_COLUMNS[name])


_COLUMNS = {
    "Time": ("Zeit", "Time"),
    "activation": ("Nr.", "No."),
    "address": ("Adresse", "Address"),
    "by": ("Von", "By"),
    "code": ("Code", "Code"),
    "comment": ("Kommentar", "Comment"),
    "count": ("Anzahl", "Count"),
    "deadline": ("Frist", "Deadline"),
    "district": ("Kreis", "District"),
    "event": ("Ereignis", "Event"),
    "fault": ("Störung", "Fault"),
    "gateway": ("Gateway", "Gateway"),
    "issi": ("ISSI", "ISSI"),
    "kind": ("Art", "Kind"),
    "message": ("Meldung", "Message"),
    "municipality": ("Gemeinde", "Municipality"),
    "name": ("Standort", "Site"),
    "phase": ("Stand", "Status"),
    "programme": ("Programm", "Programme"),
    "reason": ("Grund", "Reason"),
    "result": ("Ergebnis", "Result"),
    "site": ("Kennung", "Id"),
    "site_name": ("Standort", "Site"),
    "sources": ("Quelle", "Source"),
    "stage": ("Stand", "Status"),
    "status": ("Stand", "Status"),
}
