// I2C0 with a chip on it, and any other devices, taking the time that a real bus would.

/** @import { Pico } from "./pico.js" */
/** @typedef {{ start: number, end: number, kHz: number, bytes: number[] }} Write */
/**
 * `start` and `write` return whether to acknowledge. `index` counts from the address byte on.
 * @typedef {object} Device
 * @property {(isRead: boolean) => boolean} [start]
 * @property {(byte: number, index: number) => boolean} [write]
 * @property {(index: number) => number} [read]
 */

const [RESETS, RESET_I2C0] = [0x4000c, 1 << 3];
const [IC_INTR_MASK, TX_EMPTY] = [0x30, 1 << 4];
const [IC_DATA_CMD, RESTART] = [0x10, 1 << 10];
const [SDA, SCL] = [4, 5];
const RISE_MICROS = 0.3;

export class Bus {
  /** @type {Write[]} The writes that the chip took. */
  writes = [];
  /** @type {Map<number, number>} What the writes that have been taken left in each register. */
  held = new Map();
  /** @type {Write[]} The reads that it answered. */
  reads = [];
  /** @type {Map<number, Device>} The chip's own address may be among them. */
  devices = new Map();
  /** @type {"answers" | "silent" | "stuck"} */
  state = "answers";
  /** The clock pulses that it will take to make the chip let go of SDA. */
  holdsSdaFor = 0;
  /**
   * Noise: which byte of the transfer that is beginning gets no acknowledge, if any. 0 is the address.
   * @type {(isRead: boolean) => number | undefined}
   */
  glitch = () => undefined;

  /** @param {Pico} pico @param {number} address */
  constructor(pico, address) {
    this.pico = pico;
    this.address = address;
    this.resetController();

    // rp2040js does not reset a block when told to.
    const resets = pico.mcu.peripherals[RESETS];
    const write = resets.writeUint32.bind(resets);
    resets.writeUint32 = (offset, value) => {
      if (offset === 0 && value & RESET_I2C0) this.resetController();
      write(offset, value);
    };
    const scl = pico.mcu.gpio[SCL];
    scl.addListener(() => {
      if (scl.outputEnable && this.holdsSdaFor > 0) this.holdSda(this.holdsSdaFor - 1);
    });
  }

  /** The clock that the controller really gives, with its present settings. */
  get kHz() {
    const i2c = /** @type {any} */ (this.pico.mcu.i2c[0]);
    const cycles = i2c.sclHighPeriod + i2c.spikelen + 7 + i2c.sclLowPeriod + 1;
    return 1000 / (cycles / 125 + RISE_MICROS);
  }

  get chip() {
    return this.state;
  }

  /** "stuck" is a set with no power, which drags both lines low through a level shifter. */
  set chip(state) {
    if ((state === "stuck") !== (this.state === "stuck")) {
      for (const pin of [SDA, SCL]) this.pico.mcu.gpio[pin].setInputValue(state !== "stuck");
    }
    this.state = state;
  }

  /** As a chip does that was cut off in the middle of a byte. @param {number} clocks */
  holdSda(clocks) {
    this.holdsSdaFor = clocks;
    this.pico.mcu.gpio[SDA].setInputValue(clocks === 0);
  }

  /** Returns the bytes of the writes so far, and forgets them. */
  take() {
    return this.takeMarked().map(({ bytes }) => bytes);
  }

  /** Like `take`, but leaves out each write that changed no register, such as a refresh. */
  takeChanges() {
    return this.takeMarked().flatMap(({ bytes, isChange }) => (isChange ? [bytes] : []));
  }

  /** @private */
  takeMarked() {
    return this.writes.splice(0).map(({ bytes }) => {
      const [sub, ...data] = bytes;
      // At 44h, 10h in the sub-address asks for a burst.
      const first = this.address === 0x44 ? sub & 15 : sub;
      const isChange = data.some((byte, n) => this.held.get(first + n) !== byte);
      for (const [n, byte] of data.entries()) this.held.set(first + n, byte);
      return { bytes, isChange };
    });
  }

  resetController() {
    const { pico } = this;
    const { mcu } = pico;
    // Typed as `any` because the repairs below reach into private members.
    const old = /** @type {any} */ (mcu.i2c[0]);
    const i2c = new old.constructor(mcu, "I2C0", old.irq);
    mcu.i2c[0] = mcu.peripherals[0x40044] = i2c;
    i2c.checkInterrupts();

    // Unlike an RP2040, rp2040js ignores the interrupt mask, and has no TX_EMPTY after an abort.
    const [writeUint32, abort] = [i2c.writeUint32.bind(i2c), i2c.abort.bind(i2c)];
    i2c.writeUint32 = (/** @type {number} */ offset, /** @type {number} */ value) => {
      // It also sends the address twice if a first command asks for a repeated start.
      const isFirst = offset === IC_DATA_CMD && i2c.txFIFO.empty && i2c.state === 0;
      if (offset !== IC_INTR_MASK) return writeUint32(offset, isFirst ? value & ~RESTART : value);
      i2c.intEnable = value;
      i2c.checkInterrupts();
    };
    i2c.abort = (/** @type {number} */ reason) => {
      abort(reason);
      i2c.setInterrupts(TX_EMPTY);
    };

    /** @param {number} periods @param {() => void} action */
    const after = (periods, action) => {
      pico.after((1000 * periods) / this.kHz, () => {
        if (mcu.i2c[0] === i2c && this.chip !== "stuck") action();
      });
    };
    /** @type {Write} */
    let transfer;
    /** @type {Device | undefined} */
    let device;
    /** @type {Write[] | undefined} Where the transfer is to be listed. */
    let list;
    /** @type {number | undefined} */
    let spoilt;
    const isHeard = () => this.chip === "answers" && spoilt !== transfer.bytes.length;
    const finish = () => {
      list?.push({ ...transfer, end: pico.now });
      list = undefined;
    };
    i2c.onStart = () => {
      finish();
      transfer = { start: pico.now, end: 0, kHz: this.kHz, bytes: [] };
      after(1, () => (this.holdsSdaFor > 0 ? i2c.arbitrationLost() : i2c.completeStart()));
    };
    i2c.onConnect = (/** @type {number} */ address, /** @type {number} */ mode) =>
      after(9, () => {
        const [isChip, isRead] = [address === this.address, mode === 1];
        device = this.devices.get(address) ?? (isChip && !isRead ? {} : undefined);
        spoilt = this.glitch(isRead);
        const taken = isHeard() && !!device && (device.start?.(isRead) ?? true);
        if (taken && isChip) list = isRead ? this.reads : this.writes;
        i2c.completeConnect(taken);
      });
    i2c.onWriteByte = (/** @type {number} */ byte) =>
      after(9, () => {
        const index = transfer.bytes.push(byte) - 1;
        const taken = isHeard() && (device?.write?.(byte, index) ?? true);
        if (!taken) list = undefined;
        i2c.completeWrite(taken);
      });
    i2c.onReadByte = () =>
      after(9, () => {
        const byte = this.chip === "answers" ? device?.read?.(transfer.bytes.length) : undefined;
        transfer.bytes.push(byte ?? 0xff);
        i2c.completeRead(byte ?? 0xff);
      });
    i2c.onStop = () =>
      after(1, () => {
        finish();
        i2c.completeStop();
      });
  }
}
