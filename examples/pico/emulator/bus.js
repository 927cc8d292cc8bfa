// I2C0 with one chip on it, taking the time that a real bus would.

/** @import { Pico } from "./pico.js" */
/** @typedef {{ start: number, end: number, bytes: number[] }} Write */

const [RESETS, RESET_I2C0] = [0x4000c, 1 << 3];
const [IC_INTR_MASK, TX_EMPTY] = [0x30, 1 << 4];
const RISE_MICROS = 0.3;

export class Bus {
  /** @type {Write[]} The writes that the chip took. */
  writes = [];
  /** @type {"answers" | "silent" | "stuck"} */
  chip = "answers";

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
  }

  /** Returns the bytes of the writes so far, and forgets them. */
  take() {
    return this.writes.splice(0).map((write) => write.bytes);
  }

  resetController() {
    const { pico } = this;
    const { mcu } = pico;
    // Typed as `any` because the two repairs below reach into private members.
    const old = /** @type {any} */ (mcu.i2c[0]);
    const i2c = new old.constructor(mcu, "I2C0", old.irq);
    mcu.i2c[0] = mcu.peripherals[0x40044] = i2c;
    i2c.checkInterrupts();

    // Unlike an RP2040, rp2040js ignores the interrupt mask, and has no TX_EMPTY after an abort.
    const [writeUint32, abort] = [i2c.writeUint32.bind(i2c), i2c.abort.bind(i2c)];
    i2c.writeUint32 = (/** @type {number} */ offset, /** @type {number} */ value) => {
      if (offset !== IC_INTR_MASK) return writeUint32(offset, value);
      i2c.intEnable = value;
      i2c.checkInterrupts();
    };
    i2c.abort = (/** @type {number} */ reason) => {
      abort(reason);
      i2c.setInterrupts(TX_EMPTY);
    };

    /** @param {number} periods @param {() => void} action */
    const after = (periods, action) => {
      const cycles = i2c.sclHighPeriod + i2c.spikelen + 7 + i2c.sclLowPeriod + 1;
      pico.after(periods * (cycles / 125 + RISE_MICROS), () => {
        if (mcu.i2c[0] === i2c && this.chip !== "stuck") action();
      });
    };
    /** @type {Write} */
    let write;
    let taken = false;
    i2c.onStart = () => {
      write = { start: pico.now, end: 0, bytes: [] };
      after(1, () => i2c.completeStart());
    };
    i2c.onConnect = (/** @type {number} */ address) =>
      after(9, () => {
        taken = address === this.address && this.chip === "answers";
        i2c.completeConnect(taken);
      });
    i2c.onWriteByte = (/** @type {number} */ byte) =>
      after(9, () => {
        write.bytes.push(byte);
        taken = this.chip === "answers";
        i2c.completeWrite(taken);
      });
    i2c.onStop = () =>
      after(1, () => {
        if (taken) this.writes.push({ ...write, end: pico.now });
        i2c.completeStop();
      });
  }
}
