// Stands in for the boot ROM's flash routines, which rp2040js does not ship.

/** @import { RP2040 } from "rp2040js" */
/** @import { Xip } from "./xip.js" */

const BX_LR = 0x4770;
const SRAM = 0x20000000;
const LOOKUP = 0x100;
/** The routines, by their two letters. They lie a word apart, after the lookup. */
const TAGS = ["lookup", "RE", "RP", "C4", "IF", "EX", "FC", "CX"];
const END = LOOKUP + 4 * TAGS.length;

export class Rom {
  // Typical of the Pico's W25Q16, for a sector and for a page.
  eraseNanos = 45e6;
  programNanos = 0.4e6;
  /** @type {number | undefined} The nanoseconds that the routine under way has yet to take. */
  left;
  /** Whether the flash is being written or erased, when no code can run from it. */
  flashBusy = false;

  /** @param {RP2040} mcu @param {Xip} xip */
  constructor(mcu, xip) {
    this.mcu = mcu;
    this.xip = xip;
    mcu.bootrom[0x18 / 4] = LOOKUP | 1;
    // After a flash write, Embassy calls a copy of the second-stage loader to set up the flash
    // again. The emulated flash needs none of that and never answers it, so it returns at once.
    mcu.flash16[0] = BX_LR;
  }

  /**
   * Goes on with the routine that the core is in, if it is in one. Interrupts can break in.
   * @param {number} most The longest that it may run for now, in nanoseconds.
   * @returns {number | undefined} The nanoseconds that it ran for.
   */
  run(most) {
    const { core } = this.mcu;
    if (core.PC >= END) {
      if (this.flashBusy && core.PC < SRAM) throw new Error("code ran from flash during a write");
      return undefined;
    }
    if (core.interruptsUpdated && core.checkForInterrupts()) return 0;
    this.left ??= this.call();
    const nanos = Math.min(this.left, most);
    this.left -= nanos;
    this.flashBusy = this.left > 0;
    if (!this.flashBusy) {
      this.left = undefined;
      core.PC = core.LR & ~1;
    }
    return nanos;
  }

  /** Does the routine's work, and returns the nanoseconds that it takes. */
  call() {
    const { mcu } = this;
    const { core, flash, sram } = mcu;
    const [r0, r1, r2] = core.registers;
    const tag = TAGS[(core.PC - LOOKUP) / 4];
    if (!tag) throw new Error(`a jump to ${core.PC}`);
    this.xip.onRomCall(tag);
    if (tag === "lookup") {
      const wanted = String.fromCharCode(r1 & 0xff, r1 >> 8);
      if (!TAGS.includes(wanted)) throw new Error(`no ROM routine ${wanted}`);
      core.registers[0] = (LOOKUP + 4 * TAGS.indexOf(wanted)) | 1;
    } else if (tag === "RE") {
      if (r0 % 4096 || r1 % 4096) throw new Error("an erase is not of whole sectors");
      flash.fill(0xff, r0, r0 + r1);
      return (this.eraseNanos * r1) / 4096;
    } else if (tag === "RP") {
      if (r0 % 256 || r2 % 256) throw new Error("a write is not of whole pages");
      for (let i = 0; i < r2; i++) flash[r0 + i] &= sram[r1 - SRAM + i];
      return (this.programNanos * r2) / 256;
    } else if (tag === "C4") {
      for (let i = 0; i < r2; i += 4) mcu.writeUint32(r0 + i, mcu.readUint32(r1 + i));
    }
    return 0;
  }
}
