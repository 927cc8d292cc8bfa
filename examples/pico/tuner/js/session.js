// One connection: it keeps the Pico's state up to date, and asks for changes to it.

class Session {
  onChange = () => {};
  /** @type {Map<string, string>} Each control's last refusal. */
  refusals = new Map();
  /** @type {Map<string, Value>} The latest value asked of each control, until it is confirmed. */
  wanted = new Map();
  /** @type {Set<string>} The controls whose wanted value is in the queue, and not on the wire yet. */
  #unsent = new Set();
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #monitor;

  /** @param {Monitor} monitor */
  static async start(monitor) {
    const { chip } = parseFields(await monitor.ask("fields"));
    if (!chip.fields.length) throw new Refusal("it describes no fields");
    const reply = parseState(await monitor.ask("state"));
    for (const field of chip.fields) field.hasFactoryLimit = reply.factory.limits.has(field.name);
    const controls = controlsOf(chip, await monitor.ask("picture"), await monitor.ask("describe"));
    return new Session(monitor, chip, controls, new PicoState(chip, reply, await monitor.status()));
  }

  /**
   * @param {Monitor} monitor
   * @param {Chip} chip
   * @param {Control[]} controls
   * @param {PicoState} state
   */
  constructor(monitor, chip, controls, state) {
    this.#monitor = monitor;
    this.chip = chip;
    this.controls = controls;
    this.state = state;
  }

  /**
   * Queues a control's value, replacing any that has not been sent yet, so that no later command
   * overtakes it. A number past the limit is refused here, and never sent.
   * @param {Control} control
   * @param {Value} value
   */
  set(control, value) {
    const { name } = control;
    const refusal = refusalOf(control, value, this.state.now.limits);
    if (refusal) {
      this.refusals.set(name, refusal);
    } else {
      this.wanted.set(name, value);
      if (!this.#unsent.has(name)) this.#inBackground(() => this.#send(name));
      this.#unsent.add(name);
    }
    this.onChange();
  }

  /** Drops a control's refusal. @param {Control} control */
  dismiss({ name }) {
    this.refusals.delete(name);
    this.onChange();
  }

  /** Waits until all that has been asked for is answered. */
  flush() {
    return this.#inTurn(async () => {});
  }

  /** Reads the state again, as the other port may have changed it. */
  refresh() {
    return this.#inTurn(() => this.#read());
  }

  /**
   * @param {"save" | "overwrite" | "load" | "defaults" | "sleep" | "wake"} command
   * @returns The answer.
   */
  run(command) {
    return this.#inTurn(() => {
      if (command !== "sleep" && command !== "wake") this.refusals.clear();
      return this.#ask(command).finally(() => this.#read());
    });
  }

  /** Whether the chip goes by this name too. @param {string} name */
  async isNamed(name) {
    return name === this.chip.name || this.#inTurn(() => this.#monitor.isNamed(name));
  }

  /**
   * Sends a calibration. If a line is refused, what the earlier lines changed is put back.
   * @param {Calibration} target
   */
  apply(target) {
    return this.#inTurn(async () => {
      await this.#read();
      this.refusals.clear();
      const { now: before, status } = this.state;
      const lines = this.#linesTo(target);
      try {
        // The first value would light a dark tube, with the defaults for all the others.
        const lights = status.refused && this.chip.fields.some((f) => target.values.has(f.name));
        await this.#askAll(lights ? ["sleep", ...lines, "wake"] : lines);
      } catch (error) {
        if (error instanceof LinkError) throw error;
        const undo = changesTo(before, this.state.now);
        await this.#askAll(this.#linesTo(only(undo, changesTo(target, before))));
        throw error;
      }
    });
  }

  /** @param {Calibration} target */
  #linesTo(target) {
    const { now, status } = this.state;
    return linesBetween(now, withJointValues(target, now, this.controls), status.darkFields);
  }

  /** @param {string} name */
  async #send(name) {
    const value = this.wanted.get(name);
    this.#unsent.delete(name);
    try {
      this.state.confirm(parseValues(await this.#ask(`${name} = ${spell(value)}`)));
      for (const [other, refusal] of this.refusals) {
        if (other === name || awaitedBy(refusal) === name) this.refusals.delete(other);
      }
    } catch (error) {
      if (error instanceof Refusal) this.refusals.set(name, error.message);
      // It may be that the other port has set a limit.
      this.#inBackground(() => this.#read());
    }
    if (this.#unsent.has(name)) return;
    this.wanted.delete(name);
    this.onChange();
    // The value may have lit the picture, or darkened it.
    if (!this.#unsent.size) this.state.status = await this.#monitor.status();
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
    const reply = parseState(await this.#monitor.ask("state"));
    const earlier = this.state;
    this.state = new PicoState(this.chip, reply, await this.#monitor.status(), earlier);
    // A refusal names the limit, so it goes once that has been loosened.
    for (const control of this.controls) {
      const [was, is] = [earlier, this.state].map(({ now }) => spanOf(control, now.limits));
      if (!same(hull(was, is), was)) this.refusals.delete(control.name);
    }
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

/** Why a control does not take a value, if so. @type {(c: Control, v: Value, limits: Calibration["limits"]) => string} */
function refusalOf(control, value, limits) {
  if (typeof value !== "number") return "";
  const limit = spanOf(control, limits);
  const takes = `${control.label} takes ${fromTo(limit)}${factoryNote(control, limit)}`;
  if (!Number.isInteger(value)) return `not a whole number: ${takes}`;
  if (within(value, limit)) return "";
  const isLimited = control.hasFactoryLimit || !same(limit, control.range);
  return `${isLimited ? "past the limit" : "out of range"}: ${takes}`;
}
