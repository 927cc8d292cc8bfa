// An emulated Pico with a chip on I2C0, a terminal on UART0, V-sync on GP6, and the power pins
// GP7 to GP9. Times are in µs.

import { Simulator } from "rp2040js";
import { Bus } from "./bus.js";
import { CYCLE_NANOS, installCore } from "./core.js";
import { installPio } from "./pio.js";
import { PowerPins } from "./power.js";
import { Rom } from "./rom.js";
import { Uart, Usb } from "./serial.js";
import { Xip } from "./xip.js";

const VECTORS = 0x10000100;
const WATCHDOG = 0x40058;
const [SDA, SYNC] = [4, 6];

/** @typedef {{ lineHz: number, lines: number, syncLines: number, positive: boolean }} Mode */

export class Pico {
  /** @type {number[]} When each sync pulse began. */
  edges = [];
  /** @type {Mode | undefined} */
  mode;
  cycleNanos = CYCLE_NANOS;
  /** The cycles that cache misses and exceptions have added to the instruction under way. */
  stalledCycles = 0;
  /** How long the core has slept. */
  sleptMicros = 0;
  /** `run` throws if the stack pointer goes below it. */
  stackLimit = 0;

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
    this.watchdog = /** @type {any} */ (this.mcu.peripherals[WATCHDOG]);
    this.watchdog.onWatchdogTrigger = () => {
      throw new Error("the watchdog fired");
    };
    this.mcu.flash.set(flash ?? []);
    this.mcu.flash.set(image);
    this.xip = new Xip(this);
    this.rom = new Rom(this.mcu, this.xip);
    this.mcu.core.VTOR = VECTORS;
    this.mcu.core.SP = this.mcu.readUint32(VECTORS);
    this.mcu.core.PC = this.mcu.readUint32(VECTORS + 4) & ~1;
    installCore(this);
    installPio(this);
    this.mcu.gpio[SDA].setInputValue(true);

    this.bus = new Bus(this, address);
    this.uart = new Uart(this);
    this.power = new PowerPins(this);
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
    const { clock, rom } = this;
    const { core } = this.mcu;
    let done = false;
    this.after(millis * 1000, () => {
      done = true;
    });
    while (!done) {
      // rp2040js would sleep through SysTick.
      if (core.pendingSystick) core.waiting = false;
      const idle = clock.nanosToNextAlarm;
      if (core.waiting) this.sleptMicros += idle / 1000;
      const nanos = core.waiting
        ? idle
        : (rom.run(idle) ?? core.executeInstruction() * this.cycleNanos);
      const stalled = this.stalledCycles * this.cycleNanos;
      this.stalledCycles = 0;
      clock.tick(nanos + stalled);
      if (core.SP < this.stackLimit) throw new Error("the stack overflowed");
    }
  }

  /**
   * Calls `listener` before each write to a peripheral.
   * @param {number} block Its address, without the last three hex digits.
   * @param {(offset: number, value: number) => void} listener
   */
  onWrite(block, listener) {
    const peripheral = this.mcu.peripherals[block];
    const write = peripheral.writeUint32.bind(peripheral);
    peripheral.writeUint32 = (offset, value) => {
      listener(offset, value);
      write(offset, value);
    };
  }

  /** Call it before the first `run`. */
  plugInUsb({ open = true } = {}) {
    return new Usb(this, open);
  }

  /** Sends sync pulses in place of any before. @param {Mode} [mode] With none, they stop. */
  startSync(mode) {
    const own = mode && { ...mode };
    this.mode = own;
    if (!own) return;
    const pulse = () => {
      if (this.mode !== own) return;
      this.edges.push(this.now);
      this.pulseSync((own.syncLines * 1e6) / own.lineHz);
      this.after((own.lines * 1e6) / own.lineHz, pulse);
    };
    this.setSync(false);
    this.after(1000, pulse);
  }

  /** One pulse. From a test, it is noise. @param {number} micros */
  pulseSync(micros) {
    this.setSync(true);
    this.after(micros, () => this.setSync(false));
  }

  /** @param {boolean} active */
  setSync(active) {
    this.mcu.gpio[SYNC].setInputValue(active === (this.mode?.positive ?? true));
  }
}
