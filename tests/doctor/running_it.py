"""Running the doctor, and reading what it prints."""

import re

import tomli_w

from tests.support.command import siren_gateway
from tests.support.daemon import SITES


def doctor(folder, radio, *arguments, **settings):
    """On a settings file of its own. `radio` is a [[radio]] table."""
    (folder / "sites.csv").write_text(SITES)
    config = folder / "gateway.toml"
    config.write_text(tomli_w.dumps({"sites": "sites.csv", "radio": [radio], **settings}))
    return siren_gateway("doctor", "--config", config, *arguments)


def said(result, verdict, subject):
    """The lines of one verdict and subject, with their remedies."""
    return "\n".join(re.findall(rf"^{verdict} +{subject} +(.*(?:\n  .*)*)", result.out, re.M))


def verdicts(findings):
    return [str(finding.verdict) for finding in findings]
