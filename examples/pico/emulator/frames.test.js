// What each frame shows while `monitor` starts, wakes or refreshes a plain chip in windows.

import assert from "node:assert/strict";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { assertInBlanking, boot, CHIPS, registers, started, writes, XGA } from "./bench.js";

/** Whether these registers hide the picture. A chip with a blanking switch must have that set. */
const IS_DARK = {
  m61311: (held) => held[0x00] === 0,
  m52743b: (held) => held[0x00] === 0,
  s1d2506: (held) => (held[0x0b] & 0x01) === 0x01,
  an5394: (held) => (held[0x18] & 0xe0) === 0xe0,
};
/** The registers that take effect only at the next sync edge. */
const LATCHED = { an5394: [0x00, 0x01, 0x02, 0x03] };

/**
 * Checks the frames from the first write on, for a chip whose registers were unknown until then:
 * at most two dark ones, and then only `wanted`. Returns how many were dark.
 */
function assertDarkThenRight(pico, name, wanted) {
  const { mode } = CHIPS[name];
  const blanking = (mode.blankLines * 1e6) / mode.lineHz;
  const heldAt = (time) => {
    const sent = pico.bus.writes.filter(({ end }) => end <= time).map(({ bytes }) => bytes);
    return registers(sent, name);
  };
  // Only a write that finds the picture dark, and leaves it so, may be late.
  const isSeen = ({ start, end }) => !IS_DARK[name](heldAt(start)) || !IS_DARK[name](heldAt(end));
  assertInBlanking(pico, blanking, pico.bus.writes.filter(isSeen));
  const pictures = pico.edges.map((edge) => edge + blanking);
  const frames = pictures
    .filter((time) => time >= pico.bus.writes[0].end && time <= pico.now)
    .map((time) => {
      const [shown, atEdge] = [heldAt(time), heldAt(time - blanking)];
      for (const register of LATCHED[name] ?? []) shown[register] = atEdge[register];
      if (IS_DARK[name](shown)) return "dark";
      return isDeepStrictEqual(shown, wanted) ? "right" : "wrong";
    });
  assert.match(frames.join(" "), /^(dark ){0,2}right( right)+$/);
  pico.bus.take();
  return frames.indexOf("right");
}

for (const name of Object.keys(IS_DARK)) {
  test(`${name}: no frame is wrong in a start, a wake, a switch-on or a recovery`, (t) => {
    const { mode, defaults, contrast } = CHIPS[name];
    const picture = (value) => ({ ...registers(writes(defaults), name), [contrast]: value });
    const pico = boot("monitor", name);
    const { uart, bus, power } = pico;
    // A sleeping chip is sent all its registers in each frame, and a silent one three tries.
    const finishCall = () => {
      while (pico.now - pico.edges.at(-1) < 6000) pico.run(1);
    };
    pico.startSync(mode);
    pico.run(450);
    const frames = assertDarkThenRight(pico, name, registers(writes(defaults), name));
    t.diagnostic(`${name}: a start is dark for ${frames} frames`);

    uart.type("sleep\rcontrast = 99\r");
    finishCall();
    bus.take();
    uart.type("wake\r", 350);
    assertDarkThenRight(pico, name, picture(99));

    power.sense.drive(false);
    uart.type("contrast = 98\r", 50);
    bus.take();
    power.sense.drive(true);
    pico.run(850);
    assertDarkThenRight(pico, name, picture(98));

    bus.chip = "silent";
    uart.type("contrast = 97\r", 50);
    finishCall();
    bus.take();
    bus.chip = "answers";
    pico.run(450);
    assertDarkThenRight(pico, name, picture(97));
  });
}

test("a slider that moves in every frame neither keeps a wake dark nor stops the refresh", () => {
  const pico = started("m52743b");
  pico.startSync(XGA);
  pico.uart.type("sleep\r", 200);
  let value = 0;
  const drag = (frames) => {
    pico.bus.take();
    pico.edges = [];
    while (pico.edges.length < frames) pico.uart.type(`dac1 = ${value++ % 256}\r`, 6);
    return registers(pico.bus.take(), "m52743b");
  };
  pico.uart.type("wake\r", 1);
  assert.equal(drag(5)[0x00], 0x40);
  // One register fits a window, and one window in eight goes to the refresh.
  assert.equal(Object.keys(drag(11 * 8)).length, 11);
});
