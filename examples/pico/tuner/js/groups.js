// Sorts fields into groups, and finds their colour, from their names alone.

/** @type {[title: string, names: RegExp][]} In the order of tuning. The first that matches wins. */
const TOPICS = [
  ["Picture", /^(contrast|brightness|colou?r|saturation|tint|hue|sharpness|peaking)$/],
  ["Cut-off", /cutoff|black_level/],
  ["Gain", /(drive|gain|contrast|temperature|white_point)_[rgb]$/],
  ["Size and position", /(^|_)(width|height|position|shift|amplitude|zoom|scroll)$/],
  ["Shape", /pincushion|keystone|trapez|parallelogram|parabola|rotation|s_correction|slope/],
];

/** For fields that match no topic, and share their name's first word with too few others. */
const LEFTOVERS = { number: "Other levels", choice: "Modes", flags: "Modes", switch: "Switches" };

/** @param {Field[]} fields @returns {[title: string, fields: Field[]][]} */
function groupFields(fields) {
  /** @param {Field} field */
  const topic = ({ name }) => TOPICS.find(([, names]) => names.test(name))?.[0];
  /** @param {Field} field */
  const stem = ({ name }) => name.replace(/[\d_].*/, "");
  /** The first word of its name, if three fields share that. @param {Field} field */
  const family = (field) => {
    const kin = fields.filter((other) => !topic(other) && stem(other) === stem(field));
    return kin.length >= 3 && stem(field).length > 1 ? stem(field) : undefined;
  };
  const groups = Map.groupBy(
    fields,
    (field) => topic(field) ?? family(field) ?? LEFTOVERS[field.kind],
  );
  const order = [
    ...TOPICS.map(([title]) => title),
    ...fields.map(family),
    ...Object.values(LEFTOVERS),
  ];
  return [...groups].sort(([a], [b]) => order.indexOf(a) - order.indexOf(b));
}

/**
 * "r", "g" or "b" for a name such as `drive_r`, `r_in_dc` or `r`, but not `r_y_angle`.
 * @param {string} name
 */
function channelOf(name) {
  return name.match(/(?:^|_)([rgb])(?:$|_(?!y))/)?.[1] ?? "";
}
