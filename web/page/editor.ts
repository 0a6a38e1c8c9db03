/** The text editor. Each file keeps its own history. */

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, highlightActiveLine, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import type { Diagnostic, Location } from "mep";
import { language } from "./language.js";
import type { TextFile } from "./project.js";

export class Editor {
  readonly #view: EditorView;
  readonly #extensions: Extension;
  readonly #states = new WeakMap<TextFile, EditorState>();
  #file?: TextFile;

  /** An edit is written to the file that is shown, and then `onEdit` is called. */
  constructor(parent: HTMLElement, onEdit: () => void) {
    this.#extensions = [
      lineNumbers(),
      lintGutter(),
      history(),
      highlightActiveLine(),
      bracketMatching(),
      language,
      syntaxHighlighting(classHighlighter),
      // Tab still leaves the editor, and Ctrl-Enter is the page's.
      keymap.of([
        ...defaultKeymap.filter((it) => it.key !== "Mod-Enter"),
        ...historyKeymap,
        ...searchKeymap,
      ]),
      EditorView.contentAttributes.of({ "aria-label": "Text of the file" }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (!docChanged || !this.#file) return;
        this.#file.text = state.doc.toString();
        onEdit();
      }),
    ];
    this.#view = new EditorView({ parent });
  }

  show(file: TextFile): void {
    if (this.#file === file) return;
    if (this.#file) this.#states.set(this.#file, this.#view.state);
    this.#file = file;
    this.#view.setState(
      this.#states.get(file) ??
        EditorState.create({ doc: file.text, extensions: this.#extensions }),
    );
  }

  /** mep counts characters, and the editor UTF-16 units. */
  #range({ line, column, length }: Location): { from: number; to: number } {
    const { doc } = this.#view.state;
    const { from, text } = doc.line(Math.min(line, doc.lines));
    const after = (count: number) =>
      from +
      Array.from(text.slice(0, 2 * count))
        .slice(0, count)
        .join("").length;
    return { from: after(column - 1), to: after(column - 1 + length) };
  }

  /** They must be about the file that is shown. */
  mark(diagnostics: Diagnostic[]): void {
    const marks = diagnostics.flatMap(({ location, severity, message, hint, code }) =>
      location
        ? {
            ...this.#range(location),
            severity,
            source: code,
            message: hint ? `${message}\n${hint}` : message,
          }
        : [],
    );
    this.#view.dispatch(setDiagnostics(this.#view.state, marks));
  }

  reveal(location: Location): void {
    const { from, to } = this.#range(location);
    this.#view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    this.#view.focus();
  }
}
