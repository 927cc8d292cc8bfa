// `monitor` as the EDID EEPROM that a computer reads on GP2 and GP3, bit by bit.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { assertInBlanking, boot, CALIBRATION, IMAC } from "./bench.js";
import { ImacG3 } from "./chips.js";
import { Controller } from "./controller.js";
import { installSlowBoot } from "./core.js";
import { Wires } from "./wires.js";

const DDC = 0x50;
const EDID = [
  ...Buffer.from(
    `00ffffffffffff000610000000000000 ff090104681b14960a66e99c574c9626
     10484c00020001010101010101010101 010101010101c31e0020410020301060
     13000ec81000001e601820f030582020 105013000ec81000001e881380c020e0
     2210104013000ec81000001e000000fc 00694d61632047330a2020202020009e`.replace(/\s/g, ""),
    "hex",
  ),
];

/** A computer on the VGA cable of a Pico that has yet to leave reset. */
class Computer {
  constructor({ chip = "imac-g3", kHz = 100, shape } = {}) {
    this.pico = boot("monitor", chip);
    if (chip === "imac-g3") new ImacG3(this.pico.bus);
    this.wires = new Wires(this.pico, { sda: 2, scl: 3 });
    this.host = new Controller(this.wires, kHz, shape);
  }

  started(millis = 30) {
    this.pico.run(millis);
    return this;
  }

  /** Queues a write of the offset, a repeated start and a read. */
  ask(offset, count) {
    this.host.write(DDC, [offset], { stop: false });
    return this.host.read(DDC, count);
  }

  read(offset, count) {
    const { bytes } = this.ask(offset, count);
    this.finish();
    return bytes;
  }

  finish() {
    this.host.finish();
    assert.deepEqual(this.host.faults, []);
  }

  /** Keeps the bus full of whole reads. Returns a function that stops, and checks each one. */
  readNonStop() {
    let reads = [];
    const again = () => {
      reads?.push(this.ask(0, 128));
      if (reads) this.host.call(again);
    };
    again();
    return () => {
      const all = reads;
      reads = undefined;
      this.finish();
      for (const { bytes } of all) assert.deepEqual(bytes, EDID);
      return all.length;
    };
  }
}

test("edid-decode --check passes what is served, with no warning", () => {
  const input = Buffer.from(new Computer().started().read(0, 128));
  const report = execFileSync("edid-decode", ["--check"], { input, encoding: "utf8" });
  assert.match(report, /EDID conformity: PASS/);
  assert.doesNotMatch(report, /Warnings/);
  assert.match(report, /DTD 1: +1024x768 +75\.0/);
});

for (const [kHz, shape] of [
  [100, { short: "high", data: "early" }],
  [100, { short: "low", data: "late" }],
  [400, { short: "low", data: "early" }],
]) {
  test(`at ${kHz} kHz with a short ${shape.short}, it is read at once and singly`, () => {
    const computer = new Computer({ kHz, shape }).started();
    const { host } = computer;
    assert.deepEqual(computer.read(0, 128), EDID);

    const withOffsets = EDID.map((_, n) => computer.ask(127 - n, 1)).reverse();
    host.write(DDC, [0]);
    const inTurn = EDID.map(() => host.read(DDC, 1));
    computer.finish();
    for (const reads of [withOffsets, inTurn]) {
      assert.deepEqual(Buffer.from(reads.flatMap(({ bytes }) => bytes)), Buffer.from(EDID));
    }
    assert.deepEqual([...computer.wires.scl.drivers], ["controller"]);
    assert.ok(computer.wires.sda.pico.every(({ state }) => state !== "high"));
  });
}

test("the offset starts at 0, and wraps round after 128 bytes", () => {
  const computer = new Computer().started();
  const first = computer.host.read(DDC, 300);
  assert.deepEqual(computer.read(0x7e, 4), [0x00, 0x9e, 0x00, 0xff]);
  assert.deepEqual(computer.read(0x88, 2), [0x06, 0x10]);
  assert.deepEqual(first.bytes, [...EDID, ...EDID, ...EDID].slice(0, 300));
});

test("data is NACKed and changes nothing, and no other address answers", () => {
  const computer = new Computer().started();
  const { host } = computer;
  const write = host.write(DDC, [0x08, 0x12, 0x34], { persist: true });
  const next = host.read(DDC, 2);
  // E-DDC's segment pointer, DDC/CI, and two neighbours.
  const others = [0x30, 0x37, 0x51, 0x28].flatMap((to) => [host.write(to, [1]), host.read(to, 1)]);
  assert.deepEqual(computer.read(0, 128), EDID);
  assert.deepEqual(write.acks, [true, true, false, false]);
  assert.deepEqual(next.bytes, [0x06, 0x10]);
  assert.ok(others.every(({ acks }) => !acks[0]));
});

test("it ignores 50 ns spikes", () => {
  const computer = new Computer().started();
  const { host } = computer;
  for (let n = 0; n < 200; n++) host.glitch(n % 2 ? "scl" : "sda", 0.05, 53.7 * n);
  const { bytes } = computer.ask(0, 128);
  // Not `computer.finish`, as the host reports the spikes themselves as faults.
  host.finish();
  assert.deepEqual(bytes, EDID);
});

test("it lets go of SDA if the cable is pulled at any bit", () => {
  const computer = new Computer().started();
  const { host, pico, wires } = computer;
  let held = 0;
  for (let clocks = 0; clocks < 10; clocks++) {
    host.write(DDC, [0x08], { stop: false });
    host.start();
    host.byte(2 * DDC + 1);
    host.bits(Array(clocks).fill(1));
    host.wait(5);
    host.reset();
    host.finish();
    held += Number(!wires.sda.high);
    pico.run(31);
    assert.deepEqual(computer.read(0x08, 2), [0x06, 0x10]);
  }
  assert.equal(held, 6, "06h has six bits that hold SDA low");
});

test("it answers within 100 ms of reset, even with the set switched off", (t) => {
  const computer = new Computer();
  installSlowBoot(computer.pico);
  computer.pico.power.sense.drive(false);
  while (computer.read(0x08, 1)[0] !== 0x06 && computer.pico.now < 100e3) computer.pico.run(0.5);
  t.diagnostic(`the EDID is served from ${Math.ceil(computer.pico.now / 1000)} ms after reset`);
  assert.ok(computer.pico.now < 100e3);
});

test("it answers throughout the chip's start-up, which sends the same writes", () => {
  const [alone, computer] = [new Computer().started(3500), new Computer().started(10)];
  const { host, pico } = computer;
  // Reads of 1.7 ms every 5 ms. Non-stop for 3.5 s would take too long to emulate.
  const reads = Array.from({ length: 700 }, (_, n) => {
    host.wait(3300);
    return computer.ask((16 * n) % 128, 16);
  });
  computer.finish();
  for (const [n, { bytes }] of reads.entries()) {
    assert.deepEqual(bytes, EDID.slice((16 * n) % 128).slice(0, 16));
  }
  const startUp = pico.bus.take().slice(0, 24);
  assert.equal(startUp.length, 24);
  assert.deepEqual(startUp, alone.pico.bus.take().slice(0, 24));
});

test("read non-stop while the tuner drags and saves, it makes no write late", (t) => {
  // Four times DDC's clock, and so four times its load on the core.
  const computer = new Computer({ kHz: 400 });
  const { pico } = computer;
  const usb = pico.plugInUsb();
  pico.run(3500);
  // Sectors that hold no record, so that the first save has to erase them.
  pico.mcu.flash.fill(0x55, CALIBRATION - 8192, CALIBRATION + 8192);
  pico.startSync(IMAC);
  pico.run(300);
  pico.bus.take();
  pico.edges = [];

  const stop = computer.readNonStop();
  let screen = "";
  for (let n = 0; n < 40; n++) {
    if (n % 4 === 0) pico.uart.send([...Buffer.from(`# ${"-".repeat(120)}\r`)]);
    screen += usb.type(`drive_r = ${n}\r${n % 10 ? "" : "save\r"}`, 16.3);
  }
  assert.ok(stop() > 50);
  assert.equal(screen.match(/\nsaved/g)?.length, 4);
  const { frames, latest } = assertInBlanking(pico, 516);
  assert.ok(frames >= pico.edges.length - 1, `${frames} of ${pico.edges.length} frames had writes`);
  t.diagnostic(`with the EDID being read, the last write is done by ${Math.ceil(latest)} µs`);
});

test("for a chip with no EDID, GP2 and GP3 stay as they were at reset", () => {
  const computer = new Computer({ chip: "m61311" }).started();
  assert.deepEqual(computer.read(0, 1), []);
  assert.deepEqual([computer.wires.sda.pico, computer.wires.scl.pico], [[], []]);
});
