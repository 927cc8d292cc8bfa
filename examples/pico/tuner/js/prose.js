// Sentences that name controls, and link to them.

/** @typedef {string | Control | { text: string, href: string }} Piece Text, a control or a link. */

/**
 * A sentence, with each list spelled as "a, b and c". If a list is empty, there is no sentence.
 * @param {TemplateStringsArray} texts
 * @param {Piece[][]} lists
 * @returns {Piece[]}
 */
function say(texts, ...lists) {
  if (lists.some((list) => !list.length)) return [];
  const pieces = texts.flatMap((text, n) => [
    text.replace(/\s+/g, " "),
    ...(lists[n] ?? []).flatMap((item, at, { length }) =>
      at === 0 ? [item] : [at < length - 1 ? ", " : " and ", item],
    ),
  ]);
  return [" ", ...pieces];
}

/** @type {(first: Piece[], otherwise: Piece[]) => Piece[]} */
const either = (first, otherwise) => (first.length ? first : otherwise);

/**
 * Fills `node`, and says whether it changed. Equal text is left alone, so that a link keeps the focus.
 * @param {HTMLElement} node
 * @param {Piece[]} pieces
 */
function setProse(node, pieces) {
  const { textContent, childNodes } = element("p", {}, ...pieces.map(nodeOf));
  const isNew = node.textContent !== textContent;
  if (isNew) node.replaceChildren(...childNodes);
  return isNew;
}

/** A click on a control's name goes to that control. @param {Piece} piece */
function nodeOf(piece) {
  if (typeof piece === "string") return piece;
  if ("href" in piece) return element("a", { href: piece.href }, piece.text);
  return element("a", { href: `#${idOf(piece)}` }, piece.label);
}
