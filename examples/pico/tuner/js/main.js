// Runs index.html: opens and closes the link, and wires the page to it.

(() => {
  const POLL_MILLIS = 1000;
  /** @type {PageState} */
  const state = { link: "none", fault: "" };
  /** @type {Monitor | undefined} */
  let monitor;

  /** @param {Partial<PageState>} change */
  const update = (change) => showHeader(Object.assign(state, change));

  async function connect() {
    const port = await SerialLines.open();
    if (!port) return;
    const opened = new Monitor(port);
    monitor = opened;
    opened.onLost = ({ message }) => update({ link: "none", fault: message });
    const { session: previous } = state;
    update({ link: "opening", fault: "" });
    try {
      await opened.clearLine();
      await awaitFactory(opened);
      show(await Session.start(opened));
    } catch (error) {
      if (error instanceof LinkError) return;
      await opened.close();
      const cause = error instanceof Error ? error.message : error;
      throw new LinkError(`This page needs monitor 0.2 or later. That firmware says: ${cause}`);
    }
    if (previous) act((session) => offerLostWork(session, previous));
  }

  /** @param {Monitor} opened */
  async function awaitFactory(opened) {
    for (;;) {
      const { waiting, fault = "its factory calibration is being read" } = await opened.status();
      if (!waiting) return;
      update({ fault: `Waiting for the set: ${fault}. Check its power and the wiring.` });
      await new Promise((resolve) => setTimeout(resolve, POLL_MILLIS));
    }
  }

  /** @param {Session} session */
  function show(session) {
    const showControls = buildControls(byId("controls", HTMLElement), session.chip, (name, value) =>
      session.set(name, value),
    );
    session.onChange = () => {
      showControls((name) => controlState(session, name));
      update({});
    };
    update({ link: "up", fault: "", session });
    session.onChange();
    const poll = () => setTimeout(() => session.poll().then(poll, () => {}), POLL_MILLIS);
    poll();
  }

  /** @param {(session: Session) => Promise<unknown>} action */
  async function act(action) {
    try {
      if (state.session) await action(state.session);
    } catch (error) {
      // The header already reports a lost link.
      if (error instanceof LinkError) return;
      await showDialog("The Pico refused", [
        error instanceof Error ? error.message : String(error),
      ]);
    }
  }

  const button = byId("connect", HTMLButtonElement);
  button.onclick = async () => {
    if (state.link === "none") {
      await connect().catch(({ message }) => update({ link: "none", fault: message }));
    } else {
      await monitor?.close();
      update({ link: "none", fault: "" });
    }
  };
  for (const [id, action] of Object.entries(ACTIONS)) {
    byId(id, HTMLElement).onclick = () => act(action);
  }
  const picker = byId("file", HTMLInputElement);
  picker.onchange = () => {
    const [file] = picker.files ?? [];
    // Otherwise picking the same file again, after fixing it, would fire no event.
    picker.value = "";
    if (file) act((session) => upload(session, file));
  };
  window.onfocus = () => state.session?.refresh().catch(() => {});
  window.onbeforeunload = (event) => {
    if (state.session?.isUnsaved) event.preventDefault();
  };
  buildPictureMenu(notify);

  if (!navigator.serial) {
    button.disabled = true;
    update({
      fault: "This browser has no Web Serial. Open this file in Chrome or Edge on a computer.",
    });
  }
})();
