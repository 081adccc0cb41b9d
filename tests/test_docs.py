"""The manual against the code: links, examples, settings keys, commands and flags."""

import argparse
import importlib
import re
import tomllib
from pathlib import Path
from typing import get_args
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt
from pydantic import BaseModel

from gateway.cli.main import COMMANDS
from gateway.settings.load import load_settings
from gateway.settings.model import Settings

ROOT = Path(__file__).parent.parent
MANUAL = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", *MANUAL, *sorted((ROOT / "docs/de").glob("*.md"))]
FLAG = r"(?<![\w-])--[a-z][a-z-]*"
# What an example names, and its reader has at hand.
FILES = ("ca.pem", "district.geojson")
SECRET = "0123456789abcdef" * 3


def parse(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def inline(page):
    return [child for token in parse(page) for child in token.children or ()]


def links(page):
    """The file and the anchor of each link or picture that stays in the repository."""
    for token in inline(page):
        if address := token.attrGet("href") or token.attrGet("src"):
            url = urlsplit(address)
            if not url.scheme:
                file = (page.parent / unquote(url.path)).resolve() if url.path else page
                yield file, unquote(url.fragment)


def anchors(page):
    tokens = parse(page)
    titles = [tokens[n + 1].content for n, it in enumerate(tokens) if it.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def examples(page, language):
    return [it for it in parse(page) if it.type == "fence" and it.info == language]


def code(page):
    spans = [it for it in inline(page) if it.type == "code_inline"]
    return [it.content for it in (*spans, *examples(page, "toml"), *examples(page, "sh"))]


def keys_of(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield name
            yield from keys_of(field.annotation)
    for argument in get_args(annotation):
        yield from keys_of(argument)


def flags_of(parser):
    for action in parser._actions:
        yield from (it for it in action.option_strings if it not in ("-h", "--help"))
        if isinstance(action, argparse._SubParsersAction):
            for subparser in action.choices.values():
                yield from flags_of(subparser)


@pytest.fixture(scope="module")
def flags():
    parsers = {name: argparse.ArgumentParser() for name in COMMANDS}
    for name, parser in parsers.items():
        importlib.import_module(f"gateway.cli.{name}").configure(parser)
    return {name: set(flags_of(parser)) for name, parser in parsers.items()}


@pytest.fixture(scope="module")
def all_code():
    return "\n".join(text for page in MANUAL for text in code(page))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_anchors_resolve(page):
    broken = [
        f"{file.name}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


@pytest.mark.parametrize(
    "example",
    [
        pytest.param(it.content, id=f"{page.name}:{it.map[0] + 1}")
        for page in PAGES
        for it in examples(page, "toml")
    ],
)
def test_a_toml_example_loads(example, tmp_path):
    for name in FILES:
        (tmp_path / name).touch()
    file = tmp_path / "gateway.toml"
    file.write_text(example.replace("…", SECRET), encoding="utf-8")
    assert load_settings(file).model_fields_set == set(tomllib.loads(example))


def test_every_settings_key_is_named(all_code):
    assert set(keys_of(Settings)) - set(re.findall(r"\w+", all_code)) == set()


def test_every_key_in_a_table_of_settings_exists():
    known = set(keys_of(Settings))
    table = r"^\|[^|\n]*\|(?: version \|)? default \| meaning \|\n((?:\|.*\n)+)"
    listed = {
        key
        for page in MANUAL
        for rows in re.findall(table, page.read_text(encoding="utf-8"), re.MULTILINE)
        for row in rows.splitlines()
        for key in re.findall(r"`(\w+)`", row.split("|")[1])
    }
    assert "baud_rate" in listed
    assert listed - known == set()


def test_every_command_is_listed():
    assert set(COMMANDS) - {it.split()[0] for it in code(ROOT / "docs/commands.md")} == set()


def test_every_flag_is_named(flags, all_code):
    assert set().union(*flags.values()) - set(re.findall(FLAG, all_code)) == set()


def test_examples_use_commands_and_flags_that_exist(flags):
    call = r"(?:^|sudo |bin/|… )siren-gateway ([a-z]+)([^#|\n]*)"
    used = [
        (page.name, command, set(re.findall(FLAG, rest)))
        for page in PAGES
        for text in code(page)
        for command, rest in re.findall(call, text, re.MULTILINE)
    ]
    assert used
    assert [it for it in used if it[1] not in flags or it[2] - flags[it[1]]] == []
