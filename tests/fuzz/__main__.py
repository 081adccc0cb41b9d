"""Fuzzes the parsers with atheris, one after the other."""

import argparse
import importlib
import logging
import signal
import subprocess
import sys
import time
from pathlib import Path

from tests.fuzz.inputs import FINDINGS, ROOT, TARGETS, findings

WORK = ROOT / "build/fuzz"  # the corpus is kept, so each run goes on from the last


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("target", nargs="?", choices=TARGETS, help="all, if none is named")
    parser.add_argument("--seconds", type=int, default=180, help="CPU time for each target")
    args = parser.parse_args()
    if args.target:
        return fuzz(args.target, args.seconds)
    # libFuzzer ends the process that it runs in.
    command = [sys.executable, "-m", "tests.fuzz", f"--seconds={args.seconds}"]
    failed = [name for name in TARGETS if subprocess.call([*command, name], cwd=ROOT)]
    print(f"failed: {', '.join(failed)}" if failed else "nothing found")
    return 1 if failed else 0


def fuzz(name, seconds):
    try:
        import atheris
    except ImportError:
        print("atheris is missing: run 'make fuzz', or pip install '.[fuzz]'", file=sys.stderr)
        return 2
    with atheris.instrument_imports(include=["gateway"]):
        target = importlib.import_module(f"tests.fuzz.{name}")
    logging.disable()
    corpus = write_corpus(WORK / name, [*target.seeds(), *findings(name)])
    options = [
        f"-dict={write_dictionary(WORK / f'{name}.dict', target.WORDS)}",
        f"-artifact_prefix={FINDINGS}/{name}-",
        "-max_len=1024",
        "-len_control=0",  # a run of minutes would never work its way up to that length
        "-timeout=20",
        "-rss_limit_mb=512",
        "-print_final_stats=1",
    ]
    end = time.process_time() + seconds  # libFuzzer's own limit is on the wall clock

    def check(data):
        target.check(data)
        if time.process_time() > end:
            signal.raise_signal(signal.SIGUSR1)  # libFuzzer prints its tally and exits with 0

    atheris.Setup([sys.argv[0], *options, str(corpus)], check)
    return atheris.Fuzz()


def write_corpus(folder: Path, inputs):
    folder.mkdir(parents=True, exist_ok=True)
    for number, data in enumerate(inputs):
        (folder / f"seed-{number}").write_bytes(data)
    return folder


def write_dictionary(path: Path, words):
    escaped = ("".join(f"\\x{byte:02x}" for byte in word) for word in words)
    path.write_text("".join(f'"{word}"\n' for word in escaped))
    return path


if __name__ == "__main__":
    sys.exit(main())
