// A real daemon and a real headless Chromium. ELASCAT names the program; CHROMIUM and FIREFOX may name the browsers.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

const { chromium, _bidiFirefox: firefox } = createRequire(new URL("../../web/", import.meta.url))(
  "playwright-core",
);
const FOLDERS = ["../../schema/examples/", "../../examples/"].map(
  (path) => new URL(path, import.meta.url),
);
const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 90000);

export const LAPTOP = { width: 1280, height: 800 };
export const TABLET = { width: 820, height: 1180 };
export const PHONE = { width: 375, height: 720 };
const jobsIn = (folder) => readdirSync(folder).filter((name) => name.endsWith(".json"));
export const exampleFiles = FOLDERS.flatMap(jobsIn);
/** Those that are quick enough to be run from the page in every test run. */
export const basicExampleFiles = jobsIn(FOLDERS[0]);

export function example(file) {
  return JSON.parse(
    readFileSync(FOLDERS.map((folder) => new URL(file, folder)).find(existsSync), "utf8"),
  );
}

/** A job that takes a few milliseconds. */
export function smallJob(changes = {}) {
  const body = {
    shape: { type: "circle", radius: 1 },
    material: { density: 2, c_p: 3, c_s: 1.5 },
    elements: 60,
  };
  const axis = { start: -3, stop: 3, count: 41 };
  return {
    name: "small",
    model: { omega: 2, background: { density: 1, c_p: 2, c_s: 1 }, bodies: [body] },
    incident: [{ type: "plane", wave: "P" }],
    outputs: { grid: { x: axis, y: axis } },
    ...changes,
  };
}

/** `tokens` maps each user's name to a token. */
export async function startDaemon(tokens) {
  const folder = mkdtempSync(join(tmpdir(), "elascat-web-"));
  const options = ["serve", "--port", "0", "--data", join(folder, "data"), "--memory", "4G"];
  if (tokens) {
    const lines = Object.entries(tokens).map((pair) => `${pair.join(" ")}\n`);
    writeFileSync(join(folder, "tokens"), lines.join(""), { mode: 0o600 });
    options.push("--tokens", join(folder, "tokens"));
  }
  const child = spawn(process.env.ELASCAT, options, { stdio: ["ignore", "pipe", "ignore"] });
  const exit = once(child, "exit");
  process.on("exit", () => child.kill("SIGKILL"));
  const [line] = await Promise.race([once(createInterface(child.stdout), "line"), exit]);
  assert.match(String(line), /^listening on /);
  const url = line.replace("listening on ", "");

  async function call(path, { body, method = body ? "POST" : "GET", user } = {}) {
    const headers = tokens
      ? { Authorization: `Bearer ${tokens[user ?? Object.keys(tokens)[0]]}` }
      : {};
    const response = await fetch(url + path, {
      method,
      headers,
      body: body && JSON.stringify(body),
    });
    const text = await response.text();
    assert.ok(response.ok, text);
    return text && JSON.parse(text);
  }
  return {
    url,
    call,
    signal: (name) => child.kill(name),
    throwaways: async () => (await call("/v1/jobs?temporary=1")).jobs.filter((job) => job.expires),
    jobs: async () => (await call("/v1/jobs")).jobs,
    result: (id, query = "") => call(`/v1/jobs/${id}/result${query}`),
    async solve(job, user) {
      const record = await call("/v1/jobs?wait=300", { body: job, user });
      assert.equal(record.status, "succeeded", JSON.stringify(record.error));
      return record;
    },
    async stop() {
      child.kill();
      await exit;
      rmSync(folder, { recursive: true });
    },
  };
}

function findBrowser(variable, names) {
  const folders = process.env.PATH.split(delimiter);
  const candidates = names.flatMap((name) => folders.map((f) => join(f, name)));
  const path = process.env[variable] ?? candidates.find(existsSync);
  assert.ok(path, `${names[0]} is not on PATH; install it, or set ${variable}`);
  return path;
}

export function startBrowser() {
  const executablePath = findBrowser("CHROMIUM", ["chromium", "chromium-browser"]);
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** The distribution's own Firefox, driven through WebDriver BiDi. */
export function startFirefox() {
  const executablePath = findBrowser("FIREFOX", ["firefox-esr", "firefox"]);
  return firefox.launch({ channel: "moz-firefox", executablePath });
}

/**
 * Opens the workbench in a fresh profile, and runs `use` on the page. An uncaught error, a breach of
 * the security policy or a request to another host fails it. The animation starts paused.
 */
export async function visit(browser, daemon, route, use, options = {}) {
  const context = await browser.newContext({
    viewport: LAPTOP,
    reducedMotion: "reduce",
    ...options,
  });
  const page = await context.newPage();
  const faults = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => {
    if (message.type() === "error" && !message.text().startsWith("Failed to load resource"))
      faults.push(message.text());
  });
  page.on("request", (request) => {
    if (
      new URL(request.url()).origin !== new URL(daemon.url).origin &&
      !request.url().startsWith("data:")
    )
      faults.push(`asked for ${request.url()}`);
  });
  try {
    await page.goto(`${daemon.url}/#/${route}`);
    await use(page);
    faults.push(...(await page.locator(".toast.error").allTextContents()));
  } finally {
    await context.close();
    assert.deepEqual(faults, []);
  }
}

/** Tries `check` until it stops throwing. */
export async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(40);
    }
  }
}

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const press = (page, name) => button(page, name).click();
export const fact = (page, name) => page.locator(`[data-fact="${name}"] dd`).textContent();
export const field = (page, pointer) =>
  page.locator(`label[data-pointer="${pointer}"]`).locator("input, textarea, select");
export const jobIdOf = (page) => /jobs\/([^?]*)/.exec(page.url())?.[1];

/** Waits until the picture is of what the controls say. */
export async function settled(page) {
  await page.locator('.picture[aria-busy="false"]').waitFor();
  await page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
  );
}

export async function show(page, name) {
  await press(page, name);
  await settled(page);
}

export async function forecastReady(page) {
  await page.locator(".forecast > div:not([aria-busy]) > .figures").waitFor();
}

export async function chooseExample(page, file) {
  await page.getByRole("link", { name: "Examples", exact: true }).click();
  await press(page.locator(`.example[data-key="${file}"]`), "Open");
  await forecastReady(page);
}

/** Types over a field's text key by key, and leaves the focus in it. */
export async function type(input, text) {
  await input.click();
  await input.press("ControlOrMeta+a");
  await (text ? input.pressSequentially(text) : input.press("Delete"));
}

export async function enter(input, text) {
  await type(input, text);
  await input.press("Tab");
}

export const editorText = (page) =>
  page.locator(".CodeMirror").evaluate((element) => element.CodeMirror.getValue());

/** The job of the set-up page, as its JSON view has it. */
export async function jobOn(page) {
  await press(page, "JSON");
  const job = JSON.parse(await editorText(page));
  await press(page, "Form");
  return job;
}

export async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([file.text], file.name));
      return transfer;
    },
    { name, text },
  );
  await page.locator(".editor").dispatchEvent("drop", { dataTransfer });
}

/** Pastes a job into the JSON view. */
export async function load(page, job) {
  await press(page, "JSON");
  await page.locator(".CodeMirror").click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(JSON.stringify(job));
  await eventually(async () =>
    assert.deepEqual(JSON.parse(await editorText(page)), JSON.parse(JSON.stringify(job))),
  );
  await press(page, "Form");
  await forecastReady(page);
}

/** Presses a download's button, and gives the file's name and where it was saved. */
export async function download(page, label) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, label)]);
  return { name: file.suggestedFilename(), path: await file.path() };
}

export const viewsOn = (page) =>
  page.getByRole("group", { name: "View", exact: true }).getByRole("button").allTextContents();
export const legend = (page) =>
  page.locator(".picture .chart-foot .readout output").allTextContents();

/** Moves the reading of a curve to its point `steps`, from none. */
export async function readChart(page, steps) {
  const chart = page.getByRole("img", { name: /against/ }).first();
  await chart.focus();
  for (let i = 0; i <= steps; i++) await page.keyboard.press("ArrowRight");
}

export async function centreOf(locator) {
  const { x, y, width, height } = await eventually(
    async () => (await locator.boundingBox()) ?? assert.fail("unseen"),
  );
  return [x + width / 2, y + height / 2];
}

export async function dragBy(page, [x, y], [dx, dy]) {
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + dx, y + dy, { steps: 4 });
  await page.mouse.up();
}

/** Moves the pointer to a point of the model, on a field picture of `grid_x` by `grid_y`. */
export async function pointAt(page, { grid_x: xs, grid_y: ys }, column, row) {
  const box = await page.locator(".field-picture canvas").boundingBox();
  const [s, t] = [column / (xs.length - 1), row / (ys.length - 1)];
  await page.mouse.move(box.x + s * box.width, box.y + (1 - t) * box.height);
}

const PREFIXES = { p: 1e-12, n: 1e-9, µ: 1e-6, m: 1e-3, k: 1e3, M: 1e6, G: 1e9, T: 1e12 };

/** Reads "1.5 mm", "3,200" or "−0.2 + 1e−3i" as a list of numbers. */
export function numbersOf(text) {
  const plain = text
    .replace(/−/g, "-")
    .replace(/(\d),(\d{3})/g, "$1$2")
    .replace(/([+-]) /g, "$1");
  const matches = plain.matchAll(/([+-]?\d[\d.]*(?:e-?\d+)?)(?: ([pnµmkMGT])(?:m|s|Pa|Hz)\b)?/g);
  return [...matches].map(([, digits, prefix]) => Number(digits) * (PREFIXES[prefix] ?? 1));
}

/** The page shows four digits, unless `tolerance` says otherwise. */
export function assertShows(text, expected, tolerance = 6e-4) {
  const [shown, wanted] = [numbersOf(text), [expected].flat(2)];
  const size = Math.max(...wanted.map(Math.abs));
  const agrees =
    shown.length === wanted.length &&
    wanted.every((v, i) => Math.abs(shown[i] - v) <= tolerance * size);
  assert.ok(agrees, `the page shows "${text}" for ${wanted}`);
}

export const reading = (page, name) =>
  page.locator(`[data-reading="${name}"] output`).textContent();
