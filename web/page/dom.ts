/** Small helpers. Text goes in as text, never as markup. */

type Tags = HTMLElementTagNameMap;

export function byId<K extends keyof Tags>(id: string, tag: K): Tags[K] {
  const element = document.querySelector<Tags[K]>(`${tag}#${id}`);
  if (!element) throw new Error(`the page has no ${tag}#${id}`);
  return element;
}

export function make<K extends keyof Tags>(
  tag: K,
  className: string,
  ...children: (Node | string)[]
): Tags[K] {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

export function button(
  className: string,
  action: () => void,
  ...children: (Node | string)[]
): HTMLButtonElement {
  return Object.assign(make("button", className, ...children), { type: "button", onclick: action });
}

/** The first of some items, and a count of the rest. A list of many thousands would freeze the page. */
export function fillList<T>(
  list: HTMLElement,
  items: T[],
  row: (item: T) => Node | string,
  most = 300,
): void {
  const rest =
    items.length > most ? [make("li", "faint rest", `and ${items.length - most} more`)] : [];
  list.replaceChildren(...items.slice(0, most).map((it) => make("li", "", row(it))), ...rest);
}

/** Tells the reader something that is not a verdict. An empty text clears it. */
export function notify(text: string): void {
  byId("notice", "p").textContent = text;
}

export function causeOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
