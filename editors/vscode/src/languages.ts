import * as vscode from "vscode";
// The manifest is the one table of languages: VS Code needs it there before any code runs.
import { contributes } from "../package.json";

export const languageIds = contributes.languages.map((language) => language.id);

export const documentSelector = languageIds.flatMap((language) =>
  ["file", "untitled"].map((scheme) => ({ language, scheme })),
);

/** Whether a document is a model or a property file, which the server is told of. */
export function isServed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(documentSelector, document) > 0;
}
