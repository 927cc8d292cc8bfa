// The example's release image, with a knob, a 640×480 sync and an M52743B on its bus.

import assert from "node:assert/strict";
import { test } from "node:test";
import { PinState } from "avr8js";
import { Uno } from "./uno.js";

const LINE_MICROS = 1e6 / 31_469;
const SYNC_MICROS = 2 * LINE_MICROS;
const BLANKING_MICROS = 35 * LINE_MICROS;
const FRAME_MICROS = 525 * LINE_MICROS;
const SYNC_PIN = 2;
const LED_PIN = 5;
const STACK_LIMIT = 715;

const CONTRAST = 0x00;
/** The datasheet's presets for every register but contrast. There is no register 0Ah. */
const PRESETS = [
  [0x01, 0x80],
  [0x02, 0x80],
  [0x03, 0x80],
  [0x04, 0x08],
  [0x05, 0x08],
  [0x06, 0x80],
  [0x07, 0x80],
  [0x08, 0x80],
  [0x09, 0x80],
  [0x0b, 0x00],
];
/** What each call sends while the picture is held dark. */
const DARK = [[CONTRAST, 0], ...PRESETS];

class Monitor {
  uno = new Uno("example");
  /** The most µs from a sync edge to the start of that frame's first write. */
  longestDelay = 0;
  /** Whether the last contrast that was sent was 0. */
  isDark = false;
  /** Lets a write end late, as one may that had to be tried again. */
  allowsRetries = false;

  /** @param {number} volts On the knob's wiper. */
  constructor(volts) {
    this.knob = volts;
    // The slowest edge that an M52743B allows.
    this.uno.riseMicros = 1;
    this.uno.portD.setPin(SYNC_PIN, true);
    this.uno.run(5000);
  }

  set knob(volts) {
    this.uno.adc.channelValues[0] = volts;
  }

  get isLedOn() {
    return this.uno.portB.pinState(LED_PIN) === PinState.High;
  }

  /** Runs for `micros` with no sync, and returns the writes. */
  withoutSync(micros) {
    this.uno.run(micros);
    const writes = this.uno.transfers.splice(0).map(({ bytes }) => bytes);
    this.isDark = new Map(writes).get(CONTRAST) === 0;
    return writes;
  }

  /**
   * Runs whole frames, and returns their writes. Each must lie in its blanking interval, unless the
   * picture is dark both before it and after it.
   */
  frames(count) {
    const { uno } = this;
    const writes = [];
    for (let frame = 0; frame < count; frame++) {
      const edge = uno.now;
      uno.portD.setPin(SYNC_PIN, false);
      uno.run(SYNC_MICROS);
      uno.portD.setPin(SYNC_PIN, true);
      uno.run(FRAME_MICROS - SYNC_MICROS);
      this.longestDelay = Math.max(this.longestDelay, (uno.transfers[0]?.start ?? edge) - edge);
      for (const { address, isRead, bytes, start, end } of uno.transfers.splice(0)) {
        assert.deepEqual({ address, isRead }, { address: 0x44, isRead: false });
        const times = `a write from ${start - edge} to ${end - edge} µs after the edge`;
        const wasDark = this.isDark;
        if (bytes[0] === CONTRAST && bytes.length === 2) this.isDark = bytes[1] === 0;
        const mayBeLate = (wasDark && this.isDark) || this.allowsRetries;
        assert.ok(edge <= start && (mayBeLate || end <= edge + BLANKING_MICROS), times);
        writes.push(bytes);
      }
    }
    assert.ok(uno.stackBytes <= STACK_LIMIT, uno.footprint);
    return writes;
  }
}

/** What a chip holds after `writes`, as pairs of sub-address and byte. */
function registersAfter(writes) {
  return [...new Map(writes)].sort(([a], [b]) => a - b);
}

/** `writes` must darken the picture, send every other register, and only then light it. */
function assertStartsDark(writes) {
  const lit = writes.findIndex(([register, byte]) => register === CONTRAST && byte !== 0);
  assert.deepEqual(writes.slice(0, lit + 1), [...DARK, [CONTRAST, 200]]);
}

test("it stays dark until there is a sync", () => {
  const monitor = new Monitor(5);
  assert.deepEqual(monitor.withoutSync(30_000), DARK);
  const pin = monitor.uno.portD.pinState(SYNC_PIN);
  assert.equal(pin, PinState.InputPullUp, "a loose wire must not float");
});

test("a lost sync darkens the picture, which comes back after four dark frames", () => {
  const monitor = new Monitor(5);
  monitor.frames(15);
  assert.deepEqual(monitor.withoutSync(12_000), DARK);
  assert.deepEqual(monitor.withoutSync(48_000), [...DARK, ...DARK]);
  assert.deepEqual(monitor.frames(4), [...DARK, ...DARK, ...DARK, ...DARK]);
  assert.deepEqual(monitor.frames(2).slice(0, 1), [[CONTRAST, 200]]);
  assert.equal(monitor.isLedOn, false);
});

test("one refused transfer in 100 darkens no frame", () => {
  const monitor = new Monitor(5);
  const { uno } = monitor;
  monitor.frames(15);
  let transfers = 0;
  // The address, the sub-address and the data take turns.
  uno.onStart = () => {
    uno.bytesToAck = ++transfers % 100 === 0 ? (transfers / 100) % 3 : Infinity;
  };
  monitor.allowsRetries = true;
  while (transfers < 310) {
    monitor.frames(1);
    assert.deepEqual([monitor.isDark, monitor.isLedOn], [false, false]);
  }
});

test("it starts dark, sends every register, and lights the picture last", () => {
  const monitor = new Monitor(5);
  assertStartsDark(monitor.frames(2));
  monitor.frames(13);
  assert.equal(monitor.isLedOn, false);
});

test("the knob's travel spans the limit, and a turn shows within two frames", () => {
  const monitor = new Monitor(5);
  monitor.frames(15);
  for (const [volts, contrast] of [
    [0, 0],
    [2.5, 100],
    [5, 200],
  ]) {
    monitor.knob = volts;
    assert.equal(new Map(monitor.frames(2)).get(CONTRAST), contrast);
  }
});

test("the refresh reaches every register while the knob jitters", (t) => {
  const monitor = new Monitor(5);
  monitor.frames(15);
  const writes = [];
  for (let frame = 0; frame < 96; frame++) {
    monitor.knob = 2 + (frame % 3) / 10;
    writes.push(...monitor.frames(1));
  }
  assert.deepEqual(registersAfter(writes).slice(1), PRESETS);
  t.diagnostic(`example: at worst ${Math.ceil(monitor.longestDelay)} µs; ${monitor.uno.footprint}`);
});

for (const { name, ...fault } of [
  { name: "a NACK of the address", bytesToAck: 0 },
  { name: "a NACK of the data", bytesToAck: 2 },
  { name: "a stuck bus", isBusStuck: true },
]) {
  test(`${name} lights the LED, and then the start is repeated behind a blank`, () => {
    const monitor = new Monitor(5);
    monitor.frames(15);
    Object.assign(monitor.uno, fault);
    monitor.allowsRetries = true;
    monitor.frames(2);
    assert.equal(monitor.isLedOn, true);

    Object.assign(monitor.uno, { bytesToAck: Infinity, isBusStuck: false });
    monitor.allowsRetries = false;
    assertStartsDark(monitor.frames(2));
    assert.equal(monitor.isLedOn, false);
  });
}

// A chip that has missed a clock, or whose controller was reset, can be left holding an ACK.
for (const clocks of [1, 9]) {
  test(`a chip that holds SDA for ${clocks} more clocks is freed before the second try`, () => {
    const monitor = new Monitor(5);
    monitor.frames(15);
    monitor.uno.holdSdaFor(clocks);
    monitor.allowsRetries = true;
    assert.equal(monitor.frames(1).length, 1);
    assert.deepEqual(registersAfter(monitor.frames(11)), [[CONTRAST, 200], ...PRESETS]);
  });
}
