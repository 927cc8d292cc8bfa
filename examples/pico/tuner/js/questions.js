// Asks before a change loses unsaved work, loosens a limit or can do damage.

/**
 * @typedef {object} Plan
 * @property {Calibration} target
 * @property {string} title
 * @property {string[]} details With none, there is nothing to ask.
 * @property {string} [yes] With none, the plan cannot go ahead.
 * @property {string} [no]
 */

const LOSE_WORK = "Lose the unsaved changes?";
const RISK_DAMAGE = "Risk damage to the set?";

/**
 * Gives the plan's target, unless the user declines it. The other port may change the state while
 * the dialog is open, so the plan is made again afterwards, and asked again if it reads otherwise.
 * @param {Session} session
 * @param {(state: PicoState) => Plan} makePlan
 */
async function agreeOn(session, makePlan) {
  for (let agreed = ""; ; ) {
    await session.refresh();
    const { target, title, details, yes, no } = makePlan(session.state);
    const dangers = yes ? dangersOf(session.controls, session.state.now.values, target.values) : [];
    const all = [...dangers, ...details];
    if (!all.length || all.join() === agreed) return target;
    if (!(await showDialog(details.length ? title : RISK_DAMAGE, all, yes, no))) return undefined;
    agreed = all.join();
  }
}

/**
 * Sets a control, after asking if that can do damage.
 * @param {Session} session
 * @param {Control} control
 * @param {Value} value
 */
async function setWithCare(session, control, value) {
  const { values, limits } = session.state.now;
  const present = new Map([...values, ...session.wanted]);
  const dangers = dangersOf([control], present, new Map([[control.name, value]]));
  if (dangers.length && !refusalOf(control, value, limits)) {
    // The control goes back to its present value until the user has agreed.
    session.dismiss(control);
    if (!(await showDialog(RISK_DAMAGE, dangers, "Go on"))) return;
  }
  session.set(control, value);
}

/** A line on the unsaved work that `target` replaces, if any. @type {(s: Session, target: Calibration) => string[]} */
function lossesIn({ state, controls }, target) {
  const lost = state.lostBy(target);
  return lost.length ? [`Not saved: ${labelsOf(lost, controls)}.`] : [];
}
