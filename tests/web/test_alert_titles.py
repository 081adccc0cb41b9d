from gateway.alerts.texts import TEXTS
from gateway.web.board.alert_titles import TITLES


def test_the_board_calls_every_alert_as_the_mails_do():
    assert {alert: title for alert, (title, _) in TEXTS.items()} == TITLES
