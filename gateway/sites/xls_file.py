"""The marks of an Excel 97-2003 file: records (MS-XLS) in a compound file (MS-CFB)."""

from collections.abc import Iterator
from struct import iter_unpack, unpack_from

from gateway.sites import marks
from gateway.sites.marks import Marks, Source

_FORMULA, _EOF, _SHEET, _NUMBERS, _STYLE, _CALCULATED = 0x06, 0x0A, 0x85, 0xBD, 0xE0, 0x1C1
_NUMBER, _BOOL_OR_ERROR, _ROW, _SHORT_NUMBER, _FORMAT = 0x203, 0x205, 0x208, 0x27E, 0x41E
_BOF = 0x809
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


class Xls(Source):
    def marks(self, sheet: int) -> Marks:
        stream = _workbook_stream(self.data)
        book = list(_records(stream, 0))
        codes = marks.POWERS_OF_TEN | {
            unpack_from("<H", it)[0]: it[5:].decode("utf-16-le" if it[4] & 1 else "latin-1")
            for kind, it in book
            if kind == _FORMAT
        }
        styles = [unpack_from("<2xH", it)[0] for kind, it in book if kind == _STYLE]
        formats = {at: marks.telling_format(codes.get(it, "")) for at, it in enumerate(styles)}
        starts = [unpack_from("<I", it)[0] for kind, it in book if kind == _SHEET]
        found, is_from_excel = Marks(), _CALCULATED in dict(book)
        for kind, it in _records(stream, starts[sheet]):
            row, column = unpack_from("<HH", it.ljust(4))
            result = it[6] if kind == _FORMULA and it[12:14] == b"\xff\xff" else None
            if result == 2 or (kind == _BOOL_OR_ERROR and it[7]):
                error = _ERRORS.get(it[8 if result else 6], "#N/A")
                found.unreadable[row + 1, column] = marks.holds_error(error)
            # Programs that do not calculate store an empty text, though the formula has no "".
            elif result == 3 and not is_from_excel and b"\x17\0" not in it[22:]:
                found.unreadable[row + 1, column] = marks.NO_RESULT
            elif kind == _ROW and it[12] & 0x20:
                found.hidden_rows.add(row + 1)
            elif kind in (_FORMULA, _NUMBER, _SHORT_NUMBER, _NUMBERS):
                cells = it[4:-2] if kind == _NUMBERS else it[4:10]
                for at, (style,) in enumerate(iter_unpack("<H4x", cells), column):
                    found.formats[row + 1, at] = formats.get(style, "")
        return found


def _records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    depth = 0  # a chart is a stream within its sheet's
    while True:
        kind, length = unpack_from("<HH", stream, start)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth == 0:
            return
        if depth == 1:
            yield kind, stream[start + 4 : start + 4 + length]
        start += 4 + length


def _workbook_stream(data: bytes) -> bytes:
    size, sectors = 1 << data[30], data[1 << data[30] :]
    directory_start, small_table_start, more = unpack_from("<i8xi4xi", data, 48)
    listed = data[76:512]
    while more >= 0 and len(listed) < len(data):
        listed += sectors[more * size :][: size - 4]
        (more,) = unpack_from("<i", sectors, (more + 1) * size - 4)
    table = b"".join(sectors[it * size : (it + 1) * size] for (it,) in iter_unpack("<I", listed))
    directory = _chain(sectors, size, table, directory_start)
    entry = directory.lower().index("workbook\0".encode("utf-16-le"))
    start, length = unpack_from("<iI", directory, entry + 116)
    if length >= 4096:
        return _chain(sectors, size, table, start)
    small_sectors = _chain(sectors, size, table, *unpack_from("<i", directory, 116))
    return _chain(small_sectors, 64, _chain(sectors, size, table, small_table_start), start)


def _chain(sectors: bytes, size: int, table: bytes, at: int) -> bytes:
    chain = bytearray()
    for _ in range(len(sectors) // size + 1):
        if at >= 0:
            chain += sectors[at * size : (at + 1) * size]
            (at,) = unpack_from("<i", table, 4 * at)
    return bytes(chain)
