"""Ways to spoil the evidence of mails and pages. What a short run may lack, they add."""

from dataclasses import replace

from tests.soak import telling_checks as checks
from tests.soak.alarms import ENDED, NEW, UNMONITORED
from tests.soak.deliveries import CUT, GATEWAY_DOWN, PAGER, REFUSED, TAKEN, Delivery, Word
from tests.soak.evidence import Death
from tests.soak.traffic import YARD
from tests.support.mail import CONTROL_ROOM


def _with(it, *deliveries):
    return replace(it, deliveries=[*it.deliveries, *deliveries])


def _later(it, seconds=0):
    """A time after all that really happened."""
    return max(one.at for one in it.deliveries) + 100 + seconds


def _mail(it, *words):
    return Delivery(CONTROL_ROOM, "spoiled", _later(it), TAKEN, words)


def _reworded(it, to, reword):
    """`reword` gives a word, or None to drop it."""
    return replace(
        it,
        deliveries=[
            one._replace(words=tuple(filter(None, map(reword, one.words)))) if one.to == to else one
            for one in it.deliveries
        ],
    )


def _without_an_alarm(it, to):
    told = checks.how_told(it, to)
    subject = next(alarm.subject for alarm in told)
    return _reworded(it, to, lambda word: None if word.subject == subject else word)


def lose_a_mail(it):
    return _without_an_alarm(it, CONTROL_ROOM)


def forget_the_site_s_own_address(it):
    return _without_an_alarm(it, YARD)


def mail_another_time(it):
    return _reworded(it, CONTROL_ROOM, lambda word: word._replace(seconds=(0,)))


def leave_it_out_of_the_history(it):
    return replace(it, events=[event for event in it.events if event["event"] != "told"])


def lose_a_page(it):
    return _without_an_alarm(it, PAGER)


def confirm_no_page(it):
    calls = [one._replace(outcome=CUT) if one.to == PAGER else one for one in it.deliveries]
    return replace(it, deliveries=calls)


def end_what_stands(it):
    alarm = next(alarm for alarm in it.alarms if alarm.stands)
    return _with(it, _mail(it, Word(alarm.subject, ENDED, tuple(alarm.seconds))))


def call_a_removal_an_end(it):
    end = it.ends[0]._replace(turn=UNMONITORED, second=None, by=None)
    return _with(replace(it, ends=[*it.ends, end]), _mail(it, Word(end.subject, ENDED)))


def _word_of(end):
    return Word(end.subject, end.turn, cause=(end.second, end.by))


def end_it_beforehand(it):
    return _with(it, _mail(it, _word_of(it.ends[0]))._replace(at=0))


def blame_somebody_for_an_end(it):
    return _with(it, _mail(it, _word_of(it.ends[0]._replace(by="Nobody"))))


def end_the_one_before(it):
    end = it.ends[0]
    again = replace(it.alarms[0], subject=end.subject, id=it.events[-1]["id"] + 1, since=0.5)
    mail = _mail(it, Word(end.subject, NEW, (0,)), _word_of(end))
    return _with(replace(it, alarms=[*it.alarms, again]), mail)


def tell_no_end(it):
    return _reworded(it, CONTROL_ROOM, lambda word: word._replace(turn=NEW))


def _again(it, to, outcome=TAKEN, **changes):
    """One more alarm, which `to` gets twice."""
    alarm = replace(it.alarms[0], since=0.5, beginnings=1)
    first = Delivery(to, "spoiled", _later(it), outcome, (Word(alarm.subject, NEW, (0,)),))
    second = first._replace(at=first.at + 10, outcome=TAKEN, **changes)
    return _with(replace(it, alarms=[*it.alarms, alarm]), first, second)


def mail_twice(it):
    return _again(it, CONTROL_ROOM)


def page_twice(it):
    return _again(it, PAGER)


def mail_an_old_alarm_as_new(it):
    return _again(it, CONTROL_ROOM, id="another")


def repeat_under_another_id(it):
    return _again(it, CONTROL_ROOM, CUT, id="another")


def _calls(it, count, every, outcome, pause=0):
    times = (_later(it, number * every) for number in range(count))
    return _with(it, *(Delivery(PAGER, "spoiled", at, outcome, (), pause=pause) for at in times))


def call_again_at_once(it):
    return _calls(it, 2, 4, CUT)


def ignore_retry_after(it):
    return _calls(it, 2, 6, REFUSED, pause=7)


def call_a_fourth_time(it):
    return _calls(it, 4, 60, CUT)


def death(it, *told, lasts=40):
    """One more, and what the watcher says of it on both channels, after how many seconds."""
    began = _later(it)
    one = Death("daemon", began, began + lasts, began + lasts + 1, is_long=lasts > 30)
    deliveries = [
        Delivery(to, f"{turn} {after}", began + after, TAKEN, (Word(GATEWAY_DOWN, turn),))
        for turn, after in told
        for to in (CONTROL_ROOM, PAGER)
    ]
    return _with(replace(it, deaths=[*it.deaths, one]), *deliveries)


def miss_a_death(it):
    return death(it)


def tell_a_death_late(it):
    return death(it, (NEW, 31), (ENDED, 45))


def tell_a_death_twice(it):
    return death(it, (NEW, 20), (NEW, 25), (ENDED, 45))


def miss_the_return(it):
    return death(it, (NEW, 20))


def tell_the_return_beforehand(it):
    return death(it, (NEW, 20), (ENDED, 25))


def wake_for_a_restart(it):
    return death(it, (NEW, 1), (ENDED, 5), lasts=2)


TELLING_SPOILERS = {
    checks.every_alarm_is_mailed: (
        *(lose_a_mail, forget_the_site_s_own_address, mail_another_time),
        leave_it_out_of_the_history,
    ),
    checks.every_critical_alarm_is_paged: (lose_a_page, confirm_no_page),
    checks.no_end_is_false: (
        *(end_what_stands, call_a_removal_an_end, end_it_beforehand),
        *(blame_somebody_for_an_end, end_the_one_before),
    ),
    checks.the_last_word_is_true: (end_what_stands, tell_no_end),
    checks.nothing_is_told_twice: (mail_twice, page_twice, mail_an_old_alarm_as_new),
    checks.a_repeat_keeps_its_id: (repeat_under_another_id,),
    checks.the_vendor_is_spared: (call_again_at_once, ignore_retry_after, call_a_fourth_time),
    checks.the_watcher_tells_each_death_once: (
        *(miss_a_death, tell_a_death_late, tell_a_death_twice, miss_the_return),
        *(tell_the_return_beforehand, wake_for_a_restart),
    ),
}
