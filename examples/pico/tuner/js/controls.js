// A control for each field. It asks for values, and shows only what the firmware confirmed.

/**
 * @typedef {object} ControlState
 * @property {Value} [value] It has none until it is chosen, if it has no safe default.
 * @property {Span} [limit]
 * @property {boolean} pending A newer value is on its way.
 * @property {string} [unsaved] How it differs from what was saved, if it does.
 * @property {string} [refusal]
 */
/** @typedef {{ inputs: HTMLElement[], show: (state: ControlState) => void }} Widget */
/** @typedef {(field: Field, request: (value: Value) => void) => Widget} MakeWidget */

/** @type {Record<Field["kind"], MakeWidget>} The first of a widget's inputs gets the label. */
const WIDGETS = {
  number({ name, range }, request) {
    const slider = element("input", { type: "range" });
    const box = element("input", { type: "number", ariaLabel: `${name} value` });
    let typing = false;
    slider.oninput = () => request(slider.valueAsNumber);
    box.oninput = () => {
      typing = true;
    };
    box.onchange = () => {
      typing = false;
      if (box.value === "") box.value = slider.value;
      else request(box.valueAsNumber);
    };
    box.onblur = () => {
      typing = false;
    };
    return {
      inputs: [slider, box],
      show({ value, limit = range, pending }) {
        // The slider spans the limit, so that a quick drag ends on it and not short of it.
        [slider.min, slider.max] = limit.map(String);
        if (!pending) setValue(slider, String(value));
        if (!typing && !(pending && document.activeElement === box)) setValue(box, String(value));
        const filled = (Number(value) - limit[0]) / (limit[1] - limit[0] || 1);
        slider.style.setProperty("--filled", String(filled));
      },
    };
  },

  switch(_, request) {
    const box = element("input", { type: "checkbox", role: "switch" });
    box.onchange = () => request(box.checked);
    return {
      inputs: [box],
      show({ value, pending }) {
        if (!pending) box.checked = value === true;
      },
    };
  },

  choice({ choices }, request) {
    const menu = element(
      "select",
      {},
      ...choices.map((value) => element("option", { value }, value)),
    );
    menu.onchange = () => request(menu.value);
    return {
      inputs: [menu],
      show({ value = "", pending }) {
        // Blank while unset: otherwise picking the default choice would fire no change event.
        if (!pending) setValue(menu, String(value));
      },
    };
  },

  flags({ name, choices }, request) {
    const onchange = () => request(choices.filter((_, n) => boxes[n].checked));
    const boxes = choices.map(() => element("input", { type: "checkbox", onchange }));
    const labels = choices.map((choice, n) =>
      element("label", { className: channelOf(choice) }, boxes[n], choice),
    );
    return {
      inputs: [element("div", { role: "group", ariaLabel: name }, ...labels)],
      show({ value, pending }) {
        if (pending || !Array.isArray(value)) return;
        for (const [n, box] of boxes.entries()) box.checked = value.includes(choices[n]);
      },
    };
  },
};

/** @param {Field} field @param {(value: Value) => void} request */
function buildControl(field, request) {
  const { inputs, show } = WIDGETS[field.kind](field, request);
  const id = `field-${field.name}`;
  const [limitNote, unsavedNote] = ["limit", "was"].map((className) =>
    element("span", { className }),
  );
  const refusalNote = element("p", { className: "refusal", role: "alert", id: `${id}-refusal` });
  inputs[0].id = id;
  for (const input of inputs) input.setAttribute("aria-describedby", refusalNote.id);
  const label = element("label", { htmlFor: id }, field.name);
  const node = element(
    "div",
    { className: `control ${field.kind} ${channelOf(field.name)}` },
    element("div", { className: "name" }, label, limitNote, unsavedNote),
    ...inputs,
    refusalNote,
  );
  return {
    node,
    /** @param {ControlState} state */
    show(state) {
      const { limit = field.range, unsaved = "", refusal = "" } = state;
      show(state);
      setText(limitNote, same(limit, field.range) ? "" : `limit ${limit.join("–")}`);
      setText(unsavedNote, unsaved);
      setText(refusalNote, refusal);
      node.classList.toggle("unsaved", unsaved !== "");
    },
  };
}

/**
 * Fills `parent` with the chip's controls, and returns the function that brings them up to date.
 * @param {HTMLElement} parent
 * @param {Chip} chip
 * @param {(name: string, value: Value) => void} request
 * @returns {(stateOf: (name: string) => ControlState) => void}
 */
function buildControls(parent, chip, request) {
  /** @type {Map<string, ReturnType<typeof buildControl>>} */
  const controls = new Map();
  const sections = groupFields(chip.fields).map(([title, fields]) => {
    const nodes = fields.map((field) => {
      const control = buildControl(field, (value) => request(field.name, value));
      controls.set(field.name, control);
      return control.node;
    });
    return element("section", {}, element("h2", {}, title), ...nodes);
  });
  parent.replaceChildren(...sections);
  return (stateOf) => {
    for (const [name, control] of controls) control.show(stateOf(name));
  };
}
