// The chips that have more to them than registers, for `pico.bus`. They are written from the
// datasheet and from captures, apart from the library's own simulator.

/** @import { Bus } from "./bus.js" */

/** An iMac G3's EEPROM, with a calibration that we made up. */
// biome-ignore format: sixteen bytes a row
const CALIBRATION = [
  0xb1, 0x21, 0x41, 0xe1, 0x9a, 0xca, 0xb1, 0x21, 0x41, 0xe1, 0x9a, 0xca, 0xb2, 0x22, 0x42, 0xe2,
  0x9b, 0xcb, 0xb5, 0xff, 0x00, 0x0a, 0x80, 0xff, 0x00, 0x7f, 0x00, 0x7f, 0x80, 0xff, 0x80, 0xff,
  0x80, 0xff, 0x80, 0xff, 0x00, 0x7f, 0x00, 0x00, 0x91, 0x92, 0x93, 0x81, 0x82, 0x83, 0x94, 0xc1,
  0xc2, 0x43, 0x40, 0x0b, 0xf0, 0x07, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x5a, 0x00, 0x00,
];

/** The shortest wait after a switch-on that any public firmware makes, in µs. */
const SUPPLIES_SETTLE = 250_000;
const RELAY_MICROS = 10_000;
const [CONTRAST, POWER] = [0x00, 0x13];

/**
 * An iMac G3's video board: the bus's own chip at 46h, and an EEPROM at 53h. Both answer in standby
 * too, but the tube runs only if 13h goes from off to on after the supplies have settled.
 */
export class ImacG3 {
  static ADDRESS = 0x46;
  eeprom = new Uint8Array(256).fill(0xff);
  eepromAnswers = true;
  /** @type {{ kHz: number }[]} */
  eepromTransfers = [];
  pointer = 0;

  /** When the supplies will have settled, or `Infinity` in standby. It begins switched on. */
  settledAt = 0;
  /** @type {"unknown" | "stopped" | "running"} */
  tube = "unknown";
  contrast = 0;
  /** How often the tube was told to run in standby, or before the supplies had settled. */
  earlyStarts = 0;
  /** @type {number[]} When the tube was switched on. */
  starts = [];
  isSensed = false;

  /** @param {Bus} bus */
  constructor(bus) {
    this.pico = bus.pico;
    this.eeprom.set(CALIBRATION);
    bus.devices.set(0x53, {
      start: () => {
        this.eepromTransfers.push({ kHz: bus.kHz });
        return this.eepromAnswers;
      },
      write: (byte, index) => {
        if (index > 0) throw new Error("a data byte was sent to the EEPROM");
        this.pointer = byte;
        return true;
      },
      read: () => this.eeprom[this.pointer++ & 0xff],
    });
    let register = 0;
    bus.devices.set(ImacG3.ADDRESS, {
      write: (byte, index) => {
        if (index === 0) register = byte;
        else this.take(register, byte);
        return true;
      },
    });
  }

  get hasPicture() {
    return this.tube === "running" && this.contrast > 0;
  }

  /** Connects the switched supply to GP7. */
  wireSense() {
    this.isSensed = true;
    this.pico.power.sense.drive(this.settledAt < Infinity);
  }

  /** Puts a relay on GP8 in the place of the hand switch. */
  wireRelay() {
    this.pico.power.onRelay = (high) => this.pico.after(RELAY_MICROS, () => this.switchOn(high));
  }

  /** @param {boolean} on */
  switchOn(on) {
    this.settledAt = on ? this.pico.now + SUPPLIES_SETTLE : Infinity;
    this.tube = "unknown";
    if (this.isSensed) this.pico.power.sense.drive(on);
  }

  /** @private @param {number} register @param {number} byte */
  take(register, byte) {
    if (register === CONTRAST) this.contrast = byte;
    if (register !== POWER) return;
    if (this.pico.now < this.settledAt) this.earlyStarts += Number(byte !== 0);
    else if (byte === 0) this.tube = "stopped";
    else if (this.tube === "stopped") {
      this.tube = "running";
      this.starts.push(this.pico.now);
    }
  }
}

/** How long a TDA8376's line drive takes to stop, in µs. */
const LINE_DRIVE_STOPS = 150_000;
const [CONTROL_1, NOT_STANDBY] = [0x01, 0x10];

/** Makes the bus's own chip, at 45h, a TDA8376. */
export class Tda8376 {
  static ADDRESS = 0x45;
  /** @type {(number | undefined)[]} */
  registers = [];
  /** How many more reads show a power-on reset. */
  resetReads = 2;
  isVersionA = false;
  /** The data bytes that came before a read had shown POR as 0. */
  early = 0;
  released = false;
  pointer = 0;
  /** XPR. At its least helpful, the chip stops nothing by itself, and one read clears the bit. */
  sawOvervoltage = false;
  /** NDF. */
  hasVerticalFailure = false;
  /** @type {number[]} When a running line drive was put in standby. */
  stops = [];

  /** @param {Bus} bus */
  constructor(bus) {
    this.pico = bus.pico;
    bus.devices.set(Tda8376.ADDRESS, {
      write: (byte, index) => {
        const wasInStandby = this.isInStandby;
        if (index === 0) this.pointer = byte;
        else this.registers[this.pointer++] = byte;
        if (this.isInStandby && !wasInStandby) this.stops.push(this.pico.now);
        if (index > 0 && !this.released) this.early++;
        return true;
      },
      read: (index) => {
        if (index > 0) {
          const flags = (this.hasVerticalFailure ? 0x80 : 0) | (this.isVersionA ? 0x08 : 0);
          return flags | ((this.registers[0] ?? 0) & 3);
        }
        const overvoltage = this.sawOvervoltage ? 0x08 : 0;
        this.sawOvervoltage = false;
        this.released = this.resetReads === 0;
        if (!this.released) this.resetReads--;
        return (this.released ? 0x00 : 0x80) | overvoltage;
      },
    });
  }

  get isInStandby() {
    return !((this.registers[CONTROL_1] ?? 0) & NOT_STANDBY);
  }

  /** When the line drive has had its time to stop, or `Infinity` while it runs. */
  get stoppedAt() {
    return this.isInStandby ? (this.stops.at(-1) ?? -Infinity) + LINE_DRIVE_STOPS : Infinity;
  }

  /** A dip in the supply, too short for any transfer to fail. */
  losePower() {
    [this.registers, this.resetReads, this.released] = [[], 2, false];
  }
}
