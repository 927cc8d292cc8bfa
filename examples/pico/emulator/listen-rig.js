// `listen` clipped to a set's bus, for its tests.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Controller } from "./controller.js";
import { Pico } from "./pico.js";
import { Target } from "./target.js";
import { Wires } from "./wires.js";

/** @import { Transfer } from "./controller.js" */

const TOOL = fileURLToPath(new URL("../../../target/debug/crt-preamp", import.meta.url));
/** Eight packets a frame, where full speed allows nineteen. rp2040js alone takes any number. */
const USB_PACKET_MICROS = 125;
const AVAILABLE = 1 << 10;
const LINE = /^(\d+\.\d{6}|\.\.\.)(( [0-9a-f]{2}[wr]?[+-])*(?: \?)? (?:P|Sr|\.\.\.)| lost)$/;

/** @param {string} name */
export const image = (name) =>
  readFileSync(new URL(`../target/images/${name}.bin`, import.meta.url));

export class Rig {
  /**
   * Starts it, and waits until both terminals have been greeted.
   * @param {object} [options]
   * @param {string} [options.chip]
   * @param {100 | 400} [options.kHz]
   * @param {ConstructorParameters<typeof Controller>[2]} [options.shape]
   * @param {Uint8Array} [options.flash]
   * @param {(rig: Rig) => void} [options.atReset]
   */
  constructor({ chip = "m61311", kHz = 400, shape, flash, atReset } = {}) {
    this.pico = new Pico(image(`listen-${chip}`), 0, flash);
    this.wires = new Wires(this.pico, { sda: 4, scl: 5 });
    this.controller = new Controller(this.wires, kHz, shape);
    this.uart = this.pico.uart;
    this.usb = this.pico.plugInUsb();
    const { usb, cdc } = this.usb;
    const updated = usb.DPRAMUpdated.bind(usb);
    usb.DPRAMUpdated = (/** @type {number} */ offset, /** @type {number} */ value) => {
      if (offset !== 0x80 + 8 * cdc.inEndpoint || !(value & AVAILABLE)) updated(offset, value);
      else this.pico.after(USB_PACKET_MICROS, () => updated(offset, value));
    };
    atReset?.(this);
    this.pico.run(100);
  }

  /** @param {number} address @param {ConstructorParameters<typeof Target>[2]} [behaviour] */
  target(address, behaviour) {
    return new Target(this.wires, address, behaviour);
  }

  /** Plays what is queued, and returns all that USB has shown `millis` later. */
  finish(millis = 10) {
    this.controller.finish();
    this.pico.run(millis);
    for (const wire of [this.wires.sda, this.wires.scl]) {
      assert.deepEqual([...new Set(wire.pico.map(({ state }) => state))], ["free"]);
    }
    return this.usb.screen;
  }

  /** Plays what is queued, and returns the answer to a command on USB. @param {string} command */
  ask(command, millis = 40) {
    this.finish();
    const lines = this.usb.type(`${command}\r`, millis).split("\r\n");
    return lines.slice(1, -1).join("\n");
  }
}

/**
 * The transfers and marks on a screen, with continuations joined. Times are in µs.
 * @param {string} screen
 */
export function entries(screen) {
  /** @type {{ time: number, text: string }[]} */
  const found = [];
  for (const line of screen.split("\r\n").slice(0, -1)) {
    if (!/\d\.\d{6}|^\.\.\./.test(line)) continue;
    const [, head, rest] = LINE.exec(line) ?? assert.fail(`a malformed line: ${line}`);
    const last = found[found.length - 1];
    if (head !== "...") found.push({ time: Math.round(+head * 1e6), text: rest.slice(1) });
    else if (last?.text.endsWith(" ...")) last.text = last.text.slice(0, -4) + rest;
    else assert.fail(`nothing to continue: ${line}`);
  }
  return found;
}

/** @param {string} screen */
export const texts = (screen) => entries(screen).map(({ text }) => text);

/** How a transfer that was played to its stop should be shown. @param {Transfer} transfer */
export function shown({ address, read, bytes, acks }) {
  const words = [address, ...bytes].map((byte) => byte.toString(16).padStart(2, "0"));
  words[0] += read ? "r" : "w";
  return [...words.map((word, n) => word + (acks[n] ? "+" : "-")), "P"].join(" ");
}

/** Gives a screen to the real `crt-preamp decode`. @param {string} screen @param {string[]} flags */
export function decode(screen, ...flags) {
  const run = spawnSync(TOOL, ["decode", "-", ...flags], { input: screen, encoding: "utf8" });
  assert.ifError(run.error);
  return run;
}
