// What passes between a connection, its worker, and the Go program in js/wasm.
import type { ErrorCode } from './errors.js'
import type { ConnectOptions, Exchange, QueryOptions, Result } from './types.js'

export type Call =
  | ({ method: 'connect'; url: string } & Omit<ConnectOptions, 'onWarning'>)
  | ({ method: 'query' | 'explain'; sql: string; args: Argument[] } & Omit<QueryOptions, 'signal' | `on${string}`>)
  | { method: 'tables' }

/** It has one field, or none for NULL. Bytes are in Base64. */
export interface Argument {
  text?: string
  exact?: string
  float?: number
  boolean?: boolean
  instant?: string
  bytes?: string
  list?: Argument[]
}

export type WireCell = string | number | { bigint: string } | null

export type WireResult = Omit<Result, 'rows' | 'cells'> & { cells: WireCell[][] }

export interface Failure {
  code: ErrorCode
  message: string
  hint: string
  matches?: number
  maxRows?: number
}

/** With `watched`, the worker reports the call's exchanges. */
export type Request = { kind: 'start'; id: number; call: string; watched: boolean } | { kind: 'abort'; id: number }

export type Reply =
  | { kind: 'result'; id: number; value: unknown }
  | { kind: 'error'; id: number; value: Failure }
  | { kind: 'progress'; id: number; value: number }
  | { kind: 'exchange'; id: number; value: Exchange }
  | { kind: 'warning'; value: string }
  | { kind: 'crash'; value: string }
