// Each test picture names and highlights the controls that the connected chip has for it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Bench } from "./bench.mjs";

const rgb = (stem) => `${stem}_r,${stem}_g,${stem}_b`;
const DACS = "dac1,dac2,dac3,dac4";
const LEVELS = "red cut-off,green cut-off,blue cut-off";
const SUBS = rgb("sub_contrast");
const MITSUBISHI = [DACS, `${SUBS},${DACS}`, `${SUBS},contrast`, "", ""];
const PICTURES = ["Near black", "Grey ramp", "White", "Colour bars", "Grid"];

/** For each chip, the controls of each picture, and what Near black must say or must not. */
const CHIPS = {
  m61311: [MITSUBISHI, /through dac1, dac2, dac3 and dac4/, /bright|cut-?off/],
  m52743b: [MITSUBISHI, /which DAC is which/, /bright|cut-?off/],
  s1d2506: [
    [
      `brightness,${rgb("cutoff")},cutoff_mode`,
      `${SUBS},${rgb("cutoff")},cutoff_mode`,
      `${SUBS},contrast`,
      "",
      "",
    ],
    /Set cutoff_mode to match the board. It is now internal. As a voltage/,
    /DAC/,
  ],
  an5394: [
    [
      `brightness,${LEVELS},cutoff_mode`,
      `${rgb("drive")},${LEVELS},cutoff_mode`,
      `${rgb("drive")},contrast`,
      "blanked,color,tint",
      "",
    ],
    /with red cut-off, green cut-off and blue cut-off/,
    /external|DAC/,
  ],
  tda8376: [
    [
      "brightness",
      rgb("white_point"),
      `${rgb("white_point")},contrast`,
      "hue,saturation",
      "horizontal_shift,width,vertical_amplitude,vertical_shift," +
        "parabola,corner_parabola,trapezium,vertical_slope,s_correction",
    ],
    /with brightness\.$/,
    /cut-?off/,
  ],
  "imac-g3": [
    [
      `brightness,${rgb("cutoff")}`,
      `${rgb("drive")},${rgb("cutoff")}`,
      `${rgb("drive")},contrast`,
      "",
      "horizontal_position,height,vertical_position,width," +
        "s_correction,keystone,pincushion,pincushion_balance,parallelogram,rotation",
    ],
    /with cutoff_r, cutoff_g and cutoff_b\.$/,
    /mode/,
  ],
};

for (const [chip, [controls, said, unsaid]] of Object.entries(CHIPS)) {
  test(`the pictures point to the ${chip}'s own controls`, async (t) => {
    const bench = await Bench.connected(t, chip);
    const { page } = bench;
    const opening = page.waitForEvent("popup");
    await bench.button("Near black").click();
    const window = await opening;
    // The window gets the same advice, for whoever is looking at the tube.
    await window.getByText(said).waitFor();
    assert.doesNotMatch(await bench.text("#advice"), unsaid);

    for (const [n, name] of PICTURES.entries()) {
      await bench.button(name).click();
      await window.locator("option:checked", { hasText: name }).waitFor({ state: "attached" });
      const named = await page.locator('#advice [href^="#field-"]').allTextContents();
      assert.equal(named.join(), controls[n], name);
      const lit = await page.locator(".advised .name label").allTextContents();
      assert.deepEqual(lit.sort(), named.sort(), name);
      if (!controls[n]) assert.match(await bench.text("#advice"), /has nothing to set here/);
    }
  });
}

test("the link about the DACs opens the procedure on the page", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  await bench.button("Near black").click();
  await bench.page.getByRole("link", { name: /DAC/ }).click();
  await bench.until(bench.page.getByText("Redder or more cyan is red’s cut-off"));
  assert.equal(new URL(bench.page.url()).hash, "#which-dac");
});

for (const [chip, mode, controls, said] of [
  [
    "an5394",
    "auto",
    `brightness,auto_cutoff_current,${rgb("color_temperature")},cutoff_mode`,
    /It is now auto. Beam-current feedback/,
  ],
  [
    "s1d2506",
    "external",
    `brightness,cutoff_brightness,cutoff_offset,${rgb("cutoff")},cutoff_mode`,
    /A higher value need not be lighter/,
  ],
]) {
  test(`Near black follows an ${chip} into ${mode} cut-off`, async (t) => {
    const bench = await Bench.connected(t, chip);
    const opening = bench.page.waitForEvent("popup");
    await bench.button("Near black").click();
    await bench.input("cutoff_mode").selectOption(mode);
    await bench.settle();
    const lit = await bench.page.locator(".advised .name > label").allTextContents();
    assert.deepEqual(lit.sort(), controls.split(",").sort());
    await (await opening).getByText(said).waitFor();
  });
}

test("an AN5394's cut-off is one control, from 0 to 930 or within its fields' limits", async (t) => {
  const bench = await Bench.connected(t, "an5394");
  const slider = bench.input("picture.cutoff_g");
  /** Presses a key, and gives the level, the fine part's byte and the ranges' byte. */
  const after = async (key) => {
    await slider.press(key);
    await bench.settle();
    const held = bench.written();
    return [await bench.box("green cut-off").inputValue(), held[0x08], held[0x0a]];
  };
  assert.equal(await bench.input("cutoff_range_g").count(), 0);
  assert.deepEqual(await after("ArrowLeft"), ["449", 0xe0, 0x98]);
  assert.deepEqual(await bench.marks(), ["green cut-off was 450"]);
  await bench.press("As found");
  await bench.answer("Go back");
  assert.deepEqual(bench.changes().slice(1, 2), ["picture.cutoff_g = 450"]);
  assert.deepEqual(await after("End"), ["930", 0xff, 0xb8]);
  assert.deepEqual(await after("Home"), ["0", 0x00, 0x88]);
  assert.match(await bench.download(), /^cutoff_g = 0$.*^cutoff_range_g = 0$/ms);

  bench.atConsole("limit cutoff_range_g 0 2");
  await bench.until(bench.page.getByText("limit 0–2 on cutoff_range_g"));
  assert.deepEqual(await after("End"), ["705", 0xff, 0xa8]);

  await bench.type("green cut-off", 100);
  bench.atConsole("limit cutoff_g 0 100");
  await bench.until(bench.page.getByText("limit 0–100 on cutoff_g"));
  assert.equal((await after("End"))[0], "550");
  await bench.type("green cut-off", 101);
  assert.equal(
    await bench.text('[id="field-picture.cutoff_g-refusal"]'),
    "past the limit: cutoff_g takes 0 to 100, and would be 101",
  );
});

test("a cut-off steps over the gaps that a limit leaves, and a drag stays at the nearer edge", async (t) => {
  const bench = await Bench.open(t, "an5394");
  bench.atConsole("picture.cutoff_g = 549", "limit cutoff_g 0 100");
  await bench.connect();
  const [slider, box] = [bench.input("picture.cutoff_g"), bench.box("green cut-off")];
  const levels = () => bench.changes().map((line) => Number(line.split(" = ")[1]));
  for (const [input, key] of [
    [slider, "ArrowRight"],
    [slider, "ArrowRight"],
    [box, "ArrowDown"],
    [box, "ArrowUp"],
    [slider, "ArrowLeft"],
  ]) {
    await input.press(key);
    await bench.settle();
  }
  assert.deepEqual(levels(), [550, 675, 550, 675, 550]);

  const { mouse } = bench.page;
  const { x, y, width, height } = await slider.boundingBox();
  for (const level of [570, 580, 590, 640, 650]) {
    await mouse.move(x + 7 + (level / 775) * (width - 14), y + height / 2);
    if (level === 570) await mouse.down();
    await bench.settle();
  }
  assert.deepEqual(levels(), [675]);
});
