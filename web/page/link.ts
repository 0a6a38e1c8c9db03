/** A project in the fragment of a link, which a browser never sends: `#v1=`, and its deflated text in base64url. */

import { MOST_CHARACTERS, type Project, read, TOO_LARGE, write } from "./project.js";

const MARK = "#v1=";
/** Chromium opens no longer link. */
const LONGEST = 2_000_000;

export function isLink(fragment: string): boolean {
  return fragment.length > 1;
}

export async function toFragment(project: Project): Promise<string> {
  const stream = new Blob([write(project)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (it) => String.fromCharCode(it)).join(""));
  if (base64.length > LONGEST) throw new Error("the files are too large for a link");
  return MARK + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Stops as soon as there is too much, since a short link can hold gigabytes. */
async function inflate(bytes: Uint8Array<ArrayBuffer>): Promise<string> {
  const reader = new Blob([bytes])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"))
    .getReader();
  const decoder = new TextDecoder();
  let text = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    text += decoder.decode(chunk.value, { stream: true });
    // JSON's escapes take room too.
    if (text.length > 2 * MOST_CHARACTERS) {
      await reader.cancel();
      throw new RangeError(TOO_LARGE);
    }
  }
  return text;
}

export async function fromFragment(fragment: string): Promise<Project> {
  if (!fragment.startsWith(MARK)) {
    const isLater = /^#v\d+=/.test(fragment);
    throw new Error(
      isLater ? "it was made by a later version of this page" : "it is not one that this page made",
    );
  }
  try {
    const binary = atob(fragment.slice(MARK.length).replaceAll("-", "+").replaceAll("_", "/"));
    return read(await inflate(Uint8Array.from(binary, (it) => it.charCodeAt(0))));
  } catch (error) {
    const isOurs = error instanceof RangeError || (error as Error).name === "Error";
    throw isOurs ? error : new Error("it is damaged, or was cut short");
  }
}
