"""Home Assistant's device discovery: one device for each site, and one for the gateway."""

import hashlib
from typing import Any

from gateway import __version__
from gateway.fleet.events import to_json
from gateway.fleet.site import Site
from gateway.fleet.vocabulary import Doubt, Fault, State
from gateway.labels import Language, label
from gateway.outputs.mqtt.topics import OFF, OFFLINE, ON, ONLINE, Topics
from gateway.words import words_in

# Only classes for which ON is bad; a mains fault is therefore a `problem`, not `power`.
_DEVICE_CLASSES = {Fault.SABOTAGE: "tamper", Fault.OVERHEAT: "heat", Fault.BATTERY: "battery"}
_ORIGIN = {"name": "siren-gateway", "sw": __version__}

Entity = dict[str, Any]


def _choice(name: str, words: dict[str, str], key: str) -> Entity:
    return {
        "p": "sensor",
        "name": name,
        "device_class": "enum",
        "options": list(words.values()),
        "value_template": f"{{{{ {words!r}[{key}] }}}}",
    }


class Discovery:
    def __init__(self, discovery_prefix: str, topics: Topics, language: Language) -> None:
        self._discovery_prefix = discovery_prefix
        self._topics = topics
        self._language: Language = language
        self._words = words_in(language)

    def topic(self, site_id: str | None) -> str:
        """None stands for the gateway."""
        return f"{self._discovery_prefix}/device/{self._device_id(site_id)}/config"

    def gateway(self) -> str:
        language, topics = self._language, self._topics
        link = {"p": "binary_sensor", "device_class": "connectivity"}
        entities: dict[str, Entity] = {
            "online": {
                **link,
                "name": self._words.gettext("Connection"),
                "state_topic": topics.status,
                "payload_on": ONLINE,
                "payload_off": OFFLINE,
            },
            "listening": {
                **link,
                "name": label(language, "event", "listening"),
                "state_topic": topics.listening,
                "availability_topic": topics.status,
            },
        }
        name = self._words.gettext("Siren gateway")
        return self._config(None, {"name": f"{name} ({topics.prefix})"}, entities)

    def site(self, site: Site) -> str:
        language, topics = self._language, self._topics
        entities = {fault.value: self._fault(fault) for fault in Fault}
        entities["state"] = self._state()
        entities["doubt"] = self._doubt()
        entities["doubt_since"] = {
            "p": "sensor",
            "name": self._words.gettext("In doubt since"),
            "device_class": "timestamp",
            "value_template": "{{ value_json.doubt.since if value_json.doubt else 'None' }}",
        }
        entities["last_heard"] = {
            "p": "sensor",
            "name": self._words.gettext("Last heard"),
            "device_class": "timestamp",
            "value_template": "{{ value_json.last_heard }}",
        }
        return self._config(
            site.id,
            {"name": site.title, "model": label(language, "kind", site.kind)},
            entities,
            state_topic=topics.state(site.id),
            # What a dead or deaf gateway said last is no longer known to be true.
            availability_mode="all",
            availability=[
                {"topic": topics.status},
                {"topic": topics.listening, "payload_available": ON, "payload_not_available": OFF},
            ],
        )

    def _state(self) -> Entity:
        words = {state.value: label(self._language, "state", state) for state in State}
        return _choice(self._words.gettext("State"), words, "value_json.state")

    def _doubt(self) -> Entity:
        words = {reason.value: label(self._language, "doubt", reason) for reason in Doubt}
        words[""] = self._words.gettext("No doubt")
        key = "value_json.doubt.reason if value_json.doubt else ''"
        return _choice(self._words.gettext("Doubt"), words, key)

    def _fault(self, fault: Fault) -> Entity:
        # Home Assistant shows the payload None as unknown. The first case is a site that is yet to
        # be heard, whose silence is no alarm.
        template = (
            "{{ 'None' if value_json.state == 'unknown' and not value_json.last_heard"
            f" else 'ON' if '{fault}' in value_json.faults + value_json.unacknowledged"
            " else 'None' if value_json.doubt else 'OFF' }}"
        )
        return {
            "p": "binary_sensor",
            "name": label(self._language, "fault", fault),
            "device_class": _DEVICE_CLASSES.get(fault, "problem"),
            "value_template": template,
        }

    def _config(
        self,
        site_id: str | None,
        device: dict[str, str],
        entities: dict[str, Entity],
        **shared: object,
    ) -> str:
        device_id = self._device_id(site_id)
        components = {
            key: {**entity, "unique_id": f"{device_id}_{key}"} for key, entity in entities.items()
        }
        return to_json(
            {"dev": {"ids": [device_id], **device}, "o": _ORIGIN, "cmps": components, **shared}
        )

    def _device_id(self, site_id: str | None) -> str:
        """A digest, as Home Assistant allows few characters here and gateways may share it."""
        topic = self._topics.status if site_id is None else self._topics.state(site_id)
        return f"siren_{hashlib.sha256(topic.encode()).hexdigest()[:16]}"
