// Recognises our files among those whose extension other languages use too.
//
// For PRISM, only the way the first statement begins counts. No Perl module or XML document begins like a
// PRISM file, whatever it mentions later. The Neovim plugin has the same rule in detection.lua,
// and tests/editors/detection.json holds both to it.
import { extname } from "node:path";

export interface SharedExtension {
  /** Our language, for the files that `recognises` accepts. */
  language: string;
  /** The language that VS Code gives the extension by default. */
  usualLanguage: string;
  recognises(code: string): boolean;
}

export const sharedExtensions: ReadonlyMap<string, SharedExtension> = new Map([
  [".pm", { language: "prism", usualLanguage: "perl", recognises: beginsModel }],
  [".props", { language: "prism-properties", usualLanguage: "xml", recognises: beginsProperties }],
  [".csl", { language: "prism-properties", usualLanguage: "xml", recognises: beginsProperties }],
  [".csp", { language: "pat-csp", usualLanguage: "plaintext", recognises: isProcesses }],
]);

/** Detection runs at each keystroke in other people's files, so it reads only this much. */
export const linesExamined = 1000;
const charactersExamined = 65536;

export function sharedExtensionOf(path: string): SharedExtension | undefined {
  return sharedExtensions.get(extname(path));
}

export function isOurs(extension: SharedExtension, text: string): boolean {
  const head = text.slice(0, charactersExamined).trimStart();
  const code = head.replace(/"[^"\n]*"|\/\/.*/g, (found) => (found.startsWith('"') ? '""' : "")).trimStart();
  return beginsWithAnnotation(head) || extension.recognises(code);
}

function beginsWithAnnotation(text: string): boolean {
  return /^\/\/[ \t]*@(const|param|check|synthesize|expect|model)[ \t]/.test(text);
}

// The patterns below see code without comments, in which every string is `""`.

const sharedDeclarations = [
  /^const\s+(int|double|bool)\s+\w/,
  /^const\s+\w+\s*(=[\w\s.,+\-*/^()]+)?;/,
  /^formula\s+\w+\s*=/,
  /^label\s*""\s*=/,
];

const modelBeginnings = [
  ...sharedDeclarations,
  /^(dtmc|ctmc|mdp|pta|pomdp|popta|probabilistic|nondeterministic|stochastic)(\s*$|\s+[A-Za-z])/,
  /^(rate|prob)\s+\w+\s*[=;]/,
  /^global\s+\w+\s*:/,
  /^observable\s*""\s*=/,
  /^module\s+\w+(\s+\w+\s*:|\s*\[|\s*=\s*\w+\s*\[)/,
  /^(module|rewards|init|system|observables)\b[^#$]*\bend\1\b/,
];

function beginsModel(code: string): boolean {
  return modelBeginnings.some((pattern) => pattern.test(code));
}

const propertyBeginnings = [
  ...sharedDeclarations,
  /^filter\s*\(\s*[\w+&|]+\s*,/,
  /^multi\s*\(\s*[PR]/,
  /^[!(\s]*[EA]\s*\[/,
];

/** An operator that no other language has, such as `P=? [`, `Pmax>=0.5 [` or `R{"time"}min=? [`. */
const operator = /\b[PRS](min|max)*\s*(\{[^}\n]*\})?\s*(min|max)*\s*(=\s*\?|[<>]=?[\w .+\-*/()]+)\s*\[/;

function beginsProperties(code: string): boolean {
  const property = code.replace(/^""\s*:\s*/, "");
  if (propertyBeginnings.some((pattern) => pattern.test(property))) {
    return true;
  }
  // The operator may be inside an expression, as in `1 - P=? [ F "done" ]`.
  const found = operator.exec(property);
  return found !== null && !property.startsWith("<") && /^[\w \t"(),.!&|<=>+\-*/]*$/.test(property.slice(0, found.index));
}

/** PAT's CSP#, as opposed to FDR's CSPM and to server pages. */
function isProcesses(code: string): boolean {
  if (/^(<|--|\{-)/.test(code)) {
    return false;
  }
  return (
    /^(\/\*|(h?var|parameter) )/.test(code) ||
    /^[ \t]*#(define|assert|include|import|alphabet|assume|synthesize)/m.test(code) ||
    // FDR's `;` stands between two processes, so it ends a text only while that is being typed.
    (code.trimEnd().endsWith(";") && !/\b(SKIP|STOP)\b/.test(code))
  );
}
