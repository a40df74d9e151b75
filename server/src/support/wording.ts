/** Source text for a message, cut short if it is long. */
export function quote(text: string): string {
  const characters = [...text.slice(0, 100)];
  return `'${characters.length > 40 ? `${characters.slice(0, 39).join('')}…` : text}'`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function shown(text: string): string {
  return text.includes("'") ? text : `'${text}'`;
}
