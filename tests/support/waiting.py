import time


def eventually(check, timeout=30.0, what=None):
    """Poll until `check` returns something true, and return that.

    The time-out only ends a test that would otherwise hang; it asserts nothing about speed.
    """
    deadline = time.monotonic() + timeout
    while True:
        try:
            if result := check():
                return result
            last = repr(result)
        except (AssertionError, LookupError, OSError) as error:
            last = repr(error)
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what or check}; last saw {last}")
        time.sleep(0.03)
