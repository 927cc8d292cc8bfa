// The row of test pictures on the main page. It opens and steers picture.html, and shows the advice.

const CLOSED_POLL_MILLIS = 500;

/**
 * Returns the function to call with the advice for the chip, once its controls are on the page.
 * @param {(text: string) => void} onBlocked
 * @returns {(steps: ReturnType<typeof adviceFor>) => void}
 */
function buildPictureMenu(onBlocked) {
  const advice = byId("advice", HTMLElement);
  const hint = advice.textContent ?? "";
  /** @type {Window | null} */
  let shown = null;
  /** @type {Picture | undefined} */
  let chosen;
  /** @type {ReturnType<typeof adviceFor>} */
  let steps = {};

  const buttons = PICTURES.map((picture, index) => {
    const canvas = element("canvas", {});
    paint(canvas, picture, { width: 192, height: 144, aspect: 4 / 3 });
    const onclick = () => {
      // Opening it again would end full screen.
      if (!shown || shown.closed) {
        shown = window.open(`picture.html#${index}`, "picture", "popup,width=800,height=600");
      }
      if (!shown) {
        return onBlocked("The browser blocked the picture's window. Allow pop-ups for this page.");
      }
      // A window that is already open does not read its address again, and file:// pages cannot
      // script each other.
      shown.postMessage(index, "*");
      mark(picture);
    };
    return element("button", { onclick, ariaPressed: "false" }, canvas, picture.name);
  });

  /** @param {Picture | undefined} picture */
  function mark(picture) {
    chosen = picture;
    for (const [n, button] of buttons.entries()) {
      button.ariaPressed = String(PICTURES[n] === picture);
    }
    advise(true);
  }

  /** @param {boolean} mustPost The picture's window may be new, and lack even unchanged advice. */
  function advise(mustPost) {
    const pieces = (chosen && steps[chosen.name]) ?? [];
    const isNew = setProse(advice, [chosen?.goal ?? hint, ...pieces]);
    highlightControls(pieces.filter((piece) => typeof piece === "object" && "parts" in piece));
    if (chosen && (isNew || mustPost)) shown?.postMessage(advice.textContent, "*");
  }

  byId("pictures", HTMLElement).append(...buttons);
  window.onmessage = ({ source, data }) => {
    // Not `shown`: this page may have been reloaded since it opened the window.
    const sender = /** @type {Window | null} */ (source);
    if (sender?.opener !== window || typeof data !== "number" || !PICTURES[data]) return;
    shown = sender;
    mark(PICTURES[data]);
  };
  // The browser has no event for another window's closing.
  setInterval(() => chosen && shown?.closed && mark(undefined), CLOSED_POLL_MILLIS);
  return (latest) => {
    steps = latest;
    advise(false);
  };
}
