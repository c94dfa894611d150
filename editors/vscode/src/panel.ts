import { randomBytes } from "node:crypto";
import * as vscode from "vscode";
import { content, page } from "./page";
import type { Picture, Target } from "./protocol";
import { tick } from "./walkthrough";

/** Edits and results come in bursts, and each new picture explores states. */
const pauseMs = 200;

export type Draw = (target: Target, token?: vscode.CancellationToken) => Promise<Picture>;

/** The one panel beside the editor, which keeps showing the same lens as its file changes. */
export class Panel implements vscode.Disposable {
  private view: vscode.WebviewPanel | undefined;
  private target: Target | undefined;
  private picture: Picture | undefined;
  private markup = "";
  private timer: NodeJS.Timeout | undefined;
  private drawing: vscode.CancellationTokenSource | undefined;

  constructor(
    private readonly extension: vscode.Uri,
    private readonly draw: Draw,
  ) {}

  /** Fails with the server's reason if there is nothing to show. */
  async show(target: Target): Promise<void> {
    const picture = await this.draw(target);
    if (picture.model !== undefined) {
      const document = await vscode.workspace.openTextDocument({ language: "prism", content: picture.model });
      await vscode.window.showTextDocument(document, vscode.ViewColumn.Beside);
      return;
    }
    this.drawing?.cancel();
    this.target = { uri: target.uri, kind: target.kind, id: picture.id };
    this.picture = picture;
    this.view ??= this.open();
    this.view.reveal(undefined, true);
    this.display(content(picture));
    tick("pictureShown");
  }

  /** The document that the picture is of, while the panel has the focus. */
  get focusedUri(): string | undefined {
    return this.view?.active ? this.target?.uri : undefined;
  }

  /** Draws again soon, as a text or a result has changed. */
  refresh(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.redraw(), pauseMs);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.view?.dispose();
  }

  private async redraw(): Promise<void> {
    if (this.target === undefined || !this.view?.visible) {
      return;
    }
    this.drawing?.cancel();
    this.drawing = new vscode.CancellationTokenSource();
    const { token } = this.drawing;
    try {
      const picture = await this.draw(this.target, token);
      if (!token.isCancellationRequested) {
        this.picture = picture;
        this.display(content(picture));
      }
    } catch (error) {
      if (!token.isCancellationRequested) {
        this.display(content(this.picture, `Out of date: ${error instanceof Error ? error.message : String(error)}.`));
      }
    }
  }

  private display(markup: string): void {
    if (markup !== this.markup) {
      this.markup = markup;
      void this.view?.webview.postMessage(markup);
    }
  }

  private open(): vscode.WebviewPanel {
    const media = vscode.Uri.joinPath(this.extension, "media");
    const view = vscode.window.createWebviewPanel(
      "paramata.picture",
      "Paramata",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableForms: false, localResourceRoots: [media] },
    );
    const address = (name: string) => view.webview.asWebviewUri(vscode.Uri.joinPath(media, name)).toString();
    view.webview.html = page({
      source: view.webview.cspSource,
      style: address("panel.css"),
      script: address("panel.js"),
      nonce: randomBytes(16).toString("hex"),
    });
    view.webview.onDidReceiveMessage(async (message: unknown) => {
      if (typeof message === "number") {
        await this.follow(message);
      } else {
        // The page loads anew each time that it comes into view.
        void view.webview.postMessage(this.markup);
        this.refresh();
      }
    });
    view.onDidDispose(() => {
      this.view = this.target = undefined;
    });
    return view;
  }

  private async follow(index: number): Promise<void> {
    const link = this.picture?.links[index];
    if (link) {
      const [uri, { start, end }] = [vscode.Uri.parse(link.uri), link.range];
      const open = vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri.toString());
      await vscode.window.showTextDocument(uri, {
        viewColumn: open?.viewColumn ?? vscode.ViewColumn.One,
        selection: new vscode.Range(start.line, start.character, end.line, end.character),
      });
    }
  }
}
