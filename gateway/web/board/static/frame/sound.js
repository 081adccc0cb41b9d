// The optional sound: for a new critical alarm or unauthorised Callout, and for a red banner.

import { openAlarms, waitingAlarms } from "../core/alarms.js";
import { gettext } from "../core/catalogue.js";
import { button, h, icon, render } from "../core/dom.js";
import { recall, remember } from "../core/preferences.js";
import { failingChannels, isLive, store, subscribe } from "../core/store.js";

const ALARM = [880, 660, 880, 660, 880, 660];
const BLIND = [520, 390, 260];
const SAMPLE = [660, 880];
const NOTE_SECONDS = 0.22;
const REMIND_EVERY = 30_000;

export const soundButton = button(".quiet.sound-switch", toggle);
export const soundNotice = h(
  "p.notice.sound-blocked",
  { role: "status", hidden: true },
  icon("mute"),
  gettext("The browser is blocking the alarm sound. Click anywhere on the page to allow it."),
);

let wanted = recall("sound") === "on";
let audio = null;
let known = null;
let wasBlind = false;
let wasFailing = [];

function play(notes) {
  if (!wanted || audio?.state !== "running") return;
  notes.forEach((frequency, position) => {
    const start = audio.currentTime + position * NOTE_SECONDS;
    const tone = new OscillatorNode(audio, { type: "triangle", frequency });
    const volume = new GainNode(audio, { gain: 0 });
    volume.gain.setTargetAtTime(0.5, start, 0.005);
    volume.gain.setTargetAtTime(0, start + NOTE_SECONDS * 0.7, 0.015);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + NOTE_SECONDS);
  });
}

function show() {
  soundButton.setAttribute("aria-pressed", wanted);
  soundButton.title = wanted ? gettext("Sound on") : gettext("Sound off");
  render(soundButton, wanted, () => [
    icon(wanted ? "sound" : "mute"),
    h("span", {}, soundButton.title),
  ]);
  soundNotice.hidden = !wanted || audio?.state === "running";
}

/** Browsers let a page sound only after a click or a key. Until then this does not return. */
async function wake() {
  if (!wanted) return;
  audio ??= Object.assign(new AudioContext(), { onstatechange: show });
  await audio.resume();
}

async function toggle() {
  wanted = !wanted;
  remember("sound", wanted ? "on" : "off");
  show();
  await wake();
  play(SAMPLE);
}

function listen() {
  const blind = !isLive() && store.sight !== "connecting";
  const critical = openAlarms()
    .filter((it) => it.critical)
    .map((it) => `${it.kind} ${it.id}`)
    .concat(store.unauthorisedCallouts.map((it) => `callout ${it.id}`));
  if (known && critical.some((it) => !known.has(it))) play(ALARM);
  else if (blind && !wasBlind) play(BLIND);
  else if (failingChannels().some((it) => !wasFailing.includes(it))) play(BLIND);
  if (store.counts) known = new Set(critical);
  wasBlind = blind;
  wasFailing = failingChannels();
}

/** "on", "off", or "blocked" by the browser. */
export function soundState() {
  if (!wanted) return "off";
  return audio?.state === "running" ? "on" : "blocked";
}

export function startSound(on = wanted) {
  wanted = on;
  subscribe(listen);
  for (const gesture of ["click", "keydown"]) addEventListener(gesture, wake);
  setInterval(() => waitingAlarms().some((it) => it.critical) && play(ALARM), REMIND_EVERY);
  wake();
  show();
}
