from functools import partial

import pytest

from tests.radio.bench import Bench

OPENED, CLOSED = (1001, "e007"), (1001, "e00b")


@pytest.fixture
def make_bench(monkeypatch, tmp_path):
    return partial(Bench, monkeypatch, "standard", stack_file=tmp_path / "stack.json")


@pytest.fixture
def bench(make_bench):
    return make_bench((195, 140))


def once(command, replacement):
    """Replaces the first reply to a command that starts so."""
    left = [replacement]
    return lambda sent, reply: left.pop()(reply) if left and sent.startswith(command) else reply


@pytest.mark.parametrize("tells_of_its_stack", [True, False])
def test_what_waited_and_what_comes_is_heard_in_order_and_deleted(bench, tells_of_its_stack):
    if not tells_of_its_stack:
        bench.tamper = once("AT+GCAP?", lambda _: b"\r\nERROR\r\n")
    bench.status(1001, 0xE007)
    bench.status(1001, 0xE00B)

    def script():
        yield 2
        for _ in range(2):  # the same message in the same slot
            bench.status(1001)
            yield 0.5

    bench.run(script())
    assert bench.heard == [OPENED, CLOSED, OPENED, OPENED]
    assert (len(bench.radio.stack), bench.state.up, bench.downs) == (0, True, [])


def test_nothing_is_deleted_while_the_journal_fails_and_a_reboot_repeats_nothing(bench):
    bench.journal_works = False

    def script():
        yield 2
        bench.status(1001, 0xE007)
        bench.status(1001, 0xE00B)
        yield 60
        bench.reboot()
        yield 60
        assert (bench.heard, len(bench.radio.stack)) == ([OPENED, CLOSED], 2)
        bench.journal_works = True
        yield 2

    bench.run(script())
    assert (bench.heard, len(bench.radio.stack)) == ([OPENED, CLOSED], 0)


def test_what_was_read_but_never_stored_is_heard_after_a_restart(bench):
    bench.status(1001)
    bench.journal_works = False
    bench.run(iter([2]))
    bench.journal_works, bench.heard = True, []
    bench.run(iter([2]))
    assert (bench.heard, len(bench.radio.stack)) == ([OPENED], 0)


def test_what_was_stored_but_not_deleted_is_not_heard_again_after_a_restart(bench, tmp_path):
    bench.status(1001)
    bench.radio.stack.refused.add("CMGD")
    bench.run(iter([120]))
    assert "AT+CMGD=13,1" in bench.state.reason
    bench.radio.stack.refused.clear()
    bench.run(iter([2]))
    assert (bench.heard, len(bench.radio.stack), bench.state.up) == ([OPENED], 0, True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("notice_arrives", [True, False])
def test_a_deletion_without_reply_does_not_cost_the_slots_next_message(bench, notice_arrives):
    def refill(_reply):
        notice = bench.radio.status(1001, 0xE007)
        return notice if notice_arrives else b""

    bench.tamper = once("AT+CMGD", refill)
    bench.status(1001)
    bench.run(iter([10]))
    assert (bench.heard, len(bench.radio.stack), bench.state.up) == ([OPENED, OPENED], 0, True)


@pytest.mark.parametrize(
    "damage", [lambda it: it.replace(b"E007", b"E0"), lambda _: b"", lambda it: b"\r\nOK\r\n" + it]
)
def test_a_damaged_reading_is_repeated(bench, damage):
    bench.tamper = once("AT+CMGR", damage)
    bench.status(1001)
    bench.run(iter([60]))
    assert (bench.heard, len(bench.radio.stack), bench.state.up) == ([OPENED], 0, True)


@pytest.mark.parametrize(("notice", "within"), [(b"\r\n+CMTI: 13\r\n", 1), (b"", 90)])
def test_a_notice_without_index_or_a_lost_one(bench, notice, within):
    def script():
        yield 2
        bench.radio.status(1001, 0xE007)
        bench.send(notice)
        yield within

    bench.run(script())
    assert bench.heard == [OPENED]


@pytest.mark.parametrize("refused", [{"CMGR"}, {"CMGL"}, {"CMGL", "CMGR"}])
def test_a_radio_whose_stack_cannot_be_read_is_down_until_it_can(bench, refused):
    bench.radio.stack.refused = refused
    bench.status(1001)

    def script():
        yield 3
        for _ in range(200):
            assert "stack cannot be read" in bench.state.reason
            yield 0.5
        bench.radio.stack.refused = set()
        yield 45

    bench.run(script())
    assert (bench.heard, bench.state.up) == ([OPENED], True)


def test_other_peoples_messages_are_left_and_a_stack_full_of_them_is_down(make_bench):
    bench = make_bench((195,), stack_size=2)
    bench.radio.sds(7, b"\x82for the desk")
    bench.radio.sds(8, b"\xc3\0\0")

    def script():
        yield 2
        assert (bench.heard, len(bench.radio.stack), bench.state.up) == ([(8, "c30000")], 1, True)
        bench.radio.sds(7, b"\x82and another")
        yield 120
        assert "stack is full" in bench.state.reason
        bench.radio.stack.answer("CMGD", 12, 1)
        yield 45

    bench.run(script())
    assert (len(bench.radio.stack), bench.state.up) == (1, True)


def test_a_part_stays_on_the_stack_while_the_next_may_come(bench):
    def script():
        yield 2
        bench.send(bench.radio.sds(9, b"\x8c\0\0\0\2\1\xc3"))
        yield 2
        assert (len(bench.heard), len(bench.radio.stack)) == (1, 1)
        yield 5

    bench.run(script())
    assert len(bench.radio.stack) == 0


def test_a_passive_radio_is_down_unless_somebody_fetches(make_bench):
    bench = make_bench(settings={"passive": True})
    bench.radio.route()

    def script():
        yield 2
        bench.status(1001)
        yield 12
        assert "nothing fetches" in bench.state.reason
        bench.send(bench.radio.receive(b"AT+CMGR=13,1\r" * 2))
        yield 1

    bench.run(script())
    assert (bench.heard, bench.sent, bench.state.up) == ([OPENED], [], True)
