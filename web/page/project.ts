/** A project is the reader's files and options. This is its stored format, in the browser and in links. */

export interface TextFile {
  name: string;
  text: string;
}

/** As the form has them. Stored projects name these, so one may be added but none changed. */
export const DEFAULT_OPTIONS = {
  search: "auto",
  policy: "",
  semantics: "standard",
  optimal: false,
  anytime: false,
  consistent: false,
  depth: "",
  viewpoint: "",
  seconds: "60",
  megabytes: "1024",
};

export type Options = typeof DEFAULT_OPTIONS;

export interface Project {
  name: string;
  files: TextFile[];
  /** The position of the file that is shown. */
  active: number;
  options: Options;
}

const VERSION = 1;
export const MOST_FILES = 64;
export const LONGEST_NAME = 200;
/** In all its files. A browser stores about five million for one site. */
export const MOST_CHARACTERS = 4_000_000;
export const TOO_LARGE = `it is larger than this page's limit of ${MOST_CHARACTERS / 1e6} MB`;

export function newProject(name: string, files: TextFile[]): Project {
  return checked({ name, files, active: 0, options: DEFAULT_OPTIONS });
}

export function write(project: Project): string {
  return JSON.stringify({ version: VERSION, ...project });
}

/** Throws the cause if the text is no project. */
export function read(text: string): Project {
  const stored = JSON.parse(text) as Record<string, unknown> | null;
  if (typeof stored?.version === "number" && stored.version > VERSION) {
    throw new Error("it was made by a later version of this page");
  }
  if (stored?.version !== VERSION) throw new Error("it is not a project");
  return checked(stored);
}

export function isName(name: unknown): name is string {
  return typeof name === "string" && name.trim() !== "" && name.length <= LONGEST_NAME;
}

function isFile(file: unknown): file is TextFile {
  const { name, text } = Object(file) as Record<string, unknown>;
  return isName(name) && typeof text === "string";
}

/** A copy with nothing in it but what a project may have. */
export function checked(project: Partial<Record<keyof Project, unknown>>): Project {
  const { name, files, active, options } = project;
  if (!isName(name) || !Array.isArray(files) || files.length === 0 || !files.every(isFile)) {
    throw new Error("it has no files with names");
  }
  if (files.length > MOST_FILES) throw new Error(`it has more than ${MOST_FILES} files`);
  if (new Set(files.map((it) => it.name)).size < files.length)
    throw new Error("two of its files have one name");
  if (files.reduce((sum, it) => sum + it.text.length, 0) > MOST_CHARACTERS)
    throw new Error(TOO_LARGE);
  const given = Object(options) as Record<string, unknown>;
  const settled = Object.entries(DEFAULT_OPTIONS).map(([key, usual]) => [
    key,
    typeof given[key] === typeof usual ? given[key] : usual,
  ]);
  return {
    name,
    files: files.map(({ name, text }) => ({ name, text })),
    active: Math.max(
      0,
      files.findIndex((_, position) => position === active),
    ),
    options: Object.fromEntries(settled) as Options,
  };
}
