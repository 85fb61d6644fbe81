// The views of inspectors and seismologists, each against the API's arrays.
import assert from "node:assert/strict";
import { runTests } from "./fixture.mjs";
import {
  assertShows,
  download,
  fact,
  jobOn,
  legend,
  load,
  numbersOf,
  pointAt,
  press,
  readChart,
  reading,
  settled,
  show,
} from "./harness.mjs";

const ROCK = { density: 1, c_p: Math.sqrt(3), c_s: 1 };
const mesh = { accuracy: 0.01 };
const modulus = (z) => Math.hypot(...z);
const layered = (...tops) => ({
  layers: [{ material: "void" }, ...tops.map(([top, material]) => ({ top, material }))],
});
const PLATE = layered([0, ROCK], [-1, "void"]);
const cellsOf = (page, table, row) =>
  page
    .getByRole("table", { name: table })
    .locator("tbody tr")
    .nth(row)
    .locator("td")
    .allTextContents();

await runTests({
  "a crack is drawn where it is solved, with its opening and intensity factors": async (
    daemon,
    open,
  ) => {
    const straight = {
      type: "polyline",
      vertices: [
        [0, -1],
        [0, 1],
      ],
    };
    const curved = {
      type: "spline",
      points: [
        [1, -1],
        [1.2, -0.7],
        [2, 0],
        [1.5, 1],
        [2.5, 1.5],
      ],
    };
    const axis = { start: -3, stop: 3, count: 13 };
    const { id, stats } = await daemon.solve({
      model: { omega: 1, background: ROCK, mesh, cracks: [{ path: straight }, { path: curved }] },
      incident: [{ type: "plane", wave: "P", angle_deg: 30 }],
      outputs: { grid: { x: axis, y: axis } },
    });
    const result = await daemon.result(id);
    await open(`jobs/${id}`, async (page) => {
      await settled(page);
      assertShows(await fact(page, "Stated error"), stats.error, 0.05);
      const strays = await page.evaluate(({ crack_nodes, crack_node_crack }) => {
        const { x, y, width } = document.querySelector(".field-picture .frame").getBBox();
        const lineOf = (i) =>
          document.querySelector(`[data-crack="${crack_node_crack[i]}"] .stroke`);
        return crack_nodes.filter(
          ([a, b], i) =>
            !lineOf(i).isPointInStroke(
              new DOMPoint(x + ((a + 3) * width) / 6, y + ((3 - b) * width) / 6),
            ),
        );
      }, result);
      assert.deepEqual(strays, []);

      await show(page, "Cracks");
      await page.getByLabel("Part").selectOption("real part");
      await settled(page);
      await readChart(page, 6);
      // Along +y, the left face is the one toward -x.
      const [[ux], [uy]] = result.crack_opening[0][6];
      assertShows((await legend(page)).slice(0, 2).join(" "), [-ux, uy]);
      const [first, second] = result.crack_intensity[0][1];
      assertShows((await cellsOf(page, "Intensity factors", 1)).slice(1).join(" "), [
        modulus(first),
        first,
        modulus(second),
        second,
      ]);
    });
  },

  "a capture gives A-scans, a B-scan, and an image whose peak is at the hole": async (
    daemon,
    open,
  ) => {
    const hole = { shape: { type: "circle", center: [0.8, -3], radius: 0.15 }, material: "void" };
    const job = (bodies, name) => ({
      name,
      model: {
        background: "void",
        mesh,
        bodies: [
          { shape: { type: "rectangle", center: [0, -2.5], size: [7, 5] }, material: ROCK },
          ...bodies,
        ],
        transducers: [{ center: [0, 0], count: 6, pitch: 0.8, width: 0.7 }],
      },
      incident: [{ type: "transducer", element: { start: 0, stop: 5, count: 6 } }],
      pulse: {
        signal: { type: "gaussian", frequency: 0.9, bandwidth: 1, delay: 0.5 },
        time: { start: -1, stop: 6, count: 71 },
      },
    });
    const [flawed, sound] = [
      await daemon.solve(job([hole], "flawed")),
      await daemon.solve(job([], "sound")),
    ];
    const { transducer_trace: traces } = await daemon.result(flawed.id);
    await open(`jobs/${flawed.id}?view=A-scan&wave=2`, async (page) => {
      await settled(page);
      await readChart(page, 16);
      const [signal, envelope] = await legend(page);
      assertShows(signal, traces[2][2][16]);
      assert.ok(numbersOf(envelope)[0] >= 0.999 * Math.abs(traces[2][2][16]));
      assert.ok((await download(page, "BRAIN")).name.endsWith("_brain.mat"));

      await show(page, "B-scan");
      await page.getByLabel("Drawn as").selectOption("colours");
      await settled(page);
      for (const key of ["ArrowUp", "ArrowRight", "Shift+ArrowDown"])
        await page.getByRole("img", { name: /displacement/ }).press(key);
      assertShows(await reading(page, "value"), traces[4][4][45]);

      await page.goto(`${daemon.url}/#/jobs/${flawed.id}?view=Image&other=${sound.id}`);
      await page.getByText("Compared with").waitFor();
      await settled(page);
      const peak = await page.locator(".picture canvas").evaluate((canvas) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        const greens = data.filter((_, i) => i % 4 === 1);
        const i = greens.indexOf(greens.reduce((a, b) => Math.max(a, b)));
        return [
          -3.5 + (7 * (i % canvas.width)) / canvas.width,
          (-5 * Math.floor(i / canvas.width)) / canvas.height,
        ];
      });
      assert.ok(Math.hypot(peak[0] - 0.8, peak[1] + 2.85) < 0.4, String(peak));
    });
  },

  "an immersion probe shows its elements' signals, and the water its pressure": async (
    daemon,
    open,
  ) => {
    const axis = { start: -2, stop: 2, count: 9 };
    const { id } = await daemon.solve({
      model: {
        omega: 2,
        background: { density: 0.4, c_p: 0.7, c_s: 0 },
        mesh,
        bodies: [{ shape: { type: "circle", radius: 0.6 }, material: ROCK }],
        transducers: [{ center: [0, 1.3], count: 3, pitch: 0.5, width: 0.4, load: "pressure" }],
      },
      incident: [{ type: "transducer", element: 0 }],
      outputs: { stress: true, grid: { x: axis, y: axis } },
    });
    const result = await daemon.result(id);
    await open(`jobs/${id}?quantity=stress`, async (page) => {
      await settled(page);
      await pointAt(page, result, 1, 2);
      assertShows(
        await reading(page, "value"),
        result.grid_stress[0][2][1][0].map((part) => -part),
      );
      await show(page, "Elements");
      await readChart(page, 2);
      assertShows((await legend(page))[0], modulus(result.transducer_signal[0][2]));
    });
  },

  "the ground's amplification is its displacement over the wave's": async (daemon, open) => {
    const { id } = await daemon.solve({
      model: {
        omega: 2,
        motion: "antiplane",
        background: layered([0, { density: 0.5, c_p: 1, c_s: 0.5 }], [-0.3, ROCK]),
        mesh,
      },
      incident: [{ type: "plane", wave: "SH", angle_deg: 90, amplitude: [0, 3] }],
    });
    await open(`jobs/${id}?view=Amplification`, async (page) => {
      await show(page, "Compute them");
      await readChart(page, 5);
      // A layer of impedance ratio a on a half-space gives 2 / |cos kh - i a sin kh|.
      assertShows(
        (await legend(page))[0],
        2 / Math.hypot(Math.cos(1.2), 0.25 * Math.sin(1.2)),
        5e-3,
      );
    });
  },

  "a mode is picked from the plate's curves": (daemon, open) =>
    open("setup", async (page) => {
      await load(page, {
        model: { omega: 5, motion: "antiplane", background: PLATE },
        incident: [{ type: "guided", mode: 0 }],
      });
      await press(page, "Pick from the curves…");
      const curve = page.locator("dialog .curve").nth(1);
      const [x, y] = await curve.evaluate((path) => {
        const point = path
          .getPointAtLength(0.7 * path.getTotalLength())
          .matrixTransform(path.getScreenCTM());
        return [point.x, point.y];
      });
      await page.mouse.click(x, y);
      // SH mode 1 of a plate has k² = (ω / c)² - (π / h)².
      const k = Math.sqrt(25 - Math.PI ** 2);
      assertShows((await page.locator("dialog [role=status]").textContent()).slice(0, -1), [
        1,
        5 / (2 * Math.PI),
        5 / k,
        k / 5,
      ]);
      await press(page, "Send this mode");
      await page.getByRole("dialog").waitFor({ state: "detached" });
      assert.equal((await jobOn(page)).incident[0].mode, 1);
    }),

  "each mode's reflection and transmission stand against the sweep": async (daemon, open) => {
    const { id } = await daemon.solve({
      model: {
        omega: 4,
        motion: "antiplane",
        background: PLATE,
        mesh,
        cracks: [
          {
            path: {
              type: "polyline",
              vertices: [
                [0, 0],
                [0, -0.3],
              ],
            },
          },
        ],
      },
      incident: [{ type: "guided", mode: 0 }],
      outputs: {
        modes: true,
        grid: { x: { start: -2, stop: 2, count: 21 }, y: { start: -1, stop: 0, count: 6 } },
      },
      sweep: { path: "/model/cracks/0/path/vertices/1/1", values: [-0.6, -0.3] },
    });
    const [whole, member] = [await daemon.result(id), await daemon.result(id, "?member=1")];
    await open(`jobs/${id}?member=1`, async (page) => {
      await settled(page);
      await readChart(page, 1);
      assertShows((await legend(page)).join(" "), [
        whole.mode_reflection[1][0],
        whole.mode_transmission[1][0],
        -0.3,
      ]);
      await show(page, "Modes");
      assertShows((await cellsOf(page, "Guided modes", 1)).slice(4).join(" "), [
        member.mode_reflection[0][1],
        member.mode_transmission[0][1],
      ]);
      await show(page, "Field");
      await pointAt(page, member, 4, 2);
      assertShows(await reading(page, "value"), member.grid_u[0][2][4][0]);
    });
  },

  "a refusal is marked at its part and its place": (daemon, open) =>
    open("setup", async (page) => {
      const bodies = [{ shape: { type: "rectangle", size: [4, 2] }, material: ROCK }];
      const transducers = [{ center: [1.9, 1], width: 0.5 }];
      await load(page, {
        model: { omega: 1, background: "void", bodies, transducers },
        incident: [{ type: "transducer" }],
      });
      await page.locator(".transducer.culprit").waitFor();
      const [ring, block] = await Promise.all(
        [".fault", ".body"].map((name) => page.locator(`.editor ${name}`).boundingBox()),
      );
      assert.ok(
        Math.hypot(
          ring.x + ring.width / 2 - block.x - block.width,
          ring.y + ring.height / 2 - block.y,
        ) < 4,
      );
    }),
});
