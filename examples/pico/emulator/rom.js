// Stands in for the boot ROM's flash routines, which rp2040js does not ship.

/** @import { RP2040 } from "rp2040js" */

const BX_LR = 0x4770;
const XIP_CTRL = 0x14000;
const LOOKUP = 0x100;
const [ERASE, PROGRAM, COPY, NO_OP] = [0x104, 0x108, 0x10c, 0x110];
/** @type {Record<string, number>} */
const ROUTINES = { RE: ERASE, RP: PROGRAM, C4: COPY, IF: NO_OP, EX: NO_OP, FC: NO_OP, CX: NO_OP };
// Typical of the Pico's W25Q16, for a sector and for a page.
const [ERASE_NANOS, PROGRAM_NANOS] = [45e6, 0.4e6];

/** @param {RP2040} mcu */
export function installRom(mcu) {
  mcu.bootrom[0x18 / 4] = LOOKUP | 1;
  // After a flash write, Embassy calls a copy of the second-stage loader to set up the flash again.
  // The emulated flash needs none of that and never answers it, so the loader returns at once.
  mcu.flash16[0] = BX_LR;
  // Before one, it waits for a counter in XIP_CTRL, which rp2040js lacks, to read 0.
  mcu.peripherals[XIP_CTRL] = { readUint32: () => 0, writeUint32() {}, writeUint32Atomic() {} };
}

/**
 * Runs the routine that the core has just called, if it has called one.
 * @param {RP2040} mcu
 * @returns {number | undefined} The nanoseconds that it took.
 */
export function runRom(mcu) {
  const { core, flash, sram } = mcu;
  if (core.PC > NO_OP) return undefined;
  const [r0, r1, r2] = core.registers;
  let nanos = 0;
  if (core.PC === LOOKUP) {
    const tag = String.fromCharCode(r1 & 0xff, r1 >> 8);
    if (!(tag in ROUTINES)) throw new Error(`no ROM routine ${tag}`);
    core.registers[0] = ROUTINES[tag] | 1;
  } else if (core.PC === ERASE) {
    if (r0 % 4096 || r1 % 4096) throw new Error("an erase is not of whole sectors");
    flash.fill(0xff, r0, r0 + r1);
    nanos = (ERASE_NANOS * r1) / 4096;
  } else if (core.PC === PROGRAM) {
    if (r0 % 256 || r2 % 256) throw new Error("a write is not of whole pages");
    for (let i = 0; i < r2; i++) flash[r0 + i] &= sram[r1 - 0x20000000 + i];
    nanos = (PROGRAM_NANOS * r2) / 256;
  } else if (core.PC === COPY) {
    for (let i = 0; i < r2; i += 4) mcu.writeUint32(r0 + i, mcu.readUint32(r1 + i));
  } else if (core.PC !== NO_OP) {
    throw new Error(`a jump to ${core.PC}`);
  }
  core.PC = core.LR & ~1;
  return nanos;
}
