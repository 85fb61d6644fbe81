// Looking at a result: every number on the page is checked against the API's JSON.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { runTests } from "./fixture.mjs";
import {
  assertShows,
  centreOf,
  chooseExample,
  download,
  eventually,
  legend,
  readChart,
  fact,
  jobIdOf,
  pointAt,
  press,
  reading,
  settled,
  show,
  smallJob,
} from "./harness.mjs";

const EVERYTHING = {
  grid: { x: { start: -3, stop: 4, count: 57 }, y: { start: -2, stop: 3, count: 41 } },
  points: [
    [1.8, 0.4],
    [0.2, 0.1],
  ],
  far_field: { angles_deg: { start: 0, stop: 355, count: 72 } },
  stress: true,
  error_estimate: true,
};
const oblique = (angle_deg) => [{ type: "plane", wave: "SV", angle_deg }];
const modulus = (z) => Math.hypot(...z);
/** Where the colour of the pixel at a grid point stands on the colour scale, as a value. */
function valueByColour(page, s, t) {
  return page.evaluate(
    (at) => {
      const canvas = document.querySelector(".field-picture canvas");
      const pixel = canvas
        .getContext("2d")
        .getImageData(at.s * canvas.width, (1 - at.t) * canvas.height, 1, 1).data;
      const gaps = [...document.querySelectorAll(".colour-bar stop")].map((stop) =>
        Math.hypot(
          ...stop
            .getAttribute("stop-color")
            .match(/\d+/g)
            .map((level, k) => level - pixel[k]),
        ),
      );
      const limit = Number(document.querySelector(".colour-bar").dataset.limit);
      return { fraction: gaps.indexOf(Math.min(...gaps)) / (gaps.length - 1), limit };
    },
    { s, t },
  );
}

await runTests({
  "the disc example runs from the first page, and shows the API's values": (daemon, open) =>
    open("", async (page) => {
      await chooseExample(page, "disc.json");
      await press(page, "Run");
      await settled(page);
      const [record, result] = [
        await daemon.call(`/v1/jobs/${jobIdOf(page)}`),
        await daemon.result(jobIdOf(page)),
      ];
      assertShows(await fact(page, "Unknowns"), record.stats.dofs, 0);
      assertShows(await fact(page, "Error estimate"), result.error_estimate[0], 0.05);
      assertShows(await fact(page, "Scattering"), result.scattering_cross_section[0]);
      await pointAt(page, result, 100, 37);
      assertShows(await reading(page, "x"), result.grid_x[100]);
      assertShows(await reading(page, "y"), result.grid_y[37]);
      assertShows(await reading(page, "value"), result.grid_u[0][37][100][0]);
    }),

  "the colours are the field at the phase shown, by the scale beside them": async (
    daemon,
    open,
  ) => {
    const { id } = await daemon.solve(smallJob({ incident: oblique(30), outputs: EVERYTHING }));
    const result = await daemon.result(id);
    await open(`jobs/${id}`, async (page) => {
      const check = async (expected, isSigned) => {
        for (const [column, row] of [
          [5, 7],
          [26, 18],
          [44, 30],
          [50, 4],
        ]) {
          const { fraction, limit } = await valueByColour(page, column / 56, row / 40);
          const value = limit * (isSigned ? 2 * fraction - 1 : fraction);
          assert.ok(
            Math.abs(value - expected(row, column)) < 0.03 * limit,
            `${value} at ${column}, ${row}`,
          );
        }
      };
      await settled(page);
      await page.getByLabel("Phase").fill("60");
      const atPhase = ([re, im]) => re * Math.cos(Math.PI / 3) + im * Math.sin(Math.PI / 3);
      const across = ([ux, uy]) => -0.5 * atPhase(ux) + Math.sqrt(0.75) * atPhase(uy);
      await check((row, column) => across(result.grid_u[0][row][column]), true);
      await show(page, "Magnitude");
      await check((row, column) => modulus(result.grid_u[0][row][column].flat()), false);
      await show(page, "Stress");
      await page.getByLabel("Component").selectOption("sxy");
      await settled(page);
      await check((row, column) => modulus(result.grid_stress[0][row][column][2]), false);

      await show(page, "Moving wave");
      await press(page, "Play");
      await eventually(async () =>
        assert.notEqual(await page.getByLabel("Phase").inputValue(), "60"),
      );
    });
  },

  "far fields, boundary values and points are those of the chosen wave": async (daemon, open) => {
    const { id } = await daemon.solve(
      smallJob({ incident: oblique([0, 70]), outputs: EVERYTHING }),
    );
    const result = await daemon.result(id);
    await open(`jobs/${id}`, async (page) => {
      await page.getByLabel("Wave", { exact: true }).selectOption({ label: "SV at 70°" });
      await show(page, "Far field");
      for (const [i, name] of ["far_p", "far_s"].entries()) {
        const [x, y] = await centreOf(page.locator(".picture .polar").nth(i));
        await page.mouse.move(x - 60, y - 60);
        const value = result[name][1][27];
        assertShows(
          await page.locator(".picture .readout").nth(i).textContent(),
          [135, value, modulus(value)],
          1e-5,
        );
      }

      await show(page, "Boundary");
      await page.getByLabel("Quantity").selectOption("boundary_t");
      await page.getByLabel("Components").selectOption("local");
      await page.getByLabel("Part").selectOption("real part");
      await settled(page);
      await readChart(page, 7);
      const [[tx], [ty]] = result.boundary_t[1][7];
      const [normal, tangential, arc] = await legend(page);
      // The middle of element 7 of 60 is at 45 degrees.
      assertShows(`${normal} ${tangential}`, [(tx + ty) / Math.SQRT2, (ty - tx) / Math.SQRT2]);
      assertShows(arc, Math.PI / 4, 2e-3);

      await show(page, "Points");
      const cells = await page
        .getByRole("table", { name: "Total stress" })
        .locator("tbody tr")
        .nth(1)
        .locator("td")
        .allTextContents();
      assert.equal(cells[3], "body 0");
      assertShows(cells.slice(4).join(" "), result.points_stress[1][1], 1e-5);
      assert.equal((await daemon.jobs())[0].id, id, "all this took no new job");
    });
  },

  "dragging the angle hits the cache, one job at a time, and leaves none behind": async (
    daemon,
    open,
  ) => {
    const { id } = await daemon.solve(smallJob({ outputs: EVERYTHING }));
    const wanted = await daemon.result(
      (
        await daemon.solve(
          smallJob({
            incident: [{ type: "plane", wave: "P", angle_deg: 90 }],
            outputs: EVERYTHING,
          }),
        )
      ).id,
    );
    const before = (await daemon.jobs()).length;
    await open(`jobs/${id}`, async (page) => {
      await settled(page);
      let [sent, mostListed, mostLive] = [0, 0, 0];
      page.on("request", (request) => (sent += request.method() === "POST"));
      const [x, y] = await centreOf(page.locator(".field-picture canvas"));
      await page.mouse.move(...(await centreOf(page.locator(".plane-wave .grip"))));
      await page.mouse.down();
      for (let degrees = 3; degrees <= 90; degrees += 3) {
        const angle = (degrees * Math.PI) / 180;
        await page.mouse.move(x - 180 * Math.cos(angle), y + 180 * Math.sin(angle), { steps: 3 });
        const jobs = await daemon.throwaways();
        mostListed = Math.max(mostListed, jobs.length);
        mostLive = Math.max(mostLive, jobs.filter((job) => !job.finished).length);
      }
      await page.mouse.up();
      await settled(page);
      assert.ok(
        sent > 2 && mostLive <= 1 && mostListed <= 2,
        JSON.stringify({ sent, mostLive, mostListed }),
      );
      assert.equal(await page.getByLabel("Incident angle in degrees").inputValue(), "90");
      assert.equal(await fact(page, "Cache"), "hit");
      assert.equal((await daemon.throwaways())[0].cache, "hit");
      assert.equal((await daemon.jobs()).length, before, "the lab lists none of them");
      assertShows(await fact(page, "Error estimate"), wanted.error_estimate[0], 0.05);
      await pointAt(page, wanted, 40, 30);
      assertShows(await reading(page, "value"), wanted.grid_u[0][30][40][1]);

      await page.getByRole("link", { name: "Lab", exact: true }).click();
      await eventually(async () => assert.deepEqual(await daemon.throwaways(), []));
    });
  },

  "what a job did not ask for is computed on demand, and can be kept": async (daemon, open) => {
    const { id } = await daemon.solve(smallJob({ outputs: {} }));
    await open(`jobs/${id}`, async (page) => {
      await show(page, "Field");
      for (const name of ["Compute them", "Scattered", "Stress"]) await show(page, name);
      await press(page, "Keep as a job");
      await eventually(() => assert.notEqual(jobIdOf(page), id));
      await settled(page);
      const { outputs } = await daemon.call(`/v1/jobs/${jobIdOf(page)}/request`);
      assert.deepEqual([outputs.field, outputs.stress], ["scattered", true]);
      const result = await daemon.result(jobIdOf(page));
      await pointAt(page, result, 20, 90);
      assertShows(await reading(page, "value"), result.grid_stress[0][90][20][0]);
      assert.match(await page.locator(".colour-bar .axis-title").textContent(), /^scattered σxx/);
    });
  },

  "a sweep shows its curves, and each member's own values": async (daemon, open) => {
    const sweep = { path: "/model/bodies/0/shape/radius", values: [0.6, 0.8, 1.2] };
    const { id } = await daemon.solve(smallJob({ sweep, outputs: EVERYTHING }));
    const result = await daemon.result(id);
    await open(`jobs/${id}`, async (page) => {
      await settled(page);
      await readChart(page, 1);
      assertShows((await legend(page)).join(" "), [
        result.scattering_cross_section[1],
        result.extinction_cross_section[1],
        0.8,
      ]);
      await page.getByLabel("Quantity").selectOption({ label: "far field" });
      await page.getByLabel("Direction").first().selectOption({ label: "45°" });
      await settled(page);
      await readChart(page, 2);
      assertShows((await legend(page)).join(" "), [
        modulus(result.far_p[2][0][9]),
        modulus(result.far_s[2][0][9]),
        1.2,
      ]);

      await show(page, "Field");
      await page.getByLabel("Member").fill("2");
      await settled(page);
      await pointAt(page, { grid_x: result.grid_x[2], grid_y: result.grid_y[2] }, 33, 16);
      assertShows(await reading(page, "value"), result.grid_u[2][0][16][33][0]);
      const [outline, picture] = [
        await page.locator(".outlines .stroke").evaluate((path) => path.getBBox().width),
        await page.locator(".field-picture canvas").boundingBox(),
      ];
      assertShows(String((7 * outline) / picture.width), 2.4, 0.01);
    });
  },

  "waves from many angles make scattering matrices": async (daemon, open) => {
    const angles = { start: 0, stop: 315, count: 8 };
    const incident = [{ type: "plane", wave: "P", angle_deg: 10 }, ...oblique(angles)];
    const { id } = await daemon.solve(
      smallJob({ incident, outputs: { far_field: EVERYTHING.far_field } }),
    );
    const { far_p } = await daemon.result(id);
    await open(`jobs/${id}`, async (page) => {
      await show(page, "Matrices");
      assert.deepEqual(await page.locator(".colour-bar .axis-title").allTextContents(), [
        "SV → P",
        "SV → S",
      ]);
      for (const key of ["ArrowUp", "ArrowUp", "Shift+ArrowLeft"])
        await page.getByRole("img", { name: "SV → P" }).press(key);
      assertShows(
        await page.locator(".picture .readout").first().textContent(),
        [130, 225, modulus(far_p[6][26])],
        1e-5,
      );
    });
  },

  "a pulse shows its traces": async (daemon, open) => {
    const pulse = {
      signal: { type: "ricker", frequency: 0.25, delay: 5 },
      time: { start: 0, stop: 14, count: 29 },
    };
    const job = smallJob({ pulse, outputs: { points: EVERYTHING.points } });
    delete job.model.omega;
    const { id } = await daemon.solve(job);
    const result = await daemon.result(id);
    await open(`jobs/${id}`, async (page) => {
      await page.getByLabel("Trace", { exact: true }).selectOption({ index: 1 });
      await settled(page);
      await readChart(page, 11);
      const [ux, uy, time] = await legend(page);
      assertShows(`${ux} ${uy}`, result.points_trace[0][1][11]);
      assertShows(time, 5.5);
    });
  },

  "warnings stand beside the picture": async (daemon, open) => {
    const job = smallJob({ outputs: {} });
    job.model.omega = 20;
    const { id, warnings } = await daemon.solve(job);
    assert.ok(warnings.length > 0);
    await open(`jobs/${id}`, async (page) => {
      await settled(page);
      assert.deepEqual(await page.locator(".summary .warning").allTextContents(), warnings);
    });
  },

  "each download is one click, and gives a file of its kind": async (daemon, open) => {
    const { id } = await daemon.solve(smallJob({ outputs: EVERYTHING }));
    const starts = {
      json: /^\s*\{/,
      npz: /^PK/,
      mat: /^MATLAB/,
      vtu: /^<\?xml/,
      png: /^.PNG/,
      csv: /^wave,/,
    };
    await open(`jobs/${id}`, async (page) => {
      await settled(page);
      const kinds = new Set();
      for (const label of ["JSON", "NumPy", "MATLAB", "ParaView", "PNG", "grid"]) {
        const { name, path } = await download(page, label);
        const kind = name.split(".").pop();
        assert.match(readFileSync(path, "latin1").slice(0, 40), starts[kind]);
        kinds.add(kind);
      }
      assert.deepEqual([...kinds].sort(), Object.keys(starts).sort());
    });
  },

  "the outlines drawn are those that the solver meshes": async (daemon, open) => {
    const shapes = [
      { type: "ellipse", center: [-2, 1], semi_axes: [0.9, 0.3], angle_deg: 35 },
      { type: "rectangle", center: [2.5, 1.5], size: [1.4, 0.5], angle_deg: -20 },
      {
        type: "polygon",
        vertices: [
          [-2, -1.2],
          [-1, -1.2],
          [-1, -0.4],
          [-2, -0.4],
        ],
        bulges: [0.5, 0, -0.3, 1.4],
      },
      {
        type: "spline",
        points: [
          [1, -1],
          [3, -1.3],
          [3.2, -0.9],
          [2, 0],
          [1.7, -0.5],
        ],
      },
    ];
    const job = smallJob({ outputs: { grid: EVERYTHING.grid } });
    job.model.bodies = shapes.map((shape) => ({ shape, material: "void", elements: 40 }));
    const { id } = await daemon.solve(job);
    const { nodes, node_body } = await daemon.result(id, "?arrays=nodes,node_body");
    await open(`jobs/${id}`, async (page) => {
      await settled(page);
      const strays = await page.evaluate(
        (mesh) => {
          const frame = document.querySelector(".field-picture .frame").getBBox();
          return mesh.nodes.filter(([x, y], i) => {
            const point = new DOMPoint(
              frame.x + ((x + 3) / 7) * frame.width,
              frame.y + ((3 - y) / 5) * frame.height,
            );
            return !document
              .querySelector(`.outlines [data-body="${mesh.node_body[i]}"]`)
              .isPointInStroke(point);
          });
        },
        { nodes, node_body },
      );
      assert.deepEqual(strays, []);
    });
  },
});
