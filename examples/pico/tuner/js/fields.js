// Fields and their values, as the console describes and spells them.

/** @typedef {number | boolean | string | string[]} Value A number, switch, choice or flags. */
/** @typedef {[min: number, max: number]} Span */
/**
 * @typedef {object} Field
 * @property {string} name
 * @property {"number" | "switch" | "choice" | "flags"} kind
 * @property {Span} range The widest that a number's limit can be.
 * @property {string[]} choices
 */
/** @typedef {{ values: Map<string, Value>, limits: Map<string, Span> }} Calibration */
/** @typedef {{ name: string, fields: Field[] }} Chip */

/** Reads the answer to `fields`. @param {string[]} lines */
function parseFields(lines) {
  /** @type {Chip} */
  const chip = { name: "", fields: [] };
  /** @type {Calibration["limits"]} */
  const limits = new Map();
  for (const line of lines) {
    const [, name, table] = line.match(/^field\.(\w+) = (\{.*\})$/) ?? [];
    if (name) {
      const { limit, ...rest } = JSON.parse(table.replace(/([{,] )(\w+) =/g, '$1"$2":'));
      chip.fields.push({ range: [0, 0], choices: [], ...rest, name });
      if (limit) limits.set(name, limit);
    } else if (line.startsWith("chip = ")) {
      chip.name = String(parseValues([line]).get("chip"));
    }
  }
  return { chip, limits };
}

/**
 * Reads `name = value` lines. The console's spelling of a value is also JSON.
 * @param {string[]} lines
 */
function parseValues(lines) {
  /** @type {Calibration["values"]} */
  const values = new Map();
  for (const line of lines) {
    const [, name, value] = line.match(/^(\w+) = (.+)$/) ?? [];
    if (name) values.set(name, JSON.parse(value));
  }
  return values;
}

/** @param {Value | Span | undefined} value @returns {string} */
function spell(value) {
  return Array.isArray(value) ? `[${value.map(spell).join(", ")}]` : JSON.stringify(value);
}

/** @type {(a: Value | Span | undefined, b: Value | Span | undefined) => boolean} */
const same = (a, b) => spell(a) === spell(b);

/** @type {(a: Span, b: Span) => Span} The least span that holds both. */
const hull = (a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])];

/** @type {(span: Span) => string} */
const fromTo = ([min, max]) => `${min} to ${max}`;

/** The fields whose value or limit differs. @param {Calibration} a @param {Calibration} b */
function differences(a, b) {
  return [...a.values.keys()].filter(
    (name) =>
      !same(a.values.get(name), b.values.get(name)) ||
      !same(a.limits.get(name), b.limits.get(name)),
  );
}

/**
 * The lines that lead from one calibration to another. The console refuses a value outside its
 * limit and a limit that leaves out the value, so limits widen first and narrow last.
 * @param {Calibration} from
 * @param {Calibration} to It may leave out what is to stay as it is.
 */
function linesBetween(from, to) {
  const [widen, narrow] = /** @type {string[][]} */ ([[], []]);
  for (const [name, limit] of to.limits) {
    const present = from.limits.get(name) ?? limit;
    const both = hull(present, limit);
    if (!same(both, present)) widen.push(`limit ${name} ${both.join(" ")}`);
    if (!same(both, limit)) narrow.push(`limit ${name} ${limit.join(" ")}`);
  }
  const values = [...to.values].map(([name, value]) => `${name} = ${spell(value)}`);
  return [...widen, ...values, ...narrow];
}

/** `to`, without the values that `now` has already. @param {Calibration} to @param {Calibration} now */
function changesTo({ values, limits }, now) {
  const changed = [...values].filter(([name, value]) => !same(value, now.values.get(name)));
  return { values: new Map(changed), limits };
}

/** The field with no safe default that a refusal asks for, if it does. @param {string} [refusal] */
const awaitedBy = (refusal) => refusal?.match(/^set (\w+) first/)?.[1];
