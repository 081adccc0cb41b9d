import argparse
import re
import subprocess
import sys

import pytest
import serial

from gateway.cli import simulate
from gateway.errors import InputError


def parse(*arguments):
    parser = argparse.ArgumentParser()
    simulate.configure(parser)
    return parser.parse_args(arguments)


def test_plays_on_the_port_it_names_and_removes_its_link(tmp_path):
    link = tmp_path / "radio"
    command = [sys.executable, "-m", "gateway", "simulate", "--link", link, "--scene", "cabinet"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            advice = next(line for line in process.stdout if "run --radio" in line)
            with serial.serial_for_url(re.search(r"--radio (\S+)", advice)[1], timeout=20) as port:
                port.write(b"AT+CTSP=2,2,20\r")
                assert port.read_until(b"E007").endswith(b"E007")
        finally:
            process.terminate()
        assert process.wait() == 0
    assert not link.is_symlink()


def test_writes_its_site_list_again_but_never_over_another(tmp_path):
    file = tmp_path / "sites.csv"
    args = parse("--sites-out", str(file), "--duration", "0.01")
    assert simulate.run(args) == simulate.run(args) == 0
    assert "Märchenfurt" in file.read_text()
    file.write_text("issi\n4711\n")
    with pytest.raises(InputError, match="holds something else"):
        simulate.run(args)
    assert file.read_text() == "issi\n4711\n"


@pytest.mark.parametrize("bad", ["--speed=0", "--speed=nan", "--speed=1e9", "--tcp=70000"])
def test_refuses_a_bad_option(bad, capsys):
    with pytest.raises(SystemExit):
        parse(bad)
    assert f"argument {bad.partition('=')[0]}:" in capsys.readouterr().err
