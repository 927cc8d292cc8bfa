// The bit-level harness itself, with no firmware.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Simulator } from "rp2040js";
import { Controller } from "./controller.js";
import { answer, imacStartUps, NEEDS_CAPTURES, play } from "./imac.js";
import { Pico } from "./pico.js";
import { installPio } from "./pio.js";
import { Target } from "./target.js";
import { Wires } from "./wires.js";

const PIO0 = 0x50200000;
const [CTRL, FDEBUG, FLEVEL, TXF, RXF, IRQ] = [0, 0x08, 0x0c, 0x10, 0x20, 0x30];
const [CLKDIV, EXECCTRL, SHIFTCTRL, INSTR, PINCTRL] = [0xc8, 0xcc, 0xd0, 0xd8, 0xdc];

/** A Pico whose core does nothing. */
function board() {
  const { clock, rp2040: mcu } = new Simulator();
  const pico = {
    clock,
    mcu,
    get now() {
      return clock.nanos / 1000;
    },
    after: (micros, action) => clock.createAlarm(action).schedule(micros * 1000),
    run: (millis) => clock.tick(millis * 1e6),
  };
  installPio(pico);
  return { pico, wires: new Wires(pico, { sda: 4, scl: 5, rise: 0 }) };
}

/** Runs a program on the first machine, with SDA as its IN and SET pin. */
function machine(program, registers = {}) {
  const { pico, wires } = board();
  const put = (offset, value) => pico.mcu.writeUint32(PIO0 + offset, value);
  const get = (offset) => pico.mcu.readUint32(PIO0 + offset);
  pico.mcu.writeUint32(0x40014004 + 8 * 4, 6);
  pico.run(0.001);
  for (const [n, opcode] of program.entries()) put(0x48 + 4 * n, opcode);
  put(EXECCTRL, (program.length - 1) << 12);
  put(PINCTRL, (1 << 26) | (4 << 15) | (4 << 5));
  for (const [offset, value] of Object.entries(registers)) put(+offset, value);
  put(CTRL, 1);
  const edges = [];
  wires.sda.onChange(() => edges.push(Math.round(pico.clock.nanos / 8)));
  const gaps = () => edges.slice(1).map((edge, n) => edge - edges[n]);
  return { pico, wires, put, get, edges, gaps, cycles: (n) => pico.clock.tick(8 * n) };
}

describe("the core", () => {
  const [FLASH, SEV, WFE, MOVS_R0_7, LOOP] = [0x10000000, 0xbf40, 0xbf20, 0x2007, 0xe7fe];

  /** A Pico with these instructions at its reset vector. */
  function running(...opcodes) {
    const image = new Uint16Array(0x200);
    image.set([0x1000, 0x2000, 0x0201, 0x1000], 0x80);
    image.set(opcodes, 0x100);
    return new Pico(new Uint8Array(image.buffer), 0);
  }

  test("sleeps at WFE, unless it has run SEV", () => {
    const r0After = (...opcodes) => {
      const pico = running(...opcodes, MOVS_R0_7, LOOP);
      pico.run(0.01);
      return pico.mcu.core.registers[0];
    };
    assert.deepEqual([r0After(WFE), r0After(SEV, WFE)], [0, 7]);
  });

  test("stalls on a miss in a two-way cache of 16 KB, which a flush empties", () => {
    const pico = running();
    const misses = (offset) => {
      pico.stalledCycles = 0;
      pico.mcu.core.readUint32(FLASH + offset);
      return Number(pico.stalledCycles >= 50);
    };
    const offsets = [0, 4, 8, 0x2000, 0, 0x4000, 0, 0x2000];
    assert.deepEqual(offsets.map(misses), [1, 0, 1, 1, 0, 1, 0, 1]);
    pico.mcu.writeUint32(0x14000004, 1);
    assert.equal(misses(0), 1);
  });
});

describe("a state machine", () => {
  const [PULL_LOW, LET_GO, NOP] = [0xe081, 0xe080, 0xa042];
  const delay = (opcode, cycles) => opcode | (cycles << 8);

  test("takes its delays, at its divided clock", () => {
    const sm = machine([delay(PULL_LOW, 3), delay(LET_GO, 1)], { [CLKDIV]: 2.5 * 65536 });
    sm.cycles(40);
    assert.deepEqual(sm.gaps().slice(0, 4), [10, 5, 10, 5]);
  });

  test("does nothing while it is disabled", () => {
    const sm = machine([PULL_LOW, LET_GO]);
    sm.put(CTRL, 0);
    sm.cycles(40);
    assert.deepEqual(sm.edges, []);
  });

  test("sees a pin two cycles late, and delays only after the wait", () => {
    const sm = machine([delay(0x2005, 7), PULL_LOW]); // wait 0 gpio 5
    sm.cycles(875);
    sm.wires.scl.drive("test", true);
    sm.cycles(20);
    assert.deepEqual(sm.edges, [1000 + 2 + 1 + 8]);
  });

  test("wakes from a loop where it would have been", () => {
    // A loop of 7 cycles while SCL is high: jmp pin 2; set pindirs 1; nop [4]; jmp 0.
    const answerAfter = (idle) => {
      const sm = machine([0x00c2, PULL_LOW, delay(NOP, 4), 0x0000], { [EXECCTRL]: 0x0501f000 });
      sm.cycles(idle);
      sm.wires.scl.drive("test", true);
      sm.cycles(20);
      return sm.edges[0] - 125 - idle;
    };
    const idles = [0, 1, 2, 3, 4, 5, 6].map((n) => 7e9 + n);
    assert.deepEqual(idles.map(answerAfter), [9, 8, 7, 6, 5, 4, 10]);
  });

  test("has eight words in a joined FIFO, and flags a stall on it", () => {
    const sm = machine([0x8020], { [SHIFTCTRL]: 2 ** 31 }); // push
    sm.cycles(20);
    assert.deepEqual([sm.get(FLEVEL), sm.get(FDEBUG)], [0x80, 1]);
  });

  test("heeds IFFULL without autopush", () => {
    const sm = machine([0x4001, 0x8060], { [SHIFTCTRL]: 3 << 20 }); // in pins 1; push iffull
    sm.cycles(7);
    assert.deepEqual([sm.get(FLEVEL), sm.get(RXF)], [0x10, 0b111]);
  });

  test("pulls ahead of an OUT, and stalls on one with nothing to shift", () => {
    const sm = machine([0x6020, 0x4020], { [SHIFTCTRL]: 3 << 16 }); // out x 32; in x 32
    sm.cycles(9);
    assert.deepEqual([sm.get(FLEVEL), sm.get(FDEBUG)], [0, 1 << 24]);
    sm.put(TXF, 0xdeadbeef);
    assert.equal(sm.get(FLEVEL), 0);
    sm.cycles(9);
    assert.equal(sm.get(RXF), 0xdeadbeef);
  });

  test("waits for its IRQ flag to be cleared", () => {
    const sm = machine([0xc022, PULL_LOW]); // irq wait 2
    sm.cycles(50);
    assert.deepEqual([sm.get(IRQ), sm.edges.length], [4, 0]);
    sm.put(IRQ, 4);
    sm.cycles(5);
    assert.equal(sm.edges.length, 1);
  });

  test("stalls on an instruction from the core, and then goes on where it was", () => {
    const sm = machine([PULL_LOW, LET_GO]);
    sm.put(INSTR, 0x80a0); // pull
    sm.cycles(50);
    assert.deepEqual([sm.get(EXECCTRL) >>> 31, sm.edges.length], [1, 0]);
    sm.put(TXF, 0);
    sm.cycles(2);
    assert.deepEqual([sm.get(EXECCTRL) >>> 31, sm.wires.sda.high], [0, false]);
    assert.deepEqual([...sm.wires.sda.drivers], ["pico"]);
  });
});

describe("the controller and the target", () => {
  for (const [kHz, period, shortest] of [
    [100, 10, { high: 4, low: 4.7 }],
    [400, 2.5, { high: 0.6, low: 1.3 }],
  ]) {
    for (const [short, data] of [
      ["high", "early"],
      ["low", "late"],
    ]) {
      test(`talk at ${kHz} kHz with a short ${short} and ${data} data`, () => {
        const { pico, wires } = board();
        const controller = new Controller(wires, kHz, { short, data });
        const target = new Target(wires, 0x44, { read: (n) => 0x5a + n, accept: (n) => n < 2 });
        const edges = [];
        wires.scl.onChange(() => edges.push(pico.now));
        const write = controller.write(0x44, [0x00, 0xa5, 0x01, 0x02], { stop: false });
        const read = controller.read(0x44, 2);
        const other = controller.write(0x45, [0x00]);
        controller.finish();

        assert.deepEqual(write.acks, [true, true, true, false]);
        assert.deepEqual([read.bytes, other.acks], [[0x5a, 0x5b], [false]]);
        assert.deepEqual([target.take(), controller.faults], [[[0x00, 0xa5]], []]);
        const [low, high] = [edges[1] - edges[0], edges[2] - edges[1]];
        assert.equal(+{ low, high }[short].toFixed(3), shortest[short]);
        assert.equal(+(low + high).toFixed(3), period);
      });
    }
  }

  test("a late acknowledge and a stretched clock are faults", () => {
    const { wires } = board();
    const controller = new Controller(wires, 400);
    controller.glitch("sda", 1.6, 0.6 + 8 * 2.5 + 1);
    controller.glitch("scl", 2, 0.6);
    controller.write(0x44, []);
    controller.finish();
    assert.match(controller.faults.join(), /^SCL was held low.*bit came 1.000 µs after/);
  });

  test("a reset in mid-read leaves SDA held, until the bus is cleared", () => {
    const { wires } = board();
    const controller = new Controller(wires, 100);
    new Target(wires, 0x44, { read: () => 0 });
    controller.start();
    controller.byte(0x89);
    controller.bits([1, 1]);
    controller.reset();
    controller.finish();
    assert.deepEqual([...wires.sda.holders], ["target 44"]);
    controller.clear();
    controller.finish();
    assert.ok(wires.sda.high && wires.scl.high);
  });

  test("play the iMacs' start-ups", NEEDS_CAPTURES, () => {
    for (const { transfers } of imacStartUps()) {
      const { wires } = board();
      const controller = new Controller(wires, 100);
      for (const address of [0x46, 0x53]) answer(wires, transfers, address);
      const played = play(controller, transfers);
      controller.finish();
      const content = ({ address, read, bytes, acks }) => ({ address, read, bytes, acks });
      assert.ok(played.length > 40);
      assert.deepEqual(played.map(content), transfers.map(content));
    }
  });
});
