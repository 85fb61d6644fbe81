// The incident waves of a job.
import { measure, number } from "../ui/format";
import { at, changed, listAt, nameAt, numberAt, pointAt, type Json, type Point } from "./json";
import { seriesValue, seriesValues } from "./series";

export type Source = { pointer: string } & (
  | { kind: "plane"; wave: string; angle: number }
  /** An antiplane force has no angle. */
  | { kind: "force"; position: Point; angle: number | undefined }
  | { kind: "moment" | "point_source"; position: Point }
  | { kind: "guided"; mode: number; direction: number }
  | { kind: "transducer"; index: number; element: number | undefined }
);

/** The real part of a complex number, or its imaginary part if it has no other. */
function leadingPart(value: Json | undefined): number {
  return Array.isArray(value) ? Number(value[0]) || Number(value[1]) : Number(value);
}

function readSource(wave: Json | undefined, pointer: string): Source | undefined {
  const [kind, position] = [nameAt(wave, "/type"), pointAt(wave, "/position")];
  const get = (key: string, fallback: number): number => numberAt(wave, key) ?? fallback;
  switch (kind) {
    case "plane": {
      const angle = seriesValue(at(wave, "/angle_deg"), 0) || 0;
      return { kind, pointer, wave: nameAt(wave, "/wave")?.toUpperCase() ?? "P", angle };
    }
    case "point_force": {
      const [x = 0, y] = listAt(wave, "/force").map(leadingPart);
      const angle = y === undefined ? undefined : (Math.atan2(y, x) * 180) / Math.PI || 0;
      return position && { kind: "force", pointer, position, angle };
    }
    case "moment":
    case "point_source":
      return position && { kind, pointer, position };
    case "guided":
      return { kind, pointer, mode: get("/mode", 0), direction: get("/direction", 1) };
    case "transducer":
      return { kind, pointer, index: get("/index", 0), element: numberAt(wave, "/element") };
    default:
      return undefined;
  }
}

/** The sources that make up one wave, with where each stands in the job. */
export function sourcesOf(wave: Json | undefined, pointer = ""): Source[] {
  if (nameAt(wave, "/type") === "sum")
    return listAt(wave, "/waves").flatMap((part, i) => sourcesOf(part, `${pointer}/waves/${i}`));
  const source = readSource(wave, pointer);
  return source ? [source] : [];
}

export function allSources(job: Json): Source[] {
  return listAt(job, "/incident").flatMap((wave, i) => sourcesOf(wave, `/incident/${i}`));
}

/** One entry for each index along a result's axis of waves. */
export function wavesOf(job: Json): Json[] {
  return listAt(job, "/incident").flatMap((wave) => {
    const series = ["/angle_deg", "/element"].find((key) => at(wave, key) !== undefined);
    if (series === undefined) return [wave];
    return seriesValues(at(wave, series)).map((value) => changed(wave, { [series]: value }));
  });
}

/** The wave's source, if it has one alone, and of this kind. */
export function asSource<Kind extends Source["kind"]>(
  kind: Kind,
  wave: Json | undefined,
): Extract<Source, { kind: Kind }> | undefined {
  const source = readSource(wave, "");
  return source?.kind === kind ? (source as Extract<Source, { kind: Kind }>) : undefined;
}

export function describeWave(wave: Json | undefined, lengthUnit: string): string {
  const [source, ...others] = sourcesOf(wave);
  if (!source || others.length > 0) return `Sum of ${others.length + 1} waves`;
  switch (source.kind) {
    case "plane":
      return `${source.wave} at ${number(source.angle)}°`;
    case "guided":
      return `Mode ${source.mode} toward ${source.direction < 0 ? "−" : "+"}x`;
    case "transducer": {
      const name = `ransducer ${source.index}`;
      return source.element === undefined ? `T${name}` : `Element ${source.element} of t${name}`;
    }
    default: {
      const name = { force: "Force", moment: "Moment", point_source: "Source" }[source.kind];
      return `${name} at ${describePoint(source.position, lengthUnit)}`;
    }
  }
}

export function describePoint(point: Point, lengthUnit: string): string {
  return `(${point.map((value) => measure(value, lengthUnit)).join(", ")})`;
}
