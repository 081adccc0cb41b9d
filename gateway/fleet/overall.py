"""What holds for the whole fleet at one moment, and for no single site."""

from typing import NamedTuple

from gateway.fleet.activations.activation import ActivationState
from gateway.fleet.activations.announcements import Intruder


class Overall(NamedTuple):
    activations: tuple[ActivationState, ...] = ()  # open or lately closed, newest first
    intruders: tuple[Intruder, ...] = ()
    pocsag_silent: bool = False
