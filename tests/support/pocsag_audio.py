"""POCSAG at 1200 baud as a receiver's audio, for the real multimon-ng (ITU-R M.584)."""

import struct

SYNC, IDLE = 0x7CD215D8, 0x7A89C197
GENERATOR = 0b11101101001
SAMPLE_RATE, BAUD = 22050, 1200


def _codeword(data):
    remainder = data << 10
    for shift in range(20, -1, -1):
        if remainder >> (shift + 10) & 1:
            remainder ^= GENERATOR << shift
    word = data << 10 | remainder
    return word << 1 | word.bit_count() & 1


def audio(ric, function, text=""):
    """Signed 16-bit samples of one transmission."""
    characters = "".join(f"{ord(it):07b}"[::-1] for it in text)
    chunks = [characters[at : at + 20].ljust(20, "0") for at in range(0, len(characters), 20)]
    words = [IDLE] * (2 * (ric % 8)) + [_codeword(ric >> 3 << 2 | function)]
    words += [_codeword(1 << 20 | int(chunk, 2)) for chunk in chunks]
    words += [IDLE] * (16 - len(words) % 16)
    batches = [[SYNC, *words[at : at + 16]] for at in range(0, len(words), 16)]
    bits = "10" * 288 + "".join(f"{word:032b}" for batch in batches for word in batch)
    samples = [
        -12000 if bits[at * BAUD // SAMPLE_RATE] == "1" else 12000
        for at in range(len(bits) * SAMPLE_RATE // BAUD)
    ]
    return struct.pack(f"={len(samples)}h", *samples) + bytes(SAMPLE_RATE)
