import errno
import os

import pytest

from gateway.causes import cause
from gateway.words import words_in


@pytest.mark.parametrize(
    ("text", "german"),
    [
        (os.strerror(errno.ENOENT), "Datei oder Ordner nicht gefunden"),
        (os.strerror(errno.EACCES), "keine Berechtigung"),
        (os.strerror(errno.ECONNREFUSED), "Verbindung abgelehnt"),
        (os.strerror(errno.ETIMEDOUT), "Zeitüberschreitung der Verbindung"),
        (f"/data/{{x}}: {os.strerror(errno.ENOSPC)}", "/data/{x}: der Datenträger ist voll"),
        ("[Errno -2] Name or service not known", "[Errno -2] der Rechnername ist unbekannt"),
        ("the handshake timed out", "the handshake timed out"),
    ],
)
def test_a_known_cause_gains_its_german_and_keeps_its_english(text, german):
    assert cause(text) == text
    assert words_in("de").reason(cause(text)) == german
