// A set with its bus cut, and a Pico that runs `bridge` between the halves. Times are in µs.

import { readFileSync } from "node:fs";
import { Controller } from "./controller.js";
import { installSlowBoot } from "./core.js";
import { wireI2c0 } from "./i2c0.js";
import { Pico } from "./pico.js";
import { Target } from "./target.js";
import { Wires } from "./wires.js";

/** @typedef {ConstructorParameters<typeof Controller>[2]} Shape */

const IMAGE = new URL("../target/images/bridge-m61311.bin", import.meta.url);

/** The lines that make it a bridge for a chip with no map, and so with a status. */
export const NO_MAP = ["address = 0x44", "burst = increment"];

/** The controller's bits for these bytes, with a 1 for each acknowledge. @param {number[]} bytes */
export const clocksOf = (...bytes) =>
  bytes.flatMap((byte) => [...[7, 6, 5, 4, 3, 2, 1, 0].map((n) => (byte >> n) & 1), 1]);

export class CutSet {
  /** What the chip gives to a read. It sends ones after the last. */
  status = [0x12, 0x34];
  /** The bits of the first byte that reading it clears. */
  flags = 0;

  /**
   * The Pico has yet to leave reset.
   * @param {{ address?: number, flash?: Uint8Array, kHz?: 100 | 400, shape?: Shape }} [options]
   */
  constructor({ address = 0x44, flash, kHz = 400, shape } = {}) {
    this.pico = new Pico(readFileSync(IMAGE), address, flash);
    installSlowBoot(this.pico);

    this.wires = new Wires(this.pico, { sda: 2, scl: 3 });
    this.controller = new Controller(this.wires, kHz, shape);
    this.chipWires = new Wires(this.pico, { sda: 4, scl: 5 });
    wireI2c0(this.pico, this.chipWires);
    this.chip = new Target(this.chipWires, address, { read: (index) => this.give(index) });
  }

  /** Starts the Pico, and types `lines`, none of which may be refused. @param {string[]} lines */
  start(...lines) {
    this.pico.run(60);
    for (const line of lines) {
      const screen = this.type(line);
      if (screen.includes("error")) throw new Error(screen);
    }
    return this;
  }

  /** Types a line, and returns all that is printed until it has been answered. @param {string} line */
  type(line) {
    const { pico } = this;
    pico.uart.type(`${line}\r#.\r`, 1);
    const deadline = pico.now + 3e6;
    while (!pico.uart.screen.includes("#.\r\n") && pico.now < deadline) pico.run(1);
    return pico.uart.screen.replace("#.\r\n", "").replaceAll("\r", "");
  }

  /** Plays what is queued, and returns the chip's writes once none has come for `millis`. */
  settle(millis = 2) {
    this.controller.finish();
    const { chip } = this;
    const writes = () => chip.transfers.filter(({ read }) => !read).length;
    for (let before = -1; before !== writes() || chip.current?.read === false; ) {
      before = writes();
      this.pico.run(millis);
    }
    return chip.take();
  }

  /** Reads from the chip's address, and returns the bytes, or `null` if it was refused. */
  read(count = 2) {
    const transfer = this.controller.read(this.chip.address, count);
    this.controller.finish();
    return transfer.acks[0] ? transfer.bytes : null;
  }

  /** The counts that `status` gives, but for those that are 0. */
  lost() {
    const counts = [...this.type("status").matchAll(/(\d+) ([a-z-]+)[,\n]/g)];
    return Object.fromEntries(counts.filter(([, n]) => +n).map(([, n, name]) => [name, +n]));
  }

  /** @private @param {number} index */
  give(index) {
    const byte = this.status[index] ?? 0xff;
    if (index === 0) this.status[0] &= ~this.flags;
    return byte;
  }
}
