// What the chip's table says of each field, and which changes it warns of.

/**
 * @typedef {object} Description
 * @property {string} text
 * @property {Map<string, ChoiceDescription>} choices
 * @property {string} [beforeChange] Why to ask before its value is replaced.
 * @property {string} [beforeOff] Why to ask before it is switched off.
 * @property {number} [maxStep] Only a field whose job the board decides has one, such as a DAC.
 * @property {string} [beforeJump] Why it is to move no further than that at once.
 */
/**
 * @typedef {object} ChoiceDescription
 * @property {string} text
 * @property {string[]} [level] In this mode, these fields set black too.
 * @property {string[]} [tint] In this mode, these fields take the place of the cut-offs.
 */

/** @param {Field} field @param {Map<string, any>} said The answer to `describe`. @returns {Description} */
function descriptionOf({ name, choices }, said) {
  /** @param {string} key */
  const get = (key) => said.get(`${name}.${key}`);
  /** @type {(choice: string) => [string, ChoiceDescription]} */
  const entry = (choice) => {
    const [text, level, tint] = ["text", "level", "tint"].map((k) => get(`choice.${choice}.${k}`));
    return [choice, { text: text ?? "", level, tint }];
  };
  return {
    text: get("text") ?? "",
    choices: new Map(choices.map(entry)),
    beforeChange: get("before_change"),
    beforeOff: get("before_off"),
    maxStep: get("max_step"),
    beforeJump: get("before_jump"),
  };
}

/**
 * A warning for each change that can do damage.
 * @param {Control[]} controls
 * @param {Calibration["values"]} from
 * @param {Calibration["values"]} to It may leave out what is to stay as it is.
 */
function dangersOf(controls, from, to) {
  return controls.flatMap(({ name, about: { beforeChange, beforeOff } }) => {
    const [was, is] = [from.get(name), to.get(name)];
    if (was === undefined || is === undefined || same(was, is)) return [];
    if (beforeOff && !is) return `It switches off ${name}. ${beforeOff}`;
    return beforeChange ? `It changes ${name} from ${was} to ${is}. ${beforeChange}` : [];
  });
}

/** Why these controls should move only in small steps, each reason once. @param {Control[]} controls */
const jumpWarnings = (controls) => [...new Set(controls.flatMap((c) => c.about.beforeJump ?? []))];

/** The controls whose job the board decides. @param {Control[]} controls */
const boardWired = (controls) => controls.filter(({ about }) => about.maxStep);
