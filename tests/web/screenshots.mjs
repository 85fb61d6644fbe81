// Pictures of every page, and of every view of every example, to look at after a change.
//
//   ELASCAT=build/elascat node tests/web/screenshots.mjs FOLDER [EXAMPLE.json...]
import { join } from "node:path";
import {
  chooseExample,
  example,
  exampleFiles,
  LAPTOP,
  press,
  settled,
  show,
  startBrowser,
  startDaemon,
  TABLET,
  viewsOn,
  visit,
} from "./harness.mjs";

const LOOKS = {
  "laptop-light": { viewport: LAPTOP, colorScheme: "light" },
  "laptop-dark": { viewport: LAPTOP, colorScheme: "dark" },
  "tablet-light": { viewport: TABLET, colorScheme: "light", hasTouch: true },
  "tablet-dark": { viewport: TABLET, colorScheme: "dark", hasTouch: true },
};
const [folder, ...named] = process.argv.slice(2);
const [daemon, browser] = await Promise.all([startDaemon(), startBrowser()]);
const jobs = new Map();
for (const file of named.length ? named : exampleFiles)
  jobs.set(file, (await daemon.solve(example(file))).id);

async function tour(page, look) {
  const shoot = (name) =>
    page.screenshot({
      path: join(folder, `${look}-${name.replace(/\W+/g, "-").toLowerCase()}.png`),
    });
  for (const [file, id] of jobs) {
    const stem = file.replace(".json", "");
    await page.goto(`${daemon.url}/#/`);
    await chooseExample(page, file);
    await shoot(`${stem}-setup`);
    await page.goto(`${daemon.url}/#/jobs/${id}`);
    await settled(page);
    for (const view of await viewsOn(page)) {
      await show(page, view);
      await shoot(`${stem}-${view}`);
    }
  }
  for (const [route, landmark] of [
    ["lab", "tbody tr"],
    ["api", ".operation"],
    ["", ".example"],
    ["setup", ".editor .body"],
  ]) {
    await page.goto(`${daemon.url}/#/${route}`);
    await page.locator(landmark).first().waitFor();
    if (route === "setup") await press(page, "JSON");
    await shoot(route || "gallery");
  }
}

try {
  for (const [look, options] of Object.entries(LOOKS))
    await visit(browser, daemon, "", (page) => tour(page, look), options);
} finally {
  await browser.close();
  await daemon.stop();
}
