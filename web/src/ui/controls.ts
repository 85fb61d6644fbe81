// The small pieces that every page is made of. None has a state of its own, so all can be patched.
import { h, type Child } from "./dom";
import { editable, readQuantity } from "./quantity";

export type Options<Value extends string> = readonly (readonly [value: Value, label: string])[];

export function valueOf(event: Event): string {
  return (event.target as HTMLInputElement).value;
}

export function button(
  label: string,
  onclick: () => void,
  attributes: Record<string, string | boolean> = {},
): HTMLButtonElement {
  return h("button", { type: "button", ...attributes, onclick }, label);
}

export function labelled(label: string, ...control: Child[]): HTMLLabelElement {
  return h("label", { class: "field" }, h("span", {}, label), control);
}

export function select<Value extends string>(
  label: string,
  options: Options<Value>,
  current: string,
  choose: (value: Value) => void,
): HTMLSelectElement {
  const onchange = (event: Event): void => choose(valueOf(event) as Value);
  return h(
    "select",
    { "aria-label": label, onchange },
    options.map(([value, text]) => h("option", { value, selected: value === current }, text)),
  );
}

export function labelledSelect<Value extends string>(
  label: string,
  options: Options<Value>,
  current: string,
  choose: (value: Value) => void,
): HTMLElement {
  return labelled(label, select(label, options, current, choose));
}

/** A choice among numbered things, such as waves or bodies. */
export function indexSelect(
  label: string,
  names: readonly string[],
  current: number,
  choose: (index: number) => void,
): HTMLElement {
  const options = names.map((name, i) => [String(i), name] as const);
  return labelledSelect(label, options, String(current), (value) => choose(Number(value)));
}

/** A row of buttons of which one is down. */
export function segmented<Value extends string>(
  label: string,
  options: Options<Value>,
  current: Value,
  choose: (value: Value) => void,
): HTMLElement {
  return h(
    "div",
    { class: "segmented", role: "group", "aria-label": label },
    options.map(([value, text]) =>
      button(text, () => choose(value), { "aria-pressed": String(value === current) }),
    ),
  );
}

export function checkbox(label: string, checked: boolean, set: (on: boolean) => void): HTMLElement {
  const onchange = (event: Event): void => set((event.target as HTMLInputElement).checked);
  const input = h("input", { type: "checkbox", checked, "aria-label": label, onchange });
  return h("label", { class: "check" }, input, label);
}

export function slider(
  label: string,
  max: number,
  value: number,
  set: (value: number) => void,
): HTMLInputElement {
  const oninput = (event: Event): void => set(Number(valueOf(event)));
  return h("input", { type: "range", min: 0, max, value, "aria-label": label, oninput });
}

/** A number that is taken when its typing ends. Text that is none stays, marked, with the reason. */
export function quantityInput(
  label: string,
  unit: string,
  value: number | undefined,
  set: (value: number | undefined) => void,
  placeholder?: string,
): HTMLInputElement {
  const onchange = (event: Event): void => {
    const input = event.target as HTMLInputElement;
    const read = placeholder && !input.value.trim() ? undefined : readQuantity(input.value, unit);
    input.setCustomValidity(read instanceof Error ? read.message : "");
    if (read instanceof Error) input.reportValidity();
    else set(read);
  };
  const text = value === undefined ? "" : editable(value, unit);
  return h("input", { value: text, placeholder, "aria-label": label, onchange });
}

export function row(...children: Child[]): HTMLElement {
  return h("div", { class: "row" }, children);
}

export function stack(...children: Child[]): HTMLElement {
  return h("div", { class: "stack" }, children);
}

export function section(title: string, ...children: Child[]): HTMLElement {
  return h("section", { class: "section", "data-key": title }, h("h2", {}, title), children);
}

export function hint(...text: Child[]): HTMLElement {
  return h("p", { class: "hint" }, text);
}

export type Fact = readonly [name: string, value: Child] | false | undefined;

export function facts(rows: readonly Fact[], className = "facts"): HTMLElement {
  return h(
    "dl",
    { class: className },
    rows.map(
      (fact) =>
        fact && h("div", { "data-fact": fact[0] }, h("dt", {}, fact[0]), h("dd", {}, fact[1])),
    ),
  );
}

export function table(label: string, heads: readonly string[], rows: Child): HTMLElement {
  const head = h(
    "tr",
    {},
    heads.map((text) => h("th", { scope: "col" }, text)),
  );
  const element = h("table", { "aria-label": label }, h("thead", {}, head), h("tbody", {}, rows));
  return h("div", { class: "scroller" }, element);
}

export function textRow(cells: readonly string[]): HTMLElement {
  return h(
    "tr",
    {},
    cells.map((text) => h("td", {}, text)),
  );
}
