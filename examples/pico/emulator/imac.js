// Plays captures of real iMacs starting their tubes. They are other people's data
// (qbancoffee/imac_g3_ivad_board_init), so they are not in the repository.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Target } from "./target.js";

/** @import { Controller } from "./controller.js" */
/** @import { Wires } from "./wires.js" */
/** @typedef {{ time: number, address: number, read: boolean, bytes: number[], acks: boolean[] }} Captured */

const FOLDER = process.env.CRT_PREAMP_CAPTURES;
/** The options for a test that needs the captures, which show it as skipped without them. */
export const NEEDS_CAPTURES = { skip: !FOLDER && "set CRT_PREAMP_CAPTURES to their folder" };
const READERS = {
  "imac-boot-logic1-results.csv": fromResults,
  "imac-boot-logic1-packets.txt": fromPackets,
};

/** None if no folder is named. A file that is missing from it is an error. Times are in µs. */
export function imacStartUps() {
  if (!FOLDER) return [];
  return Object.entries(READERS).map(([name, reader]) => {
    const rows = readFileSync(join(FOLDER, name), "utf8").trim().split(/\r?\n/).slice(1);
    return { name, transfers: reader(rows.map((row) => row.split(","))) };
  });
}

/** A row for each address and for each byte. @param {string[][]} rows */
function fromResults(rows) {
  /** @type {Captured[]} */
  const transfers = [];
  for (const [time, , text] of rows) {
    const [byte, ack] = [Number(text.match(/0x\w\w/)), text.endsWith("ACK")];
    if (text.startsWith("Setup")) transfers.push(begin(time, byte, text.includes("Read")));
    else transfers.at(-1)?.bytes.push(byte);
    transfers.at(-1)?.acks.push(ack);
  }
  return transfers;
}

/** A row for each byte, with the number of its transfer. @param {string[][]} rows */
function fromPackets(rows) {
  /** @type {Captured[]} */
  const transfers = [];
  for (const [time, id, address, byte, direction, ack] of rows) {
    transfers[+id] ??= { ...begin(time, +address, direction === "Read"), acks: [true] };
    transfers[+id].bytes.push(+byte);
    transfers[+id].acks.push(ack === "ACK");
  }
  return transfers;
}

/** @param {string} seconds @param {number} address @param {boolean} read @returns {Captured} */
function begin(seconds, address, read) {
  return { time: +seconds * 1e6, address, read, bytes: [], acks: [] };
}

/**
 * A target that gives the captured reads in turn, and then the last of them again.
 * @param {Wires} wires @param {Captured[]} transfers @param {number} address
 */
export function answer(wires, transfers, address) {
  const reads = transfers.filter((transfer) => transfer.read && transfer.address === address);
  let turn = -1;
  const read = (/** @type {number} */ index) => {
    if (index === 0) turn = Math.min(turn + 1, reads.length - 1);
    return reads[turn]?.bytes[index] ?? 0xff;
  };
  return new Target(wires, address, { read });
}

/**
 * Queues the transfers. The captures show no stops, so a read that follows a lone sub-address is
 * given a repeated start.
 * @param {Controller} controller @param {Captured[]} transfers
 */
export function play(controller, transfers, { longestGap = 2000 } = {}) {
  return transfers.map(({ time, address, read, bytes }, n) => {
    const next = transfers[n + 1];
    const stop = read || bytes.length > 1 || !next?.read;
    const played = read
      ? controller.read(address, bytes.length)
      : controller.write(address, bytes, { stop });
    if (next && stop) controller.wait(Math.min(next.time - time, longestGap));
    return played;
  });
}
