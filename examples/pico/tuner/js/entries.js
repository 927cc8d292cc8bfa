// A profile's bytes as `key = value` entries, in the encodings and spellings that the tool takes.
// It follows cli/src/document, and tests/agreement.test.mjs checks that the two agree.

/** @typedef {{ line: number, key: string, text?: string }} Entry With no `=`, all is in `key`. */

/** @param {Uint8Array} bytes */
function decodeText(bytes) {
  const [a, b] = bytes;
  if ((a === 0xff && b === 0xfe) || (a && b === 0))
    return new TextDecoder("utf-16le").decode(bytes);
  if ((a === 0xfe && b === 0xff) || (a === 0 && b))
    return new TextDecoder("utf-16be").decode(bytes);
  return new TextDecoder().decode(bytes);
}

/** @param {Uint8Array} bytes */
const linesOf = (bytes) => decodeText(bytes).split(/\r\n|\r|\n/);

/** Without its pair of quotes, straight or a word processor's. @param {string} text */
const unquote = (text) => text.trim().replace(/^(?:["“](.*)["”]|'(.*)')$/, "$1$2");

/** A key's quotes need not pair up. @param {string} text */
const trimQuotes = (text) => text.trim().replace(/^["'“”]+|["'“”]+$/g, "");

/** @param {string} [text] */
const isOpenList = (text) => !!text?.startsWith("[") && !text.includes("]");

/**
 * Undoes what a spreadsheet does to a line: it adds empty cells, and puts a cell that has commas or
 * quotes in quotes, doubling those inside.
 * @param {string} code
 */
function unwrapCell(code) {
  // The file may have been through a spreadsheet more than once.
  for (;;) {
    code = code.match(/[^\s,;](.*[^\s,;])?/)?.[0] ?? "";
    const quotesPairUp = code.split('"').length % 2 === 1;
    const startsWithKey = quotesPairUp && /^"[^"]*"\s*[=.]/.test(code);
    if (!code.startsWith('"') || startsWithKey) return code.replaceAll('""', '"');
    // If the cell had a comment, its closing quote went with that.
    const isClosed = code.endsWith('"') && (quotesPairUp || !code.endsWith('""'));
    code = code.slice(1, isClosed ? -1 : undefined).replaceAll('""', '"');
  }
}

/** @param {string[]} lines */
function readEntries(lines) {
  /** @type {Entry[]} */
  const entries = [];
  let [table, isPastTitles] = ["", false];
  for (const [index, text] of lines.entries()) {
    const code = unwrapCell(text.split("#")[0]);
    const line = index + 1;
    const last = entries.at(-1);
    /** @type {(key: string, text: string) => void} */
    const add = (key, text) => {
      entries.push({ line, key: key.split(".").map(trimQuotes).join("."), text: text.trim() });
    };
    const [, key, value] = code.match(/^([^=]*)=\s*(.*)$/) ?? [];
    const [, inlineTable] = value?.match(/^\{((?:[^=[\]]+=\s*\[[^\]]*\]\s*,?)*)\s*\}$/) ?? [];
    const [, header] = code.match(/^\[(.*)\]$/) ?? [];
    const [, limited, min, max] = code.match(/^limit\s+(\S+)\s+(\S+)\s+(\S+)$/i) ?? [];

    // A Markdown code fence may have been copied with the text.
    if (!code || code === "```" || code === "```toml") continue;
    isPastTitles ||= key !== undefined;
    if (inlineTable !== undefined) {
      for (const [, name, list] of inlineTable.matchAll(/([^=]+)=\s*(\[[^\]]*\])\s*,?/g)) {
        add(`${table}${key}.${name}`, list);
      }
    } else if (key !== undefined) {
      add(table + key, value);
    } else if (last && isOpenList(last.text)) {
      last.text += ` ${code}`;
    } else if (header !== undefined && isPastTitles) {
      table = `${header}.`;
    } else if (limited) {
      add(`limit.${limited}`, `[${min}, ${max}]`);
    } else {
      entries.push({ line, key: code });
    }
  }
  return entries;
}

/** Commands that are a whole line. With more words after them, they are plain English. */
const COMMANDS = "chip defaults dump fields help load save sleep status wake".split(" ");

/**
 * Whether a line with no `=` can be skipped. If unsure it says no: that costs the user a `#`, while
 * a wrong yes could drop a safety limit.
 * @param {string} line
 * @param {Map<string, Field>} fields
 */
function isTitle(line, fields) {
  const words = line.toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? [];
  const [first = "", second] = words;
  if (fields.has(first) || first === "limit" || first === "limits") return false;
  if (words.length === 1) return !COMMANDS.includes(first);
  if (words.length === 2 && first === "chip" && /\d{4}/.test(second)) return false;
  // A misspelt keyword, then a field or a register, then a value.
  return !words.some(
    (word, at) =>
      (fields.has(word) || word.startsWith("0x")) && /^(\d|true$|false$)/.test(words[at + 1] ?? ""),
  );
}

/**
 * The value that `text` spells, if it is one of the field's kind.
 * @param {Field} field
 * @param {string} text
 */
function readValue({ kind, choices }, text) {
  const word = unquote(text).toLowerCase();
  switch (kind) {
    case "number":
      return readInteger(word);
    case "switch":
      if (["true", "on", "1"].includes(word)) return true;
      return ["false", "off", "0"].includes(word) ? false : undefined;
    case "choice":
      return choices.includes(word) ? word : undefined;
    case "flags": {
      const flags = readList(text.toLowerCase());
      const known = text && flags.every((flag) => choices.includes(flag));
      return known ? choices.filter((choice) => flags.includes(choice)) : undefined;
    }
  }
}

/**
 * Brackets and commas are optional, as at the console.
 * @param {string} text
 * @returns {Span | undefined}
 */
function readSpan(text) {
  const [min, max, ...more] = readList(text.replace(/[[\]=]/g, " ")).map(readInteger);
  return min === undefined || max === undefined || more.length ? undefined : [min, max];
}

/** It may have one sign, before or after the radix prefix. @param {string} text */
function readInteger(text) {
  const [, before, radix = "", after, digits] =
    text.match(/^([+-]?)(0[xob])?([+-]?)([\da-f]+(?:_[\da-f]+)*)$/i) ?? [];
  if (!digits || (before && after) || (!radix && /[a-f]/i.test(digits))) return undefined;
  const magnitude = Number(radix + digits.replaceAll("_", ""));
  if (Number.isNaN(magnitude)) return undefined;
  // Subtracting from 0 keeps `-0` from being negative zero.
  return text.includes("-") ? 0 - magnitude : magnitude;
}

/** @param {string} text */
function readList(text) {
  return text
    .replace(/^\[(.*)\]$/, "$1")
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(unquote);
}
