"""Getting an answer: from its flag, from the person at the terminal, or from what stands."""

import getpass
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from gateway.errors import GatewayError, InputError, sentence_of
from gateway.text_files import read_text
from gateway.words import Words

T = TypeVar("T")
NOTHING = "-"
_YES, _NO = ("y", "yes", "j", "ja"), ("n", "no", "nein")


class Asker:
    """`flags` holds the answers from the command line, by the flag's name without its dashes."""

    def __init__(self, flags: Mapping[str, str], words: Words, has_terminal: bool) -> None:
        self.flags, self.words, self.has_terminal = dict(flags), words, has_terminal
        self.reviews = has_terminal  # whether it also asks what has an answer already

    def say(self, text: str) -> None:
        print(text, flush=True)

    def will_ask(self, flag: str, default: str | None) -> bool:
        return flag not in self.flags and self.has_terminal and (self.reviews or default is None)

    def ask(self, flag: str, question: str, default: str | None, take: Callable[[str], T]) -> T:
        """`take` raises GatewayError for an answer that will not do."""
        while self.will_ask(flag, default):
            typed = self._read(input, f"{question} [{default}] " if default else f"{question} ")
            if (answer := typed.strip() or default) is not None:
                try:
                    return take(answer)
                except GatewayError as error:
                    self.complain(error)
        if (answer := self.flags.get(flag, default)) is None:
            raise self._missing(flag, question)
        try:
            return take(answer)
        except GatewayError as error:
            raise InputError(f"--{flag}: {self.in_words(error)}") from None

    def password(
        self, flag: str, question: str, is_new: bool = False, may_keep: bool = False
    ) -> str:
        """The flag names a file, as every user can read a command line. Empty means: keep it."""
        if flag in self.flags:
            return read_text(Path(self.flags[flag]), "password file").rstrip("\r\n")
        if not self.will_ask(flag, "" if may_keep else None):
            if may_keep:
                return ""
            raise self._missing(flag, question)
        while True:
            typed = self._read(getpass.getpass, f"{question} ")
            again = f"{self.words.gettext('Once more:')} "
            if typed and is_new and self._read(getpass.getpass, again) != typed:
                self.say(self.words.gettext("The two passwords differ."))
            elif typed or may_keep:
                return typed

    def agrees(self, question: str) -> bool:
        """Nobody agrees to anything by default, or without a terminal."""
        if not self.has_terminal:
            return False
        choices = self.words.gettext("[y/N]")
        return self._read(input, f"{question} {choices} ").strip().lower() in _YES

    def yes_or_no(self, flag: str, question: str, default: bool) -> bool:
        def take(answer: str) -> bool:
            if answer.lower() not in _YES + _NO:
                raise InputError(self.words.gettext("Answer yes or no."))
            return answer.lower() in _YES

        yes, no = self.words.pgettext("answer", "yes"), self.words.pgettext("answer", "no")
        return self.ask(flag, question, yes if default else no, take)

    def complain(self, error: GatewayError) -> None:
        self.say(f"  {self.in_words(error)}")

    def in_words(self, error: GatewayError) -> str:
        return self.words.reason(sentence_of(error))

    def _read(self, read: Callable[[str], str], prompt: str) -> str:
        try:
            return read(prompt)
        except EOFError:
            raise KeyboardInterrupt from None

    def _missing(self, flag: str, question: str) -> InputError:
        return InputError(
            self.words.gettext(
                "There is no terminal to ask at, so give --{flag}. {question}",
                flag=flag,
                question=question,
            )
        )
