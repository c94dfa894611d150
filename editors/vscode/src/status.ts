import * as vscode from "vscode";
import { isServed } from "./languages";

/** Says what the engine is doing, while a model or its properties are in the editor. */
export class StatusItem implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  private readonly listener = vscode.window.onDidChangeActiveTextEditor(() => {
    this.place();
  });
  private isBusy = false;

  constructor() {
    this.item.name = "Paramata";
    this.stopped();
  }

  working(activity: string | null): void {
    this.isBusy = activity !== null;
    // A file's name must not turn into an icon.
    this.item.text = activity === null ? "$(check) Paramata" : `$(sync~spin) ${activity.replaceAll("$(", "\\$(")}`;
    this.item.tooltip = this.isBusy ? "Paramata is at work. Click to stop it." : "Paramata has no work left.";
    this.item.command = this.isBusy ? "paramata.stopAnalysis" : undefined;
    this.place();
  }

  stopped(): void {
    this.isBusy = false;
    this.item.text = "$(circle-slash) Paramata";
    this.item.tooltip = "The server is not running. Click to start it.";
    this.item.command = "paramata.restartServer";
    this.place();
  }

  dispose(): void {
    this.listener.dispose();
    this.item.dispose();
  }

  private place(): void {
    const document = vscode.window.activeTextEditor?.document;
    if (this.isBusy || (document !== undefined && isServed(document))) {
      this.item.show();
    } else {
      this.item.hide();
    }
  }
}
