// What the buttons do, by their ids.

/** @type {Record<string, (session: Session) => Promise<unknown>>} */
const ACTIONS = {
  async save(session) {
    const answer = await session.run("save").catch((error) => offerOverwrite(session, error));
    if (answer) notify(sentence(answer));
  },

  async load(session) {
    if (await mayDiscard(session, "Load")) notify(sentence(await session.run("load")));
  },

  async revert(session) {
    if (!session.found || !(await mayDiscard(session, "Go back"))) return;
    await session.apply(changesTo(session.found, session.now));
    notify("Back to the values found on connecting.");
  },

  async defaults(session) {
    const details = ["Every control changes, and what is not saved is lost."];
    if (!(await showDialog("Go back to the defaults?", details, "Go back"))) return;
    await session.run("defaults");
    notify("Back to the defaults.");
  },

  download,
  upload: async () => byId("file", HTMLInputElement).click(),
  sleep: (session) => session.run(session.status.asleep ? "wake" : "sleep"),
};

/** @param {Session} session @param {string} verb */
async function mayDiscard(session, verb) {
  await session.refresh();
  if (!session.isUnsaved) return true;
  const names = differences(session.now, session.saved).join(", ");
  const detail = names ? `Not saved: ${names}.` : "They were made before this page connected.";
  return showDialog("Lose the unsaved changes?", [detail], verb);
}

/**
 * The firmware refuses to save over another chip's record or a newer firmware's, until told to.
 * @param {Session} session
 * @param {Error} error Why `save` failed. Any other cause is thrown again.
 */
async function offerOverwrite(session, error) {
  const cause = error.message.match(/^not saved: (.*); type overwrite/)?.[1];
  if (!cause) throw error;
  const details = [sentence([cause]), "It will be lost for good."];
  if (await showDialog("Replace the saved record?", details, "Replace")) {
    return session.run("overwrite");
  }
}

/**
 * A Pico that was unplugged has forgotten what was not saved.
 * @param {Session} session
 * @param {Session} previous
 */
async function offerLostWork(session, { chip, now, isUnsaved }) {
  const names = differences(now, session.now).join(", ");
  if (!isUnsaved || chip.name !== session.chip.name || !names) return;
  const details = [`These were not saved when the link was lost: ${names}.`];
  if (await showDialog("Send your changes again?", details, "Send")) await session.apply(now);
}

/** @param {string[]} answer */
const sentence = (answer) => `${answer.join("; ").replace(/^./, (first) => first.toUpperCase())}.`;
