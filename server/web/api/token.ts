// The user's token, which the browser keeps until they sign out.
import { complaint, h } from "../dom";

let asking: Promise<void> | undefined;

export function currentToken(): string | null {
  return localStorage.getItem("token");
}

export function offerSignOut(): void {
  const signOut = document.getElementById("sign-out")!;
  signOut.hidden = currentToken() === null;
  signOut.onclick = () => {
    localStorage.removeItem("token");
    location.reload();
  };
}

/** One dialog serves all the requests that were refused. */
export function askForToken(): Promise<void> {
  return (asking ??= new Promise<void>((resolve) => {
    const input = h("input", {
      id: "token",
      type: "password",
      required: true,
      pattern: "\\s*[!-~]+\\s*",
      autocomplete: "current-password",
    });
    const form = h(
      "form",
      { class: "stack", method: "dialog" },
      h("h2", {}, "This server needs a token"),
      h("p", {}, "Whoever runs it can give you one. This browser keeps it until you sign out."),
      currentToken() !== null && complaint("That token is not known, or was revoked."),
      h("div", { class: "field" }, h("label", { for: input.id }, "Token"), input),
      h("button", { class: "primary" }, "Sign in"),
    );
    const dialog = h("dialog", { "aria-label": "Sign in" }, form);
    dialog.onclose = () => dialog.isConnected && dialog.showModal(); // nothing works without one
    form.onsubmit = (event) => {
      event.preventDefault();
      localStorage.setItem("token", input.value.trim());
      dialog.remove();
      offerSignOut();
      asking = undefined;
      resolve();
    };
    document.body.append(dialog);
    dialog.showModal();
  }));
}
