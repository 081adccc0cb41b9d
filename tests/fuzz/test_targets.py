"""Each target on its seeds and on every past finding. Needs no atheris."""

from importlib import import_module

import pytest

from tests.fuzz.inputs import FINDINGS, TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_seeds(name):
    target = import_module(f"tests.fuzz.{name}")
    seeds = target.seeds()
    assert len(seeds) >= 10
    for data in [b"", *seeds, *target.WORDS]:
        target.check(data)


@pytest.mark.parametrize("path", sorted(FINDINGS.glob("*-*")), ids=lambda it: it.name)
def test_finding(path):
    import_module(f"tests.fuzz.{path.name.partition('-')[0]}").check(path.read_bytes())
