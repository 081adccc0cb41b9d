"""A small fictional site list, with a siren for each kind of alarm in the seeds."""

from gateway.fleet.site import Site

SITES = (
    Site("north", 1001, addresses=(0x190,), rics=(1120009,)),
    Site("south", 1002, addresses=(0x191,), rics=(5,)),
)
