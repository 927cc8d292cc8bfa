// An emulated Pico with a chip on I2C0, a terminal on UART0, and V-sync on GP6. Times are in µs.

import { Simulator } from "rp2040js";
import { Bus } from "./bus.js";
import { installRom, runRom } from "./rom.js";
import { Uart, Usb } from "./serial.js";

const VECTORS = 0x10000100;
const CYCLE_NANOS = 8;
const [SDA, SYNC] = [4, 6];

/** @typedef {{ lineHz: number, lines: number, syncLines: number, positive: boolean }} Mode */

export class Pico {
  /** @type {number[]} When each sync pulse began. */
  edges = [];
  syncing = false;

  /**
   * @param {Uint8Array} image
   * @param {number} address The chip's.
   * @param {Uint8Array} [flash] What the flash held before the image was put in.
   */
  constructor(image, address, flash) {
    const simulator = new Simulator();
    this.clock = simulator.clock;
    this.mcu = simulator.rp2040;
    const ignore = () => {};
    this.mcu.logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };
    this.mcu.onBreak = () => {
      throw new Error(`the firmware stopped at ${this.mcu.core.PC.toString(16)}`);
    };
    this.mcu.flash.set(flash ?? []);
    this.mcu.flash.set(image);
    installRom(this.mcu);
    this.mcu.core.VTOR = VECTORS;
    this.mcu.core.SP = this.mcu.readUint32(VECTORS);
    this.mcu.core.PC = this.mcu.readUint32(VECTORS + 4) & ~1;
    this.mcu.gpio[SDA].setInputValue(true);

    this.bus = new Bus(this, address);
    this.uart = new Uart(this);
  }

  get now() {
    return this.clock.nanos / 1000;
  }

  /** @param {number} micros @param {() => void} action */
  after(micros, action) {
    this.clock.createAlarm(action).schedule(micros * 1000);
  }

  /** @param {number} millis */
  run(millis) {
    const { core } = this.mcu;
    let done = false;
    this.after(millis * 1000, () => {
      done = true;
    });
    while (!done) {
      if (core.waiting) this.clock.tick(this.clock.nanosToNextAlarm);
      else this.clock.tick(runRom(this.mcu) ?? core.executeInstruction() * CYCLE_NANOS);
    }
  }

  /** Call it before the first `run`. */
  plugInUsb() {
    return new Usb(this);
  }

  /** Sends sync pulses until `syncing` is cleared. @param {Mode} mode */
  startSync({ lineHz, lines, syncLines, positive }) {
    const pin = this.mcu.gpio[SYNC];
    const pulse = () => {
      if (!this.syncing) return;
      this.edges.push(this.now);
      pin.setInputValue(positive);
      this.after((syncLines * 1e6) / lineHz, () => pin.setInputValue(!positive));
      this.after((lines * 1e6) / lineHz, pulse);
    };
    this.syncing = true;
    pin.setInputValue(!positive);
    this.after(1000, pulse);
  }
}
