// Pages live at "#/name/argument?settings", so a link to any of them needs nothing of the server.

/** Draws a page into `root`. The signal aborts when the user leaves. */
export type Page = (root: HTMLElement, signal: AbortSignal, argument: string) => Promise<void>;

export const SETUP_LINK = "#/setup";

export function jobLink(id: string, settings = ""): string {
  return `#/jobs/${id}${settings && "?"}${settings}`;
}

export function currentRoute(): { name: string; argument: string; query: string } {
  const [path = "", query = ""] = location.hash.split("?");
  const [, name = "", argument = ""] = path.split("/");
  return { name, argument, query };
}

export function go(link: string): void {
  location.hash = link;
}

export function setTitle(title: string): void {
  document.title = `${title} – elascat`;
}
