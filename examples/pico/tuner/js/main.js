// Runs index.html: opens and closes the link, and wires the page to it.

(() => {
  const POLL_MILLIS = 1000;
  /** @type {PageState} */
  const state = { link: "none", fault: "" };
  /** @type {Monitor | undefined} */
  let monitor;
  /** @type {Session | undefined} The last connection, until its unsaved work has been dealt with. */
  let stranded;
  /** @type {Set<unknown>} The actions under way. A second click does not start one again. */
  const running = new Set();
  const showAdvice = buildPictureMenu(notify);

  let noticeIsAbout = "";

  /** @param {Partial<PageState>} change */
  function update(change) {
    showHeader(Object.assign(state, change));
    showFirstPicture(state);
    // A notice such as "Saved." holds only while the link, the values and the limits stay as they are.
    const { values = [], limits = [] } = state.session?.state.now ?? {};
    const facts = JSON.stringify([state.link, ...values, ...limits]);
    if (facts !== noticeIsAbout) withdrawNotice();
    noticeIsAbout = facts;
  }

  const pause = () => new Promise((resolve) => setTimeout(resolve, POLL_MILLIS));

  async function connect() {
    const port = await SerialLines.open();
    if (!port) return;
    const opened = new Monitor(port);
    monitor = opened;
    opened.onLost = ({ message }) => {
      update({ link: "none", fault: message });
      withdrawQuestion();
    };
    const { session: previous } = state;
    update({ link: "opening", fault: "" });
    let session;
    try {
      await opened.clearLine();
      await awaitFactory(opened);
      session = await Session.start(opened);
    } catch (error) {
      if (error instanceof LinkError) return;
      await opened.close();
      const cause = error instanceof Error ? error.message : error;
      throw new LinkError(
        "This page needs a monitor newer than 0.4.0. Reflashing keeps what you saved. " +
          `That firmware says: ${cause}`,
      );
    }
    opened.watchForRestart();
    show(session);
    update({ link: "up", fault: "" });
    poll(session);
    if (previous) await recover(session, previous);
  }

  /** @param {Session} session @param {Session} previous */
  async function recover(session, previous) {
    stranded = previous;
    try {
      await offerLostWork(session, previous);
    } catch (error) {
      // Show the work again, so that it can be downloaded, and is offered on the next connection.
      show(previous);
      if (error instanceof LinkError) return;
      await monitor?.close();
      throw error;
    } finally {
      stranded = undefined;
    }
  }

  /** Follows what the other port changes, until the link is lost. @param {Session} session */
  async function poll(session) {
    for (let error; !(error instanceof LinkError); ) {
      await pause();
      error = await session.refresh().catch((error) => error);
    }
  }

  /** @param {Monitor} opened */
  async function awaitFactory(opened) {
    for (;;) {
      const { waiting, fault = "its factory calibration is being read" } = await opened.status();
      if (!waiting) return;
      update({ fault: `Waiting for the set: ${fault}. Check its power and the wiring.` });
      await pause();
    }
  }

  /** @param {Session} session */
  function show(session) {
    const parent = byId("controls", HTMLElement);
    const showControls = buildControls(parent, session.controls, {
      request: (control, value) => act(() => setWithCare(session, control, value)),
      dismiss: (control) => session.dismiss(control),
    });
    session.onChange = () => {
      showControls((control) => controlState(session, control));
      showAdvice(adviceFor(session.controls, session.state.now.values));
      update({});
    };
    update({ session });
    session.onChange();
  }

  /** @param {(session: Session) => Promise<unknown>} action */
  async function act(action) {
    if (!state.session || running.has(action)) return;
    running.add(action);
    withdrawNotice();
    try {
      await action(state.session);
    } catch (error) {
      // The header already reports a lost link.
      if (error instanceof LinkError) return;
      await showDialog("The Pico refused", [
        error instanceof Error ? error.message : String(error),
      ]);
    } finally {
      running.delete(action);
    }
  }

  const button = byId("connect", HTMLButtonElement);
  button.onclick = async () => {
    if (state.link === "none") {
      await connect().catch(({ message }) => update({ link: "none", fault: message }));
    } else {
      await state.session?.flush();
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
    if ([state.session, stranded].some((one) => one?.state.unsaved.length)) event.preventDefault();
  };

  if (!navigator.serial) {
    button.disabled = true;
    update({
      fault: "This browser has no Web Serial. Open this file in Chrome or Edge on a computer.",
    });
  }
})();
