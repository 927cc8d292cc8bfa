// What to set for each test picture, in terms of the controls that the connected chip has.

const WHICH_DAC = { text: "which DAC is which", href: "#which-dac" };

/**
 * @param {Control[]} controls
 * @param {Calibration["values"]} values
 * @returns {Record<string, Piece[]>} By the picture's name.
 */
function adviceFor(controls, values) {
  /** @param {string} role */
  const withRole = (role) => controls.filter((control) => control.role === role);
  /** @param {RegExp} names */
  const named = (names) => controls.filter(({ name }) => names.test(name));
  /** @param {RegExp} names */
  const numbers = (names) => named(names).filter(({ kind }) => kind === "number");
  /** @param {string[]} [names] */
  const listed = (names) => controls.filter(({ name }) => names?.includes(name));

  // The control whose choice decides which others set black, if the chip has one.
  const modes = controls.filter(({ about }) => [...about.choices.values()].some((c) => c.level));
  const chosen = modes.map(({ name }) => String(values.get(name)));
  const mode = modes[0]?.about.choices.get(chosen[0]);
  const [gains, cutoffs] = [withRole("gain"), either(listed(mode?.tint), withRole("cutoff"))];
  const blackNotes = [
    ...say`Set ${modes} to match the board. It is now ${chosen}. ${[mode?.text ?? ""]}`,
    ...say`This chip does not set the level of black, but most boards do, through
      ${boardWired(controls)}. First find out ${[WHICH_DAC]}.`,
  ];
  const blueAlone = either(
    say`Tick r and g in ${named(/^blanked$/)} to show blue alone, and clear them when you are done.`,
    say`Look at the bars through a blue filter.`,
  );
  const matchBars = say`Set ${numbers(COLOUR)} until each lit bar matches the patch below it.`;
  const geometry = [
    ...say`Place the border with ${numbers(SIZE)}.`,
    ...say`Straighten the lines with ${numbers(SHAPE)}.`,
  ];
  return {
    "Near black": [
      ...say`Set the level of black with ${[...withRole("brightness"), ...listed(mode?.level)]}.`,
      ...say`Take out a tint with ${cutoffs}.`,
      ...blackNotes,
    ],
    "Grey ramp": [
      ...say`Set the bright end with ${gains}.`,
      ...say`Set the dark end with ${cutoffs}.`,
      ...blackNotes,
    ],
    White: [
      ...say`Take out a tint with ${gains}.`,
      ...say`Raise ${withRole("contrast")} for more light, or lower it to sharpen the edges.`,
    ],
    "Colour bars": matchBars.length
      ? [...blueAlone, ...matchBars]
      : say`This chip has nothing to set here. Bars in another order point to the wiring.`,
    Grid: either(geometry, say`This chip has nothing to set here: use the set’s own adjustments.`),
  };
}
