import { randomBytes } from 'node:crypto';
import { Uri, type Webview } from 'vscode';

/** The page holds nothing of the user's: the witness comes by message, and the script sets it only as text. */
export function pageFor(webview: Webview, dist: Uri): string {
  const nonce = randomBytes(16).toString('hex');
  const address = (file: string): string => webview.asWebviewUri(Uri.joinPath(dist, file)).toString();
  const policy = [
    "default-src 'none'",
    `style-src 'nonce-${nonce}'`,
    `script-src 'nonce-${nonce}'`,
    "base-uri 'none'",
    "form-action 'none'",
  ];
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="UTF-8">
    <meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" nonce="${nonce}" href="${address('witness.css')}">
    <title>Leak witness</title>
  </head>
  <body>
    <script nonce="${nonce}" src="${address('witness.js')}"></script>
  </body>
</html>`;
}
