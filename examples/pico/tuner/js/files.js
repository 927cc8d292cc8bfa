// Download and upload of a profile.

/**
 * It works with the link down too, so that unsaved changes can be rescued after a disconnect.
 * @param {Session} session
 */
async function download(session) {
  await session.refresh().catch(() => {});
  const text = writeProfile(session.chip, session.now);
  const href = URL.createObjectURL(new Blob([text], { type: "application/toml" }));
  element("a", { href, download: `${session.chip.name}.toml` }).click();
  URL.revokeObjectURL(href);
}

/** @param {Session} session @param {File} file */
async function upload(session, file) {
  /** @param {string[]} errors */
  const refuse = (...errors) => showDialog(`Nothing was sent from ${file.name}`, errors);

  if (file.size > MAX_PROFILE) return refuse(`A profile has at most ${MAX_PROFILE} bytes.`);
  const bytes = await file.arrayBuffer().catch(() => {});
  if (!bytes) return refuse("The file cannot be read.");
  const lines = linesOf(new Uint8Array(bytes));
  const [ours, theirs] = [session.chip.name, chipNamedIn(lines)];
  if (!theirs) return refuse(`A profile needs a line that names its chip: chip = "${ours}".`);
  if (!(await session.isNamed(theirs)))
    return refuse(`It is for the ${quote(theirs)}, not the ${ours}.`);

  await session.refresh();
  const { calibration, errors, doubts } = checkProfile(lines, session.chip, session.now.limits);
  if (errors.length) return refuse(...errors);
  if (doubts.length && !(await showDialog(`Send ${file.name}?`, doubts, "Send"))) return;
  await session.apply(calibration);
  notify(`Sent ${file.name}.`);
}
