"""A letter in its envelope: the bytes that the mail server gets."""

from datetime import datetime
from email.message import EmailMessage
from email.policy import SMTP

from gateway.alerts.composing import compose
from gateway.alerts.phrases import Phrases
from gateway.alerts.smtp import on_the_wire
from gateway.fleet.telling.news import Telling

_MOST_REFERENCES = 20
_LONGEST_SUBJECT = 250


def message(
    telling: Telling, phrases: Phrases, sender: str, now: float, is_late: bool = False
) -> bytes:
    """The same telling always gets the same Message-ID."""
    letter, to = compose(telling, phrases, is_late), on_the_wire(telling.recipient.name)
    sender = on_the_wire(sender)

    def message_id(telling_id: str) -> str:
        # Not the sender's domain, which may change between an alarm's mails.
        return f"<{telling_id}@{phrases.gateway}.siren-gateway.invalid>"

    references = [message_id(it) for it in telling.replies_to if it != telling.id]
    del references[_MOST_REFERENCES:]
    mail = EmailMessage(SMTP.clone(utf8=not (sender + to).isascii(), max_line_length=900))
    mail["From"], mail["To"] = sender, to
    # "=?" in a site's name would be read as the start of an encoded word.
    subject = "".join(it if it.isprintable() else " " for it in letter.subject).replace("=?", "= ?")
    mail["Subject"] = subject[:_LONGEST_SUBJECT]
    mail["Date"] = datetime.fromtimestamp(now, phrases.zone)
    mail["Message-ID"] = message_id(telling.id)
    if references:
        mail["In-Reply-To"], mail["References"] = references[0], " ".join(references)
    mail["Auto-Submitted"] = "auto-generated"
    mail.policy = mail.policy.clone(max_line_length=76)
    mail.set_content(letter.text, cte="quoted-printable")
    mail.add_alternative(letter.html, subtype="html", cte="quoted-printable")
    return mail.as_bytes(policy=mail.policy.clone(max_line_length=78))
