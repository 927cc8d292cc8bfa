// What stands between the user and a picture: no calibration yet, and whatever keeps the tube dark.

const OVERVOLTAGE =
  "The X-ray protection saw overvoltage, so the Pico stopped the set. The set needs repair before it runs again.";

/**
 * Why the picture is dark and what lights it, or nothing if it is lit.
 * @param {Session} session
 * @returns {Piece[]}
 */
function whyDark({ controls, state }) {
  const { status, now } = state;
  if (status.overvoltage) return [`The picture is dark. ${OVERVOLTAGE}`];
  // The values are stand-ins, which are not to be lit. The header says what to do.
  if (status.refused) return [];
  const causes = controls.filter((control) => isDarkening(state, control));
  /** @param {(value: Value | undefined) => boolean} test */
  const holding = (test) => causes.filter((control) => test(valueIn(control, now.values)));
  const remedies = [
    ...(status.asleep ? say`Press Wake.` : []),
    ...say`Choose ${holding((value) => value === undefined)} first, to match the board.`,
    ...say`Raise ${holding((value) => typeof value === "number")}.`,
    ...say`Switch off ${holding((value) => value === true)}.`,
    ...say`Switch on ${holding((value) => value === false)}.`,
    ...say`Change ${holding((value) => typeof value === "string")}.`,
    ...say`Untick the boxes of ${holding(Array.isArray)}.`,
  ];
  return remedies.length ? ["The picture is dark.", ...remedies] : [];
}

/** A field with no value counts, as the Pico lights nothing without it. @type {(s: PicoState, c: Control) => boolean} */
function isDarkening({ status, now }, { parts }) {
  const isCause = parts.some(([name]) => status.darkFields.includes(name) || !now.values.has(name));
  return isCause && !status.refused;
}

/** How to start, if the chip has neither a saved calibration nor its factory's. @param {Session} session */
function firstSteps({ chip, controls, state }) {
  if (state.record !== "none" || chip.fields.some((field) => field.hasFactoryLimit)) return [];
  const wired = boardWired(controls);
  return [
    ...say`Nothing is saved yet, so the chip started from its defaults. Upload your set’s own profile,
      and Save. If you have none, record one from the set’s controller with the listen firmware, as
      the manual’s docs/tint.md shows.`,
    ...say`Before you raise anything, give ${wired} the set’s values.
      ${jumpWarnings(wired)}`,
  ];
}
