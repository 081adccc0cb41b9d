"""The mail server, tried as the gateway will use it."""

import re
import ssl
from functools import partial
from pathlib import Path

from pydantic import TypeAdapter

from gateway.alerts.settings import AlertSettings, MailAddress
from gateway.alerts.smtp import MailError, MailServer
from gateway.errors import InputError
from gateway.guide.asking import NOTHING, Asker
from gateway.guide.draft import Draft
from gateway.section import parse_address
from gateway.text_files import read_bytes
from gateway.words import Words

FLAGS = ("smtp", "smtp-user", "smtp-password-file", "smtp-tls", "smtp-ca-file", "sender", "mail-to")
_AUTHORITY = "smtp-ca.pem"
_SUBMISSION_PORT = 587


def ask_mail(asker: Asker, draft: Draft, tries: bool) -> None:
    words, reviews = asker.words, asker.reviews
    before, has_failed = draft.settings().alerts, False
    if draft.settings().pager and not (before.smtp or asker.flags.keys() & FLAGS):
        return  # pagers alone were somebody's choice
    authority = before.smtp_ca_file
    while True:
        _ask_server(asker, draft)
        if has_failed or asker.flags.keys() & {"smtp-tls", "smtp-ca-file"}:
            authority = _ask_tls(asker, draft, authority, has_failed)
        alerts = draft.settings().alerts.model_copy(update={"smtp_ca_file": authority})
        if not tries or dict(alerts) == dict(before) or (why := _refusal(alerts)) is None:
            break
        text = words.gettext("The mail server does not take mail: {why}", why=words.reason(why))
        if not asker.has_terminal or asker.flags.keys() & FLAGS:
            raise InputError(text)
        asker.say(f"  {text}")
        if asker.agrees(words.gettext("Take it all the same?")):
            break
        asker.reviews = has_failed = True
    asker.reviews = reviews
    if authority and authority != before.smtp_ca_file:
        # The services cannot see a home folder.
        draft.files[_AUTHORITY] = read_bytes(authority, "CA file")
        draft.last["alerts.smtp_ca_file"] = _AUTHORITY
    elif authority is None:
        draft.set("alerts.smtp_ca_file", None)


def _ask_server(asker: Asker, draft: Draft) -> None:
    words, present = asker.words, draft.settings().alerts
    question = words.gettext("Which mail server sends the alarms? Give HOST or HOST:PORT.")
    default = str(present.smtp) if present.smtp else None
    server = asker.ask("smtp", question, default, partial(_server, words))
    question = words.gettext("Which user name does it want? Give - for none.")
    user = asker.ask("smtp-user", question, present.smtp_username or NOTHING, str)
    if user in (NOTHING, ""):
        draft.secrets["alerts.smtp_password"] = user = ""
    else:
        may_keep = bool(present.smtp_password)
        question = (
            words.gettext("Its password (empty keeps the present one):")
            if may_keep
            else words.gettext("Its password:")
        )
        if password := asker.password("smtp-password-file", question, may_keep=may_keep):
            draft.secrets["alerts.smtp_password"] = password
    question = words.gettext("From which address do the mails come?")
    default = present.sender or (user if "@" in user else None)
    sender = asker.ask("sender", question, default, partial(_address, words))
    question = words.gettext("Who gets the alarms? Give mail addresses, with commas between.")
    default = ", ".join(present.control_room) or None
    recipients = asker.ask("mail-to", question, default, partial(_addresses, words))
    draft.set("alerts.smtp", server, words.gettext("The mail server; see docs/alerts.md."))
    comment = words.gettext("Its password is in secrets/alerts.smtp_password.")
    draft.set("alerts.smtp_username", user or None, comment)
    draft.set("alerts.sender", sender)
    draft.set("alerts.control_room", recipients, words.gettext("Who gets the alarms."))


def _ask_tls(asker: Asker, draft: Draft, present: Path | None, in_full: bool) -> Path | None:
    def take(answer: str) -> Path | None:
        if answer in (NOTHING, ""):
            return None
        try:
            ssl.create_default_context(cafile=(file := Path(answer).expanduser().absolute()))
        except OSError:
            text = words.gettext("{file} is no readable PEM certificate.", file=answer)
            raise InputError(text) from None
        return file

    words, had_tls = asker.words, draft.settings().alerts.smtp_tls
    has_tls = asker.yes_or_no("smtp-tls", words.gettext("Does it offer encryption (TLS)?"), had_tls)
    if has_tls != had_tls:
        draft.set("alerts.smtp_tls", has_tls)
    if not (has_tls and (in_full or "smtp-ca-file" in asker.flags)):
        return present
    question = words.gettext("Is its certificate from your own CA? Give the CA's file, or -.")
    return asker.ask("smtp-ca-file", question, str(present or NOTHING), take)


def _refusal(alerts: AlertSettings) -> str | None:
    server = MailServer(alerts)
    try:
        for address in alerts.control_room:
            server.send(address, None)
    except MailError as error:
        return error.reason
    return None


def _server(words: Words, answer: str) -> str:
    try:
        return str(parse_address(answer if ":" in answer else f"{answer}:{_SUBMISSION_PORT}"))
    except ValueError:
        raise InputError(words.gettext("Write it like mail.example.org:587.")) from None


def _address(words: Words, answer: str) -> str:
    try:
        return TypeAdapter[str](MailAddress).validate_python(answer)
    except ValueError:
        raise InputError(words.gettext("“{text}” is no mail address.", text=answer)) from None


def _addresses(words: Words, answer: str) -> list[str]:
    return [_address(words, it) for it in re.split(r"[\s,;]+", answer.strip(" ,;"))]
