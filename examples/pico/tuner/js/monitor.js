// The console of the `monitor` firmware, one line and its answer at a time.

const ANSWER_MILLIS = 5000;
/** The status lines which mean that changes do not reach the tube. */
const FAULT =
  /^(no answer from the chip|the bus is stuck|the chip cannot start|the set is switched off)/;
const REPLUG = "unplug it, plug it in and connect again.";

/** The firmware refused a line. The message is its own. */
class Refusal extends Error {}

/**
 * @typedef {object} Status
 * @property {string[]} notes All that the firmware said of the chip and the sync.
 * @property {string} [fault] The note that says why changes do not reach the tube.
 * @property {boolean} answers The chip is running, and ACKs its writes.
 * @property {boolean} asleep Only `wake` can light the picture.
 * @property {boolean} overvoltage The X-ray protection has stopped the set, which counts as asleep.
 * @property {boolean} refused The picture is dark because the saved record was refused.
 * @property {string[]} darkFields The fields whose values keep the picture dark.
 * @property {boolean} waiting The set's factory calibration is unread, so there are no fields yet.
 * @property {boolean} unsaved
 */

class Monitor {
  /** @type {(error: LinkError) => void} */
  onLost = () => {};
  /** @type {LinkError | undefined} */
  #lost;
  /** @type {((error: LinkError) => void) | undefined} */
  #giveUp;
  /** @type {(line: string) => void} Takes the lines of the answer that is awaited. */
  #onAnswer = () => {};
  #hasStarted = false;
  #count = 0;
  #port;

  /** @param {SerialLines} port */
  constructor(port) {
    this.#port = port;
    port.onLost = (error) => this.#lose(error);
    port.onLine = (line) => {
      if (this.#hasStarted && line.includes("# crt-preamp monitor for")) {
        this.#lose(new LinkError("The Pico has restarted. Connect again."));
      } else this.#onAnswer(line);
    };
  }

  /** From now on a greeting ends the link. Behind a UART adapter, it is the only sign of a restart. */
  watchForRestart() {
    this.#hasStarted = true;
  }

  /** Cancels any line that a terminal left half typed, by making it too long to be accepted. */
  async clearLine() {
    await this.#exchange("#".repeat(161));
  }

  close() {
    this.#lost ??= new LinkError("The port is closed.");
    this.#giveUp?.(this.#lost);
    return this.#port.close();
  }

  /**
   * @param {string} line
   * @returns {Promise<string[]>} The answer, without the echo and any news that came with it.
   */
  async ask(line, isRetry = false) {
    const [, ...answer] = (await this.#exchange(line)).filter((text) => /^[^#]/.test(text));
    const error = answer.find((text) => text.startsWith("error: "));
    // After another chip's profile at either port, the console ignores assignments until a command.
    if (error?.startsWith("error: another chip's profile") && !isRetry) {
      await this.ask("chip");
      return this.ask(line, true);
    }
    if (error) throw new Refusal(error.slice("error: ".length));
    return answer;
  }

  /** @returns {Promise<Status>} */
  async status() {
    const lines = await this.#exchange("status");
    const all = lines.slice(lines.indexOf("status") + 1).map((text) => text.replace(/^# /, ""));
    /** @param {RegExp} pattern */
    const find = (pattern) => all.findLast((note) => pattern.test(note));
    const waiting = !!find(/factory calibration has not been read/);
    const overvoltage = !!find(/^the X-ray protection has seen overvoltage/);
    return {
      notes: all.filter((note) => !/unsaved changes$|^V-sync: none$|^bus retries: 0$/.test(note)),
      fault: find(FAULT),
      answers: !!find(/^(the chip answers|writing past)/),
      asleep: overvoltage || !!find(/^the picture is dark: asleep/),
      overvoltage,
      refused: !!find(/^the picture is dark: the saved record/),
      darkFields: waiting ? [] : [...parseValues(await this.ask("darkness")).keys()],
      waiting,
      unsaved: all.includes("unsaved changes"),
    };
  }

  /** Whether the chip goes by this name. Asking changes no setting. @param {string} name */
  async isNamed(name) {
    if (!/^[\w-]{1,32}$/.test(name)) return false;
    const answer = await this.#exchange(`chip = "${name}"`);
    // Another chip's name would leave the console ignoring the other port's assignments too.
    await this.ask("chip");
    return !answer.some((text) => text.startsWith("error: "));
  }

  /**
   * The console has no prompt, so the echo of a numbered comment marks the end of the answer.
   * @param {string} line
   * @returns {Promise<string[]>}
   */
  #exchange(line) {
    if (this.#lost) return Promise.reject(this.#lost);
    const mark = `# ${++this.#count}`;
    const silence =
      this.#count > 1
        ? `The Pico has stopped answering: ${REPLUG}`
        : `Nothing answers on that port. If it is a Pico that runs monitor, ${REPLUG}`;
    const timer = setTimeout(() => this.#lose(new LinkError(silence)), ANSWER_MILLIS);
    /** @type {string[]} */
    const lines = [];
    return new Promise((resolve, reject) => {
      this.#giveUp = reject;
      this.#onAnswer = (text) => (text === mark ? resolve(lines) : lines.push(text));
      this.#port.write(`${line}\r${mark}\r`);
    }).finally(() => {
      clearTimeout(timer);
      this.#onAnswer = () => {};
    });
  }

  /** @param {LinkError} error */
  #lose(error) {
    this.#lost = error;
    this.close();
    this.onLost(error);
  }
}
