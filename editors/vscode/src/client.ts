import {
  CloseAction,
  ErrorAction,
  type ErrorHandler,
  type InitializeParams,
  LanguageClient,
  type LanguageClientOptions,
} from "vscode-languageclient/node";

/**
 * A language client that leaves a failed start for its caller to report. Left to itself, the
 * library retries, shows several messages about pipes, and may never settle `start`.
 */
export class Client extends LanguageClient {
  private hasWorked = false;
  private failStart: ((reason: Error) => void) | undefined;

  constructor(command: string, options: LanguageClientOptions) {
    super("paramata", "Paramata", { command, args: ["lsp"] }, { ...options, initializationFailedHandler: () => false });
  }

  protected override fillInitializeParams(params: InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.experimental = { paramataStatus: true };
    // Our status item names the activity, and standard progress would name it again beside that.
    params.capabilities.window = { ...params.capabilities.window, workDoneProgress: false };
  }

  async startOrFail(): Promise<void> {
    await new Promise<void>((resolve, reject) => {
      this.failStart = reject;
      this.start().then(resolve, reject);
    });
    this.hasWorked = true;
  }

  override createDefaultErrorHandler(maxRestartCount?: number): ErrorHandler {
    const usual = super.createDefaultErrorHandler(maxRestartCount);
    return {
      error: (...details) => (this.hasWorked ? usual.error(...details) : { action: ErrorAction.Continue }),
      closed: () => {
        if (this.hasWorked) {
          return usual.closed();
        }
        this.failStart?.(new Error("it ended at once"));
        return { action: CloseAction.DoNotRestart };
      },
    };
  }

  override error(message: string, data?: unknown, showNotification?: boolean | "force"): void {
    super.error(message, data, this.hasWorked ? showNotification : false);
  }
}
