// What is chosen of a result is what is shown, linked, kept and downloaded.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { runTests } from "./fixture.mjs";
import {
  assertShows,
  centreOf,
  download,
  dragBy,
  enter,
  eventually,
  fact,
  forecastReady,
  jobIdOf,
  jobOn,
  legend,
  pointAt,
  press,
  readChart,
  reading,
  settled,
  show,
  smallJob,
  type,
} from "./harness.mjs";

const OUTPUTS = { ...smallJob().outputs, points: [[1.8, 0.4]], stress: true, error_estimate: true };
const angleInput = (page) => page.getByLabel("Incident angle in degrees");
const jsonOf = ({ path }) => JSON.parse(readFileSync(path, "utf8"));
const plane = (angle_deg) => [{ type: "plane", wave: "P", angle_deg }];

function pulseJob(changes, stop = 12) {
  const pulse = {
    signal: { type: "ricker", frequency: 0.25 },
    time: { start: 0, stop, count: 25 },
  };
  const job = smallJob({ pulse, ...changes });
  job.model = {
    ...job.model,
    omega: undefined,
    bodies: [{ ...job.model.bodies[0], material: "void", elements: 24 }],
  };
  return job;
}

await runTests({
  "a member is the daemon's own, whatever is swept": async (daemon, open) => {
    const sweep = [
      { path: "/model/bodies/0/shape/center/1", values: [0, 1] },
      { path: "/incident/0/angle_deg", values: [0, 40, 80] },
    ];
    const { id } = await daemon.solve(smallJob({ sweep, outputs: OUTPUTS }));
    const [whole, member] = [
      await daemon.result(id, "?arrays=points_u"),
      await daemon.result(id, "?member=5"),
    ];
    await open(`jobs/${id}`, async (page) => {
      await settled(page);
      const map = await page.locator(".picture canvas").boundingBox();
      await page.mouse.click(map.x + 0.9 * map.width, map.y + 0.2 * map.height);
      await page.getByText("Member 5: body 0 centre y 1, wave 0 angle 80°").waitFor();
      assertShows(await reading(page, "value"), Math.hypot(...whole.points_u[5][0][0][0]));

      await show(page, "Field");
      await page.getByLabel("Component").selectOption("uy");
      await page.reload();
      await settled(page);
      assert.equal(await angleInput(page).inputValue(), "80");
      await pointAt(page, member, 30, 5);
      assertShows(await reading(page, "value"), member.grid_u[0][5][30][1]);
      const [[, body], picture] = [
        await centreOf(page.locator(".outlines .stroke")),
        await page.locator(".picture canvas").boundingBox(),
      ];
      assertShows(String(3 - (6 * (body - picture.y)) / picture.height), 1, 0.03);
      assert.deepEqual(jsonOf(await download(page, "JSON")).grid_u, member.grid_u);

      await enter(angleInput(page), "-30");
      await press(page, "Edit as new");
      await forecastReady(page);
      const { name, model, incident, sweep: left } = await jobOn(page);
      assert.deepEqual(
        [model.bodies[0].shape.center, incident, left],
        [[0, 1], plane(-30), undefined],
      );
      assert.equal(name, "small · body 0 centre y 1, wave 0 angle 80° · P at −30°");
    });
  },

  "a click on a sweep's curve chooses the member, and a drag zooms": async (daemon, open) => {
    const sweep = { path: "/model/omega", values: [1, 2, 3, 4, 5] };
    const { id } = await daemon.solve(smallJob({ sweep, outputs: { points: OUTPUTS.points } }));
    await open(`jobs/${id}`, async (page) => {
      await settled(page);
      const { x, y, width } = await page.locator(".picture .frame").boundingBox();
      await page.mouse.click(x + 0.74 * width, y + 50);
      await page.getByText("Member 3: omega 4").waitFor();
      await dragBy(page, [x + 0.24 * width, y + 50], [0.52 * width, 0]);
      await press(page, "Log y");
      await eventually(() => assert.match(page.url(), /logy/));
      await page.reload();
      await settled(page);
      const ticks = await page.locator(".picture .axis").first().locator("text").allTextContents();
      assert.deepEqual([ticks[0], ticks.at(-1)], ["2", "4"]);
      assert.equal(
        await page.getByRole("button", { name: "Log y" }).getAttribute("aria-pressed"),
        "true",
      );
    });
  },

  "an angle that is typed goes straight into downloads, the link and a kept job": async (
    daemon,
    open,
  ) => {
    const { id } = await daemon.solve(smallJob({ outputs: OUTPUTS }));
    const solved = async (job) => daemon.result((await daemon.solve(job)).id);
    const wanted = await solved(smallJob({ incident: plane(-25), outputs: OUTPUTS }));
    await open(
      `jobs/${id}`,
      async (page) => {
        await show(page, "Boundary");
        await type(angleInput(page), "-25");
        const file = await download(page, "JSON");
        assert.match(file.name, /_-25\.json$/);
        for (const name of ["points_stress", "error_estimate"])
          assert.deepEqual(jsonOf(file)[name], wanted[name]);

        await type(angleInput(page), "10");
        await press(page, "Copy link");
        assert.match(
          await page.evaluate(() => navigator.clipboard.readText()),
          /\?view=Boundary&angle=10$/,
        );
        for (const degrees of ["70", "-25"]) {
          const from = jobIdOf(page);
          await type(angleInput(page), degrees);
          await press(page, "Keep as a job");
          await eventually(() => assert.notEqual(jobIdOf(page), from));
          await settled(page);
        }
        const [kept] = await daemon.jobs();
        assert.deepEqual([kept.id, kept.name], [jobIdOf(page), "small · P at −25°"]);
        assert.deepEqual(
          (await solved(jsonOf(await download(page, "The job")))).points_u,
          wanted.points_u,
        );

        await press(page, "Python");
        const lines = `${await page.locator("dialog pre").textContent()}print(result["points_u"][0, 0, 0].real)`;
        const env = {
          ...process.env,
          no_proxy: "*",
          PYTHONPATH: fileURLToPath(new URL("../../python", import.meta.url)),
        };
        assert.equal(
          Number(execFileSync("/usr/bin/python3", ["-B", "-c", lines], { env })),
          wanted.points_u[0][0][0][0],
        );
      },
      { permissions: ["clipboard-read", "clipboard-write"] },
    );
  },

  "the PNG has the pixels that are on show": async (daemon, open) => {
    const { id } = await daemon.solve(smallJob({ incident: plane(30) }));
    await open(`jobs/${id}?component=across`, async (page) => {
      await settled(page);
      await page.getByLabel("Phase").fill("100");
      const png = readFileSync((await download(page, "PNG")).path);
      assert.ok(png.includes(`"job":"${id}"`), "it says where it came from");
      const gaps = await page.evaluate(async (bytes) => {
        const image = await createImageBitmap(
          new Blob([Uint8Array.from(atob(bytes), (c) => c.charCodeAt(0))]),
        );
        const saved = new OffscreenCanvas(image.width, image.height).getContext("2d");
        saved.drawImage(image, 0, 0);
        const canvas = document.querySelector(".picture canvas");
        const [frame, own] = [document.querySelector(".picture"), canvas].map((each) =>
          each.getBoundingClientRect(),
        );
        return [0.1, 0.45, 0.8].map((s) => {
          const shown = canvas
            .getContext("2d")
            .getImageData(s * canvas.width, 0.3 * canvas.height, 1, 1).data;
          const kept = saved.getImageData(
            2 * (own.x - frame.x + s * own.width),
            2 * (own.y - frame.y + 0.3 * own.height),
            1,
            1,
          ).data;
          return Math.hypot(...shown.map((level, k) => Math.abs(level - kept[k])));
        });
      }, png.toString("base64"));
      assert.ok(Math.max(...gaps) < 12, String(gaps));
    });
  },

  "a pulse shows its estimate, says why a trace is empty, and is compared with another": async (
    daemon,
    open,
  ) => {
    const outputs = {
      points: [
        [-2, 0],
        [0, 0],
        [60, 0],
      ],
      error_estimate: true,
    };
    const [ours, theirs] = [
      await daemon.solve(pulseJob({ outputs })),
      await daemon.solve(pulseJob({ name: "other", outputs, incident: plane(20) })),
    ];
    const [a, b] = [await daemon.result(ours.id), await daemon.result(theirs.id)];
    await open(`jobs/${ours.id}?view=Traces`, async (page) => {
      await settled(page);
      assertShows(await fact(page, "Error estimate"), a.error_estimate[0], 0.05);
      for (const [index, reason] of [
        [1, "in a void"],
        [2, "ends before the wave can be here"],
      ]) {
        await page.getByLabel("Trace", { exact: true }).selectOption({ index });
        await page.locator(".picture .warning", { hasText: reason }).waitFor();
      }
      await page.getByLabel("Trace", { exact: true }).selectOption({ index: 0 });
      await press(page, "Compare…");
      await press(page, "Compare");
      await page.getByText("difference: ux").waitFor();
      await settled(page);
      await readChart(page, 11);
      const [here, there] = [a, b].map((result) => result.points_trace[0][0][11]);
      assertShows((await legend(page)).slice(0, 6).join(" "), [
        here,
        there,
        here.map((value, k) => value - there[k]),
      ]);
    });
  },

  "a movie's frames are the array's, fetched as they are shown, and its clock marks the trace":
    async (daemon, open) => {
      const axis = { start: -3, stop: 3, count: 13 };
      const { id } = await daemon.solve(
        pulseJob({
          incident: plane([0, 90]),
          outputs: {
            points: [
              [-2, 0],
              [-2, 1],
              [-2, 2],
            ],
            grid: { x: axis, y: axis },
          },
        }),
      );
      const result = await daemon.result(id);
      await open("lab", async (page) => {
        const asked = [];
        page.on("request", (request) => asked.push(request.url()));
        await page.goto(`${daemon.url}/#/jobs/${id}?wave=1`);
        await settled(page);
        await page.getByLabel("Time", { exact: true }).fill("12");
        await page.getByText("t = 6").waitFor();
        await pointAt(page, result, 2, 5);
        assertShows(await reading(page, "value"), result.grid_trace[1][12][5][2][1]);
        const [frame, marker] = [
          await page.locator(".picture .frame").last().boundingBox(),
          await page.locator(".marker").boundingBox(),
        ];
        assertShows(String((12 * (marker.x - frame.x)) / frame.width), 6, 0.01);
        const runs = asked
          .filter((url) => url.includes("grid_trace"))
          .map((url) => new URL(url).searchParams);
        assert.ok(
          runs.length > 0 && runs.every((run) => Number(run.get("first")) >= 25 * 13 * 13 * 2),
          "only this wave's frames",
        );
        await press(page, "Play");
        await eventually(async () =>
          assert.notEqual(await page.getByLabel("Time", { exact: true }).inputValue(), "12"),
        );

        await show(page, "Section");
        for (const key of ["ArrowUp", "ArrowUp", "ArrowRight"])
          await page.getByRole("img", { name: /displacement/ }).press(key);
        const readings = await Promise.all(["x", "y"].map((name) => reading(page, name)));
        assert.deepEqual(readings, ["2", "5.5"]);
        assertShows(await reading(page, "value"), result.points_trace[1][2][11][0]);
      });
    },
});
