// The console of the `monitor` firmware, one line and its answer at a time.

const ANSWER_MILLIS = 5000;
/** The status lines which mean that changes do not reach the tube. */
const FAULT =
  /^(no answer from the chip|the bus is stuck|the chip cannot start|the set is switched off)/;

/** The firmware refused a line. The message is its own. */
class Refusal extends Error {}

/**
 * @typedef {object} Status
 * @property {string[]} notes All that the firmware said of the chip and the sync.
 * @property {string} [fault] The note that says why changes do not reach the tube.
 * @property {boolean} answers The chip is running, and ACKs its writes.
 * @property {boolean} asleep
 * @property {boolean} refused The picture is dark because the saved record was refused.
 * @property {boolean} waiting The set's factory calibration is unread, so there are no fields yet.
 * @property {boolean} unsaved
 * @property {string} [unchosen] A field with no safe default, which nobody has set yet.
 */

class Monitor {
  /** @type {(error: LinkError) => void} */
  onLost = () => {};
  /** @type {LinkError | undefined} */
  #lost;
  /** @type {((error: LinkError) => void) | undefined} */
  #giveUp;
  #count = 0;
  #port;

  /** @param {SerialLines} port */
  constructor(port) {
    this.#port = port;
    port.onLost = (error) => this.#lose(error);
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

  /** @param {string} line @returns The answer, without the echo and any news that came with it. */
  async ask(line) {
    const [, ...answer] = (await this.#exchange(line)).filter((text) => /^[^#]/.test(text));
    const error = answer.find((text) => text.startsWith("error: "));
    if (error) throw new Refusal(error.slice("error: ".length));
    return answer;
  }

  async describe() {
    const { chip, limits } = parseFields(await this.ask("fields"));
    const dump = parseValues(await this.ask("dump"));
    /** @type {Calibration["values"]} */
    const values = new Map();
    for (const { name } of chip.fields) {
      const value = dump.get(name);
      if (value === undefined) throw new Refusal(`its dump lacks ${name}`);
      values.set(name, value);
    }
    if (!values.size) throw new Refusal("it describes no fields");
    const status = await this.status();
    // The dump shows an unset required field's unsafe default, which must not be stored or sent.
    if (status.unchosen) values.delete(status.unchosen);
    return { chip, calibration: { values, limits }, status };
  }

  /** @returns {Promise<Status>} */
  async status() {
    const lines = await this.#exchange("status");
    const all = lines.slice(lines.indexOf("status") + 1).map((text) => text.replace(/^# /, ""));
    /** @param {RegExp} pattern */
    const find = (pattern) => all.findLast((note) => pattern.test(note));
    return {
      notes: all.filter((note) => !/unsaved changes$|^V-sync: none$|^set \w+ first/.test(note)),
      fault: find(FAULT),
      answers: !!find(/^(the chip answers|writing past)/),
      asleep: !!find(/^the picture is dark: asleep/),
      refused: !!find(/^the picture is dark: (?!asleep)/),
      waiting: !!find(/factory calibration has not been read/),
      unsaved: all.includes("unsaved changes"),
      unchosen: all.map(awaitedBy).find(Boolean),
    };
  }

  /** Whether the chip goes by this name. Asking changes no setting. @param {string} name */
  async isNamed(name) {
    if (!/^[\w-]{1,32}$/.test(name)) return false;
    const answer = await this.#exchange(`chip = "${name}"`);
    // After another chip's name, the console ignores assignments until it gets a command.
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
    const timer = setTimeout(() => {
      this.#lose(new LinkError("Nothing answers on that port. Is it a Pico that runs monitor?"));
    }, ANSWER_MILLIS);
    /** @type {string[]} */
    const lines = [];
    return new Promise((resolve, reject) => {
      this.#giveUp = reject;
      this.#port.onLine = (text) => (text === mark ? resolve(lines) : lines.push(text));
      this.#port.write(`${line}\r${mark}\r`);
    }).finally(() => {
      clearTimeout(timer);
      this.#port.onLine = () => {};
    });
  }

  /** @param {LinkError} error */
  #lose(error) {
    this.#lost = error;
    this.close();
    this.onLost(error);
  }
}
