import { Worker } from 'node:worker_threads'

import { open, type Spawn } from './connection.js'
import type { ConnectOptions, Connection } from './types.js'

export { type ErrorCode, PdqError, TooManyRowsError } from './errors.js'
export type * from './types.js'

const spawn: Spawn = (hear) => {
  // The program's own flags, such as --input-type, may not suit a worker.
  const worker = new Worker(new URL('./node-worker.js', import.meta.url), { execArgv: [] })
  worker.on('message', hear)
  worker.on('error', (error) => hear({ kind: 'crash', value: error.message }))
  return {
    post: (request) => worker.postMessage(request),
    setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
    stop: () => void worker.terminate(),
  }
}

/** Starts a client of the server at a URL. It sends nothing before its first use. */
export function connect(url: string | URL, options: ConnectOptions = {}): Promise<Connection> {
  return open(spawn, url, options)
}
