// The workbench away from home: in Firefox, behind a proxy's prefix, and its files in other programs.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { copyFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { test } from "node:test";
import {
  assertShows,
  download,
  enter,
  field,
  jobIdOf,
  pointAt,
  press,
  reading,
  settled,
  smallJob,
  startBrowser,
  startDaemon,
  startFirefox,
  type,
  visit,
} from "./harness.mjs";

const TOKEN = "a-test-token-0123456789";
const PREFIX = "/tools/elascat";
const [daemon, chromium] = await Promise.all([startDaemon({ ada: TOKEN }), startBrowser()]);

/** Passes on only what lies under the prefix, and notes the rest. */
async function startProxy(strays) {
  const server = createServer((asked, reply) => {
    if (!asked.url.startsWith(`${PREFIX}/`)) {
      strays.push(asked.url);
      return reply.writeHead(404).end();
    }
    const { method, headers } = asked;
    const passed = request(
      daemon.url + asked.url.slice(PREFIX.length),
      { method, headers },
      (answer) => answer.pipe(reply.writeHead(answer.statusCode, answer.headers)),
    );
    asked.pipe(passed.on("error", () => reply.destroy()));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => server.close().closeAllConnections();
  return { url: `http://127.0.0.1:${server.address().port}${PREFIX}`, stop };
}

async function signIn(page) {
  await page.getByLabel("Token").fill(TOKEN);
  await press(page.getByRole("dialog"), "Sign in");
}

/** From the gallery to a turned wave, the lab and the API's page. */
async function tour(page) {
  await press(page.locator('.example[data-key="side_drilled_hole.json"]'), "Open");
  await signIn(page);
  await type(field(page, "/model/frequency"), "2 MHz");
  await press(page, "JSON");
  await page.locator(".CodeMirror", { hasText: "2000000" }).waitFor();
  await press(page, "Run");
  await settled(page);
  const result = await daemon.result(jobIdOf(page), "?arrays=grid_x,grid_y,grid_u");
  await page.getByLabel("Component").selectOption("uy");
  await settled(page);
  await pointAt(page, result, 20, 30);
  const [x, y] = await Promise.all(["x", "y"].map((name) => reading(page, name)));
  assertShows(`${x} ${y}`, [result.grid_x[20], result.grid_y[30]]);
  assertShows(await reading(page, "value"), result.grid_u[0][30][20][1]);
  await enter(page.getByLabel("Incident angle in degrees"), "15");
  await page.getByText("From the cached solver").waitFor();
  for (const [name, landmark] of [
    ["Lab", "tbody tr"],
    ["API", ".operation"],
  ]) {
    await page.getByRole("link", { name, exact: true }).click();
    await page.locator(landmark).first().waitFor();
  }
}

await test("every page works in Firefox", async () => {
  const firefox = await startFirefox();
  await visit(firefox, daemon, "", tour, { reducedMotion: undefined }).finally(() =>
    firefox.close(),
  );
});

await test("every page works under a proxy's prefix, and its commands name the prefix", async () => {
  const strays = [];
  const proxy = await startProxy(strays);
  await visit(chromium, proxy, "", async (page) => {
    await tour(page);
    assert.ok(
      (await page.locator(".command pre").first().textContent()).includes(`${proxy.url}/v1/jobs`),
    );
  }).finally(proxy.stop);
  assert.deepEqual(strays, []);
});

const READ_VTU = `
import sys
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
reader = vtkXMLUnstructuredGridReader()
reader.SetFileName(sys.argv[1])
reader.Update()
mesh = reader.GetOutput()
at = mesh.FindPoint(float(sys.argv[2]), float(sys.argv[3]), 0)
print(*(mesh.GetPointData().GetArray(name).GetComponent(at, 1) for name in ("grid_u_re", "grid_u_im")))
`;

await test("Octave and VTK find the API's values in the files that the page saves", async () => {
  const { id } = await daemon.solve(
    smallJob({ incident: [{ type: "plane", wave: "SV", angle_deg: [0, 30] }] }),
  );
  const { grid_x, grid_y, grid_u } = await daemon.result(id);
  await visit(chromium, daemon, `jobs/${id}?wave=1`, async (page) => {
    await signIn(page);
    await settled(page);
    const [mat, vtu] = [await download(page, "MATLAB"), await download(page, "ParaView")];
    copyFileSync(mat.path, `${mat.path}.mat`);
    const script = `r = load("${mat.path}.mat"); z = r.grid_u(2, 6, 31, 2); printf("%.17g %.17g", real(z), imag(z))`;
    const outputs = [
      execFileSync("octave-cli", ["--norc", "--no-history", "--eval", script]),
      execFileSync("/usr/bin/python3", [
        "-c",
        READ_VTU,
        vtu.path,
        String(grid_x[30]),
        String(grid_y[5]),
      ]),
    ];
    for (const output of outputs)
      assert.deepEqual(String(output).split(" ").map(Number), grid_u[1][5][30][1]);
  });
});

await Promise.all([chromium.close(), daemon.stop()]);
