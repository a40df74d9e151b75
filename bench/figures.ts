export function milliseconds(time: number | undefined): string {
  return time?.toFixed(time < 100 ? 1 : 0) ?? '';
}

export function against(target: string, met: boolean): string {
  return `${target}: ${met ? 'met' : 'MISSED'}`;
}
