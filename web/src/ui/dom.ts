// Builds elements. Strings become text nodes, so nothing that a user wrote is read as markup.

export type Child = Node | string | false | null | undefined | readonly Child[];

type Listeners = {
  [Name in keyof HTMLElementEventMap as `on${Name}`]?: (event: HTMLElementEventMap[Name]) => void;
};

/** `true` sets an empty attribute; `false` and `undefined` set none. */
type Attributes = Record<string, string | number | boolean | undefined | ((event: never) => void)> &
  Listeners;

export function nodesOf(child: Child): (Node | string)[] {
  if (typeof child === "string" || child instanceof Node) return [child];
  return child ? child.flatMap(nodesOf) : [];
}

type Listener = (event: Event) => void;

/** Kept beside each element, so that `patch` can hand an element its successor's listeners. */
const listeners = new WeakMap<Element, Map<string, Listener>>();

function dispatch(this: Element, event: Event): void {
  listeners.get(this)?.get(event.type)?.(event);
}

export function listenersOf(element: Element): Map<string, Listener> {
  return listeners.get(element) ?? new Map<string, Listener>();
}

export function setListeners(element: Element, own: Map<string, Listener>): void {
  listeners.set(element, own);
  for (const type of own.keys()) element.addEventListener(type, dispatch);
}

function build<E extends Element>(element: E, attributes: Attributes, children: Child): E {
  const own = new Map<string, Listener>();
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") own.set(name.slice(2), value as Listener);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value !== undefined) element.setAttribute(name, String(value));
  }
  if (own.size > 0) setListeners(element, own);
  for (const node of nodesOf(children)) element.append(node);
  return element;
}

export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return build(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Replaces the children. Controls are redrawn with `patch` instead. */
export function fill(parent: Element, ...children: Child[]): void {
  const fragment = document.createDocumentFragment();
  for (const node of nodesOf(children)) fragment.append(node);
  parent.replaceChildren(fragment);
}

/** Calls back whenever the element gets a new size, until the signal ends it. */
export function onResize(element: Element, signal: AbortSignal, redraw: () => void): void {
  const observer = new ResizeObserver(() => {
    if (element.clientWidth > 0) redraw();
  });
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
}
