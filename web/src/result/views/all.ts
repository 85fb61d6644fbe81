// The views that a result has.
import { bodiesOf } from "../../job/bodies";
import { isLayered, surroundingsOf } from "../../job/layers";
import { isPulse } from "../../job/physics";
import { sweepsOf } from "../../job/sweeps";
import type { Host, View } from "../view";
import { BoundaryView } from "./boundary";
import { CrackView } from "./cracks";
import { ElementView } from "./elements";
import { FarFieldView } from "./far-field";
import { FieldView } from "./field";
import { gathersOf } from "./gathers";
import { ImageView } from "./image";
import { MatrixView } from "./matrix";
import { ModeView } from "./modes";
import { MovieView } from "./movie";
import { PointsView } from "./points";
import { ProfileView } from "./profile";
import { SectionView } from "./section";
import { SweepMapView, SweepView } from "./sweep";
import { quantitiesOf } from "./sweep-quantities";
import { TraceView } from "./traces";

const FEW_RECEIVERS = 8;

function pulseViews(host: Host): (View | false)[] {
  const { result } = host;
  const single = gathersOf(result).length > 0 && new TraceView(host);
  const section = SectionView.suits(result) && new SectionView(host);
  const hasMany = (gathersOf(result)[0]?.receivers.length ?? 0) > FEW_RECEIVERS;
  return [
    result.holds("grid_trace") && new MovieView(host),
    ImageView.suits(result) && new ImageView(host),
    ...(hasMany ? [section, single] : [single, section]),
  ];
}

function harmonicViews(host: Host): (View | false)[] {
  const { result } = host;
  const { job } = result;
  const sweeps = quantitiesOf(result).length > 0 ? sweepsOf(job).length : 0;
  return [
    sweeps > 1 && new SweepMapView(host),
    sweeps > 0 && new SweepView(host),
    new FieldView(host),
    MatrixView.suits(job) && new MatrixView(host),
    ProfileView.suits(result) && new ProfileView(host),
    result.holds("crack_opening") && new CrackView(host),
    result.holds("transducer_signal") && new ElementView(host),
    isLayered(job) && new ModeView(),
    surroundingsOf(job) === "unbounded" && new FarFieldView(host),
    bodiesOf(job).length > 0 && new BoundaryView(host),
    result.holds("points") && new PointsView(),
  ];
}

export function viewsOf(host: Host): [View, ...View[]] {
  const [first = new FieldView(host), ...rest] = (
    isPulse(host.result.job) ? pulseViews(host) : harmonicViews(host)
  ).filter((view) => view !== false);
  return [first, ...rest];
}
