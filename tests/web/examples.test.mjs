// Each basic example, run from the page, shows a picture in each of its views.
import assert from "node:assert/strict";
import { runTests } from "./fixture.mjs";
import {
  assertShows,
  chooseExample,
  basicExampleFiles,
  jobIdOf,
  pointAt,
  press,
  reading,
  settled,
  show,
  viewsOn,
} from "./harness.mjs";

async function checkField(daemon, page) {
  const result = await daemon.result(jobIdOf(page), "?arrays=grid_x,grid_y,grid_u");
  await show(page, "Magnitude");
  await pointAt(page, result, 140, 30);
  assertShows(await reading(page, "amplitude"), Math.hypot(...result.grid_u[0][30][140].flat()));
}

async function checkCurves(page) {
  const curves = await page
    .locator(".picture .curve, .picture .dot")
    .evaluateAll((marks) => marks.map((mark) => mark.getBBox().height));
  assert.ok(
    curves.some((height) => height > 3),
    "something is drawn, and it is not flat",
  );
}

const check = (file) => (daemon, open) =>
  open("", async (page) => {
    await chooseExample(page, file);
    await press(page, "Run");
    await settled(page);
    assert.deepEqual(await page.locator("main :is(.note, .offer)").allTextContents(), []);
    if (await page.locator(".field-picture").count()) await checkField(daemon, page);
    else await checkCurves(page);
    for (const view of await viewsOn(page)) {
      await show(page, view);
      assert.equal(await page.locator(".note.error").count(), 0, view);
      if (await page.locator(".picture .chart > .drawing:not(.field-picture)").count())
        await checkCurves(page);
    }
  });

await runTests(Object.fromEntries(basicExampleFiles.map((file) => [file, check(file)])));
