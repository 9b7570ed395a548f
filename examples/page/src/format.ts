export function count(n: number, noun: string): string {
  return `${n.toLocaleString('en')} ${noun}${n === 1 ? '' : 's'}`
}

export function size(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`
  return bytes < 999_500 ? `${(bytes / 1e3).toPrecision(3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`
}

/** Returns a name as it may stand in a query, even if it is a keyword. */
export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`
}
