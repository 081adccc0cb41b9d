"""The texts that known makes of siren send, as patterns with their codes, the gravest first."""

from typing import Literal

TextPreset = Literal["sirene24"]

_SIRENE24 = {
    "Sabotage: geöffnet": 0xE007,
    "Fehler bei der Alarmauslösung": 0xE001,
    "STATUS=1": 0xE005,
    "Fehler Netz": 0xE008,
    "Batteriespannung niedrig": 0xE009,
    "STATUS=0": 0xE004,
}
# A name may stand in front and a number behind, but AKKUSTATUS=0 and STATUS=01 are no "all fine".
_AS_WHOLE_WORDS = ("{}", "* {}", "{} *", "* {} *")

TEXT_PRESETS: dict[TextPreset, list[tuple[str, int]]] = {
    "sirene24": [
        (form.format(text), code) for text, code in _SIRENE24.items() for form in _AS_WHOLE_WORDS
    ]
}
