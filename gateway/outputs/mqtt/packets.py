"""The two packets that every message costs: PUBLISH at QoS 1, and its PUBACK.

paho handles all others. For these two it took over a quarter of the daemon's time in a burst.
See MQTT 5.0 sections 2.1, 3.3 and 3.4; 3.1.1 differs only in having no properties or reason code.
"""

PUBACK = 0x40
FIRST_FAILURE = 0x80  # reason codes from here on
_PUBLISH_QOS_1 = 0x32


def publish(topic: str, body: bytes, packet_id: int, retain: bool, version: str) -> bytes:
    name = topic.encode()
    no_properties = b"\0" if version == "5" else b""
    rest = b"".join((len(name).to_bytes(2), name, packet_id.to_bytes(2), no_properties, body))
    head, length = bytearray([_PUBLISH_QOS_1 | retain]), len(rest)
    while length > 0x7F:
        head.append(length & 0x7F | 0x80)
        length >>= 7
    head.append(length)
    return bytes(head) + rest


def find_packet(data: bytes, start: int) -> tuple[int, int] | None:
    """Where the body of the packet at `start` begins and ends, if all of it is there."""
    length = 0
    for digits, byte in enumerate(data[start + 1 : start + 5]):
        length |= (byte & 0x7F) << 7 * digits
        if byte < 0x80:
            body = start + 2 + digits
            return (body, body + length) if body + length <= len(data) else None
    return None


def read_puback(body: bytes) -> tuple[int, int]:
    """The packet id and the reason code."""
    return int.from_bytes(body[:2]), body[2] if len(body) > 2 else 0
