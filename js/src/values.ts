import { PdqError } from './errors.js'
import type { Argument, WireResult } from './messages.js'
import type { Cell, Result } from './types.js'

/** Refuses text that would change on its way into UTF-8. */
export function wellFormed(text: string): string {
  if (/\p{Surrogate}/u.test(text)) throw new PdqError('query', 'a text holds half of a surrogate pair')
  return text
}

/** From here on, JavaScript prints a number with an exponent, and nobody takes it for exact. */
const leastFloat = 1e21

export function argumentOf(value: unknown): Argument {
  if (value === null) return {}
  if (typeof value === 'string') return { text: wellFormed(value) }
  if (typeof value === 'boolean') return { boolean: value }
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return { exact: (value as bigint | number).toString() }
  if (typeof value === 'number' && Number.isInteger(value) && Math.abs(value) < leastFloat) {
    throw new PdqError('query', 'a parameter is an integer beyond 2^53, so it may have been rounded', 'give it as a bigint or a string')
  }
  if (typeof value === 'number' && Number.isFinite(value)) return { float: value }
  if (value instanceof Date && !Number.isNaN(value.getTime())) return { instant: value.toISOString() }
  if (value instanceof Uint8Array) return { bytes: btoa(Array.from(value, (byte) => String.fromCharCode(byte)).join('')) }
  if (Array.isArray(value)) return { list: Array.from(value, argumentOf) }
  const what = typeof value === 'number' || value instanceof Date ? String(value) : typeof value
  throw new PdqError('query', `a parameter cannot be ${what}`, 'give a string, number, bigint, boolean, Date, Uint8Array or null')
}

export function resultOf(wire: WireResult): Result {
  const cells = wire.cells.map((row) => row.map((cell): Cell => (cell !== null && typeof cell === 'object' ? BigInt(cell.bigint) : cell)))
  const rows = cells.map((row) => Object.fromEntries(wire.columns.map(({ name }, i) => [name, row[i] ?? null])))
  return { ...wire, rows, cells }
}
