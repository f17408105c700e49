// Each state's tones, speech and vibration. No two can be mistaken for each other.

import { language } from "../shell/i18n.js";

const SPEAK_EVERY_MS = 9000;
const VOICES = { en: "en-GB", ja: "ja-JP" };

/**
 * A note is [hertz, seconds]; 0 Hz is a rest.
 * @type {Record<Lookout.State, Lookout.Sound>}
 */
const SOUNDS = {
  normal: { everyMs: 5000, wave: "sine", gain: 0.5, notes: [[880, 0.12]], buzz: [] },
  caution: {
    everyMs: 4000,
    wave: "triangle",
    gain: 0.9,
    notes: [
      [660, 0.25],
      [830, 0.25],
      [990, 0.4],
    ],
    buzz: [300],
  },
  alarm: {
    everyMs: 1000,
    wave: "square",
    gain: 1,
    buzz: [400, 100, 400],
    notes: [
      [2400, 0.16],
      [1800, 0.16],
      [2400, 0.16],
      [1800, 0.16],
      [2400, 0.16],
      [1800, 0.16],
    ],
  },
  failure: {
    everyMs: 2000,
    wave: "sawtooth",
    gain: 1,
    buzz: [150, 100, 150, 100, 150],
    notes: [
      [440, 0.25],
      [0, 0.1],
      [440, 0.25],
      [0, 0.1],
      [440, 0.25],
    ],
  },
  prohibited: {
    everyMs: 4500,
    wave: "triangle",
    gain: 0.9,
    notes: [
      [780, 0.35],
      [520, 0.6],
    ],
    buzz: [700],
  },
};

export class Speaker {
  /** @type {AudioContext | null} */
  #audio = null;
  /** @type {Lookout.State | null} */
  #state = null;
  #soundedMs = 0;
  #words = "";
  #spokenMs = 0;

  /** Whether the browser is playing sound. It cannot tell how loud the phone is set. */
  get works() {
    return this.#audio?.state === "running";
  }

  /**
   * Sound the alarm once. Browsers allow sound only after a tap, so call it from one.
   * @param {string} words
   */
  async test(words) {
    // This ignores iOS's silent switch.
    if (navigator.audioSession) navigator.audioSession.type = "playback";
    this.#audio ??= new AudioContext();
    this.#speak(words);
    await this.#audio.resume();
    this.#play(SOUNDS.alarm);
  }

  /**
   * Keep a state sounding, or none. Call it several times a second.
   * @param {Lookout.State | null} state
   * @param {string} words
   */
  sound(state, words) {
    const nowMs = performance.now();
    const changed = state !== this.#state;
    this.#state = state;
    if (!state) return changed && this.#speak("");
    if (!this.works) this.#audio?.resume();
    if (changed || nowMs - this.#soundedMs >= SOUNDS[state].everyMs) {
      this.#soundedMs = nowMs;
      this.#play(SOUNDS[state]);
    }
    const isDue =
      state !== "normal" &&
      nowMs - this.#spokenMs >= SPEAK_EVERY_MS &&
      !globalThis.speechSynthesis?.speaking;
    if (changed || words !== this.#words || isDue) {
      this.#spokenMs = nowMs;
      this.#speak(words);
    }
  }

  /** @param {Lookout.Sound} sound */
  #play({ wave, gain, notes, buzz }) {
    navigator.vibrate?.(buzz);
    if (!this.#audio || !this.works) return;
    const tone = new OscillatorNode(this.#audio, { type: wave });
    const level = new GainNode(this.#audio);
    let atS = this.#audio.currentTime;
    for (const [hertz, seconds] of notes) {
      tone.frequency.setValueAtTime(hertz, atS);
      level.gain.setValueAtTime(hertz ? gain : 0, atS);
      atS += seconds;
    }
    tone.connect(level).connect(this.#audio.destination);
    tone.start();
    tone.stop(atS);
  }

  /** @param {string} words */
  #speak(words) {
    this.#words = words;
    if (!globalThis.speechSynthesis) return;
    speechSynthesis.cancel();
    if (words)
      speechSynthesis.speak(
        Object.assign(new SpeechSynthesisUtterance(words), { lang: VOICES[language()] }),
      );
  }
}
