// Brings the page up to date with the link and the session.

/**
 * @typedef {object} PageState
 * @property {"none" | "opening" | "up"} link
 * @property {string} fault Why the link is not up.
 * @property {Session} [session] It outlives its link, so that its values can be downloaded.
 */

/** @param {PageState} state */
function showHeader({ link, fault, session }) {
  const status = link === "up" ? session?.state.status : undefined;
  const unsaved = session?.state.unsaved ?? [];
  const isUnsaved = unsaved.length > 0;
  const trouble = status ? troubleIn(status) : fault;
  const rescue =
    link === "none" && fault && isUnsaved ? " Download keeps the values that were not saved." : "";
  setText(byId("fault", HTMLElement), trouble + rescue);

  const light = byId("status", HTMLElement);
  const offline = link === "opening" ? "Connecting…" : "Not connected";
  const isDark = !!status?.answers && !!session && whyDark(session).length > 0;
  const notes = status && [...(isDark ? ["the picture is dark"] : []), ...status.notes];
  setText(light, notes?.join(" · ") ?? offline);
  light.className = status?.fault ? "bad" : status?.answers ? "good" : "";
  light.classList.toggle("dark", isDark);

  setText(byId("chip", HTMLElement), session?.chip.name ?? "");
  setText(byId("unsaved", HTMLElement), isUnsaved ? "Unsaved changes" : "");
  byId("unsaved", HTMLElement).title = labelsOf(unsaved, session?.controls ?? []);
  const timing = unsaved.filter((name) => session?.state.timing.includes(name));
  const settings = timing.map((name) => `${name} = ${session?.state.now.values.get(name)}`);
  const note = `Set at the console, and not saved: ${settings.join(", ")}.`;
  setText(byId("timing", HTMLElement), timing.length ? note : "");
  document.title = `${isUnsaved ? "• " : ""}crt-preamp tuner`;
  byId("save", HTMLElement).classList.toggle("due", isUnsaved);
  setText(byId("sleep", HTMLElement), status?.asleep ? "Wake" : "Sleep");
  for (const id of Object.keys(ACTIONS)) {
    byId(id, HTMLButtonElement).disabled = !status && id !== "download";
  }
  byId("revert", HTMLButtonElement).disabled ||= !session?.state.found;
  byId("actions", HTMLElement).hidden = !session;
  byId("welcome", HTMLElement).hidden = !!session;
  byId("controls", HTMLFieldSetElement).disabled = !status;

  const connect = byId("connect", HTMLButtonElement);
  setText(connect, link === "none" ? "Connect" : "Disconnect");
  connect.classList.toggle("primary", link === "none");
}

/** @param {PageState} state */
function showFirstPicture({ link, session }) {
  const live = link === "up" ? session : undefined;
  setProse(byId("first-steps", HTMLElement), live ? firstSteps(live) : []);
  setProse(byId("dark", HTMLElement), live ? whyDark(live) : []);
  byId("dacs", HTMLElement).hidden = !boardWired(session?.controls ?? []).length;
}

/** @param {Status} status */
function troubleIn({ fault, refused }) {
  if (fault)
    return `Changes are not reaching the tube: ${fault}. Check the set's power and the wiring.`;
  return refused
    ? "The picture is dark, as the saved record was refused. Load says why. " +
        "Upload a profile, or start from the defaults."
    : "";
}

/** @param {Session} session @param {Control} control @returns {ControlState} */
function controlState({ chip, state, wanted, refusals }, control) {
  const fields = chip.fields.filter(({ name }) => control.parts.some(([part]) => part === name));
  /** @param {Calibration} calibration */
  const limitsIn = ({ limits }) =>
    fields.flatMap((field) => limitInWords(field, limits, fields.length > 1)).join(", ");
  return {
    value: valueIn(control, state.now.values),
    limit: spanOf(control, state.now.limits),
    spans: spansOf(control, state.now.limits),
    isDarkening: isDarkening(state, control),
    limitNote: limitsIn(state.now),
    unsaved: unsavedNote(state, control, limitsIn(state.saved)),
    wanted: wanted.get(control.name),
    refusal: refusals.get(control.name),
  };
}

/** @param {PicoState} state @param {Control} control @param {string} savedLimits In words. */
function unsavedNote({ work, now, saved, record }, control, savedLimits) {
  const [isValue, isLimit] = [work.values, work.limits].map((changed) =>
    control.parts.some(([name]) => changed.has(name)),
  );
  if (record === "refused") return isValue ? "not saved" : "";
  const was = valueIn(control, saved.values);
  // Two fields can add up to one number in two ways, and then only the fields tell them apart.
  const words = same(was, valueIn(control, now.values))
    ? control.parts.map(([name]) => `${name} ${saved.values.get(name)}`).join(" and ")
    : inWords(was);
  const value = isValue ? [`was ${words}`] : [];
  return [...value, ...(isLimit ? [`had ${savedLimits || "no limit"}`] : [])].join(", ");
}

/**
 * @param {Field} field
 * @param {Calibration["limits"]} limits
 * @param {boolean} isPart The field shares its control with another, so the words name it.
 */
function limitInWords({ name, range, hasFactoryLimit }, limits, isPart) {
  const limit = limits.get(name) ?? range;
  const words = `limit ${limit.join("–")}${isPart ? ` on ${name}` : ""}`;
  if (!same(limit, range)) return words;
  return hasFactoryLimit ? `factory ${words}` : [];
}

/** @param {Value | undefined} value */
function inWords(value) {
  if (value === undefined) return "not set";
  if (typeof value === "boolean") return value ? "on" : "off";
  return Array.isArray(value) ? value.join(", ") || "none" : String(value);
}
