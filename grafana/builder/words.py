"""The catalogue in one language, with the texts that several panels share."""

from gateway import words as catalogue
from gateway.labels import labels
from gateway.words import N_, Language, words_in


class Words(catalogue.Words):
    def __init__(self, language: Language) -> None:
        super().__init__(language, words_in(language).entries)

    def group(self, name: str) -> dict[str, str]:
        return labels(self.language)[name]

    @property
    def no_data(self) -> str:
        return self.gettext("No data")

    def column(self, name: str) -> str:
        """The heading for a label, tag or field that several tables show."""
        return self.gettext(_COLUMNS[name])


_COLUMNS = {
    "Time": N_("Time"),
    "activation": N_("No."),
    "address": N_("Address"),
    "by": N_("By"),
    "code": N_("Code"),
    "comment": N_("Comment"),
    "count": N_("Count"),
    "deadline": N_("Deadline"),
    "district": N_("District"),
    "event": N_("Event"),
    "fault": N_("Fault"),
    "gateway": N_("Gateway"),
    "in_maintenance": N_("In maintenance"),
    "issi": N_("ISSI"),
    "kind": N_("Kind"),
    "message": N_("Message"),
    "moved_from": N_("Radio came from"),
    "moved_to": N_("Radio went to"),
    "municipality": N_("Municipality"),
    "name": N_("Site"),
    "not_held": N_("Remark"),
    "opened": N_("Time"),
    "phase": N_("Status"),
    "programme": N_("Programme"),
    "reason": N_("Reason"),
    "result": N_("Result"),
    "site": N_("Id"),
    "site_name": N_("Site"),
    "sources": N_("Source"),
    "stage": N_("Status"),
    "status": N_("Status"),
    "to": N_("Recipient"),
}
