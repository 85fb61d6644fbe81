// Specimens, cracks, arrays and layers, set up with the mouse.
import assert from "node:assert/strict";
import { runTests } from "./fixture.mjs";
import {
  assertShows,
  button,
  centreOf,
  dragBy,
  drop,
  enter,
  field,
  jobOn,
  load,
  press,
} from "./harness.mjs";

const MM = 1e-3;
const BLOCK = {
  model: {
    frequency: 1e6,
    background: "void",
    bodies: [
      { shape: { type: "rectangle", center: [0, -0.01], size: [0.04, 0.02] }, material: "steel" },
    ],
  },
  incident: [],
};

/** Gives the function from millimetres to the page, by a body that spans x from -20 to 20 and ends at y = 0. */
async function rulerOf(page) {
  const { x, y, width } = await page.locator('.editor [data-body="0"]').evaluate((path) => {
    const [box, page] = [path.getBBox(), path.closest(".editor").getBoundingClientRect()];
    return { x: page.x + box.x, y: page.y + box.y, width: box.width };
  });
  return ([a, b]) => [x + ((a + 20) * width) / 40, y - (b * width) / 40];
}

async function draw(page, tool, at, points) {
  await press(page, tool);
  for (const point of points) await page.mouse.click(...at(point));
}

const EVERYTHING = {
  name: "everything",
  tags: ["a", "b c"],
  model: {
    frequency: 1.234567e6,
    snap: 1e-7,
    mesh: { order: 3, accuracy: 1e-4 },
    background: {
      layers: [
        { material: { density: 1000, c_p: 1480, c_s: 0 } },
        { top: 0, material: "steel" },
        { top: -0.0123, material: "void" },
      ],
    },
    bodies: [
      {
        shape: { type: "circle", radius: 1e-3, center: [0, -4e-3] },
        material: "copper",
        cuts: true,
        bond: { normal: [1e14, -2e13] },
      },
    ],
    cracks: [
      {
        path: {
          type: "polyline",
          vertices: [
            [0.01, -0.0123],
            [0.01, -0.007],
          ],
          bulges: [0.1],
        },
        bond: { shear: 3e13 },
      },
    ],
    transducers: [
      { center: [0, 0.005], count: 3, pitch: 1e-3, width: 9e-4, load: "pressure", angle_deg: 5 },
    ],
  },
  incident: [
    { type: "transducer", element: { start: 0, stop: 2, count: 3 } },
    { type: "transducer", delays: [0, 1e-8, 2.5e-8], weights: [1, 0.5, 1], amplitude: [0, 1] },
    {
      type: "sum",
      waves: [
        { type: "moment", position: [0.003, -0.004], moment: [1, -1, 0.3], delay: 1e-7 },
        { type: "guided", mode: 1, direction: -1 },
      ],
    },
    { type: "point_source", position: [0, 0.002], strength: 2 },
  ],
  sweep: [
    { path: "/model/cracks/0/bond/normal", values: [1e13, 1e14] },
    { path: "/model/transducers/0/center/0", values: { start: 0, stop: 0.01, count: 3 } },
  ],
  outputs: { modes: true, points: [[1 / 3, -1e-3 / 7]] },
};

await runTests({
  "cracks, notches and bodies snap to the block, and an array slides round it": (daemon, open) =>
    open("setup", async (page) => {
      await load(page, BLOCK);
      for (let i = 0; i < 2; i++) await press(page, "Zoom out");
      const at = await rulerOf(page);
      await draw(page, "Crack", at, [
        [5, -19.7],
        [7, -12],
        [7, -12],
      ]);
      await page.getByLabel("Partly closed").check();
      await draw(page, "Notch", at, [
        [-12, 3],
        [-10, -5],
        [-8, 3],
        [-12, 3],
      ]);
      await draw(page, "Polygon", at, [
        [20.3, 0.3],
        [28, -5],
        [20.3, -10],
        [20.3, 0.3],
      ]);
      await page.getByLabel("Bonded by springs").check();
      await draw(page, "Array", at, [[5, 2]]);
      let { model, incident } = await jobOn(page);
      const [mouth, tip] = model.cracks[0].path.vertices;
      assert.equal(mouth[1], -0.02);
      assertShows(tip.join(" "), [7 * MM, -12 * MM], 0.02);
      assert.ok(model.cracks[0].bond.normal > 0 && model.bodies[2].bond.shear > 0);
      assert.deepEqual([model.bodies[1].material, model.bodies[1].cuts], ["void", true]);
      const { vertices } = model.bodies[2].shape;
      assert.deepEqual(
        [vertices[0], vertices[2][0], model.bodies[2].material],
        [[0.02, 0], 0.02, "steel"],
      );
      assert.deepEqual(
        [model.transducers[0].center[1], incident],
        [0, [{ type: "transducer", index: 0 }]],
      );

      await enter(field(page, "/model/transducers/0/count"), "4");
      await enter(field(page, "/model/transducers/0/pitch"), "2 mm");
      await press(page, "Steer or focus…");
      await enter(page.getByLabel("Beam angle"), "30 deg");
      await press(page, "Set the delays");
      await page.getByRole("dialog").waitFor({ state: "detached" });
      assertShows(
        (await jobOn(page)).incident[0].delays.join(" "),
        [0, 1, 2, 3].map((e) => (e * MM) / 5900),
        1e-5,
      );

      const from = await centreOf(page.locator(".transducer"));
      await dragBy(
        page,
        from,
        at([-23, -10]).map((value, k) => value - from[k]),
      );
      ({ model } = await jobOn(page));
      assert.equal(model.transducers[0].center[0], -0.02);
      assertShows(String(model.transducers[0].center[1]), -10 * MM, 0.1);

      await dragBy(page, at([23, -5]), [60, 0]);
      await dragBy(
        page,
        at([23, -5]).map((value, k) => value + (k ? 0 : 60)),
        [-56, 3],
      );
      assert.deepEqual(
        (await jobOn(page)).model.bodies[2].shape.vertices[0],
        [0.02, 0],
        "a dragged body comes to touch",
      );
      await daemon.solve(await jobOn(page));
    }),

  "ground takes layers, SH motion, a moment and a row of receivers over its hill": (daemon, open) =>
    open("setup", async (page) => {
      const hill = {
        shape: {
          type: "polygon",
          vertices: [
            [-0.02, -0.005],
            [0.02, -0.005],
            [0, 0],
          ],
        },
        material: "steel",
      };
      const layers = [{ material: "void" }, { top: -0.005, material: "steel" }];
      await load(page, {
        model: { frequency: 1e5, background: { layers }, bodies: [hill] },
        incident: [{ type: "plane", wave: "SV", angle_deg: 60 }],
      });
      await press(page, "Zoom out");
      const at = await rulerOf(page);
      await draw(page, "Row", at, [
        [-20.2, -4.8],
        [20.2, -4.8],
      ]);
      await enter(page.getByLabel("Receivers in the row"), "5");
      await press(page, "Add them");
      await page.locator(".probe").nth(4).waitFor();
      await draw(page, "Moment", at, [[0, -15]]);
      await press(page, "Add a layer");
      await page
        .locator('[data-pointer="/model/background/layers/2/material"] select')
        .selectOption("water");
      await page.getByLabel("Motion").selectOption("antiplane");
      const { model, incident, outputs } = await jobOn(page);
      assertShows(
        outputs.points.flat().join(" "),
        [-20, -5, -10, -2.5, 0, 0, 10, -2.5, 20, -5].map((v) => v * MM),
        1e-12,
      );
      assert.deepEqual([model.motion, model.background.layers[2].material], ["antiplane", "water"]);
      assert.deepEqual([incident[0].wave, incident[1].moment.length], ["SH", 2]);
      await page.getByLabel("Motion").selectOption("in_plane");
      assert.equal((await jobOn(page)).incident[0].wave, "SV");
    }),

  "every surroundings, motion and signal that the form offers makes a job that the daemon takes": (
    daemon,
    open,
  ) =>
    open("setup", async (page) => {
      const check = async () => daemon.call("/v1/estimate", { body: await jobOn(page) });
      await page.getByLabel("Far field").check();
      for (const name of [
        "Specimen",
        "Plate",
        "Ground",
        "Add a layer",
        "Pulse",
        "Unbounded",
        "Plate",
        "Specimen",
        "One frequency",
      ]) {
        await press(page, name);
        await check();
      }
      await page.getByLabel("Motion").selectOption("antiplane");
      for (const name of ["Ground", "Plate", "Unbounded"]) {
        await press(page, name);
        await check();
      }
    }),

  "a job that uses everything is unchanged when every field is typed again": (daemon, open) =>
    open("setup", async (page) => {
      await load(page, EVERYTHING);
      for (const part of ["Crack 0", "Transducer 0: 3 elements", "Body 0: circle, copper"]) {
        await press(page, part);
        const count = await page
          .locator(".form :is(input:not([type]), textarea):enabled")
          .evaluateAll((inputs) => {
            for (const input of inputs)
              for (const type of ["input", "blur"]) input.dispatchEvent(new Event(type));
            return inputs.length;
          });
        assert.ok(count > 30);
      }
      assert.equal(await page.locator("[aria-invalid]:focus").count(), 0);
      assert.deepEqual(await jobOn(page), EVERYTHING);
    }),

  "a drawing's open paths become cracks": (daemon, open) =>
    open("setup", async (page) => {
      await load(page, BLOCK);
      const shapes =
        '<rect width="30" height="10"/><path d="M12,10 L14,6" fill="none" stroke="red"/>';
      await drop(
        page,
        "weld.svg",
        `<svg xmlns="http://www.w3.org/2000/svg" width="30mm" height="10mm" viewBox="0 0 30 10">${shapes}</svg>`,
      );
      await page.getByText("1 outline and 1 open path").waitFor();
      await press(page, "Replace the bodies");
      await button(page, "Crack 0").waitFor();
      const { bodies, cracks } = (await jobOn(page)).model;
      assert.equal(bodies.length, 1);
      assert.deepEqual(cracks[0].path.vertices.map(String).sort(), ["0.012,-0.01", "0.014,-0.006"]);
    }),
});
