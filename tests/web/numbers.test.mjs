// How numbers are written, read and coloured, without a browser. ESBUILD and NODE_PATH are as in the build.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { assertShows } from "./harness.mjs";

function load(module) {
  const path = fileURLToPath(new URL(`../../web/src/${module}.ts`, import.meta.url));
  const code = execFileSync(process.env.ESBUILD, [
    path,
    "--bundle",
    "--format=esm",
    "--target=es2020",
  ]);
  return import(`data:text/javascript;base64,${code.toString("base64")}`);
}

const { complex, measure, number, scaledUnit } = await load("ui/format");
const { editable, readList, readQuantity } = await load("ui/quantity");
const { readJob } = await load("job/text");
const { envelopeOf } = await load("result/views/analytic");
const { focused } = await load("result/views/focusing");
const { focusingDelays, steeringDelays, transducersOf } = await load("job/transducers");
const { colourMap } = await load("plot/colours");

const values = [];
for (let exponent = -40; exponent <= 40; exponent++)
  for (const digits of [1, -2.92679, 7.5, 9.99996, Math.PI])
    values.push(Number(`${digits}e${exponent}`));

test("a number of any size is shown to its four digits", () => {
  for (const value of values) {
    assertShows(number(value), value);
    assertShows(complex(value, -value / 3), [value, -value / 3]);
    if (Math.abs(Math.log10(Math.abs(value))) < 11) assertShows(measure(value, "m"), value);
  }
  assert.equal(number(-2.927e-10), "−2.927e−10");
  assert.equal(measure(2e-20, "m"), "2e−20 m");
  assert.equal(number(NaN), "–");
});

test("an axis names the factor that its ticks leave out", () => {
  assert.deepEqual(scaledUnit(3e-4, "m"), { factor: 1e-6, unit: "µm" });
  assert.deepEqual(scaledUnit(4e10, ""), { factor: 1e9, unit: "×10⁹" });
  assert.deepEqual(scaledUnit(2e-12, "m·√m"), { factor: 1e-12, unit: "×10⁻¹² m·√m" });
  assert.deepEqual(scaledUnit(7800, "kg/m³"), { factor: 1, unit: "kg/m³" });
});

test("a field gives back every bit of the number that it was given", () => {
  for (const value of values)
    for (const unit of ["", "m", "Hz"])
      assert.equal(readQuantity(editable(value, unit), unit), value);
  assert.equal(editable(0.0015, "m"), "1.5 mm");
});

test("units are read, and what could mean two things is refused", () => {
  const read = [
    ["0.5 mm", "m", 5e-4],
    ["5m", "m", 5],
    ["20um", "m", 2e-5],
    ["5 MHz", "Hz", 5e6],
    ["5 mHz", "Hz", 5e-3],
    ["2 Mhz", "Hz", 2e6],
    ["2 KHZ", "Hz", 2e3],
    ["0.1 cm", "m", 1e-3],
    ["0.04 in", "m", 1.016e-3],
    ["45 deg", "°", 45],
    ["5.9 mm/us", "m/s", 5900],
    ["7.8 g/cm3", "kg/m³", 7800],
    ["1 Hz", "rad/s", 6.28318530717959],
    ["−1.5E2 GPa", "Pa", -1.5e11],
  ];
  for (const [text, unit, value] of read) assert.equal(readQuantity(text, unit), value, text);
  const refused = [
    ["1,5", ""],
    ["", ""],
    ["5m", ""],
    ["5 MHz", "m"],
    ["2 mhz", "Hz"],
    ["2 MM", "m"],
    ["2,25 MHz", "Hz"],
    ["1e999", ""],
    ["0x10", ""],
    ["1 2", ""],
    ["1e", ""],
  ];
  for (const [text, unit] of refused) assert.ok(readQuantity(text, unit) instanceof Error, text);
});

test("a list's last unit is that of all its numbers, and a mixture is refused", () => {
  assert.deepEqual(readList("1, 2, 3 MHz", "Hz"), [1e6, 2e6, 3e6]);
  assert.deepEqual(readList("0, 500 kHz, 1 MHz", "Hz"), [0, 5e5, 1e6]);
  assert.deepEqual(readList("0,45,90", "°"), [0, 45, 90]);
  for (const text of ["1, 2 kHz, 3 MHz", "2,25 MHz", "1,5, 2,5", "1,, 2"])
    assert.ok(readList(text, "Hz") instanceof Error, text);
});

test("a job's text is taken just when JSON.parse takes it, unless a key is given twice", () => {
  const whole = '{"a": [1, -2.5e3, true, null], "b~/": {"c": "x\\n\\u00e9"}, "d": [], "e": {}}';
  for (let i = 0; i < whole.length; i++)
    for (const put of ["", ",", "0", '"', "}", ".", "\n"]) {
      const text = whole.slice(0, i) + put + whole.slice(i + 1);
      let job;
      try {
        job = JSON.parse(text);
      } catch {
        job = undefined;
      }
      assert.deepEqual(readJob(text).job, job, text);
    }
  assert.equal(readJob(whole).offsets.get("/b~0~1/c"), whole.indexOf('"c"'));
  assert.match(readJob('{"a": 1,\n"a": 2}').fault.detail, /^Line 2.*twice/);
});

const bell = (t) => Math.exp(-(t ** 2) / 2);

test("the envelope of a Gaussian pulse is its bell", () => {
  const times = Array.from({ length: 301 }, (_, i) => (i - 120) / 15);
  const envelope = envelopeOf(times.map((t) => bell(t) * Math.sin(9 * t + 1)));
  times.forEach((t, i) => assert.ok(Math.abs(envelope[i] - bell(t)) < 1e-9));
});

test("the echoes of a point are focused on it, with all their amplitude", async () => {
  const elements = [-3, -1, 1, 3].map((x) => [4 * x, 0]);
  const [point, speeds] = [
    [5, -30],
    [2, 1.2],
  ];
  const way = (e) => Math.hypot(elements[e][0] - point[0], point[1]);
  const trace = (s, e) =>
    Array.from(
      { length: 3000 },
      (_, i) => -3 + i / 50 - way(s) / speeds[0] - way(e) / speeds[1],
    ).map((t) => bell(t) * Math.cos(6 * t));
  const capture = { elements, senders: [0, 1, 2, 3], trace, start: -3, step: 1 / 50 };
  const [there, ...elsewhere] = await focused(
    capture,
    [point, [-5, -30], [5, -27]],
    speeds,
    new AbortController().signal,
  );
  assert.ok(Math.abs(there - 16) < 0.05 && Math.max(...elsewhere) < 4, String([there, elsewhere]));
});

test("elements run left to right with the material below, round corners too", () => {
  const block = { shape: { type: "rectangle", size: [4, 2] }, material: "steel" };
  const arrayAt = (center) =>
    transducersOf({
      model: {
        background: "void",
        bodies: [block],
        transducers: [{ center, count: 3, pitch: 1, width: 0.2 }],
      },
    })[0];
  const middles = (center) =>
    arrayAt(center).elements.map(([, middle]) =>
      middle.map((v) => Math.round(v * 1e6) / 1e6 + 0).join(),
    );
  assert.deepEqual(middles([0, 1]), ["-1,1", "0,1", "1,1"]);
  assert.deepEqual(middles([0, -1]), ["1,-1", "0,-1", "-1,-1"]);
  assert.deepEqual(middles([1.5, 1]), ["0.5,1", "1.5,1", "2,0.5"]);
  assertShows(steeringDelays(arrayAt([0, 1]), 30, 2).join(" "), [0, 0.25, 0.5]);
  assertShows(focusingDelays(arrayAt([0, 1]), [0, 0], 2).join(" "), [0, (Math.SQRT2 - 1) / 2, 0]);
});

/** CIE lightness, from the definitions of sRGB and L*. */
function lightness(name) {
  const linear = name
    .match(/\d+/g)
    .map((level) => (level <= 10 ? level / 3294.6 : ((level / 255 + 0.055) / 1.055) ** 2.4));
  return 116 * Math.cbrt(0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]) - 16;
}

test("each colour map's lightness is linear in the size of the value", () => {
  for (const [isSigned, dark] of [
    [true, false],
    [true, true],
    [false, false],
  ]) {
    const levels = colourMap(isSigned, dark).names.map(lightness);
    const [zero, full] = [levels[isSigned ? 128 : 0], levels[255]];
    assert.ok(Math.abs(full - zero) > 60);
    levels.forEach((level, i) => {
      const size = isSigned ? Math.abs((2 * i) / 255 - 1) : i / 255;
      assert.ok(
        Math.abs(level - zero - size * (full - zero)) < 2.5,
        `level ${i}, signed ${isSigned}, dark ${dark}`,
      );
    });
  }
});
