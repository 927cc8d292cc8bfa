// What the page offers to set: the chip's fields, with the roles that the library gives them.

/**
 * A field, or one number that the console spreads over two. `name` is what the console calls it.
 * @typedef {Field & { label: string, about: Description, role?: string, parts: Part[] }} Control
 */
/** @typedef {[field: string, weight: number]} Part */

/** @type {Record<string, string>} */
const WORDS = { r: "red", g: "green", b: "blue", cutoff: "cut-off" };

/**
 * @param {Chip} chip
 * @param {string[]} picture The answer to `picture`.
 * @param {string[]} describe The answer to `describe`.
 * @returns {Control[]}
 */
function controlsOf({ fields }, picture, describe) {
  const said = parseValues(describe);
  const roles = parseTables(picture, "picture").map(([name, table]) => ({
    name,
    parts: /** @type {Control["parts"]} */ (Object.entries(table)),
  }));
  return fields.flatMap((field) => {
    const found = roles.find(({ parts }) => parts.some(([name]) => name === field.name));
    const words = found?.name.split("_") ?? [];
    const about = descriptionOf(field, said);
    /** @type {Control} */
    const control = {
      ...field,
      label: field.name,
      about,
      role: words[0],
      parts: [[field.name, 1]],
    };
    if (!found || found.parts.length === 1) return control;
    // The joint control takes the place of its last part.
    if (found.parts.at(-1)?.[0] !== field.name) return [];
    const label = words.reduce((text, word) => `${WORDS[word] ?? word} ${text}`, "").trim();
    about.text = found.parts.map(([name]) => `${name}: ${said.get(`${name}.text`)}`).join(" ");
    const joint = { ...control, name: `picture.${found.name}`, label, parts: found.parts };
    return { ...joint, range: spanOf(joint, new Map(fields.map((f) => [f.name, f.range]))) };
  });
}

/** @param {Control} control @param {Calibration["values"]} values */
function valueIn({ parts }, values) {
  if (parts.length === 1) return values.get(parts[0][0]);
  if (parts.some(([name]) => !values.has(name))) return undefined;
  return parts.reduce((sum, [name, weight]) => sum + weight * Number(values.get(name)), 0);
}

/**
 * The lowest and highest number that the limits leave a control.
 * @param {Control} control
 * @param {Calibration["limits"]} limits
 * @returns {Span}
 */
function spanOf({ parts }, limits) {
  /** @param {0 | 1} end */
  const sum = (end) => parts.reduce((n, [name, w]) => n + w * (limits.get(name)?.[end] ?? 0), 0);
  return [sum(0), sum(1)];
}

/**
 * The runs of numbers that the limits leave a control: one for each step of its coarse part. A narrow
 * limit on the fine part leaves gaps between them.
 * @param {Control} control
 * @param {Calibration["limits"]} limits
 * @returns {Span[]}
 */
function spansOf(control, limits) {
  if (control.parts.length === 1) return [spanOf(control, limits)];
  const [[coarse]] = control.parts;
  const [first, last] = limits.get(coarse) ?? [0, 0];
  return Array.from({ length: last - first + 1 }, (_, n) =>
    spanOf(control, new Map(limits).set(coarse, [first + n, first + n])),
  );
}

/**
 * `target`, led by a value for each control that has two fields to change. Sent one at a time, the
 * fields would take the tube through a level far from both the old and the new. The console takes
 * the highest coarse part that gives a level, so the coarse field comes next: where `target` has a
 * lower one, the level then dips between the two fields, and does not peak.
 * @param {Calibration} target
 * @param {Calibration} now
 * @param {Control[]} controls
 * @returns {Calibration}
 */
function withJointValues(target, now, controls) {
  const changes = changesTo(target, now).values;
  const joint = new Map();
  for (const control of controls) {
    const value = valueIn(control, changes);
    if (control.parts.length === 1 || value === undefined) continue;
    const [[coarse]] = control.parts;
    joint.set(control.name, value).set(coarse, changes.get(coarse));
  }
  return { ...target, values: new Map([...joint, ...target.values]) };
}

/** The control that holds a field. @param {string} name @param {Control[]} controls */
const controlOf = (name, controls) => controls.find((c) => c.parts.some(([part]) => part === name));

/** These fields, as the page labels them. @param {string[]} names @param {Control[]} controls */
function labelsOf(names, controls) {
  return [...new Set(names.map((name) => controlOf(name, controls)?.label ?? name))].join(", ");
}
