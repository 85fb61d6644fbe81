// The cracks of a job that can be drawn.
import { boxOf, type Box } from "./box";
import { at, listAt, remembering, type Json, type Point } from "./json";
import { lineOf } from "./outline";
import { readPath, type Path } from "./shape";

export const CRACKS = "/model/cracks";

export interface Crack {
  index: number;
  path: Path;
  line: Point[];
  box: Box;
}

export const cracksOf = remembering(CRACKS, (job): Crack[] =>
  listAt(job, CRACKS).flatMap((json: Json, index) => {
    const path = readPath(at(json, "/path"));
    const line = path ? lineOf(path) : [];
    return path && line.length > 1 ? [{ index, path, line, box: boxOf(line) }] : [];
  }),
);
