from gateway.demo.ticker import Ticker
from gateway.fleet.events import Event


def status(site, name):
    return Event(1, 0.0, "status", site, 1001, {"name": name})


def test_leaves_a_mail_to_its_own_line_but_shows_one_that_failed():
    events = [Event(1, 0.0, kind, "s1", 1001, {}) for kind in ("told", "not_told")]
    assert list(Ticker(lambda event: event.kind, "en").lines(events, now=0)) == ["not_told"]


def test_folds_routine_replies_and_never_a_fault():
    ticker = Ticker(lambda event: event.site, "en")
    events = [status(f"s{number}", "ok") for number in range(10)] + [status("open", "sabotage")]
    assert list(ticker.lines(events, now=100)) == ["s0", "s1", "s2", "open"]
    assert list(ticker.lines([], now=101)) == []
    assert list(ticker.lines([], now=105)) == ["    … and 7 more: Technical status OK"]
    assert list(ticker.lines([status("later", "ok")], now=200)) == ["later"]
