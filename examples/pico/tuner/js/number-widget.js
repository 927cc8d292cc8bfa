// A number's slider, and its box for typing.

/** @type {Record<string, number>} */
const BOX_STEPS = { ArrowUp: 1, ArrowDown: -1 };

/** @type {MakeWidget} */
function numberWidget({ label, about: { maxStep } }, request, dismiss) {
  const slider = element("input", { type: "range" });
  const box = element("input", { type: "number", ariaLabel: `${label} value` });
  /** @type {ControlState} */
  let state;
  let isTyping = false;
  /** @type {number | undefined} How often the pointer that is down has moved the slider. */
  let dragMoves;

  /** @param {ControlState} latest */
  function show(latest) {
    state = latest;
    const { value, wanted, limit } = state;
    // The slider spans the limit, so that a quick drag ends on it and not short of it.
    for (const input of [slider, box]) [input.min, input.max] = limit.map(String);
    setValue(slider, String(wanted ?? value));
    const isAwaited = wanted !== undefined && document.activeElement === box;
    if (!isTyping && !isAwaited) setValue(box, String(value));
    const filled = (Number(value) - limit[0]) / (limit[1] - limit[0] || 1);
    slider.style.setProperty("--filled", String(filled));
  }

  const present = () => Number(state.wanted ?? state.value);

  /** Asks for the allowed number that is nearest to `aim`. @param {number} aim */
  function moveTowards(aim) {
    const from = present();
    const near = maxStep ? clamp(aim, [from - maxStep, from + maxStep]) : aim;
    const [to = from] = state.spans
      .map((span) => clamp(near, span))
      // A key must cross a gap between spans, though the edge that it starts from is nearer.
      .filter((number) => dragMoves !== undefined || (number - from) * (near - from) > 0)
      .sort((a, b) => Math.abs(a - near) - Math.abs(b - near));
    if (to === from) show(state);
    else request(to);
  }

  /** `change` is not enough: it does not fire if the typed number is the one that the box held. */
  function sendTyped() {
    if (!isTyping) return;
    isTyping = false;
    if (box.value || box.validity.badInput) request(box.valueAsNumber);
    else show(state);
  }

  /** A held key would sweep a field that is only to be stepped. @param {KeyboardEvent} event */
  const isSweep = ({ repeat, key }) => maxStep && repeat && key !== "Tab";

  slider.onpointerdown = () => {
    dragMoves = 0;
  };
  // A key or a second finger clears `dragMoves`, though the drag goes on.
  slider.onpointermove = ({ buttons }) => {
    if (buttons) dragMoves ??= 1;
  };
  slider.onpointerup = slider.onpointercancel = () => {
    dragMoves = undefined;
  };
  slider.onkeydown = (event) => {
    dragMoves = undefined;
    if (isSweep(event)) event.preventDefault();
  };
  slider.oninput = () => {
    const isDraggedOn = dragMoves !== undefined && dragMoves++ > 0;
    if (maxStep && isDraggedOn) show(state);
    else moveTowards(slider.valueAsNumber);
  };

  box.oninput = () => {
    isTyping = true;
  };
  box.onchange = box.onblur = sendTyped;
  box.onkeydown = (event) => {
    const step = BOX_STEPS[event.key];
    if (event.key !== "Enter" && event.key !== "Escape" && !step) return;
    // Enter would otherwise go on to press a button of the question that it opens.
    event.preventDefault();
    if (event.key === "Enter") return sendTyped();
    isTyping = false;
    if (!step) dismiss();
    else if (!isSweep(event)) moveTowards(present() + step);
  };
  return { inputs: [slider, box], show };
}
