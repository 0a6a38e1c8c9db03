/** The reader's projects. Each has its own key in `localStorage`, so that opening one never touches another. */

import { type Project, read, write } from "./project.js";

const PREFIX = "mep:project:";
const CURRENT = "mep:current";
/** The id of an example or a link that has not been edited. The next one takes its place. */
export const UNEDITED = "unedited";

/** A browser may refuse its storage, or be out of room. */
function attempt<T>(job: () => T): T | undefined {
  try {
    return job();
  } catch {
    return undefined;
  }
}

export class Library {
  /** Those that could not be stored are here too, for as long as the page is open. */
  readonly projects = new Map<string, Project>();
  /** How many are stored that cannot be read. They are left as they are. */
  unreadable = 0;
  readonly #unsaved = new Set<string>();

  /** `onChange` is told of each project that another tab changes. */
  constructor(onChange: (id: string) => void) {
    for (const key of attempt(() => Object.keys(localStorage).sort()) ?? []) this.#load(key);
    addEventListener("storage", ({ key }) => {
      if (key?.startsWith(PREFIX) && key !== PREFIX + UNEDITED && this.#load(key))
        onChange(key.slice(PREFIX.length));
    });
    addEventListener("beforeunload", (event) => {
      if (this.#unsaved.size > 0) event.preventDefault();
    });
  }

  #load(key: string): boolean {
    const id = key.slice(PREFIX.length);
    const text =
      key.startsWith(PREFIX) && !this.#unsaved.has(id) ? localStorage.getItem(key) : null;
    const project = text === null ? undefined : attempt(() => read(text));
    if (project) this.projects.set(id, project);
    else if (text !== null) this.unreadable += 1;
    return project !== undefined;
  }

  /** Ids sort by age. */
  newId(): string {
    return `${Date.now().toString(36)}-${Math.random().toString(36).slice(2, 8)}`;
  }

  /** The one that this tab, or else any, had open last. */
  get current(): string | undefined {
    return (
      attempt(() => sessionStorage.getItem(CURRENT) ?? localStorage.getItem(CURRENT)) ?? undefined
    );
  }

  /** Says whether it is stored. If not, what was stored before stays. */
  save(id: string, project: Project): boolean {
    this.projects.set(id, project);
    const isStored = attempt(() => {
      const text = write(project);
      // What could not be read again must not replace what can.
      read(text);
      localStorage.setItem(PREFIX + id, text);
      for (const storage of [sessionStorage, localStorage]) storage.setItem(CURRENT, id);
      return true;
    });
    if (isStored || id === UNEDITED) this.#unsaved.delete(id);
    else this.#unsaved.add(id);
    return isStored ?? false;
  }

  remove(id: string): void {
    this.projects.delete(id);
    this.#unsaved.delete(id);
    attempt(() => localStorage.removeItem(PREFIX + id));
  }
}
