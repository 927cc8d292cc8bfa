// Fields and their values, as the console describes and spells them.

/** @typedef {number | boolean | string | string[]} Value A number, switch, choice or flags. */
/** @typedef {[min: number, max: number]} Span */
/**
 * @typedef {object} Field
 * @property {string} name
 * @property {"number" | "switch" | "choice" | "flags"} kind
 * @property {Span} range The widest that a number's limit can be.
 * @property {boolean} [hasFactoryLimit] `range` is the set's factory limit, and cannot be lifted.
 * @property {string[]} choices
 */
/** @typedef {{ values: Map<string, Value>, limits: Map<string, Span> }} Calibration */
/** @typedef {{ name: string, fields: Field[] }} Chip */

/** Reads the answer to `fields`. @param {string[]} lines */
function parseFields(lines) {
  const name = parseValues(lines).get("chip");
  /** @type {Chip} */
  const chip = { name: String(name ?? ""), fields: [] };
  /** @type {Calibration["limits"]} */
  const limits = new Map();
  for (const [name, { limit, ...rest }] of parseTables(lines, "field")) {
    chip.fields.push({ range: [0, 0], choices: [], ...rest, name });
    if (limit) limits.set(name, limit);
  }
  return { chip, limits };
}

/**
 * Reads `prefix.name = { key = value }` lines.
 * @param {string[]} lines
 * @param {string} prefix
 * @returns {[name: string, table: any][]}
 */
function parseTables(lines, prefix) {
  return lines.flatMap((line) => {
    const [, first, name, table] = line.match(/^(\w+)\.(\w+) = (\{.*\})$/) ?? [];
    return first === prefix
      ? [[name, JSON.parse(table.replace(/([{,] )(\w+) =/g, '$1"$2":'))]]
      : [];
  });
}

/**
 * Reads `name = value` lines, but for tables. The console's spelling of a value is also JSON.
 * @param {string[]} lines
 */
function parseValues(lines) {
  /** @type {Calibration["values"]} */
  const values = new Map();
  for (const line of lines) {
    const [, name, value] = line.match(/^([\w.]+) = ([^{].*)$/) ?? [];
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

/** @type {(a: Span, b: Span) => Span} */
const overlap = (a, b) => [Math.max(a[0], b[0]), Math.min(a[1], b[1])];

/** @type {(number: number, span: Span) => boolean} */
const within = (number, [min, max]) => min <= number && number <= max;

/** @type {(number: number, span: Span) => number} */
const clamp = (number, [min, max]) => Math.min(Math.max(number, min), max);

/** The end of a refusal that has named `span`. @param {Field} field @param {Span} span */
function factoryNote({ hasFactoryLimit, range }, span) {
  if (!hasFactoryLimit) return "";
  return same(span, range)
    ? "; that range is the set's factory limit"
    : `; the set's factory limit is ${fromTo(range)}`;
}

/**
 * A sentence for each limit that a calibration loosens.
 * @param {Calibration} to
 * @param {Calibration["limits"]} inForce
 */
function loosenings(to, inForce) {
  return [...to.limits].flatMap(([name, limit]) => {
    const present = inForce.get(name) ?? limit;
    if (same(hull(limit, present), present)) return [];
    return `It loosens the limit of ${name} from ${spell(present)} to ${spell(limit)}.`;
  });
}

/**
 * The lines that lead from one calibration to another. The console refuses a value outside its
 * limit and a limit that leaves out the value, so limits widen first and narrow last.
 * @param {Calibration} from
 * @param {Calibration} to It may leave out what is to stay as it is.
 * @param {string[]} darkFields The fields that keep the picture dark in `from`.
 */
function linesBetween(from, to, darkFields) {
  const [widen, narrow] = /** @type {string[][]} */ ([[], []]);
  for (const [name, limit] of to.limits) {
    const present = from.limits.get(name) ?? limit;
    const both = hull(present, limit);
    if (!same(both, present)) widen.push(`limit ${name} ${both.join(" ")}`);
    if (!same(both, limit)) narrow.push(`limit ${name} ${limit.join(" ")}`);
  }
  // A field that nobody has chosen goes first, as the Pico refuses some others until it is set.
  // Those that light the picture go last, or an M61311 would light with its DACs still at one end.
  /** @param {string} name */
  const turn = (name) => (from.values.has(name) ? Number(darkFields.includes(name)) : -1);
  const values = [...to.values]
    .sort(([a], [b]) => turn(a) - turn(b))
    .map(([name, value]) => `${name} = ${spell(value)}`);
  return [...widen, ...values, ...narrow];
}

/** @type {<T>(map: Map<string, T>, keep: (name: string, item: T) => boolean) => Map<string, T>} */
const filterMap = (map, keep) => new Map([...map].filter(([name, item]) => keep(name, item)));

/** `to`, without what `from` has already. @type {(to: Calibration, from: Calibration) => Calibration} */
const changesTo = (to, from) => ({
  values: filterMap(to.values, (name, value) => !same(value, from.values.get(name))),
  limits: filterMap(to.limits, (name, limit) => !same(limit, from.limits.get(name))),
});

/** `all`, without what `some` leaves out. @type {(all: Calibration, some: Calibration) => Calibration} */
const only = (all, some) => ({
  values: filterMap(all.values, (name) => some.values.has(name)),
  limits: filterMap(all.limits, (name) => some.limits.has(name)),
});

/** @type {(calibration: Calibration) => string[]} */
const namesIn = ({ values, limits }) => [...new Set([...values.keys(), ...limits.keys()])];

/** The field with no safe default that a refusal asks for, if it does. @param {string} [refusal] */
const awaitedBy = (refusal) => refusal?.match(/^set (\w+) first/)?.[1];
