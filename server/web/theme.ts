// Light or dark: the system's, until the user chooses.

const system = matchMedia("(prefers-color-scheme: dark)");
const listeners: (() => void)[] = [];

function apply(): void {
  document.documentElement.dataset.theme =
    localStorage.getItem("theme") ?? (system.matches ? "dark" : "light");
  for (const listener of listeners) listener();
}

export function switchTheme(): void {
  localStorage.setItem(
    "theme",
    document.documentElement.dataset.theme === "dark" ? "light" : "dark",
  );
  apply();
}

export function onThemeChange(listener: () => void): void {
  listeners.push(listener);
}

/** A colour of the style sheet, for a canvas. */
export function themeColour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

system.addEventListener("change", apply);
apply();
