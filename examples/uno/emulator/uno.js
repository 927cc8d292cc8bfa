// An Arduino Uno in avr8js, with an I²C bus that takes real time and records what it carries.

import assert from "node:assert/strict";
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
/** The bit of TWCR that enables the TWI. */
const TWEN = 1 << 2;
/** TWSR's status when no transfer is under way. */
const TWI_IDLE = 0xf8;
// Pins of port C.
const SDA_PIN = 4;
const SCL_PIN = 5;
/** The shortest low half of a clock at 100 kHz. */
const SCL_LOW_MICROS = 4.7;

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
  /** How many bytes of each transfer get an ACK, counting the address. */
  bytesToAck = Infinity;
  /** Called as each transfer begins, so that a test can spoil it. */
  onStart = () => {};
  /** What slow edges add to each clock period, as the TWI waits for SCL to rise. */
  riseMicros = 0;
  /** While this is set, the bus finishes nothing, as if SCL were held low. */
  isBusStuck = false;
  /** Makes the bus take no time, so that a test of the CPU's time runs faster. */
  isBusInstant = false;
  #clocksUntilSdaIsFree = 0;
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
    this.portC = new avr.AVRIOPort(this.cpu, avr.portCConfig);
    this.portD = new avr.AVRIOPort(this.cpu, avr.portDConfig);
    this.timer1 = new avr.AVRTimer(this.cpu, avr.timer1Config);
    this.adc = new avr.AVRADC(this.cpu, avr.adcConfig);
    this.twi = new avr.AVRTWI(this.cpu, avr.twiConfig, CPU_HZ);
    this.#connectBus();
    this.#connectBusPins();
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

  /** @param {number} clocks How many the chip needs before it lets go of SDA. */
  holdSdaFor(clocks) {
    this.#clocksUntilSdaIsFree = clocks;
    this.portC.setPin(SDA_PIN, clocks === 0);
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

  /** Counts the clocks that the program makes by hand. They reach SCL only while the TWI is off. */
  #connectBusPins() {
    const { cpu, portC } = this;
    /** @type {number | undefined} */
    let fellAt;
    this.holdSdaFor(0);
    portC.addListener(() => {
      const scl = portC.pinState(SCL_PIN);
      assert.notEqual(scl, avr.PinState.High, "SCL is open-drain");
      if (cpu.data[avr.twiConfig.TWCR] & TWEN) return;
      if (scl === avr.PinState.Low) {
        assert.ok(this.#clocksUntilSdaIsFree > 0, "a needless clock could complete a wrong byte");
        fellAt = this.now;
      } else if (fellAt !== undefined) {
        assert.ok(this.now - fellAt >= SCL_LOW_MICROS, "SCL is low for long enough");
        this.holdSdaFor(this.#clocksUntilSdaIsFree - 1);
        fellAt = undefined;
      }
    });
  }

  #connectBus() {
    const { cpu, twi } = this;
    /** @type {Transfer} */
    let transfer;
    let isChipSending = false;
    /** @type {(periods: number, complete: () => void) => void} */
    const after = (periods, complete) => {
      if (this.isBusStuck || this.#clocksUntilSdaIsFree > 0) return;
      const period = CPU_HZ / twi.sclFrequency + this.riseMicros * CYCLES_PER_MICRO;
      if (this.isBusInstant) complete();
      else cpu.addClockEvent(complete, periods * period);
    };
    // avr8js does not model the reset that clearing TWEN gives.
    const writeControl = cpu.writeHooks[avr.twiConfig.TWCR];
    cpu.writeHooks[avr.twiConfig.TWCR] = (value, ...rest) => {
      if (!(value & TWEN)) {
        Object.assign(twi, { busy: false });
        cpu.data[avr.twiConfig.TWSR] |= TWI_IDLE;
      }
      return writeControl(value, ...rest);
    };
    twi.eventHandler = {
      start: (isRepeated) => {
        assert.ok(!isRepeated, "every transfer ends with a STOP");
        this.onStart();
        transfer = { address: 0, isRead: false, bytes: [], start: this.now, end: 0 };
        after(1, () => twi.completeStart());
      },
      connectToSlave: (address, isWrite) => {
        Object.assign(transfer, { address, isRead: !isWrite });
        after(9, () => twi.completeConnect(this.bytesToAck > 0));
      },
      writeByte: (byte) => {
        transfer.bytes.push(byte);
        after(9, () => twi.completeWrite(this.bytesToAck > transfer.bytes.length));
      },
      readByte: (isAcked) => {
        const byte = this.bytesToRead.shift() ?? 0xff;
        transfer.bytes.push(byte);
        isChipSending = isAcked;
        after(9, () => twi.completeRead(byte));
      },
      stop: () => {
        assert.ok(!isChipSending, "a read's last byte gets a NACK, so that the chip frees SDA");
        after(1, () => {
          this.transfers.push({ ...transfer, end: this.now });
          twi.completeStop();
        });
      },
    };
  }
}
