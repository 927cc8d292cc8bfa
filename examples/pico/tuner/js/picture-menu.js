// The row of test pictures on the main page, which opens and steers picture.html.

/** @param {(text: string) => void} onBlocked */
function buildPictureMenu(onBlocked) {
  /** @type {Window | null} */
  let shown = null;

  const buttons = PICTURES.map((picture, index) => {
    const canvas = element("canvas", {});
    paint(canvas, picture, { width: 192, height: 144, aspect: 4 / 3 });
    const onclick = () => {
      mark(index);
      // Use a message: file:// pages cannot script each other, and reopening ends full screen.
      if (shown && !shown.closed) return shown.postMessage(index, "*");
      shown = window.open(`picture.html#${index}`, "picture", "popup,width=800,height=600");
      if (!shown)
        onBlocked("The browser blocked the picture's window. Allow pop-ups for this page.");
    };
    return element("button", { onclick, ariaPressed: "false" }, canvas, picture.name);
  });

  /** @param {number} index */
  function mark(index) {
    for (const [n, button] of buttons.entries()) button.ariaPressed = String(n === index);
    byId("advice", HTMLElement).textContent = PICTURES[index].advice;
  }

  byId("pictures", HTMLElement).append(...buttons);
  window.onmessage = ({ source, data }) => {
    if (source === shown && typeof data === "number" && PICTURES[data]) mark(data);
  };
}
