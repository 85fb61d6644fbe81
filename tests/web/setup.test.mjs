// Setting up a job: the canvas, the form, files, errors and the JSON.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { runTests } from "./fixture.mjs";
import {
  assertShows,
  button,
  centreOf,
  chooseExample,
  dragBy,
  drop,
  enter,
  jobOn,
  load,
  eventually,
  example,
  exampleFiles,
  fact,
  field,
  forecastReady,
  jobIdOf,
  press,
  settled,
  smallJob,
} from "./harness.mjs";

const body = (page, index) => page.locator(`.editor [data-body="${index}"]`);
const shapeOn = async (page, index) => (await jobOn(page)).model.bodies[index].shape;

await runTests({
  "the page forecasts the disc as the API does": (daemon, open) =>
    open("", async (page) => {
      await chooseExample(page, "disc.json");
      const disc = example("disc.json");
      const estimate = await daemon.call("/v1/estimate", { body: disc });
      await forecastReady(page);
      assertShows(await fact(page, "Unknowns"), estimate.dofs, 0);
      assertShows(await fact(page, "Memory"), estimate.memory_bytes / 2 ** 20, 5e-3);
      for (const [name, speed] of [
        ["P", "c_p"],
        ["S", "c_s"],
      ])
        assertShows(
          await fact(page, `${name} wavelength`),
          (2 * Math.PI * disc.model.background[speed]) / disc.model.omega,
          5e-3,
        );
      assertShows(await fact(page, "Members"), 1, 0);
      assert.match(await fact(page, "Time, about"), /\d m?s/);
    }),

  "each example loads unchanged and with no complaint": (daemon, open) =>
    open("setup", async (page) => {
      for (const file of exampleFiles) {
        await chooseExample(page, file);
        assert.deepEqual(await page.locator(".notes .note").allTextContents(), [], file);
        assert.equal(
          await page.locator(".editor .body").count(),
          example(file).model.bodies?.length ?? 0,
        );
        assert.deepEqual(await jobOn(page), example(file));
      }
    }),

  "bodies are added, nested, dragged, resized, and put back by Undo": (daemon, open) =>
    open("setup", async (page) => {
      await load(page, smallJob());
      const radiusInPixels = (await body(page, 0).evaluate((path) => path.getBBox().width)) / 2;
      await press(page, "Add a body inside");
      await button(page, "Body 1: circle, void, inside body 0").waitFor();
      const [x, y] = await centreOf(body(page, 0));
      await dragBy(page, [x, y + 0.8 * radiusInPixels], [radiusInPixels, -radiusInPixels / 2]);
      for (const index of [0, 1])
        assertShows((await shapeOn(page, index)).center.join(" "), [1, 0.5], 0.03);

      await dragBy(page, await centreOf(page.locator(".handle.size")), [radiusInPixels / 2, 0]);
      assertShows(String((await shapeOn(page, 0)).radius), 1.5, 0.03);
      await press(page, "Undo");
      assert.equal((await shapeOn(page, 0)).radius, 1);

      await press(page, "Rectangle");
      await press(page, "Ellipse");
      await forecastReady(page);
      assert.equal(await page.locator(".editor .body").count(), 4);
      assert.equal(await page.locator(".note.error").count(), 0);
    }),

  "the keyboard alone moves, resizes and removes a body": (daemon, open) =>
    open("setup", async (page) => {
      await load(page, smallJob());
      await page.getByRole("group", { name: "Geometry" }).focus();
      for (const key of ["ArrowRight", "ArrowUp", "ArrowUp", "+"]) await page.keyboard.press(key);
      const { center, radius } = await shapeOn(page, 0);
      assert.ok(center[0] > 0 && center[1] === 2 * center[0]);
      assert.equal(radius, 1.25);
      await field(page, "/model/bodies/0/shape/type").focus();
      await page.keyboard.press("ArrowDown");
      await page.keyboard.press("ArrowDown");
      assert.equal(
        (await shapeOn(page, 0)).type,
        "rectangle",
        "a field keeps the focus when the form is redrawn",
      );
      await page.getByRole("group", { name: "Geometry" }).press("Delete");
      assert.deepEqual((await jobOn(page)).model.bodies, []);
    }),

  "a drawn polygon runs, and the daemon gets the points clicked": (daemon, open) =>
    open("setup", async (page) => {
      await load(page, smallJob());
      const unit = (await body(page, 0).evaluate((path) => path.getBBox().width)) / 2;
      const [x, y] = await centreOf(body(page, 0));
      const vertices = [
        [-1, -1],
        [1.5, -0.5],
        [0, 1],
      ];
      await page.locator('[data-pointer="/model/bodies/0"]').getByText("Remove").click();
      await press(page, "Polygon");
      for (const [a, b] of [...vertices, vertices[0]])
        await page.mouse.click(x + a * unit, y - b * unit);
      await press(page, "Run");
      await settled(page);
      const sent = await daemon.call(`/v1/jobs/${jobIdOf(page)}/request`);
      assertShows(sent.model.bodies[0].shape.vertices.flat().join(" "), vertices, 0.02);
    }),

  "a dropped file becomes the bodies, and a bad one says why": (daemon, open) =>
    open("setup", async (page) => {
      await load(page, smallJob());
      await drop(page, "plate.csv", "x;y\n0;0\n1500,5;0\n1500,5;800\n0;800\n0;0\n");
      const dialog = page.getByRole("dialog", { name: "plate.csv" });
      await enter(dialog.getByLabel("Multiply lengths by"), "0.001");
      await press(page, "Replace the bodies");
      await button(page, "Body 0: polygon").waitFor();
      const { vertices } = await shapeOn(page, 0);
      assert.deepEqual(vertices.map(String).sort(), ["0,0", "0,0.8", "1.5005,0", "1.5005,0.8"]);

      await drop(page, "bow.csv", "0,0\n1,1\n1,0\n0,1\n");
      assert.match(await page.getByRole("alert").textContent(), /^bow\.csv: .*cross/);
    }),

  "an error stands at its field, and goes when that is mended": (daemon, open) =>
    open("setup", async (page) => {
      await load(page, smallJob());
      const density = field(page, "/model/bodies/0/material/density");
      for (const [text, cause] of [
        ["-2", /density/],
        ["2,5", /as in “2.5”/],
      ]) {
        await enter(density, text);
        await page.locator("#field-error", { hasText: cause }).waitFor();
        assert.equal(await density.getAttribute("aria-invalid"), "true");
        assert.equal(await page.locator("[aria-invalid]").count(), 1);
        const before = (await daemon.jobs()).length;
        await press(page, "Run");
        await eventually(async () =>
          assert.ok(await density.evaluate((input) => input === document.activeElement)),
        );
        assert.equal((await daemon.jobs()).length, before);
      }
      await enter(density, "2.5");
      await page.locator("#field-error").waitFor({ state: "detached" });
    }),

  "bodies that cross are both marked on the canvas": (daemon, open) =>
    open("setup", async (page) => {
      const job = smallJob();
      for (const x of [5, 1.5])
        job.model.bodies.push({
          shape: { type: "circle", center: [x, 0], radius: 1 },
          material: "void",
        });
      await load(page, job);
      const marked = await page
        .locator(".body.culprit")
        .evaluateAll((paths) => paths.map((path) => path.dataset.body));
      assert.deepEqual(marked.sort(), ["0", "2"]);
      assert.match(
        await page.locator('[data-pointer^="/model/bodies/"] #field-error').textContent(),
        /cross/,
      );
      await press(page, "Let body 2 cut");
      await eventually(async () => assert.equal((await jobOn(page)).model.bodies[2].cuts, true));
    }),

  "materials keep their speeds from one form to the next, and fields take units": (daemon, open) =>
    open("setup", async (page) => {
      const steel = (await daemon.call("/v1/materials")).materials.find(
        ({ name }) => name === "steel",
      );
      await load(page, smallJob());
      const background = page.locator('[data-pointer="/model/background"] select');
      await background.selectOption("steel");
      await page.getByLabel("Counted in").selectOption("/model/frequency");
      await enter(field(page, "/model/frequency"), "2 kHz");
      await forecastReady(page);
      assertShows(await fact(page, "S wavelength"), steel.c_s / 2000, 5e-3);
      await page.locator(".notes", { hasText: "Is it in SI too?" }).waitFor();
      for (const form of ["young", "lame", "speeds"]) await background.selectOption(form);
      const { density, c_p, c_s } = (await jobOn(page)).model.background;
      assertShows([density, c_p, c_s].join(" "), [steel.density, steel.c_p, steel.c_s], 1e-9);
    }),

  "every choice of study and wave makes a valid job": (daemon, open) =>
    open("setup", async (page) => {
      await load(page, smallJob());
      const check = async () => daemon.call("/v1/estimate", { body: await jobOn(page) });
      await press(page, "Sweep a number");
      await page.getByLabel("Counted in").selectOption("/model/frequency");
      await check();
      await press(page, "Pulse");
      for (const signal of ["tone_burst", "samples", "gaussian", "ricker"]) {
        await page.getByLabel("Signal", { exact: true }).selectOption(signal);
        await check();
      }
      await press(page, "One frequency");
      for (const kind of ["sv", "point_force", "sum"]) {
        await page.getByLabel("Wave", { exact: true }).first().selectOption(kind);
        await check();
      }
    }),

  "JSON of any shape is survived, and text that is not JSON is not run": (daemon, open) =>
    open("setup", async (page) => {
      const odd = [
        null,
        [],
        { model: 3, incident: {}, outputs: { grid: [], points: [[1], "x"] }, sweep: null },
        {
          model: {
            bodies: [
              null,
              {
                shape: {
                  type: "spline",
                  points: [
                    [0, 0],
                    [0, 0],
                    [0, 0],
                  ],
                },
                material: 7,
              },
            ],
          },
          incident: [{ type: "sum", waves: [1] }],
          pulse: 1,
        },
      ];
      for (const job of odd) {
        await load(page, job);
        assert.equal(await page.locator(".notes .error").count(), 1);
      }
      await load(page, smallJob());
      await press(page, "JSON");
      await page.locator(".CodeMirror").click();
      await page.keyboard.press("ControlOrMeta+a");
      await page.keyboard.type('{"name": ');
      await press(page, "Run");
      await page.locator(".notes", { hasText: "Line 1 of the JSON" }).waitFor();
      assert.ok(page.url().includes("#/setup"));
    }),

  "the copied curl command runs in a shell, whatever the job is called": (daemon, open) =>
    open(
      "setup",
      async (page) => {
        const name = "it's $HOME `date` \\\nJOB";
        await load(page, smallJob({ name }));
        await press(page, "JSON");
        await press(page, "Copy as curl");
        const command = await page.evaluate(() => navigator.clipboard.readText());
        const record = JSON.parse(
          execFileSync("sh", ["-c", command], { env: { ...process.env, no_proxy: "*" } }),
        );
        assert.deepEqual([record.name, record.status], [name, "succeeded"]);
      },
      { permissions: ["clipboard-read", "clipboard-write"] },
    ),
});
