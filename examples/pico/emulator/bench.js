// What the tests of `monitor` and `minimal` share. They run the release images that .ci/pico builds.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { ImacG3, Tda8376 } from "./chips.js";
import { Pico } from "./pico.js";

export const XGA = {
  lineHz: 68677,
  lines: 808,
  syncLines: 3,
  blankLines: 39,
  positive: true,
  overhead: 100,
};
export const TV = {
  lineHz: 31469,
  lines: 525,
  syncLines: 6,
  blankLines: 36,
  positive: false,
  overhead: 250,
};
export const IMAC = { lineHz: 60023, lines: 800, syncLines: 3, blankLines: 31, positive: true };
export const SDTV = { lineHz: 15734, lines: 262.5, syncLines: 3, blankLines: 17, positive: true };
export const CALIBRATION = 2048 * 1024 - 8192;

/** "00 40,01 80" is two writes. */
export const writes = (text) =>
  text.split(",").map((w) => w.split(" ").map((b) => parseInt(b, 16)));

export const M61311 = {
  address: 0x44,
  mode: XGA,
  defaults: "10 01 01 01 01 01 01 01 01 01 01 01",
  minimal: "10 80 80 80 80 01 01 01 01 01 01 01",
  contrast: 0x00,
  dark: "00 00",
  asleep: "00 00,11 01 01 01 01 01 01 01 01 01 01",
  start: "00 00,11 01 01 01 01 01 01 01 01 01 01,00 01",
};
const AN5394 = "00 40 40 80 40 80 80 80 00 00 00 A8 FF FF FF 88 88 88 88 00 20 00 00 40 40 01 00";
const AN5394_DARK = `18 E1,03 00,${AN5394.replace("80 40", "80 00").replace(/01 00$/, "E1 00")}`;
const M52743B = "01 80,02 80,03 80,04 08,05 08,06 80,07 80,08 80,09 80,0B 00";
const S1D2506 = "00 80,01 40,02 80,03 80,04 80,05 80,06 80,07 80,08 80,09 80,0A 00,0B 00";
export const CHIPS = {
  m61311: M61311,
  m52743b: {
    ...M61311,
    defaults: `00 40,${M52743B}`,
    minimal: `00 80,${M52743B}`,
    asleep: `00 00,${M52743B}`,
    start: `00 00,${M52743B},00 40`,
  },
  s1d2506: {
    ...M61311,
    address: 0x6e,
    defaults: S1D2506,
    minimal: S1D2506,
    dark: "00 00,0B 01",
    asleep: `0B 01,00 00,${S1D2506.slice(6, -6)}`,
    start: `0B 01,00 00,${S1D2506.slice(6, -6)},00 80,0B 00`,
  },
  an5394: {
    address: 0x42,
    mode: TV,
    defaults: AN5394,
    minimal: AN5394,
    contrast: 0x03,
    dark: "03 00,18 E1",
    asleep: AN5394_DARK,
    // With no sync there may be no VP edge, so the latch is switched off and on again.
    start: `${AN5394_DARK},03 40,19 40,00 40 40 80 40,19 00,18 01`,
  },
};

/** All six chips, with what it takes to get a picture from each. */
export const SETS = {
  m61311: { mode: XGA },
  m52743b: { mode: XGA },
  s1d2506: { mode: XGA },
  an5394: { mode: TV },
  "imac-g3": { mode: IMAC, Board: ImacG3, startMillis: 3500, slider: "drive_r" },
  tda8376: { mode: SDTV, Board: Tda8376, first: "crystals = one44\rstandby = false\r" },
};

const ADDRESSES = { "imac-g3": 0x46, tda8376: 0x45 };

export function boot(program, name, flash) {
  const image = readFileSync(new URL(`../target/images/${program}-${name}.bin`, import.meta.url));
  return new Pico(image, ADDRESSES[name] ?? CHIPS[name].address, flash);
}

/** The writes with which `monitor` starts an M61311 that holds its defaults but for `contrast`. */
export const m61311Start = (contrast) => [...writes(M61311.start).slice(0, 2), [0x00, contrast]];

/** `monitor` with no sync, once it has started its chip. */
export function started(name, flash) {
  const pico = boot("monitor", name, flash);
  pico.run(100);
  pico.startUp = pico.bus.take();
  return pico;
}

/** What a chip holds after these writes, by sub-address. */
export function registers(list, name) {
  const held = {};
  for (const [sub, ...data] of list) {
    const first = name === "m61311" ? sub & 15 : sub;
    for (const [n, byte] of data.entries()) held[first + n] = byte;
  }
  return held;
}

export const profileIn = (screen) => screen.slice(screen.indexOf("chip = "));

/** Checks that each of the writes lies in a blanking interval, and returns how near they came. */
export function assertInBlanking(pico, blanking, list = pico.bus.writes) {
  const firsts = new Map();
  const ends = list.map(({ start, end }) => {
    const edge = pico.edges.findLast((time) => time <= start) ?? -Infinity;
    if (!firsts.has(edge)) firsts.set(edge, start - edge);
    return end - edge;
  });
  assert.ok(ends.length > 0, "nothing was written");
  const [late, latest] = [ends.filter((end) => end > blanking).length, Math.max(...ends)];
  assert.ok(
    late === 0,
    `${late} of ${ends.length} writes were late, one by ${latest - blanking} µs`,
  );
  return { frames: firsts.size, latency: Math.max(...firsts.values()), latest };
}

export const count = (text, pattern) => text.split(pattern).length - 1;

/** Checks that `list` is `part`, one or more times over. */
export function assertRepeats(list, part) {
  const times = Math.max(1, Math.ceil(list.length / part.length));
  assert.deepEqual(list, Array(times).fill(part).flat());
}
