import { open, type Spawn } from './connection.js'
import type { Reply } from './messages.js'
import type { ConnectOptions, Connection } from './types.js'

export { type ErrorCode, PdqError, TooManyRowsError } from './errors.js'
export type * from './types.js'

const spawn: Spawn = (hear) => {
  // Bundlers find the worker by exactly this form.
  const worker = new Worker(new URL('./browser-worker.js', import.meta.url), { type: 'module' })
  worker.onmessage = (event: MessageEvent<Reply>) => hear(event.data)
  worker.onerror = (event) => hear({ kind: 'crash', value: event.message || 'its script did not load' })
  return {
    post: (request) => worker.postMessage(request),
    stop: () => worker.terminate(),
    networkHint: `check the URL, and that the server runs with --allow-origin ${location.origin}`,
  }
}

/** Starts a client of the server at a URL. It sends nothing before its first use. */
export function connect(url: string | URL, options: ConnectOptions = {}): Promise<Connection> {
  return open(spawn, url, options)
}
