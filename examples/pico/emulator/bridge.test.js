// What `bridge` passes on, and its rules, on the release image.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { answer, imacStartUps, play } from "./imac.js";
import { linuxEcho } from "./serial.js";
import { CutSet, NO_MAP } from "./set.js";
import { Target } from "./target.js";

const RULES_SLOT = 2048 * 1024 - 8 * 4096;

/** Writes each list of bytes to the chip's address, and returns what the chip takes. */
function pass(set, ...writes) {
  for (const bytes of writes) set.controller.write(set.chip.address, bytes);
  return set.settle();
}

describe("with no rules", () => {
  for (const kHz of [100, 400]) {
    for (const short of ["high", "low"]) {
      for (const data of ["early", "late"]) {
        test(`all passes at ${kHz} kHz, with a short ${short} half and ${data} data`, () => {
          const set = new CutSet({ kHz, shape: { short, data } }).start(...NO_MAP);
          const burst = Array.from({ length: 256 }, (_, n) => (n * 37) % 256);
          const writes = [[0x00, 0x40], [0x00, 0x40], [0xfe, 0xff], [0x07], burst, [0x00, 0x00]];
          assert.deepEqual(pass(set, ...writes), writes);
          assert.deepEqual(set.read(2), [0x12, 0x34]);
          assert.deepEqual(set.controller.faults, []);
          assert.deepEqual([...set.wires.scl.drivers], ["controller"]);
          assert.ok(set.wires.sda.pico.every(({ state }) => state !== "high"));
        });
      }
    }
  }

  test("a new Pico sends nothing of its own, and never polls its write-only chip", () => {
    const set = new CutSet().start();
    assert.match(set.pico.uart.screen, /bridge for the m61311 at 0x44.*nothing has been saved/s);
    assert.equal(set.read(), null);
    set.pico.run(20);
    assert.deepEqual([...set.chipWires.scl.drivers], []);
    assert.deepEqual(pass(set, [0x10, 1, 2, 3]), [[0x10, 1, 2, 3]]);
  });

  test("a repeated start parts two writes", () => {
    const set = new CutSet().start();
    set.controller.write(0x44, [1, 2], { stop: false });
    set.controller.write(0x44, [3, 4], { stop: false });
    set.controller.write(0x50, []);
    assert.deepEqual(set.settle(), [
      [1, 2],
      [3, 4],
    ]);
  });

  test("every other address is left alone, even with ours among its data", () => {
    const set = new CutSet().start(...NO_MAP);
    const eeprom = new Target(set.wires, 0x50, { read: (index) => 0x88 + index });
    for (let address = 0; address < 128; address++) {
      if (address === 0x44) continue;
      set.controller.write(address, [0x88, 0x89], { persist: true });
      set.controller.read(address, 2);
    }
    assert.deepEqual(set.settle(), []);
    assert.ok(!set.wires.sda.drivers.has("pico"));
    assert.deepEqual(eeprom.transfers[1].bytes, [0x88, 0x89]);
  });

  test("a burst of 4 KiB passes whole, and one too long for the queue is refused and counted", () => {
    const set = new CutSet().start();
    const burst = Array.from({ length: 4096 }, (_, n) => n % 251);
    assert.deepEqual(pass(set, burst), [burst]);

    const tooLong = set.controller.write(0x44, Array(9000).fill(0x55));
    assert.deepEqual(pass(set, [0x01, 0x02]), [[0x01, 0x02]]);
    assert.equal(tooLong.acks.indexOf(false), 8191);
    assert.deepEqual(set.lost(), { overflowed: 1 });
  });

  test("a write of the address alone is acknowledged, and counted", () => {
    const set = new CutSet().start();
    assert.deepEqual(pass(set, [], [1, 2]), [[1, 2]]);
    assert.deepEqual(set.controller.transfers[0].acks, [true]);
    assert.deepEqual(set.lost(), { empty: 1 });
  });
});

describe("rules", () => {
  test("each kind changes its own bits", () => {
    const set = new CutSet().start(
      ...NO_MAP,
      "force 0x0a[0] 0",
      "offset 0x0b[7:3] -2",
      "limit 0x0c 16 200",
      "drop 0x0d",
      "copy 0x06[6:0] 0x00[6:0]",
    );
    assert.deepEqual(pass(set, [0x09, 0xff, 0xff, 0x57, 0xff, 0x99, 0x77]), [
      [0x09, 0xff, 0xfe, 0x47, 0xc8],
      [0x0e, 0x77],
    ]);
    // Bit 7 of the copy's target is not known yet, so nothing follows.
    assert.deepEqual(pass(set, [0x00, 0x21]), [[0x00, 0x21]]);
    assert.deepEqual(pass(set, [0x06, 0x80]), [[0x06, 0xa1]]);
    assert.deepEqual(pass(set, [0x00, 0x33]), [
      [0x00, 0x33],
      [0x06, 0xb3],
    ]);
    assert.deepEqual(set.lost(), {});
  });

  test("a change takes effect at once, on just a register that has been written", () => {
    const set = new CutSet().start();
    pass(set, [0x10, 0x80, 0x81]);
    for (const [line, writes] of [
      ["force contrast 12", [[0x00, 12]]],
      ["force 0x05 1", []],
      ["limit contrast 0 300", []],
      ["remove contrast", [[0x00, 0x80]]],
    ]) {
      assert.equal(set.type(line).includes("error: "), line.startsWith("limit"));
      assert.deepEqual(set.settle(), writes, line);
    }
  });

  test("writes that wait are not sent to a new address", () => {
    const set = new CutSet().start(...NO_MAP);
    const other = new Target(set.chipWires, 0x45);
    for (let n = 0; n < 100; n++) set.controller.write(0x44, [n, n]);
    set.type("address = 0x45");
    const passed = set.settle().length;
    const taken = set.controller.transfers.filter(({ acks }) => acks[0]).length;
    assert.ok(passed < taken);
    assert.deepEqual(set.lost(), { stranded: taken - passed });
    assert.deepEqual(other.take(), []);
  });

  test("a file pasted at full speed is taken whole, and another chip's not at all", () => {
    const set = new CutSet().start();
    const rules = Array.from({ length: 32 }, (_, n) => `force."0x${(16 + n).toString(16)}" = ${n}`);
    const lines = ["address = 0x44", 'burst = "increment"', ...rules];
    const listing = ["rules", ...lines, ""].join("\n");
    assert.doesNotMatch(set.type(`\xef\xbb\xbf# Mine\r\n${lines.join("\r\n")}`), /error/);
    assert.equal(set.type("rules"), listing);
    assert.match(set.type('chip = "an5394"\r\nforce."0x10" = 9'), /error: .*another chip/);
    assert.equal(set.type("rules"), listing);
  });

  test("a host that echoes has each line carried out once", () => {
    const set = new CutSet();
    const usb = set.pico.plugInUsb();
    usb.echo = linuxEcho;
    set.pico.run(400);
    for (const [line, reply] of [
      ["chip = m61311", "# 0 rules"],
      ["force contrast 9", "# 1 rule"],
      ["limit 0x01 0 200", "# 2 rules"],
      ["remove 0x01", "# 1 rule"],
      ["rules", 'chip = "m61311"\r\nforce.contrast = 9'],
      ["clear", "# 0 rules"],
    ]) {
      assert.equal(usb.type(`${line}\r\n`, 300), `${line}\r\n${reply}\r\n`);
    }
    assert.equal(usb.type("", 300), "");
  });

  test("USB serves the same console", () => {
    const set = new CutSet();
    const usb = set.pico.plugInUsb();
    assert.match(usb.type("", 300), /# crt-preamp bridge for the m61311/);
    usb.type("force contrast 7\r", 40);
    assert.deepEqual(pass(set, [0x00, 0x80]), [[0x00, 7]]);
    assert.match(set.type("rules"), /chip = "m61311"\nforce.contrast = 7\n/);
    assert.match(set.type("help"), /\nforce .*\nsave .*\nstatus /s);
  });
});

describe("the record", () => {
  const saved = () => {
    const set = new CutSet().start("force contrast 7");
    assert.match(set.type("status"), /# unsaved changes/);
    assert.match(set.type("save"), /\nsaved\n/);
    assert.match(set.type("status"), /# no unsaved changes/);
    return set;
  };
  const damage = (flash, copy) => {
    const start = RULES_SLOT + copy * 8192;
    flash[start + Buffer.from(flash.subarray(start, start + 8192)).indexOf("= 7") + 2] ^= 1;
  };

  test("comes back at a restart and at a load, and leaves the calibration alone", () => {
    const { flash } = saved().pico.mcu;
    assert.ok(flash.subarray(RULES_SLOT + 4 * 4096, 2048 * 1024).every((byte) => byte === 0xff));
    const set = new CutSet({ flash }).start();
    assert.deepEqual(pass(set, [0x00, 0x80]), [[0x00, 7]]);
    set.type("clear");
    assert.match(set.type("load"), /\nloaded\n/);
    assert.deepEqual(set.settle(), [
      [0x00, 0x80],
      [0x00, 7],
    ]);
  });

  test("holds with one copy damaged, and with both all passes", () => {
    const { flash } = saved().pico.mcu;
    damage(flash, 1);
    const one = new CutSet({ flash }).start();
    assert.deepEqual(pass(one, [0x00, 0x80]), [[0x00, 7]]);
    one.pico.run(200);
    assert.match(one.pico.uart.screen, /damaged, and is repaired/);

    damage(flash, 0);
    const both = new CutSet({ flash }).start();
    assert.deepEqual(pass(both, [0x00, 0x80]), [[0x00, 0x80]]);
    both.pico.run(20);
    assert.match(both.pico.uart.screen, /not loaded: the saved record is damaged/);
    assert.match(both.type("save"), /\nsaved\n/);
  });

  const read = (path) => readFileSync(new URL(path, import.meta.url));
  const released = () => {
    const flash = new Uint8Array(2048 * 1024).fill(0xff);
    flash.set(read("../store/tests/released/0.2.0/rules.flash"), RULES_SLOT - 4 * 4096);
    return flash;
  };

  test("of release 0.2.0 opens whole, and is in force", () => {
    const set = new CutSet({ address: 0x5d, flash: released() }).start();
    assert.deepEqual(pass(set, [0x11, 0xff]), [[0x11, 200]]);
    assert.equal(
      set.type("rules"),
      `rules\n${read("../../../cli/tests/released/0.2.0/rules.toml")}`,
    );
  });

  /** Overwrites the start of the released record's body in both copies, with a right checksum. */
  function rewritten(text) {
    const flash = released();
    for (const start of [RULES_SLOT, RULES_SLOT + 8192]) {
      // A sequential-storage item: a CRC-32C with its own seed, a length, its CRC, and the data.
      const item = Buffer.from(flash.buffer, start + 1);
      const data = item.subarray(8, 8 + item.readUint16LE(4));
      data.write(text, 6);
      let crc = 0xeeeeeeee;
      for (const byte of data) {
        crc ^= byte;
        for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
      }
      item.writeInt32LE(~crc);
    }
    return flash;
  }

  for (const [whose, body, cause] of [
    ["a newer format", "\x02", "has format 2, and this firmware reads 1"],
    ["an unknown chip", "\x01chip = ta1276a\n#", "is for another chip"],
  ]) {
    test(`of ${whose} is replaced only by overwrite`, () => {
      const set = new CutSet({ flash: rewritten(body) }).start("force contrast 7");
      const slot = (flash) => Buffer.from(flash.subarray(RULES_SLOT, RULES_SLOT + 4 * 4096));
      assert.equal(
        set.type("save"),
        `save\nerror: not saved: the saved record ${cause}; type overwrite to replace it\n`,
      );
      assert.ok(slot(set.pico.mcu.flash).equals(slot(rewritten(body))));
      assert.match(set.type("overwrite"), /\nsaved\n/);
      assert.match(set.type("load"), /\nloaded\n/);
    });
  }
});

const startUps = imacStartUps();
test("real iMacs start their tubes through it", { skip: !startUps.length && "no captures" }, () => {
  for (const { name, transfers } of startUps) {
    for (const kHz of [100, 400]) {
      const set = new CutSet({ address: 0x46, kHz });
      set.status = [0xdf];
      answer(set.wires, transfers, 0x53);
      set.start(...(kHz === 100 ? ["chip = imac-g3"] : ["address = 0x46", "burst = none"]));
      const played = play(set.controller, transfers);

      const writes = transfers.filter(({ address, read }) => address === 0x46 && !read);
      const bytesOf = (list) => list.map(({ bytes }) => bytes);
      assert.ok(writes.length > 20);
      assert.deepEqual(set.settle(), bytesOf(writes), name);
      assert.deepEqual(bytesOf(played), bytesOf(transfers), name);
      assert.deepEqual(set.controller.faults, []);
      assert.deepEqual(set.lost(), {});
    }
  }
});
