// What was not saved when a link was lost, on connecting again.

/**
 * A Pico that was unplugged has forgotten what was not saved. This ends once the user has sent,
 * downloaded or discarded that work, and throws if the link is lost first.
 * @param {Session} session
 * @param {Session} previous
 */
async function offerLostWork(session, previous) {
  const [ours, theirs] = [previous.chip.name, session.chip.name];
  const isOnlyCopy =
    ours === theirs && previous.state.record === "good" && session.state.isPlaceholder;
  if (!previous.state.unsaved.length && !isOnlyCopy) return;
  /** @param {string[]} names */
  const notSaved = (names) =>
    isOnlyCopy
      ? "The saved record was refused, but this page still has the values from before."
      : `These were not saved when the link was lost: ${labelsOf(names, previous.controls)}.`;
  /** @param {string[]} names @param {string[]} causes */
  const offerFile = async (names, ...causes) => {
    const details = [notSaved(names), ...causes];
    if (await showDialog("Download your changes?", details, "Download", "Discard")) {
      await download(previous);
    }
  };

  const { unsaved } = previous.state;
  if (ours !== theirs)
    return offerFile(unsaved, `They are for the ${ours}, and this is the ${theirs}.`);
  const work = await agreeOn(session, (state) => {
    const { target, shutOut } = splitWork(session, previous);
    const names = namesIn(target);
    const details = names.length
      ? [
          notSaved([...names, ...shutOut]),
          ...whyShutOut(session, shutOut),
          ...loosenings(target, state.now.limits),
        ]
      : [];
    const newer = labelsOf(state.setSince(previous.state, target), session.controls);
    if (newer) details.push(`It replaces what has been set since: ${newer}.`);
    return { target, title: "Send your changes again?", details, yes: "Send", no: "Discard" };
  });
  if (!work) return;
  const { shutOut } = splitWork(session, previous);
  try {
    if (namesIn(work).length) await session.apply(work);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return offerFile(unsaved, `The Pico refused them: ${error.message}.`);
  }
  if (shutOut.length) await offerFile(shutOut, ...whyShutOut(session, shutOut));
}

/**
 * The lost work that can be sent again, and the names of the rest, where a value and a limit now clash.
 * @param {Session} session
 * @param {Session} previous
 */
function splitWork({ state, controls }, previous) {
  const work = state.backToWorkOf(previous.state);
  // Beside a refused record it is all or nothing, as a stand-in would take the place of what is left out.
  const conflicts = state.isPlaceholder ? [] : state.conflictsIn(work);
  // One field of a control that has two would give a level that nobody chose.
  const spoilt = conflicts.map((name) => controlOf(name, controls));
  const shutOut = namesIn(work).filter((name) => spoilt.includes(controlOf(name, controls)));
  /** @param {string} name */
  const isSent = (name) => !shutOut.includes(name);
  const target = { values: filterMap(work.values, isSent), limits: filterMap(work.limits, isSent) };
  return { target, shutOut };
}

/** @type {(session: Session, names: string[]) => string[]} */
const whyShutOut = ({ controls }, names) =>
  names.length ? [`Left out, as it would be past its limit: ${labelsOf(names, controls)}.`] : [];
