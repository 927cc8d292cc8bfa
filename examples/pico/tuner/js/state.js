// The Pico's state: found, saved and now. Every mark and every question on the page derives from it.

/**
 * The answer to `state`. The values include the settings that are no field of the chip, such as
 * `clock_khz`. They lack a field with no safe default, until someone has chosen it.
 * @typedef {object} StateReply
 * @property {"good" | "none" | "refused"} record What the flash holds.
 * @property {Calibration} now
 * @property {Calibration} saved What a restart would load.
 * @property {Calibration} factory It has only limits.
 */

/** @param {string[]} lines @returns {StateReply} */
function parseState(lines) {
  /** @param {string} prefix */
  const under = (prefix) =>
    parseValues(
      lines.flatMap((line) => (line.startsWith(prefix) ? line.slice(prefix.length) : [])),
    );
  const [now, saved, factory] = ["now", "saved", "factory"].map((table) => ({
    values: filterMap(under(`${table}.`), (name) => !name.startsWith("limit.")),
    limits: /** @type {Map<string, any>} */ (under(`${table}.limit.`)),
  }));
  const record = /** @type {StateReply["record"]} */ (under("").get("record"));
  return { record, now, saved, factory };
}

/** @type {(limit: Span | undefined, value: Value | undefined) => boolean} */
const admits = (limit, value) => !limit || within(Number(value), limit);

class PicoState {
  /**
   * @param {Chip} chip
   * @param {StateReply} reply
   * @param {Status} status
   * @param {PicoState} [earlier] Without it, this is the state found on connecting.
   */
  constructor(chip, { record, now, saved }, status, earlier) {
    for (const { name, kind, range } of chip.fields) {
      for (const { limits } of [now, saved]) {
        if (kind === "number" && !limits.has(name)) limits.set(name, range);
      }
    }
    this.record = record;
    this.now = now;
    this.saved = saved;
    this.status = status;
    /** The record was refused, and the values are stand-ins that nobody has chosen. */
    this.isPlaceholder = record === "refused" && !status.unsaved;
    /** @type {Calibration | undefined} */
    this.found = earlier ? earlier.found : this.isPlaceholder ? undefined : structuredClone(now);
    /** The settings that are no field of the chip. */
    this.timing = [...now.values.keys()].filter((key) => chip.fields.every((f) => f.name !== key));
  }

  /** Takes in values that the Pico has just confirmed. @param {Calibration["values"]} values */
  confirm(values) {
    for (const [name, value] of values) this.now.values.set(name, value);
    this.isPlaceholder = false;
  }

  /** The values and limits that a restart would lose. */
  get work() {
    const { now, saved } = this;
    // Stand-ins are nobody's work, but limits and timing can be set beside them.
    const standIns = this.isPlaceholder ? now.values : [];
    return changesTo(now, { ...saved, values: new Map([...standIns, ...saved.values]) });
  }

  get unsaved() {
    return namesIn(this.work);
  }

  /** The names whose unsaved value or limit `target` would replace. @param {Calibration} target */
  lostBy(target) {
    return namesIn(only(this.work, changesTo(target, this.now)));
  }

  /**
   * What `load` would bring. It lifts no limit. With no record, or one that a limit in force shuts
   * out, it loads only the timing.
   */
  get loaded() {
    const { now, saved } = this;
    const loads =
      this.record === "good" &&
      [...now.limits].every(([name, limit]) => admits(limit, saved.values.get(name)));
    /** @type {Calibration} */
    const loaded = { values: new Map(), limits: new Map() };
    for (const [name, value] of saved.values) {
      if (loads || this.timing.includes(name)) loaded.values.set(name, value);
    }
    for (const [name, limit] of loads ? saved.limits : []) {
      loaded.limits.set(name, overlap(limit, now.limits.get(name) ?? limit));
    }
    return loaded;
  }

  /**
   * The changes that bring back what was found. The timing stays as it is, and so does a limit that
   * has been set since, unless it shuts out the value that was found.
   */
  get backToFound() {
    const { values, limits } = this.found ?? this.now;
    const target = {
      values: filterMap(values, (name) => !this.timing.includes(name)),
      limits: filterMap(limits, (name) => !admits(this.now.limits.get(name), values.get(name))),
    };
    return changesTo(target, this.now);
  }

  /** The names that `target` would leave with a value past its limit. @param {Calibration} target */
  conflictsIn(target) {
    const { values, limits } = this.now;
    return namesIn(target).filter(
      (name) =>
        !admits(
          target.limits.get(name) ?? limits.get(name),
          target.values.get(name) ?? values.get(name),
        ),
    );
  }

  /**
   * The names in `target` that hold neither an earlier connection's work nor what it had saved.
   * @param {PicoState} earlier
   * @param {Calibration} target
   */
  setSince(earlier, target) {
    return this.isPlaceholder ? [] : namesIn(only(changesTo(this.now, earlier.saved), target));
  }

  /** The changes that bring back an earlier connection's unsaved work. @param {PicoState} earlier */
  backToWorkOf({ now, work, isPlaceholder }) {
    // A part of a calibration would light the tube with stand-ins for the rest.
    return this.isPlaceholder && !isPlaceholder ? now : changesTo(work, this.now);
  }
}
