// The flash as the core sees it: through a cache whose misses stall the core. rp2040js has neither.

/** @import { Pico } from "./pico.js" */

const [XIP_CTRL, SSI, IO_QSPI] = [0x14000, 0x18000, 0x40018];
const [FLUSH, STAT, SS_CTRL, BAUDR] = [0x04, 0x08, 0x0c, 0x14];
const [FLUSH_READY, OUTOVER] = [1, 0b11 << 8];
const FLUSH_MICROS = 1024 / 125;
/** The top six bits of every address in the flash and its three mirrors. */
const FLASH_REGION = 0x10000000 >>> 26;
/** 16 KB: this many sets of two 8-byte lines. */
const SETS = 1024;
const FLASH_CLOCKS_A_MISS = 28;
/** The core's cycles in one clock of the flash, as the second-stage loader leaves it. */
const DIVIDER_AT_RESET = 4;

export class Xip {
  /** Set it once a program has copied itself to RAM. A read of the flash by the core then throws. */
  offLimits = false;
  divider = DIVIDER_AT_RESET;
  /** The line numbers in each set, with the most recently used first. */
  lines = new Int32Array(2 * SETS).fill(-1);
  /** @type {Set<string>} What must be restored after a flash write before the flash can be read. */
  unrestored = new Set();

  /** @param {Pico} pico */
  constructor(pico) {
    this.pico = pico;
    const { mcu } = pico;
    const { core } = mcu;
    core.readUint8 = (address) => mcu.readUint8(this.load(address));
    core.readUint16 = (address) => mcu.readUint16(this.load(address));
    core.readUint32 = (address) => mcu.readUint32(this.load(address));
    // The core never reads a byte of flash unchecked, so this is for DMA.
    const readUint8 = mcu.readUint8.bind(mcu);
    mcu.readUint8 = (address) => {
      if (address >>> 26 === FLASH_REGION) this.assertReadable();
      return readUint8(address);
    };

    let flushedAt = 0;
    mcu.peripherals[XIP_CTRL] = registers(
      (offset) => {
        if (offset === FLUSH) this.assertMayStall("a cache flush");
        return offset === STAT && pico.now >= flushedAt ? FLUSH_READY : 0;
      },
      (offset, value) => {
        if (offset !== FLUSH || value !== 1) return;
        flushedAt = pico.now + FLUSH_MICROS;
        this.flush();
      },
    );
    // The ROM's write and erase leave the chip select forced high.
    mcu.peripherals[IO_QSPI] = registers(
      (offset) => (offset === SS_CTRL && this.unrestored.has("chip select") ? OUTOVER : 0),
      (offset, value) => {
        if (offset === SS_CTRL && !(value & OUTOVER)) this.unrestored.delete("chip select");
      },
    );
    pico.onWrite(SSI, (offset, value) => {
      if (offset === BAUDR) this.divider = value;
    });
  }

  /** Charges the core for a cache miss at `address`, and returns it. @param {number} address */
  load(address) {
    if (address >>> 26 !== FLASH_REGION) return address;
    const line = (address & 0xffffff) >> 3;
    const set = 2 * (line % SETS);
    const { lines } = this;
    if (this.offLimits) throw new Error("the core was held up by a read of the flash");
    if (lines[set] === line) return address;
    if (lines[set + 1] !== line) {
      this.assertReadable();
      this.assertMayStall("a cache miss");
      this.pico.stalledCycles += FLASH_CLOCKS_A_MISS * this.divider;
    }
    lines[set + 1] = lines[set];
    lines[set] = line;
    return address;
  }

  /** Follows a call to a routine of the boot ROM. @param {string} tag The routine's two letters. */
  onRomCall(tag) {
    if (tag === "RE" || tag === "RP") {
      this.unrestored = new Set(["flush", "chip select", "read mode"]);
    } else if (tag === "CX") {
      this.unrestored.delete("read mode");
    } else if (tag === "FC") {
      this.assertMayStall("the ROM's cache flush");
      this.flush();
      // It frees the chip select too. embassy-rp then sets the read mode with the second stage.
      this.unrestored.clear();
    }
  }

  flush() {
    this.lines.fill(-1);
    this.unrestored.delete("flush");
  }

  assertReadable() {
    if (this.unrestored.size === 0) return;
    throw new Error(`the flash was read after a write, without its ${[...this.unrestored]}`);
  }

  /** Not even the NMI interrupts a load that waits. @param {string} cause */
  assertMayStall(cause) {
    if (this.pico.mcu.core.interruptNMIMask) throw new Error(`the NMI was held up by ${cause}`);
  }
}

/**
 * @param {(offset: number) => number} readUint32
 * @param {(offset: number, value: number) => void} write
 */
const registers = (readUint32, write) => ({
  readUint32,
  writeUint32: write,
  writeUint32Atomic: write,
});
