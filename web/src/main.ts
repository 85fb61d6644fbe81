// The frame of the workbench: its header, who is signed in, and which page shows.
import { account } from "./api/account";
import { contact, isRefusal, UNAUTHORIZED } from "./api/client";
import { session, signIn, signOut } from "./api/session";
import { galleryPage } from "./gallery/page";
import { labPage } from "./lab/page";
import { referencePage } from "./reference/page";
import { jobPage } from "./result/page";
import { currentRoute, type Page } from "./router";
import { setupPage } from "./setup/page";
import { button } from "./ui/controls";
import { fill, h } from "./ui/dom";
import { isAbort, successive } from "./ui/lifetime";
import { attempt, errorNote, messageOf, toasts } from "./ui/notices";
import { startTheme } from "./ui/theme";

const PAGES = new Map<string, Page>([
  ["", galleryPage],
  ["setup", setupPage],
  ["jobs", jobPage],
  ["lab", labPage],
  ["api", referencePage],
]);
const LINKS = [
  ["", "Examples"],
  ["setup", "Set up"],
  ["lab", "Lab"],
  ["api", "API"],
] as const;

const nav = h("nav", { "aria-label": "Pages" });
const user = h("div", { class: "row account" });
const main = h("main", { tabindex: -1 });
const outage = h(
  "p",
  { class: "note warning outage", role: "alert", hidden: true },
  "The daemon does not answer, so this page may be out of date. Jobs that it has taken are safe.",
);
const nextVisit = successive(new AbortController().signal);
const signInButton = (): HTMLElement => button("Sign in", () => attempt(signIn()));

function showPage(): void {
  const { name, argument } = currentRoute();
  const signal = nextVisit();
  const root = h("div", { class: "page" });
  const fail = (error: unknown): void => {
    if (isAbort(error)) return;
    const remedy = isRefusal(error, UNAUTHORIZED) ? signInButton() : button("Try again", showPage);
    fill(root, h("div", { class: "sheet" }, errorNote(messageOf(error)), remedy));
  };
  fill(
    nav,
    LINKS.map(([page, label]) =>
      h("a", { href: `#/${page}`, "aria-current": page === name && "page" }, label),
    ),
  );
  main.replaceChildren(root);
  const page = PAGES.get(name);
  if (page) page(root, signal, argument).catch(fail);
  else fail("There is no such page.");
}

async function showAccount(): Promise<void> {
  try {
    const status = await account();
    fill(
      user,
      status.auth && [h("span", {}, status.user), button("Sign out", signOut, { class: "quiet" })],
    );
  } catch (error) {
    fill(user, isRefusal(error, UNAUTHORIZED) && signInButton());
  }
}

const brand = h(
  "a",
  { class: "brand", href: "#/" },
  h("img", { src: "favicon.svg", alt: "" }),
  h("span", {}, "elascat"),
);
document.body.append(
  h("header", { class: "top" }, brand, nav, user, startTheme()),
  outage,
  main,
  toasts,
);
window.addEventListener("hashchange", () => {
  showPage();
  main.focus({ preventScroll: true });
  window.scrollTo(0, 0);
});
session.addEventListener("change", () => {
  showPage();
  attempt(showAccount());
});
contact.addEventListener("lost", () => (outage.hidden = false));
contact.addEventListener("found", () => (outage.hidden = true));
showPage();
attempt(showAccount());
