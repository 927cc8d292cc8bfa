// What a real core does and rp2040js's does not.

/** @import { Pico } from "./pico.js" */

export const CYCLE_NANOS = 8;
/** A Cortex-M0+ takes 15 to enter. We allow as many to return, and no tail-chaining. */
const EXCEPTION_CYCLES = 16;
const NMI = 2;
const SRAM = 0x20000000;
const [XOSC, TIMER, ROSC] = [0x40024, 0x40054, 0x40060];
const ALARM0 = 0x10;
const [XOSC_CTRL, XOSC_STARTUP, ROSC_DIV] = [0x00, 0x0c, 0x10];
/** The ring oscillator before its divider, if typical, and the crystal. */
const [ROSC_MHZ, XOSC_MHZ] = [104, 12];
/** The stack that memory.x guarantees, less room for interrupts at the worst moment. */
const STACK_SIZE = (56 - 2) * 1024;

/** Corrects the core. `Pico` calls it for every program. @param {Pico} pico */
export function installCore(pico) {
  installExceptions(pico);
  installExactAlarm(pico);
  const { core, logger } = pico.mcu;
  // rp2040js only logs `SEV`, so a task that woke itself would sleep on.
  logger.info = (_source, message) => {
    if (message === "SEV") core.eventRegistered = true;
  };

  pico.stackLimit = core.SP - STACK_SIZE;
  // A program that runs from RAM has copied itself by the time that it starts the crystal.
  pico.onWrite(XOSC, (offset) => {
    if (offset === XOSC_CTRL && core.VTOR >= SRAM) pico.xip.offLimits = true;
  });
}

/** Makes exceptions take time, and raises the NMI for the interrupts in its mask. @param {Pico} pico */
function installExceptions(pico) {
  const { core } = pico.mcu;
  const enter = core.exceptionEntry.bind(core);
  const leave = core.exceptionReturn.bind(core);
  const set = core.setInterrupt.bind(core);
  let [lines, latched] = [0, false];

  const deliver = () => {
    if (!latched || core.IPSR === NMI) return;
    latched = core.waiting = false;
    core.pendingNMI = core.interruptsUpdated = true;
  };
  core.exceptionEntry = (number) => {
    pico.stalledCycles += EXCEPTION_CYCLES;
    enter(number);
    // rp2040js keeps the vector's Thumb bit in the PC, so a handler's jump table is read a byte off.
    core.PC &= ~1;
  };
  core.exceptionReturn = (how) => {
    pico.stalledCycles += EXCEPTION_CYCLES;
    leave(how);
    deliver();
  };
  // Only an edge counts, so a handler that leaves its line high is not called again.
  core.setInterrupt = (irq, high) => {
    const before = lines & core.interruptNMIMask;
    lines = high ? lines | (1 << irq) : lines & ~(1 << irq);
    latched ||= !before && (lines & core.interruptNMIMask) !== 0;
    set(irq, high);
    deliver();
  };
}

/**
 * rp2040js fires an alarm up to 1 µs early. Embassy then sets it again, and if an NMI makes that
 * too late, no timer ever wakes. An RP2040's alarm is never early.
 * @param {Pico} pico
 */
function installExactAlarm(pico) {
  const timer = /** @type {any} */ (pico.mcu.peripherals[TIMER]);
  const write = timer.writeUint32.bind(timer);
  timer.writeUint32 = (/** @type {number} */ offset, /** @type {number} */ value) => {
    write(offset, value);
    const nanos = 1000 * (value >>> 0) - pico.clock.nanos;
    if (offset === ALARM0 && nanos > 0) timer.alarms[0].clockAlarm.schedule(nanos);
  };
}

/**
 * For tests of start-up time: runs the core on the ring oscillator until the crystal is started,
 * and makes the crystal take the time that it is given. Otherwise the core starts at full speed.
 * @param {Pico} pico
 */
export function installSlowBoot(pico) {
  let [booting, crystalNanos] = [true, 0];
  pico.cycleNanos = (1000 * 16) / ROSC_MHZ;
  pico.onWrite(ROSC, (offset, value) => {
    if (booting && offset === ROSC_DIV) pico.cycleNanos = (1000 * (value - 0xaa0)) / ROSC_MHZ;
  });
  pico.onWrite(XOSC, (offset, value) => {
    if (offset === XOSC_STARTUP) crystalNanos = (value * 256 * 1000) / XOSC_MHZ;
    if (!booting || offset !== XOSC_CTRL) return;
    booting = false;
    pico.cycleNanos = CYCLE_NANOS;
    pico.stalledCycles += crystalNanos / CYCLE_NANOS;
  });
}
