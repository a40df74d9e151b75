/** The directive that `-D NAME=VALUE` stands for. */
export function defineDirective(option: string): string {
  const [name, ...value] = option.replace(/[\r\n]/g, ' ').split('=');
  return `#define ${name} ${value.length > 0 ? value.join('=') : 1}`;
}

/** The macro that `-D NAME(x)=VALUE` defines. */
export function definedName(option: string): string {
  return option.trim().split(/[\s(=]/, 1)[0];
}

export function undefineDirective(name: string): string {
  return `#undef ${name.replace(/[\r\n]/g, ' ')}`;
}
