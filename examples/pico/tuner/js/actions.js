// What the buttons do, by their ids.

/** @type {Record<string, (session: Session) => Promise<unknown>>} */
const ACTIONS = {
  async save(session) {
    await session.flush();
    // While a field awaits its first value, the Pico refuses to save and says so.
    const refused = [...session.refusals.values()].filter((refusal) => !awaitedBy(refusal));
    const details = refused.map((refusal) => sentence([refusal]));
    if (details.length && !(await showDialog("Save without what was refused?", details, "Save")))
      return;
    const answer = await session.run("save").catch((error) => offerOverwrite(session, error));
    if (answer) notify(sentence(answer));
  },

  async load(session) {
    const agreed = await agreeOn(session, ({ loaded: target }) => {
      return { target, title: LOSE_WORK, details: lossesIn(session, target), yes: "Load" };
    });
    if (agreed) notify(sentence(await session.run("load")));
  },

  async revert(session) {
    const changes = await agreeOn(session, ({ backToFound: target, now }) => {
      const losses = lossesIn(session, target);
      const title = losses.length ? LOSE_WORK : "Loosen a limit?";
      const details = [...losses, ...loosenings(target, now.limits)];
      return { target, title, details, yes: "Go back" };
    });
    if (!changes) return;
    const isChange = namesIn(changes).length > 0;
    if (isChange) await session.apply(changes);
    const done = isChange ? "Back to the values" : "These are already the values";
    notify(`${done} found on connecting.${leftAlone(session.state)}`);
  },

  async defaults(session) {
    await session.refresh();
    const { now, timing } = session.state;
    // The page does not know the defaults, so any value of the chip's may change.
    const unknown = new Map([...now.values.keys()].map((name) => [name, ""]));
    const values = filterMap(unknown, (name) => !timing.includes(name));
    const details = [
      "Every control that has a default gets it, even one that must match the board.",
      ...jumpWarnings(session.controls),
      ...lossesIn(session, { values, limits: new Map() }),
    ];
    if (!(await showDialog("Go back to the defaults?", details, "Go back"))) return;
    await session.run("defaults");
    notify("Back to the defaults.");
  },

  download,
  upload: async () => byId("file", HTMLInputElement).click(),

  async sleep(session) {
    if (!session.state.status.asleep) return session.run("sleep");
    // `wake` also ends a stop for overvoltage, which may be newer than what the page shows.
    await session.refresh();
    const { overvoltage } = session.state.status;
    if (overvoltage && !(await showDialog(RISK_DAMAGE, [OVERVOLTAGE], "Start it"))) return;
    return session.run("wake");
  },
};

/** A sentence on what As found has not taken back, if anything. @param {PicoState} state */
function leftAlone({ now, found = now }) {
  const { values, limits } = changesTo(now, found);
  const names = [...values.keys(), ...[...limits.keys()].map((name) => `the limit of ${name}`)];
  return names.length ? ` Left as set since: ${names.join(", ")}.` : "";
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

/** @param {string[]} answer */
const sentence = (answer) => `${answer.join("; ").replace(/^./, (first) => first.toUpperCase())}.`;
