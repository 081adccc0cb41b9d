"""The questions, in the order in which they are asked."""

import secrets
import socket
from pathlib import Path
from urllib.parse import urlsplit

from gateway.errors import GatewayError, InputError
from gateway.guide.asking import NOTHING, Asker
from gateway.guide.draft import Draft
from gateway.guide.mail import ask_mail
from gateway.guide.radio import ask_radio
from gateway.section import Address, check_http_url, is_loopback
from gateway.sites.site_list import read_site_list
from gateway.text_files import read_bytes
from gateway.web.access.accounts import SHORTEST_PASSWORD, Accounts
from gateway.web.settings import WebSettings
from gateway.words import Language, users_words, words_in

_LANGUAGES: dict[str, Language] = {"de": "de", "deutsch": "de", "en": "en", "english": "en"}


def ask_all(asker: Asker, draft: Draft, tries: bool) -> None:
    """`tries` says whether a new radio and mail server must answer."""
    if asker.flags and not draft.is_new:
        asker.reviews = False
    _ask_language(asker, draft)
    ask_radio(asker, draft, tries)
    _ask_list(asker, draft)
    ask_mail(asker, draft, tries)
    _ask_administrator(asker, draft)
    _ask_board(asker, draft)
    draft.settings()


def _ask_language(asker: Asker, draft: Draft) -> None:
    def take(answer: str) -> Language:
        if answer.lower() not in _LANGUAGES:
            raise InputError("de = Deutsch, en = English")
        return _LANGUAGES[answer.lower()]

    # In both languages, and German by default: sudo or a server's locale says little of its user.
    default = draft.settings().language
    language = asker.ask("language", "Sprache / language (de, en)?", default, take)
    is_chosen = asker.reviews or "language" in asker.flags
    asker.words = words_in(language) if is_chosen or language == "de" else users_words()
    if draft.is_new:
        draft.begin(asker.words)
    comment = asker.words.gettext('The language of the board and the mails: "de" or "en".')
    draft.set("language", language, comment)


def _ask_list(asker: Asker, draft: Draft) -> None:
    def take(answer: str) -> None:
        if answer in (NOTHING, ""):
            if present:
                raise InputError(words.gettext("A list is in force; name it, or its successor."))
            draft.set("sites", None)
            if asker.reviews:
                asker.say(words.gettext("An administrator can upload the list on the board."))
            return
        file = Path(answer).expanduser().absolute()
        if file == present and "sites" not in asker.flags:
            return
        count = len(read_site_list(file, settings.site_format).sites)
        asker.say(
            words.ngettext("The list has {count} site.", "The list has {count} sites.", count)
        )
        if (upload := settings.uploaded_list()) and upload.outranks(file):
            asker.say(words.gettext("The list that was uploaded since stays in force."))
        if file != present:
            name = f"sites/{file.name}"
            draft.files[name] = read_bytes(file, "site list")
            draft.set("sites", name, words.gettext("The site list; see docs/site-list.md."))

    words, settings = asker.words, draft.settings()
    present = settings.sites if settings.sites and settings.sites.exists() else None
    question = words.gettext("Which file is the site list (xlsx, CSV, …)? Give - for none yet.")
    asker.ask("sites", question, None if draft.is_new else str(present or NOTHING), take)


def _ask_administrator(asker: Asker, draft: Draft) -> None:
    def take(name: str) -> str:
        is_a_token = name in accounts and accounts[name].role != "operator"
        if is_a_token or not (0 < len(name) <= 64 and name.isprintable() and name == name.strip()):
            raise InputError(words.gettext("Choose another name, of up to 64 characters."))
        return name

    words, accounts = asker.words, Accounts(draft.settings().data_dir).read()
    admins = [it.name for it in accounts.values() if it.rights.admin and it.role == "operator"]
    if admins and not asker.flags.keys() & {"admin", "admin-password-file"}:
        return
    question = words.gettext("What is the name of the board's administrator?")
    name = asker.ask("admin", question, admins[0] if admins else "admin", take)
    question = words.gettext(
        "A password for {name}, of {count} characters or more:", name=name, count=SHORTEST_PASSWORD
    )
    flag = "admin-password-file"
    while len(password := asker.password(flag, question, is_new=True)) < SHORTEST_PASSWORD:
        error: GatewayError = InputError(
            words.gettext("The password needs {count} characters or more.", count=SHORTEST_PASSWORD)
        )
        if flag in asker.flags:
            raise InputError(f"--{flag}: {error}")
        asker.complain(error)
    draft.administrator = name, password


def _ask_board(asker: Asker, draft: Draft) -> None:
    words, present = asker.words, draft.settings().web
    web = present or WebSettings()
    if not web.read_token:
        # Also on loopback, so that Prometheus has it by the day that the board is opened.
        draft.secrets["web.read_token"] = secrets.token_hex(24)
    question = words.gettext("May other machines see the board? They must log in.")
    is_open = asker.yes_or_no("open-board", question, web.is_exposed or "board-url" in asker.flags)
    host, url = web.listen.host, web.public_url
    if is_open and (not web.is_exposed or asker.reviews or "board-url" in asker.flags):
        question = words.gettext("At which address? With https://, a proxy stands in front.")
        usual = url or f"http://{socket.getfqdn()}:{web.listen.port}"
        url = asker.ask("board-url", question, usual, lambda answer: _url(asker, answer))
        if not web.is_exposed or url != usual:
            web = web.model_copy(update={"listen": _listen_for(url, web.listen)})
    elif not is_open and web.is_exposed:
        listen = web.listen if is_loopback(host) else web.listen._replace(host="127.0.0.1")
        web, url = web.model_copy(update={"listen": listen}), None
        draft.set("web.hosts", None)
    comment = words.gettext("The board. 127.0.0.1 is this machine alone; see docs/access.md.")
    draft.set("web.listen", str(web.listen), comment)
    draft.set("web.public_url", url, words.gettext("The board's address in mails."))


def _listen_for(url: str, present: Address) -> Address:
    parts = urlsplit(url)
    if parts.scheme == "https":
        return present._replace(host="127.0.0.1")
    everywhere = "::" if ":" in (parts.hostname or "") else "0.0.0.0"
    return Address(everywhere, parts.port or present.port)


def _url(asker: Asker, answer: str) -> str:
    try:
        parts = urlsplit(check_http_url(answer))
        has_port = parts.scheme == "https" or (parts.port or 0) >= 1024
        is_plain = not (parts.path or parts.query or parts.fragment or parts.username)
        if has_port and is_plain and parts.hostname and parts.port != 0:
            return parts.geturl()
    except ValueError:
        pass
    raise InputError(
        asker.words.gettext("Write it like http://sirenen:9750 or https://sirenen.example.org.")
    )
