"""What each alert is called, and what its reader should do. An action may use `{value}`."""

from typing import NamedTuple

from gateway.words import N_, Words


class Wording(NamedTuple):
    title: str
    action: str


def wording(words: Words, alert: str, value: object = "") -> Wording:
    title, action = TEXTS[alert]
    return Wording(words.gettext(title), words.gettext(action, value=value))


TEXTS = {
    "SirenSabotage": (
        N_("Sabotage"),
        N_(
            "The cabinet was opened. Find out at once whether somebody is working there; if not, "
            "send the police and a technician. The alarm ends when the cabinet is closed and the "
            "alarm acknowledged."
        ),
    ),
    "SirenMissedOpening": (
        N_("Missed opening"),
        N_(
            "The cabinet reported that it was closed, but its opening was never heard. Check it "
            "as you would a sabotage, then acknowledge."
        ),
    ),
    "SirenOverheat": (
        N_("Overheat"),
        N_("The cabinet is too hot, and may be on fire. Have it checked on site at once."),
    ),
    "SirenMainsFailure": (
        N_("Mains failure"),
        N_(
            "Ask the grid operator, or have the fuse checked. A motor siren cannot sound now; "
            "other sites are running on their batteries."
        ),
    ),
    "SirenBatteryFault": (
        N_("Battery fault"),
        N_("Have the battery and charger checked. The site will not last through a power cut."),
    ),
    "SirenMainsAndBattery": (
        N_("Mains and battery down"),
        N_(
            "The site is about to go dead. Send a technician, and plan another way to warn its "
            "area."
        ),
    ),
    "SirenTechnicalFault": (
        N_("Technical fault"),
        N_("The site is out of order. Call a technician, and plan another way to warn its area."),
    ),
    "SirenSwitchedOff": (
        N_("Switched off"),
        N_("The siren was switched off on site. Find out by whom, and until when."),
    ),
    "SirenNotTriggered": (
        N_("Not triggered"),
        N_(
            "The siren received an alarm but did not sound. Warn its area another way, call a "
            "technician, then acknowledge."
        ),
    ),
    "SirenSilent": (
        N_("Silent"),
        N_(
            "The regular report has not come, so the site's state is unknown. Have its power, "
            "radio and antenna checked."
        ),
    ),
    "SirenFlapping": (
        N_("Flapping fault"),
        N_("A fault keeps coming and going. Have the site checked for a loose contact."),
    ),
    "SirenUnlistedSender": (
        N_("Unlisted sender"),
        N_(
            "This ISSI sends siren statuses but is not on the site list. Find out whose it is, "
            "and add it to the list."
        ),
    ),
    "SirenUnlistedFlood": (
        N_("Too many unlisted senders"),
        N_(
            "Statuses from further unlisted senders are stored but not evaluated. Check the site "
            "list and the collecting radio's address."
        ),
    ),
    "SirenBatteryRunningOut": (
        N_("Battery running out"),
        N_(
            "By estimate, the battery is nearly used up since mains failed. Have a generator or a "
            "fresh battery brought."
        ),
    ),
    "SirenRepairOverdue": (
        N_("Repair overdue"),
        N_(
            "The fault has lasted longer than allowed. Press the operator, and tell the crews "
            "about the outage."
        ),
    ),
    "SirenServiceDue": (
        N_("Service due"),
        N_("Have the site serviced, then record that on the board or in the site list."),
    ),
    "SirenInspectionDue": (
        N_("Inspection due"),
        N_("Have the site inspected, then record that on the board or in the site list."),
    ),
    "SirenActivationFailed": (
        N_("Sirens that did not sound"),
        N_("Warn these areas another way."),
    ),
    "SirenTestFailed": (
        N_("Sirens that did not sound in a test"),
        N_("Have these sirens checked."),
    ),
    "SirenUnauthorisedCallout": (
        N_("Unauthorised attempt to alarm"),
        N_(
            "A Callout came from a sender who may not alarm. Tell the network's authority, and "
            "check whether any siren sounded."
        ),
    ),
    "SirenPocsagSilent": (
        N_("POCSAG network silent"),
        N_(
            "The periodic call stays away, so the network or the receiver is down. Send a test "
            "call to a pager."
        ),
    ),
    "SirenPocsagInputDown": (
        N_("No POCSAG input"),
        N_("The gateway cannot reach multimon-ng. Tell IT support."),
    ),
    "SirenWidePowerCut": (
        N_("Wide power cut"),
        N_(
            "Ask the grid operator how far it reaches and how long it will last. Plan another way "
            "to warn areas with motor sirens."
        ),
    ),
    "SirenTooFewAvailable": (
        N_("Too few sirens available"),
        N_("{value} sirens cannot sound. Prepare other ways to warn, and pass the situation on."),
    ),
    "SirenGatewayDown": (
        N_("Siren monitoring is down"),
        N_(
            "The gateway does not answer. No siren is being watched, and open faults still stand. "
            "Call IT support at once."
        ),
    ),
    "SirenAlertingDown": (
        N_("Alarms are not being passed on"),
        N_(
            "The gateway is listening, but no alarm is mailed or paged, sabotage included. Keep "
            "an eye on the board, and call IT support at once."
        ),
    ),
    "SirenRadioDown": (
        N_("No radio is listening"),
        N_(
            "No collecting radio is receiving, so the sirens' statuses are being lost. Check the "
            "radio's power, cable and registration at once."
        ),
    ),
    "SirenRadioRedundancyLost": (
        N_("One radio is down"),
        N_("Another radio is still receiving. Check this one's power, cable and registration."),
    ),
    "SirenRadioUnstable": (
        N_("A radio keeps dropping out"),
        N_("Statuses can be lost in each gap. Check the USB cable, power supply and antenna."),
    ),
    "SirenRadioWeakSignal": (
        N_("Weak radio signal"),
        N_("Check the antenna and its cable."),
    ),
    "SirenRadioInputRejected": (
        N_("A radio's messages cannot be read"),
        N_(
            "Messages arrive damaged or in an unknown form, so statuses may be lost, sabotage "
            "too. Have IT support check the radio's cable, baud rate and flow control."
        ),
    ),
    "SirenOutputBacklog": (
        N_("Output backlog"),
        N_(
            "The server is not taking data, so what it shows is out of date. The events will be "
            "sent later. Tell IT support."
        ),
    ),
    "SirenJournalTrouble": (
        N_("Journal trouble"),
        N_(
            "The gateway cannot store statuses safely; alerting goes on. Call IT support, and do "
            "not restart the service."
        ),
    ),
    "SirenJournalCorrupt": (
        N_("Journal corrupt"),
        N_(
            "Monitoring goes on with a new journal. Open faults may be missing from the board, "
            "and still stand. Call IT support."
        ),
    ),
    "SirenPagerTrouble": (
        N_("Paging is not working"),
        N_(
            "Critical alerts are not reaching the pagers. Pass them on by phone until it is "
            "mended, and tell IT support."
        ),
    ),
    "SirenMailTrouble": (
        N_("Alert mails are not being delivered"),
        N_(
            "The mail server is down, or refuses an address. Keep an eye on the board, and tell "
            "IT support."
        ),
    ),
    "SirenAddressRefused": (
        N_("Mail address refused"),
        N_(
            "The mail server refuses this address, or a mail to it. Correct the address in the "
            "site list or the settings, or tell IT support. Everybody else is still mailed."
        ),
    ),
    "SirenPageUnconfirmed": (
        N_("Page not confirmed"),
        N_(
            "The pager service was called three times, and it is not known whether it paged. Pass "
            "the alarms below on by phone."
        ),
    ),
    "SirenNotWatched": (
        N_("Nobody watches the gateway"),
        N_(
            "A program that used to check on the gateway has stopped, so its failure may go "
            "unreported. Tell IT support."
        ),
    ),
    "SirenTestNotHeld": (
        N_("Test apparently not held"),
        N_(
            "No alarm and no reply was heard at the time of the regular test. Ask whether it took "
            "place; if it did, have the alarm path checked."
        ),
    ),
    "SirenStatusesLost": (
        N_("Statuses were lost"),
        N_(
            "Whatever the sirens sent in this time is gone, sabotage too, as they do not repeat "
            "it. Ask the municipalities whether anything happened. Sites in doubt count again "
            "after their next self-test or start, or once you confirm them on the board."
        ),
    ),
    "SirenJournalReplaced": (
        N_("Journal replaced"),
        N_(
            "The gateway does not know what was reported since this journal was last written, so "
            "every site is in doubt. Alarms that it no longer shows have not ended: check each. "
            "Then confirm the sites on the board, or wait for their self-tests."
        ),
    ),
    "SirenDoubt": (
        N_("State no longer known"),
        N_(
            "These sites no longer count as able to sound. Have them tested, or confirm them on "
            "the board if you know that they work. Doubt about a battery ends only when the mains "
            "is back."
        ),
    ),
    "SirenMaintenanceOpenings": (
        N_("Cabinets opened during maintenance"),
        N_(
            "Compare these times with the work that was done. Treat an opening that nobody "
            "accounts for as a sabotage."
        ),
    ),
    "SirenDailyReport": (
        N_("Daily report"),
        N_("If this report fails to come one day, mail is not working."),
    ),
    "SirenSiteListRefused": (
        N_("Site list refused"),
        N_(
            "The last good list stays in force. `siren-gateway sites` names row and cause; then "
            "reload."
        ),
    ),
    "SirenTrial": (
        N_("TEST of the alerting chain, no fault"),
        N_("Nothing. Please tell whoever sent the test that it has arrived."),
    ),
    "SirenMaintenance": (
        N_("Maintenance"),
        N_("Nothing. Whatever is still faulty when the maintenance ends is reported then."),
    ),
    "SirenHeartbeat": (
        N_("Heartbeat of the alerting chain"),
        N_("Nothing. This alert always fires; an outside monitor reports when it stops."),
    ),
}
