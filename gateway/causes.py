"""The common complaints of the operating system and SQLite, as reasons that can be translated."""

from gateway.fleet.reasons import Reason

_KNOWN = (
    Reason("os.no_such_file", "No such file or directory"),
    Reason("os.is_a_folder", "Is a directory"),
    Reason("os.no_folder", "Not a directory"),
    Reason("os.permission_denied", "Permission denied"),
    Reason("os.not_permitted", "Operation not permitted"),
    Reason("os.disk_full", "No space left on device"),
    Reason("os.read_only", "Read-only file system"),
    Reason("os.input_output", "Input/output error"),
    Reason("os.no_such_device", "No such device"),
    Reason("os.no_such_address", "No such device or address"),
    Reason("os.address_in_use", "Address already in use"),
    Reason("os.connection_refused", "Connection refused"),
    Reason("os.connection_reset", "Connection reset by peer"),
    Reason("os.broken_pipe", "Broken pipe"),
    Reason("os.connection_timed_out", "Connection timed out"),
    Reason("os.timed_out", "timed out"),
    Reason("os.no_route", "No route to host"),
    Reason("os.no_network", "Network is unreachable"),
    Reason("os.unknown_host", "Name or service not known"),
    Reason("os.no_name_service", "Temporary failure in name resolution"),
    Reason("sqlite.full", "database or disk is full"),
    Reason("sqlite.input_output", "disk I/O error"),
    Reason("sqlite.read_only", "attempt to write a readonly database"),
    Reason("sqlite.cannot_open", "unable to open database file"),
    Reason("sqlite.locked", "database is locked"),
    Reason("sqlite.malformed", "database disk image is malformed"),
)


def cause(text: str) -> str:
    """The same text, such as an error's `strerror`: a Reason if it is a known cause or ends with
    one, as "[Errno 111] Connection refused" does."""
    if isinstance(text, Reason):
        return text
    for known in _KNOWN:
        if text == known:
            return known
        if text.endswith((f": {known}", f"] {known}")):
            lead = text.removesuffix(known)
            return Reason("os.with_lead", "{lead}{cause}", lead=lead, cause=known)
    return text


def cause_of(error: OSError) -> str:
    return cause(error.strerror or str(error))
