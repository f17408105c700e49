// What the phone knows of itself: its position, its battery, and whether its screen is held on.

const FIRST_FIX_MS = 30_000;
const QUIET_MS = 1500;

export class Sensors {
  denied = false;
  /** @type {{ level: number } | null} */
  battery = null;
  /** Whether the demo's test bench has taken the position away. */
  hasLostStandIn = false;
  /** @type {{ lat: number, lon: number, accuracy_m: number, takenMs: number } | null} */
  #fix = null;
  /** @type {Pair<number> | null} */
  #standIn = null;
  #locating = false;
  /** @type {WakeLockSentinel | null} */
  #lock = null;

  constructor() {
    navigator.getBattery?.().then(
      (battery) => (this.battery = battery),
      () => {},
    );
  }

  /**
   * Start taking fixes. A server on trial gives a `[lat, lon]` to stand in for the real one.
   * @param {Pair<number> | null} standIn
   */
  locate(standIn) {
    this.#standIn = standIn;
    if (standIn || this.#locating) return;
    this.#locating = true;
    this.#watch();
  }

  // A watch says nothing while the phone is still, which is also what a dead receiver says.
  // A new watch must answer afresh, so silence starts one.
  #watch() {
    const renew = () => {
      navigator.geolocation.clearWatch(watch);
      this.#watch();
    };
    let timer = setTimeout(renew, FIRST_FIX_MS);
    const renewSoon = () => {
      clearTimeout(timer);
      timer = setTimeout(renew, QUIET_MS);
    };
    /** @param {GeolocationPosition} position */
    const take = ({ coords }) => {
      this.denied = false;
      this.#fix = {
        lat: coords.latitude,
        lon: coords.longitude,
        accuracy_m: coords.accuracy,
        takenMs: performance.now(),
      };
      renewSoon();
    };
    /** @param {GeolocationPositionError} error */
    const fail = (error) => {
      this.denied = error.code === error.PERMISSION_DENIED;
      renewSoon();
    };
    const watch = navigator.geolocation.watchPosition(take, fail, {
      enableHighAccuracy: true,
      maximumAge: 0,
    });
  }

  /** The last fix, as the server takes it. */
  get fix() {
    if (this.hasLostStandIn) return null;
    if (this.#standIn)
      return { lat: this.#standIn[0], lon: this.#standIn[1], accuracy_m: 5, age_ms: 0 };
    if (!this.#fix) return null;
    const { takenMs, ...fix } = this.#fix;
    return { ...fix, age_ms: performance.now() - takenMs };
  }

  get isAwake() {
    return Boolean(this.#lock && !this.#lock.released);
  }

  /**
   * Hold the screen on, or let it go. A browser lets go by itself when the page is hidden.
   * @param {boolean} wanted
   */
  async keepAwake(wanted) {
    if (wanted === this.isAwake) return;
    if (wanted) this.#lock = await navigator.wakeLock?.request("screen").catch(() => null);
    else await this.#lock?.release();
  }
}
