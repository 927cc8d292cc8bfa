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
  return controls.flatMap((control) => {
    const { name, about } = control;
    const { beforeChange, beforeOff, beforeJump } = about;
    const [was, is] = [from.get(name), to.get(name)];
    if (was === undefined || is === undefined || same(was, is)) return [];
    if (beforeOff && !is) return `It switches off ${name}. ${beforeOff}`;
    if (jumpsToAnEnd(control, Number(was), Number(is)))
      return `It moves ${name} from ${was} to ${is}. ${beforeJump}`;
    return beforeChange ? `It changes ${name} from ${was} to ${is}. ${beforeChange}` : [];
  });
}

/**
 * Whether a DAC goes by more than a small step up into the top eighth of its range, or down into the
 * bottom one. Other jumps pass unasked, as a set's own profile must take an M61311's DACs away from 1.
 * @param {Control} control
 * @param {number} was
 * @param {number} is
 */
function jumpsToAnEnd({ range: [min, max], about: { maxStep = Infinity } }, was, is) {
  const eighth = (max - min) / 8;
  return (is < was - maxStep && is < min + eighth) || (is > was + maxStep && is > max - eighth);
}

/** Why these controls should move only in small steps, each reason once. @param {Control[]} controls */
const jumpWarnings = (controls) => [...new Set(controls.flatMap((c) => c.about.beforeJump ?? []))];

/** The controls whose job the board decides. @param {Control[]} controls */
const boardWired = (controls) => controls.filter(({ about }) => about.maxStep);
