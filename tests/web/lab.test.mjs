// A shared daemon: signing in, the list of jobs, cancelling, the cache, and the API reference.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { runTests } from "./fixture.mjs";
import {
  assertShows,
  button,
  download,
  eventually,
  PHONE,
  type,
  LAPTOP,
  fact,
  field,
  forecastReady,
  press,
  settled,
  smallJob,
  TABLET,
} from "./harness.mjs";

const TOKENS = { ada: "first-test-token-0123456789", bob: "second-test-token-0123456789" };

async function signIn(page, token = TOKENS.ada) {
  const input = page.getByRole("dialog", { name: "Sign in" }).getByLabel("Token");
  await input.fill(token);
  await input.press("Enter");
}

function endlessJob(name) {
  const sweep = { path: "/model/omega", values: { start: 1, stop: 2, count: 2000 } };
  const job = smallJob({ name, outputs: {}, sweep });
  job.model.bodies[0].elements = 2000;
  return job;
}

const rowOf = (page, id) => page.locator(`tr[data-key="${id}"]`);

await runTests(
  {
    "a token is asked for, a wrong one is refused, and the right one is kept": async (
      daemon,
      open,
    ) => {
      const { id } = await daemon.solve(smallJob(), "bob");
      await open(`jobs/${id}`, async (page) => {
        await signIn(page, "not-a-token");
        await page.getByText("That token was not accepted.").waitFor();
        await signIn(page);
        await settled(page);
        await page.reload();
        await settled(page);
        await page.locator(".account", { hasText: "ada" }).waitFor();
        const { path } = await download(page, "JSON");
        assert.deepEqual(JSON.parse(readFileSync(path, "utf8")), await daemon.result(id));

        await press(page, "Sign out");
        await page.getByText("Sign in with a token to go on.").waitFor();
        assert.equal(
          await page.evaluate(() =>
            JSON.stringify([sessionStorage, localStorage]).includes("test-token"),
          ),
          false,
        );
      });
    },

    "a job's progress shows as it runs, and Cancel stops it": async (daemon, open) => {
      const { id } = await daemon.call("/v1/jobs", { body: endlessJob("endless") });
      await open(`jobs/${id}`, async (page) => {
        await signIn(page);
        const fraction = async () =>
          Number(await page.locator(".state progress[value]").getAttribute("value"));
        const first = await fraction();
        await eventually(async () => assert.ok((await fraction()) > first));
        await press(page, "Cancel");
        await page.getByText("This job was cancelled").waitFor();
        assert.equal((await daemon.call(`/v1/jobs/${id}`)).status, "cancelled");
      });
    },

    "the row under the pointer stays, and Cancel names its job first": async (daemon, open) => {
      const { id } = await daemon.call("/v1/jobs", { body: endlessJob("mine") });
      await open("lab", async (page) => {
        await signIn(page);
        await button(rowOf(page, id), "Cancel").hover();
        const newer = await daemon.call("/v1/jobs", { body: endlessJob("newer") });
        await page.getByText("1 will appear").waitFor();
        await page.mouse.down();
        await page.mouse.up();
        await page.getByRole("dialog").getByText("“mine”").waitFor();
        await press(page, "Cancel the job");
        await rowOf(page, id).getByText("cancelled").waitFor();
        assert.equal((await daemon.call(`/v1/jobs/${newer.id}`)).finished, null);
        await daemon.call(`/v1/jobs/${newer.id}`, { method: "DELETE" });
      });
    },

    "seven tabs watch a job, see the daemon fall silent, and are signed out together": async (
      daemon,
      open,
    ) => {
      const { id } = await daemon.call("/v1/jobs", { body: endlessJob("watched") });
      await open(`jobs/${id}`, async (first) => {
        await first.getByLabel("Remember it on this computer").check();
        await signIn(first);
        await first.locator(".state progress").waitFor();
        const tabs = [];
        for (const route of [...Array(6).fill(`jobs/${id}`), "lab"]) {
          tabs.push(await first.context().newPage());
          await tabs.at(-1).goto(`${daemon.url}/#/${route}`);
        }
        const lab = tabs.pop();
        await rowOf(lab, id).waitFor();
        await Promise.all(tabs.map((tab) => tab.close()));

        daemon.signal("SIGSTOP");
        await first
          .locator(".outage:visible")
          .waitFor()
          .finally(() => daemon.signal("SIGCONT"));
        await first.locator(".outage").waitFor({ state: "hidden" });
        await daemon.call(`/v1/jobs/${id}`, { method: "DELETE" });

        await press(first, "Sign out");
        await lab.getByText("Sign in with a token to go on.").waitFor();
        const asked = [];
        lab.on("request", (request) => asked.push(request.url()));
        await lab.waitForTimeout(1800);
        assert.deepEqual(
          asked.filter((url) => url.includes("jobs")),
          [],
          "a signed-out page asks for nothing more",
        );
      });
    },

    "a sign-in that was dismissed can be opened again, on every page": async (daemon, open) => {
      const { id } = await daemon.solve(smallJob());
      const pages = { setup: ".editor .body", lab: "tbody tr", [`jobs/${id}`]: ".colour-bar" };
      for (const [route, landmark] of Object.entries(pages))
        await open(route, async (page) => {
          await press(page.getByRole("dialog"), "Cancel");
          await press(page.locator("main"), "Sign in");
          await signIn(page);
          await page.locator(landmark).first().waitFor();
        });
      await open("", async (page) => {
        await press(page.locator('.example[data-key="side_drilled_hole.json"]'), "Run");
        await signIn(page);
        await settled(page);
      });
    },

    "a search by name or tag is still there after Back": async (daemon, open) => {
      const { id } = await daemon.solve(smallJob({ name: "Old Weld 7", tags: ["root"] }));
      await daemon.solve(smallJob());
      await open("lab", async (page) => {
        await signIn(page);
        const listed = () =>
          page.locator('[aria-label="Jobs"] td.name a:first-child').allTextContents();
        await type(page.getByLabel("Search by name"), "weld");
        await eventually(async () => assert.deepEqual(await listed(), ["Old Weld 7"]));
        await page.getByRole("link", { name: "Old Weld 7" }).click();
        await press(page, "Rename");
        await page.getByLabel("Tags, with").fill("root, cap");
        await press(page, "Save");
        await page.getByRole("link", { name: "cap" }).waitFor();
        assert.deepEqual((await daemon.call(`/v1/jobs/${id}`)).tags.sort(), ["cap", "root"]);
        await page.goBack();
        await eventually(async () => assert.deepEqual(await listed(), ["Old Weld 7"]));
        assert.equal(await page.getByLabel("Search by name").inputValue(), "weld");
      });
    },

    "the API page's first command runs with a token, and the page lists the allowed names": (
      daemon,
      open,
    ) =>
      open("api", async (page) => {
        const command = await page.locator(".command pre").first().textContent();
        const env = { ...process.env, no_proxy: "*", ELASCAT_TOKEN: TOKENS.bob };
        const { stdout } = await promisify(execFile)("sh", ["-c", command], { env });
        assert.equal(JSON.parse(stdout).points_u[0][0].length, 2);
        const names = await page.locator(".reference-text > .keys").textContent();
        for (const name of ["stainless_steel", "tone_burst", "SV"])
          assert.ok(names.includes(`"${name}"`), name);
      }),

    "a name that looks like markup is shown as text": async (daemon, open) => {
      const name = "<img src=x onerror=alert(1)>";
      const { id } = await daemon.solve(smallJob({ name }));
      await open("lab", async (page) => {
        const assertNoImage = async () =>
          assert.equal(await page.locator("main img, dialog img").count(), 0);
        await signIn(page);
        await rowOf(page, id).getByRole("link", { name }).waitFor();
        await assertNoImage();
        await rowOf(page, id).getByRole("link").click();
        await settled(page);
        assert.equal(await page.locator("h1").textContent(), name);
        await press(page, "Delete");
        await page.getByRole("dialog").getByText(name).waitFor();
        await assertNoImage();
        await page.keyboard.press("Escape");
        await press(page, "Edit as new");
        assert.equal(await field(page, "/name").inputValue(), name);
        await assertNoImage();
      });
    },

    "the page comes with a policy that allows nothing inline and no other host": async (daemon) => {
      const policy = (await fetch(daemon.url)).headers.get("Content-Security-Policy");
      assert.match(policy, /default-src 'none'/);
      assert.doesNotMatch(policy, /unsafe|\*|https?:/);
    },

    "the lab lists jobs and solvers, and deletes and evicts them": async (daemon, open) => {
      const [mine, theirs] = [
        await daemon.solve(smallJob()),
        await daemon.solve(smallJob(), "bob"),
      ];
      await open("lab", async (page) => {
        await signIn(page);
        assert.match(await rowOf(page, theirs.id).textContent(), /^smallbobsucceeded/);
        const { memory } = await daemon.call("/v1/solvers");
        assertShows(await fact(page, "Budget"), memory.budget_bytes / 2 ** 30);
        await rowOf(page, mine.solver_id).getByText("Evict").click();
        await rowOf(page, mine.solver_id).waitFor({ state: "detached" });
        assert.equal((await daemon.call(`/v1/solvers/${mine.solver_id}`)).cached, false);

        assert.equal(await rowOf(page, theirs.id).getByText("Delete").count(), 0);
        await rowOf(page, mine.id).getByText("Delete").click();
        await page.getByRole("dialog").getByText("Delete", { exact: true }).click();
        await rowOf(page, mine.id).waitFor({ state: "detached" });

        await page.getByLabel("Status").selectOption("failed");
        await page.getByText("No jobs here.").waitFor();
      });
    },

    "an old cached solver is listed, however many models came after it": async (daemon, open) => {
      const model = (omega) => ({
        ...smallJob().model,
        omega,
        bodies: [{ shape: { type: "circle", radius: 1 }, material: "void", elements: 8 }],
      });
      const solve = (omega) => daemon.solve(smallJob({ model: model(omega), outputs: {} }));
      const { solver_id } = await solve(0.1);
      const isOnFirstPage = async () =>
        (await daemon.call("/v1/solvers")).solvers.some(({ id }) => id === solver_id);
      for (let i = 1; await isOnFirstPage(); i++) await solve(0.1 + i / 1000);
      await open("lab", async (page) => {
        await signIn(page);
        await rowOf(page, solver_id).waitFor();
      });
    },

    "a job sent by solver_id is edited as new with its model spelled out": async (daemon, open) => {
      const { solver_id } = await daemon.solve(smallJob());
      const { id } = await daemon.solve(smallJob({ model: undefined, solver_id }));
      await open("lab", async (page) => {
        await signIn(page);
        await button(rowOf(page, id), "Edit as new").click();
        await forecastReady(page);
        assert.equal(await field(page, "/model/bodies/0/shape/radius").inputValue(), "1");
        await press(page, "Run");
        await settled(page);
        const [newest] = await daemon.jobs();
        assert.deepEqual([newest.id === id, newest.solver_id], [false, solver_id]);
      });
    },

    "the API reference has every route, and needs no token": async (daemon, open) => {
      const { paths } = await daemon.call("/openapi.json");
      const routes = Object.entries(paths).flatMap(([path, item]) =>
        Object.keys(item)
          .filter((key) => key !== "parameters")
          .map((method) => method.toUpperCase() + path),
      );
      await open("api", async (page) => {
        await page.locator(".operation").first().waitFor();
        assert.deepEqual(
          (await page.locator(".operation h3").allTextContents()).sort(),
          routes.sort(),
        );
        const submit = page.locator(".operation", {
          has: page.getByRole("heading", { name: /^POST ?\/v1\/jobs$/ }),
        });
        await submit.locator("summary").first().click();
        await submit.locator(".key-name", { hasText: "incident" }).waitFor();
      });
    },

    "no page overflows a laptop, a tablet or a phone, and the theme follows the system until it is switched":
      async (daemon, open) => {
        const { id } = await daemon.solve(smallJob({ name: "long".repeat(40) }));
        const pages = {
          lab: "tbody tr",
          "": ".example",
          setup: ".editor .body",
          [`jobs/${id}`]: ".colour-bar",
          api: ".operation",
        };
        await open(
          "lab",
          async (page) => {
            await signIn(page);
            for (const [route, landmark] of Object.entries(pages)) {
              await page.goto(`${daemon.url}/#/${route}`);
              await page.locator(landmark).first().waitFor();
              for (const size of [LAPTOP, PHONE, TABLET]) {
                await page.setViewportSize(size);
                assert.equal(
                  await page.evaluate(() => document.documentElement.scrollWidth),
                  size.width,
                  route,
                );
                if (size !== LAPTOP) continue;
                const clipped = await page.locator("main button:visible").evaluateAll((buttons) =>
                  buttons
                    .filter((each) => {
                      const room = each
                        .closest("td, .scroller, .panel, .stage, main")
                        .getBoundingClientRect();
                      return (
                        each.getBoundingClientRect().right > room.right + 1 ||
                        each.scrollWidth > each.clientWidth + 1
                      );
                    })
                    .map((each) => each.textContent),
                );
                assert.deepEqual(clipped, [], route);
              }
            }
            const paper = () =>
              page.evaluate(() => getComputedStyle(document.body).backgroundColor);
            assert.notEqual(await paper(), "rgb(255, 255, 255)");
            await press(page, "Light theme");
            await page.reload();
            assert.equal(await paper(), "rgb(255, 255, 255)");
          },
          { viewport: TABLET, colorScheme: "dark", hasTouch: true },
        );
      },
  },
  TOKENS,
);
