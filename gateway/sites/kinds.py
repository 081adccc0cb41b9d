"""A site's kind, from a description such as "Elektronische Sirene 900 Watt".

A motor siren that passes for an electronic one counts as ready in a power cut. So power, maker
and mounting never decide, and neither does a text that names two kinds or a plan.
"""

import re

from gateway.fleet.site import spelled_out
from gateway.fleet.vocabulary import Kind
from gateway.sites.words import KINDS, fold

_CLUES = {
    Kind.ELECTRONIC: r"\belektron\w*|\belectronic\w*|\b(ecn|eci|ecl|ses)(?![a-z])",
    Kind.MOTOR: r"\w*motor(?!ola)\w*|\w*mechani[sc]\w*|\b(e ?57|ds ?977|l ?141)(?!\d)"
    r"|\beinheitssirene",
    Kind.BUILDING_RADIO: r"\b(gebaeude|objekt) ?funk\w*|\bbuilding radio",
    Kind.REPEATER: r"\w*umsetzer|\brepeater|\bdau\b",
}
_DOUBT = re.compile(
    r"\b(kein|nicht|geplant|planung|ersetz|ersatz|umruest|umbau|umgeruest|ehem|frueher|vorher"
    r"|kuenftig|zukuenftig|vermutl|evtl|unbekannt|unklar|pneumat|pressluft|druckluft|plan|replac)"
    r"|tausch|\b(wird|soll|statt|oder|ab|bis|no|not|or)\b"
)
_MOTOR_IN_PASSING = re.compile(
    r"motor[ -]?siren|\bmotor\b|mechanisch|mechanical|\b(e[ -]?57|ds[ -]?977)\b", re.IGNORECASE
)
# After one of these, words that we do not know can only add detail.
_OUTRIGHT = re.compile(
    r"(elektron\w*|electronic|mechanische) \w*siren|motor ?siren|sirene (elektronisch|mechanisch)\b"
    r"|(gebaeude|objekt)funk|(digitaler )?alarmumsetzer"
)
_DETAIL = re.compile(
    r"(dach|mast|turm|warn|hochleistungs|feuerwehr|gebaeude)?"
    r"(siren(e|en|enanlage)?|anlage|montage)?"
    r"|[a-z]|kw|watt|volt|db|dba|hz|typ|type|modell|mit|auf|am|und|ca|hoerner|horn|akku|batterie"
    r"|sprachdurchsage|sprachausgabe|hoermann|sonnenburg|elektror|siemens|helin|fischer"
    r"|digital|digitaler|analog|tetra|pocsag|bos|tmo|dmo|alarm|in"
)


def mentions_motor(text: str) -> bool:
    return bool(_MOTOR_IN_PASSING.search(text))


def kinds_named(text: str) -> set[Kind]:
    words = _words(text)
    return {kind for kind, clue in _CLUES.items() if re.search(clue, words)}


def described_kind(text: str) -> Kind | None:
    if kind := KINDS.get(fold(text)):
        return kind
    words, named = _words(text), kinds_named(text)
    if len(named) != 1 or "?" in text or _DOUBT.search(words):
        return None
    (kind,) = named
    is_plain = _OUTRIGHT.match(words) or _is_detail(re.sub(_CLUES[kind], " ", words))
    return kind if is_plain else None


def leaves_kind_open(text: str) -> bool:
    """Such as "Dachsirene", which another column may settle."""
    return not kinds_named(text) and _is_detail(_words(text))


def _words(text: str) -> str:
    return re.sub(r"[\W_]+", " ", spelled_out(text)).strip()


def _is_detail(words: str) -> bool:
    return all(map(_DETAIL.fullmatch, re.findall(r"[^\W\d]+", words)))
