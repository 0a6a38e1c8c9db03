/** The left pane: a project's files, the editor, and the diagnostics of `check`. */

import type { Diagnostic, Location } from "mep";
import { download } from "./disk.js";
import { button, byId, fillList, make, notify } from "./dom.js";
import { Editor } from "./editor.js";
import { describe, Planner } from "./planner.js";
import { isName, MOST_FILES, type Project, type TextFile } from "./project.js";
import { plainPath } from "./sources.js";

/** How long typing must pause before a check. */
const PAUSE_MILLISECONDS = 250;

export class FilesPane {
  readonly #editor: Editor;
  readonly #checker = new Planner();
  #diagnostics: Diagnostic[] = [];
  #timer = 0;

  constructor(
    private readonly project: () => Project,
    /** Told whether a file changed, or only which one is shown. */
    private readonly onChange: (isEdit: boolean) => void,
  ) {
    this.#editor = new Editor(byId("editor", "div"), () => onChange(true));
    byId("add-file", "button").onclick = () => this.#add();
    byId("rename-file", "button").onclick = () => this.#rename();
    byId("remove-file", "button").onclick = () => this.#remove();
    byId("save-file", "button").onclick = () => download(this.#shown.name, this.#shown.text);
  }

  get #shown(): TextFile {
    const { files, active } = this.project();
    return files[active] as TextFile;
  }

  draw(): void {
    const { files, active } = this.project();
    const tabs = files.map((file, position) => {
      const choose = (): void => {
        this.#select(position);
        byId("tabs", "div").querySelectorAll("button")[position]?.focus();
      };
      return Object.assign(button("tab", choose, file.name), {
        ariaPressed: String(position === active),
      });
    });
    byId("tabs", "div").replaceChildren(...tabs);
    byId("remove-file", "button").disabled = files.length < 2;
    byId("add-file", "button").disabled = files.length >= MOST_FILES;
    this.#editor.show(this.#shown);
  }

  #select(position: number): void {
    this.project().active = position;
    this.draw();
    this.#mark();
    this.onChange(false);
  }

  #newName(suggestion: string): string | undefined {
    const name = prompt("The file's name:", suggestion)?.trim();
    if (name === undefined || name === this.#shown.name) return undefined;
    if (isName(name) && this.project().files.every((it) => plainPath(it.name) !== plainPath(name)))
      return name;
    notify("A file needs a short name that no other has.");
    return undefined;
  }

  #edited(active: number): void {
    this.project().active = active;
    this.draw();
    this.onChange(true);
  }

  #add(): void {
    const name = this.#newName(`part-${this.project().files.length + 1}.pdkbddl`);
    if (name) this.#edited(this.project().files.push({ name, text: "" }) - 1);
  }

  #rename(): void {
    const name = this.#newName(this.#shown.name);
    if (!name) return;
    this.#shown.name = name;
    this.#edited(this.project().active);
  }

  #remove(): void {
    if (!confirm(`Remove ${this.#shown.name}? It cannot be brought back.`)) return;
    this.project().files.splice(this.project().active, 1);
    this.#edited(0);
  }

  /** Checks once typing pauses. An answer about an earlier text is dropped. */
  checkSoon(): void {
    clearTimeout(this.#timer);
    const timer = setTimeout(async () => {
      const ending = await this.#checker.run("check", [this.project()]);
      if (this.#timer !== timer) return;
      this.#diagnostics = "value" in ending ? ending.value : ending.failure.diagnostics;
      const isUnchecked = "failure" in ending && this.#diagnostics.length === 0;
      const list = byId("diagnostics", "ul");
      fillList(list, this.#diagnostics, (it) => this.#row(it));
      const remark = isUnchecked
        ? `Not checked. ${describe(ending.failure)}`
        : "No errors or warnings.";
      if (this.#diagnostics.length === 0) list.append(make("li", "faint", remark));
      this.#mark();
    }, PAUSE_MILLISECONDS);
    this.#timer = timer;
  }

  #positionOf({ file }: Location): number {
    return this.project().files.findIndex((it) => plainPath(it.name) === plainPath(file));
  }

  #mark(): void {
    const isHere = ({ location }: Diagnostic) =>
      location && this.#positionOf(location) === this.project().active;
    this.#editor.mark(this.#diagnostics.filter(isHere));
  }

  #row({ severity, message, hint, location }: Diagnostic): Node {
    const reveal = (): void => {
      if (!location || this.#positionOf(location) < 0) return;
      this.#select(this.#positionOf(location));
      this.#editor.reveal(location);
    };
    const place = location ? `${location.file}:${location.line}:${location.column} ` : "";
    const parts = [make("b", severity, severity), " ", make("span", "faint", place), message];
    return button("row", reveal, ...parts, make("span", "faint hint", hint ?? ""));
  }
}
