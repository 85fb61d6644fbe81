// The user's token, and the prompt for it.
import { checkbox, hint, labelled } from "../ui/controls";
import { ask } from "../ui/dialog";
import { h } from "../ui/dom";
import { errorNote } from "../ui/notices";
import { recall, remember } from "../ui/storage";

let current = recall("tab", "token") ?? recall("browser", "token");
let prompt: Promise<boolean> | undefined;
let declined = false;

/** Sends "change" when the user signs in or out. */
export const session = new EventTarget();

export function token(): string | undefined {
  return current;
}

function keep(value: string | undefined, lasting: boolean): void {
  current = value;
  remember("tab", "token", value);
  remember("browser", "token", lasting ? value : undefined);
  session.dispatchEvent(new Event("change"));
}

async function askForToken(): Promise<boolean> {
  let lasting = false;
  const input = h("input", {
    type: "password",
    required: true,
    autocomplete: "current-password",
    pattern: "\\s*[!-~]+\\s*",
    title: "A token is one word of ASCII letters, digits and signs.",
  });
  const body = [
    hint("This daemon is shared. Whoever runs it can give you a token."),
    current !== undefined && errorNote("That token was not accepted."),
    labelled("Token", input),
    checkbox("Remember it on this computer", lasting, (on) => (lasting = on)),
  ];
  declined = !(await ask("Sign in", body, ["Sign in"]));
  prompt = undefined;
  if (!declined) keep(input.value.trim(), lasting);
  return !declined;
}

/** All who ask at once share one prompt. False if the user declines. */
export function signIn(): Promise<boolean> {
  return (prompt ??= askForToken());
}

/** After the daemon refused a token: is there another to try? A user who declined is left alone. */
export async function renewToken(refused: string | undefined): Promise<boolean> {
  return current !== refused || (!declined && signIn());
}

function forget(): void {
  declined = true;
  keep(undefined, false);
}

const otherTabs = new BroadcastChannel("elascat.sign-out");
otherTabs.addEventListener("message", forget);

export function signOut(): void {
  forget();
  otherTabs.postMessage(null);
}
