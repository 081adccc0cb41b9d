from tests.support.timeline import Timeline


def tellings(timeline, seconds):
    ids = []
    for second in seconds:
        timeline.play(f"{second} 1001 E007", f"{second} 1001 E00B")
        ids.append(timeline.site(1001).notices["sabotage"].id)
    return [second for n, second in enumerate(seconds) if ids[n] not in ids[:n]]


def test_each_opening_is_told_until_the_contact_chatters():
    assert tellings(Timeline(), range(1300)) == [0, 1, 2, 602, 1202]


def test_an_acknowledgement_makes_the_next_opening_news_again():
    timeline = Timeline()
    tellings(timeline, range(9))
    timeline.play("10 1001 E007").fleet.desk.acknowledge("1001", timeline.at(11), "desk")
    before = timeline.site(1001).notices["sabotage"].id
    assert timeline.play("30 1001 E007").site(1001).notices["sabotage"].id > before


def test_a_notice_lasts_as_long_as_its_alarm():
    timeline = Timeline().play("0 7777 E008", "1 7777 E009").until(40)
    assert set(timeline.site(7777).notices) == {"unlisted", "mains", "battery", "mains_and_battery"}
    assert set(timeline.play("50 7777 E00C").until(90).site(7777).notices) == {
        "unlisted",
        "battery",
    }


def test_an_opening_that_had_to_wait_is_told_later_unless_acknowledged():
    waiting, acknowledged = Timeline(), Timeline()
    for timeline in (waiting, acknowledged):
        tellings(timeline, [0, 20, 40])
        timeline.play("60 1001 E007").restart(70)
    acknowledged.fleet.desk.acknowledge("1001", acknowledged.at(80), "desk")
    third, fourth = (event.id for event in waiting.of_kind("raised")[2:])
    assert waiting.until(639).site(1001).notices["sabotage"].id == third
    assert waiting.until(640).site(1001).notices["sabotage"].id == fourth
    assert acknowledged.until(999).site(1001).notices["sabotage"].id == third
