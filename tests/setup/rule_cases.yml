# Each case becomes a `promtool test rules` test. `series` has one value a second, and `firing`
# lists every alert that fires at a time, so each case also shows that no other does.
# An alert is its name, severity, site and `about`. Unless a case says otherwise, the gateway is up
# throughout and tells people itself.

- name: each alarm of a site fires its own alert, until the gateway drops it
  series:
    'siren_alarm_since_timestamp_seconds{site="a", id="1", alarm="sabotage"}': &short _ 1 1 stale
    'siren_alarm_since_timestamp_seconds{site="b", id="2", alarm="missed_opening"}': *short
    'siren_alarm_since_timestamp_seconds{site="c", id="3", alarm="overheat"}': *short
    'siren_alarm_since_timestamp_seconds{site="d", id="4", alarm="mains"}': *short
    'siren_alarm_since_timestamp_seconds{site="e", id="5", alarm="battery"}': *short
    'siren_alarm_since_timestamp_seconds{site="f", id="6", alarm="mains_and_battery"}': *short
    'siren_alarm_since_timestamp_seconds{site="g", id="7", alarm="technical"}': *short
    'siren_alarm_since_timestamp_seconds{site="h", id="8", alarm="switched_off"}': *short
    'siren_alarm_since_timestamp_seconds{site="i", id="9", alarm="not_triggered"}': *short
    'siren_alarm_since_timestamp_seconds{site="j", id="10", alarm="silent"}': *short
    'siren_alarm_since_timestamp_seconds{site="k", id="11", alarm="flapping"}': *short
    'siren_alarm_since_timestamp_seconds{site="l", id="12", alarm="unlisted"}': *short
    'siren_alarm_since_timestamp_seconds{site="m", id="13", alarm="battery_running_out"}': *short
    'siren_alarm_since_timestamp_seconds{site="n", id="14", alarm="repair_overdue"}': *short
    'siren_alarm_since_timestamp_seconds{site="o", id="15", alarm="service_due"}': *short
    'siren_alarm_since_timestamp_seconds{site="p", id="16", alarm="inspection_due"}': *short
  firing:
    0: []
    1:
      - SirenSabotage critical a
      - SirenMissedOpening warning b
      - SirenOverheat critical c
      - SirenMainsFailure warning d
      - SirenBatteryFault warning e
      - SirenMainsAndBattery critical f
      - SirenTechnicalFault warning g
      - SirenSwitchedOff warning h
      - SirenNotTriggered warning i
      - SirenSilent warning j
      - SirenFlapping warning k
      - SirenUnlistedSender warning l
      - SirenBatteryRunningOut warning m
      - SirenRepairOverdue critical n
      - SirenServiceDue warning o
      - SirenInspectionDue warning p
    3: []

- name: a second opening is a second alert and does not end the first
  series:
    'siren_alarm_since_timestamp_seconds{site="a", id="1", alarm="sabotage"}': 1 1 stale
    'siren_alarm_since_timestamp_seconds{site="a", id="5", alarm="sabotage"}': _ _ 1 1 stale
  firing:
    3: [SirenSabotage critical a, SirenSabotage critical a]
    4: []

- name: a renamed site keeps its one alert, also past its next opening
  series:
    'siren_alarm_since_timestamp_seconds{site="7777", key="3", id="1", alarm="sabotage"}': 1 1 stale
    'siren_alarm_since_timestamp_seconds{site="a", key="3", id="1", alarm="sabotage"}': _ _ 1 1 stale
    'siren_alarm_since_timestamp_seconds{site="a", key="3", id="8", alarm="sabotage"}': _ _ _ _ 1
    'siren_alarm_since_timestamp_seconds{site="b", key="4", id="2", alarm="sabotage"}': 1 stale
  firing:
    3: [SirenSabotage critical 7777]
    4: [SirenSabotage critical 7777, SirenSabotage critical a]

- name: a dead gateway ends no alert, also beyond the five minutes that a sample lasts
  series:
    'up{job="siren-gateway"}': 1x29 0x369 1x60
    'siren_alarm_since_timestamp_seconds{site="a", id="1", alarm="battery"}': &dies 1x29 stale
    'siren_gateway_listening{}': *dies
    'siren_gateway_journal_up{}': 0x29 stale
  firing:
    35: [SirenBatteryFault warning a, SirenJournalTrouble critical]
    50: &down [SirenBatteryFault warning a, SirenJournalTrouble critical, SirenGatewayDown critical,
               SirenUntold none - SirenGatewayDown]
    399: *down
    430: [SirenJournalTrouble critical, SirenEnded none - SirenGatewayDown]
  standing: {200: 0, 399: 1, 430: 0}

- name: a quick restart is no outage
  series:
    'up{job="siren-gateway"}': 1x29 0x4 1x30
  firing: {36: [], 45: []}

- name: a crash loop is an outage
  series:
    'up{job="siren-gateway"}': 1 0 0 0 1 0 0 0 1 0 0 0 1 0 0 0 1
  firing:
    16: [SirenGatewayDown critical, SirenUntold none - SirenGatewayDown]

- name: a wide power cut needs three sites and half of a municipality
  series:
    'siren_area_sites{municipality="Big", which="all"}': 8x3
    'siren_area_sites{municipality="Big", which="without_mains"}': 3 4 3
    'siren_area_sites{municipality="Small", which="all"}': 2x3
    'siren_area_sites{municipality="Small", which="without_mains"}': 2x3
  firing: {0: [], 1: [SirenWidePowerCut critical], 2: []}

- name: too few sirens are left in a district
  series:
    'siren_area_sites{district="D", municipality="A", which="sirens"}': 10x3
    'siren_area_sites{district="D", municipality="B", which="sirens"}': 10x3
    'siren_area_sites{district="D", municipality="A", which="unavailable_sirens"}': 4 5
    'siren_area_sites{district="Tiny", which="sirens"}': 3x3
    'siren_area_sites{district="Tiny", which="unavailable_sirens"}': 2x3
  firing: {0: [], 1: [SirenTooFewAvailable critical]}

- name: the only radio is down
  series:
    'siren_gateway_listening{}': 0x69 1
    'siren_gateway_radio_up{radio="main"}': 0x69 1
  firing: {19: [], 65: [SirenRadioDown critical], 70: []}

- name: one of two radios is down
  series:
    'siren_gateway_radio_up{radio="main"}': 1x70
    'siren_gateway_radio_up{radio="spare"}': '0x70'
  firing: {59: [], 61: [SirenRadioRedundancyLost warning]}

- name: a radio keeps dropping out
  series:
    'siren_gateway_radio_up{radio="main"}': 1 0 1 0 1 0 1 0 1 0 1
  firing: {8: [], 10: [SirenRadioUnstable warning]}

- name: a radio's input is being rejected, also while the gateway is not scraped
  series:
    'up{job="siren-gateway"}': 1 1 1 0 1 1
    'siren_gateway_radio_rejecting{radio="main"}': 0 1 1 stale 1 0
  firing: {0: [], 1: [SirenRadioInputRejected warning], 3: [SirenRadioInputRejected warning], 5: []}

- name: weak signal and stuck outputs fire after five minutes
  series:
    'siren_gateway_radio_up{radio="main"}': 1x310
    'siren_gateway_radio_signal_dbm{radio="main"}': -90 -101x100 stale
    'siren_gateway_radio_signal_dbm{radio="spare"}': -100x310
    'siren_gateway_output_backlog{output="mqtt"}': 0 5x310
    'siren_gateway_output_up{output="influx"}': 1 0x310
    'siren_gateway_output_backlog{output="busy"}': 0 5x200 0 5x110
  firing:
    299: []
    303: [SirenRadioWeakSignal warning, SirenOutputBacklog warning, SirenOutputBacklog warning]

- name: statuses from too many unlisted senders
  series:
    'siren_gateway_messages_total{result="overflow"}': 0 0 0 7
    'siren_gateway_messages_total{result="other"}': 0 5 9 9
  firing: {2: [], 3: [SirenUnlistedFlood warning]}

- name: one failed write is no journal trouble
  series:
    'siren_gateway_journal_up{}': 1 0 1 1 1 1
  firing: {5: []}

- name: a pager target keeps failing
  series:
    'up{job="siren-pager"}': 1x70
    'siren_pager_target_up{target="divera"}': 1x4 0x65
  firing: {60: [], 66: [SirenPagerTrouble warning]}

- name: a maintenance mutes the alarms from before it, also once they end, and none after it
  series:
    'up{job="siren-gateway"}': 1 1 0 1 1
    'siren_maintenance_until_timestamp_seconds{site="a"}': _ 9 stale 9 stale
    'siren_alarm_since_timestamp_seconds{site="a", id="1", alarm="mains"}': 1 1 stale
    'siren_alarm_since_timestamp_seconds{site="a", id="2", alarm="sabotage"}': _ _ _ _ 1
  firing:
    0: [SirenMainsFailure warning a]
    2: [SirenMainsFailure warning a, SirenMaintenance none a]
    3: [SirenMaintenance none a]
    4: [SirenSabotage critical a]

- name: a series that ended while Prometheus was off, and so was never marked stale, counts no more
  series:
    'siren_maintenance_until_timestamp_seconds{site="a"}': '9'
    'siren_alarm_since_timestamp_seconds{site="a", id="2", alarm="sabotage"}': _ 1 1
  firing: {2: [SirenSabotage critical a]}

- name: mails keep failing
  series:
    'alertmanager_notifications_failed_total{job="siren-alertmanager", integration="email"}': 0+1x70
    'alertmanager_notifications_failed_total{job="siren-alertmanager", integration="webhook"}': 0+9x70
  firing: {30: [], 70: [SirenMailTrouble critical]}

- name: a refused site list, and a trial
  series:
    'siren_gateway_site_list_ok{}': 1 0 1
    'siren_gateway_trial_timestamp_seconds{id="7"}': _ 9 stale
  firing: {0: [], 1: [SirenSiteListRefused warning, SirenTrial critical], 2: []}

- name: a failed activation is one alert, also after a late reply
  series:
    'siren_activation_failed_sites{id="1", programme="warning", sites="a; b"}': _ 2 stale
    'siren_activation_failed_sites{id="1", programme="warning", sites="a"}': _ _ 1 stale
    'siren_activation_failed_sites{id="2", programme="test", sites="a"}': _ _ 1 stale
    'siren_unauthorised_callout_timestamp_seconds{id="3", sender="666"}': _ 9 stale
  firing:
    0: []
    1: [SirenActivationFailed critical, SirenUnauthorisedCallout critical]
    2: [SirenActivationFailed critical, SirenTestFailed warning]
    3: []

- name: the POCSAG path is down
  series:
    'siren_gateway_pocsag_up{}': '0x125'
    'siren_gateway_pocsag_silent{}': 0x99 1x25
  firing: {99: [], 121: [SirenPocsagSilent warning, SirenPocsagInputDown warning]}

- name: an alarm that a corrupt journal has forgotten does not end
  series:
    'siren_alarm_since_timestamp_seconds{site="a", id="1", alarm="sabotage"}': 1 stale
    'siren_gateway_journal_corrupt_files{}': 0 1 1 0
  firing: {2: [SirenSabotage critical a, SirenJournalCorrupt critical], 3: []}

- name: a dead gateway and its return are left to a watcher that can mail
  series:
    'up{job="siren-gateway"}': 0x20 1x40
    'siren_watcher_mail_up{}': 1x60
  firing: {20: [SirenGatewayDown critical], 60: []}

- name: a mute channel's reserve speaks, also after the gateway has died
  series:
    'up{job="siren-gateway"}': 1x20 0x3
    'siren_gateway_telling_mute{channel="mail"}': '0x20'
    'siren_gateway_telling_mute{channel="pager"}': 1x20 stale
    'siren_alarm_untold_seconds{channel="pager", site="a", id="2", about="SirenOverheat"}': 1x20 stale
    'siren_alarm_since_timestamp_seconds{site="b", id="1", alarm="sabotage"}': 1x20 stale
  firing:
    14: [SirenSabotage critical b]
    15: &reserve
      - SirenSabotage critical b
      - SirenUntold critical - SirenPagerTrouble
      - SirenUntold critical a SirenOverheat
    23: *reserve

- name: the gateway's own channels fail
  series:
    'siren_gateway_telling_mute{channel="mail"}': 1x61
    'siren_gateway_telling_up{channel="pager"}': '0x61'
  firing:
    61: [SirenMailTrouble critical, SirenPagerTrouble warning, SirenUntold none - SirenMailTrouble]

- name: an end needs the gateway's report, and outlasts its restart
  via: alertmanager
  series:
    'up{job="siren-gateway"}': 1 1 0x2 1x7
    'siren_alarm_since_timestamp_seconds{site="a", key="1", id="1", alarm="mains"}': 1 stale
    'siren_alarm_since_timestamp_seconds{site="b", key="2", id="2", alarm="mains"}': 1 stale
    'siren_alarm_end_timestamp_seconds{site="a", key="1", id="1", alarm="mains"}': _ 1 stale
    'siren_alarm_since_timestamp_seconds{site="a", key="1", id="3", alarm="mains"}': _x5 1 stale
  firing: {2: [], 4: [SirenEnded none a], 5: [SirenMainsFailure warning a], 12: []}

- name: a power cut ends with the gateway's report, and not with a restore
  via: alertmanager
  series:
    'siren_area_sites{municipality="Real", which="all"}': 4x200
    'siren_area_sites{municipality="Real", which="without_mains"}': 3 3 2x198
    'siren_alarm_end_timestamp_seconds{municipality="Real", about="SirenWidePowerCut"}': _ _ 2x198
    'siren_area_sites{municipality="Restored", which="all"}': 4x200
    'siren_area_sites{municipality="Restored", which="without_mains"}': 3 3 stale
  firing:
    1: [SirenWidePowerCut critical, SirenWidePowerCut critical]
    9: [SirenEnded none - SirenWidePowerCut]
  standing: {200: 1}

- name: the gateway's other news is mailed, and an escalation is paged too
  via: alertmanager
  series:
    'siren_news_timestamp_seconds{about="SirenDailyReport", turn="new", text="a"}': 1 1
    'siren_news_timestamp_seconds{about="SirenSabotage", site="a", turn="escalated"}': 1 1
  firing:
    1:
      - SirenUntold none - SirenDailyReport
      - SirenUntold none a SirenSabotage
      - SirenUntold critical a SirenSabotage

- name: a radio's return is one end, which a short drop does not repeat
  via: alertmanager
  series:
    'siren_gateway_listening{}': 0x24 1x4 0x2 1x2
  firing:
    24: [SirenRadioDown critical]
    28: &back [SirenEnded none - SirenRadioDown]
    31: *back

- name: a missed opening is paged too
  via: alertmanager
  series:
    'siren_alarm_since_timestamp_seconds{site="a", id="1", alarm="missed_opening"}': 1 1
  firing: {1: [SirenMissedOpening warning a, SirenUntold critical a SirenMissedOpening]}

- name: a mail is begun and never finished
  via: alertmanager
  series:
    'siren_alarm_since_timestamp_seconds{site="a", id="1", alarm="overheat"}': &hot _ _ _ 1x70
    'alertmanager_notifications_total{job="siren-mails"}': 5x3 6x70
    'alertmanager_notification_requests_total{job="siren-mails"}': 3x69 4x4
  firing:
    60: [SirenOverheat critical a]
    69: [SirenOverheat critical a, SirenMailTrouble critical]
    71: [SirenOverheat critical a]

- name: Alertmanager also counts a mail as begun when it keeps a resolved alert to itself
  via: alertmanager
  series:
    'siren_alarm_since_timestamp_seconds{site="a", id="1", alarm="overheat"}': *hot
    'alertmanager_notifications_total{job="siren-mails"}': 5x3 6 7x69
    'alertmanager_notification_requests_total{job="siren-mails"}': 3x3 4x70
  firing: {70: [SirenOverheat critical a]}

- name: a maintenance does not mute what it leaves out
  series:
    'siren_maintenance_until_timestamp_seconds{site="a"}': 9 9
    'siren_alarm_since_timestamp_seconds{site="a", id="1", alarm="overheat"}': 1 1
    'siren_alarm_despite_maintenance{site="a", id="1", alarm="overheat"}': 1 1
  firing: {1: [SirenOverheat critical a]}
