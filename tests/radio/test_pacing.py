import pytest

from tests.radio.bench import Bench

CALLOUTS, ALL = (195, 140), (195, 140, 130, 2, 9, 137, 138, 10)
SIGNLESS = {"echoes": False, "lists_routes": False}
RADIOS = [
    ("motorola", {}),
    ("sepura", {"echoes": False}),
    ("standard", {}),
    ("standard", {"stack_size": 0}),
]


@pytest.mark.parametrize("protocols", [(), CALLOUTS, ALL])
@pytest.mark.parametrize(
    ("make", "quirks"),
    [*RADIOS, ("motorola", SIGNLESS), ("standard", SIGNLESS), ("motorola", {"profiles": ()})],
)
def test_at_most_24_commands_a_minute(monkeypatch, make, quirks, protocols):
    bench = Bench(monkeypatch, make, protocols, **quirks)
    bench.run(iter([900]))
    assert bench.most_in_a_minute(since=1010) <= 24
    assert bench.state.up == ("profiles" not in quirks)
    assert bench.downs == []


def test_a_mute_radio_is_not_pestered_either(monkeypatch):
    bench = Bench(monkeypatch, "motorola", settings={"reopen_after": 900})
    bench.reboot(900)
    bench.run(iter([300]))
    assert bench.most_in_a_minute(since=0) <= 24


@pytest.mark.parametrize(
    ("make", "quirks", "protocols", "boot"),
    [
        *((*it, ALL, boot) for it in RADIOS for boot in (0, 3, 20)),
        *(("motorola", SIGNLESS, CALLOUTS, boot) for boot in (0, 3, 20)),
        *(("motorola", SIGNLESS, ALL, boot) for boot in (5.5, 20)),
    ],
)
def test_all_routing_is_back_within_10_s_of_a_reboot(monkeypatch, make, quirks, protocols, boot):
    bench = Bench(monkeypatch, make, protocols, **quirks)

    def script():
        for phase in range(25):
            yield 5 + phase * 0.9
            bench.reboot(boot)
            yield boot + 10
            assert len(bench.radio._routes) == 1 + len(protocols)
            assert bench.state.up

    bench.run(script())
    assert quirks is SIGNLESS or len(bench.downs) == 25


def test_the_periods_can_still_be_set(monkeypatch):
    periods = {"renew_every": 2, "poll_every": 3}
    bench = Bench(monkeypatch, "motorola", CALLOUTS, settings=periods, **SIGNLESS)
    bench.run(iter([70]))
    commands = [command for time, command in bench.sent if time > 1010]
    assert commands.count("AT+CTSP=2,2,20") == pytest.approx(30, abs=1)
    assert commands.count("AT+CREG?") == pytest.approx(20, abs=1)


@pytest.mark.parametrize("gap", [0.001, 0.05, 0.099])
def test_no_command_starts_while_a_result_arrives(monkeypatch, gap):
    bench = Bench(monkeypatch, "motorola", CALLOUTS)

    def script():
        yield 2
        for issi in range(200):
            bench.status(issi, gap=gap)
            yield 42 * gap + (issi % 7) / 10

    bench.run(script())
    assert len(bench.heard) == 200
    assert bench.downs == []
    assert bench.sent[-1][0] > bench.now - 20


def test_a_steady_flow_does_not_keep_a_radio_from_being_set_up(monkeypatch):
    bench = Bench(monkeypatch, "motorola", CALLOUTS)
    bench.radio.route()

    def script():
        for issi in range(200):
            bench.status(issi)
            yield 0.01
        assert bench.state.up

    bench.run(script())


def test_endless_noise_does_not_keep_a_dead_radio_up(monkeypatch):
    bench = Bench(monkeypatch, "motorola")

    def script():
        yield 5
        bench.reboot(900)
        for _ in range(400):
            bench.send(b"\xf8")
            yield 0.05
        assert bench.downs == ["the radio does not answer"]

    bench.run(script())
