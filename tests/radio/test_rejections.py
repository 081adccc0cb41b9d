from gateway.radio.rejections import WINDOW, Rejections


def test_one_damaged_message_is_a_problem_for_a_while():
    rejections = Rejections()
    assert rejections.kind({"bad_header": 0}, 0) is None
    assert rejections.kind({"bad_header": 1}, 10) == "bad_header"
    assert rejections.kind({"bad_header": 1}, WINDOW) == "bad_header"
    assert rejections.kind({"bad_header": 1}, WINDOW + 10) is None


def test_noise_counts_only_when_it_recurs():
    rejections = Rejections()
    assert rejections.kind({"orphan_payload": 2}, 0) is None
    assert rejections.kind({"orphan_payload": 3}, WINDOW) is None
    assert rejections.kind({"orphan_payload": 5}, WINDOW + 1) == "orphan_payload"
