// What the page says: a passing notice, and a dialog that waits for an answer.

const MAX_DETAILS = 12;
let noticeTimer = 0;

/** @param {string} text */
function notify(text) {
  byId("notice", HTMLElement).textContent = text;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(withdrawNotice, 4000);
}

function withdrawNotice() {
  byId("notice", HTMLElement).replaceChildren();
}

/**
 * Says whether the user agreed. Unlike `confirm`, it leaves the picture's window in full screen.
 * @param {string} title
 * @param {string[]} details
 * @param {string} [yes] The button that agrees. With none, there is nothing to decide.
 * @param {string} [no] The button that declines, if that loses something. `yes` then has the focus,
 *   and Escape is no answer.
 * @returns {Promise<boolean>}
 */
async function showDialog(title, details, yes, no) {
  const dialog = byId("dialog", HTMLDialogElement);
  const closed = () =>
    new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  while (dialog.open) await closed();

  const more = details.length - MAX_DETAILS;
  const shown = more > 0 ? [...details.slice(0, MAX_DETAILS), `And ${more} more.`] : details;
  byId("question", HTMLElement).textContent = title;
  byId("details", HTMLElement).replaceChildren(...shown.map((text) => element("li", {}, text)));
  byId("no", HTMLElement).textContent = no ?? (yes ? "Cancel" : "Close");
  Object.assign(byId("yes", HTMLElement), { textContent: yes, hidden: !yes });
  dialog.returnValue = "";
  do {
    dialog.showModal();
    byId(no ? "yes" : "no", HTMLElement).focus();
    await closed();
  } while (no && !dialog.returnValue);
  if (dialog.returnValue === "withdrawn") throw new LinkError("The link was lost.");
  return dialog.returnValue === "yes";
}

/** Closes a dialog that asks something, as the link that would carry out the answer is lost. */
function withdrawQuestion() {
  if (!byId("yes", HTMLElement).hidden) byId("dialog", HTMLDialogElement).close("withdrawn");
}
