// An Arduino Uno in avr8js, with an I²C bus that takes real time and records what it carries.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import * as avr from "avr8js";

const CYCLES_PER_MICRO = 16;
const CPU_HZ = CYCLES_PER_MICRO * 1e6;
const FLASH_BYTES = 32 * 1024;
const RAM_BYTES = 2048;
const RAM_END = 0x100 + RAM_BYTES - 1;
// Data addresses of I/O registers.
export const GPIOR0 = 0x3e;
export const GPIOR1 = 0x4a;
const SPL = 0x5d;
const SPH = 0x5e;

/**
 * One transfer, from START to STOP. Times are in µs since reset.
 * @typedef {{ address: number, isRead: boolean, bytes: number[], start: number, end: number }} Transfer
 */

/** @param {string} name A file that `.ci/uno` has built. */
export function imagePath(name) {
  return fileURLToPath(new URL(`../target/images/${name}`, import.meta.url));
}

export class Uno {
  /** @type {Transfer[]} */
  transfers = [];
  /** @type {number[]} What reads will get, in order. */
  bytesToRead = [];
  /** Whether a chip is there to ACK. */
  acknowledges = true;
  /** While this is set, the bus finishes nothing, as if SCL were held low. */
  isBusStuck = false;
  /** Makes the bus take no time, so that a test of the CPU's time runs faster. */
  isBusInstant = false;
  #lowestStackPointer = RAM_END;
  #isStackPointerHalfSet = false;

  /** @param {string} name An image that `.ci/uno` has built. */
  constructor(name) {
    const path = imagePath(name);
    const image = readFileSync(`${path}.bin`);
    const flash = new Uint8Array(FLASH_BYTES);
    flash.set(image);
    const sizes = execFileSync("avr-size", [`${path}.elf`], { encoding: "utf8" });
    const [, data, bss] = sizes.split("\n")[1].trim().split(/\s+/).map(Number);
    this.flashBytes = image.length;
    this.staticBytes = data + bss;

    this.cpu = new avr.CPU(new Uint16Array(flash.buffer), RAM_BYTES);
    this.portB = new avr.AVRIOPort(this.cpu, avr.portBConfig);
    this.portD = new avr.AVRIOPort(this.cpu, avr.portDConfig);
    this.adc = new avr.AVRADC(this.cpu, avr.adcConfig);
    this.twi = new avr.AVRTWI(this.cpu, avr.twiConfig, CPU_HZ);
    this.#connectBus();
    // A function's prologue writes the high byte first, and the pointer is wrong in between.
    for (const address of [SPH, SPL]) {
      this.cpu.writeHooks[address] = () => {
        this.#isStackPointerHalfSet = !this.#isStackPointerHalfSet;
      };
    }
  }

  /** µs since reset. */
  get now() {
    return this.cpu.cycles / CYCLES_PER_MICRO;
  }

  /** The most stack that has been in use. */
  get stackBytes() {
    return RAM_END - this.#lowestStackPointer;
  }

  get ramBytes() {
    return this.staticBytes + this.stackBytes;
  }

  get footprint() {
    return `${this.flashBytes} B of flash, ${this.staticBytes} + ${this.stackBytes} B of RAM`;
  }

  /** @param {number} micros */
  run(micros) {
    const end = this.now + micros;
    this.runUntil(() => this.now >= end, Infinity);
  }

  /**
   * @param {() => boolean} isDone
   * @param {number} timeout In µs.
   */
  runUntil(isDone, timeout = 1e6) {
    const { cpu } = this;
    const deadline = this.now + timeout;
    while (!isDone()) {
      if (this.now > deadline) throw new Error(`the program is stuck at address ${2 * cpu.pc}`);
      avr.avrInstruction(cpu);
      cpu.tick();
      if (cpu.SP < this.#lowestStackPointer && !this.#isStackPointerHalfSet) {
        this.#lowestStackPointer = cpu.SP;
        if (this.ramBytes > RAM_BYTES) throw new Error("stack overflow");
      }
    }
  }

  #connectBus() {
    const { twi } = this;
    /** @type {Transfer} */
    let transfer;
    /** @type {(periods: number, complete: () => void) => void} */
    const after = (periods, complete) => {
      if (this.isBusStuck) {
        // avr8js does not model the reset that clearing TWEN gives, so do it here.
        Object.assign(twi, { busy: false });
        this.cpu.data[avr.twiConfig.TWSR] |= 0xf8;
      } else if (this.isBusInstant) {
        complete();
      } else {
        this.cpu.addClockEvent(complete, (periods * CPU_HZ) / twi.sclFrequency);
      }
    };
    twi.eventHandler = {
      start: () => {
        transfer = { address: 0, isRead: false, bytes: [], start: this.now, end: 0 };
        after(1, () => twi.completeStart());
      },
      connectToSlave: (address, isWrite) => {
        Object.assign(transfer, { address, isRead: !isWrite });
        after(9, () => twi.completeConnect(this.acknowledges));
      },
      writeByte: (byte) => {
        transfer.bytes.push(byte);
        after(9, () => twi.completeWrite(this.acknowledges));
      },
      readByte: () => {
        const byte = this.bytesToRead.shift() ?? 0xff;
        transfer.bytes.push(byte);
        after(9, () => twi.completeRead(byte));
      },
      stop: () =>
        after(1, () => {
          if (transfer.bytes.length > 0) this.transfers.push({ ...transfer, end: this.now });
          twi.completeStop();
        }),
    };
  }
}
