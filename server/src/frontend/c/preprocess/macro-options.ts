/** The directive that `-D NAME=VALUE` stands for. */
export function defineDirective(option: string): string {
  const [name, ...value] = option.replace(/[\r\n]/g, ' ').split('=');
  return `#define ${name} ${value.length > 0 ? value.join('=') : 1}`;
}
