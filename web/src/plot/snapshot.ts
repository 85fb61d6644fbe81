// The drawings on show, as one PNG.
import type { Json } from "../job/json";

const SHARPNESS = 2;
const STYLES = [
  "fill",
  "fill-opacity",
  "stroke",
  "stroke-width",
  "stroke-opacity",
  "stroke-dasharray",
  "stroke-linecap",
  "stroke-linejoin",
  "opacity",
  "display",
  "font-family",
  "font-size",
  "text-anchor",
  "dominant-baseline",
  "paint-order",
];
/** A PNG's signature and its first chunk, after which text may stand. */
const HEADER_BYTES = 33;

/** An SVG that is loaded as an image sees no style sheet, so each element is given its own look. */
async function imageOf(drawing: SVGSVGElement): Promise<HTMLImageElement> {
  const copy = drawing.cloneNode(true) as SVGSVGElement;
  const copies = copy.querySelectorAll("*");
  drawing.querySelectorAll("*").forEach((element, i) => {
    const style = getComputedStyle(element);
    for (const name of STYLES)
      if (!style.getPropertyValue(name).startsWith("url"))
        copies[i]?.setAttribute(name, style.getPropertyValue(name));
  });
  for (const cursor of copy.querySelectorAll(".cursor")) cursor.remove();
  const { width, height } = drawing.getBoundingClientRect();
  copy.setAttribute("width", String(width));
  copy.setAttribute("height", String(height));
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
  await image.decode();
  return image;
}

function drawCaption(context: CanvasRenderingContext2D, caption: Element): void {
  const [style, { left, top, height }] = [
    getComputedStyle(caption),
    caption.getBoundingClientRect(),
  ];
  context.font = `${style.fontSize} ${style.fontFamily}`;
  context.textBaseline = "middle";
  context.fillStyle = style.getPropertyValue("--series") || style.color;
  const dash = caption.matches(".dashed") ? "┅ " : caption.matches(".key") ? "━ " : "";
  context.fillText(dash + (caption.firstChild?.textContent ?? ""), left, top + height / 2);
}

function crc32(bytes: Uint8Array): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

function withText(png: Blob, keyword: string, text: string): Blob {
  const chunk = new TextEncoder().encode(`\0\0\0\0iTXt${keyword}\0\0\0\0\0${text}\0\0\0\0`);
  const view = new DataView(chunk.buffer);
  view.setUint32(0, chunk.length - 12);
  view.setUint32(chunk.length - 4, crc32(chunk.subarray(4, -4)));
  return new Blob([png.slice(0, HEADER_BYTES), chunk, png.slice(HEADER_BYTES)], { type: png.type });
}

export async function snapshot(root: HTMLElement, provenance: Json): Promise<Blob> {
  const frame = root.getBoundingClientRect();
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [SHARPNESS * frame.width, SHARPNESS * frame.height];
  const context = canvas.getContext("2d");
  if (!context) throw new Error("The browser cannot make the picture.");
  context.fillStyle = getComputedStyle(document.body).backgroundColor;
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(SHARPNESS, SHARPNESS);
  context.translate(-frame.left, -frame.top);
  const place = (image: CanvasImageSource, element: Element): void => {
    const { left, top, width, height } = element.getBoundingClientRect();
    if (width > 0) context.drawImage(image, left, top, width, height);
  };
  for (const pixels of root.querySelectorAll("canvas")) place(pixels, pixels);
  for (const caption of root.querySelectorAll(".key, .clock-label")) drawCaption(context, caption);
  const drawings = [...root.querySelectorAll<SVGSVGElement>(".drawing > svg")];
  await Promise.all(drawings.map(async (drawing) => place(await imageOf(drawing), drawing)));
  const png = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!png) throw new Error("The browser cannot make the picture.");
  return withText(png, "provenance", JSON.stringify(provenance));
}
