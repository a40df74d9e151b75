import type { FromView, ToView } from '../src/witness/messages';

declare function acquireVsCodeApi(): { postMessage(message: FromView): void };

const host = acquireVsCodeApi();

export function send(message: FromView): void {
  host.postMessage(message);
}

export function onMessage(receive: (message: ToView) => void): void {
  window.addEventListener('message', ({ data }: MessageEvent<ToView>) => receive(data));
}
