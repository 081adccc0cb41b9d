"""What every measurement is given."""

import shutil
import sys
from dataclasses import dataclass
from pathlib import Path


class BenchError(Exception):
    """The run cannot give a sound figure."""


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


@dataclass
class Bench:
    name: str
    folder: Path
    cache: Path
    repeats: int | None
    wrapper: list[str]
    pid_file: Path | None
    _folders: int = 0

    def rounds(self, usually: int) -> range:
        return range(self.repeats or usually)

    def new_folder(self) -> Path:
        self._folders += 1
        folder = self.folder / str(self._folders)
        folder.mkdir()
        return folder

    def clean_up(self) -> None:
        shutil.rmtree(self.folder)
