// Redraws controls by changing the elements that are there. A press, the focus, a caret and an open
// menu all belong to an element, and would be lost with it.
import { listenersOf, nodesOf, setListeners, type Child } from "./dom";

const lasting = new WeakSet<Node>();

/** Marks an element that its maker goes on using: it is put in place as it is, and never altered. */
export function kept<E extends Element>(element: E): E {
  lasting.add(element);
  return element;
}

function identity(node: Node): unknown {
  if (lasting.has(node)) return node;
  if (!(node instanceof HTMLElement)) return node.nodeName;
  const named = node.matches("label") ? node.querySelector("input, select, textarea") : node;
  const name = named?.getAttribute("aria-label");
  return `${node.nodeName} ${node.dataset.key ?? node.dataset.pointer ?? name ?? node.className}`;
}

function copyAttributes(old: Element, fresh: Element): void {
  for (const name of old.getAttributeNames())
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  for (const { name, value } of fresh.attributes)
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
}

function isTextual(element: Element): element is HTMLInputElement | HTMLTextAreaElement {
  return element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement;
}

function update(old: Node, fresh: Node): void {
  if (!(old instanceof Element && fresh instanceof Element)) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  const value = isTextual(fresh) || fresh instanceof HTMLSelectElement ? fresh.value : "";
  // What the user is typing, or was refused, stays until the value behind it changes.
  const isOwnText =
    isTextual(old) &&
    old.defaultValue === value &&
    (old === document.activeElement || old.validity.customError);
  copyAttributes(old, fresh);
  setListeners(old, listenersOf(fresh));
  patch(old, [...fresh.childNodes]);
  if (old instanceof HTMLInputElement) old.checked = old.defaultChecked;
  if ((isTextual(old) || old instanceof HTMLSelectElement) && !isOwnText && old.value !== value) {
    old.value = value;
    old.setCustomValidity("");
  }
}

/** Listeners of patched elements must find their element in the event, not in a closure. */
export function patch(parent: Element, ...children: Child[]): void {
  const spare = new Map<unknown, Node[]>();
  for (const node of [...parent.childNodes].reverse()) {
    const key = identity(node);
    if (!spare.get(key)?.push(node)) spare.set(key, [node]);
  }
  const nodes = nodesOf(children).map((child) => {
    const fresh = typeof child === "string" ? document.createTextNode(child) : child;
    const old = spare.get(identity(fresh))?.pop();
    if (old && old !== fresh) update(old, fresh);
    return old ?? fresh;
  });
  for (const node of [...spare.values()].flat()) parent.removeChild(node);
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/** Gives a function that asks for `draw` to be called once, when the running task's work is done. */
export function soon(draw: () => void): () => void {
  let isAsked = false;
  return () => {
    if (isAsked) return;
    isAsked = true;
    queueMicrotask(() => {
      isAsked = false;
      draw();
    });
  };
}
