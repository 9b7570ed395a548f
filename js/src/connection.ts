import { PdqError, TooManyRowsError } from './errors.js'
import type { Call, Failure, Reply, Request, WireResult } from './messages.js'
import type { CallOptions, ConnectOptions, Connection, Param, QueryOptions, Result, Table } from './types.js'
import { argumentOf, resultOf, wellFormed } from './values.js'

/** A worker, as a page or Node has them. */
export interface Thread {
  post(request: Request): void
  /** Says whether calls are under way, for which the process must stay. */
  setBusy?(busy: boolean): void
  stop(): void
  /** The way out of an error of the network. */
  networkHint?: string
}

export type Spawn = (hear: (reply: Reply) => void) => Thread

interface Pending extends QueryOptions {
  resolve(value: unknown): void
  reject(reason: unknown): void
}

export async function open(spawn: Spawn, url: string | URL, { onWarning, ...options }: ConnectOptions): Promise<Connection> {
  const connection = new WorkerConnection(spawn, onWarning ?? ((message) => console.warn(`gopdq: ${message}`)))
  try {
    await connection.call({ ...options, method: 'connect', url: String(url) }, {})
  } catch (error) {
    connection.close()
    throw error
  }
  return connection
}

function callOf(method: 'query' | 'explain', sql: string, params: readonly Param[], { maxRows, scan, top }: QueryOptions): Call {
  if (!Array.isArray(params)) throw new PdqError('query', 'the parameters are not an array', 'write query(sql, [value], options)')
  if (maxRows !== undefined && !(Number.isSafeInteger(maxRows) && maxRows > 0)) {
    throw new PdqError('option', `maxRows ${String(maxRows)} is not a number of rows`)
  }
  return { method, sql: wellFormed(sql), args: Array.from(params, argumentOf), maxRows, scan, top }
}

class WorkerConnection implements Connection {
  readonly #thread: Thread
  readonly #warn: (message: string) => void
  readonly #pending = new Map<number, Pending>()
  #calls = 0
  #ended: PdqError | undefined

  constructor(spawn: Spawn, warn: (message: string) => void) {
    this.#warn = warn
    this.#thread = spawn((reply) => this.#hear(reply))
  }

  async query<Row>(sql: string, params: readonly Param[] = [], options: QueryOptions = {}): Promise<Result<Row>> {
    return resultOf((await this.call(callOf('query', sql, params, options), options)) as WireResult) as Result<Row>
  }

  async explain(sql: string, params: readonly Param[] = [], options: QueryOptions = {}): Promise<string> {
    return (await this.call(callOf('explain', sql, params, options), options)) as string
  }

  async tables(options: CallOptions = {}): Promise<Table[]> {
    return (await this.call({ method: 'tables' }, options)) as Table[]
  }

  close(): void {
    this.#end(new PdqError('closed', 'the connection is closed'))
  }

  async call(call: Call, options: QueryOptions): Promise<unknown> {
    const { signal } = options
    signal?.throwIfAborted()
    if (this.#ended) throw this.#ended
    const id = ++this.#calls
    // The call rejects at once. The worker hears of it when it next waits for the network.
    const abort = () => {
      this.#thread.post({ kind: 'abort', id })
      this.#pending.get(id)?.reject(signal?.reason)
    }
    signal?.addEventListener('abort', abort)
    try {
      return await new Promise((resolve, reject) => {
        this.#pending.set(id, { ...options, resolve, reject })
        this.#thread.setBusy?.(true)
        this.#thread.post({ kind: 'start', id, call: JSON.stringify(call), watched: options.onExchange !== undefined })
      })
    } finally {
      signal?.removeEventListener('abort', abort)
      this.#pending.delete(id)
      this.#thread.setBusy?.(this.#pending.size > 0)
    }
  }

  #hear(reply: Reply): void {
    const pending = 'id' in reply ? this.#pending.get(reply.id) : undefined
    switch (reply.kind) {
      case 'result':
        return pending?.resolve(reply.value)
      case 'error':
        return pending?.reject(this.#errorOf(reply.value))
      case 'progress':
        return pending?.onProgress?.(reply.value)
      case 'exchange':
        return pending?.onExchange?.(reply.value)
      case 'warning':
        return this.#warn(reply.value)
      case 'crash':
        return this.#end(new PdqError('failed', `the worker has stopped: ${reply.value}`, 'connect again'))
    }
  }

  #errorOf({ code, message, hint, matches = 0, maxRows = 0 }: Failure): PdqError {
    if (code === 'too_many_rows') return new TooManyRowsError(message, hint, matches, maxRows)
    return new PdqError(code, message, code === 'network' ? (this.#thread.networkHint ?? hint) : hint)
  }

  #end(reason: PdqError): void {
    this.#ended ??= reason
    this.#thread.stop()
    for (const pending of this.#pending.values()) pending.reject(this.#ended)
  }
}
