// A control for each field. It asks for values, and shows only what the firmware confirmed.

/**
 * @typedef {object} ControlState
 * @property {Value} [value] It has none until it is chosen, if it has no safe default.
 * @property {Value} [wanted] A newer value that is on its way.
 * @property {Span} limit
 * @property {Span[]} spans The parts of `limit` that it can take.
 * @property {boolean} isDarkening It is one of the reasons why the picture is dark.
 * @property {string} [limitNote]
 * @property {string} [unsaved] How it differs from what was saved, if it does.
 * @property {string} [refusal]
 */
/** @typedef {{ inputs: HTMLElement[], show: (state: ControlState) => void }} Widget */
/**
 * @callback MakeWidget
 * @param {Control} control
 * @param {(value: Value) => void} request
 * @param {() => void} dismiss Drops the control's refusal, and shows its state again.
 * @returns {Widget}
 */
/**
 * @typedef {object} Handlers
 * @property {(control: Control, value: Value) => void} request
 * @property {(control: Control) => void} dismiss
 */

/** @type {Record<Field["kind"], MakeWidget>} The first of a widget's inputs gets the label. */
const WIDGETS = {
  number: numberWidget,

  switch(_, request) {
    const box = element("input", { type: "checkbox", role: "switch" });
    box.onchange = () => request(box.checked);
    return {
      inputs: [box],
      show({ value, wanted = value }) {
        box.checked = wanted === true;
      },
    };
  },

  choice({ about }, request) {
    const options = [...about.choices].map(([value, { text }]) =>
      element("option", { value }, `${value}: ${text}`),
    );
    const menu = element("select", {}, ...options);
    menu.onchange = () => request(menu.value);
    return {
      inputs: [menu],
      show({ value = "", wanted = value }) {
        // Blank while unset: otherwise picking the default choice would fire no change event.
        setValue(menu, String(wanted));
        menu.title = menu.selectedOptions[0]?.text ?? "";
      },
    };
  },

  flags({ name, choices, about }, request) {
    const onchange = () => request(choices.filter((_, n) => boxes[n].checked));
    const boxes = choices.map(() => element("input", { type: "checkbox", onchange }));
    const labels = choices.map((choice, n) =>
      element(
        "span",
        {},
        element("label", { className: channelOf(choice) }, boxes[n], choice),
        element("span", { className: "about" }, ` ${about.choices.get(choice)?.text}`),
      ),
    );
    return {
      inputs: [element("div", { role: "group", ariaLabel: name, tabIndex: -1 }, ...labels)],
      show({ value, wanted = value }) {
        if (!Array.isArray(wanted)) return;
        for (const [n, box] of boxes.entries()) box.checked = wanted.includes(choices[n]);
      },
    };
  },
};

/** @type {(control: Control) => string} The id of its first input. */
const idOf = ({ name }) => `field-${name}`;

/** @param {Control} control @param {Handlers} handlers */
function buildControl(control, { request, dismiss }) {
  const { inputs, show } = WIDGETS[control.kind](
    control,
    (value) => request(control, value),
    () => dismiss(control),
  );
  const id = idOf(control);
  const [limitNote, unsavedNote, darkNote] = ["limit", "was", "darkens"].map((className) =>
    element("span", { className }),
  );
  const refusalNote = element("p", { className: "refusal", role: "alert", id: `${id}-refusal` });
  const about = element("p", { className: "about", id: `${id}-about` }, control.about.text);
  inputs[0].id = id;
  for (const input of inputs)
    input.setAttribute("aria-describedby", `${refusalNote.id} ${about.id}`);
  const label = element("label", { htmlFor: id }, control.label);
  const node = element(
    "div",
    { className: `control ${control.kind} ${channelOf(control.name)}` },
    element("div", { className: "name" }, label, limitNote, unsavedNote, darkNote),
    ...inputs,
    refusalNote,
    about,
  );
  return {
    node,
    /** @param {ControlState} state */
    show(state) {
      show(state);
      setText(limitNote, state.limitNote ?? "");
      setText(unsavedNote, state.unsaved ?? "");
      setText(darkNote, state.isDarkening ? "dark" : "");
      setText(refusalNote, state.refusal ?? "");
      node.classList.toggle("unsaved", !!state.unsaved);
    },
  };
}

/**
 * Fills `parent` with the controls, and returns the function that brings them up to date.
 * @param {HTMLElement} parent
 * @param {Control[]} controls
 * @param {Handlers} handlers
 * @returns {(stateOf: (control: Control) => ControlState) => void}
 */
function buildControls(parent, controls, handlers) {
  /** @type {Map<Control, ReturnType<typeof buildControl>>} */
  const built = new Map();
  const sections = groupControls(controls).map(([title, members]) => {
    const nodes = members.map((control) => {
      const one = buildControl(control, handlers);
      built.set(control, one);
      return one.node;
    });
    return element("section", {}, element("h2", {}, title), ...nodes);
  });
  parent.replaceChildren(...sections);
  return (stateOf) => {
    for (const [control, { show }] of built) show(stateOf(control));
  };
}

/** Highlights these controls, and no others. @param {Control[]} controls */
function highlightControls(controls) {
  for (const node of document.querySelectorAll(".advised")) node.classList.remove("advised");
  for (const control of controls) {
    byId(idOf(control), HTMLElement).closest(".control")?.classList.add("advised");
  }
}
