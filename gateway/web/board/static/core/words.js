// The board's own words, as [German, English]. Those shared with mails and reports are labels.

import { config } from "./config.js";

const WORDS = {
  // Frame
  overview: ["Lage", "Overview"],
  history: ["Verlauf", "History"],
  reports: ["Berichte", "Reports"],
  live: ["Empfang", "Listening"],
  connecting: ["Verbinde …", "Connecting …"],
  lost: ["Keine Verbindung zum Gateway", "No connection to the gateway"],
  lostDetail: [
    "Diese Anzeige ist veraltet. Neue Alarme erscheinen hier nicht.",
    "This display is out of date. New alarms will not appear here.",
  ],
  deaf: ["Kein Funkempfang", "No radio is listening"],
  deafDetail: [
    "Meldungen der Sirenen gehen verloren, auch Sabotage. Angezeigt ist der letzte bekannte Stand.",
    "Messages from the sirens are being lost, sabotage included. This is the last known state.",
  ],
  stuck: ["Das Gateway verarbeitet keine Meldungen", "The gateway is not processing messages"],
  stuckDetail: [
    "Angezeigt ist der letzte bekannte Stand. Starten Sie den Dienst neu.",
    "This is the last known state. Restart the service.",
  ],
  locked: ["Nicht angemeldet", "Not logged in"],
  lockedDetail: [
    "Ohne Anmeldung erscheinen hier keine Alarme.",
    "No alarms will appear here until you log in.",
  ],
  blind: ["Stand unbekannt", "State unknown"],
  lastContact: ["Letzter Kontakt: {0}", "Last contact: {0}"],
  problems: ["Das Gateway meldet eine Störung:", "The gateway reports a problem:"],
  soundOn: ["Ton an", "Sound on"],
  soundOff: ["Ton aus", "Sound off"],
  soundBlocked: [
    "Der Browser sperrt den Alarmton. Klicken Sie einmal auf die Seite, um ihn freizugeben.",
    "The browser is blocking the alarm sound. Click anywhere on the page to allow it.",
  ],
  theme: ["Hell oder dunkel", "Light or dark"],

  // Overview
  canSound: ["Sirenen können auslösen", "sirens can sound"],
  canSoundUnknown: [
    "Unbekannt, wie viele Sirenen auslösen können",
    "Unknown how many sirens can sound",
  ],
  outOf: ["von {0}", "of {0}"],
  alarms: ["Offene Alarme", "Open alarms"],
  noAlarms: ["Keine offenen Alarme", "No open alarms"],
  alarmsUnknown: ["Unbekannt, ob Alarme anliegen", "Unknown whether there are alarms"],
  toAcknowledge: ["{0} zu quittieren", "{0} to acknowledge"],
  sites: ["Standorte", "Sites"],
  siteCount: ["{0} Standorte", "{0} sites"],
  states: ["Zustand", "States"],
  search: ["Suche: Name, Ort, ISSI", "Search name, place, ISSI"],
  filter: ["Filter", "Filter"],
  all: ["Alle", "All"],
  attention: ["Nicht in Ordnung", "Not OK"],
  noMatch: ["Kein Standort passt.", "No site matches."],
  noSites: ["Keine Standorte bekannt.", "No sites are known."],
  noMunicipality: ["Ohne Gemeinde", "No municipality"],
  lastOk: ["Zuletzt in Ordnung", "Last known OK"],
  maintenance: ["Wartung", "Maintenance"],
  unmonitored: ["Nicht überwacht", "Not monitored"],
  unplaced: ["Ohne Koordinaten", "No coordinates"],
  mainsAndBattery: ["Netzausfall und Batteriefehler", "Mains and battery failure"],
  doorClosed: ["Tür wieder zu", "Door closed again"],
  over: ["Vorbei", "Over"],
  cannotSound: ["Kann nicht auslösen", "Cannot sound"],
  cannotSoundCount: ["{0} ausgefallen", "{0} out of action"],
  acknowledgedBy: ["Quittiert von {0}", "Acknowledged by {0}"],
  noMaintenance: ["Keine laufende Wartung", "No maintenance under way"],
  untilBy: ["bis {0} · {1}", "until {0} · {1}"],

  // Activations
  activations: ["Auslösungen", "Activations"],
  noActivations: ["Noch keine Auslösungen.", "No activations yet."],
  noSuchActivation: ["Diese Auslösung gibt es nicht: {0}", "There is no such activation: {0}"],
  reportTriggered: ["melden „ausgelöst“", "report “triggered”"],
  endedAt: ["Ergebnis von {0}", "Result as of {0}"],
  unannounced: [
    "Nicht angekündigt: Ob Sirenen fehlen, ist unbekannt.",
    "Not announced: unknown whether any siren is missing.",
  ],
  missed_activation: ["Auslösung fehlt", "Missed activation"],
  more: ["{0} weitere", "{0} more"],
  moreWithFailures: ["{0} weitere, {1} mit Ausfällen", "{0} more, {1} with failures"],
  sirenCount: ["Sirenen: {0}", "sirens: {0}"],
  thisSiren: ["Diese Sirene: {0}", "This siren: {0}"],
  result_busy_rejected: [
    "Die Sirene war besetzt und hat den Alarm verworfen.",
    "The siren was busy and dropped the alarm.",
  ],
  result_no_reply: [
    "Das Gateway hatte Empfang, aber von der Sirene kam nichts.",
    "The gateway was listening, and nothing came from the siren.",
  ],
  result_busy_stored: [
    "Die Sirene war besetzt und hat den Alarm gespeichert. Dass sie ihn nachgeholt hat, ist nicht gemeldet.",
    "The siren was busy and stored the alarm. It has not reported sounding it.",
  ],
  result_unknown: [
    "Kein Fehler der Sirene: Das Gateway hatte keinen Empfang, oder der Standort hat kein Funkgerät.",
    "Not the siren's fault: the gateway was not listening, or the site has no radio.",
  ],
  expect: ["Auslösung erwarten", "Expect an activation"],
  triggersNothing: ["Das löst keine Sirene aus.", "This triggers no siren."],
  expectHint: [
    "Das Gateway hört nur zu. Es zählt ab jetzt die Rückmeldungen und meldet am Ende jede Sirene, die fehlt. Lösen Sie wie gewohnt aus.",
    "The gateway only listens. It counts the replies from now on, and at the end alerts on every siren that is missing. Trigger them as usual.",
  ],
  programme: ["Programm", "Programme"],
  everySiren: ["Alle Sirenen ({0})", "Every siren ({0})"],
  replyWindow: ["Auf Rückmeldungen warten", "Wait for replies"],
  usualWindow: ["so lange wie eingestellt", "as long as configured"],
  startCounting: ["Zählung beginnen", "Start counting"],
  sender: ["Absender {0}", "sender {0}"],
  unknownSender: ["Absender unbekannt", "sender unknown"],
  calloutDetail: [
    "Sirenen können trotzdem ausgelöst haben.",
    "Sirens may have sounded all the same.",
  ],

  // Deadlines
  deadlines: ["Fristen", "Deadlines"],
  noDeadlines: ["Keine laufenden Fristen", "No deadlines are running"],
  timeLeft: ["noch {0}", "{0} left"],
  aboutLeft: ["noch etwa {0}", "about {0} left"],
  overdue: ["{0} überfällig", "{0} overdue"],
  probablyEmpty: ["vermutlich leer", "probably empty"],
  earliest: ["früheste", "earliest"],
  due: ["fällig {0}", "due {0}"],
  untilAbout: ["bis etwa {0}", "until about {0}"],
  faultyBattery: ["Batteriefehler: wohl viel kürzer", "battery fault: may be far less"],
  noVisitKnown: ["Kein Termin bekannt", "None is on record"],
  recordVisit: ["Termin erfassen", "Record a visit"],
  visit: ["Was wurde gemacht?", "What was done?"],
  visitDate: ["Datum", "Date"],

  // Map
  map: ["Karte", "Map"],
  zoomIn: ["Vergrößern", "Zoom in"],
  zoomOut: ["Verkleinern", "Zoom out"],
  fit: ["Alles zeigen", "Show everything"],
  swap: ["Karte und Kacheln tauschen", "Swap map and tiles"],
  unplacedCount: ["{0} ohne Koordinaten", "{0} without coordinates"],
  badOutline: ["Umriss nicht lesbar (web.outline)", "Cannot read the outline (web.outline)"],

  // Site, history and reports
  noSuchSite: ["Diesen Standort gibt es nicht: {0}", "There is no such site: {0}"],
  facts: ["Stammdaten", "Facts"],
  timeline: ["Zeitleiste", "Timeline"],
  day: ["24 Stunden", "24 hours"],
  days: ["{0} Tage", "{0} days"],
  hours: ["{0} Std.", "{0} h"],
  minutes: ["{0} Min.", "{0} min"],
  seconds: ["{0} Sek.", "{0} s"],
  never: ["noch nie", "never"],
  last_heard: ["Zuletzt gehört", "Last heard"],
  site: ["Kennung", "Id"],
  issi: ["ISSI", "ISSI"],
  kind: ["Art", "Kind"],
  district: ["Kreis", "District"],
  municipality: ["Gemeinde", "Municipality"],
  locality: ["Ortsteil", "Locality"],
  address: ["Anschrift", "Address"],
  coordinates: ["Koordinaten", "Coordinates"],
  email: ["E-Mail", "E-mail"],
  addresses: ["Sirenenadressen", "Siren addresses"],
  rics: ["RICs", "RICs"],
  heartbeat_hours: ["Meldet sich binnen", "Reports within"],
  battery_hours: ["Batterie überbrückt", "Battery lasts"],
  last_service: ["Letzte Regelwartung", "Last service"],
  last_inspection: ["Letzte Prüfung", "Last inspection"],
  showStatuses: ["Jede Statusmeldung zeigen", "Show every status message"],
  older: ["Ältere laden", "Load older"],
  noEvents: ["Noch keine Ereignisse.", "No events yet."],
  gateway: ["Gateway", "Gateway"],
  listeningAgain: ["Empfang läuft", "Listening"],
  deafFor: ["{0} lang, bis {1}", "for {0}, until {1}"],
  until: ["bis {0}", "until {0}"],
  by: ["von {0}", "by {0}"],
  change_listed: ["in die Liste aufgenommen", "added to the list"],
  change_removed: ["entfernt", "removed"],
  change_id: ["neue Kennung", "new id"],
  change_radio: ["neues Funkgerät", "new radio"],
  change_facts: ["Stammdaten", "facts"],
  reportIntro: [
    "Verfügbarkeit je Standort, Störungen mit Dauer, Zeit bis zur Quittierung und die auffälligsten Standorte. Zeit ohne Empfang zählt als unbekannt, nie als verfügbar.",
    "Availability per site, faults with their duration, time to acknowledge, and the worst sites. Time not listened counts as unknown, never as available.",
  ],
  firstDay: ["Erster Tag", "First day"],
  lastDay: ["Letzter Tag", "Last day"],
  thisMonth: ["Dieser Monat", "This month"],
  lastMonth: ["Letzter Monat", "Last month"],
  thisYear: ["Dieses Jahr", "This year"],
  lastYear: ["Letztes Jahr", "Last year"],
  openReport: ["Bericht zum Drucken öffnen", "Open printable report"],
  sitesCsv: ["Standorte als CSV", "Sites as CSV"],
  faultsCsv: ["Störungen als CSV", "Faults as CSV"],

  // Dialogs
  cancel: ["Abbrechen", "Cancel"],
  close: ["Schließen", "Close"],
  logIn: ["Anmelden", "Log in"],
  logOut: ["Abmelden", "Log out"],
  name: ["Name", "Name"],
  password: ["Passwort", "Password"],
  noOperators: [
    "Es ist noch niemand eingerichtet. Legen Sie auf dem Server des Gateways ein Konto an:",
    "Nobody has an account yet. Create one on the gateway's server:",
  ],
  acknowledge: ["Quittieren", "Acknowledge"],
  comment: ["Kommentar (freiwillig)", "Comment (optional)"],
  reason: ["Grund", "Reason"],
  since: ["seit {0}", "since {0}"],
  closeFault: ["Von Hand beenden", "Close by hand"],
  closeHint: [
    "Nur wenn die Störung sicher behoben ist und die Meldung darüber verloren ging.",
    "Only if the fault is known to be over and the message saying so was lost.",
  ],
  forget: ["Absender vergessen", "Forget sender"],
  forgetHint: [
    "Er verschwindet von der Tafel. Meldet er sich wieder, ist er wieder da.",
    "It leaves the board. If it is heard again, it comes back.",
  ],
  startMaintenance: ["Wartung beginnen", "Start maintenance"],
  maintenanceHint: [
    "Alles wird weiter aufgezeichnet, aber niemand benachrichtigt. Was am Ende noch gestört ist, alarmiert dann.",
    "Everything is still recorded, but nobody is notified. Whatever is still faulty at the end alerts then.",
  ],
  area: ["Gebiet", "Area"],
  choose: ["Bitte wählen", "Please choose"],
  ends: ["Endet", "Ends"],
  endsIn: ["in {0}", "in {0}"],
  endsAt: ["zu einem Zeitpunkt …", "at a set time …"],
  endTime: ["Ende ({0})", "End ({0})"],
  end: ["Beenden", "End"],
  endMaintenance: ["Wartung beenden", "End maintenance"],
  endHint: ["Was noch gestört ist, alarmiert sofort.", "Whatever is still faulty alerts at once."],

  // Errors
  noAnswer: [
    "Das Gateway antwortet nicht. Prüfen Sie im Verlauf, ob die Eingabe angekommen ist.",
    "The gateway does not answer. Check the history to see whether this arrived.",
  ],
  cannotLoad: [
    "Konnte nicht geladen werden. Neuer Versuch folgt.",
    "Could not be loaded. Trying again.",
  ],
  badEnd: [
    "Das Ende muss in der Zukunft liegen, höchstens 31 Tage entfernt.",
    "The end must lie in the future, 31 days away at most.",
  ],
  wrongPassword: ["Name oder Passwort ist falsch.", "Wrong name or password."],
  badToken: [
    "Das Token in der Adresse wurde nicht angenommen.",
    "The token in the address was not accepted.",
  ],
  outdated: [
    "Nicht quittiert: Dieser Alarm ist schon quittiert, oder es gibt einen neueren. Bitte sehen Sie noch einmal nach.",
    "Not acknowledged: this alarm has been acknowledged already, or there is a newer one. Please look again.",
  ],
  acknowledgeFirst: [
    "Quittieren Sie zuerst die Alarme dieses Absenders.",
    "Acknowledge this sender's alarms first.",
  ],
  status400: ["Die Eingabe wurde abgelehnt: {0}", "This was refused: {0}"],
  status401: [
    "Die Anmeldung ist abgelaufen. Bitte melden Sie sich neu an.",
    "Your log-in has ended. Please log in again.",
  ],
  status403: [
    "Nicht erlaubt. Laden Sie die Seite neu. ({0})",
    "Not allowed. Reload the page. ({0})",
  ],
  status404: ["Das gibt es nicht mehr.", "This no longer exists."],
  status409: [
    "Der Stand hat sich inzwischen geändert. Bitte sehen Sie noch einmal nach.",
    "Things have changed in the meantime. Please look again.",
  ],
  status429: [
    "Zu viele Versuche. Bitte warten Sie etwas.",
    "Too many attempts. Please wait a little.",
  ],
  failed: ["Das Gateway konnte das nicht ausführen: {0}", "The gateway could not do this: {0}"],
};

export function t(name, ...values) {
  const text = WORDS[name][config.language === "de" ? 0 : 1];
  return text.replace(/\{(\d)\}/g, (_, position) => values[position]);
}

export const hasWord = (name) => name in WORDS;

export const label = (group, name) => config.labels[group]?.[name] ?? name;

export const locale = config.language === "de" ? "de-DE" : "en-GB";

export const number = new Intl.NumberFormat(locale).format;

export const alphabetically = new Intl.Collator(locale, { numeric: true }).compare;

export const joined = (...parts) => parts.filter(Boolean).join(" · ");
