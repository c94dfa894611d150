import * as vscode from "vscode";
import { isServed } from "./languages";

/** Remembers which editors of models and properties the user was in, as a panel or a log may have the focus now. */
export class Focus implements vscode.Disposable {
  /** One for each document, the latest first. */
  private recent: vscode.TextEditor[] = [];
  private readonly listeners: vscode.Disposable;

  constructor(private readonly entered: (document: vscode.TextDocument) => void) {
    this.listeners = vscode.Disposable.from(
      vscode.window.onDidChangeActiveTextEditor(() => {
        this.note();
      }),
      // A file that is claimed by its content opens again, in the editor that it already has.
      vscode.workspace.onDidOpenTextDocument((document) => {
        if (document === vscode.window.activeTextEditor?.document) {
          this.note();
        }
      }),
    );
    this.note();
  }

  /** The editor that a command is meant for: that of the preferred document if it is open, or else the latest. */
  editor(preferred?: string): vscode.TextEditor {
    const open = this.recent.filter(({ document }) => !document.isClosed && isServed(document));
    const wanted = preferred === undefined ? undefined : vscode.Uri.parse(preferred).toString();
    const editor = open.find(({ document }) => document.uri.toString() === wanted) ?? open[0];
    if (editor === undefined) {
      throw new Error("open a model or its properties first");
    }
    return editor;
  }

  dispose(): void {
    this.listeners.dispose();
  }

  private note(): void {
    const editor = vscode.window.activeTextEditor;
    if (editor !== undefined && isServed(editor.document)) {
      const others = this.recent.filter(({ document }) => !document.isClosed && document !== editor.document);
      this.recent = [editor, ...others];
      this.entered(editor.document);
    }
  }
}
