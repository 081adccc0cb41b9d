"""The only commands that may reach a radio: none of them transmits or resets."""

import re

_HARMLESS = re.compile(
    r"""AT(
        E[01] | V1 | Q0 | I[0-9]?
      | \+(CREG|CSQ|CTOM|CTSP|CTSDS|CTGS|CTBCT|CNUM|CNUMF|CMEE|CSCS|CBC|CCLK|GCAP)=?\?
      | \+(GMI|GMM|GMR)\??
      | \+(CMEE=[01] | CREG=[012] | CSCS="[A-Z0-9-]{1,16}")
      | \+CTSP=[0-3],[0-9](,[0-9]{1,3})?
      | \+CTSDS=[0-9]{1,2}(,[0-9]?){0,5}
    )?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)


def is_harmless(command: str) -> bool:
    return _HARMLESS.fullmatch(command) is not None


def encode(command: str) -> bytes:
    if not is_harmless(command):
        raise ValueError("refusing to write a command that is not known to be harmless")
    return command.encode("ascii") + b"\r"
