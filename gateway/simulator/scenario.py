"""What happens in the fictional district, as data: cues, each with its second.

The times suit the gateway's default delays: the power cut outlasts the 30 s before a mains fault
is raised, and the loose contact does not.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from random import Random
from typing import NamedTuple

from gateway.fleet.site import Site
from gateway.fleet.vocabulary import SIREN_KINDS, Kind
from gateway.words import N_, words_in

TRIGGERED, NOT_TRIGGERED = 0xE000, 0xE001
OK, TECHNICAL_FAULT = 0xE004, 0xE005
SABOTAGE, SABOTAGE_CLEARED = 0xE007, 0xE00B
MAINS_FAULT, MAINS_OK = 0xE008, 0xE00C
BATTERY_FAULT, BATTERY_OK = 0xE009, 0xE00D

_WARN_ALL, _ALL_CLEAR = 0x3000, 0x4000  # sub-addresses: programme, then 000 for every siren
_PAUSE_BETWEEN_ROUNDS = 30


class Status(NamedTuple):
    site: Site
    code: int


class Callout(NamedTuple):
    sub_address: int


class Caption(NamedTuple):
    """Tells the audience what is going on. Never goes over the port."""

    german: str
    english: str


def _caption(text: str, **values: str) -> Caption:
    return Caption(words_in("de").gettext(text, **values), words_in("en").gettext(text, **values))


class Cue(NamedTuple):
    at: float
    action: Status | Callout | Caption


class Cast(NamedTuple):
    """The same sites play each round, so that unacknowledged alarms do not pile up."""

    opened: Site
    loose: Site
    broken: Site
    weak_battery: Site
    jammed: Site
    mute: Site  # never says anything
    others: list[Site]


def _self_tests(cast: Cast, random: Random) -> Iterator[Cue]:
    yield Cue(0, _caption(N_("The sirens test themselves.")))
    for site in (cast.opened, cast.loose, cast.jammed, *cast.others):
        yield Cue(random.uniform(0, 3), Status(site, OK))
    yield Cue(3, Status(cast.broken, TECHNICAL_FAULT))
    yield Cue(3.5, Status(cast.weak_battery, BATTERY_FAULT))
    yield Cue(70, Status(cast.broken, OK))
    yield Cue(180, Status(cast.weak_battery, BATTERY_OK))


def _cabinet(cast: Cast, random: Random) -> Iterator[Cue]:
    name = cast.opened.title
    yield Cue(0, _caption(N_("Someone opens a cabinet: {name}."), name=name))
    yield Cue(0, Status(cast.opened, SABOTAGE))
    yield Cue(random.uniform(20, 22), Status(cast.opened, SABOTAGE_CLEARED))


def _loose_contact(cast: Cast, random: Random) -> Iterator[Cue]:
    name = cast.loose.title
    yield Cue(0, _caption(N_("A loose contact: {name}."), name=name))
    for start in (0, 5, 10):
        yield Cue(start, Status(cast.loose, MAINS_FAULT))
        yield Cue(start + random.uniform(1, 3), Status(cast.loose, MAINS_OK))


def _power_cut(cast: Cast, random: Random) -> Iterator[Cue]:
    town = random.choice(cast.others).municipality
    yield Cue(0, _caption(N_("A power cut in {town}."), town=town))
    yield Cue(65, _caption(N_("Power is back in {town}."), town=town))
    for site in cast.others:
        if site.municipality == town:
            yield Cue(random.uniform(0, 15), Status(site, MAINS_FAULT))
            yield Cue(random.uniform(65, 75), Status(site, MAINS_OK))


def _warning_day(cast: Cast, random: Random) -> Iterator[Cue]:
    sounding = [cast.opened, cast.loose, cast.broken, cast.weak_battery]
    sounding += [site for site in cast.others if site.kind in SIREN_KINDS]

    def alarm(start: float, sub_address: int) -> Iterator[Cue]:
        yield Cue(start, Callout(sub_address))
        for site in sounding:
            motor_delay = random.uniform(0, 20) if site.kind == Kind.MOTOR else 0
            yield Cue(start + motor_delay + random.uniform(1, 20), Status(site, TRIGGERED))

    yield Cue(0, _caption(N_("Warning day: all sirens sound.")))
    yield from alarm(0, _WARN_ALL)
    yield Cue(8, Status(cast.jammed, NOT_TRIGGERED))
    yield Cue(185, _caption(N_("Warning day: the all-clear.")))
    yield from alarm(185, _ALL_CLEAR)  # after the longest lock-out, 180 s
    yield Cue(193, Status(cast.jammed, TRIGGERED))


class Scene(NamedTuple):
    start: float
    cues: Callable[[Cast, Random], Iterator[Cue]]


SCENES = {
    "self-tests": Scene(0, _self_tests),
    "cabinet": Scene(5, _cabinet),
    "loose-contact": Scene(12, _loose_contact),
    "power-cut": Scene(30, _power_cut),
    "warning-day": Scene(115, _warning_day),
}


def scenario(sites: Sequence[Site], seed: int, scenes: Collection[str] = ()) -> Iterator[Cue]:
    """The named scenes, or all, round after round for ever. The first one starts at once."""
    random = Random(seed)
    cast = _cast(sites, random)
    chosen = [scene for name, scene in SCENES.items() if not scenes or name in scenes]
    lead_in = chosen[0].start
    round_start = 0.0
    while True:
        cues = [
            Cue(round_start + scene.start - lead_in + cue.at, cue.action)
            for scene in chosen
            for cue in scene.cues(cast, random)
        ]
        cues.sort(key=lambda cue: cue.at)
        yield from cues
        round_start = cues[-1].at + _PAUSE_BETWEEN_ROUNDS


def _cast(sites: Sequence[Site], random: Random) -> Cast:
    electronic = random.sample([site for site in sites if site.kind == Kind.ELECTRONIC], 4)
    motor = random.sample([site for site in sites if site.kind == Kind.MOTOR], 2)
    others = [site for site in sites if site not in electronic + motor]
    opened, loose, broken, weak_battery = electronic
    return Cast(opened, loose, broken, weak_battery, jammed=motor[0], mute=motor[1], others=others)
