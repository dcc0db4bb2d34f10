// Starts `p4interp lsp` for P4 files. The server does all the work.

const os = require("os");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;
let watcher;

async function start() {
  const settings = vscode.workspace.getConfiguration("p4interp");
  const command = settings.get("path");
  client = new LanguageClient(
    "p4interp",
    "p4interp",
    // Windows looks for a command in the current folder first, so that is not the opened one.
    { command, args: ["lsp"], options: { cwd: os.homedir() } },
    {
      documentSelector: [
        { language: "p4", scheme: "file" },
        { language: "p4", scheme: "untitled" },
      ],
      initializationOptions: { checkOnSave: settings.get("checkOnSave") },
      synchronize: { fileEvents: watcher },
    },
  );
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(
      "p4interp did not start. Install it with pip install 'p4interp[lsp]', or set p4interp.path.",
    );
  }
}

async function stop() {
  if (client?.isRunning()) await client.stop();
}

async function restart(change) {
  if (!change.affectsConfiguration("p4interp")) return;
  await stop();
  await start();
}

exports.activate = (context) => {
  watcher = vscode.workspace.createFileSystemWatcher("**/{*.p4,*.h,p4interp.toml}");
  context.subscriptions.push(watcher, vscode.workspace.onDidChangeConfiguration(restart));
  return start();
};

exports.deactivate = stop;
