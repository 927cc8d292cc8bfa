// What one connection knows of the firmware's state, and the changes that can be asked of it.

class Session {
  onChange = () => {};
  /** @type {Map<string, string>} Each field's last refusal, in the firmware's words. */
  refusals = new Map();
  /** @type {Map<string, Value>} The latest value asked of each field, until it is confirmed. */
  wanted = new Map();
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #monitor;

  /** @param {Monitor} monitor */
  static async start(monitor) {
    const { chip, calibration, status } = await monitor.describe();
    return new Session(monitor, chip, calibration, status);
  }

  /**
   * @param {Monitor} monitor
   * @param {Chip} chip
   * @param {Calibration} found
   * @param {Status} status
   */
  constructor(monitor, chip, found, status) {
    this.#monitor = monitor;
    this.chip = chip;
    this.status = status;
    /** What to go back to. After a refused record, the values are ones that nobody chose. */
    this.found = status.refused ? undefined : found;
    /** What the firmware has confirmed. */
    this.now = structuredClone(found);
    /** What changes are marked against: the last state that was known to be saved, or the first. */
    this.saved = found;
  }

  get isUnsaved() {
    return this.status.unsaved || differences(this.now, this.saved).length > 0;
  }

  /**
   * Queues a field's value, replacing any value for that field that has not been sent yet.
   * @param {string} name
   * @param {Value} value
   */
  set(name, value) {
    const isQueued = this.wanted.has(name);
    this.wanted.set(name, value);
    if (!isQueued) this.#inBackground(() => this.#send(name));
  }

  /** Reads everything again, as the other port may have changed it. */
  refresh() {
    return this.#inTurn(() => this.#read());
  }

  /** Reads the status, and everything else if the other serial port has changed something. */
  poll() {
    return this.#inTurn(async () => {
      const { unsaved } = this.status;
      this.status = await this.#monitor.status();
      const isOurDoing = this.status.unsaved === differences(this.now, this.saved).length > 0;
      if (this.status.unsaved !== unsaved && !isOurDoing) await this.#read();
    });
  }

  /**
   * @param {"save" | "overwrite" | "load" | "defaults" | "sleep" | "wake"} command
   * @returns The answer.
   */
  run(command) {
    return this.#inTurn(async () => {
      this.refusals.clear();
      const answer = await this.#ask(command).finally(() => this.#read());
      // A load keeps any narrower limit, and then the firmware still counts something as unsaved.
      if (answer[0]?.startsWith("loaded")) this.saved = structuredClone(this.now);
      return answer;
    });
  }

  /** Whether the chip goes by this name too. @param {string} name */
  async isNamed(name) {
    return name === this.chip.name || this.#inTurn(() => this.#monitor.isNamed(name));
  }

  /**
   * Sends a calibration. If a line is refused, what was there is put back.
   * @param {Calibration} target
   */
  apply(target) {
    return this.#inTurn(async () => {
      await this.#read();
      this.refusals.clear();
      const before = structuredClone(this.now);
      const lines = linesBetween(before, target);
      try {
        // The first value would light a dark tube, with the defaults for all the others.
        await this.#askAll(this.status.refused ? ["sleep", ...lines, "wake"] : lines);
      } catch (error) {
        await this.#askAll(linesBetween(this.now, changesTo(before, this.now)));
        throw error;
      }
    });
  }

  /** @param {string} name */
  async #send(name) {
    const value = this.wanted.get(name);
    try {
      const answer = await this.#ask(`${name} = ${spell(value)}`);
      for (const confirmed of parseValues(answer)) this.now.values.set(...confirmed);
      for (const [other, refusal] of this.refusals) {
        if (other === name || awaitedBy(refusal) === name) this.refusals.delete(other);
      }
    } catch (error) {
      if (error instanceof Refusal) this.refusals.set(name, error.message);
      // It may be that the other port has set a limit.
      this.#inBackground(() => this.#read());
    }
    if (same(this.wanted.get(name), value)) this.wanted.delete(name);
    else this.#inBackground(() => this.#send(name));
  }

  /** @param {string} line */
  async #ask(line) {
    return this.#monitor.ask(line).catch((error) => {
      const awaited = awaitedBy(error.message);
      if (awaited) this.refusals.set(awaited, error.message);
      throw error;
    });
  }

  /** @param {string[]} lines */
  async #askAll(lines) {
    try {
      for (const line of lines) await this.#ask(line);
    } finally {
      await this.#read();
    }
  }

  async #read() {
    ({ calibration: this.now, status: this.status } = await this.#monitor.describe());
    if (!this.status.unsaved) this.saved = structuredClone(this.now);
  }

  /**
   * Runs jobs one at a time, so that their lines never mix.
   * @template T
   * @param {() => Promise<T>} job
   */
  #inTurn(job) {
    const done = this.#queue.then(job).finally(() => this.onChange());
    this.#queue = done.catch(() => {});
    return done;
  }

  /**
   * Queues a job that nothing awaits. `Monitor.onLost` reports a lost link.
   * @param {() => Promise<void>} job
   */
  #inBackground(job) {
    this.#inTurn(job).catch(() => {});
  }
}
