// What is typed, key by key, is what is sent; and no switch of the form loses it.
import assert from "node:assert/strict";
import { runTests } from "./fixture.mjs";
import {
  assertShows,
  button,
  centreOf,
  chooseExample,
  drop,
  editorText,
  enter,
  eventually,
  field,
  forecastReady,
  jobIdOf,
  jobOn,
  load,
  press,
  settled,
  smallJob,
  type,
} from "./harness.mjs";

const RADIUS = "/model/bodies/0/shape/radius";
const sentBy = (daemon, page) => daemon.call(`/v1/jobs/${jobIdOf(page)}/request`);
const clickCanvas = (page) => page.locator(".editor").click({ position: { x: 90, y: 40 } });
const widthOf = (page) =>
  page.locator('.editor [data-body="0"]').evaluate((path) => path.getBBox().width);
const material = (page, pointer) => page.locator(`[data-pointer="${pointer}"] select`).first();

function dxf(units, ...entities) {
  const pairs = [
    0,
    "SECTION",
    2,
    "HEADER",
    9,
    "$INSUNITS",
    70,
    units,
    0,
    "ENDSEC",
    0,
    "SECTION",
    2,
    "ENTITIES",
    ...entities.flat(),
    0,
    "ENDSEC",
    0,
    "EOF",
  ];
  return `${pairs.join("\n")}\n`;
}
const circle = (layer, radius) => [0, "CIRCLE", 8, layer, 10, 0, 20, 0, 40, radius];

await runTests({
  "half-typed text never reaches the job, and refused text stays with its error": (daemon, open) =>
    open("setup", async (page) => {
      const frequency = field(page, "/model/frequency");
      await type(frequency, "2 mhz");
      await clickCanvas(page);
      await page.reload();
      await press(page, "Run");
      await page.locator("#field-error", { hasText: "“mHz” or “MHz”" }).waitFor();
      assert.equal(await frequency.inputValue(), "2 mhz");
      assert.equal((await jobOn(page)).model.frequency, 5e6);

      const before = await widthOf(page);
      await type(field(page, RADIUS), "1.5 mm");
      await clickCanvas(page);
      assertShows(String((await widthOf(page)) / before), 3, 0.01);
      await type(frequency, "2 Mhz");
      await press(page, "Run");
      await settled(page);
      const { model } = await sentBy(daemon, page);
      assert.deepEqual([model.frequency, model.bodies[0].shape.radius], [2e6, 1.5e-3]);
    }),

  "a press that ends the typing still counts": (daemon, open) =>
    open("setup", async (page) => {
      await type(field(page, RADIUS), "wide");
      await page.getByRole("button", { name: "Add a body inside" }).click({ delay: 120 });
      assert.equal((await jobOn(page)).model.bodies.length, 2);
    }),

  "the disc becomes a millimetre hole in steel, with its grid, probe and time window": (
    daemon,
    open,
  ) =>
    open("", async (page) => {
      await chooseExample(page, "disc.json");
      await press(page, "Pulse");
      await enter(field(page, RADIUS), "0.5 mm");
      await enter(field(page, "/pulse/signal/frequency"), "5 MHz");
      await page.locator(".notes", { hasText: "choose real ones, such as steel" }).waitFor();
      await material(page, "/model/background").selectOption("steel");
      await material(page, "/model/bodies/0/material").selectOption("void");
      const { pulse, outputs } = await jobOn(page);
      assert.ok(pulse.time.stop > 1e-6 && pulse.time.stop < 1e-5, String(pulse.time.stop));
      assert.deepEqual(outputs.points, [[0.9e-3, 0]]);

      await press(page, "One frequency");
      await forecastReady(page);
      const job = await jobOn(page);
      assert.deepEqual([job.model.frequency, job.outputs.grid.x.stop], [5e6, 2e-3]);
      assert.deepEqual(await page.locator(".notes .note").allTextContents(), []);
    }),

  "a grid too coarse for its picture is said to be, beside the picture": async (daemon, open) => {
    const axis = { start: -300, stop: 300, count: 30 };
    const { id } = await daemon.solve(smallJob({ outputs: { grid: { x: axis, y: axis } } }));
    await open(`jobs/${id}`, (page) =>
      page.locator(".summary .warning", { hasText: "false stripes" }).waitFor(),
    );
  },

  "broken JSON is marked, and outlasts the canvas, a reload and Undo": (daemon, open) =>
    open("setup", async (page) => {
      await press(page, "JSON");
      const typeAt = async (line, text) => {
        await page.locator(".CodeMirror-line").nth(line).click();
        await page.keyboard.press("End");
        await page.keyboard.type(text);
      };
      await typeAt(0, '"name": "good",');
      await typeAt(2, '"frequency": 1,');
      const text = await editorText(page);
      for (const disturb of [() => clickCanvas(page), () => page.reload()]) {
        await disturb();
        await page
          .locator(".notes", { hasText: 'Line 3 of the JSON: the key "frequency" is given twice' })
          .waitFor();
        assert.equal(await editorText(page), text);
        assert.match(
          await page.locator(".CodeMirror-code > :has(.faulty-line)").textContent(),
          /^3.*"frequency": 1,/,
        );
      }
      await press(page, "Undo");
      assert.equal(JSON.parse(await editorText(page)).name, "good");
      await press(page, "Redo");
      assert.equal(await editorText(page), text);
    }),

  "switching the form there and back gives the job that it was": (daemon, open) =>
    open("", async (page) => {
      await chooseExample(page, "side_drilled_hole.json");
      await press(page, "Sweep a number");
      const sweep = page.locator('[data-pointer="/sweep"]').last();
      assert.ok(
        await field(page, "/model/frequency").isDisabled(),
        "a swept field takes no typing",
      );
      await press(sweep, "List");
      assert.equal((await jobOn(page)).sweep.values.length, 11);
      await enter(field(page, "/sweep/values"), "1, 2, 4 MHz");
      const job = await jobOn(page);
      assert.deepEqual(job.sweep.values, [1e6, 2e6, 4e6]);

      await page.getByLabel("Counted in").selectOption("/model/omega");
      assertShows(
        (await jobOn(page)).sweep.values.join(" "),
        [2e6 * Math.PI, 4e6 * Math.PI, 8e6 * Math.PI],
        1e-14,
      );
      await page.getByLabel("Counted in").selectOption("/model/frequency");
      for (const name of ["Range", "List"]) await press(sweep, name);
      await press(page, "Pulse");
      assert.equal((await jobOn(page)).sweep, undefined, "no sweep hides behind the pulse");
      for (const signal of ["samples", "tone_burst"])
        await page.getByLabel("Signal", { exact: true }).selectOption(signal);
      assert.equal((await jobOn(page)).pulse.signal.frequency, 5e6);
      for (const name of ["One frequency", "Ground", "Unbounded"]) await press(page, name);
      const back = await jobOn(page);
      assert.deepEqual(back, { ...job, outputs: { ...job.outputs, points: back.outputs.points } });
    }),

  "a sweep stays with its body, and a misspelt key can be mended": (daemon, open) =>
    open("setup", async (page) => {
      const job = smallJob({ sweep: { path: "/model/bodies/1/shape/radius", values: [0.2, 0.3] } });
      job.model.bodies.push({
        shape: { type: "circle", centre: [2, 0], radius: 0.2, colour: 1 },
        material: "void",
      });
      await load(page, job);
      await press(page, "Rename it to center");
      await page.locator(".notes", { hasText: "colour" }).getByText("Remove the key").click();
      await press(page.locator('[data-pointer="/model/bodies/0"]'), "Remove");
      const { model, sweep } = await jobOn(page);
      assert.deepEqual(
        [sweep.path, model.bodies[0].shape],
        [RADIUS, { type: "circle", radius: 0.2, center: [2, 0] }],
      );
    }),

  "while drawing, Ctrl+Z takes back a corner and Run closes the outline": (daemon, open) =>
    open("setup", async (page) => {
      await load(page, smallJob());
      const [x, y] = await centreOf(page.locator('.editor [data-body="0"]'));
      await press(page, "Polygon");
      for (const [dx, dy] of [
        [150, 0],
        [220, 0],
        [220, 70],
        [150, 200],
      ])
        await page.mouse.click(x + dx, y + dy);
      await page.keyboard.press("ControlOrMeta+z");
      await press(page, "Run");
      await settled(page);
      assert.equal((await sentBy(daemon, page)).model.bodies[1].shape.vertices.length, 3);
    }),

  "a dropped job is opened, and a drawing has the size and layers that it states": (daemon, open) =>
    open("setup", async (page) => {
      await drop(
        page,
        "plate.dxf",
        dxf(4, circle("PART", 20), circle("PART", 2), circle("FRAME", 50)),
      );
      await page.getByRole("dialog").getByLabel("FRAME").uncheck();
      await page.getByText("40 mm by 40 mm").waitFor();
      await page.getByLabel("The file's unit").selectOption({ label: "inches" });
      await page.getByText("1.016 m by").waitFor();
      await page
        .getByLabel("The file's unit")
        .selectOption({ label: "millimetres, as the file states" });
      await press(page, "Replace the bodies");
      await button(page, "Body 1: circle, void, inside body 0").waitFor();
      const { model } = await jobOn(page);
      assert.deepEqual(
        [
          model.background,
          ...model.bodies.map(({ shape, material }) => `${shape.radius} ${material}`),
        ],
        ["void", "0.02 steel", "0.002 void"],
      );
      await daemon.call("/v1/estimate", { body: await jobOn(page) });

      await drop(page, "job.json", JSON.stringify(smallJob()));
      await eventually(async () => assert.deepEqual(await jobOn(page), smallJob()));
    }),
});
