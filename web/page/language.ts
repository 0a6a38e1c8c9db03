/** Highlighting for PDKBDDL, PDDL and EPDDL, whose words are enough alike to share it. */

import { StreamLanguage, type StringStream } from "@codemirror/language";

const KEYWORDS = new Set(
  `define domain problem action-type-library and or not imply forall exists when oneof iff if else else-if default
   either increase minimize always never knows-whether`.split(/\s+/),
);

function token(stream: StringStream): string | null {
  if (stream.eatSpace()) return null;
  if (stream.match(/^;.*/)) return "comment";
  if (stream.match(/^\{[^{}"]*\}/)) return "meta";
  // A modality, such as `[ann]`, `<wants, ?a>` or `[C. All]`.
  if (stream.match(/^(\[[^[\]";]*\]|<[^\s<>()=][^<>();]*>)/)) return "typeName";
  if (stream.match(/^[()[\]{}]/)) return "bracket";
  if (stream.match(/^!/)) return "operator";
  const word =
    (stream.match(/^\??[^\s()[\]{}<>;!?]+/) as RegExpMatchArray | null)?.[0] ?? stream.next() ?? "";
  if (word.startsWith(":")) return "propertyName";
  if (/^[?$]/.test(word)) return "variableName";
  if (/^\d+(\.\d+)?$/.test(word)) return "number";
  return KEYWORDS.has(word.toLowerCase()) ? "keyword" : null;
}

export const language = StreamLanguage.define({
  token,
  languageData: { commentTokens: { line: ";" } },
});
