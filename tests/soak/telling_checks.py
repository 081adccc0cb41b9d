"""What must hold of mails and pages. Each check yields a line for every breach."""

from bisect import bisect
from collections import Counter, defaultdict
from itertools import pairwise

from gateway.fleet.instant import parse_time
from tests.soak.alarms import ENDED, NEW, SORTS, UNMONITORED
from tests.soak.clock import true_time
from tests.soak.deliveries import CUT, PAGER, REFUSED, TAKEN
from tests.soak.plan import WATCHER_TELLS_WITHIN
from tests.soak.traffic import YARD, YARD_ISSIS
from tests.support.mail import CONTROL_ROOM

BY_ITSELF, WITH_OTHERS, BY_MAIL_INSTEAD = "by itself", "with others", "by mail instead"
_UNDER_WAY = 5.0  # from a delivery to its receipt in the journal, on a busy machine
_ROUNDING = 0.001
_SHORTEST_PAUSE = 5.0
_MOST_UNSURE_CALLS = 3
_RESTART = 15.0  # an absence up to this long must wake nobody, but for so many in so many seconds:
_CRASH_LOOPS = ((3, 60), (5, 300), (10, 3600))
_ENDS = (ENDED, UNMONITORED)


def every_alarm_is_mailed(it):
    for to in (CONTROL_ROOM, YARD):
        yield from (f"{to} was not told of {a}" for a, how in how_told(it, to).items() if not how)


def every_critical_alarm_is_paged(it):
    yield from (f"{alarm} was not paged" for alarm, how in how_told(it, PAGER).items() if not how)


def no_end_is_false(it):
    """Each has happened, with that cause, and does not come after news of a later beginning."""
    alarms, ends = _grouped(it.alarms, lambda a: a.subject), _grouped(it.ends, lambda e: e[:4])
    for to in (CONTROL_ROOM, YARD):
        latest = defaultdict(int)
        for mail, word in _words(_firsts(it, to)):
            if word.turn in _ENDS:
                real = [e for e in ends[_key_of_end(word)] if e.at <= mail.at + _ROUNDING]
                if not real:
                    yield f"{mail.id} tells {to} of an end that had not happened: {word}"
                elif real[-1].id < latest[word.subject]:
                    yield f"{mail.id} tells {to} of an end after the next beginning: {word}"
            elif word.turn == NEW:
                ids = (a.id for a in alarms[word.subject] if word.seconds[-1] in a.seconds)
                latest[word.subject] = min(ids, default=0)


def the_last_word_is_true(it):
    """So no end went untold, and no mail has left an alarm standing that is over."""
    stands = {alarm.subject: alarm.stands for alarm in it.alarms}
    for to in (CONTROL_ROOM, YARD):
        last = {word.subject: (mail, word) for mail, word in _words(_firsts(it, to))}
        for subject, (mail, word) in last.items():
            if (word.turn not in _ENDS) != stands.get(subject):
                yield f"{to} last heard {word} in {mail.id}, which is no longer so"


def nothing_is_told_twice(it):
    """Beyond what was under way in a crash, or what the server took without saying so."""
    for to in (CONTROL_ROOM, YARD, PAGER):
        yield from _repeated_ids(it, to)
        doubts = in_doubt(it, to)
        sure = {one.id: one for one in _received(it, to) if one not in doubts}
        yield from _told_too_often(it, to, sure.values())


def a_repeat_keeps_its_id(it):
    """Only so can a mailbox or a vendor know it as one."""
    for to in (CONTROL_ROOM, YARD, PAGER):
        yield from _told_too_often(it, to, _firsts(it, to))


def the_vendor_is_spared(it):
    calls = [one for one in it.deliveries if (one.to, one.sender) == (PAGER, "daemon")]
    kills = [death.began for death in it.deaths if death.process == "daemon"]
    for first, second in pairwise(calls):
        pause = max(_SHORTEST_PAUSE, first.pause)
        is_forgotten = any(first.at - _UNDER_WAY < kill < second.at for kill in kills)
        if first.outcome != TAKEN and second.at - first.at < pause and not is_forgotten:
            yield f"{second.id} came {second.at - first.at:.1f} s after a failure, not {pause} s"
    crashed = _cut_by_a_crash(it, calls)
    unsure = Counter(one.id for one in calls if one.outcome == CUT and one not in crashed)
    for page, count in unsure.items():
        if count > _MOST_UNSURE_CALLS:
            yield f"{page} was called {count} times with an unknown outcome"


def the_watcher_tells_each_death_once(it):
    """A long one in time, a crash loop once, and the return from each. A restart not at all."""
    deaths = [death for death in it.deaths if death.process == "daemon"]
    causes = [death for death in deaths if _may_be_told(death, deaths)]
    for to in (CONTROL_ROOM, PAGER):
        told = _firsts(it, to, "watcher")
        yield from _repeated_ids(it, to, "watcher")
        downs = [one.at for one in told if one.words[0].turn == NEW]
        for death in (death for death in deaths if death.is_long):
            if not any(0 <= at - death.began <= WATCHER_TELLS_WITHIN for at in downs):
                yield f"{to} was not told in time of {death}"
        cause, told_at = None, 0
        for one in told:
            if one.words[0].turn == ENDED:
                if not cause or one.at < cause.ended:
                    yield f"{one.id} tells {to} of a return that had not happened"
                cause = None
            elif cause:
                yield f"{one.id} tells {to} again that the gateway is down"
            else:
                cause = next((death for death in causes if told_at < death.began < one.at), None)
                told_at = one.at
                if not cause:
                    yield f"{one.id} wakes {to} for no more than a restart"
        if cause:
            yield f"{to} was not told of the return from {cause}"


TELLING_CHECKS = (
    *(every_alarm_is_mailed, every_critical_alarm_is_paged, no_end_is_false),
    *(the_last_word_is_true, nothing_is_told_twice, a_repeat_keeps_its_id),
    *(the_vendor_is_spared, the_watcher_tells_each_death_once),
)


def how_told(it, to):
    """For each alarm that `to` was owed; None if it was not told.

    A summary, a power cut's table and a gathered page name a site once for several beginnings.
    That counts only for the very delivery that the site's history gives for the alarm.
    """
    arrived = [one for one in _received(it, to) if to != PAGER or one.outcome == TAKEN]
    words = _grouped(_words(arrived), lambda pair: pair[1].subject)
    receipts, found = _receipts(it, to), {}
    for alarm in (alarm for alarm in it.alarms if _is_owed(alarm, to)):
        said = words[alarm.subject]
        outcomes = [
            (kind, at)
            for number, kind, at in receipts[alarm.subject[0], SORTS[alarm.subject[1]].alert]
            if alarm.id <= number < alarm.next_id
        ]
        times = [at for kind, at in outcomes if kind == "told"]
        if times and any(w.turn == NEW and alarm.seconds & {*w.seconds} for _, w in said):
            found[alarm] = BY_ITSELF
        elif any(
            -_ROUNDING <= at - one.at <= _UNDER_WAY and (w.is_brief or alarm.seconds & {*w.seconds})
            for at in times
            for one, w in said
        ):
            found[alarm] = WITH_OTHERS
        elif any(_is_mailed_instead(it, alarm, at) for kind, at in outcomes if kind == "not_told"):
            found[alarm] = BY_MAIL_INSTEAD
        else:
            found[alarm] = None
    return found


def in_doubt(it, to, sender="daemon"):
    """The deliveries whose sender cannot have known that they arrived."""
    own = _received(it, to, sender)
    return {one for one in own if one.outcome == CUT} | _cut_by_a_crash(it, own, sender)


def repeats(it, to):
    return len(_received(it, to)) - len(_firsts(it, to))


def _cut_by_a_crash(it, own, sender="daemon"):
    """One recipient's last delivery before each kill."""
    times, cut = [one.at for one in own], set()
    for death in (death for death in it.deaths if death.process == sender):
        if (count := bisect(times, death.ended)) and times[count - 1] > death.began - _UNDER_WAY:
            cut.add(own[count - 1])
    return cut


def _repeated_ids(it, to, sender="daemon"):
    doubts, answered = in_doubt(it, to, sender), set()
    for one in _received(it, to, sender):
        if one.id in answered:
            yield f"{to} got {one.id} again"
        if one not in doubts:
            answered.add(one.id)


def _may_be_told(death, deaths):
    return death.back - death.began > _RESTART or any(
        sum(death.began - seconds <= other.back <= death.back for other in deaths) >= count
        for count, seconds in _CRASH_LOOPS
    )


def _is_owed(alarm, to):
    if to == PAGER:
        return alarm.must_be_paged and not alarm.is_held
    return not alarm.is_held and (to == CONTROL_ROOM or alarm.subject[0] in YARD_ISSIS)


def _is_mailed_instead(it, alarm, given_up_at):
    return any(
        mail.at >= given_up_at - _ROUNDING
        and "Page not confirmed" in mail.text
        and any(word.subject == alarm.subject for word in mail.words)
        for mail in _received(it, CONTROL_ROOM)
    )


def _told_too_often(it, to, deliveries):
    happened = Counter(end[:4] for end in it.ends)
    for alarm in it.alarms:
        for second in alarm.seconds:
            happened[alarm.subject, NEW, second] += alarm.beginnings
    told = defaultdict(list)
    for one, word in _words(deliveries):
        if word.turn in _ENDS and not word.is_aside:
            told[_key_of_end(word)].append(one.id)
        for second in word.seconds if word.turn == NEW else ():
            told[word.subject, NEW, second].append(one.id)
    for key, ids in told.items():
        if len(ids) > happened[key]:
            yield f"{key} happened {happened[key]} times, and {to} got it in {ids}"


def _receipts(it, to):
    found = defaultdict(list)
    for event in (event for event in it.events if event["event"] in ("told", "not_told")):
        if to in (event["to"], event["channel"]) and "issi" in event:
            at = true_time(parse_time(event["time"]))
            for said in (said for said in event["about"] if said["turn"] == "new"):
                found[event["issi"], said["alert"]].append((said["alarm"], event["event"], at))
    return found


def _received(it, to, sender="daemon"):
    own = (one for one in it.deliveries if one.to == to and one.outcome != REFUSED)
    return [one for one in own if one.sender == sender]


def _firsts(it, to, sender="daemon"):
    """As a mailbox shows them, which drops a twin."""
    firsts = {}
    for one in _received(it, to, sender):
        firsts.setdefault(one.id, one)
    return list(firsts.values())


def _words(deliveries):
    return ((one, word) for one in deliveries for word in one.words)


def _key_of_end(word):
    return word.subject, word.turn, *word.cause


def _grouped(items, key):
    grouped = defaultdict(list)
    for item in items:
        grouped[key(item)].append(item)
    return grouped
