/** Which project is open. Whatever is opened becomes a project of its own, so the reader's work stays. */

import { readFile } from "./disk.js";
import { byId, causeOf, notify } from "./dom.js";
import { Library, UNEDITED } from "./library.js";
import { fromFragment, isLink, toFragment } from "./link.js";
import { checked, newProject, type Project, type TextFile } from "./project.js";
import { defines } from "./sources.js";

/** The build fills this in. */
declare const EXAMPLES: { name: string; files: TextFile[] }[];

const FIRST_EXAMPLE = "grapevine.pdkbddl";
const SAVE_MILLISECONDS = 300;

function example(name: string): Project {
  return newProject(name, EXAMPLES.find((it) => it.name === name)?.files ?? []);
}

export class Workspace {
  readonly #library = new Library((id) => this.#follow(id));
  #id = UNEDITED;
  #timer?: number;
  project = example(FIRST_EXAMPLE);

  constructor(private readonly onOpen: () => void) {
    const [examples, projects, chooser] = [
      byId("examples", "select"),
      byId("projects", "select"),
      byId("chooser", "input"),
    ];
    for (const { name, files } of EXAMPLES) {
      const title = files[0]?.text.split("\n")[0]?.replace(/^;\s*/, "");
      examples.append(Object.assign(new Option(name, name), { title }));
    }
    examples.onchange = () => examples.value && this.#open(UNEDITED, example(examples.value));
    projects.onchange = () => this.#reopen(projects.value);
    byId("open", "button").onclick = () => chooser.click();
    chooser.onchange = async () => {
      await this.#openFiles([...(chooser.files ?? [])]);
      chooser.value = "";
    };
    byId("share", "button").onclick = () => this.#share();
    byId("delete", "button").onclick = () => this.#delete();
    // Ahead of the editor, which would paste a dropped file into the text.
    for (const kind of ["dragover", "drop"] as const)
      addEventListener(kind, (it) => this.#drag(it), true);
    addEventListener("hashchange", () => this.#openLink());
    addEventListener("pagehide", () => this.#flush());
    addEventListener("visibilitychange", () => this.#flush());
  }

  async start(): Promise<void> {
    const id = this.#library.current ?? UNEDITED;
    const kept = this.#library.projects.get(id);
    const fragment = location.hash;
    this.#open(kept ? id : UNEDITED, kept ?? this.project);
    if (this.#library.unreadable > 0)
      notify("Some stored work is damaged or from a later version. It has been left as it is.");
    await this.#openLink(fragment);
  }

  /** The first edit makes an example or a link the reader's own. */
  changed(isEdit: boolean): void {
    if (isEdit && this.#id === UNEDITED) {
      this.#library.remove(UNEDITED);
      this.#id = this.#library.newId();
      this.#save();
    }
    this.#forgetLink();
    this.#timer ??= setTimeout(() => this.#save(), SAVE_MILLISECONDS);
  }

  #flush(): void {
    if (this.#timer !== undefined) this.#save();
  }

  #save(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (!this.#library.save(this.#id, this.project) && this.#id !== UNEDITED) {
      notify(
        "This browser cannot store your work, or has no more room. Download your files before you leave.",
      );
    }
    this.#drawLists();
  }

  #drawLists(): void {
    const own = [...this.#library.projects].filter(([id]) => id !== UNEDITED);
    const label = ([id, { name }]: (typeof own)[number]): string => {
      const number = own.filter((it) => it[1].name === name).findIndex((it) => it[0] === id) + 1;
      return number > 1 ? `${name} (${number})` : name;
    };
    const [projects, isOwn] = [byId("projects", "select"), this.#id !== UNEDITED];
    projects.replaceChildren(
      new Option(own.length ? "Choose…" : "None yet", ""),
      ...own.map((it) => new Option(label(it), it[0])),
    );
    projects.value = isOwn ? this.#id : "";
    const isExample =
      !isOwn &&
      EXAMPLES.some(
        (it) => it.files[0]?.text === this.project.files[0]?.text && it.name === this.project.name,
      );
    byId("examples", "select").value = isExample ? this.project.name : "";
    byId("delete", "button").disabled = !isOwn;
  }

  #open(id: string, project: Project): void {
    this.#flush();
    notify("");
    this.#forgetLink();
    [this.#id, this.project] = [id, project];
    this.#save();
    this.onOpen();
  }

  #reopen(id: string): void {
    const project = this.#library.projects.get(id);
    if (project) this.#open(id, project);
  }

  /** Takes up another tab's changes, without storing them again. */
  #follow(id: string): void {
    const theirs = this.#library.projects.get(id);
    if (theirs && id === this.#id && this.#timer === undefined) {
      this.project = theirs;
      this.onOpen();
    }
    this.#drawLists();
  }

  #delete(): void {
    if (!confirm(`Delete your ${this.project.name} from this browser? It cannot be brought back.`))
      return;
    const id = this.#id;
    this.#open(UNEDITED, example(FIRST_EXAMPLE));
    this.#library.remove(id);
    this.#drawLists();
  }

  #drag(event: DragEvent): void {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "drop") void this.#openFiles([...event.dataTransfer.files]);
  }

  /** Files that lack a domain or a problem join those that are open, in a copy if any would be replaced. */
  async #openFiles(chosen: File[]): Promise<void> {
    if (chosen.length === 0) return;
    try {
      const files = await Promise.all(chosen.map(readFile));
      const has = (all: TextFile[], kind: "domain" | "problem") =>
        all.some((it) => defines(it, kind));
      const isWhole =
        has(files, "domain") && (has(files, "problem") || has(this.project.files, "domain"));
      const others = this.project.files.filter((old) => files.every((it) => it.name !== old.name));
      const main = files.find((it) => defines(it, "problem")) ?? (files[0] as TextFile);
      if (isWhole || this.#id === UNEDITED) {
        this.#open(this.#library.newId(), {
          ...newProject(main.name, files),
          active: files.indexOf(main),
        });
      } else {
        const joined = checked({
          ...this.project,
          files: [...others, ...files],
          active: others.length + files.indexOf(main),
        });
        this.#open(
          others.length < this.project.files.length ? this.#library.newId() : this.#id,
          joined,
        );
      }
    } catch (error) {
      notify(`Nothing was opened: ${causeOf(error)}.`);
    }
  }

  async #openLink(fragment = location.hash): Promise<void> {
    if (!isLink(fragment)) return;
    try {
      this.#open(UNEDITED, await fromFragment(fragment));
    } catch (error) {
      this.#forgetLink();
      notify(`The link was not opened: ${causeOf(error)}. Your own work is unchanged.`);
    }
  }

  /** A link in the address would be opened again on a reload, in place of what came after it. */
  #forgetLink(): void {
    if (location.hash) history.replaceState(null, "", location.pathname + location.search);
    byId("sharing", "label").hidden = true;
  }

  async #share(): Promise<void> {
    try {
      const link = byId("link", "input");
      link.value = new URL(await toFragment(this.project), location.href).href;
      byId("sharing", "label").hidden = false;
      link.select();
      const isCopied = await navigator.clipboard?.writeText(link.value).then(
        () => true,
        () => false,
      );
      notify(
        `${isCopied ? "The link is copied." : "Copy the link."} It holds your files, and nothing was uploaded.`,
      );
    } catch (error) {
      notify(`There is no link: ${causeOf(error)}.`);
    }
  }
}
