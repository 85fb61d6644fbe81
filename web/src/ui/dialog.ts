import { h, type Child } from "./dom";

/** Shows a modal dialog. Gives the action chosen, or undefined. Enter chooses the first. */
export function ask<Action extends string>(
  title: string,
  body: Child,
  actions: readonly Action[],
  dismissal = "Cancel",
): Promise<Action | undefined> {
  return new Promise((resolve) => {
    let chosen: Action | undefined;
    const buttons = actions.map((action, i) =>
      h("button", { class: i === 0 && "primary", onclick: () => (chosen = action) }, action),
    );
    const cancel = (): void => {
      chosen = undefined;
      dialog.close();
    };
    const form = h(
      "form",
      {
        onsubmit: (event) => {
          event.preventDefault();
          dialog.close("chosen");
        },
      },
      h("h2", {}, title),
      body,
      h(
        "div",
        { class: "row" },
        buttons,
        h("button", { type: "button", onclick: cancel }, dismissal),
      ),
    );
    const dialog = h("dialog", { "aria-label": title }, form);
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "chosen" ? chosen : undefined);
    });
    document.body.append(dialog);
    dialog.showModal();
  });
}
